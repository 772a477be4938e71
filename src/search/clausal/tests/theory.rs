use super::*;

fn refuted(formula: &Formula, priority: Priority, rounds: usize) -> (Refutation, Vec<usize>) {
    match solve(formula, priority, rounds, NEVER).unwrap() {
        Outcome::Refuted { refutation, lemmas } => {
            let is_in_core = refutation.steps.core(formula, NEVER).unwrap();
            assert!(formula.ids().filter(|id| is_in_core[id.index()]).eq(refutation.core().iter().copied()));
            (*refutation, lemmas)
        }
        Outcome::Satisfiable(values) => panic!("satisfied by {values:?}"),
    }
}

#[test]
fn theory_last_avoids_a_lemma_that_core_first_takes() {
    // The lemma is a short cut for two of the other clauses.
    let formula = "p cnf 4 6\n1 2 0\n1 3 0\n-3 2 0\n1 -2 0\n-1 4 0\n-1 -4 0\n";
    let lemmas =
        |priority| trim(b"1 0\n0\n", formula.as_bytes(), Some(b"2 1 0"), priority, NEVER).unwrap().summary().lemmas;
    assert_eq!(lemmas(Priority::CoreFirst), Count { total: 1, core: 1 });
    assert_eq!(lemmas(Priority::TheoryLast), Count { total: 1, core: 0 });
}

#[test]
fn trim_refuses_an_unknown_lemma() {
    let error = |proof, lemmas| trim(proof, SQUARE.as_bytes(), lemmas, Priority::TheoryLast, NEVER).unwrap_err();
    assert_eq!(error(b"1 0\n", Some(b"p cnf 2 2\n1 2 0\n2 0\n")).to_string(), "line 3: the formula has no such clause");
}

#[test]
fn rounds_go_on_while_they_drop_lemmas() {
    let mut lemmas = pigeons(3);
    let clauses: Clauses = lemmas.drain(..4).collect();
    lemmas.extend([vec![20, 21], vec![-20, 22]]);
    let formula = formula(&clauses, &lemmas);
    assert_eq!(refuted(&formula, Priority::TheoryLast, 1).1, [20, 18]);
    let (refutation, sizes) = refuted(&formula, Priority::TheoryLast, 5);
    assert_eq!(sizes, [20, 18, 18]);
    assert!(refutation.core().iter().map(|id| id.index()).eq((0..18).chain(20..24)));
}

#[test]
fn the_solver_takes_degenerate_formulas() {
    assert!(matches!(solve(&Formula::default(), Priority::TheoryLast, 5, NEVER), Ok(Outcome::Satisfiable(_))));
    assert_eq!(refuted(&formula(&[vec![1]], &[vec![]]), Priority::TheoryLast, 5).1, [1, 1]);
    assert_eq!(refuted(&formula(&[vec![1, 1], vec![2, -2], vec![-1]], &[]), Priority::CoreFirst, 5).0.core().len(), 2);
}

/// Vouches for each lemma together with the literals `extra`, and propagates the clauses `unlogged`.
struct Credulous {
    extra: Vec<Lit>,
    unlogged: Vec<Vec<Lit>>,
}

impl Theory for Credulous {
    fn variables(&self) -> usize {
        16
    }

    fn explain(&mut self, lemma: &[Lit], _: &[Lit]) -> Result<Option<Vec<Lit>>, Error> {
        Ok(Some([lemma, &self.extra].concat()))
    }

    fn propagate(&mut self, _: &[Lit], _: &[Lit]) -> Result<Vec<Vec<Lit>>, Error> {
        Ok(self.unlogged.clone())
    }
}

/// The theory lemmas that `proof` rests on, if each is explained by itself and the negations of `fixed`.
fn theory_lemmas(proof: &[u8], formula: &str, fixed: &[i64]) -> Result<Clauses, Error> {
    with_unlogged(proof, formula, fixed, &[])
}

fn with_unlogged(proof: &[u8], formula: &str, fixed: &[i64], unlogged: &[&[i64]]) -> Result<Clauses, Error> {
    let mut variables = Variables::default();
    let mut formula =
        crate::trusted::clausal::dimacs::read(formula.as_bytes(), &mut variables, &mut Vec::new())?.formula;
    let proof = read_with_lemmas(proof, &mut variables)?;
    let extra = fixed.iter().map(|&number| variables.literal(-number)).collect();
    let unlogged = unlogged.iter().map(|clause| clause.iter().map(|&n| variables.literal(n)).collect()).collect();
    let refutation = refute(&formula, &proof, Priority::TheoryLast, &mut Credulous { extra, unlogged }, NEVER)?;
    refutation.theory_lemmas().iter().for_each(|lemma| formula.add(lemma, true));
    refutation.steps.core(&formula, NEVER)?;
    let numbers = |lemma: &Vec<Lit>| lemma.iter().map(|&literal| number_in_file(&variables, literal)).collect();
    Ok(refutation.theory_lemmas().iter().map(numbers).collect())
}

#[test]
fn what_the_theory_propagates_is_reported_if_it_is_used() {
    let (formula, proof) = ("p cnf 4 3\n1 0\n-2 3 0\n-2 -3 0\n", b"a\0");
    assert_eq!(with_unlogged(proof, formula, &[], &[&[-1, 4], &[2, 3], &[-1, 2]]), Ok(vec![vec![-1, 2]]));
    assert!(with_unlogged(proof, formula, &[], &[&[-1, 4], &[2, 3]]).is_err());
}

#[test]
fn stray_tags_are_told_from_a_lemma_that_starts_with_the_same_bytes() {
    let formula = "p cnf 16 1\n-16 0\n";
    assert_eq!(theory_lemmas(b"t \0", formula, &[]), Ok(vec![vec![16]]));
    assert_eq!(theory_lemmas(b"t t \0", formula, &[]), Ok(vec![vec![16]]));
    assert_eq!(theory_lemmas(b"t t a\x02\x04\0t\x06\0t \0", formula, &[]), Ok(vec![vec![16]]));
    let first_block = [&b"t t\x06\0"[..], &b"d\x02\0".repeat((1 << 20) / 3)].concat();
    assert_eq!(theory_lemmas(&[&first_block[..], b"t t \0"].concat(), formula, &[]), Ok(vec![vec![16]]));
}

#[test]
fn only_the_theory_lemmas_in_the_core_are_reported() {
    let formula = "p cnf 2 2\n1 2 0\n-1 2 0\n";
    let proof = b"a\x04\0t\x06\x08\0t\x02\x05\0t\x03\x05\0a\0";
    assert_eq!(theory_lemmas(proof, formula, &[]), Ok(vec![vec![1, -2], vec![-1, -2]]));
}

#[test]
fn an_explanation_draws_its_units_into_the_core() {
    let (formula, proof) = ("p cnf 3 3\n1 0\n2 3 0\n2 -3 0\n", b"a\x04\0t\x03\0");
    assert_eq!(theory_lemmas(proof, formula, &[2]), Ok(vec![vec![-1, -2]]));
    assert!(theory_lemmas(proof, formula, &[3]).is_err(), "3 is not fixed");
    assert!(theory_lemmas(proof, formula, &[9]).is_err(), "9 is no variable");
    assert!(theory_lemmas(b"a\x06\0t\x03\0", formula, &[3]).is_err(), "3 does not follow");
}

#[test]
fn rat_cannot_decide_an_atom_against_a_later_theory_lemma() {
    assert!(theory_lemmas(b"a\x04\0t\x05\0", "p cnf 1 1\n1 0\n", &[]).is_err());
}
