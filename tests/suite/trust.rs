//! What a verdict rests on is said, and what is named must be there.

use crate::support::{Folder, records};

const UNSAT: &str = "(assert false) (check-sat)";

#[test]
fn each_thing_that_is_trusted_is_named_in_every_output() {
    let noise = "(set-option :unknown true) ".repeat(30);
    let folder = Folder::with(&[
        ("x.cpc", "(assume a false)"),
        ("x.smt2", UNSAT),
        ("rules.eo", "(program same ((F Bool)) :signature (Bool) Bool (((same F) F)))"),
        ("refers.cpc", &format!("{noise} (include \"rules.eo\") (reference \"x.smt2\" same) (assume a false)")),
        ("includes.cpc", "(include \"absent/Cpc.eo\") (assume a false)"),
        ("includes.smt2", UNSAT),
    ]);
    folder.kanon("export copy");
    for (proof, problem, options, said) in [
        ("x.cpc", "x.smt2", "--bundled-from copy", "read from copy"),
        ("x.cpc", "x.smt2", "--signature rules.eo", "rules.eo"),
        ("x.cpc", "x.smt2", "--with rules.eo", "rules.eo"),
        ("x.cpc", "x.smt2", "--fragment", "fragment"),
        ("includes.cpc", "includes.smt2", "", "absent/Cpc.eo, which does not exist: the bundled signature"),
        ("refers.cpc", "", "", "held against x.smt2, and the normalizer same"),
        ("refers.cpc", "", "", "1 assumption, the file rules.eo, its declarations"),
    ] {
        let text = folder.kanon(&format!("check {proof} {problem} {options}"));
        assert!(text.code == 0 && text.stderr.contains(said), "{text:?}");
        let json = folder.kanon(&format!("check --json {proof} {problem} {options}"));
        let batch = folder.kanon(&format!("batch {proof} {options} --report -"));
        for run in [json, batch] {
            assert!(records(&run.stdout)[0]["trusted"].to_string().contains(said), "{run:?}");
            assert_eq!(run.stderr.matches(said).count(), 1, "{run:?}");
        }
    }
}

#[test]
fn the_drop_in_modes_use_and_name_the_signatures_of_the_environment() {
    let folder = Folder::with(&[("x.cpc", "(assume a false)"), ("x.smt2", UNSAT), ("x.alethe", "")]);
    folder.kanon("export copy");
    for words in [&["ethos", "x.cpc"][..], &["carcara", "check", "x.alethe"], &["batch", "x.cpc"]] {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_kanon"));
        let output = command.args(words).current_dir(folder.path("")).env("KANON_SIGNATURES", "copy").output();
        assert!(String::from_utf8_lossy(&output.unwrap().stderr).contains("read from copy"), "{words:?}");
    }
}

#[test]
fn the_bundled_signature_does_not_cover_for_a_missing_or_broken_one() {
    let proof = |file: &str| format!("(include \"{file}\") (assume a false) (step b :rule refl :args (true))");
    let folder = Folder::with(&[
        ("x.smt2", UNSAT),
        ("absent.cpc", &proof("absent/Cpc.eo")),
        ("empty.cpc", &proof("empty/Cpc.eo")),
        ("empty/Cpc.eo", ""),
        ("broken.cpc", &proof("broken/Cpc.eo")),
        ("broken/Cpc.eo", "(declare-const n Int)"),
        ("adds.cpc", &proof("adds.eo")),
        ("adds.eo", "(declare-const n Int)"),
    ]);
    for (words, code) in [
        ("check absent.cpc", 0),
        ("ethos absent.cpc", 2),
        ("ethos --reference=x.smt2 absent.cpc", 2),
        ("ethos --include=empty/Cpc.eo absent.cpc", 2),
        ("check empty.cpc", 1),
        ("check broken.cpc", 2),
        ("check adds.cpc", 0),
        ("ethos adds.cpc", 2),
    ] {
        assert_eq!(folder.kanon(words).code, code, "{words}");
    }
    assert_eq!(records(&folder.kanon("batch . --report -").stdout).len(), 4, "one proof's signature stops no other");
}

#[test]
fn a_proof_cannot_excuse_itself_from_a_refutation() {
    let folder = Folder::with(&[("x.cpc", "(set-option :require-proof-of-false false) (assume a true)")]);
    assert_eq!(folder.kanon("ethos --require-proof-of-false x.cpc").code, 1);
}

#[test]
fn a_missing_file_is_an_error_also_where_the_format_has_no_use_for_it() {
    let folder = Folder::with(&[("x.drat", "0\n"), ("x.cnf", "p cnf 1 2\n1 0\n-1 0\n")]);
    assert!(folder.kanon("check --json x.drat").stdout.contains("\"trusted\":[\"the problem is taken to be x.cnf\"]"));
    for option in ["--signature", "--with", "--bundled-from", "--witnesses"] {
        for command in ["check", "batch"] {
            assert_eq!(folder.kanon(&format!("{command} x.drat {option} absent")).code, 2, "{command} {option}");
        }
    }
}
