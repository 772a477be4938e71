//! Digests, and what `--resume` makes of them.

use crate::support::{Folder, records};

const UNSAT: &str = "(assert false) (check-sat)";
const SAT: &str = "(assert true) (check-sat)";
const RULE: &str = "(include \"inner.eo\") (declare-rule own () :conclusion claim)";

/// Whether a batch that was valid is so still, by its exit code and by its report, once `change` has run.
/// Nothing may be checked again before that.
fn resumed(files: &[(&str, &str)], words: &str, change: impl FnOnce(&Folder), later_words: &str) -> bool {
    let folder = Folder::with(files);
    let run = |words: &str| folder.kanon(&format!("batch {words} --report out --resume"));
    let first = run(words);
    let report = folder.read("out");
    assert_eq!((first.code, run(words).code, folder.read("out")), (0, 0, report), "{first:?}");
    change(&folder);
    let last = run(later_words);
    let [record] = records(&folder.kanon("report out --out -").stdout).try_into().unwrap();
    assert!(last.stdout.lines().any(|line| line.split_whitespace().take(2).eq(["total", "1"])), "{last:?}");
    assert_eq!(last.code == 0, record["verdict"] == "valid");
    last.code == 0
}

#[test]
fn a_change_to_any_file_is_noticed() {
    let files = [
        ("x.cpc", "(step a false :rule own)"),
        ("x.smt2", UNSAT),
        ("with.eo", "(include \"late.eo\" :on-demand)"),
        ("late.eo", RULE),
        ("inner.eo", "(define claim () false)"),
    ];
    let words = "x.cpc --with with.eo";
    for (name, text) in [
        ("x.cpc", "(step a false :rule nwo)"),
        ("x.smt2", "(assert"),
        ("with.eo", ""),
        ("late.eo", ""),
        ("inner.eo", "(define claim () true)"),
    ] {
        assert!(!resumed(&files, words, |folder| folder.write(name, text), words), "{name}");
    }
    assert!(resumed(&files, words, |folder| folder.write("x.smt2", SAT), words));
    assert!(!resumed(&files, words, |_| {}, "x.cpc"));
}

#[test]
fn so_is_one_to_the_options_or_to_what_a_proof_brings() {
    assert!(!resumed(&[("x.cpc", "(assume a true)")], "x.cpc --fragment", |_| {}, "x.cpc"));
    let including = [
        ("x.cpc", "(include \"Cpc.eo\") (include \"own.eo\") (step a false :rule own)"),
        ("own.eo", RULE),
        ("inner.eo", "(define claim () false)"),
    ];
    let referring = [("x.cpc", "(reference \"y.smt2\") (assume a false)"), ("y.smt2", UNSAT)];
    for (files, name, text) in [
        (&including[..], "inner.eo", "(define claim () true)"),
        (&including, "Cpc.eo", "("),
        (&referring, "y.smt2", SAT),
        (&referring, "x.smt2", SAT),
    ] {
        assert!(!resumed(files, "x.cpc", |folder| folder.write(name, text), "x.cpc"), "{name}");
    }
}

#[test]
fn witnesses_that_come_or_change_have_a_certificate_checked_again() {
    let folder = Folder::with(&[
        ("x.gnf", include_str!("../../examples/smmt/pipes.gnf")),
        ("x.proof", include_str!("../../examples/smmt/pipes.proof")),
    ]);
    let lines = || {
        folder.kanon("batch x.proof --report out --resume");
        folder.read("out").lines().count()
    };
    assert_eq!([lines(), lines()], [1, 1]);
    folder.write("x.support", include_str!("../../examples/smmt/pipes.support"));
    assert_eq!([lines(), lines()], [2, 2]);
    folder.write("x.support", "");
    assert_eq!(lines(), 3);
}

#[test]
fn a_report_of_version_1_opens_and_its_proofs_are_checked_again() {
    let old = include_str!("report-1.jsonl");
    let folder = Folder::with(&[("out", old), ("lib/a.cpc", "(assume h false)"), ("lib/a.smt2", SAT)]);
    assert_eq!(folder.kanon("report out --out -").stdout, old);
    let run = folder.kanon("batch lib --report out --resume");
    assert!(run.code == 1 && run.stderr.contains("not counted: 1"), "{run:?}");
    folder.write("lib/b.cpc", "(assume h false)");
    folder.write("lib/b.smt2", UNSAT);
    folder.write("lib/a.smt2", UNSAT);
    assert_eq!(folder.kanon("batch lib --report out --resume").code, 0);
    assert!(folder.read("out").starts_with(old));
    assert!(records(&folder.kanon("report out --out -").stdout).iter().all(|record| record["version"] == 2));
}

#[test]
fn check_and_batch_give_the_same_digests_also_of_a_file_that_is_not_read_to_its_end() {
    let long = format!("(step a false :rule none){}", " (assume b false)".repeat(200_000));
    let folder = Folder::with(&[("x.cpc", &long), ("x.smt2", UNSAT), ("abc", "abc")]);
    let check = |words: &str| records(&folder.kanon(&format!("check --json {words}")).stdout).remove(0);
    let json = check("x.cpc x.smt2");
    let record = records(&folder.kanon("batch x.cpc --report -").stdout).remove(0);
    assert_eq!(json["digests"], record["digests"]);
    assert!([&json, &record].iter().all(|line| line["kanon_version"] == env!("CARGO_PKG_VERSION")));
    folder.write("x.cpc", long + " ");
    assert_ne!(check("x.cpc x.smt2")["digests"]["proof"], json["digests"]["proof"]);
    let standard = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad";
    assert_eq!(check("x.cpc abc")["digests"]["problem"], standard);
}

#[test]
fn the_json_of_an_earlier_release_is_still_a_report() {
    let old = r#"{"verdict":"valid","format":"cpc","steps":0,"assumptions":1,"holes":[],"error":null,"further_errors":[],"notes":[],"echoes":[],"trace":[],"stats":null,"seconds":0.1}"#;
    assert_eq!(serde_json::from_str::<kanon::Report>(old).unwrap().verdict, kanon::Verdict::Valid);
}
