//! `kanon soundness --solver`, contracts, and the record of proofs. The tests that need z3 pass over it where it is missing.

use std::process::Command;

use serde_json::Value;

use crate::support::{Folder, kanon, project_file, records};

fn has_z3() -> bool {
    let is_there = Command::new("z3").arg("-version").output().is_ok_and(|output| output.status.success());
    if !is_there {
        eprintln!("z3 is not installed, so nothing is proved");
    }
    is_there
}

/// What z3 alone, with no search, makes of the rule `r`.
fn proof_of(rules: &str) -> Value {
    let run = Folder::with(&[("r.eo", rules)])
        .kanon("soundness --with r.eo --attempts 0 --json --solver z3 --solver-seconds 3 r");
    assert!(run.code < 2, "{run:?}");
    records(&run.stdout).remove(0)
}

#[cfg(unix)]
fn with_solver(script: &str, rules: &str) -> Folder {
    let solver = format!("#!/bin/sh\ngrep -q check-sat \"$1\" || exit\necho >> calls\n{script}\n");
    let folder = Folder::with(&[("solver", &solver), ("r.eo", rules), ("calls", "")]);
    let executable = std::os::unix::fs::PermissionsExt::from_mode(0o755);
    std::fs::set_permissions(folder.path("solver"), executable).unwrap();
    folder
}

#[cfg(unix)]
#[test]
fn only_a_plain_unsat_is_a_proof() {
    let result = |script: &str, rule: &str| {
        let folder = with_solver(script, "(declare-rule wrong ((F Bool)) :args (F) :conclusion F)");
        records(&folder.kanon(&format!("soundness --with r.eo --attempts 50 --json --solver ./solver {rule}")).stdout)
            .remove(0)
    };
    assert_eq!(result("echo unsat", "true_intro")["covers"], "every step");
    assert_eq!(result("echo unsat", "wrong")["result"], "unsound");
    for script in ["echo sat", "echo unknown", "echo '(error)'; echo unsat", "echo unsat; exit 1", "echo unsat >&2"] {
        assert_eq!(result(script, "true_intro")["result"], "tested", "{script}");
    }
}

#[cfg(unix)]
#[test]
fn a_record_spares_the_solver_until_what_the_rule_calls_changes() {
    let rules = |result: &str, parameter: &str| {
        format!(
            "(program $twice ((F Bool)) :signature (Bool) Bool ((($twice F) {result})))
             (declare-rule r (({parameter} Bool)) :premises ({parameter}) :conclusion ($twice {parameter}))"
        )
    };
    let folder = with_solver("echo unsat", "");
    let calls = |rules: String| {
        folder.write("r.eo", rules);
        folder.write("calls", "");
        let run = folder.kanon("soundness --with r.eo --attempts 20 --solver ./solver --record proofs r");
        assert!(run.stdout.starts_with("proved"), "{run:?}");
        folder.read("calls").len()
    };
    assert_eq!(calls(rules("(and F F)", "p")), 1);
    assert_eq!(calls("; A comment.\n".to_owned() + &rules("(and F F)", "q")), 0);
    let status = || folder.kanon("rules --with r.eo --record proofs r").stdout.lines().last().unwrap().to_owned();
    assert_eq!(status(), "; proved: every step");
    folder.write("r.eo", rules("(or F F)", "q"));
    assert!(status().starts_with("; unknown"));
    assert_eq!(calls(rules("(or F F)", "q")), 1);
    assert_eq!(folder.read("proofs").lines().count(), 1);
    folder.write("proofs", "{}");
    assert_eq!(folder.kanon("rules --record proofs").code, 2);
}

#[test]
fn the_bundled_record_has_every_rule_as_it_is_now() {
    for format in ["cpc", "alethe", "resolute"] {
        let listed = kanon(&format!("rules --format {format}")).stdout;
        let stale: Vec<&str> =
            listed.lines().filter(|line| line.split_whitespace().nth(1) == Some("unknown")).collect();
        assert!(stale.is_empty(), "run .ci/proofs: {stale:#?}");
        assert_eq!(listed.lines().count(), project_file(&format!("signatures/{format}/proofs.jsonl")).lines().count());
    }
}

#[test]
fn an_untested_rule_is_a_warning_or_on_demand_a_failure() {
    let folder = Folder::with(&[(
        "r.eo",
        "(declare-rule r ((n Int)) :args (n) :requires (((eo::add n 1) n)) :conclusion true)",
    )]);
    let run = folder.kanon("soundness --with r.eo --attempts 5 r trust");
    assert!(run.code == 0 && run.stderr.contains("untested: r\n"), "{run:?}");
    assert_eq!(folder.kanon("soundness --with r.eo --attempts 5 --deny-untested r").code, 1);
    assert_eq!(folder.kanon("soundness --attempts 50 --deny-untested trust symm").code, 0);
}

