//! Random formulas over few variables, judged by trying every assignment.

use fastrand::Rng;

use super::*;

const VARIABLES: i64 = 8;

fn holds(clauses: &[Vec<i64>], value: impl Fn(usize) -> bool) -> bool {
    clauses.iter().all(|clause| clause.iter().any(|&number| value(number.unsigned_abs() as usize - 1) == (number > 0)))
}

fn is_satisfiable(clauses: &[Vec<i64>]) -> bool {
    (0..1 << VARIABLES).any(|bits| holds(clauses, |variable| bits >> variable & 1 == 1))
}

fn random_literal(rng: &mut Rng, greatest: i64) -> i64 {
    rng.i64(1..=greatest) * if rng.bool() { 1 } else { -1 }
}

/// An unsatisfiable formula that is satisfiable without its last clause. Repeats and tautologies occur.
fn barely_unsatisfiable(rng: &mut Rng) -> Clauses {
    let mut clauses = Vec::new();
    while is_satisfiable(&clauses) {
        let length = if rng.u8(..60) == 0 { 1 } else { rng.usize(2..=4) };
        clauses.push((0..length).map(|_| random_literal(rng, VARIABLES)).collect());
    }
    clauses
}

/// Appends a DRAT proof of `clause` that splits on each later variable, and deletes what it no longer needs.
pub(super) fn prove_by_cases(clause: &mut Vec<i64>, depth: usize, proof: &mut String) {
    let next = clause.len() as i64 + 1;
    let cases = if clause.len() < depth { vec![next, -next] } else { Vec::new() };
    for &case in &cases {
        clause.push(case);
        prove_by_cases(clause, depth, proof);
        clause.pop();
    }
    *proof += &line(clause);
    for case in cases {
        *proof += &format!("d {case} {}", line(clause));
    }
}

/// A right proof that has RAT steps: it defines a variable as equal to the first, and goes on with that one.
fn right_proof() -> String {
    let (fresh, mut by_cases) = (VARIABLES + 1, String::new());
    prove_by_cases(&mut Vec::new(), VARIABLES as usize - 1, &mut by_cases);
    let rename = |word| match word {
        "1" => fresh.to_string(),
        "-1" => (-fresh).to_string(),
        _ => word.to_owned(),
    };
    let lines = by_cases.lines().map(|line| line.split(' ').map(rename).collect::<Vec<_>>().join(" ") + "\n");
    format!("{fresh} -1 0\n-{fresh} 1 0\n{}", lines.collect::<String>())
}

/// Changes, drops or repeats a few words or lines.
fn mutate(rng: &mut Rng, proof: &[u8], greatest: i64) -> String {
    let words = |line: &str| line.split(' ').map(str::to_owned).collect();
    let mut lines: Vec<Vec<String>> = str::from_utf8(proof).unwrap().lines().map(words).collect();
    for _ in 0..rng.usize(..4) {
        let (at, other) = (rng.usize(..lines.len()), rng.usize(..lines.len()));
        let word = rng.usize(..lines[at].len());
        match rng.u8(..5) {
            0 => lines[at][word] = random_literal(rng, greatest).to_string(),
            1 => lines[at][word].clear(),
            2 => lines[at] = vec![String::new()],
            3 => lines.insert(at, lines[other].clone()),
            _ => lines.swap(at, other),
        }
    }
    lines.iter().map(|line| line.join(" ") + "\n").collect()
}

#[test]
fn what_trimming_writes_is_valid() {
    let (mut rng, proof) = (Rng::with_seed(1), right_proof());
    for _ in 0..150 {
        let formula = dimacs(&barely_unsatisfiable(&mut rng));
        let priority = if rng.bool() { Priority::CoreFirst } else { Priority::TheoryLast };
        let trimmed = trim(proof.as_bytes(), formula.as_bytes(), None, priority, NEVER).unwrap();
        let core = written(|out| trimmed.write_core(out));
        for encoding in [Encoding::Text, Encoding::Binary] {
            assert_eq!(verdict(written(|out| trimmed.write_drat(out, encoding)), &core), "valid");
            assert_eq!(verdict(written(|out| trimmed.write_lrat(out, encoding)), &formula), "valid");
        }
    }
}

