//! Exact rationals, in machine words where they fit.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Neg, Sub};
use std::sync::Arc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Euclid, One, Signed, ToPrimitive};

/// A rational in lowest terms. It is `Small` whenever it can be, so equal numbers are stored alike.
#[derive(Clone, Debug)]
pub(crate) struct Number(Repr);

#[derive(Clone, Debug)]
enum Repr {
    /// A numerator other than `i64::MIN`, and a positive denominator.
    Small(i64, i64),
    Big(Arc<BigRational>),
}

use Repr::{Big, Small};

impl Number {
    pub(crate) const ZERO: Number = Number(Small(0, 1));
    pub(crate) const ONE: Number = Number(Small(1, 1));

    /// The fraction in lowest terms. `denominator` is positive.
    #[inline]
    fn reduced(numerator: i128, denominator: i128) -> Number {
        if let (Ok(n), Ok(d)) = (i64::try_from(numerator), i64::try_from(denominator))
            && n != i64::MIN
        {
            let common = if d == 1 { 1 } else { n.gcd(&d) };
            return Number(if common == 1 { Small(n, d) } else { Small(n / common, d / common) });
        }
        let common = numerator.gcd(&denominator);
        BigRational::new_raw((numerator / common).into(), (denominator / common).into()).into()
    }

    fn big(&self) -> Arc<BigRational> {
        match &self.0 {
            Small(n, d) => Arc::new(BigRational::new_raw((*n).into(), (*d).into())),
            Big(big) => big.clone(),
        }
    }

    /// The value of non-empty `digits` in the radix.
    pub(crate) fn parse(digits: &[u8], radix: u32) -> Option<Number> {
        let append = |sum: i64, &digit: &u8| {
            sum.checked_mul(radix.into())?.checked_add(char::from(digit).to_digit(radix)?.into())
        };
        match digits.iter().try_fold(0, append) {
            Some(word) => Some(word.into()),
            None => parse_big(digits, radix).map(Number::from),
        }
    }

    pub(crate) fn numerator(&self) -> BigInt {
        self.big().numer().clone()
    }

    pub(crate) fn denominator(&self) -> BigInt {
        self.big().denom().clone()
    }

    pub(crate) fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, d) => *d == 1,
            Big(big) => big.is_integer(),
        }
    }

    pub(crate) fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    pub(crate) fn is_negative(&self) -> bool {
        match &self.0 {
            Small(n, _) => *n < 0,
            Big(big) => big.numer().is_negative(),
        }
    }

    pub(crate) fn to_i64(&self) -> Option<i64> {
        if let Small(n, 1) = self.0 { Some(n) } else { None }
    }

    pub(crate) fn to_u32(&self) -> Option<u32> {
        self.to_i64()?.try_into().ok()
    }

    /// The bits of the numerator and of the denominator, together.
    pub(crate) fn bits(&self) -> u64 {
        match &self.0 {
            Small(n, d) => u64::from(127 - n.unsigned_abs().leading_zeros() - d.leading_zeros()),
            Big(big) => big.numer().bits() + big.denom().bits() - 1,
        }
    }

    /// Roughly the word operations of multiplying or dividing the two, reduction to lowest terms included.
    #[inline]
    pub(crate) fn cost(&self, other: &Number) -> u64 {
        if let (Small(..), Small(..)) = (&self.0, &other.0) {
            return 1;
        }
        let a = self.bits() / 64 + 1;
        let b = other.bits() / 64 + 1;
        if self.is_integer() && other.is_integer() { 8 * (a + b) + a * b / 8 } else { 32 * (a + b) * (a + b) }
    }

    pub(crate) fn floor(&self) -> Number {
        match &self.0 {
            &Small(n, d) => n.div_euclid(d).into(),
            Big(big) => big.numer().div_floor(big.denom()).into(),
        }
    }

    pub(crate) fn reciprocal(&self) -> Option<Number> {
        match &self.0 {
            Small(0, _) => None,
            Small(n, d) => Some(Number(Small(d * n.signum(), n.abs()))),
            Big(big) => Some(big.recip().into()),
        }
    }

    /// The quotient and the remainder, which is not negative, of two integers.
    pub(crate) fn divide_euclid(&self, divisor: &Number) -> Option<(Number, Number)> {
        assert!(self.is_integer() && divisor.is_integer(), "only integers leave a remainder");
        match (&self.0, &divisor.0) {
            (_, Small(0, _)) => None,
            (&Small(n, _), &Small(d, _)) => Some((n.div_euclid(d).into(), n.rem_euclid(d).into())),
            _ => {
                let (quotient, remainder) = self.big().numer().div_rem_euclid(divisor.big().numer());
                Some((quotient.into(), remainder.into()))
            }
        }
    }

    /// An integer modulo two to the `width`.
    pub(crate) fn low_bits(&self, width: u32) -> Number {
        match self.0 {
            Small(n, _) if width < 63 => (n & ((1 << width) - 1)).into(),
            _ if !self.is_negative() && self.bits() <= width.into() => self.clone(),
            _ => (self.numerator() & ((BigInt::one() << width) - 1u32)).into(),
        }
    }

    /// An integer times two to the `places`, rounded down.
    pub(crate) fn shift(&self, places: i64) -> Number {
        match self.0 {
            Small(n, _) if places <= 0 => (n >> (-places).min(63)).into(),
            Small(n, _) if places < 64 => Number::reduced(i128::from(n) << places, 1),
            _ if places <= 0 => (self.numerator() >> -places).into(),
            _ => (self.numerator() << places).into(),
        }
    }

    /// A bitwise operation on two integers, given for words and for large integers.
    pub(crate) fn bitwise(
        &self,
        other: &Number,
        word: fn(i64, i64) -> i64,
        big: fn(BigInt, BigInt) -> BigInt,
    ) -> Number {
        match (&self.0, &other.0) {
            (Small(a, _), Small(b, _)) => word(*a, *b).into(),
            _ => big(self.numerator(), other.numerator()).into(),
        }
    }

    pub(crate) fn pow(&self, exponent: u32) -> Number {
        BigRational::new_raw(self.numerator().pow(exponent), self.denominator().pow(exponent)).into()
    }
}

