//! Proofs that span many windows and many rounds.

use fastrand::Rng;

use super::properties::prove_by_cases;
use super::*;
use crate::{Options, Verdict};

const VARIABLES: i64 = 14;

/// A random unsatisfiable formula, and the lines of a proof by cases, in which RAT steps define further variables.
fn long_proof(rng: &mut Rng, definitions: i64) -> (String, Vec<String>) {
    // Long clauses, so that most cases are needed.
    let mut clause = || {
        let variables = rng.choose_multiple(1..=VARIABLES, 11);
        variables.into_iter().map(|variable| if rng.bool() { variable } else { -variable }).collect()
    };
    let clauses: Clauses = (0..28_000).map(|_| clause()).collect();
    let mut proof = String::new();
    prove_by_cases(&mut Vec::new(), VARIABLES as usize - 1, &mut proof);
    let mut lines: Vec<String> = proof.lines().map(|line| format!("{line}\n")).collect();
    for fresh in VARIABLES + 1..=VARIABLES + definitions {
        // A clause is replaced by two that imply it through a new variable.
        let at = rng.usize(..lines.len() - 9);
        if !lines[at].starts_with('d') && lines[at].lines().count() == 1 {
            lines[at] = format!("{fresh} 0\n-{fresh} {}", lines[at]);
        }
    }
    (dimacs(&clauses), lines)
}

fn report(name: &str, proof: &[u8], formula: &str, jobs: usize) -> (Verdict, Option<String>) {
    let options = Options { jobs: Some(jobs), ..Options::default() };
    let report = crate::check(&options, Input::bytes(name, proof), Some(Input::bytes("x.cnf", formula)));
    (report.verdict, report.error.map(|error| error.to_string()))
}

#[test]
fn what_is_found_does_not_depend_on_the_threads() {
    let mut rng = Rng::with_seed(1);
    for definitions in [0, 6] {
        let (formula, lines) = long_proof(&mut rng, definitions);
        let lrat = [1, 2].map(|threads| {
            let files = files(lines.concat().as_bytes(), formula.as_bytes(), None).unwrap();
            let trimmed = files.trim(Mode { threads: Some(threads), ..Mode::default() }, NEVER).unwrap();
            assert!(trimmed.summary().steps.core > 1000);
            written(|out| trimmed.write_lrat(out, Encoding::Text))
        });
        assert!(lrat[0] == lrat[1]);
        let mut failures = 0;
        for dropped in [20, 200, 2000, 20_000] {
            let mut lines = lines.clone();
            for _ in 0..dropped {
                let at = rng.usize(..lines.len());
                lines[at].clear();
            }
            let [alone, threaded] = [1, 2].map(|jobs| report("x.drat", lines.concat().as_bytes(), &formula, jobs));
            assert_eq!(alone, threaded);
            assert!(!format!("{alone:?}").contains("LRAT"), "{alone:?}");
            failures += usize::from(alone.0 == Verdict::Invalid);
        }
        assert!(failures > 0);
    }
}

#[test]
fn a_long_proof_is_read_across_windows_and_blamed_at_its_place() {
    let (formula, lines) = long_proof(&mut Rng::with_seed(2), 6);
    let trimmed = trim(lines.concat().as_bytes(), formula.as_bytes(), None, Priority::TheoryLast, NEVER).unwrap();
    let text = String::from_utf8(written(|out| trimmed.write_lrat(out, Encoding::Text))).unwrap();
    let binary = written(|out| trimmed.write_lrat(out, Encoding::Binary));
    let banner = "c a solver talks\n".repeat(20_000);
    for jobs in [1, 2] {
        for proof in [&text, &text.replace(' ', "\n"), &text.replace('\n', " "), &text.replace('\n', "\r")] {
            assert_eq!(report("x.lrat", proof.as_bytes(), &formula, jobs), (Verdict::Valid, None));
        }
        for proof in [text.as_bytes(), &binary] {
            assert_eq!(report("x.lrat", &[banner.as_bytes(), proof].concat(), &formula, jobs), (Verdict::Valid, None));
        }
        let (before, last) = text.trim_end().rsplit_once('\n').unwrap();
        let (_, error) = report("x.lrat", format!("{banner}{before}\n1000000 0 0\n{last}").as_bytes(), &formula, jobs);
        let line = 20_000 + text.lines().count();
        assert!(error.as_ref().is_some_and(|error| error.contains(&format!("x.lrat:{line}:1"))), "{error:?}");
        let (_, error) = report("x.lrat", &binary[..binary.len() - 1], &formula, jobs);
        assert!(error.as_ref().is_some_and(|error| error.contains(&format!("byte {}", binary.len() - 1))), "{error:?}");
    }
}

#[test]
fn a_damaged_stream_is_no_fault_of_the_proof() {
    let steps = "5 1 0 1 0\n".to_owned() + &"5 d 0\n".repeat(200_000);
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut encoder, steps.as_bytes()).unwrap();
    let whole = encoder.finish().unwrap();
    for jobs in [1, 2] {
        assert_eq!(report("x.lrat", &whole, SQUARE, jobs).0, Verdict::Invalid);
        assert_eq!(report("x.lrat", &whole[..whole.len() - 9], SQUARE, jobs).0, Verdict::Undecided);
    }
}
