//! Z3's proof terms.

use kanon::{Format, Report, Verdict};

use crate::support::{Folder, check, kanon, project_file};

const SYMBOLS: &str = "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-const c U)
    (declare-fun f (U) U) (declare-fun P (U) Bool) (declare-fun R (U U) Bool)
    (declare-const p Bool) (declare-const q Bool) (declare-const x Real) (declare-const y Real) (declare-const s String)";

fn report(assertions: &str, declarations: &str, proof: &str) -> Report {
    check(
        "out",
        &format!("unsat\n((set-logic ALL)\n{declarations}\n(proof\n{proof}))"),
        Some(&format!("{SYMBOLS} {assertions}")),
    )
}

/// The verdict on a refutation that has this step, whose premises and whose denied conclusion are asserted.
fn step(rule: &str, premises: &[&str], conclusion: &str) -> Report {
    let denial = format!("(not {conclusion})");
    let assertions: String = premises.iter().chain([&denial.as_str()]).map(|own| format!("(assert {own})")).collect();
    let cited: String = premises.iter().map(|own| format!("(asserted {own}) ")).collect();
    let proof = format!("(let ((@x1 ({rule} {cited}{conclusion}))) (unit-resolution @x1 (asserted {denial}) false))");
    report(&assertions, "", &proof)
}

#[test]
fn each_step_holds_and_its_nearest_wrong_one_is_named() {
    let universal = "(not (forall ((u U)) (R u u)))";
    let (instance, no_instance) = (format!("(or {universal} (R a a))"), format!("(or {universal} (R a b))"));
    for (rule, premises, right, wrong) in [
        ("mp", &["p", "(= p q)"][..], "q", "(P a)"),
        ("mp", &["p", "(=> p q)"], "q", "(P a)"),
        ("refl", &[], "(= a a)", "(= a b)"),
        ("symm", &["(= a b)"], "(= b a)", "(= b c)"),
        ("trans", &["(= a b)", "(= b c)"], "(= a c)", "(= a (f c))"),
        ("trans*", &["(= c b)", "(= a b)", "(= (f a) c)"], "(= a (f a))", "(P a)"),
        ("monotonicity", &["(= a b)"], "(= (R a c) (R b c))", "(= (R a c) (R b b))"),
        ("and-elim", &["(and p (P a))"], "(P a)", "q"),
        ("not-or-elim", &["(not (or p (not q)))"], "q", "p"),
        ("iff-true", &["p"], "(= p true)", "(= p false)"),
        ("iff-false", &["(not p)"], "(= p false)", "(= q false)"),
        ("unit-resolution", &["(or p (not q) (P a))", "q", "(not p)"], "(P a)", "(P b)"),
        ("def-axiom", &[], "(or (or (not p) q) p)", "(or (or (not p) q) q)"),
        ("nnf-neg", &[], "(= (not (and p q)) (or (not p) (not q)))", "(= (not (and p q)) (or (not p) q))"),
        ("(_ quant-inst a)", &[], &instance, &no_instance),
        ("rewrite", &[], "(= (< x y) (not (<= y x)))", "(= (< x y) (not (< y x)))"),
        ("commutativity", &[], "(= (= a b) (= b a))", "(= (R a b) (R b a))"),
        ("(_ th-lemma arith farkas 2 1 1)", &["(> x 0.0)", "(> y (* 2.0 x))"], "(not (<= y 0.0))", "(not (<= y 1.0))"),
        ("(_ th-lemma arith farkas 7 7 7)", &["(> x 0.0)", "(> y (* 2.0 x))"], "(> y x)", "(> y (* 3.0 x))"),
    ] {
        let accepted = step(rule, premises, right);
        assert_eq!((accepted.verdict, accepted.format), (Verdict::Valid, Some(Format::Z3)), "{rule}: {accepted:?}");
        let refused = step(rule, premises, wrong);
        assert_eq!(refused.verdict, Verdict::Invalid, "{rule}");
        assert_eq!(refused.error.unwrap().step(), Some("@x1"), "{rule}");
    }
}

