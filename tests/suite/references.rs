//! Eunoia's `reference`: which assertions of its file a proof can assume.

use crate::support::{Folder, Run};

const DECLARATIONS: &str = "(declare-const a Bool) (declare-const b Bool) (declare-fun c () Bool)";

fn assume(commands: &str, formula: &str, flags: &str) -> Run {
    let problem = format!("{DECLARATIONS} {commands}");
    let proof = format!("(reference \"x.smt2\") (assume h {formula})");
    Folder::with(&[("x.smt2", &problem), ("x.eo", &proof)]).kanon(&format!("check {flags} x.eo"))
}

/// Those of `a`, `b` and `c` that can be assumed. Each other one must fail for being no assertion.
fn assumable(commands: &str, flags: &str) -> String {
    let mut found = String::new();
    for name in ["a", "b", "c"] {
        let run = assume(commands, name, flags);
        if run.code == 0 {
            found += name;
        } else {
            assert!(run.code == 1 && run.stderr.contains("not an assertion of the reference"), "{commands}: {run:?}");
        }
    }
    found
}

#[test]
fn only_the_assertions_in_force_at_the_query_count() {
    for (commands, expected) in [
        ("(assert a) (assert b)", "ab"),
        ("(assert a) (check-sat) (assert b)", "a"),
        ("(assert a) (push 1) (assert b) (pop 1) (check-sat)", "a"),
        ("(assert a) (push 1) (assert b) (check-sat) (pop 1) (assert c)", "ab"),
        ("(assert a) (check-sat-assuming (b))", "ab"),
        (&format!("(assert a) (reset-assertions) {DECLARATIONS} (assert b) (check-sat)"), "b"),
        (&format!("(assert a) (reset) {DECLARATIONS} (assert c) (check-sat)"), "c"),
        ("(assert a) (exit) (assert b) (check-sat)", "a"),
    ] {
        assert_eq!(assumable(commands, ""), expected, "{commands}");
    }
}

#[test]
fn query_picks_among_several() {
    let commands = "(push 1) (assert a) (check-sat) (pop 1) (check-sat-assuming (b)) (assert c) (check-sat)";
    assert_eq!([1, 2, 3].map(|query| assumable(commands, &format!("--query {query}"))), ["a", "b", "c"]);
    assert_eq!(assumable(commands, ""), "c");
    assert!(assume(commands, "c", "").stderr.contains("the last of its 3 queries"));
    let run = assume(commands, "c", "--query 4");
    assert!(run.code == 2 && run.stderr.contains("there is no query 4"), "{run:?}");
}

#[test]
fn commands_for_solvers_are_skipped_and_echoes_are_shown() {
    let commands = "(set-option :produce-proofs true) (set-option :hi_div0 false) (set-logic QF_UF) (set-logic ALL)
        (set-info :status unsat) (echo \"before\") (assert a) (check-sat) (echo \"after\") (get-proof) (exit)";
    assert_eq!(assumable(commands, ""), "a");
    assert_eq!(assume(commands, "a", "").stdout, "before\nafter\nvalid\n");
}