#[test]
fn no_proof_of_a_satisfiable_formula_is_valid() {
    let (mut rng, proof) = (Rng::with_seed(2), right_proof());
    for _ in 0..100 {
        let mut clauses = barely_unsatisfiable(&mut rng);
        let trimmed = trim(proof.as_bytes(), dimacs(&clauses).as_bytes(), None, Priority::TheoryLast, NEVER).unwrap();
        // Weakening keeps the numbers that the hints use.
        while !is_satisfiable(&clauses) {
            clauses.last_mut().unwrap().push(random_literal(&mut rng, VARIABLES));
        }
        let formula = dimacs(&clauses);
        let drat = written(|out| trimmed.write_drat(out, Encoding::Text));
        let lrat = written(|out| trimmed.write_lrat(out, Encoding::Text));
        let mut binary = written(|out| trimmed.write_lrat(out, Encoding::Binary));
        for _ in 0..20 {
            assert_ne!(verdict(mutate(&mut rng, &drat, VARIABLES + 2), &formula), "valid");
            assert_ne!(verdict(mutate(&mut rng, &lrat, clauses.len() as i64 + 10), &formula), "valid");
            assert_ne!(verdict(&binary, &formula), "valid");
            let at = rng.usize(..binary.len());
            binary[at] = rng.u8(..);
        }
    }
}

/// Random additions and deletions make RAT steps of every shape, most of them wrong.
#[test]
fn the_search_never_offers_the_checker_a_wrong_step() {
    let (mut rng, mut accepted) = (Rng::with_seed(3), 0);
    for _ in 0..150 {
        let mut clauses = barely_unsatisfiable(&mut rng);
        let satisfiable = rng.bool();
        clauses.truncate(clauses.len() - usize::from(satisfiable));
        for _ in 0..30 {
            let (mut live, mut proof) = (clauses.clone(), String::new());
            for _ in 0..25 {
                if rng.u8(..5) == 0 && !live.is_empty() {
                    proof += &format!("d {}", line(&live.swap_remove(rng.usize(..live.len()))));
                } else {
                    let clause: Vec<i64> = (0..rng.u8(1..4)).map(|_| random_literal(&mut rng, VARIABLES + 3)).collect();
                    proof += &line(&clause);
                    live.push(clause);
                }
            }
            let verdict = verdict(&proof, dimacs(&clauses));
            assert!(!verdict.contains("LRAT") && (!satisfiable || verdict != "valid"), "{verdict}\n{proof}");
            accepted += usize::from(verdict == "valid");
        }
    }
    assert!(accepted > 100, "only {accepted} proofs were valid");
}

#[test]
fn solving_gives_a_model_or_an_unsatisfiable_core() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..60 {
        let all = barely_unsatisfiable(&mut rng);
        let (lemmas, clauses) = all.split_at(all.len() / 2);
        let Ok(Outcome::Refuted { refutation, lemmas: sizes }) =
            solve(&formula(clauses, lemmas), Priority::TheoryLast, 5, NEVER)
        else {
            panic!("{all:?} is not refuted");
        };
        assert!(!is_satisfiable(&refutation.core().iter().map(|id| all[id.index()].clone()).collect::<Clauses>()));
        refutation.steps.core(&formula(clauses, lemmas), NEVER).unwrap();
        assert!(sizes.is_sorted_by(|before, after| before >= after) && sizes.len() <= 6);
        let fewer = &all[..all.len() - 1];
        let Ok(Outcome::Satisfiable(values)) = solve(&formula(fewer, &[]), Priority::TheoryLast, 5, NEVER) else {
            panic!("{fewer:?} is not satisfied");
        };
        assert!(holds(fewer, |variable| values[variable]));
    }
}

