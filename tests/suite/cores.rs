//! `kanon check --core`.

use crate::support::{Folder, Run, kanon, records};

const DECLARATIONS: &str = "(declare-const p Bool)\n(declare-const q Bool)\n(declare-const x Int)\n";
const CONTRA: &str = "(assume a p) (assume b (not p)) (step c false :rule contra :premises (a b))";

/// The run, and the core if one is written.
fn check(name: &str, proof: &str, problem: &str, flags: &str) -> (Run, Option<String>) {
    let folder = Folder::with(&[(name, proof), ("p.smt2", problem)]);
    let run = folder.kanon(&format!("check {name} p.smt2 --core core.smt2 {flags}"));
    (run, std::fs::read_to_string(folder.path("core.smt2")).ok())
}

/// The lines of the core between the usual declarations and its query.
fn core(name: &str, proof: &str, commands: &str, flags: &str) -> Vec<String> {
    let (run, core) = check(name, proof, &format!("{DECLARATIONS}{commands}"), flags);
    let core = core.unwrap_or_else(|| panic!("{run:?}"));
    let lines = core.split_once(DECLARATIONS).and_then(|(_, rest)| rest.strip_suffix("(check-sat)\n"));
    lines.unwrap_or_else(|| panic!("{core}")).lines().map(str::to_owned).collect()
}

/// Whether the proof is valid against these lines of a core.
fn refutes(name: &str, proof: &str, lines: &[String]) -> bool {
    crate::support::check(name, proof, Some(&format!("{DECLARATIONS}{}", lines.concat()))).verdict
        == kanon::Verdict::Valid
}

#[test]
fn an_assumption_that_the_last_step_does_not_need_is_dropped() {
    let problem = "(assert q) (assert (and p q)) (assert p) (assert (not p)) (assert (not p)) (assert (> x 0))";
    for (name, proof) in [
        (
            "x.cpc",
            "(assume i q) (assume j (and p q)) (assume a p) (assume b (not p))
             (step k :rule and_elim :premises (j) :args (0)) (step c false :rule contra :premises (a b))",
        ),
        (
            "x.alethe",
            "(assume i q) (assume j (and p q)) (assume a p) (assume b (not p))
             (step k (cl p) :rule and :premises (j)) (step c (cl) :rule resolution :premises (a b))",
        ),
        ("x.z3", "((proof (let ((@x1 (asserted q))) (unit-resolution (asserted p) (asserted (not p)) false))))"),
        (
            "x.resolute",
            "(let-proof ((i (assume q)) (k (res (and p q) (assume (and p q)) (and- 0 (and p q)))) (a (! (assume p) :note q)))
               (let-proof ((same a)) (res p same (res (not p) (let ((n (not p))) (assume n)) (not- (not p))))))",
        ),
    ] {
        assert_eq!(core(name, proof, problem, ""), ["(assert p)", "(assert (not p))"], "{name}");
    }
}

#[test]
fn a_hypothesis_or_a_conclusion_is_not_the_assertion_that_it_looks_like() {
    let problem = "(assert p) (assert (and p q)) (assert (not p))";
    for (name, proof) in [
        (
            "x.cpc",
            "(assume h p) (assume j (and p q)) (assume b (not p))
             (assume-push h p) (step f :rule contra :premises (h b)) (step-pop s :rule scope :premises (f))
             (step k :rule and_elim :premises (j) :args (0)) (step c false :rule modus_ponens :premises (k s))",
        ),
        (
            "x.alethe",
            "(assume h p) (assume j (and p q)) (assume b (not p))
             (anchor :step s) (assume h p) (step f (cl) :rule resolution :premises (h b))
             (step s (cl (not p) false) :rule subproof) (step n (cl (not false)) :rule false)
             (step k (cl p) :rule and :premises (j)) (step c (cl) :rule resolution :premises (s k n))",
        ),
        (
            "x.resolute",
            "(res p (res (and p q) (assume (and p q)) (and- 0 (and p q))) (res (not p) (assume (not p)) (not- (not p))))",
        ),
    ] {
        assert_eq!(core(name, proof, problem, ""), ["(assert (and p q))", "(assert (not p))"], "{name}");
    }
}

