//! The laws in Alethe.

use super::Session;
use super::alethe::{Alethe, step};
use super::rewrites::{self, Rewriter};
use crate::search::lemmas::Attempt;
use crate::search::lemmas::law::Law;
use crate::search::lemmas::words::{operation, sort_of};
use crate::trusted::holes::{Line, Literal, symbol};
use crate::trusted::kernel::{Number, Term};

impl Rewriter for Alethe {
    /// The lines between the premises and the result are no clauses. In a proof's text they are all one step.
    fn rewrite(
        &self,
        session: &mut Session<'_, '_>,
        rule: &str,
        premises: &[Line],
        arguments: &[Term],
    ) -> Attempt<Line> {
        let literal = |&premise: &Line| session.steps.derive("unit_equation", &[premise], &[]);
        let equations: Vec<Line> = premises.iter().map(literal).collect::<Attempt<_>>()?;
        let inner = session.steps.derive(rule, &equations, arguments)?;
        let named = symbol(session.steps.builder().symbols, "$named_rule");
        step(session, "rare_rewrite", &[inner], &[named], &[Literal::yes(session.steps.formula(inner))])
    }

    fn evaluate(&self, session: &mut Session<'_, '_>, term: Term) -> Attempt<(Line, Term)> {
        let value = session.compute("evaluate", "$evaluate", &[term])?;
        let equation = session.equation(term, value);
        Ok((unit(session, "evaluate", equation)?, value))
    }

    fn turn(&self, session: &mut Session<'_, '_>, line: Line, a: Term, b: Term) -> Attempt<Line> {
        let turned = Literal::yes(session.equation(b, a));
        step(session, "symm", &[line], &[], &[turned])
    }
}

/// A step with no premises that concludes one formula.
fn unit(session: &mut Session<'_, '_>, rule: &'static str, formula: Term) -> Attempt<Line> {
    step(session, rule, &[], &[], &[Literal::yes(formula)])
}

pub(super) fn derive(session: &mut Session<'_, '_>, law: Law) -> Attempt<Vec<Line>> {
    match law {
        Law::Meaning(term) => meaning(session, term),
        Law::Value(term) => Ok(vec![rewrites::value(session, &Alethe, term)?]),
        Law::ConstantRead { array, index } => {
            let Some((_, element)) = session.terms().children(array) else { return Ok(Vec::new()) };
            let read = session.apply("select", &[array, index])?;
            let equation = session.equation(read, element);
            Ok(vec![unit(session, "arrays_const", equation)?])
        }
        _ => rewrites::datatype(session, &Alethe, law),
    }
}

fn meaning(session: &mut Session<'_, '_>, term: Term) -> Attempt<Vec<Line>> {
    let (name, operands) = operation(&session.steps.builder(), term);
    let line = match (name.as_str(), &operands[..]) {
        ("abs", &[number]) => {
            let is_integer = sort_of(session.steps.kernel_mut(), number)? == session.words.int;
            Alethe.rewrite(session, if is_integer { "abs-elim-int" } else { "abs-elim-real" }, &[], &operands)?
        }
        ("is_int", [_]) => Alethe.rewrite(session, "is_int-elim", &[], &operands)?,
        ("to_int", &[real]) => bounds(session, "to_int_intro", "$floor_bounds", &[real, term])?,
        ("int.log2", &[integer]) => bounds(session, "log2_intro", "$logarithm_bounds", &[integer, term])?,
        ("div", &[dividend, divisor]) => bounds(session, "div_intro", "$quotient_bounds", &[dividend, divisor, term])?,
        ("mod", &[dividend, divisor]) => remainder(session, term, dividend, divisor)?,
        ("/", &[dividend, divisor]) => ratio(session, term, [dividend, divisor])?,
        ("div_total" | "mod_total", &[_, divisor]) => {
            let (nonzero, _) = rewrites::is_zero(session, &Alethe, divisor)?;
            let rule = if name == "div_total" { "arith-int-div-total" } else { "arith-int-mod-total" };
            Alethe.rewrite(session, rule, &[nonzero], &operands)?
        }
        ("repeat", &[times, vector]) => {
            let equation = rewrites::repetition(session, term, times, vector)?;
            unit(session, "bv_repeat_elim", equation)?
        }
        _ => return rewrites::meaning(session, &Alethe, term),
    };
    Ok(vec![line])
}

/// The step of a rule that concludes what the program gives.
fn bounds(session: &mut Session<'_, '_>, rule: &'static str, program: &str, arguments: &[Term]) -> Attempt<Line> {
    let formula = session.compute(rule, program, arguments)?;
    unit(session, rule, formula)
}

fn remainder(session: &mut Session<'_, '_>, term: Term, dividend: Term, divisor: Term) -> Attempt<Line> {
    if session.terms().as_integer(divisor).is_some_and(|numeral| !numeral.is_zero()) {
        return Alethe.rewrite(session, "mod-elim", &[], &[dividend, divisor]);
    }
    let quotient = session.apply("div", &[dividend, divisor])?;
    let multiple = session.apply("*", &[divisor, quotient])?;
    let minus = session.words.minus;
    let rest = session.terms().apply2(minus, dividend, multiple);
    let zero = session.index(0);
    let cases = [session.equation(divisor, zero), session.equation(term, rest)];
    step(session, "mod_intro", &[], &[], &cases.map(Literal::yes))
}

fn ratio(session: &mut Session<'_, '_>, term: Term, mut operands: [Term; 2]) -> Attempt<Line> {
    for operand in &mut operands {
        if sort_of(session.steps.kernel_mut(), *operand)? == session.words.int {
            *operand = session.apply("to_real", &[*operand])?;
        }
    }
    let [dividend, divisor] = operands;
    let zero = session.number(session.words.real, &Number::ZERO);
    let vanishes = session.equation(divisor, zero);
    let product = session.apply("*", &[divisor, term])?;
    let sides = [session.formula(Literal::no(vanishes)), session.equation(product, dividend)];
    let implication = session.apply("=>", &sides)?;
    unit(session, "div_intro", implication)
}