#[test]
fn binders_are_moved_and_removed_only_where_that_is_right() {
    for (rule, right, wrong) in [
        ("der", "(= (forall ((u U)) (or (not (= u a)) (P u))) (P a))", "(= (forall ((u U)) (or (= u a) (P u))) (P a))"),
        ("elim-unused", "(= (exists ((u U)) p) p)", "(= (exists ((u U)) (P u)) (P a))"),
        (
            "pull-quant",
            "(= (or p (forall ((u U)) (P u))) (forall ((u U)) (or p (P u))))",
            "(= (forall ((u U)) (exists ((v U)) (R u v))) (exists ((v U)) (forall ((u U)) (R u v))))",
        ),
    ] {
        assert_eq!(step(rule, &[], right).verdict, Verdict::Valid, "{rule}");
        let open = step(rule, &[], wrong);
        assert_eq!((open.verdict, open.holes[0].rule.as_str()), (Verdict::Incomplete, rule));
    }
}

#[test]
fn a_hypothesis_ends_with_its_lemma_and_binds_no_variable() {
    let assertions = "(assert (or p q)) (assert (not q)) (assert (not p))";
    let refuted = "(unit-resolution (asserted (or p q)) (hypothesis (not p)) (asserted (not q)) false)";
    let verdict = |proof: &str| report(assertions, "", proof).verdict;
    assert_eq!(verdict(&format!("(unit-resolution (lemma {refuted} p) (asserted (not p)) false)")), Verdict::Valid);
    assert_eq!(verdict(&format!("(unit-resolution (lemma {refuted} q) (asserted (not q)) false)")), Verdict::Invalid);
    assert_eq!(verdict(refuted), Verdict::Invalid);
    let general = "(lambda ((u U)) (let ((@h (hypothesis (P u))))
        (lemma (unit-resolution (hypothesis (not (= (forall ((v U)) (P v)) true)))
            (quant-intro (iff-true @h (= (P u) true)) (= (forall ((u U)) (P u)) (forall ((u U)) true))) false) false)))";
    assert_ne!(report("", "", &format!("(proof-bind {general})")).verdict, Verdict::Valid);
}

#[test]
fn a_skolem_stands_for_one_witness_of_all_that_it_depends_on() {
    let both = |first: &str, second: &str| {
        let witness = |body: &str, name: &str| {
            let formula = format!("(exists ((u U)) {body})");
            let instance = body.replace(" u", &format!(" {name}"));
            format!("(mp~ (asserted {formula}) (sk (~ {formula} {instance})) {instance})")
        };
        let proof = format!("(unit-resolution {} {} false)", witness("(P u)", first), witness("(not (P u))", second));
        report(
            "(assert (exists ((u U)) (P u))) (assert (exists ((u U)) (not (P u))))",
            "(declare-fun k!0 () U)",
            &proof,
        )
    };
    assert_eq!(both("k!0", "k!0").verdict, Verdict::Invalid);
    assert_eq!(both("a", "a").verdict, Verdict::Invalid);

    // Everything differs from something, and nothing from itself.
    let each = |declaration: &str, witness: &str, at: &str, of_that: &str, more: &str| {
        let (before, after) = ("(exists ((v U)) (not (= u v)))", format!("(not (= u {witness}))"));
        let all = |body: &str| format!("(forall ((u U)) {body})");
        let proof = format!(
            "(unit-resolution ((_ quant-inst {at}) (or (not {1}) (not (= {at} {of_that}))))
               (mp~ (asserted {0}) (nnf-pos (proof-bind (lambda ((u U)) (sk (~ {before} {after})))) (~ {0} {1})) {1})
               {more} false)",
            all(before),
            all(&after)
        );
        report(&format!("(assert {})", all(before)), declaration, &proof).verdict
    };
    assert_eq!(each("(declare-fun k!0 () U)", "k!0", "k!0", "k!0", "(refl (= k!0 k!0))"), Verdict::Invalid);
    assert_eq!(each("(declare-fun k!0 (U) U)", "(k!0 u)", "a", "(k!0 a)", "(refl (= a (k!0 a)))"), Verdict::Invalid);
}

#[test]
fn a_name_is_defined_once_and_not_by_itself() {
    let declared = "(declare-fun k!0 () Bool) (declare-fun k!1 () Bool)";
    let named = |name: &str, term: &str| format!("(apply-def (intro-def (= {term} {name})) (~ {term} {name}))");
    let through = |term: &str| format!("(mp~ (asserted {term}) {} k!0)", named("k!0", term));
    let denied =
        format!("(mp (asserted (not p)) (monotonicity {} (= (not p) (not k!0))) (not k!0))", named("k!0", "p"));
    let verdict = |assertions: &str, proof: String| report(assertions, declared, &proof).verdict;
    assert_eq!(
        verdict("(assert p) (assert (not p))", format!("(unit-resolution {} {denied} false)", through("p"))),
        Verdict::Valid
    );
    assert_eq!(
        verdict("(assert q) (assert (not p))", format!("(unit-resolution {} {denied} false)", through("q"))),
        Verdict::Invalid
    );
    assert_eq!(verdict("", format!("((_ th-lemma) {} false)", named("k!0", "(not k!0)"))), Verdict::Invalid);
    assert_eq!(
        verdict("", format!("((_ th-lemma) {} {} false)", named("k!0", "(not k!1)"), named("k!1", "k!0"))),
        Verdict::Invalid
    );
}

