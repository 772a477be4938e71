//! `kanon test --mutate`, and the flags that it shares with the other commands for those who write rules.

use serde_json::Value;

use crate::support::{Folder, kanon, records};

const RULES: &str = "(program $positive ((n Int)) :signature (Int) Bool
  ((($positive n) (eo::and (eo::is_z n) (eo::gt n 0)))))
(define $same ((a Int) (b Int)) (eo::requires a b a))
(declare-rule shift ((a Int) (b Int) (n Int))
  :premises ((<= a b))
  :args (n)
  :requires ((($positive n) true))
  :conclusion (< a (+ b n)))
(declare-rule again ((F Bool) (a Int) (b Int))
  :premises (F (=> F (= 0 0)))
  :args (F a b)
  :conclusion (and F (= ($same a b) b)))
";
const TESTS: &str = "(declare-const i Int) (declare-const p Bool)
(accept shift :premises ((<= i 1)) :args (2))
(accept again :premises (p (=> p (= 0 0))) :args (p i i))
";

fn with_result<'a>(lines: &'a [Value], result: &str) -> Vec<&'a Value> {
    lines.iter().filter(|line| line["result"] == result).collect()
}

#[test]
fn the_tests_that_are_written_kill_the_mutants_that_they_are_for() {
    let folder = Folder::with(&[("x.eo", RULES), ("x.test", TESTS)]);
    let words = "test --mutate --with x.eo --only-with --json x.test";
    let first = folder.kanon(&format!("{words} --write"));
    assert_eq!(first.code, 1, "{}", first.stderr);
    let before = records(&first.stdout);
    for (line, kind, change, result) in [
        (2, "conjunct", "drops (eo::gt n 0)", "refuted"),
        (2, "conjunct", "drops (eo::is_z n)", "survived"),
        (2, "comparison", "makes (eo::gt n 0) true at equality", "refuted"),
        (2, "comparison", "turns (eo::gt n 0) round", "killed"),
        (5, "head", "widens (<= a b) to (? a b)", "refuted"),
        (7, "requirement", "drops (($positive n) true)", "refuted"),
        (10, "repeat", "widens F to ?", "refuted"),
        (10, "literal", "widens (=> F (= 0 0)) to (=> F ?)", "survived"),
        (10, "premise", "widens (=> F (= 0 0)) to ?", "survived"),
        (12, "guard", "drops (a b)", "refuted"),
    ] {
        let found = before.iter().find(|found| found["change"] == change).expect(change);
        assert!(found["file"] == "x.eo" && found["line"] == line, "{found}");
        assert!(found["kind"] == kind && found["result"] == result, "{found}");
    }
    let second = folder.kanon(words);
    assert_eq!(second.code, 0, "{}", second.stderr);
    for (old, new) in before.iter().zip(records(&second.stdout)) {
        assert!(old["result"] == "survived" || new["result"] == "killed", "{new}");
    }
    // The same change to the text itself fails the new tests.
    folder.write("x.eo", RULES.replace("(eo::gt n 0)", "(eo::gt n -1)"));
    assert_eq!(folder.kanon("test --with x.eo x.test").code, 1);
}

#[test]
fn a_requirement_that_no_test_needs_must_be_explained() {
    let rule = "(declare-rule same ((a Int)) :args (a) :requires (((eo::is_z a) true)) :conclusion (= a a))";
    let folder = Folder::with(&[("x.eo", rule)]);
    let explanation = "(survives same \"drops ((eo::is_z a) true)\" \"It only narrows the rule.\")";
    for (more, code, printed) in [
        (String::new(), 1, "x.eo:1:51: survived[requirement]: same drops ((eo::is_z a) true)"),
        (explanation.to_owned(), 0, "total"),
        ("(reject same :args (true))".to_owned(), 0, "total"),
        (format!("(reject same :args (true)) {explanation}"), 1, "this explains no survivor"),
        (explanation.replace("It only narrows the rule.", ""), 2, "some words"),
        ("(reject same :args (1))".to_owned(), 1, "no mutant is run while a test fails"),
    ] {
        folder.write("x.test", format!("(accept same :args (1)) {more}"));
        let run = folder.kanon("test --mutate --attempts 50 --with x.eo x.test");
        assert!(run.code == code && (run.stdout.clone() + &run.stderr).contains(printed), "{more}: {run:?}");
    }
}

#[test]
fn a_new_test_is_in_the_notation_of_its_format() {
    for (format, rule, test, expected) in [
        (
            "alethe",
            "(declare-rule left ((F Bool) (G Bool)) :premises ((or (and F G))) :conclusion-explicit (or F))",
            "(accept \"\" (assume h (and true false)) (step t (cl true) :rule left :premises (h)))",
            ":rule left",
        ),
        (
            "resolute",
            "(declare-rule below ((n Int)) :args (n) :requires (((eo::is_neg n) false)) :conclusion (or (and (<= 0 n))))",
            "(accept \"\" (below 1))",
            "(below -1",
        ),
    ] {
        let folder = Folder::with(&[("x.eo", rule), ("x.test", &format!("(test-format {format}) {test}"))]);
        let lines = records(&folder.kanon("test --mutate --attempts 300 --json --write --with x.eo x.test").stdout);
        let tests: Vec<&str> = with_result(&lines, "refuted").iter().filter_map(|line| line["test"].as_str()).collect();
        assert!(tests.iter().any(|test| test.starts_with("(reject \"") && test.contains(expected)), "{tests:?}");
        assert_eq!(folder.kanon("test --mutate --attempts 300 --with x.eo x.test").code, 0);
    }
}

