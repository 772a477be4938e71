//! The `eo::` operators on Booleans, numbers, bit-vectors and strings. Two operands must be of one category, and for
//! arithmetic of one width too: nothing is converted. Work is charged before a large value is built.

use num_bigint::BigInt;

use super::{Evaluated, Operator, Yields, named, or_stuck, truth};
use crate::trusted::kernel::Value::{Binary, Decimal, Hexadecimal, Integer, Rational, String};
use crate::trusted::kernel::{CODE_POINTS, Kernel, Number, Term, Value};

pub(super) const OPERATORS: &[Operator] = &[
    Operator::new("eo::not", 1, Yields::FIRST, not),
    Operator::new("eo::and", 2, Yields::FIRST, |k, a| bitwise(k, a, |x, y| x & y, |x, y| x & y)).associative(),
    Operator::new("eo::or", 2, Yields::FIRST, |k, a| bitwise(k, a, |x, y| x | y, |x, y| x | y)).associative(),
    Operator::new("eo::xor", 2, Yields::FIRST, |k, a| bitwise(k, a, |x, y| x ^ y, |x, y| x ^ y)).associative(),
    Operator::new("eo::add", 2, Yields::FIRST, add).associative(),
    Operator::new("eo::mul", 2, Yields::FIRST, multiply).associative(),
    Operator::new("eo::neg", 1, Yields::FIRST, |k, a| convert(k, a, negate)),
    Operator::new("eo::pow", 2, Yields::FIRST, power),
    Operator::new("eo::log", 2, Yields::INTEGER, logarithm),
    Operator::new("eo::zdiv", 2, Yields::INTEGER, |k, a| divide(k, a, true)),
    Operator::new("eo::zmod", 2, Yields::INTEGER, |k, a| divide(k, a, false)),
    Operator::new("eo::qdiv", 2, Yields::RATIONAL, divide_exactly),
    Operator::new("eo::is_neg", 1, Yields::BOOL, is_negative),
    Operator::new("eo::gt", 2, Yields::BOOL, greater),
    Operator::new("eo::len", 1, Yields::INTEGER, |k, a| convert(k, a, length)),
    Operator::new("eo::concat", 2, Yields::FIRST, concatenate).associative(),
    Operator::new("eo::extract", 3, Yields::FIRST, extract),
    Operator::new("eo::find", 2, Yields::INTEGER, find),
    Operator::new("eo::to_z", 1, Yields::INTEGER, |k, a| convert(k, a, to_integer)),
    Operator::new("eo::to_q", 1, Yields::RATIONAL, |k, a| {
        convert(k, a, |value| Some(Rational(signed(value)?.clone())))
    }),
    Operator::new("eo::to_bin", 2, Yields::BINARY, to_binary),
    Operator::new("eo::to_str", 1, Yields::STRING, |k, a| convert(k, a, to_string)),
];

/// The number of a numeral, rational or decimal.
fn signed(value: &Value) -> Option<&Number> {
    if let Integer(number) | Rational(number) | Decimal(number) = value { Some(number) } else { None }
}

/// A value of the same category and width as `model`.
fn like(model: &Value, number: Number) -> Value {
    match *model {
        Rational(_) => Rational(number),
        Decimal(_) => Decimal(number),
        Binary(width, _) => Binary(width, number.low_bits(width)),
        Hexadecimal(width, _) => Hexadecimal(width, number.low_bits(width)),
        Integer(_) => Integer(number),
        String(_) => unreachable!("a string has no number to compute with"),
    }
}

/// In bits or characters.
fn size(value: &Value) -> u64 {
    match value {
        String(characters) => characters.len() as u64,
        Binary(width, _) | Hexadecimal(width, _) => (*width).into(),
        Integer(number) | Rational(number) | Decimal(number) => number.bits(),
    }
}

/// The literal, unless it is too large.
fn finish(kernel: &mut Kernel, value: Value) -> Evaluated {
    kernel.charge(16)?;
    kernel.charge_size(size(&value))?;
    Ok(Some(kernel.terms.literal(value)))
}

fn convert(kernel: &mut Kernel, arguments: &[Term], conversion: fn(&Value) -> Option<Value>) -> Evaluated {
    let value = or_stuck!(kernel.terms.value(arguments[0]).and_then(conversion));
    finish(kernel, value)
}

