//! The values of terms. Each has one representation, but for languages and those that are only partly known.

use std::rc::Rc;

use super::interval::Interval;
use super::regex::Regex;
use crate::trusted::kernel::{self, Number};

/// The integers that a quantifier tries one by one lie within this distance of 0.
pub(super) const REACH: i64 = 8;
/// The most bits of a number or a bit-vector, and the most elements of a sequence.
pub(super) const WIDEST: u32 = 1024;
const LONGEST: usize = 200;
/// The most values of a sort that is enumerated. A map on a larger one has under half as many exceptions, so that two
/// maps with different defaults differ.
pub(super) const LARGEST_DOMAIN: usize = 32;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(crate) enum Value {
    Bool(bool),
    /// An integer or a real.
    Number(Number),
    Bits(u32, Number),
    /// A character, or an element of an uninterpreted sort.
    Element(u32),
    Sequence(Rc<[Value]>),
    /// Sorted, without repeats.
    Set(Rc<[Value]>),
    /// An array or a function.
    Map(Rc<Map>),
    /// The position of a constructor, and its fields.
    Data(usize, Rc<[Value]>),
    Language(Regex),
    /// Any number in an interval.
    Between(Rc<Interval>),
    /// Any value but these, which are plain.
    Except(Rc<[Value]>),
}

#[derive(PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(crate) struct Map {
    /// On a domain that is enumerated, the value at its first element.
    pub(crate) default: Value,
    /// Sorted by key. None has the default.
    pub(crate) exceptions: Vec<(Value, Value)>,
}

impl Map {
    pub(super) fn get(&self, key: &Value) -> Option<Value> {
        let decided = key.is_plain() || self.exceptions.iter().all(|(other, _)| key.excludes(other));
        let exception = self.exceptions.iter().find(|(other, _)| other == key);
        decided.then(|| exception.map_or(&self.default, |(_, value)| value).clone())
    }
}

impl Value {
    pub(super) fn integer(integer: impl TryInto<i64>) -> Option<Value> {
        Some(Value::Number(integer.try_into().ok()?.into()))
    }

    pub(super) fn bits(width: u32, integer: &Number) -> Option<Value> {
        (width <= WIDEST).then(|| Value::Bits(width, integer.low_bits(width)))
    }

    pub(crate) fn text(codes: impl IntoIterator<Item = u32>) -> Value {
        Value::Sequence(codes.into_iter().map(Value::Element).collect())
    }

    pub(super) fn set(mut members: Vec<Value>) -> Value {
        members.sort();
        members.dedup();
        Value::Set(members.into())
    }

    /// The map with these entries, of which the first for a key counts. `domain` is its keys, if they are enumerated.
    pub(super) fn map(domain: Option<&[Value]>, mut default: Value, mut entries: Vec<(Value, Value)>) -> Option<Value> {
        entries.extend(domain.into_iter().flatten().map(|key| (key.clone(), default.clone())));
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        entries.dedup_by(|later, earlier| later.0 == earlier.0);
        if domain.is_some() {
            default = entries.first()?.1.clone();
        }
        entries.retain(|(_, value)| *value != default);
        let canonical = domain.is_some() || entries.len() < LARGEST_DOMAIN / 2;
        canonical.then(|| Value::Map(Rc::new(Map { default, exceptions: entries })))
    }

    /// Whether two values of this kind are equal exactly when they are `==`.
    pub(super) fn is_plain(&self) -> bool {
        !matches!(self, Value::Language(_) | Value::Between(_) | Value::Except(_))
    }

    /// Whether this is only partly known, and is known not to be the other.
    pub(super) fn excludes(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Between(interval), Value::Number(number)) => interval.compare(number).is_some(),
            (Value::Except(values), _) => values.contains(other),
            _ => false,
        }
    }

    /// Whether it is small enough to compute with.
    pub(super) fn is_small(&self) -> bool {
        match self {
            Value::Number(number) => number.bits() <= WIDEST.into(),
            Value::Between(interval) => interval.is_small(WIDEST.into()),
            Value::Sequence(elements) => elements.len() <= LONGEST,
            Value::Language(language) => language.is_small(),
            _ => true,
        }
    }

    /// The characters of a string.
    pub(super) fn codes(&self) -> Option<Vec<u32>> {
        let Value::Sequence(elements) = self else { return None };
        elements.iter().map(|element| if let Value::Element(code) = element { Some(*code) } else { None }).collect()
    }
}

impl From<&kernel::Value> for Value {
    fn from(literal: &kernel::Value) -> Value {
        use kernel::Value::{Binary, Decimal, Hexadecimal, Integer, Rational, String};
        match literal {
            Integer(number) | Rational(number) | Decimal(number) => Value::Number(number.clone()),
            Binary(width, number) | Hexadecimal(width, number) => Value::Bits(*width, number.clone()),
            String(codes) => Value::text(codes.iter().copied()),
        }
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value::Bool(truth)
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Value {
        Value::Number(number)
    }
}

impl From<Regex> for Option<Value> {
    fn from(language: Regex) -> Option<Value> {
        Some(Value::Language(language))
    }
}
