//! Makes a step of a solver's model. Only the kernel and the evaluator can then say that the step is wrong.

use rustc_hash::FxHashMap;

use super::numerals::Numerals;
use super::symbolic::{Case, Category, Ground};
use crate::tools::soundness::generate::replace;
use crate::tools::soundness::instance::Instance;
use crate::tools::soundness::semantics::{Sort, World};
use crate::trusted::kernel::{Bindings, Number, Term, Value};
use crate::trusted::syntax::{Enclosure, Names, Reader, Sexp};

/// A value that a solver has printed. A vector is its number.
#[derive(Clone)]
pub(super) enum Printed {
    Truth(bool),
    Number(Number),
    Text(Vec<u32>),
}

/// The answer to `get-value` for these constants, in their order. What cannot be read is left out.
pub(super) fn read_model(answer: &str, constants: &[(Term, String)]) -> FxHashMap<Term, Printed> {
    let mut model = FxHashMap::default();
    for chunk in Reader::new(answer.as_bytes(), "model", &Names::default(), Enclosure::Kept).flatten() {
        for (pair, &(unknown, _)) in chunk.items().flat_map(|item| item.list().into_iter().flatten()).zip(constants) {
            model.extend(pair.exactly().and_then(|[_, value]| read_value(value, 4)).map(|value| (unknown, value)));
        }
    }
    model
}

fn read_value(at: Sexp<'_>, depth: u32) -> Option<Printed> {
    let number = |at: Sexp<'_>| {
        if let Printed::Number(number) = read_value(at, depth.checked_sub(1)?)? { Some(number) } else { None }
    };
    let items: Vec<Sexp<'_>> = at.list().into_iter().flatten().collect();
    Some(Printed::Number(match (at.head(), &items[..], at.source()) {
        (b"-", &[_, operand], _) => -&number(operand)?,
        (b"/", &[_, a, b], _) => &number(a)? * &number(b)?.reciprocal()?,
        ([.., b'.', b'n', b'e', b'w'], &[_, length, ref elements @ ..], _) => {
            let code = |&element: &Sexp<'_>| u32::try_from(number(element)?.to_i64()?).ok();
            let length = usize::try_from(number(length)?.to_i64()?).ok()?;
            return Some(Printed::Text(elements.iter().take(length).map(code).collect::<Option<_>>()?));
        }
        (b"_", &[_, digits, _], _) => Number::parse(digits.source().strip_prefix(b"bv")?, 10)?,
        (.., word @ (b"true" | b"false")) => return Some(Printed::Truth(word == b"true")),
        (.., [b'"', ..]) => return Some(Printed::Text(unescaped(&at.string()?))),
        (.., [b'#', b'b', digits @ ..]) => Number::parse(digits, 2)?,
        (.., [b'#', b'x', digits @ ..]) => Number::parse(digits, 16)?,
        (.., text) => {
            let places = text.iter().rev().position(|&byte| byte == b'.').unwrap_or(0);
            let digits: Vec<u8> = text.iter().copied().filter(|&byte| byte != b'.').collect();
            &Number::parse(&digits, 10)? * &Number::from(10).pow(u32::try_from(places).ok()?).reciprocal()?
        }
    }))
}

fn unescaped(mut text: &str) -> Vec<u32> {
    let mut codes = Vec::new();
    while let Some(first) = text.chars().next() {
        let escape = text.strip_prefix("\\u{").and_then(|rest| rest.split_once('}'));
        match escape.and_then(|(digits, rest)| Some((u32::from_str_radix(digits, 16).ok()?, rest))) {
            Some((code, rest)) => {
                codes.push(code);
                text = rest;
            }
            None => {
                codes.push(first.into());
                text = &text[first.len_utf8()..];
            }
        }
    }
    codes
}

/// The model's integers.
pub(super) fn integers(model: &FxHashMap<Term, Printed>) -> Numerals {
    let integer = |value: &Printed| if let Printed::Number(number) = value { number.to_i64() } else { None };
    Numerals(model.iter().filter_map(|(&unknown, value)| Some((unknown, integer(value)?))).collect())
}

/// The case's inputs with literals for the unknowns that have a value, and new constants for the others. An unknown sort
/// is `any_sort`.
pub(super) fn instance(
    world: &mut World,
    ground: &Ground,
    case: &Case,
    model: &FxHashMap<Term, Printed>,
    any_sort: Term,
) -> Instance {
    let inside = world.kernel.terms.parameters(&case.inputs);
    let sorts: Vec<Term> = inside.iter().filter_map(|unknown| case.types.get(unknown).copied()).collect();
    let mut values = Bindings::default();
    for unknown in world.kernel.terms.parameters(&sorts) {
        let width = integers(model).0.get(&unknown).map(|&width| world.kernel.terms.integer(width));
        let is_width = case.unknowns.get(&unknown).is_some_and(|known| known.category == Some(Category::Integer));
        values.insert(unknown, if is_width { width.unwrap_or(world.kernel.terms.integer(1)) } else { any_sort });
    }
    for unknown in inside {
        if values.contains_key(&unknown) {
            continue;
        }
        let by_category = case.unknowns.get(&unknown).and_then(|known| ground.literal_sort(known.category?));
        let sort = case.types.get(&unknown).copied().or(by_category).unwrap_or(Term::BOOL);
        let sort = replace(&mut world.kernel.terms, sort, values.clone());
        let literal = match (model.get(&unknown).cloned(), world.sort(sort)) {
            (Some(Printed::Truth(truth)), _) => Some(truth.into()),
            (Some(Printed::Number(number)), Some(Sort::Int)) => {
                Some(world.kernel.terms.literal(Value::Integer(number)))
            }
            (Some(Printed::Number(number)), Some(Sort::Real)) => {
                Some(world.kernel.terms.literal(Value::Rational(number)))
            }
            (Some(Printed::Number(number)), Some(Sort::Bits(width))) => {
                Some(world.kernel.terms.literal(Value::Binary(width, number.floor().low_bits(width))))
            }
            (Some(Printed::Text(codes)), _) if codes.iter().all(|&code| code < crate::trusted::kernel::CODE_POINTS) => {
                Some(world.kernel.terms.literal(Value::String(codes.into())))
            }
            _ if sort == Term::LIST => Some(Term::NIL),
            _ if sort == Term::TYPE => Some(any_sort),
            _ => None,
        };
        let value = literal.unwrap_or_else(|| world.kernel.declare("", sort));
        values.insert(unknown, value);
    }
    let inputs = case.inputs.iter().map(|&input| replace(&mut world.kernel.terms, input, values.clone())).collect();
    world.kernel.commit();
    Instance { form: case.form, inputs, general: false }
}
