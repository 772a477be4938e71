//! The commands for those who write rules.

use insta::assert_snapshot;

use crate::support::{Folder, kanon};

#[test]
fn every_bundled_rule_accepts_a_step_and_rejects_one() {
    let run = kanon("test --coverage signatures");
    assert_eq!(run.code, 0, "{}", run.stderr);
}

#[test]
fn a_mistake_in_a_test_does_not_pass_for_a_rejection() {
    let folder = Folder::with(&[]);
    for (test, code) in [
        ("(reject symm :premises (p))", 0),
        ("(reject \"late\" (assume a p) (step b :rule symm :premises (a)))", 0),
        ("(accept symm :premises (p))", 1),
        ("(reject symm :premises ((= p p)))", 1),
        ("(reject symm :premises (typo))", 1),
        ("(reject symm :premises ((= p 1)))", 1),
        ("(reject simm :premises (p))", 1),
        ("(reject \"early\" (step a :rule symm) (step b :rule refl :args (p)))", 1),
        ("", 2),
    ] {
        folder.write("x.test", format!("(declare-const p Bool)\n{test}"));
        assert_eq!(folder.kanon("test x.test").code, code, "{test}");
    }
    folder.write("x.test", "(test-version 2) (accept refl :args (true))");
    assert!(folder.kanon("test x.test").stderr.contains("later version"));
    folder.write("x.test", "(test-version 1) (accept refl :args (true))");
    assert!(folder.kanon("test --coverage x.test").stderr.contains("no `reject` for refl"));
}

#[test]
fn a_rule_that_is_deleted_from_the_exported_signature_is_gone() {
    let proof = "(assume a true) (assume b (not true)) (step c :rule contra :premises (a b))";
    let folder = Folder::with(&[("x.cpc", proof)]);
    assert_eq!(folder.kanon("export rules").code, 0);
    assert_eq!(folder.kanon("check --bundled-from rules x.cpc").code, 0);
    let shown = folder.kanon("rules --bundled-from rules contra").stdout;
    let file = shown.strip_prefix("; ").unwrap().split(':').next().unwrap();
    folder.write(file, folder.read(file).replace("(declare-rule contra ", "(declare-rule renamed "));
    assert_eq!(folder.kanon("check --bundled-from rules x.cpc").code, 1);
    assert_eq!(folder.kanon("export rules").code, 2, "it must not overwrite the edit");
}

#[test]
fn rules_are_listed_with_their_comments() {
    let folder =
        Folder::with(&[("x.eo", "; Not this.\n\n; Truth\n; holds.\n(declare-rule top ()\n  :conclusion true)")]);
    assert_eq!(folder.kanon("rules --signature x.eo").stdout, format!("{:32} Truth holds.\n", "top"));
    assert_eq!(
        folder.kanon("rules --signature x.eo top").stdout,
        "; x.eo:5:1\n; Truth\n; holds.\n(declare-rule top ()\n  :conclusion true)\n"
    );
    assert!(folder.kanon("rules --signature x.eo tip").stderr.contains("`top`"));
}

#[test]
fn eval_prints_a_value_or_says_what_is_stuck() {
    let eval = |term: &str| {
        let output = std::process::Command::new(env!("CARGO_BIN_EXE_kanon")).args(["eval", term]).output().unwrap();
        (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
    };
    assert_eq!(eval("($evaluate (+ 1/2 (* 2/1 3/1)))"), (0, "13/2\n".into()));
    assert_eq!(eval("(declare-const |a b| Bool) (eo::list_rev or (or |a b| true))"), (0, "(or true |a b|)\n".into()));
    assert_eq!(eval("($evaluate (div 1 0))"), (1, String::new()));
    assert_eq!(eval("(oops"), (2, String::new()));
}

#[test]
fn lint_finds_each_kind_of_mistake() {
    let signature = "(program $typed ((n Int)) :signature (Int) Bool ((($typed 0) (not 1)) (($typed n) n)))
(program $dead ((n Int)) :signature (Int) Int ((($dead n) 1) (($dead 0) 0)))
(program $length ((A Bool) (rest Bool)) :signature (Bool) Int
  ((($length false) 0) (($length (or A rest)) (eo::add 1 ($length rest)))))
(program $later () :signature (Int) Int)
(declare-rule idle ((A Bool) (B Bool)) :premises (A) :conclusion A)
(declare-rule loose ((m Int) (n Int)) :premises ((< m n)) :conclusion (<= m n))
(declare-rule checked ((m Int) (n Int)) :premises ((< m n)) :requires (((eo::typeof m) Int)) :conclusion (<= m n))";
    let run = Folder::with(&[("x.eo", signature)]).kanon("lint x.eo");
    assert_eq!(run.code, 1);
    assert_snapshot!(run.stdout);
}

#[test]
fn lint_sees_a_parameter_used_in_a_signature_that_was_declared_before() {
    let signature = "(program $same ((S Type)) :signature (S) S)
(program $same ((T Type) (idle Int)) :signature (T) T ((($same 0) 0)))";
    let found = Folder::with(&[("x.eo", signature)]).kanon("lint x.eo").stdout;
    assert!(found.contains("the parameter idle is never used") && !found.contains("parameter T"), "{found}");
}

#[test]
fn lint_finds_a_contract_that_names_no_program() {
    let with = |name: &str| {
        let signature = format!(
            "(program $same ((p Bool)) :signature (Bool) Bool ((($same p) p)))
             (program {name} ((p Bool) (q Bool)) :signature (Bool Bool) Bool ((({name} p q) (= p q))))"
        );
        Folder::with(&[("x.eo", &signature)]).kanon("lint x.eo")
    };
    assert!(with("$contract.same").stdout.contains("the nearest is $same"));
    assert_eq!(with("$contract.$same").code, 0);
}

#[test]
fn a_result_cannot_have_a_parameter_that_no_pattern_binds() {
    for signature in [
        "(declare-rule any ((A Bool) (B Bool)) :premises (A) :conclusion B)",
        "(declare-rule any ((A Bool) (B Bool)) :premises (A) :requires ((A B)) :conclusion A)",
        "(program $pick ((A Bool) (B Bool)) :signature (Bool) Bool ((($pick B) B) (($pick A) B)))",
    ] {
        let run = Folder::with(&[("x.eo", signature)]).kanon("check x.eo");
        assert_eq!(run.code, 1, "{signature}");
        assert!(run.stderr.contains("no pattern binds the parameter `B`"), "{}", run.stderr);
    }
}
