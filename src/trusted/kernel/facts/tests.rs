//! The guards that no front end should ever reach.

use super::super::{Arguments, Premises, Rule};
use super::*;

/// A kernel with the formula `p`, and two rules that give their premise back. The second is a hole.
fn kernel() -> (Kernel, Term, [RuleId; 2]) {
    let mut kernel = Kernel::new();
    let p = kernel.declare("p", Term::BOOL);
    let formula = kernel.parameter("F", Term::BOOL);
    let rules = [false, true].map(|sorry| {
        let rule = Rule {
            name: "same".into(),
            context: None,
            assumption: None,
            premises: Premises::Each(vec![formula]),
            arguments: Arguments::Each(Vec::new()),
            stated: None,
            conclusion: formula,
            sorry,
            is_fallback: false,
        };
        kernel.declare_rule(rule, None).0
    });
    (kernel, p, rules)
}

fn step(premises: &[Fact]) -> Step<'_> {
    let conclusion = Some(premises.first().map_or(Term::FALSE, |premise| premise.formula));
    Step { premises, arguments: &[], conclusion, context: Term::NIL, discharge: Discharge::Nothing }
}

#[test]
fn a_fact_ends_with_its_scope_even_if_another_opens() {
    let (mut kernel, p, [same, _]) = kernel();
    assert!(matches!(kernel.suppose(p), Err(Rejection::NoScope)));
    kernel.open_scope();
    let fact = kernel.suppose(p).unwrap();
    assert!(kernel.apply(same, step(&[fact])).is_ok());
    kernel.close_scope();
    kernel.open_scope();
    assert!(matches!(kernel.apply(same, step(&[fact])), Err(Rejection::OutOfScope(0))));
    assert!(matches!(kernel.apply_outright(same, step(&[fact])), Err(Rejection::OutOfScope(0))));
    assert!(matches!(kernel.take_as_hole(step(&[fact])), Err(Rejection::OutOfScope(0))));
    assert!(matches!(kernel.take_vouched(step(&[fact]), Voucher(0)), Err(Rejection::OutOfScope(0))));
    assert!(matches!(kernel.only_literal(p, fact), Err(Rejection::OutOfScope(0))));
}

#[test]
fn a_young_fact_ends_with_the_sweep_that_is_not_given_it() {
    let (mut kernel, p, [same, _]) = kernel();
    let ty = kernel.terms.arrows(&[Term::BOOL], Term::BOOL);
    let not = kernel.declare("not", ty);
    let [dropped, kept] = [p, Term::TRUE].map(|atom| {
        let formula = kernel.terms.apply(not, atom);
        kernel.assert(formula).unwrap()
    });
    let mut kept = [kept];
    kernel.sweep(&mut kept, &mut []);
    assert_eq!(kept[0].formula, dropped.formula, "the survivor has moved to the other's index");
    assert!(kernel.apply(same, step(&kept)).is_ok());
    assert!(matches!(kernel.apply(same, step(&[dropped])), Err(Rejection::OutOfScope(0))));
}

#[test]
fn a_certificate_needs_false_outside_every_scope_and_nothing_unchecked() {
    let (mut kernel, ..) = kernel();
    assert!(kernel.certify(false).is_none() && kernel.certify(true).is_some());
    kernel.open_scope();
    kernel.suppose(Term::FALSE).unwrap();
    assert!(kernel.certify(true).is_none());
    kernel.close_scope();
    assert!(kernel.certify(false).is_none());
    kernel.assert(Term::FALSE).unwrap();
    assert!(kernel.certify(false).is_some());
    kernel.take_unchecked(step(&[])).unwrap();
    assert!(kernel.certify(false).is_none() && kernel.certify(true).is_none());
}

#[test]
fn holes_are_counted_and_never_vouched_for() {
    let (mut kernel, p, [same, sorry]) = kernel();
    let premise = [kernel.assert(p).unwrap()];
    let start = kernel.tally(&step(&premise));
    assert!(kernel.vouch(start).is_none());
    assert!(matches!(kernel.apply_outright(sorry, step(&premise)), Err(Rejection::Sorry)));
    kernel.apply(same, step(&premise)).unwrap();
    assert!(kernel.vouch(start).is_some());
    let mut other = kernel.clone();
    other.take_unchecked(step(&premise)).unwrap();
    assert!(other.vouch(start).is_none());
    kernel.apply(sorry, step(&premise)).unwrap();
    assert!(kernel.vouch(start).is_none());
    kernel.take_as_hole(step(&[])).unwrap();
    assert_eq!(kernel.open_holes().collect::<Vec<_>>(), [0, 1]);
}

#[test]
fn a_voucher_is_for_one_step_whatever_the_indices_of_its_terms() {
    let (mut main, p, [same, _]) = kernel();
    let ty = main.terms.arrows(&[Term::BOOL], Term::BOOL);
    let not = main.declare("not", ty);
    main.prepare_copies();
    let mut worker = main.clone();
    let negations = |kernel: &mut Kernel, atoms: [Term; 2]| {
        atoms.map(|atom| {
            let formula = kernel.terms.apply(not, atom);
            kernel.assert(formula).unwrap()
        })
    };
    let [not_p, not_true] = negations(&mut main, [p, Term::TRUE]);
    let [_, checked] = negations(&mut worker, [Term::TRUE, p]);
    assert_eq!(checked.formula, not_true.formula, "one index has two terms");
    let before = worker.tally(&step(&[checked]));
    worker.apply(same, step(&[checked])).unwrap();
    let mut is_taken = |step: Step<'_>| main.take_vouched(step, worker.vouch(before).unwrap()).unwrap().is_some();
    let premise = [not_p];
    let right = step(&premise);
    assert!(is_taken(right));
    assert!(!is_taken(step(&[not_true])));
    assert!(!is_taken(Step { conclusion: Some(Term::FALSE), ..right }));
    assert!(!is_taken(Step { premises: &[], ..right }));
    assert!(!is_taken(Step { premises: &[not_true], ..right }));
    assert!(!is_taken(Step { context: p, ..right }));
    assert!(!is_taken(Step { discharge: Discharge::All, ..right }));
}
