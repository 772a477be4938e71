//! The laws in RESOLUTE. It has no circuits: a vector is explained by the integer that it stands for.

use super::Session;
use super::resolute::axiom;
use super::rewrites::width;
use crate::search::lemmas::law::Law;
use crate::search::lemmas::words::{operation, sort_of};
use crate::search::lemmas::{Attempt, optional};
use crate::trusted::holes::{Line, symbol};
use crate::trusted::kernel::Term;

pub(super) fn derive(session: &mut Session<'_, '_>, law: Law) -> Attempt<Vec<Line>> {
    let line = match law {
        Law::Meaning(term) => return meaning(session, term),
        Law::Value(term) => {
            let (name, operands) = operation(&session.steps.builder(), term);
            if name != "int.pow2" {
                return Ok(Vec::new());
            }
            axiom(session, "pow2const", &operands)?
        }
        Law::ConstantRead { array, index } => {
            let Some((_, element)) = session.terms().children(array) else { return Ok(Vec::new()) };
            axiom(session, "const", &[element, index])?
        }
        Law::Exhaustion(term) => axiom(session, "dt-exhaust", &[term])?,
        Law::Rebuilding { test, .. } => axiom(session, "dt-cons", &[test])?,
        Law::Test { test, .. } => {
            let constructor_and_term = session.terms().spine(test).1;
            axiom(session, "dt_test", &constructor_and_term)?
        }
        Law::Selection { selection, .. } => axiom(session, "dt-project", &[selection])?,
        Law::Acyclicity { whole, part } => {
            let equation = session.equation(whole, part);
            axiom(session, "dt-acyclic", &[whole, equation])?
        }
    };
    Ok(vec![line])
}

fn meaning(session: &mut Session<'_, '_>, term: Term) -> Attempt<Vec<Line>> {
    let (name, operands) = operation(&session.steps.builder(), term);
    let (rules, arguments): (&[&'static str], Vec<Term>) = match (name.as_str(), &operands[..]) {
        ("div", _) => (&["div-low", "div-high"], operands),
        ("mod", _) => (&["mod-def"], operands),
        ("/", _) => (&["/def"], operands),
        ("to_int", _) => (&["to_int-low", "to_int-high"], operands),
        ("int.log2", _) => (&["log2low", "log2high"], operands),
        ("abs" | "is_int" | "divisible" | "@flat" | "@named" | "bv2nat", _) => (&["expand"], vec![term]),
        ("@annotated", _) => (&["del!"], vec![term]),
        ("@match", _) => (&["dt-match"], vec![term]),
        ("distinct", &[list]) => return distinct(session, term, list),
        ("&", _) => return conjunction(session, term),
        ("sbv_to_int", &[vector]) => {
            let (inner, width_and_integer) = operation(&session.steps.builder(), vector);
            if inner == "int_to_bv" {
                return Ok(vec![axiom(session, "int2sbv2int", &width_and_integer)?]);
            }
            let unsigned = session.apply("ubv_to_int", &[vector])?;
            let arguments = [width(session, vector)?, unsigned];
            return Ok(vec![axiom(session, "int2sbv2int", &arguments)?, axiom(session, "ubv2int2bv", &[vector])?]);
        }
        _ => return vector(session, term, &name, &operands),
    };
    rules.iter().map(|rule| axiom(session, rule, &arguments)).collect()
}

/// What ties a vector, or a comparison of vectors, to integers. Any other term has no lines.
fn vector(session: &mut Session<'_, '_>, term: Term, name: &str, operands: &[Term]) -> Attempt<Vec<Line>> {
    let sort = sort_of(session.steps.kernel_mut(), term)?;
    if !session.words.is_bit_vector(session.terms(), sort) {
        return Ok(if name.starts_with("bv") { vec![axiom(session, "expand", &[term])?] } else { Vec::new() });
    } else if session.terms().value(term).is_some() {
        return Ok(vec![axiom(session, "bvliteral", &[term])?]);
    }
    let mut lines = Vec::new();
    match (name, operands) {
        ("int_to_bv", &[_, integer]) => {
            lines.push(axiom(session, "int2ubv2int", operands)?);
            // This is the vector that the last line below brings in.
            let unsigned = symbol(session.steps.builder().symbols, "ubv_to_int");
            if let Some(inner) = session.terms().unary(unsigned, integer)
                && sort_of(session.steps.kernel_mut(), inner)? == sort
            {
                return Ok(lines);
            }
        }
        ("" | "ite" | "select", _) => {}
        _ => {
            if let Some(definition) = optional(axiom(session, "expand", &[term]))? {
                return Ok(vec![definition]);
            }
        }
    }
    lines.push(axiom(session, "ubv2int2bv", &[term])?);
    Ok(lines)
}

/// That `distinct` holds unless two of its arguments are equal, and that it fails if they are.
fn distinct(session: &mut Session<'_, '_>, term: Term, list: Term) -> Attempt<Vec<Line>> {
    let count = session.terms().elements(Term::CONS, list).count();
    session.steps.kernel_mut().charge_terms(8 * (count as u64).pow(2))?;
    let mut lines = vec![axiom(session, "distinct+", &[term])?];
    for later in 1..count {
        for earlier in 0..later {
            let arguments = [session.index(earlier), session.index(later), term];
            lines.push(axiom(session, "distinct-", &arguments)?);
        }
    }
    Ok(lines)
}

/// That the bitwise conjunction of two integers is commutative, and lies between 0 and the first if that is natural.
fn conjunction(session: &mut Session<'_, '_>, term: Term) -> Attempt<Vec<Line>> {
    let and = session.terms().spine(term).0;
    let operands: Vec<Term> = session.terms().elements(and, term).collect();
    let [a, b] = operands[..] else { return Ok(Vec::new()) };
    let swapped = session.apply("&", &[b, a])?;
    let commutative = axiom(session, "&flat", &[term, swapped])?;
    Ok(vec![commutative, axiom(session, "&nonneg", &operands)?, axiom(session, "&bound", &operands)?])
}
