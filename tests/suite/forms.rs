//! Rules with several forms: fallbacks, and rivals that only a later step tells apart.

use crate::support::Folder;

const MAIN: &str = r#"(declare-const p Bool) (declare-const q Bool) (declare-const r Bool) (declare-const f (-> Bool Bool))
    (declare-rule either () :conclusion p) (declare-rule either () :conclusion q :alternative)
    (declare-rule wrap ((a Bool)) :premises (a) :conclusion (f a))
    (declare-rule close ((a Bool) (b Bool)) :assumption a :premises (b) :conclusion (f b))
    (declare-rule both () :premises ((f p) (f q)) :conclusion true)
    (declare-rule needs ((a Bool)) :premises (a) :args (a) :conclusion true)
    (declare-rule old () :args (p) :conclusion p)
    (include "older.eo" :fallback)"#;

const OLDER: &str =
    "(declare-rule old ((a Bool)) :args (a) :conclusion r :fallback) (declare-rule gone () :conclusion r)";

/// The exit code of a fragment, on which `check` and `batch` must agree.
fn code(older: &str, proof: &str) -> i32 {
    let folder = Folder::with(&[("main.eo", MAIN), ("older.eo", older), ("x.cpc", proof)]);
    let [check, batch] =
        ["check", "batch"].map(|command| folder.kanon(&format!("{command} x.cpc --fragment --signature main.eo")));
    assert_eq!(check.code, batch.code, "{proof}: {check:?} {batch:?}");
    check.code
}

#[test]
fn a_later_step_chooses_among_rival_conclusions() {
    let start = "(step a :rule either) (step b :rule wrap :premises (a)) (step again :rule either)";
    for (end, expected) in [
        ("(step c :rule needs :premises (b) :args ((f p)))", 0),
        ("(step c :rule needs :premises (b) :args ((f q)))", 0),
        ("(step c :rule needs :premises (again) :args (q))", 0),
        ("(step c :rule both :premises (b b))", 0),
        ("(step c :rule needs :premises (b) :args ((f r)))", 1),
        (
            "(assume-push h r) (step-pop c :rule close :premises (a)) (step d :rule needs :premises (c) :args ((f q)))",
            0,
        ),
    ] {
        assert_eq!(code(OLDER, &format!("{start} {end}")), expected, "{end}");
    }
}

#[test]
fn a_rival_ends_with_its_scope() {
    let inner = "(assume-push h r) (step a :rule either) (step-pop b :rule close :premises (h))";
    assert_eq!(code(OLDER, &format!("{inner} (assume c p) (step d :rule needs :premises (c) :args (p))")), 0);
    assert_eq!(code(OLDER, &format!("{inner} (assume c p) (step d :rule needs :premises (c) :args (q))")), 1);
}

#[test]
fn a_fallback_counts_only_where_no_earlier_form_applies() {
    let loaded = "(step a :rule old :args (q)) (step b :rule needs :premises (a) :args (r))";
    assert_eq!(code(OLDER, loaded), 0);
    assert_eq!(code(OLDER, "(step a r :rule gone)"), 0);
    assert_eq!(
        code(OLDER, &format!("{loaded} (step c :rule old :args (p)) (step d :rule needs :premises (c) :args (r))")),
        1
    );
}

#[test]
fn a_file_of_fallbacks_is_read_only_when_a_step_needs_it() {
    assert_eq!(code("(declare-rule old", "(step a :rule old :args (p))"), 0);
    assert_eq!(code("(declare-rule old", "(step a :rule old :args (q))"), 2);
}
