//! The laws that CPC and Alethe get from the rewrite rules that they share.

use super::Session;
use crate::search::lemmas::law::Law;
use crate::search::lemmas::words::{operation, sort_of};
use crate::search::lemmas::{Attempt, Unproved, optional};
use crate::trusted::holes::{Line, symbol};
use crate::trusted::kernel::Term;

/// How a format states equations.
pub(super) trait Rewriter {
    /// The equation that a rewrite rule gives.
    fn rewrite(
        &self,
        session: &mut Session<'_, '_>,
        rule: &str,
        premises: &[Line],
        arguments: &[Term],
    ) -> Attempt<Line>;

    /// That a term equals its value, and that value.
    fn evaluate(&self, session: &mut Session<'_, '_>, term: Term) -> Attempt<(Line, Term)>;

    /// That `b` equals `a`, from the line that `a` equals `b`.
    fn turn(&self, session: &mut Session<'_, '_>, line: Line, a: Term, b: Term) -> Attempt<Line>;
}

/// That a term with no uninterpreted symbol equals its value.
pub(super) fn value(session: &mut Session<'_, '_>, format: &dyn Rewriter, term: Term) -> Attempt<Line> {
    if operation(&session.steps.builder(), term).0 != "str.in_re" {
        return Ok(format.evaluate(session, term)?.0);
    }
    let [holds, fails] = [Term::TRUE, Term::FALSE].map(|value| session.equation(term, value));
    match optional(format.rewrite(session, "str-in-re-eval", &[], &[holds]))? {
        Some(line) => Ok(line),
        None => format.rewrite(session, "str-in-re-eval", &[], &[fails]),
    }
}

/// A law of datatypes. Any other has no lines here.
pub(super) fn datatype(session: &mut Session<'_, '_>, format: &dyn Rewriter, law: Law) -> Attempt<Vec<Line>> {
    let (rule, left, right) = match law {
        Law::Exhaustion(term) => {
            let kernel = session.steps.kernel_mut();
            let sort = sort_of(kernel, term)?;
            let [only] = kernel.constructors(kernel.terms.spine(sort).0)[..] else {
                return Ok(vec![session.steps.derive("dt_split", &[], &[term])?]);
            };
            ("dt-collapse-tester-singleton", session.apply("is", &[only, term])?, Term::TRUE)
        }
        Law::Rebuilding { test, term, rebuilt } => ("dt-inst", test, session.equation(term, rebuilt)),
        Law::Test { test, passes } => ("dt-collapse-tester", test, Term::from(passes)),
        Law::Selection { selection, field } => ("dt-collapse-selector", selection, field),
        Law::Acyclicity { whole, part } => ("dt-cycle", session.equation(part, whole), Term::FALSE),
        Law::Meaning(_) | Law::Value(_) | Law::ConstantRead { .. } => return Ok(Vec::new()),
    };
    let equation = session.equation(left, right);
    Ok(vec![format.rewrite(session, rule, &[], &[equation])?])
}

/// What `divisible` means, or an operator on vectors that has no circuit. Any other term has no lines here.
pub(super) fn meaning(session: &mut Session<'_, '_>, format: &dyn Rewriter, term: Term) -> Attempt<Vec<Line>> {
    let (name, operands) = operation(&session.steps.builder(), term);
    let line = match (name.as_str(), &operands[..]) {
        ("divisible", &[divisor, _]) => {
            let (nonzero, _) = is_zero(session, format, divisor)?;
            format.rewrite(session, "arith-divisible-elim", &[nonzero], &operands)?
        }
        ("ubv_to_int", &[vector]) => {
            let rule = "ubv-to-int-elim";
            let arguments = [vector, width(session, vector)?, session.index(0)];
            let sum = session.compute(rule, "$bv_place_values", &arguments)?;
            let equation = equation_with_list(session, term, "+", sum);
            format.rewrite(session, rule, &[], &[equation])?
        }
        ("int_to_bv", [_, _]) => {
            let rule = "int-to-bv-elim";
            let digits = session.compute(rule, "$bv_digit_terms", &operands)?;
            let equation = equation_with_list(session, term, "concat", digits);
            format.rewrite(session, rule, &[], &[equation])?
        }
        ("rotate_left" | "rotate_right", &[places, vector]) => {
            rotation(session, format, name == "rotate_left", places, vector)?
        }
        _ => return by_sizes(session, format, &name, &operands),
    };
    Ok(vec![line])
}

/// The width of a vector, as a numeral.
pub(super) fn width(session: &mut Session<'_, '_>, vector: Term) -> Attempt<Term> {
    let sort = sort_of(session.steps.kernel_mut(), vector)?;
    let width = session.steps.kernel().terms.unary(session.words.bit_vector, sort);
    width.ok_or_else(|| Unproved::undecided("an operator on vectors is applied to another term"))
}

/// That a term equals a list of this operator, or the element of such a list if it has only one.
fn equation_with_list(session: &mut Session<'_, '_>, term: Term, operator: &str, list: Term) -> Term {
    let operator = symbol(session.steps.builder().symbols, operator);
    let elements: Vec<Term> = session.terms().elements(operator, list).collect();
    session.equation(term, if let [only] = elements[..] { only } else { list })
}