/// Whether unit propagation refutes the clauses where these literals are false.
fn propagates_to_conflict(clauses: &[Vec<i64>], mut falsified: Vec<i64>) -> bool {
    while !falsified.iter().any(|literal| falsified.contains(&-literal)) {
        let known = falsified.len();
        for clause in clauses {
            let open: Vec<i64> = clause.iter().copied().filter(|literal| !falsified.contains(literal)).collect();
            let Some(&unit) = open.first() else { return true };
            if open.iter().all(|&literal| literal == unit) && !falsified.contains(&-unit) {
                falsified.push(-unit);
            }
        }
        if falsified.len() == known {
            return false;
        }
    }
    true
}

fn is_rup_or_rat(clauses: &[Vec<i64>], clause: &[i64]) -> bool {
    let is_rat = |&pivot: &i64| {
        clauses.iter().filter(|other| other.contains(&-pivot)).all(|other| {
            let others = other.iter().filter(|&&literal| literal != -pivot);
            propagates_to_conflict(clauses, clause.iter().chain(others).copied().collect())
        })
    };
    propagates_to_conflict(clauses, clause.to_vec()) || clause.iter().any(is_rat)
}

/// Clauses are deleted only while nothing is fixed, so the definition of DRAT says exactly what must be accepted.
#[test]
fn a_fragment_holds_exactly_if_each_lemma_does() {
    let mut rng = Rng::with_seed(5);
    let mut counts = [0, 0];
    for _ in 0..400 {
        let mut live = barely_unsatisfiable(&mut rng);
        live.truncate(rng.usize(1..=live.len()));
        let formula = dimacs(&live);
        let mut proof = String::new();
        let mut is_right = true;
        for _ in 0..30 {
            let clause: Vec<i64> = (0..rng.u8(1..5)).map(|_| random_literal(&mut rng, VARIABLES + 2)).collect();
            let has_unit = live.iter().any(|clause| clause.iter().all(|&literal| literal == clause[0]));
            if rng.u8(..4) == 0 && !has_unit && !live.is_empty() {
                proof += &format!("d {}", line(&live.swap_remove(rng.usize(..live.len()))));
            } else if is_rup_or_rat(&live, &clause) || rng.u8(..12) == 0 {
                is_right &= is_rup_or_rat(&live, &clause);
                proof += &line(&clause);
                live.push(clause);
            }
        }
        let files = files(proof.as_bytes(), formula.as_bytes(), None).unwrap();
        match files.derive(Mode::default(), NEVER) {
            Ok(is_refuted) => assert!(is_right && is_refuted == propagates_to_conflict(&live, Vec::new()), "{proof}"),
            // A wrong lemma may be a right step of PR.
            Err(Error::Search(_)) => continue,
            Err(error) => assert!(!is_right && !error.to_string().contains("LRAT"), "{error}\n{formula}{proof}"),
        }
        counts[usize::from(is_right)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 80), "{counts:?}");
}

#[test]
fn a_proof_of_satisfiability_holds_if_its_deletions_do_and_only_for_a_satisfiable_formula() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..200 {
        let mut live = barely_unsatisfiable(&mut rng);
        let satisfiable = rng.bool();
        live.truncate(live.len() - usize::from(satisfiable));
        let formula = dimacs(&live);
        let mut proof = String::new();
        for _ in 0..live.len() {
            let clause = live.swap_remove(rng.usize(..live.len()));
            if !satisfiable || is_rup_or_rat(&live, &clause) {
                proof += &format!("d {}", line(&clause));
            } else {
                live.push(clause);
            }
        }
        let files = files(proof.as_bytes(), formula.as_bytes(), None).unwrap();
        match files.satisfy(Mode::default(), NEVER) {
            Ok(()) => assert!(satisfiable),
            Err(error) => assert!(!satisfiable && matches!(error, Error::Invalid { .. }), "{error}"),
        }
    }
}
