//! A solver's whole output: answers to other commands, and several proofs.

use kanon::{ErrorKind, Input, Options, Verdict};

use crate::support::{Folder, check, records};

const ONE_QUERY: &str = "(declare-const p Bool) (declare-const q Bool) (assert p) (assert (not p)) (check-sat)";

/// Its first and third queries are unsatisfiable, by `p` and by `q`.
const THREE_QUERIES: &str = "(declare-const p Bool) (declare-const q Bool)
    (push 1) (assert p) (assert (not p)) (check-sat) (pop 1) (assert q) (check-sat) (check-sat-assuming ((not q)))";

/// A refutation of `#` and its negation in each format, as its solver prints it.
const PROOFS: [&str; 4] = [
    "(\n(declare-const # Bool)\n(assume @p1 #)\n(assume @p2 (not #))\n(step @p3 false :rule contra :premises (@p1 @p2))\n)\n",
    "(\n(assume a0 #)\n(assume a1 (not #))\n(step t0 (cl) :rule resolution :premises (a0 a1))\n)\n",
    "(assume h1 #)\n(assume h2 (not #))\n(step t3 (cl) :rule resolution :premises (h1 h2))\n",
    "(res # (assume #)\n  (res (not #) (assume (not #)) (not- (not #))))\n",
];

const TALK: [&str; 12] = [
    "success\n",
    "unsupported\n",
    "Prover's Friend 1.0 (beta - it's \"free\n",
    "\"an echo with (parentheses) and \"\"\nunsat\n\"\"\"\n",
    "sat is what we expect\n",
    "(:name \"solver\")\n",
    "(error \"line 3: no model (yet\")\n",
    "(one two)\n",
    "(\nstep\nsat\n)\n",
    "((not q) p)\n",
    "()\n",
    "; a comment (\n",
];

const MODEL: &str = "sat\n(\n(declare-sort U 0)\n(define-fun q () Bool true)\n)\n((q true))\n";

/// The report on a run that has this text, with the proofs by `p` and by `q` for `P` and `Q`.
fn run(text: &str, proof: &str, query: Option<usize>) -> kanon::Report {
    let text = text.replace('P', &proof.replace('#', "p")).replace('Q', &proof.replace('#', "q"));
    let mut options = Options::default();
    options.query = query;
    kanon::check(&options, Input::bytes("output", text), Some(Input::bytes("problem", THREE_QUERIES)))
}

fn verdicts(report: &kanon::Report) -> Vec<(usize, Verdict)> {
    report.queries.iter().map(|own| (own.query, own.verdict)).collect()
}

#[test]
fn talk_around_a_proof_changes_no_verdict() {
    let checker = kanon::Checker::new(Options::default());
    for proof in PROOFS {
        for talk in TALK {
            for (atom, verdict) in [("p", Verdict::Valid), ("q", Verdict::Invalid)] {
                let text = format!("{talk}unsat\n{talk}{}{talk}", proof.replace('#', atom));
                let report = checker.check(Input::bytes("output", text.clone()), Some(Input::bytes("x", ONE_QUERY)));
                assert_eq!(report.verdict, verdict, "{text}{:?}", report.error);
            }
        }
    }
}

#[test]
fn talk_hides_no_step() {
    let wrong = "step t9 (cl q) :rule resolution :premises (h1 h2))";
    let proof = PROOFS[2].replace('#', "p");
    for after in ["(", "(one two) (", "some words (", "(\n", "unsat\n(", "sat\n(", "(exit) (", "((q) ("] {
        assert_eq!(check("x.alethe", &format!("{proof}{after}{wrong}"), Some(ONE_QUERY)).verdict, Verdict::Invalid);
    }
    let misspelt = proof.replace("(assume h2", "(asume h0 q) (assume h2");
    assert_eq!(check("x.alethe", &misspelt, Some(ONE_QUERY)).error.unwrap().location().unwrap().line, 2);
}

#[test]
fn a_proof_that_is_printed_twice_is_checked_twice() {
    for proof in [PROOFS[0], PROOFS[1], PROOFS[3]] {
        let verdict = |first, second| {
            let text = format!("unsat\n{}{}", proof.replace('#', first), proof.replace('#', second));
            check("output", &text, Some(ONE_QUERY)).verdict
        };
        assert_eq!([verdict("p", "p"), verdict("p", "q"), verdict("q", "p")].map(Verdict::exit_code), [0, 1, 1]);
    }
}

#[test]
fn every_unsat_is_held_against_its_own_query() {
    for proof in PROOFS {
        let report = run(&format!("unsat\nP{MODEL}unsat\nQ"), proof, None);
        assert_eq!(
            (report.verdict, verdicts(&report)),
            (Verdict::Valid, vec![(1, Verdict::Valid), (3, Verdict::Valid)])
        );
        let report = run("unsat\nPunsat\nPunsat\nQ", proof, None);
        assert_eq!((report.verdict, verdicts(&report)[1]), (Verdict::Invalid, (2, Verdict::Invalid)));
        let line = report.error.unwrap().location().unwrap().line as usize;
        assert!((proof.lines().count() + 3..2 * proof.lines().count() + 3).contains(&line), "{line}");
    }
}

