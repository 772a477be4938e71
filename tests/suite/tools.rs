//! `kanon drat-trim`, `kanon trim`, `kanon slice`, completions and the man page.

use crate::support::{Folder, kanon};

const FORMULA: &str = include_str!("../../examples/clausal/parity.cnf");
const DRAT: &str = include_str!("../../examples/clausal/parity.drat");
const SCHEDULE: &str = include_str!("../../examples/schedule.cpc");

#[test]
fn an_alethe_slice_keeps_its_anchors_and_named_terms() {
    let proof = "(assume h (! (and p q) :named both)) (step idle (cl (= p p)) :rule refl)
        (anchor :step s) (assume s.a q) (step s.b (cl p) :rule and :premises (h) :args (0))
        (step s.c (cl (not (! (not both) :named neither))) :rule symm :premises (s.b))
        (step s (cl (not q) (not neither)) :rule subproof :discharge (s.a))";
    let folder = Folder::with(&[
        ("x.smt2", "(declare-const p Bool) (declare-const q Bool) (assert (and p q))"),
        ("x.alethe", proof),
    ]);
    for (step, code) in [("s.b", 3), ("s.c", 1), ("s", 3), ("idle", 0)] {
        folder.kanon(&format!("slice {step} x.alethe -o slice.alethe"));
        assert_eq!(folder.kanon("check --fragment slice.alethe x.smt2").code, code, "{}", folder.read("slice.alethe"));
    }
}

#[test]
fn drat_trim_mode_and_trim_write_files_that_check() {
    let folder = Folder::with(&[("x.cnf", FORMULA), ("x.drat", DRAT), ("short.drat", "0\n")]);
    assert!(folder.kanon("drat-trim x.cnf x.drat -w -c core.cnf -l core.drat").stdout.ends_with("s VERIFIED\n"));
    assert_eq!(folder.kanon("trim x.drat x.cnf --lrat x.lrat --binary").stdout, "valid\n");
    assert!(folder.read("core.cnf").lines().count() < FORMULA.lines().filter(|line| !line.starts_with('c')).count());
    assert_eq!([folder.kanon("check core.drat core.cnf").code, folder.kanon("check x.lrat x.cnf").code], [0, 0]);

    let run = folder.kanon("drat-trim x.cnf short.drat -c none.cnf");
    assert_eq!((run.code, run.stdout.as_str(), folder.path("none.cnf").exists()), (1, "s NOT VERIFIED\n", false));
    assert_eq!(folder.kanon("drat-trim x.cnf x.drat -W").code, 2, "a stricter mode must not be ignored");
}

#[cfg(unix)]
#[test]
fn the_name_of_the_binary_chooses_a_mode() {
    let folder = Folder::with(&[("x.cnf", FORMULA), ("x.drat", DRAT)]);
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_kanon"), folder.path("drat-trim")).unwrap();
    let output = std::process::Command::new(folder.path("drat-trim"))
        .args(["x.cnf", "x.drat"].map(|name| folder.path(name)))
        .output();
    assert!(output.unwrap().stdout.ends_with(b"s VERIFIED\n"));
}

#[test]
fn each_slice_of_a_right_proof_holds() {
    let folder = Folder::with(&[("x.cpc", SCHEDULE)]);
    let steps = SCHEDULE.lines().filter(|line| line.starts_with("(step")).filter_map(|line| line.split(' ').nth(1));
    for step in steps.step_by(5) {
        assert_eq!(folder.kanon(&format!("slice {step} x.cpc -o slice.cpc")).code, 0);
        let run = folder.kanon("check --fragment slice.cpc");
        assert!(run.code == 0 && folder.read("slice.cpc").len() < SCHEDULE.len() / 4, "{step}: {run:?}");
    }
}

#[test]
fn a_slice_reproduces_a_failure_and_a_graph_has_only_what_leads_to_it() {
    let proof = "(declare-const p Bool) (declare-const unused Int) (assume a (and p (not p))) (assume idle p)
        (step |b\"| :rule and_elim :premises (a) :args (0)) (step c :rule symm :premises (|b\"|))";
    let folder = Folder::with(&[("x.cpc", proof)]);
    let slice = folder.kanon("slice c x.cpc").stdout;
    assert_eq!(slice, "(declare-const p Bool)\n(assume |b\"| p)\n(step c :rule symm :premises (|b\"|))\n");
    insta::assert_snapshot!(folder.kanon("slice c x.cpc --dot").stdout);
    assert_eq!(folder.kanon("slice d x.cpc").code, 2);
}

#[test]
fn completions_and_the_man_page_know_the_commands() {
    assert!(kanon("completions bash").stdout.contains("--fragment"));
    assert!(kanon("man").stdout.contains("kanon\\-batch"));
}
