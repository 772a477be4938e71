//! `kanon certify`, with shell scripts for solvers.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::support::{Folder, Run, records, run};

const PROBLEM: &str = "(declare-const p Bool)\n(assert p)\n(assert (not p))\n(check-sat)\n";
const SATISFIABLE: &str = "(declare-const p Bool)\n(assert p)\n(check-sat)\n";
/// Its second and fourth query are unsatisfiable.
const SCRIPT: &str = "(declare-const p Bool) (assert p) (check-sat)
    (push 1) (assert (not p)) (check-sat) (pop 1) (check-sat) (check-sat-assuming ((not p)))";
const SQUARE: &str = "c four clauses\np cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n";

const CVC5: &str = "This is cvc5 version 1.3.4";
const VERIT: &str = "This is veriT, version 2021.06";
const CPC: &str = "echo '((assume a p) (assume b (not p)) (step c false :rule contra :premises (a b)))'";
const ALETHE: &str = "echo '(assume a p) (assume b (not p)) (step c (cl) :rule resolution :premises (a b))'";
const Z3: &str = "echo '((proof (unit-resolution (asserted p) (asserted (not p)) false)))'";
const RESOLUTE: &str = "echo '(res p (assume p) (res (not p) (assume (not p)) (not- (not p))))'";

/// A folder with a problem and a solver, which notes the flags of each call and its last input.
fn folder_with(problem: &str, version: &str, body: &str) -> Folder {
    let script = format!(
        "case $1 in --version) echo '{version}'; exit;; --help) cat help; exit;; esac
         echo \"$*\" >> calls; cat > input\n{body}"
    );
    Folder::with(&[("p.smt2", problem), ("solver.sh", &script), ("help", ""), ("calls", "")])
}

/// The shell reads the script, so no file is executed while another test's thread may have it open for writing.
fn command(folder: &Folder, words: &str) -> Command {
    let mut command = folder.command(&format!("certify {words}"));
    command.args(["--solver", "sh solver.sh"]);
    command
}

fn certify(folder: &Folder, words: &str) -> Run {
    run(&mut command(folder, words))
}

/// Runs the `kanon check` that a note names.
fn check_again(folder: &Folder, certified: &Run) -> Run {
    let (_, rest) = certified.stderr.split_once("again: kanon ").unwrap_or_else(|| panic!("{certified:?}"));
    let line = format!("'{}' {}", env!("CARGO_BIN_EXE_kanon"), rest.lines().next().unwrap());
    run(Command::new("sh").args(["-c", &line]).current_dir(folder.path("")).env_remove("KANON_SIGNATURES"))
}

fn eventually(mut holds: impl FnMut() -> bool) -> bool {
    (0..3000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        holds()
    })
}

/// Whether the `sleep` whose number is in the file `child` ends soon.
fn child_ends(folder: &Folder) -> bool {
    let stat = format!("/proc/{}/stat", folder.read("child").trim());
    eventually(|| !std::fs::read_to_string(&stat).is_ok_and(|status| !status.contains(") Z")))
}

#[test]
fn each_solver_gets_its_own_flags_and_its_proof_is_kept() {
    for (version, proof, flag, request) in [
        (CVC5, CPC, "--proof-log", "(check-sat)\n"),
        (VERIT, ALETHE, "--proof=-", "(check-sat)\n"),
        ("Z3 version 4.8.12 - 64 bit", Z3, "-in", "(check-sat)(get-proof)"),
        ("USAGE: smtinterpol [OPTION]", RESOLUTE, "-no-success", "(check-sat)(get-proof)"),
    ] {
        let folder = folder_with(PROBLEM, version, &format!("echo unsat; {proof}"));
        let run = certify(&folder, "p.smt2 --keep kept");
        assert_eq!((run.code, run.stdout.as_str()), (0, "valid\n"), "{run:?}");
        assert!(folder.read("calls").contains(flag) && folder.read("input").contains(request), "{version}");
        assert_eq!(folder.read("calls").lines().count(), 1);
        assert_eq!(check_again(&folder, &run).stdout, "valid\n");
    }
}

