//! The values of literals as they are written. The lexer has checked their digits.

use crate::trusted::error::{Error, Result};
use crate::trusted::kernel::{CODE_POINTS, Kernel, LARGEST_VALUE, Limit, Number, Term, Value};
use crate::trusted::syntax::{Sexp, Shape};

/// Which literals are read as those of another category.
#[derive(Clone, Copy, Default)]
pub(crate) struct Normalization {
    /// Normalization as rationals.
    pub(in crate::trusted) integers: bool,
    /// Decimals as rationals.
    pub(in crate::trusted) decimals: bool,
    /// Hexadecimals as binaries.
    pub(in crate::trusted) hexadecimals: bool,
}

pub(crate) fn read_literal(kernel: &mut Kernel, at: Sexp<'_>, normalize: Normalization) -> Result<Term> {
    let source = at.source();
    if source.len() > 32 {
        charge_for_length(kernel, at).map_err(|limit| Error::from(limit).at(at))?;
    }
    let bits = |radix: u32| parse_digits(&source[2..], radix);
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

/// Accounts for a long literal before it is read. Reducing a fraction is quadratic.
fn charge_for_length(kernel: &mut Kernel, at: Sexp<'_>) -> std::result::Result<(), Limit> {
    let length = at.source().len() as u64;
    let words = length / 19;
    let (size, work) = match at.shape() {
        Shape::Numeral => (length * 10 / 3, words * words.isqrt() * 8),
        Shape::Decimal | Shape::Rational => (length * 10 / 3, 32 * words.pow(2)),
        Shape::Hexadecimal => (4 * length, 0),
        _ => (length, 0),
    };
    if size > LARGEST_VALUE { Err(Limit::Size) } else { kernel.charge(work) }
}

fn parse_digits(digits: &[u8], radix: u32) -> Number {
    Number::parse(digits, radix).expect("the lexer has checked the digits")
}

/// The value of `12`, `1.2` or `1/2`, with or without `-`.
fn number(at: Sexp<'_>) -> Result<Number> {
    let is_negative = at.source()[0] == b'-';
    let text = &at.source()[usize::from(is_negative)..];
    let (whole, rest) = text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let magnitude = match rest {
        [] | b".0" => parse_digits(whole, 10),
        [b'.', fraction @ ..] => {
            let unit = Number::from(10).pow(fraction.len() as u32).reciprocal().expect("a power of 10 is not 0");
            &parse_digits(&[whole, fraction].concat(), 10) * &unit
        }
        [_slash, denominator @ ..] => {
            let Some(inverse) = parse_digits(denominator, 10).reciprocal() else {
                return Err(Error::malformed(at, "the denominator is zero"));
            };
            &parse_digits(whole, 10) * &inverse
        }
    };
    Ok(if is_negative { -&magnitude } else { magnitude })
}

/// The code points of a string. A backslash that starts no escape of SMT-LIB stands for itself.
fn unescape(mut text: &[u8]) -> Vec<u32> {
    let mut codes = Vec::with_capacity(text.len());
    while let [first, rest @ ..] = text {
        let (code, rest) = escape(text).unwrap_or((u32::from(*first), rest));
        codes.push(code);
        text = rest;
    }
    codes
}

/// The code point of the escape that the text starts with, and the text after it.
fn escape(text: &[u8]) -> Option<(u32, &[u8])> {
    let (digits, rest) = match text {
        [b'"', b'"', rest @ ..] => return Some((u32::from(b'"'), rest)),
        [b'\\', b'u', b'{', rest @ ..] => {
            let length = rest.iter().take(6).position(|&byte| byte == b'}')?;
            (&rest[..length], &rest[length + 1..])
        }
        [b'\\', b'u', rest @ ..] => rest.split_at_checked(4)?,
        _ => return None,
    };
    let mut code = 0;
    for &digit in digits {
        code = 16 * code + char::from(digit).to_digit(16)?;
    }
    if digits.is_empty() || code >= CODE_POINTS { None } else { Some((code, rest)) }
}

#[cfg(test)]
mod tests {
    use super::unescape;

    #[test]
    fn only_a_whole_escape_is_one() {
        assert_eq!(unescape(br#"\u{41}\u0042""\u{2FFFF}"#), [0x41, 0x42, 0x22, 0x2FFFF]);
        for text in [r"\u{}", r"\u{30000}", r"\u{000041}", r"\u{41", r"\u004", r"\u00g1", r"\n"] {
            assert_eq!(unescape(text.as_bytes()), text.bytes().map(u32::from).collect::<Vec<_>>(), "{text}");
        }
    }
}