#[test]
fn an_assertion_is_found_as_the_solver_has_printed_it() {
    let problem = "(assert (= x 5)) (assert (let ((y (- 5))) (= x y))) (assert (not (= x (- 5))))";
    let cpc = "(assume a (= x -5)) (assume b (not (= x -5))) (step c :rule contra :premises (a b))";
    let alethe = "(assume a (= (- 5) x)) (assume b (not (= (- 5) x))) (assume l (let ((y 5)) (= x y)))
                  (step c (cl) :rule resolution :premises (a b))";
    for (name, proof) in [("x.cpc", cpc), ("x.alethe", alethe)] {
        assert_eq!(
            core(name, proof, problem, ""),
            ["(assert (let ((y (- 5))) (= x y)))", "(assert (not (= x (- 5))))"]
        );
    }
    let by_let = "(assume l (let ((y 5)) (= x y))) (step c (cl) :rule hole :premises (l))";
    assert_eq!(core("x.alethe", by_let, problem, ""), ["(assert (= x 5))"]);
}

#[test]
fn a_skeleton_keeps_only_what_the_trimmer_keeps() {
    let problem = "(assert q) (assert (> x 1)) (assert (or p q)) (assert (not (> x 0)))";
    let alethe = "(assume a q) (assume b (> x 1)) (assume c (or p q)) (assume d (not (> x 0)))
                  (step l (cl (not (> x 1)) (> x 0)) :rule hole :args (\"LEMMA\"))
                  (step e (cl) :rule prop_unsat :premises (a b c d l))";
    let cpc = "(assume a q) (assume b (> x 1)) (assume c (or p q)) (assume d (not (> x 0)))
               (step l :rule trust :args ((or (not (> x 1)) (> x 0))))
               (step e :rule trust :premises (a b c d l) :args (false))";
    for (name, proof, flags) in [("x.alethe", alethe, ""), ("x.cpc", cpc, "--fill-holes")] {
        assert_eq!(core(name, proof, problem, flags), ["(assert (> x 1))", "(assert (not (> x 0)))"], "{name}");
    }
    // A hole that is left open needs all that it cites.
    let (run, _) = check("x.cpc", cpc, &format!("{DECLARATIONS}{problem}"), "");
    assert!(run.code == 3 && run.stderr.contains("the core may be satisfiable"), "{run:?}");
    assert_eq!(core("x.cpc", cpc, problem, "").len(), 4);
}

#[test]
fn the_core_is_of_what_is_in_force_at_the_query() {
    let script = "(assert p) (push 2) (declare-const r Bool) (assert (not p)) (check-sat) (get-proof) (pop 1)
                  (assert q) (check-sat) (pop 1) (check-sat-assuming (q (not p))) (declare-const late Int)";
    assert_eq!(
        core("x.cpc", CONTRA, script, "--query 1"),
        ["(assert p)", "(declare-const r Bool)", "(assert (not p))"]
    );
    assert_eq!(core("x.cpc", CONTRA, script, "--query 3"), ["(assert p)", "(assert (not p))"]);

    let one = format!("unsat\n({CONTRA})\nsat\nsat\n");
    assert_eq!(core("x.cpc", &one, script, "").len(), 3);
    let two = format!("unsat\n({CONTRA})\nsat\nunsat\n({CONTRA})\n");
    let (run, written) = check("x.cpc", &two, &format!("{DECLARATIONS}{script}"), "");
    assert!(run.code == 2 && run.stderr.contains("--query N") && written.is_none(), "{run:?}");
}

#[test]
fn global_names_outlive_their_level_and_a_reset_ends_all() {
    let global = format!(
        "(set-option :global-declarations true) (push 1) {DECLARATIONS} (assert (! (not p) :named n)) (assert p) (pop 1)
         (assert n) (assert p) (check-sat)"
    );
    let reset = format!(
        "(set-logic QF_UF) (declare-const p Bool) (assert p) (reset) {DECLARATIONS} (assert p) (assert (not p))"
    );
    for problem in [global, reset] {
        let written = check("x.cpc", CONTRA, &problem, "").1.unwrap();
        assert!(written.matches("(assert ").count() == 2 && !written.contains("QF_UF"), "{written}");
        assert_eq!(check("x.cpc", CONTRA, &written, "").0.code, 0, "{written}");
    }
}

#[test]
fn a_dropped_assertion_leaves_the_names_that_are_used() {
    let problem =
        "(assert (! (> x 7) :named idle)) (assert (> (! (+ x 1) :named t) 0)) (assert (or q (! (< t 0) :named u)))
                   (define-fun v () Bool (not u)) (assert u) (assert v)";
    let proof = "(assume a (< (+ x 1) 0)) (assume b (not (< (+ x 1) 0))) (step c :rule contra :premises (a b))";
    let lines = core("x.cpc", proof, problem, "");
    assert!(lines.len() == 5 && lines[..3].iter().all(|line| line.starts_with("(define-fun")), "{lines:?}");
    assert!(!lines.concat().contains("idle") && refutes("x.cpc", proof, &lines));

    // Here only the proof uses the name.
    let problem = "(assert (or q (! (not p) :named n))) (assert (! q :named a)) (assert p) (assert (not p))";
    for (name, proof) in [
        ("x.cpc", "(assume a p) (assume b n) (step c :rule contra :premises (a b))"),
        ("x.alethe", "(assume a p) (assume b n) (step c (cl) :rule resolution :premises (a b))"),
    ] {
        let lines = core(name, proof, problem, "");
        assert!(lines.len() == 3 && refutes(name, proof, &lines), "{lines:?}");
    }
}

#[test]
fn a_function_that_the_proof_inlines_keeps_its_assertion() {
    let problem = "(set-logic HO_ALL) (declare-fun f (Int) Bool) (assert (= f (lambda ((y Int)) (> y 0))))
                   (assert (f 2)) (assert (f 1)) (assert (not (f 1)))";
    let proof = "(define f () (lambda ((y Int)) (> y 0))) (assume a (f 1)) (assume b (not (f 1)))
                 (step c :rule contra :premises (a b))";
    let (run, written) = check("x.cpc", proof, problem, "");
    let written = written.unwrap_or_else(|| panic!("{run:?}"));
    assert!(written.matches("(assert ").count() == 3 && !written.contains("(f 2)"), "{written}");
    assert_eq!(check("x.cpc", proof, &written, "").0.code, 0);
}

#[test]
fn what_cannot_be_told_is_kept() {
    let proof = "(assume a p) (step c (cl) :rule magic :premises (a))";
    let (run, written) = check("x.alethe", proof, &format!("{DECLARATIONS}(assert p) (assert q)"), "--allow-unknown");
    assert!(run.code == 3 && run.stderr.contains("the core has every assertion"), "{run:?}");
    assert_eq!(written.unwrap().matches("(assert ").count(), 2);
}

#[test]
fn nothing_is_written_without_a_refutation() {
    let folder = Folder::with(&[
        ("x.cpc", &format!("(declare-const p Bool) {CONTRA}")),
        ("sat.smt2", "(declare-const p Bool) (assert p)"),
        ("p.smt2", "(declare-const p Bool) (assert p) (assert (not p))"),
        ("x.drat", "0\n"),
        ("x.cnf", "p cnf 1 2\n1 0\n-1 0\n"),
    ]);
    for (words, code, message) in [
        ("x.cpc sat.smt2 --core core", 1, "not an assertion"),
        ("x.cpc --core core", 2, "needs the problem"),
        ("x.drat x.cnf --core core", 2, "kanon trim"),
        ("x.cpc p.smt2 --fragment --core core", 2, "--fragment"),
        ("x.cpc p.smt2 --core core/absent", 2, "cannot write"),
        ("x.cpc p.smt2 --core p.smt2", 2, "would be overwritten"),
    ] {
        let run = folder.kanon(&format!("check {words}"));
        assert!(run.code == code && run.stderr.contains(message) && !folder.path("core").exists(), "{words}: {run:?}");
    }
    let gnf = kanon("check examples/smmt/pipes.proof examples/smmt/pipes.gnf --core -");
    assert!(gnf.code == 2 && gnf.stderr.contains("no assertions"), "{gnf:?}");
    assert_eq!(records(&folder.kanon("check x.cpc p.smt2 --json --core core").stdout)[0]["verdict"], "valid");
    assert!(folder.path("core").exists());
}
