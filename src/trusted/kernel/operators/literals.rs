//! The `eo::` operators on Booleans, numbers, bit-vectors and strings.

use super::{Operator, Outcome, Yields, or_stuck, truth};
use crate::trusted::kernel::Value::{Binary, Decimal, Hexadecimal, Integer, Rational, String};
use crate::trusted::kernel::{Bounded, CODE_POINTS, Kernel, Number, Term, Value};

const FIRST: Yields = Yields::TypeOf(0);

pub(super) const OPERATORS: &[Operator] = &[
    Operator::new("eo::not", 1, FIRST, not),
    Operator::new("eo::and", 2, FIRST, |k, a| bitwise(k, a, |x, y| x & y, |x, y| x & y)).associative(),
    Operator::new("eo::or", 2, FIRST, |k, a| bitwise(k, a, |x, y| x | y, |x, y| x | y)).associative(),
    Operator::new("eo::xor", 2, FIRST, |k, a| bitwise(k, a, |x, y| x ^ y, |x, y| x ^ y)).associative(),
    Operator::new("eo::add", 2, FIRST, add).associative(),
    Operator::new("eo::mul", 2, FIRST, multiply).associative(),
    Operator::new("eo::neg", 1, FIRST, |k, a| convert(k, a, |value| Some(like(value, value.number().map(|n| -n)?)))),
    Operator::new("eo::pow", 2, FIRST, power),
    Operator::new("eo::log", 2, Yields::INTEGER, logarithm),
    Operator::new("eo::zdiv", 2, Yields::INTEGER, |k, a| divide(k, a, true)),
    Operator::new("eo::zmod", 2, Yields::INTEGER, |k, a| divide(k, a, false)),
    Operator::new("eo::qdiv", 2, Yields::RATIONAL, divide_exactly),
    Operator::new("eo::is_neg", 1, Yields::BOOL, |k, a| {
        Ok(k.terms.value(a[0]).and_then(signed).map(|n| n.is_negative().into()))
    }),
    Operator::new("eo::gt", 2, Yields::BOOL, greater),
    Operator::new("eo::len", 1, Yields::INTEGER, |k, a| convert(k, a, length)),
    Operator::new("eo::concat", 2, FIRST, concatenate).associative(),
    Operator::new("eo::extract", 3, FIRST, extract),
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
    value.number().filter(|_| value.width().is_none())
}

/// A value of the same category and width as `model`.
fn like(model: &Value, number: Number) -> Value {
    match *model {
        Rational(_) => Rational(number),
        Decimal(_) => Decimal(number),
        Binary(width, _) => Binary(width, number.low_bits(width)),
        Hexadecimal(width, _) => Hexadecimal(width, number.low_bits(width)),
        Integer(_) | String(_) => Integer(number),
    }
}

fn size(value: &Value) -> u64 {
    match value {
        String(characters) => characters.len() as u64,
        Binary(width, _) | Hexadecimal(width, _) => (*width).into(),
        Integer(number) | Rational(number) | Decimal(number) => number.bits(),
    }
}

fn finish(kernel: &mut Kernel, value: Value) -> Outcome {
    kernel.charge(16)?;
    kernel.charge_size(size(&value))?;
    Ok(Some(kernel.terms.literal(value)))
}

fn convert(kernel: &mut Kernel, arguments: &[Term], conversion: fn(&Value) -> Option<Value>) -> Outcome {
    let value = or_stuck!(kernel.terms.value(arguments[0]).and_then(conversion));
    finish(kernel, value)
}

/// The first argument's value and both numbers, if the two are of one category and width.
fn operands(kernel: &mut Kernel, arguments: &[Term]) -> Bounded<Option<(Value, Number, Number)>> {
    let (left, right) = (or_stuck!(kernel.terms.value(arguments[0])), or_stuck!(kernel.terms.value(arguments[1])));
    or_stuck!((left.category() == right.category() && left.width() == right.width()).then_some(()));
    Ok(Some((left.clone(), or_stuck!(left.number()).clone(), or_stuck!(right.number()).clone())))
}

fn not(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    match arguments[0] {
        Term::TRUE | Term::FALSE => truth(arguments[0] == Term::FALSE),
        _ => convert(kernel, arguments, |value| {
            value.width().and(value.number()).map(|n| like(value, &-n - &Number::ONE))
        }),
    }
}

type Big = num_bigint::BigInt;

