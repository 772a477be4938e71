//! Integers and reals. Division by zero is a function of the dividend, which the model gives.

use std::cmp::Ordering;

use crate::tools::soundness::semantics::evaluator::{Call, Operator, operator};
use crate::tools::soundness::semantics::interval::{compare, negation, product, sum};
use crate::tools::soundness::semantics::model::Unknown;
use crate::tools::soundness::semantics::value::{Value, WIDEST};
use crate::trusted::kernel::Number;

pub(super) const OPERATORS: &[Operator] = &[
    operator("+", 2, |c| sum(&c.any(0)?, &c.any(1)?)),
    operator("-", 2, |c| sum(&c.any(0)?, &negation(&c.any(1)?)?)),
    operator("-", 1, |c| negation(&c.any(0)?)),
    operator("*", 2, |c| product(&c.any(0)?, &c.any(1)?)),
    operator("<", 2, |c| Some(order(c)?.is_lt().into())),
    operator("<=", 2, |c| Some(order(c)?.is_le().into())),
    operator(">", 2, |c| Some(order(c)?.is_gt().into())),
    operator(">=", 2, |c| Some(order(c)?.is_ge().into())),
    operator("abs", 1, |c| c.number(0).map(|n| (-&n).max(n).into())),
    operator("to_real", 1, |c| sum(&c.any(0)?, &Value::integer(0)?)),
    operator("to_int", 1, |c| Some(c.number(0)?.floor().into())),
    operator("is_int", 1, |c| Some(c.number(0)?.is_integer().into())),
    operator("/", 2, |c| quotient(c)?.or_else(|| by_zero(c, "@div_by_zero"))),
    operator("div", 2, |c| euclid(c)?.map(|(q, _)| q.into()).or_else(|| by_zero(c, "@int_div_by_zero"))),
    operator("mod", 2, |c| euclid(c)?.map(|(_, r)| r.into()).or_else(|| by_zero(c, "@mod_by_zero"))),
    operator("@div_by_zero", 1, |c| by_zero(c, "@div_by_zero")),
    operator("@int_div_by_zero", 1, |c| by_zero(c, "@int_div_by_zero")),
    operator("@mod_by_zero", 1, |c| by_zero(c, "@mod_by_zero")),
    operator("/_total", 2, |c| quotient(c)?.or(Value::integer(0))),
    operator("div_total", 2, |c| euclid(c)?.map(|(q, _)| q.into()).or(Value::integer(0))),
    operator("mod_total", 2, |c| euclid(c)?.map(|(_, r)| r.into()).or_else(|| c.plain(0))),
    operator("divisible", 2, |c| Some(c.integer(1)?.divide_euclid(&c.integer(0)?)?.1.is_zero().into())),
    operator("int.pow2", 1, |c| match c.offset(0)? {
        ..0 => Value::integer(0),
        exponent => (exponent < WIDEST.into()).then(|| Number::power_of_two(exponent as u32).into()),
    }),
    operator("int.log2", 1, |c| Value::integer(logarithm(&c.integer(0)?))),
    operator("int.ispow2", 1, |c| c.integer(0).map(|n| (n == Number::power_of_two(logarithm(&n))).into())),
    operator("^ ** **_total", 2, |c| {
        let (base, exponent) = (c.number(0)?, c.natural(1)?);
        (base.bits().max(1) * u64::from(exponent) <= WIDEST.into()).then(|| base.pow(exponent).into())
    }),
];

fn order(call: &mut Call<'_, '_>) -> Option<Ordering> {
    let known = call.any(0).zip(call.any(1)).and_then(|(a, b)| compare(&a, &b));
    known.or_else(|| call.evaluator.supposed_order(call.arguments[0], call.arguments[1]))
}

/// The inner `None` is for a divisor of zero, here and in `euclid`.
fn quotient(call: &mut Call<'_, '_>) -> Option<Option<Value>> {
    let dividend = call.number(0)?;
    Some(call.number(1)?.reciprocal().map(|factor| (&dividend * &factor).into()))
}

fn euclid(call: &mut Call<'_, '_>) -> Option<Option<(Number, Number)>> {
    Some(call.integer(0)?.divide_euclid(&call.integer(1)?))
}

fn by_zero(call: &mut Call<'_, '_>, function: &'static str) -> Option<Value> {
    let dividend = call.plain(0)?;
    call.unspecified(Unknown::Named(function), &[(dividend, call.ty)])
}

/// Rounded down, and 0 for an integer that is not positive.
fn logarithm(integer: &Number) -> u32 {
    if integer.is_negative() { 0 } else { integer.numerator().bits().saturating_sub(1) as u32 }
}