/// That a repetition is the concatenation of its copies.
pub(super) fn repetition(session: &mut Session<'_, '_>, term: Term, times: Term, vector: Term) -> Attempt<Term> {
    let count = session.terms().as_integer(times).and_then(|count| count.to_u32());
    let count = count.ok_or_else(|| Unproved::undecided("a vector is repeated too often"))?;
    session.steps.kernel_mut().charge_terms(2 * u64::from(count))?;
    let copies = session.apply("concat", &vec![vector; count as usize])?;
    Ok(equation_with_list(session, term, "concat", copies))
}

/// That the equation of an integer with 0 has its value, and whether that is `true`.
pub(super) fn is_zero(session: &mut Session<'_, '_>, format: &dyn Rewriter, term: Term) -> Attempt<(Line, bool)> {
    let zero = session.index(0);
    let equation = session.equation(term, zero);
    let (line, value) = format.evaluate(session, equation)?;
    Ok((line, value == Term::TRUE))
}

/// For each term, the premise that its value equals it; and those values.
fn sizes(session: &mut Session<'_, '_>, format: &dyn Rewriter, terms: &[Term]) -> Attempt<(Vec<Line>, Vec<Term>)> {
    let size = |&term: &Term| {
        let (line, value) = format.evaluate(session, term)?;
        Ok((format.turn(session, line, term, value)?, value))
    };
    terms.iter().map(size).collect()
}

/// The width of a vector and the position of its highest bit, as the premises of rules write them.
fn width_and_top(session: &mut Session<'_, '_>, vector: Term) -> Attempt<(Term, Term)> {
    let width = session.apply("@bvsize", &[vector])?;
    let one = session.index(1);
    let minus = session.words.minus;
    Ok((width, session.terms().apply2(minus, width, one)))
}

/// The meaning of an operator whose rule takes its operands and then some sizes, with a premise for each size.
fn by_sizes(session: &mut Session<'_, '_>, format: &dyn Rewriter, name: &str, operands: &[Term]) -> Attempt<Vec<Line>> {
    let rule = match name {
        "bvsdiv" => "bv-sdiv-eliminate",
        "bvsrem" => "bv-srem-eliminate",
        "bvsmod" => "bv-smod-eliminate",
        "bvnego" => "bv-nego-eliminate",
        "bvuaddo" => "bv-uaddo-eliminate",
        "bvsaddo" => "bv-saddo-eliminate",
        "bvusubo" => "bv-usubo-eliminate",
        "bvssubo" => "bv-ssubo-eliminate",
        "bvsdivo" => "bv-sdivo-eliminate",
        "bvredor" => "bv-redor-eliminate",
        "bvredand" => "bv-redand-eliminate",
        "sbv_to_int" => "uf-sbv-to-int-elim",
        _ => return Ok(Vec::new()),
    };
    let (Some(&first), Some(&last)) = (operands.first(), operands.last()) else { return Ok(Vec::new()) };
    let (width, top) = width_and_top(session, first)?;
    let terms = match name {
        "bvuaddo" | "bvusubo" | "bvredor" | "bvredand" => vec![width],
        "bvsmod" => vec![width, top],
        "bvsdivo" => vec![session.apply("@bvsize", &[last])?, top],
        "sbv_to_int" => vec![top, session.apply("int.pow2", &[width])?],
        _ => vec![top],
    };
    let (mut premises, values) = sizes(session, format, &terms)?;
    if name == "bvsdivo" {
        premises.reverse();
    }
    Ok(vec![format.rewrite(session, rule, &premises, &[operands, &values].concat())?])
}

/// That a rotation is a concatenation of two slices, or changes nothing.
fn rotation(
    session: &mut Session<'_, '_>,
    format: &dyn Rewriter,
    is_left: bool,
    places: Term,
    vector: Term,
) -> Attempt<Line> {
    let (width, top) = width_and_top(session, vector)?;
    let turn = session.apply("mod", &[places, width])?;
    let (turns, is_full) = is_zero(session, format, turn)?;
    if is_full {
        let (premise, _) = format.evaluate(session, turn)?;
        let rule = if is_left { "bv-rotate-left-eliminate-2" } else { "bv-rotate-right-eliminate-2" };
        return format.rewrite(session, rule, &[premise], &[vector, places]);
    }
    let minus = session.words.minus;
    let one = session.index(1);
    let (rule, below, cut) = if is_left {
        let moved = session.apply("+", &[one, turn])?;
        let [below, cut] = [moved, turn].map(|count| session.terms().apply2(minus, width, count));
        ("bv-rotate-left-eliminate-1", below, cut)
    } else {
        ("bv-rotate-right-eliminate-1", session.terms().apply2(minus, turn, one), turn)
    };
    let (premises, values) = sizes(session, format, &[below, top, cut])?;
    format.rewrite(session, rule, &[vec![turns], premises].concat(), &[vec![vector, places], values].concat())
}