#[test]
fn a_dimacs_problem_takes_lrat_if_the_solver_has_it() {
    let body = r"case $1 in --lrat) printf '5 1 0 1 2 0\n6 0 5 3 4 0\n';; *) printf 'a\002\000a\000';; esac
                 echo s UNSATISFIABLE; exit 20";
    for (version, help, format) in [("sc2021", "--binary=bool", "drat"), ("2.1.3", "--lrat=bool", "lrat")] {
        let folder = folder_with(SQUARE, version, body);
        folder.write("help", help);
        let run = certify(&folder, "p.smt2 --keep kept");
        assert!(run.code == 0 && run.stderr.contains(&format!("--format={format}")), "{run:?}");
        assert_eq!(check_again(&folder, &run).code, 0);
    }
    for (body, answer) in [("echo s SATISFIABLE; exit 10", "sat"), ("", "unknown")] {
        let run = certify(&folder_with("p cnf 1 1\n1 0\n", "2.1.3", body), "p.smt2");
        assert_eq!((run.code, run.stdout), (2, format!("{answer}, unchecked\n")));
    }
    let liar = folder_with("p cnf 1 1\n1 0\n", "2.1.3", "echo 0; echo s UNSATISFIABLE; exit 20");
    assert_eq!(certify(&liar, "p.smt2").code, 1);
}

#[test]
fn a_solver_that_does_not_fit_is_refused() {
    for (problem, version, flags, message) in [
        (PROBLEM, "Yices 2.6.4", "", "is none of cvc5, Z3"),
        (PROBLEM, "This is cvc5 version 1.0.3", "", "from 1.2.1 on"),
        (PROBLEM, "2.1.3", "", "only DIMACS"),
        (SQUARE, CVC5, "", "takes CaDiCaL"),
        (PROBLEM, VERIT, "--format cpc", "no proof in the format"),
        (PROBLEM, CVC5, "--fragment", "must refute"),
        (PROBLEM, CVC5, "--keep ./p.smt2", "would be overwritten"),
        (PROBLEM, CVC5, "--keep absent/kept", "cannot write"),
        (PROBLEM, CVC5, "--query 2", "there is no query 2"),
        ("(assert p", CVC5, "", "p.smt2:1"),
        ("", CVC5, "", "is empty"),
    ] {
        let folder = folder_with(problem, version, "");
        let run = certify(&folder, &format!("p.smt2 {flags}"));
        assert!(run.code == 2 && run.stdout.is_empty() && run.stderr.contains(message), "{message}: {run:?}");
        assert_eq!(folder.read("calls"), "");
    }
}

#[test]
fn a_missing_solver_decides_nothing() {
    let folder = folder_with(PROBLEM, CVC5, "");
    let named = folder.kanon("certify p.smt2 --solver ./absent");
    assert!(named.code == 2 && named.stderr.contains("cannot run the solver `./absent`"), "{named:?}");
    let unnamed = run(folder.command("certify p.smt2").env("PATH", folder.path("")));
    assert!(unnamed.code == 2 && unnamed.stderr.contains("looked on PATH for cvc5, z3"), "{unnamed:?}");
}

#[test]
fn the_first_fit_solver_on_the_path_is_taken() {
    let folder = Folder::with(&[
        ("p.smt2", PROBLEM),
        ("old", "#!/bin/sh\necho cvc5 1.0.3"),
        ("fit", &format!("#!/bin/sh\ncase $1 in --version) echo '{VERIT}';; *) echo unsat; {ALETHE};; esac")),
    ]);
    // Another process writes the files that are executed.
    let install = "mkdir bin && cp old bin/cvc5 && cp fit bin/veriT && chmod +x bin/*";
    assert!(Command::new("sh").args(["-c", install]).current_dir(folder.path("")).status().unwrap().success());
    let run = run(folder.command("certify p.smt2").env("PATH", folder.path("bin")));
    assert!(run.code == 0 && run.stderr.contains("run as: veriT"), "{run:?}");
}