#[test]
fn a_mutant_that_never_ends_is_killed() {
    let signature = "(declare-const Int Type) (declare-consts <numeral> Int)
        (program $down ((n Int)) :signature (Int) Bool
          ((($down n) (eo::requires (eo::is_neg n) false (eo::ite (eo::eq n 0) true ($down (eo::add n -1)))))))
        (declare-rule top ((n Int)) :args (n) :conclusion ($down n))";
    let folder = Folder::with(&[("x.eo", signature), ("x.test", "(accept top :args (50000)) (reject top :args (-1))")]);
    let lines = records(&folder.kanon("test --mutate --json --signature x.eo x.test").stdout);
    assert!(with_result(&lines, "killed").iter().any(|line| line["kind"] == "guard"), "{lines:?}");
}

#[test]
fn mutants_can_be_chosen() {
    let folder = Folder::with(&[("x.eo", RULES), ("x.test", &format!("{TESTS} (accept symm :premises ((= i 1)))"))]);
    let run = |words: &str| folder.kanon(&format!("test --mutate --attempts 0 --json --with x.eo x.test {words}"));
    let names = |words: &str| {
        let lines = records(&run(words).stdout);
        let mut names: Vec<&str> = lines.iter().filter_map(|line| line["name"].as_str()).collect();
        names.dedup();
        names.join(" ")
    };
    assert!(names("").ends_with(" $positive shift again"));
    assert_eq!(names("--only-with"), "$positive shift again");
    assert_eq!(names("--only ./x.eo"), "$positive shift again");
    assert_eq!(names("--only shift"), "$positive shift");
    assert_eq!(names("--only $positive --only again"), "$positive again");
    assert!(names("--only signatures/cpc/core/equality.eo").contains("true_elim"));
    assert_eq!(run("--only shfit").code, 2);
    assert_eq!(run("--jobs 1").stdout, run("--jobs 3").stdout);
    assert!((1..run("").stdout.len()).contains(&run("--sample 2").stdout.len()));
}

#[test]
fn a_test_with_declarations_sees_none_of_the_files() {
    let folder = Folder::with(&[]);
    for (text, code) in [
        ("(declare-const a Bool) (accept refl :declare ((a Int)) :args (a) :conclusion (= a a))", 0),
        ("(accept refl :declare ((declare-sort U 0) (a U)) :args (a))", 0),
        ("(declare-const a Bool) (accept refl :declare () :args (a))", 1),
        ("(accept refl :declare ((a Int)) :args (a)) (accept refl :args (a))", 1),
        ("(reject symm :declare ((a Typo)) :premises (true))", 1),
        ("(reject symm :declare ((a 1)) :premises (true))", 1),
        ("(reject symm :declare)", 1),
        ("(test-format resolute) (declare-sort U 0) (accept \"\" :declare ((declare-sort U 0) (a U)) (refl a))", 0),
    ] {
        folder.write("x.test", text);
        assert_eq!(folder.kanon("test x.test").code, code, "{text}");
    }
}

#[test]
fn the_rules_of_an_added_file_come_first_or_alone() {
    let added = "(declare-rule top () :conclusion true)
        (declare-rule symm ((F Bool)) :premises (F) :args (F) :conclusion F :alternative)";
    let folder = Folder::with(&[("x.eo", added), ("x.test", "(accept top) (reject top :args (1))")]);
    let searched = |words: &str| {
        let lines = records(&folder.kanon(&format!("soundness --json --attempts 5 --with x.eo {words}")).stdout);
        lines.iter().filter_map(|line| line["rule"].as_str()).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(searched("--only-with"), "symm top");
    assert_eq!(searched("refl top symm"), "top symm refl");
    let run = folder.kanon("test --coverage --only-with --with x.eo x.test");
    assert!(run.stderr.ends_with("no `accept` for symm\n") && run.stdout == "2 passed, 1 failed\n", "{run:?}");
    assert_eq!(folder.kanon("soundness --only-with").code, 2);
}

#[test]
fn a_test_in_one_format_kills_a_mutant_of_a_file_that_two_load() {
    let killed = |paths: &str| {
        let run = kanon(&format!("test --mutate --attempts 0 --json --only rewrites/core/ite.eo {paths}"));
        let lines = records(&run.stdout);
        (with_result(&lines, "killed").len(), lines.len())
    };
    let alone = killed("signatures/alethe/holes.test");
    let both = killed("signatures/alethe/holes.test signatures/rewrites/core/ite.test");
    assert!(alone.0 == 0 && both.0 > 0 && alone.1 == both.1, "{alone:?} {both:?}");
}
