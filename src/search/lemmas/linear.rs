//! Terms as linear forms.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_integer::Integer;
use rustc_hash::FxHashMap;

use crate::search::lemmas::words::Words;
use crate::trusted::kernel::{Bounded, Kernel, Number, Term, Value};

/// A constant plus multiples of unknowns, which are any terms that are not built by linear operations.
#[derive(Clone)]
pub(crate) struct Form {
    /// No coefficient is zero.
    pub(super) coefficients: BTreeMap<Term, Number>,
    pub(super) constant: Number,
}

impl Form {
    pub(super) const ZERO: Form = Form { coefficients: BTreeMap::new(), constant: Number::ZERO };

    pub(super) fn unknown(term: Term) -> Form {
        Form { coefficients: [(term, Number::ONE)].into(), ..Form::ZERO }
    }

    /// This plus a multiple of another.
    pub(super) fn plus(mut self, factor: &Number, other: &Form) -> Form {
        self.constant = &self.constant + &(factor * &other.constant);
        for (&unknown, coefficient) in &other.coefficients {
            let sum = &self.coefficients.remove(&unknown).unwrap_or(Number::ZERO) + &(factor * coefficient);
            self.coefficients.extend((!sum.is_zero()).then_some((unknown, sum)));
        }
        self
    }

    fn as_constant(&self) -> Option<&Number> {
        self.coefficients.is_empty().then_some(&self.constant)
    }
}

/// The positive factor that makes the numbers integers with no common divisor.
pub(super) fn normalizer<'a>(numbers: impl Iterator<Item = &'a Number>) -> Number {
    let start = (Number::ZERO.numerator(), Number::ONE.numerator());
    let (gcd, lcm) = numbers.fold(start, |(gcd, lcm), n| (gcd.gcd(&n.numerator()), lcm.lcm(&n.denominator())));
    Number::from(gcd).reciprocal().map_or(Number::ONE, |inverse| &inverse * &Number::from(lcm))
}

/// The forms of the terms met so far.
#[derive(Default)]
pub(crate) struct Forms(FxHashMap<Term, Rc<Form>>);

impl Forms {
    pub(crate) fn of(&mut self, kernel: &mut Kernel, words: &Words, root: Term) -> Bounded<Rc<Form>> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.0.contains_key(&term) {
                pending.pop();
                continue;
            }
            let (head, mut operands) = kernel.terms.spine(term);
            let is_binary = [words.plus, words.minus, words.times].contains(&head) || words.divide.contains(&head);
            if operands.len() != if is_binary { 2 } else { usize::from(head == words.negate || head == words.to_real) }
            {
                operands.clear();
            }
            let waiting = pending.len();
            pending.extend(operands.iter().filter(|operand| !self.0.contains_key(operand)));
            if pending.len() == waiting {
                let operands: Vec<&Form> = operands.iter().map(|operand| &*self.0[operand]).collect();
                let form = combine(kernel, words, head, &operands).unwrap_or_else(|| Form::unknown(term));
                kernel.charge_size(form.coefficients.values().chain([&form.constant]).map(|n| n.bits() + 64).sum())?;
                self.0.insert(term, Rc::new(form));
            }
        }
        Ok(self.0[&root].clone())
    }
}

fn combine(kernel: &Kernel, words: &Words, head: Term, operands: &[&Form]) -> Option<Form> {
    let (one, minus_one) = (Number::ONE, Number::from(-1));
    Some(match *operands {
        [] => match kernel.terms.value(head)? {
            Value::Integer(n) | Value::Rational(n) | Value::Decimal(n) => Form { constant: n.clone(), ..Form::ZERO },
            _ => return None,
        },
        [a] => Form::ZERO.plus(if head == words.negate { &minus_one } else { &one }, a),
        [a, b] if head == words.plus => b.clone().plus(&one, a),
        [a, b] if head == words.minus => a.clone().plus(&minus_one, b),
        [a, b] if head == words.times => match a.as_constant() {
            Some(factor) => Form::ZERO.plus(factor, b),
            None => Form::ZERO.plus(b.as_constant()?, a),
        },
        [a, b] => Form::ZERO.plus(&b.as_constant()?.reciprocal()?, a),
        _ => return None,
    })
}