/// Two numbers of one category and width, which are those of `model`.
struct Operands {
    model: Value,
    a: Number,
    b: Number,
}

fn operands(kernel: &Kernel, arguments: &[Term]) -> Option<Operands> {
    let left = kernel.terms.value(arguments[0])?;
    let right = kernel.terms.value(arguments[1])?;
    if left.category() != right.category() || left.width() != right.width() {
        return None;
    }
    Some(Operands { model: left.clone(), a: left.number()?.clone(), b: right.number()?.clone() })
}

fn is_negative(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    truth(or_stuck!(kernel.terms.value(arguments[0]).and_then(signed)).is_negative())
}

fn not(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    match arguments[0] {
        Term::TRUE | Term::FALSE => truth(arguments[0] == Term::FALSE),
        _ => convert(kernel, arguments, |value| match value {
            Binary(_, bits) | Hexadecimal(_, bits) => Some(like(value, &-bits - &Number::ONE)),
            _ => None,
        }),
    }
}

fn bitwise(
    kernel: &mut Kernel,
    arguments: &[Term],
    word: fn(i64, i64) -> i64,
    big: fn(BigInt, BigInt) -> BigInt,
) -> Evaluated {
    if let [a @ (Term::TRUE | Term::FALSE), b @ (Term::TRUE | Term::FALSE)] = *arguments {
        return truth(word((a == Term::TRUE).into(), (b == Term::TRUE).into()) == 1);
    }
    let Operands { model, a, b } = or_stuck!(operands(kernel, arguments));
    if model.width().is_none() {
        return Ok(None);
    }
    finish(kernel, like(&model, a.bitwise(&b, word, big)))
}

fn add(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let Operands { model, a, b } = or_stuck!(operands(kernel, arguments));
    if !a.is_integer() || !b.is_integer() {
        kernel.charge(a.cost(&b))?;
    }
    finish(kernel, like(&model, &a + &b))
}

fn multiply(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let Operands { model, a, b } = or_stuck!(operands(kernel, arguments));
    kernel.charge(a.cost(&b))?;
    finish(kernel, like(&model, &a * &b))
}

fn power(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let model = or_stuck!(kernel.terms.value(arguments[0])).clone();
    let base = or_stuck!(signed(&model));
    let exponent = or_stuck!(kernel.terms.as_integer(arguments[1]).and_then(Number::to_u32));
    let bits = base.bits().saturating_sub(1) * u64::from(exponent);
    kernel.charge_size(bits)?;
    kernel.charge((bits / 64).pow(2) / 64)?;
    finish(kernel, like(&model, base.pow(exponent)))
}

/// The largest `m` with `base^m <= value`, and 0 where there is none or no largest.
fn logarithm(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let base = or_stuck!(kernel.terms.as_integer(arguments[0])).clone();
    let value = or_stuck!(kernel.terms.value(arguments[1]).and_then(signed)).floor();
    let mut exponent = 0;
    let mut power = base.clone();
    while base > Number::ONE && power <= value {
        kernel.charge(power.cost(&base) + 16)?;
        exponent += 1;
        power = &power * &base;
    }
    Ok(Some(kernel.terms.integer(exponent)))
}

fn divide(kernel: &mut Kernel, arguments: &[Term], wants_quotient: bool) -> Evaluated {
    let Operands { model, a, b } = or_stuck!(operands(kernel, arguments));
    if matches!(model, Rational(_) | Decimal(_)) {
        return Ok(None);
    }
    kernel.charge(a.cost(&b))?;
    let (quotient, remainder) = match a.divide_euclid(&b) {
        Some(results) => results,
        // SMT-LIB: a bit-vector divided by zero is all ones, and leaves itself over.
        None if model.width().is_some() => (Number::from(-1), a),
        None => return Ok(None),
    };
    finish(kernel, like(&model, if wants_quotient { quotient } else { remainder }))
}

fn divide_exactly(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let Operands { model, a, b } = or_stuck!(operands(kernel, arguments));
    if model.width().is_some() {
        return Ok(None);
    }
    let inverse = or_stuck!(b.reciprocal());
    kernel.charge(a.cost(&inverse))?;
    finish(kernel, Rational(&a * &inverse))
}