#[test]
fn a_solver_that_fails_or_lies_is_never_believed() {
    for (problem, body, code, message) in [
        (PROBLEM, "echo out of memory >&2; kill -s KILL $$".to_owned(), 2, "out of memory"),
        (PROBLEM, "echo unsat; echo '(assume a p) (step c'; kill -s KILL $$".to_owned(), 2, "veriT failed (signal"),
        (PROBLEM, format!("echo unsat; {ALETHE}; exit 1"), 2, "veriT failed (exit status: 1)"),
        (PROBLEM, "echo '(error \"no such logic\")'".to_owned(), 2, "no such logic"),
        (PROBLEM, ALETHE.to_owned(), 2, "ended with no answer"),
        (PROBLEM, "yes unsat".to_owned(), 2, "more answers than there are queries"),
        (PROBLEM, format!("echo sat; {ALETHE}"), 2, "answers `sat`, which is unchecked"),
        (PROBLEM, "echo unknown".to_owned(), 2, "answers `unknown`, which is unchecked"),
        (SATISFIABLE, "echo unsat; echo valid".to_owned(), 1, "error"),
        (SATISFIABLE, format!("echo unsat; {ALETHE}"), 1, "not an assertion"),
        (SATISFIABLE, "echo unsat; echo '(step c (cl) :rule hole)'".to_owned(), 3, "false lemma"),
    ] {
        let folder = folder_with(problem, VERIT, &body);
        folder.write("kept", "earlier");
        let run = certify(&folder, "p.smt2 --keep kept");
        assert!(run.code == code && run.stderr.contains(message), "{body}: {run:?}");
        assert!(!run.stdout.lines().any(|line| line == "valid"));
        if code == 2 {
            assert_eq!(folder.read("kept"), "earlier");
        } else {
            assert_eq!(check_again(&folder, &run).code, code, "{body}");
        }
    }
}

#[test]
fn talk_does_no_harm() {
    let talk = "yes 'still thinking (hard' | head -n 20000";
    let folder = folder_with(PROBLEM, VERIT, &format!("{talk}; {talk} >&2; echo unsat; {ALETHE}; echo done"));
    assert_eq!(certify(&folder, "p.smt2").code, 0);
}

#[test]
fn no_process_is_left_behind() {
    let child = "sleep 600 & echo $! > child";
    let finished = folder_with(PROBLEM, VERIT, &format!("{child}; echo unsat; {ALETHE}"));
    assert_eq!(certify(&finished, "p.smt2").code, 0);
    assert!(child_ends(&finished));

    let hanging = folder_with(PROBLEM, CVC5, &format!("{child}; echo unsat; {CPC}; wait"));
    let run = certify(&hanging, "p.smt2 --timeout 2 --keep kept");
    assert!(run.code == 2 && run.stdout.is_empty() && run.stderr.contains("time limit"), "{run:?}");
    assert!(!hanging.path("kept").exists() && (!hanging.path("child").exists() || child_ends(&hanging)));
}

#[test]
fn a_signal_ends_the_solver_and_leaves_no_file() {
    for signal in ["TERM", "KILL"] {
        let folder = folder_with(PROBLEM, CVC5, "echo unsat; sleep 600 & echo $! > soon; mv soon child; wait");
        std::fs::create_dir(folder.path("out")).unwrap();
        let mut kanon = command(&folder, "p.smt2 --keep out/kept").spawn().unwrap();
        assert!(eventually(|| folder.path("child").exists()));
        Command::new("sh").args(["-c", &format!("kill -s {signal} {}", kanon.id())]).status().unwrap();
        assert!(!kanon.wait().unwrap().success() && child_ends(&folder));
        assert_eq!(std::fs::read_dir(folder.path("out")).unwrap().count(), 0);
    }
}

