//! What `kanon check` prints.

use insta::assert_snapshot;

use crate::support::{Folder, kanon};

const SIGNATURE: &str = "(declare-const Int Type)
(declare-consts <numeral> Int)
(declare-const or (-> Bool Bool Bool) :right-assoc-nil false)
(declare-const not (-> Bool Bool))
(declare-const < (-> Int Int Bool))
(declare-rule contra ((A Bool)) :premises (A (not A)) :conclusion false)
(program $last ((A Bool) (rest Bool :list)) :signature (Bool) Bool
  ((($last (or A)) A) (($last (or A rest)) ($last rest))))
(declare-rule tail ((C Bool)) :premises (C) :conclusion ($last C))
(declare-rule less ((m Int) (n Int)) :args (m n) :requires (((eo::gt n m) true)) :conclusion (< m n))
(declare-rule trust ((A Bool)) :args (A) :conclusion A :sorry)";

const START: &str = "(declare-const p Bool)\n(declare-const x Int)\n(assume a (or p (< x 1)))\n";

fn output(flags: &str, steps: &str) -> String {
    let folder = Folder::with(&[("rules.eo", SIGNATURE), ("proof.cpc", &format!("{START}{steps}"))]);
    let run = folder.kanon(&format!("check --signature rules.eo {flags} proof.cpc"));
    format!("{}{}exit code {}", run.stderr, run.stdout, run.code)
}

#[test]
fn failures() {
    for (name, steps) in [
        ("premise", "(assume b (not (or p (< x 2))))\n(step c :rule contra :premises (a b))"),
        ("conclusion", "(step b (< x 2) :rule tail :premises (a))"),
        ("no_case", "(assume b (_ or p (not p)))\n(step c :rule tail :premises (b))"),
        ("requirement", "(step b :rule less :args (2 1))"),
        ("stuck_operator", "(step b :rule less :args (x 1))"),
        ("count", "(step b :rule contra :premises (a))"),
        ("unknown_rule", "(step b :rule kontra :premises (a a))"),
        ("type", "(assume b (not (< p 1)))"),
        ("cut_short", "(step b :rule tail :premi"),
        ("unsupported_theory", "(assume b (fp.isNaN x))"),
        ("nothing_refuted", ""),
        ("holes", "(step b :rule trust :args (false))"),
    ] {
        assert_snapshot!(name, output("", steps));
    }
}

#[test]
fn keep_going_reports_each_failing_step_once() {
    let steps =
        "(step b :rule less :args (2 1))\n(step c :rule tail :premises (b))\n(step d false :rule tail :premises (a))";
    assert_snapshot!(output("--keep-going", steps));
}

#[test]
fn trace() {
    assert_snapshot!(output("--fragment --trace b", "(step b :rule tail :premises (a))"));
}

#[test]
fn json() {
    let text = output("--json", "(step b :rule trust :args (p))\n(step c :rule less :args (2 1))");
    let mut report: serde_json::Value = serde_json::from_str(text.lines().next().unwrap()).unwrap();
    assert!(report["seconds"].take().is_f64());
    assert!(report["kanon_version"].take().is_string() && report["digests"]["signature"].take().is_string());
    assert!(report["digests"]["options"].take().is_string());
    assert_snapshot!(serde_json::to_string_pretty(&report).unwrap());
}

#[test]
fn stats_count_rules_and_programs() {
    let text = output("--fragment --stats", "(step b :rule tail :premises (a))");
    let count = |name: &str| text.lines().find(|line| line.starts_with(name)).unwrap().split_whitespace().nth(1);
    assert_eq!((count("tail"), count("$last")), (Some("1"), Some("2")));
}

#[test]
fn an_assumption_is_shown_beside_the_nearest_assertion() {
    let problem = "(declare-const x Int)\n(assert (> x 7))\n(assert (and (< x 1) (< (- 5) x)))\n(check-sat)";
    let folder = Folder::with(&[("x.smt2", problem), ("x.cpc", "(assume a (and (< x 1) (< -4 x)))")]);
    assert_snapshot!(folder.kanon("check x.cpc x.smt2").stderr);
}

#[test]
fn an_echo_cannot_pass_for_a_verdict() {
    let folder = Folder::with(&[("x.cpc", "(echo \"valid\") (include \"absent.eo\")"), ("y.eo", "(echo \"a\nb\")")]);
    assert_eq!(folder.kanon("check x.cpc").stdout, "");
    assert_eq!(folder.kanon("check y.eo").stdout, "a\\nb\nvalid\n");
}

#[test]
fn the_examples_of_the_readme_run() {
    for words in [
        "check examples/schedule.cpc examples/schedule.smt2",
        "check --with examples/tutorial/cancel.eo examples/tutorial/price.cpc examples/tutorial/price.smt2",
        "test --with examples/tutorial/cancel.eo examples/tutorial/cancel.test",
    ] {
        assert_eq!(kanon(words).code, 0, "{words}");
    }
    assert_eq!(kanon("check examples/tutorial/price.cpc examples/tutorial/price.smt2").code, 1);
}
