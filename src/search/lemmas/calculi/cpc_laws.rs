//! The laws in CPC.

use super::Session;
use super::cpc::Cpc;
use super::rewrites::{self, Rewriter};
use crate::search::lemmas::law::Law;
use crate::search::lemmas::words::operation;
use crate::search::lemmas::{Attempt, Unproved};
use crate::trusted::holes::Line;
use crate::trusted::kernel::Term;

impl Rewriter for Cpc {
    fn rewrite(
        &self,
        session: &mut Session<'_, '_>,
        rule: &str,
        premises: &[Line],
        arguments: &[Term],
    ) -> Attempt<Line> {
        session.steps.derive(rule, premises, arguments)
    }

    fn evaluate(&self, session: &mut Session<'_, '_>, term: Term) -> Attempt<(Line, Term)> {
        let line = session.steps.derive("evaluate", &[], &[term])?;
        Ok((line, right_side(session, line)?))
    }

    fn turn(&self, session: &mut Session<'_, '_>, line: Line, _: Term, _: Term) -> Attempt<Line> {
        session.steps.derive("symm", &[line], &[])
    }
}

pub(super) fn right_side(session: &Session<'_, '_>, line: Line) -> Attempt<Term> {
    let sides = session.steps.kernel().terms.binary(session.words.equals, session.steps.formula(line));
    sides.map(|sides| sides.1).ok_or_else(|| Unproved::undecided("a rewrite rule concludes no equation"))
}

/// The step of a rule whose argument is the equation that it concludes.
pub(super) fn by_equation(session: &mut Session<'_, '_>, rule: &str, a: Term, b: Term) -> Attempt<Line> {
    let equation = session.equation(a, b);
    session.steps.derive(rule, &[], &[equation])
}

pub(super) fn derive(session: &mut Session<'_, '_>, law: Law) -> Attempt<Vec<Line>> {
    match law {
        Law::Meaning(term) => meaning(session, term),
        Law::Value(term) => Ok(vec![rewrites::value(session, &Cpc, term)?]),
        Law::ConstantRead { array, index } => {
            let Some((_, element)) = session.terms().children(array) else { return Ok(Vec::new()) };
            let read = session.apply("select", &[array, index])?;
            Ok(vec![by_equation(session, "arrays-select-const", read, element)?])
        }
        _ => rewrites::datatype(session, &Cpc, law),
    }
}

fn meaning(session: &mut Session<'_, '_>, term: Term) -> Attempt<Vec<Line>> {
    let (name, operands) = operation(&session.steps.builder(), term);
    let line = match (name.as_str(), &operands[..]) {
        // For such a divisor, signatures differ in what `arith_reduction` concludes.
        ("div" | "mod", &[_, divisor])
            if session.terms().as_integer(divisor).is_some_and(|numeral| !numeral.is_zero()) =>
        {
            let (nonzero, _) = rewrites::is_zero(session, &Cpc, divisor)?;
            let rule = if name == "div" { "arith-int-div-total" } else { "arith-int-mod-total" };
            session.steps.derive(rule, &[nonzero], &operands)?
        }
        ("abs" | "to_int" | "is_int" | "int.log2", [_])
        | ("/" | "div" | "mod" | "/_total" | "div_total" | "mod_total", [_, _]) => {
            session.steps.derive("arith_reduction", &[], &[term])?
        }
        ("repeat", &[times, vector]) => {
            let equation = rewrites::repetition(session, term, times, vector)?;
            session.steps.derive("bv-repeat-elim", &[], &[equation])?
        }
        ("bvumulo" | "bvsmulo", &[a, b]) => {
            let (rule, program) = match name.as_str() {
                "bvumulo" => ("bv-umulo-elim", "$bv_unsigned_overflow"),
                _ => ("bv-smulo-elim", "$bv_signed_overflow"),
            };
            let width = rewrites::width(session, a)?;
            let test = session.compute(rule, program, &[width, a, b])?;
            by_equation(session, rule, term, test)?
        }
        _ => return rewrites::meaning(session, &Cpc, term),
    };
    Ok(vec![line])
}
