//! A number of which only bounds are known.

use std::cmp::Ordering;
use std::rc::Rc;

use super::value::Value;
use crate::trusted::kernel::Number;

/// The numbers strictly between two. `None` is no bound.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(crate) struct Interval {
    low: Option<Number>,
    high: Option<Number>,
}

impl Interval {
    pub(super) fn value(low: Option<Number>, high: Option<Number>) -> Value {
        Value::Between(Rc::new(Interval { low, high }))
    }

    /// How each of its numbers compares with this one, if they all do alike.
    pub(super) fn compare(&self, number: &Number) -> Option<Ordering> {
        if self.low.as_ref().is_some_and(|low| low >= number) {
            return Some(Ordering::Greater);
        }
        self.high.as_ref().is_some_and(|high| high <= number).then_some(Ordering::Less)
    }

    pub(super) fn is_small(&self, bits: u64) -> bool {
        self.low.iter().chain(&self.high).all(|bound| bound.bits() <= bits)
    }
}

pub(super) fn compare(a: &Value, b: &Value) -> Option<Ordering> {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => Some(a.cmp(b)),
        (Value::Between(a), Value::Number(b)) => a.compare(b),
        (Value::Number(_), Value::Between(_)) => compare(b, a).map(Ordering::reverse),
        (Value::Between(_), Value::Between(_)) => compare(&sum(a, &negation(b)?)?, &Value::integer(0)?),
        _ => None,
    }
}

pub(super) fn sum(a: &Value, b: &Value) -> Option<Value> {
    if let (Value::Number(a), Value::Number(b)) = (a, b) {
        return Some((a + b).into());
    }
    let [a, b] = [bounds(a)?, bounds(b)?];
    let [low, high] = [0, 1].map(|side| Some(a[side]? + b[side]?));
    Some(Interval::value(low, high))
}

pub(super) fn negation(a: &Value) -> Option<Value> {
    match a {
        Value::Number(number) => Some((-number).into()),
        _ => product(a, &Value::integer(-1)?),
    }
}

/// At least one factor must be known.
pub(super) fn product(a: &Value, b: &Value) -> Option<Value> {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => Some((a * b).into()),
        (Value::Number(_), Value::Between(_)) => product(b, a),
        (Value::Between(_), Value::Number(factor)) if factor.is_zero() => Value::integer(0),
        (Value::Between(_), Value::Number(factor)) => {
            let [low, high] = bounds(a)?.map(|bound| Some(bound? * factor));
            Some(if factor.is_negative() { Interval::value(high, low) } else { Interval::value(low, high) })
        }
        _ => None,
    }
}

fn bounds(value: &Value) -> Option<[Option<&Number>; 2]> {
    match value {
        Value::Number(number) => Some([Some(number); 2]),
        Value::Between(interval) => Some([interval.low.as_ref(), interval.high.as_ref()]),
        _ => None,
    }
}

/// These sorted numbers and the intervals around them, which together cover all integers or all reals.
pub(super) fn partition(points: &[Number], of_integers: bool) -> Vec<Value> {
    let mut parts = vec![Interval::value(points.last().cloned(), None), Interval::value(None, points.first().cloned())];
    for pair in points.windows(2) {
        if !of_integers || &pair[0] + &1.into() < pair[1] {
            parts.push(Interval::value(Some(pair[0].clone()), Some(pair[1].clone())));
        }
    }
    parts.extend(points.iter().cloned().map(Value::Number));
    parts
}
