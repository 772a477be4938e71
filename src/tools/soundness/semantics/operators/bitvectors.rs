//! Bit-vectors, as integers. The one vector of width 0 is the number 0, signed or not.

use std::cmp::Ordering;

use crate::tools::soundness::semantics::evaluator::{Call, Operator, operator};
use crate::tools::soundness::semantics::value::{Value, WIDEST};
use crate::tools::soundness::semantics::world::Sort;
use crate::trusted::kernel::Number;

pub(super) const OPERATORS: &[Operator] = &[
    operator("concat", 2, |c| concatenate(c.bits(0)?, c.bits(1)?)),
    operator("extract", 3, |c| {
        let (high, low, (width, bits)) = (c.natural(0)?, c.natural(1)?, c.bits(2)?);
        Value::bits(high.checked_sub(low).filter(|_| high < width)? + 1, &bits.shift(-i64::from(low)))
    }),
    operator("repeat", 2, |c| {
        let (times, (width, bits)) = (c.natural(0).filter(|&times| times > 0)?, c.bits(1)?);
        let total = times.checked_mul(width.max(1)).filter(|&total| total <= WIDEST).map(|_| times * width)?;
        Value::bits(total, &(0..times).fold(0.into(), |all: Number, _| &all.shift(width.into()) + &bits))
    }),
    operator("zero_extend", 2, |c| Value::bits(c.bits(1)?.0.checked_add(c.natural(0)?)?, &c.bits(1)?.1)),
    operator("sign_extend", 2, |c| Value::bits(c.bits(1)?.0.checked_add(c.natural(0)?)?, &signed(c, 1)?)),
    operator("rotate_left", 2, |c| rotate(c.natural(0)?.into(), c.bits(1)?)),
    operator("rotate_right", 2, |c| rotate(-i64::from(c.natural(0)?), c.bits(1)?)),
    operator("bvnot", 1, |c| c.bits(0).and_then(|(width, a)| Value::bits(width, &not(&a)))),
    operator("bvneg", 1, |c| c.bits(0).and_then(|(width, a)| Value::bits(width, &-&a))),
    operator("bvand", 2, |c| wrapping(c, unsigned, and)),
    operator("bvor", 2, |c| wrapping(c, unsigned, |a, b| not(&and(&not(a), &not(b))))),
    operator("bvxor", 2, |c| wrapping(c, unsigned, xor)),
    operator("bvnand", 2, |c| wrapping(c, unsigned, |a, b| not(&and(a, b)))),
    operator("bvnor", 2, |c| wrapping(c, unsigned, |a, b| and(&not(a), &not(b)))),
    operator("bvxnor", 2, |c| wrapping(c, unsigned, |a, b| not(&xor(a, b)))),
    operator("bvadd", 2, |c| wrapping(c, unsigned, |a, b| a + b)),
    operator("bvsub", 2, |c| wrapping(c, unsigned, |a, b| a - b)),
    operator("bvmul", 2, |c| wrapping(c, unsigned, |a, b| a * b)),
    operator("bvudiv", 2, |c| wrapping(c, unsigned, quotient)),
    operator("bvsdiv", 2, |c| wrapping(c, signed, quotient)),
    operator("bvurem", 2, |c| wrapping(c, unsigned, |a, b| a - &(b * &quotient(a, b)))),
    operator("bvsrem", 2, |c| wrapping(c, signed, |a, b| a - &(b * &quotient(a, b)))),
    operator("bvsmod", 2, |c| {
        wrapping(c, signed, |a, b| b.reciprocal().map_or(a.clone(), |inverse| a - &(b * &(a * &inverse).floor())))
    }),
    operator("bvshl", 2, |c| shift(c, unsigned, 1)),
    operator("bvlshr", 2, |c| shift(c, unsigned, -1)),
    operator("bvashr", 2, |c| shift(c, signed, -1)),
    operator("bvult", 2, |c| Some(order(c, unsigned)?.is_lt().into())),
    operator("bvule", 2, |c| Some(order(c, unsigned)?.is_le().into())),
    operator("bvugt", 2, |c| Some(order(c, unsigned)?.is_gt().into())),
    operator("bvuge", 2, |c| Some(order(c, unsigned)?.is_ge().into())),
    operator("bvslt", 2, |c| Some(order(c, signed)?.is_lt().into())),
    operator("bvsle", 2, |c| Some(order(c, signed)?.is_le().into())),
    operator("bvsgt", 2, |c| Some(order(c, signed)?.is_gt().into())),
    operator("bvsge", 2, |c| Some(order(c, signed)?.is_ge().into())),
    operator("bvcomp", 2, |c| bit(order(c, unsigned)?.is_eq())),
    operator("bvultbv", 2, |c| bit(order(c, unsigned)?.is_lt())),
    operator("bvsltbv", 2, |c| bit(order(c, signed)?.is_lt())),
    operator("bvredor", 1, |c| bit(!unsigned(c, 0)?.is_zero())),
    operator("bvredand", 1, |c| c.bits(0).and_then(|(width, a)| bit(not(&a).low_bits(width).is_zero()))),
    operator("bvite", 3, |c| unsigned(c, 0).and_then(|condition| c.any(if condition.is_zero() { 2 } else { 1 }))),
    operator("bvnego", 1, |c| Some((-&signed(c, 0)? == Number::power_of_two(c.bits(0)?.0.saturating_sub(1))).into())),
    operator("bvuaddo", 2, |c| overflows(c, false, |a, b| a + b)),
    operator("bvusubo", 2, |c| overflows(c, false, |a, b| a - b)),
    operator("bvumulo", 2, |c| overflows(c, false, |a, b| a * b)),
    operator("bvsaddo", 2, |c| overflows(c, true, |a, b| a + b)),
    operator("bvssubo", 2, |c| overflows(c, true, |a, b| a - b)),
    operator("bvsmulo", 2, |c| overflows(c, true, |a, b| a * b)),
    operator("bvsdivo", 2, |c| overflows(c, true, |a, b| if b.is_zero() { b.clone() } else { quotient(a, b) })),
    operator("ubv_to_int bv2nat", 1, |c| Some(unsigned(c, 0)?.into())),
    operator("sbv_to_int", 1, |c| Some(signed(c, 0)?.into())),
    operator("int_to_bv int2bv nat2bv", 2, |c| Value::bits(c.natural(0)?, &c.integer(1)?)),
    operator("@bv", 2, |c| Value::bits(c.natural(1)?, &c.integer(0)?)),
    operator("&", 2, |c| Some(and(&c.integer(0)?, &c.integer(1)?).into())),
    operator("@bvsize", 1, |c| if let Sort::Bits(width) = c.sort_of(0)? { Value::integer(width) } else { None }),
    operator("@bit", 2, |c| {
        let (position, (width, bits)) = (c.natural(0)?, c.bits(1)?);
        (position < width).then(|| (!bits.shift(-i64::from(position)).low_bits(1).is_zero()).into())
    }),
    operator("@from_bools", 2, |c| concatenate(c.bits(1)?, (1, i64::from(c.truth(0)?).into()))),
];

