//! Eunoia: its operators, commands and includes.

use kanon::{ErrorKind, Verdict};

use crate::support::{Folder, check, kanon};

const RULES: &str = "
    (declare-const => (-> Bool Bool Bool)) (declare-const or (-> Bool Bool Bool) :right-assoc-nil false)
    (declare-const p Bool) (declare-const q Bool)
    (declare-rule scope ((A Bool) (B Bool)) :assumption A :premises (B) :conclusion (=> A B))
    (declare-rule same ((A Bool)) :premises (A) :conclusion A)
    (declare-rule any ((A Bool) (B Bool)) :premise-list B or :conclusion-explicit A :sorry)";

fn verdict(commands: &str) -> Verdict {
    check("x.eo", &format!("{RULES} {commands}"), None).verdict
}

#[test]
fn the_assertions_about_the_language_hold() {
    for file in ["literals", "control", "lists", "types"] {
        let run = kanon(&format!("check tests/eunoia/{file}.eo"));
        assert_eq!((run.code, run.stdout.as_str()), (0, "valid\n"), "{}", run.stderr);
    }
    assert_eq!(verdict("(define wrong () p :is_eq q)"), Verdict::Invalid);
    assert_eq!(verdict("(define wrong () p :type Type)"), Verdict::Invalid);
}

#[test]
fn scopes_end() {
    let scope = "(assume-push a p) (step b :rule same :premises (a)) (step-pop c (=> p p) :rule scope :premises (b))";
    assert_eq!(verdict(scope), Verdict::Valid);
    for wrong in [
        &format!("{scope} (step d :rule same :premises (b))"),
        "(assume-push a p)",
        "(assume-push a p) (step-pop b :rule same :premises (a))",
        "(assume-push a p) (step b :rule scope :premises (a))",
        "(assume a p) (step-pop b :rule scope :premises (a))",
        "(assume-push a p) (pop) (step b :rule same :premises (a))",
        "(push) (assume a p) (pop) (step b :rule same :premises (a))",
        "(assume a p) (reset) (step b :rule same :premises (a))",
    ] {
        assert_eq!(verdict(wrong), Verdict::Invalid, "{wrong}");
    }
}

#[test]
fn a_sorry_rule_makes_a_hole() {
    assert_eq!(verdict("(step a q :rule any)"), Verdict::Incomplete);
    assert_eq!(verdict("(step a :rule any)"), Verdict::Invalid);
}

#[test]
fn forms_of_a_rule_are_tried_in_order() {
    let form = "(declare-rule same ((A Bool)) :premises (A) :conclusion (or A A) :alternative) (assume a p)";
    assert_eq!(verdict(&format!("{form} (step b p :rule same :premises (a))")), Verdict::Valid);
    assert_eq!(verdict(&format!("{form} (step b (or p p) :rule same :premises (a))")), Verdict::Valid);
    assert_eq!(verdict(&format!("{form} (step b q :rule same :premises (a))")), Verdict::Invalid);
}

#[test]
fn malformed_declarations_are_refused() {
    for wrong in [
        "(declare-rule same ((A Bool)) :args (A) :conclusion A)",
        "(declare-rule free ((A Bool) (B Bool)) :args (A) :conclusion B)",
        "(declare-rule late ((A Bool)) :args (A) :conclusion A :requires ((A p)))",
        "(program $f ((A Bool)) :signature (Bool) Bool ((($f (eo::not A)) A)))",
        "(program $f () :signature (Bool) Bool) (program $f () :signature (Type) Bool ((($f Bool) p)))",
        "(declare-const c p)",
        "(declare-sort S 4294967296)",
        "(define d ((T Type :implicit) (x T)) T)",
        "(define d () eo::add)",
        "(define d () 1/0)",
        "(define d () ())",
    ] {
        assert_eq!(verdict(wrong), Verdict::Invalid, "{wrong}");
    }
}

#[test]
fn an_include_cycle_ends_and_a_broken_include_decides_nothing() {
    let folder = Folder::with(&[
        ("a.eo", "(include \"sub/b.eo\") (assume a b)"),
        ("sub/b.eo", "(include \"../a.eo\") (include \"./b.eo\") (declare-const b Bool)"),
        ("c.eo", "(include \"broken.eo\")"),
        ("broken.eo", "\n(declare-const b Boole)"),
    ]);
    assert_eq!(folder.kanon("check a.eo").code, 0);
    for words in ["check c.eo", "check --signature broken.eo a.eo"] {
        let run = folder.kanon(words);
        assert_eq!((run.code, run.stdout.as_str()), (2, ""));
        assert!(run.stderr.contains("broken.eo:2:18"), "{}", run.stderr);
    }
}

