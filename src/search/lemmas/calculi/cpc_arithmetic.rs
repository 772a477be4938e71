//! The axioms of linear arithmetic in CPC. Each function has the negations of the axiom's first literals as lines.

use super::Session;
use crate::search::lemmas::linear::Forms;
use crate::search::lemmas::words::sort_of;
use crate::search::lemmas::{Attempt, Unproved};
use crate::trusted::holes::{Line, Literal};
use crate::trusted::kernel::{Number, Term};

/// Whether the line is a negation, and its relation and sides.
fn comparison(session: &Session<'_, '_>, line: Line) -> Attempt<(bool, Term, Term, Term)> {
    let formula = session.steps.formula(line);
    let atom = session.negated(formula).unwrap_or(formula);
    let (relation, a, b) = (session.words.relation(&session.steps.kernel().terms, atom))
        .ok_or_else(|| Unproved::undecided("a rule of arithmetic concludes no comparison"))?;
    Ok((atom != formula, relation, a, b))
}

/// A comparison or its negation, said with `>=`.
fn as_lower_bound(session: &mut Session<'_, '_>, line: Line) -> Attempt<Line> {
    let ((negated, relation, a, b), words) = (comparison(session, line)?, session.words);
    let rule = match relation {
        _ if relation == words.at_most => "arith-elim-leq",
        _ if relation == words.less => "arith-elim-lt",
        _ if relation == words.greater => "arith-elim-gt",
        _ => return Ok(line),
    };
    let steps = &mut *session.steps;
    let mut equation = steps.derive(rule, &[], &[a, b])?;
    if negated {
        equation = steps.derive("cong", &[equation], &[steps.formula(line)])?;
    }
    let line = steps.derive("eq_resolve", &[line, equation], &[])?;
    if negated && relation != words.at_most { steps.derive("not_not_elim", &[line], &[]) } else { Ok(line) }
}

/// A comparison, its negation or an equation, said with `<`, `<=` or `=` and no negation.
fn as_upper_bound(session: &mut Session<'_, '_>, line: Line) -> Attempt<Line> {
    let (negated, relation, ..) = comparison(session, line)?;
    if !negated && relation != session.words.greater && relation != session.words.at_least {
        return Ok(line);
    }
    let line = as_lower_bound(session, line)?;
    let equation = match comparison(session, line)? {
        (true, _, a, b) => session.steps.derive("arith-elim-lt", &[], &[a, b])?,
        (false, _, a, b) => session.steps.derive("arith-elim-leq", &[], &[b, a])?,
    };
    let reversed = session.steps.derive("symm", &[equation], &[])?;
    session.steps.derive("eq_resolve", &[line, reversed], &[])
}

pub(super) fn antisymmetry(session: &mut Session<'_, '_>, given: &[Line]) -> Attempt<Line> {
    let at_least = as_lower_bound(session, given[1])?;
    session.steps.derive("arith_trichotomy", &[given[0], at_least], &[])
}

pub(super) fn tighten(session: &mut Session<'_, '_>, given: &[Line]) -> Attempt<Line> {
    let below = as_upper_bound(session, given[0])?;
    session.steps.derive("int_tight_ub", &[below], &[])
}

/// `(* factor (- a b))`, of this sort.
fn multiple(session: &mut Session<'_, '_>, sort: Term, factor: &Number, a: Term, b: Term) -> Attempt<Term> {
    let (words, factor) = (session.words, session.number(sort, factor));
    let kernel = session.steps.kernel_mut();
    let mut difference = kernel.terms.apply2(words.minus, a, b);
    if sort_of(kernel, difference)? != sort {
        difference = kernel.terms.apply(words.to_real, difference);
    }
    Ok(kernel.application(words.times, &[factor, difference])?)
}

/// The line's relation between `side` and zero, where `side` is a multiple of the difference of the line's sides.
fn restate(session: &mut Session<'_, '_>, line: Line, sort: Term, factor: &Number, side: Term) -> Attempt<Line> {
    let (_, relation, a, b) = comparison(session, line)?;
    let zero = session.number(sort, &Number::ZERO);
    let equivalent = proportional(session, relation, sort, [(factor, a, b), (&Number::ONE, side, zero)])?;
    session.steps.derive("eq_resolve", &[line, equivalent], &[])
}

/// That two comparisons by one relation are equivalent. Each comes with a factor and its two sides, and the two
/// multiples of the differences are the same polynomial of this sort.
pub(super) fn proportional(
    session: &mut Session<'_, '_>,
    relation: Term,
    sort: Term,
    [(m, a, b), (n, c, d)]: [(&Number, Term, Term); 2],
) -> Attempt<Line> {
    let left = multiple(session, sort, m, a, b)?;
    let right = multiple(session, sort, n, c, d)?;
    let same = session.equation(left, right);
    let same = session.steps.derive("arith_poly_norm", &[], &[same])?;
    let [first, second] = [(a, b), (c, d)].map(|(x, y)| session.terms().apply2(relation, x, y));
    let equivalent = session.equation(first, second);
    session.steps.derive("arith_poly_norm_rel", &[same], &[equivalent])
}

/// `false`, from bounds whose weighted sum is a false statement about constants.
pub(super) fn farkas(session: &mut Session<'_, '_>, sum: &[(Literal, Number)], given: &[Line]) -> Attempt<Line> {
    let (words, mut bounds) = (session.words, Vec::new());
    let mut sort = words.int;
    for &line in given {
        let side = comparison(session, line)?.2;
        sort = if sort_of(session.steps.kernel_mut(), side)? == words.int { sort } else { words.real };
    }
    for (&line, (_, factor)) in given.iter().zip(sum) {
        let line = as_upper_bound(session, line)?;
        let (_, _, a, b) = comparison(session, line)?;
        let as_it_is = *factor == Number::ONE && sort_of(session.steps.kernel_mut(), a)? == sort;
        let scaled = multiple(session, sort, factor, a, b)?;
        bounds.push(if as_it_is { line } else { restate(session, line, sort, factor, scaled)? });
    }
    let total = if let [only] = bounds[..] { only } else { session.steps.derive("arith_sum_ub", &bounds, &[])? };
    let (_, _, a, b) = comparison(session, total)?;
    let difference = session.terms().apply2(words.minus, a, b);
    let constant = Forms::default().of(session.steps.kernel_mut(), words, difference)?.constant.clone();
    let constant = session.number(sort, &constant);
    let absurd = restate(session, total, sort, &Number::ONE, constant)?;
    let value = session.steps.derive("evaluate", &[], &[session.steps.formula(absurd)])?;
    session.steps.derive("eq_resolve", &[absurd, value], &[])
}