/// Many decimal digits are read in halves, since reading them one by one is quadratic.
fn parse_big(digits: &[u8], radix: u32) -> Option<BigInt> {
    if radix != 10 || digits.len() <= 2000 {
        return BigInt::parse_bytes(digits, radix);
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    Some(((parse_big(high, 10)? * BigInt::from(5).pow(low.len() as u32)) << low.len()) + parse_big(low, 10)?)
}

impl From<i64> for Number {
    #[inline]
    fn from(integer: i64) -> Number {
        if integer == i64::MIN { BigInt::from(integer).into() } else { Number(Small(integer, 1)) }
    }
}

impl From<BigInt> for Number {
    fn from(integer: BigInt) -> Number {
        BigRational::from_integer(integer).into()
    }
}

impl From<BigRational> for Number {
    fn from(big: BigRational) -> Number {
        match (big.numer().to_i64(), big.denom().to_i64()) {
            (Some(n), Some(d)) if n != i64::MIN => Number(Small(n, d)),
            _ => Number(Big(Arc::new(big))),
        }
    }
}

impl Add for &Number {
    type Output = Number;

    fn add(self, other: &Number) -> Number {
        match (&self.0, &other.0) {
            (&Small(a, b), &Small(c, d)) => {
                let [a, b, c, d] = [a, b, c, d].map(i128::from);
                Number::reduced(a * d + c * b, b * d)
            }
            // `BigRational` would look for a common divisor even between integers.
            _ if self.is_integer() && other.is_integer() => (self.big().numer() + other.big().numer()).into(),
            _ => (&*self.big() + &*other.big()).into(),
        }
    }
}

impl Mul for &Number {
    type Output = Number;

    fn mul(self, other: &Number) -> Number {
        match (&self.0, &other.0) {
            (&Small(a, b), &Small(c, d)) => {
                Number::reduced(i128::from(a) * i128::from(c), i128::from(b) * i128::from(d))
            }
            _ if self.is_integer() && other.is_integer() => (self.big().numer() * other.big().numer()).into(),
            _ => (&*self.big() * &*other.big()).into(),
        }
    }
}

impl Neg for &Number {
    type Output = Number;

    fn neg(self) -> Number {
        match &self.0 {
            Small(n, d) => Number(Small(-n, *d)),
            Big(big) => (-&**big).into(),
        }
    }
}

impl Sub for &Number {
    type Output = Number;

    fn sub(self, other: &Number) -> Number {
        self + &-other
    }
}

impl PartialEq for Number {
    fn eq(&self, other: &Number) -> bool {
        match (&self.0, &other.0) {
            (Small(a, b), Small(c, d)) => (a, b) == (c, d),
            (Big(a), Big(b)) => (a.numer(), a.denom()) == (b.numer(), b.denom()),
            _ => false,
        }
    }
}

impl Eq for Number {}

impl Hash for Number {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match &self.0 {
            Small(n, d) => (n, d).hash(state),
            Big(big) => (big.numer(), big.denom()).hash(state),
        }
    }
}

impl Ord for Number {
    fn cmp(&self, other: &Number) -> Ordering {
        if let (&Small(a, b), &Small(c, d)) = (&self.0, &other.0) {
            return (i128::from(a) * i128::from(d)).cmp(&(i128::from(c) * i128::from(b)));
        }
        let left = self.big();
        let right = other.big();
        (left.numer() * right.denom()).cmp(&(right.numer() * left.denom()))
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    #[should_panic(expected = "only integers")]
    fn a_fraction_is_not_divided_as_its_numerator() {
        Number::reduced(7, 2).divide_euclid(&Number::ONE);
    }

    #[test]
    fn a_long_numeral_has_the_value_of_its_digits() {
        let mut random = fastrand::Rng::with_seed(1);
        for length in [2000, 2001, 4003, 17_000] {
            let digits: Vec<u8> = (0..length).map(|_| b"0001234569"[random.usize(..10)]).collect();
            assert_eq!(Number::parse(&digits, 10), BigInt::parse_bytes(&digits, 10).map(Number::from));
        }
    }

    #[test]
    fn words_agree_with_big_rationals_around_overflow() {
        let edges = [0, 1, -1, 2, 3, -6, 1 << 31, 1 << 62, i64::MAX, i64::MAX - 1, i64::MIN, i64::MIN + 1];
        let pairs = edges.iter().flat_map(|&n| edges.iter().filter(|&&d| d != 0).map(move |&d| (n, d)));
        let all: Vec<_> = pairs.map(|(n, d)| BigRational::new(n.into(), d.into())).collect();
        for a in &all {
            let x = Number::from(a.clone());
            assert_eq!(x.floor(), a.floor().into());
            for b in all.iter().step_by(5) {
                let y = Number::from(b.clone());
                assert_eq!((&x + &y, &x - &y, &x * &y), ((a + b).into(), (a - b).into(), (a * b).into()));
                assert_eq!(x.cmp(&y), a.cmp(b));
            }
        }
    }
}