#[test]
fn an_unsat_without_a_proof_is_not_decided() {
    for proof in PROOFS {
        for (text, verdict) in [
            ("unsat\nsat\nunsat\nQ", Verdict::Undecided),
            ("unsat\nPsat\nunsat\n(error \"no proof\")", Verdict::Undecided),
            ("unsat\nsat\nunsat\nP", Verdict::Invalid),
            ("unsat\nP", Verdict::Undecided),
            ("unsat\nPsat\n(error \"a \\\" b\")\nunsat\nP", Verdict::Undecided),
            ("unsat\nPsat\n(open\nunsat\n", Verdict::Undecided),
            ("unsat\nPsat\nunsat\nQsat\n", Verdict::Undecided),
        ] {
            assert_eq!(run(text, proof, None).verdict, verdict, "{text}");
        }
        let cut_short = run("unsat\nPsat\n", proof, None);
        assert!(cut_short.verdict == Verdict::Valid && cut_short.trusted[0].contains("first 2 of 3"));
    }
    assert!(run("unsat\nPP", PROOFS[0], None).trusted[0].contains("first 1 of 3"));
    let tactic = format!("{ONE_QUERY} (reset) (check-sat-using smt)");
    let unproved = format!("unsat\n{}unsat\n", PROOFS[0].replace('#', "p"));
    assert_eq!(check("output", &unproved, Some(&tactic)).verdict, Verdict::Undecided);
    assert_eq!(run("PQ", PROOFS[0], None).error.unwrap().kind(), ErrorKind::Input);
    assert_eq!(run("sat\nsat\nunknown\n", "", None).verdict, Verdict::Invalid);
}

#[test]
fn a_query_picks_its_proof() {
    for proof in PROOFS {
        let codes = |text: &str| [1, 2, 3, 4].map(|query| run(text, proof, Some(query)).verdict.exit_code());
        assert_eq!(codes(&format!("unsat\nP{MODEL}unsat\nQ")), [0, 1, 0, 2]);
        assert_eq!(codes("unsat\nQsat\nunsat\nQ"), [1, 1, 0, 2]);
        assert_eq!(codes("unsat\nQ"), [1, 1, 0, 2]);
    }
}

#[test]
fn each_command_gives_a_line_for_each_query_and_the_worst_verdict() {
    let output = |proof: &str| format!("unsat\n{}sat\nunsat\n{}", proof.replace('#', "p"), proof.replace('#', "q"));
    let holey = output(PROOFS[1]).replacen("resolution", "hole", 1);
    let folder = Folder::with(&[("x.smt2", THREE_QUERIES), ("x.cpc", &output(PROOFS[0])), ("x.alethe", &holey)]);
    for (words, stdout, code) in [
        ("check x.cpc x.smt2", "query 1: valid\nquery 3: valid\nvalid\n", 0),
        ("check x.cpc", "query 1: valid\nquery 3: valid\nvalid\n", 0),
        ("check x.alethe", "query 1: incomplete\nquery 3: valid\nincomplete\n", 3),
        ("ethos --reference=x.smt2 x.cpc", "query 1: correct\nquery 3: correct\ncorrect\n", 0),
        ("carcara check x.alethe", "query 1: holey\nquery 3: valid\nholey\n", 0),
    ] {
        let run = folder.kanon(words);
        assert_eq!((run.stdout.as_str(), run.code), (stdout, code), "{words}: {}", run.stderr);
    }
    folder.kanon("batch x.alethe --report report.jsonl");
    let record = &records(&folder.read("report.jsonl"))[0];
    assert_eq!((&record["verdict"], &record["queries"][1]["query"]), (&"incomplete".into(), &3.into()));
    assert_eq!(folder.kanon("slice t0 x.alethe").code, 2);
    assert!(folder.kanon("slice t0 x.alethe --query 3").stdout.contains("(not q)"));
    assert!(folder.kanon("elaborate x.cpc x.smt2 --query 3").stdout.contains("(not q)"));
}

#[test]
fn a_long_model_and_a_long_proof_are_cut_at_the_right_place() {
    let model = format!("sat\n({})\n", "(define-fun |q ) r| () String \")\")\n".repeat(9000));
    let steps: String = (0..9000).map(|n| format!("(step |s ) {n}| (cl (= # #)) :rule refl) ; )\n")).collect();
    let proof = PROOFS[1].replace("(step", &format!("{steps}(step"));
    let report = run(&format!("unsat\nP{model}unsat\nQ"), &proof, None);
    assert_eq!((report.verdict, report.steps), (Verdict::Valid, 18_002));
}