#[test]
fn the_full_proof_is_asked_for_only_if_the_log_does_not_do() {
    let unprovable = "echo '(step l :rule trust :args ((= (str.len \"\") (str.len s))))'
                      echo '(assume a (not (= (str.len \"\") (str.len s)))) (step c :rule contra :premises (l a))'";
    let problem = format!("(declare-const s String) (assert (not (= (str.len \"\") (str.len s)))) {PROBLEM}");
    for (log, full, code, calls) in [
        (format!("{CPC}; echo unsat"), "exit 1".to_owned(), 0, 1),
        ("echo '(step l :rule trust :args (p))'; echo sat".to_owned(), "exit 1".to_owned(), 2, 1),
        ("exit 1".to_owned(), format!("echo unsat; {CPC}"), 0, 2),
        (format!("{unprovable}; echo unsat"), format!("echo unsat; {CPC}"), 0, 2),
        (format!("{unprovable}; echo unsat"), "exit 1".to_owned(), 3, 2),
    ] {
        let folder = folder_with(&problem, CVC5, &format!("case $* in *--proof-log*) {log};; *) {full};; esac"));
        let run = certify(&folder, "p.smt2 --keep kept");
        assert_eq!((run.code, folder.read("calls").lines().count()), (code, calls), "{log}: {run:?}");
        assert!(code == 2 || check_again(&folder, &run).code == code);
    }
}

#[test]
fn the_safe_mode_is_tried_if_the_full_proof_has_holes() {
    let holey = "echo unsat; echo '(step c false :rule trust :args (false))'";
    for (safe, code) in [(format!("echo unsat; {CPC}"), 0), ("echo unknown".to_owned(), 3)] {
        let folder = folder_with(PROBLEM, CVC5, &format!("case $* in *--safe-mode*) {safe};; *) {holey};; esac"));
        let run = certify(&folder, "p.smt2 --no-oracle --keep kept");
        assert_eq!((run.code, folder.read("calls").lines().count()), (code, 2), "{run:?}");
        assert_eq!(check_again(&folder, &run).code, code);
    }
}

#[test]
fn a_log_whose_lemmas_are_too_hard_is_given_up() {
    let lemma = "(= (bvmul x (bvadd (bvand y z) (bvor y z))) (bvadd (bvmul x y) (bvmul x z)))";
    let words = ["x", "y", "z"].map(|name| format!("(declare-const {name} (_ BitVec 32))")).concat();
    let log = format!(
        "echo '(step l :rule trust :args ({lemma})) (assume n (not {lemma}))
                             (step c :rule contra :premises (l n))'; echo unsat"
    );
    let body = format!("case $* in *--proof-log*) {log};; *) echo unsat; {CPC};; esac");
    let folder = folder_with(&format!("{words} (assert (not {lemma})) {PROBLEM}"), CVC5, &body);
    let run = certify(&folder, "p.smt2 --lemma-timeout 3600");
    assert!(run.code == 0 && run.stderr.contains("was run again"), "{run:?}");
}

#[test]
fn each_answer_of_a_script_is_told_and_the_worst_counts() {
    let unsat = format!("echo unsat; {CPC}");
    let mixed = folder_with(SCRIPT, CVC5, &format!("echo sat; {unsat}; echo unknown; {unsat}"));
    let run = certify(&mixed, "p.smt2");
    let lines = "query 1: sat, unchecked\nquery 2: valid\nquery 3: unknown, unchecked\nquery 4: valid\n";
    assert_eq!((run.code, run.stdout.as_str()), (2, lines), "{run:?}");
    assert!(mixed.read("calls").contains("--incremental"));

    let lying = certify(&folder_with(SCRIPT, CVC5, &format!("echo sat; {unsat}; {unsat}; {unsat}")), "p.smt2");
    assert!(lying.code == 1 && lying.stdout.contains("query 3: invalid\nquery 4: valid\ninvalid"), "{lying:?}");

    let twice = format!("{PROBLEM}(check-sat)");
    assert_eq!(certify(&folder_with(&twice, CVC5, &format!("{unsat}; {unsat}")), "p.smt2").code, 0);
    let stopping = certify(&folder_with(&twice, CVC5, &unsat), "p.smt2");
    assert!(stopping.code == 2 && stopping.stderr.contains("no answer to query 2"), "{stopping:?}");
    assert_eq!(certify(&folder_with(&twice, CVC5, &format!("{unsat}; echo unsat")), "p.smt2").code, 2);
}

#[test]
fn z3_may_refuse_to_prove_what_is_satisfiable() {
    let sat = "echo sat; echo '(error \"proof is not available\")'";
    let body = format!("{sat}; echo unsat; {Z3}; {sat}; echo unsat; {Z3}; exit 1");
    let run = certify(&folder_with(SCRIPT, "Z3 version 4.8.12", &body), "p.smt2");
    assert_eq!(run.stdout, "query 1: sat, unchecked\nquery 2: valid\nquery 3: sat, unchecked\nquery 4: valid\n");
    assert!(run.code == 2 && !run.stderr.contains("failed") && !run.stderr.contains("not available"), "{run:?}");
}

