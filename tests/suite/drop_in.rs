//! The modes that stand in for Ethos and Carcara.

use std::process::Command;

use crate::support::Folder;

#[test]
fn ethos_mode() {
    let folder = Folder::with(&[
        (
            "rules.eo",
            "(declare-rule same ((A Bool)) :premises (A) :conclusion A) (declare-rule hole () :conclusion false :sorry)",
        ),
        ("x.smt2", "(assert true)"),
        ("true.cpc", "(assume a true) (step b :rule same :premises (a))"),
        ("false.cpc", "(assume a false) (step b :rule same :premises (a))"),
        ("hole.cpc", "(step a :rule hole)"),
    ]);
    for (words, code, printed) in [
        ("true.cpc --no-print-dag", 0, "correct\n"),
        ("hole.cpc", 0, "incomplete\n"),
        ("--require-proof-of-false true.cpc", 1, ""),
        ("--require-proof-of-false false.cpc", 0, "correct\n"),
        ("--reference=x.smt2 false.cpc", 1, ""),
        ("", 0, "correct\n"),
        ("--require-proof-of-false --no-require-proof-of-false --stats --stats --no-stats true.cpc", 0, "correct\n"),
        ("--no-require-proof-of-false --require-proof-of-false --require-proof-of-false true.cpc", 1, ""),
        ("--parse-let --normalize-dec --normalize-hex --no-normalize-num --print-dag -v -v true.cpc", 0, "correct\n"),
        ("--reference=x.smt2 --reference=x.smt2 true.cpc", 0, "correct\n"),
        ("--reference=x.smt2 --reference=true.cpc true.cpc", 2, ""),
    ] {
        let run = folder.kanon(&format!("ethos --include=rules.eo {words}"));
        assert_eq!((run.code, run.stdout.as_str()), (code, printed), "{words}");
    }
    assert!(folder.kanon("ethos --show-config").stdout.contains("tracing : no"));
}

#[test]
fn carcara_mode() {
    let ending = |rule: &str| {
        format!(
            "(assume h (not (= (+ x x) (* 2 x))))
        (step a (cl (= (+ x x) (* 2 x))) :rule {rule}) (step b (cl) :rule resolution :premises (a h))"
        )
    };
    let folder = Folder::with(&[
        ("x.smt2", "(declare-const x Int) (assert (not (= (+ x x) (* 2 x))))"),
        ("rewrites.eo", "(declare-rare-rule twice ((n Int)) :args (n) :conclusion (= (+ n n) (* 2 n)))"),
        ("right", &ending("rare_rewrite :args (\"twice\" x)")),
        ("holey", &ending("undefined")),
        ("excused", &ending("la_mult_sign")),
        ("unreadable", &ending("la_mult_sign :args (y)")),
        ("hole", &ending("hole")),
        ("wrong", &ending("refl")),
    ]);
    let flags = "--allow-int-real-subtyping --expand-let-bindings --allowed-rules undefined --allowed-rules la_mult_sign \
        --buffer-entire-file --stats --stats --rare-file rewrites.eo --rare-file rewrites.eo";
    for (proof, code, upstream, pinned) in [
        ("right", 0, "valid\n", "valid\n"),
        ("holey", 0, "holey\n", "valid\n"),
        ("excused", 0, "holey\n", "valid\n"),
        ("unreadable", 0, "holey\n", "valid\n"),
        ("hole", 0, "holey\n", "holey\n"),
        ("wrong", 1, "invalid\n", "invalid\n"),
    ] {
        let words = format!("carcara check {flags} {proof} x.smt2");
        let run = folder.kanon(&words);
        assert_eq!((run.code, run.stdout.as_str()), (code, upstream), "{}", run.stderr);
        let mut command = Command::new(env!("CARGO_BIN_EXE_kanon"));
        command.args(words.split_whitespace()).current_dir(folder.path("")).env("KANON_CARCARA", "cvc5");
        let output = command.output().unwrap();
        assert_eq!((output.status.code(), &output.stdout[..]), (Some(code), pinned.as_bytes()), "{proof}");
        assert_eq!(String::from_utf8_lossy(&output.stderr).contains("KANON_CARCARA"), upstream != pinned);
    }
    assert_eq!(folder.kanon("check excused x.smt2 --allow la_mult_sign").code, 1);
}