fn bitwise(kernel: &mut Kernel, arguments: &[Term], word: fn(i64, i64) -> i64, big: fn(Big, Big) -> Big) -> Outcome {
    if let [a @ (Term::TRUE | Term::FALSE), b @ (Term::TRUE | Term::FALSE)] = *arguments {
        return truth(word((a == Term::TRUE).into(), (b == Term::TRUE).into()) == 1);
    }
    let (model, a, b) = or_stuck!(operands(kernel, arguments)?.filter(|operands| operands.0.width().is_some()));
    finish(kernel, like(&model, a.bitwise(&b, word, big)))
}

fn add(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let (model, a, b) = or_stuck!(operands(kernel, arguments)?);
    if !a.is_integer() || !b.is_integer() {
        kernel.charge(a.cost(&b))?;
    }
    finish(kernel, like(&model, &a + &b))
}

fn multiply(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let (model, a, b) = or_stuck!(operands(kernel, arguments)?);
    kernel.charge(a.cost(&b))?;
    finish(kernel, like(&model, &a * &b))
}

fn power(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let model = or_stuck!(kernel.terms.value(arguments[0])).clone();
    let (base, exponent) =
        (or_stuck!(signed(&model)), or_stuck!(kernel.terms.as_integer(arguments[1]).and_then(Number::to_u32)));
    let bits = base.bits().saturating_sub(1) * u64::from(exponent);
    kernel.charge_size(bits)?;
    kernel.charge((bits / 64).pow(2) / 64)?;
    finish(kernel, like(&model, base.pow(exponent)))
}

/// The largest `m` with `base^m <= value`, and 0 where there is none or no largest.
fn logarithm(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let base = or_stuck!(kernel.terms.as_integer(arguments[0])).clone();
    let value = or_stuck!(kernel.terms.value(arguments[1]).and_then(signed)).floor();
    let (mut exponent, mut power) = (0, base.clone());
    while base > Number::ONE && power <= value {
        kernel.charge(power.cost(&base) + 16)?;
        (exponent, power) = (exponent + 1, &power * &base);
    }
    Ok(Some(kernel.terms.integer(exponent)))
}

fn divide(kernel: &mut Kernel, arguments: &[Term], quotient: bool) -> Outcome {
    let (model, a, b) = or_stuck!(operands(kernel, arguments)?.filter(|o| !matches!(o.0, Rational(_) | Decimal(_))));
    kernel.charge(a.cost(&b))?;
    // SMT-LIB: a bit-vector divided by zero is all ones, and leaves itself over.
    let results = or_stuck!(a.divide_euclid(&b).or_else(|| model.width().map(|_| (Number::from(-1), a.clone()))));
    finish(kernel, like(&model, if quotient { results.0 } else { results.1 }))
}

fn divide_exactly(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let (_, a, b) = or_stuck!(operands(kernel, arguments)?.filter(|operands| operands.0.width().is_none()));
    let inverse = or_stuck!(b.reciprocal());
    kernel.charge(a.cost(&inverse))?;
    finish(kernel, Rational(&a * &inverse))
}

fn greater(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let (left, right) = (or_stuck!(kernel.terms.value(arguments[0])), or_stuck!(kernel.terms.value(arguments[1])));
    let (a, b) = or_stuck!(left.number().zip(right.number()).filter(|_| left.category() == right.category()));
    let (a, b) = (a.clone(), b.clone());
    kernel.charge(a.cost(&b))?;
    truth(a > b)
}

fn length(value: &Value) -> Option<Value> {
    matches!(value, Binary(..) | String(_)).then(|| Integer((size(value) as i64).into()))
}

fn with_width(model: &Value, width: u32, number: Number) -> Value {
    let number = number.low_bits(width);
    if let Binary(..) = model { Binary(width, number) } else { Hexadecimal(width, number) }
}

fn concatenate(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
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
fn extract(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let whole = or_stuck!(kernel.terms.value(arguments[0]).filter(|value| signed(value).is_none()));
    let (from, to) = or_stuck!(kernel.terms.as_integer(arguments[1]).zip(kernel.terms.as_integer(arguments[2])));
    let length = size(whole) as u32;
    let clamp = |position: &Number| position.to_u32().map_or(length, |position| position.min(length));
    let end = if from.is_negative() || to.is_negative() { 0 } else { (clamp(to) + 1).min(length) };
    let start = clamp(from).min(end);
    let value = match whole {
        String(characters) => String(characters[start as usize..end as usize].into()),
        bits => with_width(bits, end - start, or_stuck!(bits.number()).shift(-i64::from(start))),
    };
    kernel.charge(u64::from(length) / 64)?;
    finish(kernel, value)
}

fn find(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let (Some(String(text)), Some(String(part))) = (kernel.terms.value(arguments[0]), kernel.terms.value(arguments[1]))
    else {
        return Ok(None);
    };
    let (text, part) = (text.clone(), part.clone());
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

fn to_binary(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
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