#[test]
fn a_solver_without_levels_gets_each_query_alone() {
    let body = format!("if grep -q 'assert (not p)' input; then echo unsat; {ALETHE}; else printf sat; fi");
    let folder = folder_with(SCRIPT, VERIT, &body);
    let lines = "query 1: sat, unchecked\nquery 2: valid\nquery 3: sat, unchecked\nquery 4: valid\n";
    assert_eq!(certify(&folder, "p.smt2").stdout, lines);
    assert!(!folder.read("input").contains("push") && !folder.read("input").contains("assuming"));

    let one = certify(&folder, "p.smt2 --query 2 --keep kept");
    assert_eq!((one.stdout.as_str(), check_again(&folder, &one).code), ("valid\n", 0));
}

#[test]
fn the_solver_gets_no_command_that_disturbs_its_output() {
    let head =
        "(set-option :print-success true) (set-option :random-seed 1) (set-info :status sat)\n(echo \"unsat\")\n";
    let folder = folder_with(&format!("{head}{PROBLEM}(get-model)"), CVC5, &format!("echo unsat; {CPC}"));
    assert_eq!(certify(&folder, "p.smt2").code, 0);
    assert_eq!(folder.read("input"), format!("(set-option :random-seed 1)\n\n{PROBLEM}(exit)\n"));
}

#[test]
fn the_problem_is_checked_as_it_is_written() {
    // The solver is not given this option, and the checker refuses it.
    let folder =
        folder_with(&format!("(set-option :proof.encoding bmp) {PROBLEM}"), CVC5, &format!("echo unsat; {CPC}"));
    let run = certify(&folder, "p.smt2");
    assert!(run.code == 2 && run.stderr.contains("changes what the problem means"), "{run:?}");
    assert_eq!(folder.read("calls").lines().count(), 1);
}

#[test]
fn json_is_that_of_check_with_the_answers() {
    let folder = folder_with(PROBLEM, CVC5, &format!("{CPC}; echo unsat"));
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(PROBLEM.as_bytes()).unwrap();
    folder.write("p.gz", packed.finish().unwrap());
    let stdin = Stdio::from(std::fs::File::open(folder.path("p.gz")).unwrap());
    let certified = &records(&run(command(&folder, "- --json --keep kept").stdin(stdin)).stdout)[0];
    assert_eq!(certified["verdict"], "valid");
    assert_eq!(certified["answers"], serde_json::json!([{"query": 1, "answer": "unsat"}]));
    assert_eq!(certified["solver"], serde_json::json!({"name": "cvc5", "version": "1.3.4", "command": "sh solver.sh"}));
    let flags: Vec<&str> = certified["check_flags"].as_array().unwrap().iter().flat_map(|flag| flag.as_str()).collect();
    let checked = &records(&folder.kanon(&format!("check --json {} kept p.gz", flags.join(" "))).stdout)[0];
    assert!(certified["digests"]["proof"].is_string());
    assert_eq!((&certified["digests"], &certified["steps"]), (&checked["digests"], &checked["steps"]));

    let missing = folder.kanon("certify p.smt2 --json --solver ./absent");
    assert_eq!((missing.code, &records(&missing.stdout)[0]["verdict"]), (2, &"undecided".into()));
}

#[test]
fn cvc5_is_certified() {
    let Ok(solver) = std::env::var("KANON_TEST_SOLVER") else { return };
    let strings = "(set-logic QF_SLIA) (declare-const s String) (assert (< (str.len s) 0)) (check-sat)";
    for (problem, code) in [(include_str!("../../examples/skeleton/room.smt2"), 0), (strings, 0), (SCRIPT, 2)] {
        let run = run(Folder::with(&[("p.smt2", problem)]).command("certify p.smt2 --solver").arg(&solver));
        assert!(run.code == code && run.stdout.contains("valid") && !run.stdout.contains("invalid"), "{run:?}");
    }
}
