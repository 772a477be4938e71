//! What `kanon soundness` finds beyond one short step: steps that are wrong together, long inputs, and calculi with sorts
//! of their own.

use serde_json::{Value, json};

use crate::support::{Folder, Run, records};

const DEDUCTION: &str = include_str!("../../examples/natural-deduction/deduction.eo");

/// The title and the other lines of each entry of a fixture.
fn entries(text: &str) -> Vec<(&str, &str)> {
    text.split("\n== ").skip(1).map(|entry| entry.split_once('\n').unwrap()).collect()
}

fn lines(run: &Run) -> Vec<Value> {
    assert!(run.code < 2, "{run:?}");
    records(&run.stdout)
}

/// The lines for the rules `a` and `b`, as far as they are there, added to the bundled signature.
fn search(folder: &Folder, rules: &str, attempts: u32) -> Vec<Value> {
    folder.write("r.eo", rules);
    let names: Vec<&str> = ["a", "b"].into_iter().filter(|name| rules.contains(&format!("-rule {name} "))).collect();
    let run =
        folder.kanon(&format!("soundness --with r.eo --attempts {attempts} --json --out out {}", names.join(" ")));
    let found = lines(&run);
    assert_eq!(run.code == 1, found.iter().any(is_unsound), "{run:?}");
    found
}

fn is_unsound(line: &Value) -> bool {
    line["result"] == "unsound"
}

#[test]
fn eight_in_ten_flaws_that_need_two_steps_are_found() {
    let flaws = entries(include_str!("../soundness/pairs.txt"));
    let mut missed = Vec::new();
    for &(title, entry) in &flaws {
        let (rules, mend) = entry.split_once("\n-- ").unwrap();
        let (old, new) = mend.trim_end().split_once("\n++ ").unwrap();
        let folder = Folder::with(&[]);
        let found = search(&folder, rules, 1000);
        if !found.iter().all(is_unsound) {
            missed.push(title);
            continue;
        }
        for (line, other) in found.iter().zip(found.iter().rev()) {
            // There is no counterexample of one step.
            assert_eq!(line["counterexample"], line["derivation"], "{title}");
            assert!(line["with"].as_array().unwrap().contains(&other["rule"]), "{line}");
        }
        assert_eq!(found[0]["derivation"], folder.read("out/a.cpc"));
        assert!(folder.read("out/a.cpc").matches(":rule").count() >= 2);
        assert_eq!(folder.kanon("check --fragment --with r.eo out/a.cpc").code, 0, "{title}");

        let mended = search(&folder, &rules.replacen(old, new, 1), 400);
        assert!(!mended.iter().any(is_unsound), "{title}: {mended:?}");
    }
    assert!(flaws.len() >= 10 && missed.len() * 5 <= flaws.len(), "{missed:#?}");
}

#[test]
fn a_named_rule_is_held_against_those_that_share_its_symbol() {
    let rules = "(declare-const k Int) (declare-const j Int)
                 (declare-rule a () :conclusion (< k j))
                 (declare-rule low () :conclusion (= j 0))
                 (declare-rule high () :conclusion (>= k 0))";
    let folder = Folder::with(&[]);
    let found = search(&folder, rules, 1000);
    assert_eq!((found.len(), &found[0]["with"]), (1, &json!(["high", "low"])));
    let run = folder.kanon("soundness --with r.eo --attempts 1000 a");
    assert!(run.stdout.starts_with("unsound  a: together with high, low\n"), "{run:?}");
}

/// The first rule is also wrong by what the evaluator takes the skolem for. That could be the evaluator's mistake.
#[test]
fn a_solver_s_skolem_is_refuted_under_every_reading() {
    let rules = r#"(declare-rule a ((s String)) :args (s) :conclusion (< (@strings_num_occur s "a") (str.len s)))
                   (declare-rule b () :conclusion (> (@strings_num_occur "a" "a") 0))"#;
    let symbols = "(declare-const Int Type) (declare-consts <numeral> Int)
                   (declare-const String Type) (declare-consts <string> String)
                   (declare-const < (-> Int Int Bool)) (declare-const > (-> Int Int Bool))
                   (declare-const str.len (-> String Int)) (declare-const @strings_num_occur (-> String String Int))";
    let folder = Folder::with(&[("s.eo", &format!("{symbols}{rules}"))]);
    let found = lines(&folder.kanon("soundness --signature s.eo --attempts 2000 --json --out out"));
    assert_eq!([&found[0]["with"], &found[1]["with"]], [&json!(["b"]), &json!(["a"])]);
    assert_ne!(folder.read("out/a.cpc"), folder.read("out/a.derivation.cpc"));
    assert_eq!(folder.kanon("check --fragment --signature s.eo out/a.derivation.cpc").code, 0);
}

#[test]
fn what_some_reading_saves_is_no_conflict() {
    let pair = |declaration: &str, parameters: &str, arguments: &str, a: &str, b: &str| {
        let rule = |name, conclusion| {
            format!("(declare-rule {name} ({parameters}) :args ({arguments}) :conclusion {conclusion})")
        };
        search(&Folder::with(&[]), &format!("{declaration} {} {}", rule("a", a), rule("b", b)), 300)
            .iter()
            .any(is_unsound)
    };
    // Between the cases that are tried lie further values.
    assert!(!pair("(declare-const k Real)", "", "", "(> k 0/1)", "(< k 1/1)"));
    assert!(pair("(declare-const k Int)", "", "", "(> k 0)", "(< k 1)"));
    assert!(!pair("(declare-const k Int)", "", "", "(> k 1000)", "(< k 1002)"));
    assert!(!pair("(declare-const k String)", "", "", "(not (= k \"\"))", "(not (= k \"a\"))"));
    assert!(pair("(declare-const k String)", "", "", "(= k \"\")", "(= k \"a\")"));
    // An opaque argument is more than its value.
    let (a, b) = ("(k (+ n 0))", "(not (k (* n 1)))");
    assert!(!pair("(declare-parameterized-const k ((n Int :opaque)) Bool)", "(n Int)", "n", a, b));
    assert!(pair("(declare-const k (-> Int Bool))", "(n Int)", "n", a, b));
    // So is a body, whatever its variable is outside.
    let all = "(declare-const all (-> @List Bool Bool) :binder @list)";
    assert!(!pair(all, "", "", "(all ((p Bool)) true)", "(not (all ((p Bool)) p))"));
}