/// Reads an argument as an integer.
type Reader = fn(&mut Call<'_, '_>, usize) -> Option<Number>;

fn unsigned(call: &mut Call<'_, '_>, position: usize) -> Option<Number> {
    Some(call.bits(position)?.1)
}

fn signed(call: &mut Call<'_, '_>, position: usize) -> Option<Number> {
    let (width, bits) = call.bits(position)?;
    let negative = width > 0 && bits >= Number::power_of_two(width - 1);
    Some(if negative { &bits - &Number::power_of_two(width) } else { bits })
}

fn bit(truth: bool) -> Option<Value> {
    Value::bits(1, &i64::from(truth).into())
}

fn not(a: &Number) -> Number {
    &Number::from(-1) - a
}

fn and(a: &Number, b: &Number) -> Number {
    a.bitwise(b, |a, b| a & b, |a, b| a & b)
}

fn xor(a: &Number, b: &Number) -> Number {
    a.bitwise(b, |a, b| a ^ b, |a, b| a ^ b)
}

/// Rounded towards 0. By zero it is -1, or 1 for a negative dividend.
fn quotient(a: &Number, b: &Number) -> Number {
    match b.reciprocal().map(|inverse| a * &inverse) {
        None => Number::from(if a.is_negative() { 1 } else { -1 }),
        Some(exact) if exact.is_negative() => -&(-&exact).floor(),
        Some(exact) => exact.floor(),
    }
}

fn concatenate((high_width, high): (u32, Number), (low_width, low): (u32, Number)) -> Option<Value> {
    Value::bits(high_width + low_width, &(&high.shift(low_width.into()) + &low))
}

fn rotate(leftwards: i64, (width, bits): (u32, Number)) -> Option<Value> {
    let places = leftwards.rem_euclid(width.max(1).into());
    Value::bits(width, &(&bits.shift(places) + &bits.shift(places - i64::from(width))))
}

fn wrapping(call: &mut Call<'_, '_>, read: Reader, exact: fn(&Number, &Number) -> Number) -> Option<Value> {
    Value::bits(call.bits(0)?.0, &exact(&read(call, 0)?, &read(call, 1)?))
}

fn shift(call: &mut Call<'_, '_>, read: Reader, direction: i64) -> Option<Value> {
    let (width, places) = call.bits(1)?;
    Value::bits(width, &read(call, 0)?.shift(direction * places.min(i64::from(width).into()).to_i64()?))
}

fn order(call: &mut Call<'_, '_>, read: Reader) -> Option<Ordering> {
    Some(read(call, 0)?.cmp(&read(call, 1)?))
}

fn overflows(call: &mut Call<'_, '_>, sign: bool, exact: fn(&Number, &Number) -> Number) -> Option<Value> {
    let read: Reader = if sign { signed } else { unsigned };
    let (width, result) = (call.bits(0)?.0, exact(&read(call, 0)?, &read(call, 1)?));
    let shifted = if sign && width > 0 { &result + &Number::power_of_two(width - 1) } else { result };
    Some((shifted.low_bits(width) != shifted).into())
}