/// Bit-vectors may be of different widths here.
fn greater(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let left = or_stuck!(kernel.terms.value(arguments[0]));
    let right = or_stuck!(kernel.terms.value(arguments[1]));
    if left.category() != right.category() {
        return Ok(None);
    }
    let a = or_stuck!(left.number()).clone();
    let b = or_stuck!(right.number()).clone();
    kernel.charge(a.cost(&b))?;
    truth(a > b)
}

fn negate(value: &Value) -> Option<Value> {
    let number: &Number = value.number()?;
    Some(like(value, -number))
}

fn length(value: &Value) -> Option<Value> {
    if let Binary(..) | String(_) = value { Some(Integer((size(value) as i64).into())) } else { None }
}

/// A bit-vector of the same category as `model`.
fn with_width(model: &Value, width: u32, number: Number) -> Value {
    let number = number.low_bits(width);
    if let Binary(..) = model { Binary(width, number) } else { Hexadecimal(width, number) }
}

fn concatenate(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let value = match (or_stuck!(kernel.terms.value(arguments[0])), or_stuck!(kernel.terms.value(arguments[1]))) {
        (String(a), String(b)) => String(a.iter().chain(b.iter()).copied().collect()),
        (model @ Binary(high, a), Binary(low, b)) | (model @ Hexadecimal(high, a), Hexadecimal(low, b)) => {
            with_width(model, high + low, &a.shift((*low).into()) + b)
        }
        _ => return Ok(None),
    };
    finish(kernel, value)
}

/// The characters or bits from one position to another, both included. Bits count from the lowest.
fn extract(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [whole, from, to] = named(arguments);
    let whole = or_stuck!(kernel.terms.value(whole));
    let from = or_stuck!(kernel.terms.as_integer(from));
    let to = or_stuck!(kernel.terms.as_integer(to));
    let length = size(whole) as u32;
    let clamp = |position: &Number| match position.to_u32() {
        Some(position) if position < length => position,
        _ => length,
    };
    let end = if from.is_negative() || to.is_negative() { 0 } else { (clamp(to) + 1).min(length) };
    let start = clamp(from).min(end);
    let value = match whole {
        String(characters) => String(characters[start as usize..end as usize].into()),
        Binary(_, bits) | Hexadecimal(_, bits) => with_width(whole, end - start, bits.shift(-i64::from(start))),
        _ => return Ok(None),
    };
    kernel.charge(u64::from(length) / 64)?;
    finish(kernel, value)
}

fn find(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let Some(String(text)) = kernel.terms.value(arguments[0]).cloned() else { return Ok(None) };
    let Some(String(part)) = kernel.terms.value(arguments[1]).cloned() else { return Ok(None) };
    for start in 0..(text.len() + 1).saturating_sub(part.len()) {
        let common = text[start..].iter().zip(part.iter()).take_while(|(a, b)| a == b).count();
        kernel.charge(common as u64 + 1)?;
        if common == part.len() {
            return Ok(Some(kernel.terms.integer(start as i64)));
        }
    }
    Ok(Some(kernel.terms.integer(-1)))
}

fn to_integer(value: &Value) -> Option<Value> {
    match value {
        String(characters) if characters.len() == 1 => Some(Integer(i64::from(characters[0]).into())),
        String(_) | Hexadecimal(..) => None,
        _ => Some(Integer(value.number()?.floor())),
    }
}

fn to_binary(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let width = or_stuck!(kernel.terms.as_integer(arguments[0]).and_then(Number::to_u32));
    let Some(Integer(number) | Binary(_, number) | Hexadecimal(_, number)) = kernel.terms.value(arguments[1]).cloned()
    else {
        return Ok(None);
    };
    kernel.charge_size(width.into())?;
    finish(kernel, Binary(width, number.low_bits(width)))
}

fn to_string(value: &Value) -> Option<Value> {
    match value {
        String(_) => Some(value.clone()),
        Integer(code) => code.to_u32().filter(|&code| code < CODE_POINTS).map(|code| String([code].into())),
        _ => None,
    }
}
