//! Holds the verdict on a small formula against brute force.

use kanon::{Checker, Report, Verdict};

/// Its one model makes every variable true.
const SATISFIABLE: &[u8] = b"p cnf 3 7\n1 2 3 0\n1 2 -3 0\n1 -2 3 0\n1 -2 -3 0\n-1 2 3 0\n-1 2 -3 0\n-1 -2 3 0\n";
const MOST_VARIABLES: u8 = 12;

/// `None` unless the text is a header and clauses, over few variables.
fn is_satisfiable(text: &[u8]) -> Option<bool> {
    let words = str::from_utf8(text).ok()?.strip_prefix("p cnf ")?.split_ascii_whitespace().skip(2);
    let literal = |word: &str| word.parse().ok().filter(|literal: &i8| literal.unsigned_abs() <= MOST_VARIABLES);
    let literals: Vec<i8> = words.map(literal).collect::<Option<_>>()?;
    let variables = literals.iter().map(|literal| literal.unsigned_abs()).max().unwrap_or(0);
    Some((0..1u32 << variables).any(|model| {
        let holds = |&literal: &i8| literal != 0 && (model >> (literal.abs() - 1) & 1 == 1) == (literal > 0);
        literals.split_inclusive(|&literal| literal == 0).all(|clause| clause.iter().any(holds))
    }))
}

/// Checks a proof against a formula, or else against one that is satisfiable.
pub fn check_against(checker: &Checker, formula: Option<&[u8]>, proof: &[u8]) -> Report {
    let formula = formula.unwrap_or(SATISFIABLE);
    let report = crate::report(checker, formula, proof);
    assert!(report.verdict != Verdict::Valid || is_satisfiable(formula) != Some(true), "the formula is satisfiable");
    report
}

/// Reads the bytes as a formula, the byte 0xff, and a proof.
pub fn check(checker: &Checker, bytes: &[u8]) {
    let (formula, proof) = crate::split(bytes);
    check_against(checker, formula, proof);
}