#[test]
fn a_query_needs_no_solver_and_says_what_it_covers() {
    let folder = Folder::with(&[]);
    assert_eq!(folder.kanon("soundness --attempts 1 --emit-smt smt symm bv-not-idemp").code, 0);
    for rule in ["symm", "bv-not-idemp"] {
        let query = folder.read(&format!("smt/{rule}.smt2"));
        assert!(query.contains("right for every step") && query.ends_with("(check-sat)\n"), "{query}");
    }
}

#[test]
fn a_model_of_the_solver_becomes_a_counterexample() {
    let product = "(declare-rule r ((a Int) (b Int)) :premises ((> a 1) (> b 1)) :conclusion (not (= (* a b) 10403)))";
    let wide = "(declare-rule r ((w Int) (x (BitVec w))) :args (x) :conclusion (< (ubv_to_int x) 1048576))";
    let long = "(declare-rule r ((s String)) :args (s) :conclusion (not (= (str.++ s \"q\") \"a longer textq\")))";
    for rules in [product, wide, long].iter().filter(|_| has_z3()) {
        assert_eq!(proof_of(rules)["result"], "unsound", "{rules}");
    }
}

#[test]
fn a_contract_counts_only_if_it_is_proved() {
    let rules = |last: &str, contract: &str| {
        format!(
            "(program $last ((F Bool) (Fs Bool :list)) :signature (Bool) Bool
               ((($last (and F)) {last}) (($last (and F Fs)) ($last Fs))))
             (program $contract.$last ((all Bool) (F Bool)) :signature (Bool Bool) Bool ((($contract.$last all F) {contract})))
             (declare-rule r ((F Bool)) :premises (F) :conclusion ($last F))"
        )
    };
    if !has_z3() {
        return;
    }
    assert_eq!(proof_of(&rules("F", "(=> all F)"))["result"], "proved");
    let too_strong = proof_of(&rules("F", "F"));
    assert_eq!(too_strong["result"], "bounded");
    assert!(too_strong["covers"].as_str().unwrap().ends_with("the contract of `$last` is not proved"));
    assert_eq!(proof_of(&rules("F", "true"))["result"], "bounded");
    assert_eq!(proof_of(&rules("(not F)", "(=> all F)"))["result"], "unsound");
}

#[test]
fn what_the_kernel_does_beyond_the_usual_is_not_overlooked() {
    for trap in project_file("tests/soundness/traps.txt").split("\n== ").skip(1).filter(|_| has_z3()) {
        let (title, rules) = trap.split_once('\n').unwrap();
        assert_ne!(proof_of(rules)["result"], "proved", "{title}");
    }
}

/// The search is off, so that only the prover speaks.
#[test]
#[ignore = "it needs z3 and minutes; .ci/run has it"]
fn no_seeded_flaw_is_proved() {
    assert!(has_z3());
    let folder = Folder::with(&[]);
    let expect_no_proof = |words: String, flaw: &str| {
        let run = folder.kanon(&format!("soundness --attempts 0 --json --solver z3 --solver-seconds 1 {words}"));
        assert!(run.code < 2 && records(&run.stdout)[0]["result"] != "proved", "{flaw}: {run:?}");
    };
    assert_eq!(folder.kanon("export signatures").code, 0);
    let text = project_file("tests/soundness/flaws.txt");
    let flaws: Vec<&str> = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')).collect();
    for flaw in flaws.chunks(3) {
        let [format, rule, file] = flaw[0].split(' ').collect::<Vec<_>>()[..] else { panic!("{flaw:?}") };
        let file = format!("signatures/{file}");
        let original = folder.read(&file);
        folder.write(&file, original.replacen(&flaw[1][2..], flaw[2][1..].trim_start(), 1));
        expect_no_proof(format!("--bundled-from signatures --format {format} {rule}"), flaw[0]);
        folder.write(&file, original);
    }
    for flaw in project_file("tests/soundness/long.txt").split("\n== ").skip(1) {
        let (title, rules) = flaw.split_once('\n').unwrap();
        folder.write("r.eo", rules.replace("PLACE", "5"));
        expect_no_proof("--with r.eo a".into(), title);
    }
}

#[test]
fn a_rule_whose_bound_leaves_out_binders_is_searched_longer() {
    if !has_z3() {
        return;
    }
    let run = |flags: &str| records(&kanon(&format!("soundness --attempts 50 --json {flags} cong")).stdout).remove(0);
    let (plain, bounded) = (run(""), run("--solver z3 --solver-seconds 10"));
    assert!(bounded["covers"].as_str().is_some_and(|bounds| bounds.contains("no binders")), "{bounded}");
    assert!(bounded["instances"].as_u64() > plain["instances"].as_u64(), "{bounded} {plain}");
}