#[test]
fn what_is_asserted_is_an_assertion_as_z3_reads_and_prints_it() {
    for (assertion, printed, other) in [
        ("(define-fun g ((u U)) U (f (f u))) (assert (P (g a)))", "(P (f (f a)))", "(P (f a))"),
        ("(assert (=> p q (P a)))", "(=> (and p q) (P a))", "(=> p (P a))"),
        ("(assert (distinct a b c))", "(and (distinct a b c) true)", "(and (distinct a b) true)"),
        (
            "(assert (forall ((u U)) (xor p q (P u))))",
            "(forall ((v U)) (xor (xor p q) (P v)))",
            "(forall ((v U)) (xor p (P v)))",
        ),
        (
            "(assert (< (- 1) x (/ 1 3)))",
            "(and (< (to_real (- 1)) x) (< x (/ (to_real 1) (to_real 3))))",
            "(< (- 1.0) x)",
        ),
    ] {
        let proof = |formula: &str| {
            format!("(unit-resolution (asserted (or (not {formula}) false)) (asserted {formula}) false)")
        };
        let verdict = |formula: &str| {
            report(&format!("{assertion} (assert (or (not {formula}) false))"), "", &proof(formula)).verdict
        };
        assert_eq!([verdict(printed), verdict(other)], [Verdict::Valid, Verdict::Invalid], "{assertion}");
    }
}

#[test]
fn what_is_not_decided_is_a_hole_at_its_place() {
    let proof =
        "(let (($x1 (= (seq.first s) s)))\n(let ((@x2 ((_ seq.proof split) $x1)))\n  ((_ th-lemma seq) @x2 false)))";
    let open = report("", "", proof);
    let holes: Vec<_> =
        open.holes.iter().map(|hole| (hole.step.as_deref(), hole.rule.as_str(), hole.location.line)).collect();
    assert_eq!(
        (open.verdict, holes),
        (Verdict::Incomplete, vec![(Some("@x2"), "seq.proof", 6), (None, "th-lemma", 7)])
    );
}

#[test]
fn a_broken_text_is_invalid() {
    for proof in [
        "(asserted p)",
        "(mp p)",
        "(mp p p false)",
        "(asserted a)",
        "@x9",
        "(lemma false)",
        "(proof-bind p)",
        "p",
        "()",
    ] {
        assert_eq!(report("(assert p)", "", proof).verdict, Verdict::Invalid, "{proof}");
    }
}

#[test]
fn a_deep_proof_needs_no_stack() {
    let steps: String = (1..50_000).map(|i| format!("(let ((@x{i} (mp @x{} @r p)))", i - 1)).collect();
    let end = "(unit-resolution @x49999 (asserted (not p)) false)".to_owned() + &")".repeat(50_000);
    let proof = format!("(let ((@x0 (asserted p)) (@r (rewrite (= p p)))) {steps}{end}");
    assert_eq!(report("(assert p) (assert (not p))", "", &proof).verdict, Verdict::Valid);
}

#[test]
fn the_example_is_valid_and_its_elaboration_needs_no_oracle() {
    assert_eq!(kanon("check examples/z3/shifts.z3 examples/z3/shifts.smt2").code, 0);
    assert_eq!(kanon("check --no-oracle examples/z3/shifts.z3 examples/z3/shifts.smt2").code, 3);
    let [proof, problem] = ["z3", "smt2"].map(|extension| project_file(&format!("examples/z3/shifts.{extension}")));
    let folder =
        Folder::with(&[("a.z3", &proof), ("a.smt2", &problem), ("b.smt2", &problem.replace("(> by", "(>= by"))]);
    assert_eq!(folder.kanon("elaborate a.z3 a.smt2 -o out.cpc").code, 0);
    assert!(!folder.read("out.cpc").contains("linear_clause"));
    assert_eq!(folder.kanon("check --no-oracle out.cpc a.smt2").code, 0);
    assert_eq!(folder.kanon("check a.z3 b.smt2").code, 1);
}