#[test]
fn a_flaw_at_the_sixth_or_tenth_place_is_found() {
    let mut missed = Vec::new();
    for (title, rules) in entries(include_str!("../soundness/long.txt")) {
        for place in ["5", "9"] {
            if !is_unsound(&search(&Folder::with(&[]), &rules.replace("PLACE", place), 8000)[0]) {
                missed.push((title, place));
            }
        }
        assert_eq!(search(&Folder::with(&[]), &rules.replace("PLACE", "-7"), 500)[0]["result"], "tested", "{title}");
    }
    assert!(missed.len() <= 2, "{missed:#?}");
}

#[test]
fn a_fallback_is_searched_behind_a_form_that_takes_every_step() {
    let rules = "(declare-rule a ((F Bool)) :args (F) :conclusion (= F F))
                 (declare-rule a ((x Int) (y Int)) :args ((<= x y)) :conclusion (or (< x y) (> x y)) :fallback)";
    let folder = Folder::with(&[]);
    assert!(is_unsound(&search(&folder, rules, 500)[0]));
    assert_eq!(folder.kanon("check --fragment --with r.eo out/a.cpc").code, 0);
}

#[test]
fn a_form_without_an_instance_is_named() {
    let rules = "(declare-rule a ((F Bool)) :args (F) :conclusion (= F F))
                 (declare-rule a ((F Bool)) :args (F) :requires ((F (not F))) :conclusion F :fallback)";
    let found = search(&Folder::with(&[]), rules, 100);
    assert_eq!([&found[0]["result"], &found[0]["untested_forms"]], [&json!("tested"), &json!([2])]);
}

/// The names of the rules of this signature that are unsound. All others must be tested.
fn unsound_rules(signature: &str) -> Vec<String> {
    let folder = Folder::with(&[("s.eo", signature)]);
    let mut unsound = Vec::new();
    for line in lines(&folder.kanon("soundness --signature s.eo --attempts 400 --json --out out")) {
        let name = line["rule"].as_str().unwrap();
        if line["result"] != "tested" {
            assert!(is_unsound(&line), "{line}");
            assert_eq!(folder.kanon(&format!("check --fragment --signature s.eo out/{name}.cpc")).code, 0);
            unsound.push(name.to_owned());
        }
    }
    unsound
}

#[test]
fn natural_deduction_is_checked_tested_and_searched() {
    let example = |words: &str| crate::support::kanon(&words.replace('%', "examples/natural-deduction/"));
    assert_eq!(example("check --signature %deduction.eo %peirce.cpc").stdout, "valid\n");
    assert_eq!(example("test --signature %deduction.eo --coverage %deduction.test").code, 0);
    assert_eq!(unsound_rules(DEDUCTION), [""; 0]);
    for (rule, old, new) in [
        ("both_left", "((Holds (both A B)))", "((Holds (either A B)))"),
        ("either_elim", " (Holds (implies B C)))", ")"),
        ("implies_intro", ":conclusion (Holds (implies A B))", ":conclusion (Holds (implies B A))"),
        ("by_contradiction", ":assumption (Holds (negated A))", ":assumption (Holds A)"),
    ] {
        assert_eq!(unsound_rules(&DEDUCTION.replacen(old, new, 1)), [rule]);
    }
}

/// With `both` alone, only atoms can make one formula true and another false.
#[test]
fn atoms_vary_however_a_meaning_is_written() {
    let form = "(declare-const Form Type) (declare-const both (-> Form Form Form))";
    let datatype = "(declare-datatypes ((Form 0)) (((atom (truth Bool)) (both (left Form) (right Form)))))";
    let valuation = format!("{form} (declare-const value (-> Form Bool))");
    for (sort, atoms) in [
        (form, ""),
        (form, "(($meaning.Holds (Holds A)) (Holds A))"),
        (&valuation, "(($meaning.Holds (Holds A)) (value A))"),
        (datatype, "(($meaning.Holds (Holds (atom p))) p)"),
    ] {
        let signature = format!(
            "{sort} (declare-const Holds (-> Form Bool)) (declare-const and (-> Bool Bool Bool))
             (program $meaning.Holds ((A Form) (B Form) (p Bool)) :signature (Bool) Bool
               ((($meaning.Holds (Holds (both A B))) (and (Holds A) (Holds B))) {atoms}))
             (declare-rule swap ((A Form) (B Form)) :premises ((Holds (both A B))) :conclusion (Holds (both B A)))
             (declare-rule add ((A Form) (B Form)) :premises ((Holds A)) :args (B) :conclusion (Holds (both A B)))"
        );
        assert_eq!(unsound_rules(&signature), ["add"], "{atoms}");
    }
}

#[test]
fn a_constructor_without_a_case_is_no_atom() {
    let signature = DEDUCTION.replace("(($truth absurd) false)", "");
    let folder = Folder::with(&[("s.eo", &signature)]);
    let found = lines(&folder.kanon("soundness --signature s.eo --attempts 300 --json refuted by_contradiction"));
    assert!(found.iter().all(|line| line["result"] == "untested"), "{found:?}");
}
