//! The values of literals as they are written.

use crate::trusted::error::{Error, Result};
use crate::trusted::kernel::{CODE_POINTS, Kernel, LARGEST_VALUE, Limit, Number, Term, Value};
use crate::trusted::syntax::{Sexp, Shape};

/// Which literals are read as those of another category.
#[derive(Clone, Copy, Default)]
pub(crate) struct Numerals {
    /// Numerals as rationals.
    pub(crate) integers: bool,
    /// Decimals as rationals.
    pub(crate) decimals: bool,
    /// Hexadecimals as binaries.
    pub(crate) hexadecimals: bool,
}

pub(crate) fn literal(kernel: &mut Kernel, at: Sexp<'_>, normalize: Numerals) -> Result<Term> {
    let source = at.source();
    if source.len() > 32 {
        afford(kernel, at).map_err(|limit| Error::from(limit).at(at))?;
    }
    let bits = |radix: u32| Number::parse(&source[2..], radix).unwrap_or(Number::ZERO);
    let digits = source.len().saturating_sub(2) as u32;
    let value = match at.shape() {
        Shape::Numeral if !normalize.integers => Value::Integer(number(at)?),
        Shape::Decimal if !normalize.decimals => Value::Decimal(number(at)?),
        Shape::Numeral | Shape::Decimal | Shape::Rational => Value::Rational(number(at)?),
        Shape::Binary => Value::Binary(digits, bits(2)),
        Shape::Hexadecimal if normalize.hexadecimals => Value::Binary(4 * digits, bits(16)),
        Shape::Hexadecimal => Value::Hexadecimal(4 * digits, bits(16)),
        Shape::String if source.is_ascii() => Value::String(unescape(&source[1..source.len() - 1]).into()),
        Shape::String => return Err(Error::malformed(at, "a string must write a non-ASCII character as \\u{...}")),
        Shape::Malformed => return Err(Error::malformed(at, "malformed literal")),
        Shape::List | Shape::Symbol | Shape::Keyword => return Err(Error::expected(at, "a term")),
    };
    Ok(kernel.terms.literal(value))
}

/// Reading decimal digits, and reducing a fraction, are quadratic.
fn afford(kernel: &mut Kernel, at: Sexp<'_>) -> std::result::Result<(), Limit> {
    let length = at.source().len() as u64;
    let (size, work) = match at.shape() {
        Shape::Numeral => (length * 10 / 3, (length / 19).pow(2) / 2),
        Shape::Decimal | Shape::Rational => (length * 10 / 3, 32 * (length / 19).pow(2)),
        Shape::Hexadecimal => (4 * length, 0),
        _ => (length, 0),
    };
    if size > LARGEST_VALUE { Err(Limit::Size) } else { kernel.charge(work) }
}

fn number(at: Sexp<'_>) -> Result<Number> {
    let (negative, text) = at.source().strip_prefix(b"-").map_or((false, at.source()), |rest| (true, rest));
    let integer = |digits: &[u8]| Number::parse(digits, 10).unwrap_or(Number::ZERO);
    let magnitude = match text.iter().position(|byte| !byte.is_ascii_digit()).map(|split| text.split_at(split)) {
        None => integer(text),
        Some((whole, [b'.', b'0'])) => integer(whole),
        Some((whole, [b'.', fraction @ ..])) => {
            let unit = Number::from(10).pow(fraction.len() as u32).reciprocal().unwrap_or(Number::ZERO);
            &integer(&[whole, fraction].concat()) * &unit
        }
        Some((numerator, denominator)) => {
            let inverse = integer(&denominator[1..]).reciprocal();
            &integer(numerator) * &inverse.ok_or_else(|| Error::malformed(at, "the denominator is zero"))?
        }
    };
    Ok(if negative { -&magnitude } else { magnitude })
}

/// The code points of a string. A backslash that starts no escape of SMT-LIB stands for itself.
fn unescape(mut text: &[u8]) -> Vec<u32> {
    let code = |hex: &[u8]| hex.iter().try_fold(0, |sum, &digit| Some(16 * sum + char::from(digit).to_digit(16)?));
    let mut codes = Vec::with_capacity(text.len());
    while let Some(&first) = text.first() {
        let escape = match text {
            [b'"', b'"', ..] => Some((u32::from(b'"'), 2)),
            [b'\\', b'u', b'{', rest @ ..] => {
                let digits = rest.iter().take(6).position(|&byte| byte == b'}').filter(|&digits| digits > 0);
                digits.and_then(|digits| Some((code(&rest[..digits]).filter(|&c| c < CODE_POINTS)?, digits + 4)))
            }
            [b'\\', b'u', rest @ ..] => rest.get(..4).and_then(code).map(|code| (code, 6)),
            _ => None,
        };
        let (code, length) = escape.unwrap_or((first.into(), 1));
        codes.push(code);
        text = &text[length..];
    }
    codes
}