#[test]
fn a_file_loaded_on_demand_does_not_see_the_names_of_the_proof() {
    let folder = Folder::with(&[
        ("main.eo", "(declare-const top Bool) (include \"late.eo\" :on-demand) (include \"broken.eo\" :on-demand)"),
        ("late.eo", "(declare-rule top_holds () :conclusion top)"),
        ("broken.eo", "(declare-rule other"),
        ("right.cpc", "(step a top :rule top_holds)"),
        ("wrong.cpc", "(define top () false) (step a false :rule top_holds)"),
    ]);
    assert_eq!(folder.kanon("check --fragment --signature main.eo right.cpc").code, 0);
    assert_eq!(folder.kanon("check --fragment --signature main.eo wrong.cpc").code, 1);
}

#[test]
fn a_reference_limits_the_assumptions() {
    let folder = Folder::with(&[
        ("x.smt2", "(declare-fun a () Bool) (declare-const b Bool) (assert a) (push 2) (assert b) (pop 1)"),
        ("right.eo", "(reference \"x.smt2\") (assume h a)"),
        ("popped.eo", "(reference \"x.smt2\") (assume h b)"),
        ("hidden.eo", "(reference \"x.smt2\") (include \"right.eo\") (assume g false)"),
    ]);
    assert_eq!(["right", "popped"].map(|name| folder.kanon(&format!("check {name}.eo")).code), [0, 1]);
    assert_ne!(folder.kanon("check hidden.eo").code, 0);
}

#[test]
fn the_old_dialect_swaps_the_arguments_of_minclude() {
    let text = format!("{RULES} (define d () (eo::list_minclude or (or p) (or p q)) :is_eq true)");
    let folder = Folder::with(&[("x.eo", &text)]);
    assert_eq!(folder.kanon("check x.eo").code, 1);
    assert_eq!(folder.kanon("check --dialect ethos-0.2.2 x.eo").code, 0);
    assert_eq!(
        kanon("check --dialect ethos-0.2.2 examples/schedule.cpc").code,
        2,
        "it would make the bundled rules unsound"
    );
}

#[test]
fn a_proof_reads_literals_and_let_as_its_options_say() {
    let proof =
        "(assume a (let ((x 0.5)) (= x 1/2))) (assume b (= #xa #b1010)) (step c (= 1/2 1/2) :rule refl :args (0.5))";
    let check = |options: &str| check("x.cpc", &format!("{options} {proof} (assume d false)"), None);
    assert_eq!(check("").verdict, Verdict::Valid);
    for option in ["normalize-dec", "normalize-hex", "parse-let"] {
        assert_eq!(check(&format!("(set-option :{option} false)")).verdict, Verdict::Invalid, "{option}");
    }
    assert_eq!(check("(set-option :require-proof-of-false true)").error.unwrap().kind(), ErrorKind::Rejected);
}

const LISTS: &str = "
    (declare-const Int Type) (declare-consts <numeral> Int) (declare-const U Type)
    (declare-const a U) (declare-const b U) (declare-const none U) (declare-const all (-> U U U) :right-assoc-nil none)";

/// A program does not evaluate the branches of a condition that fails, so nothing tells such elements apart.
#[test]
fn elements_that_were_not_evaluated_are_not_compared() {
    let guards = ["(eo::requires c true #)", "(eo::ite (eo::ite c true none) # #)"];
    let operators = ["list_meq", "list_minclude", "list_diff", "list_inter"]
        .map(|name| format!("(eo::{name} all (all X) (all Y))"));
    let others = ["list_find", "list_erase", "list_erase_all"].map(|name| format!("(eo::{name} all (all X) Y)"));
    for call in
        operators.iter().chain(&others).map(String::as_str).chain(["(eo::list_len all (eo::list_setof all (all X Y)))"])
    {
        for guard in guards {
            let call = call.replace('X', &guard.replace('#', "x")).replace('Y', &guard.replace('#', "y"));
            let text = format!(
                "{LISTS} (program $f ((c Bool) (x U) (y U)) :signature (Bool U U) Bool ((($f c x y) (eo::is_ok {call}))))
                 (define evaluated () ($f true a b) :is_eq true) (define skipped () ($f false a b) :is_eq false)"
            );
            assert_eq!(check("x.eo", &text, None).error, None, "{call}");
        }
    }
}

#[test]
fn one_term_is_indexed_as_a_list_of_each_operator() {
    let text = format!(
        "{LISTS} (define long () (eo::list_repeat all a 99)) (declare-const more (-> U U U) :right-assoc-nil long)
         (define far () (eo::list_nth all long 80) :is_eq a)
         (define empty () (eo::is_ok (eo::list_nth more long 0)) :is_eq false)"
    );
    assert_eq!(check("x.eo", &text, None).error, None);
}
