//! Terms as linear forms. A product of unknowns is an unknown of its own, whatever the order of its factors.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_integer::Integer;
use rustc_hash::FxHashMap;

use crate::search::lemmas::words::{Words, sort_of};
use crate::trusted::kernel::{Bounded, Kernel, Number, Term, Value};

/// A product with more monomials than this, or with a monomial of more factors, is not multiplied out.
const MOST_MONOMIALS: usize = 256;
const MOST_FACTORS: usize = 32;

/// A constant plus multiples of unknowns, which are monomials, and terms that no operation of a ring builds.
#[derive(Clone, PartialEq, Eq)]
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

    pub(super) fn as_constant(&self) -> Option<&Number> {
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
pub(crate) struct Forms {
    known: FxHashMap<Term, Rc<Form>>,
    /// The factors of each monomial that has several, in order.
    factors: FxHashMap<Term, Vec<Term>>,
}

impl Forms {
    pub(crate) fn of(&mut self, kernel: &mut Kernel, words: &Words, root: Term) -> Bounded<Rc<Form>> {
        if let Some(form) = self.known.get(&root) {
            return Ok(form.clone());
        }
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.known.contains_key(&term) {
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
            pending.extend(operands.iter().filter(|operand| !self.known.contains_key(operand)));
            if pending.len() == waiting {
                let forms: Vec<Rc<Form>> = operands.iter().map(|operand| self.known[operand].clone()).collect();
                let form = match (combine(kernel, words, term, head, &forms), &forms[..]) {
                    (None, [a, b]) if head == words.times => self.product(kernel, words, a, b)?,
                    (form, _) => form,
                };
                let form = form.unwrap_or_else(|| Form::unknown(term));
                kernel.charge_size(form.coefficients.values().chain([&form.constant]).map(|n| n.bits() + 64).sum())?;
                self.known.insert(term, Rc::new(form));
            }
        }
        Ok(self.known[&root].clone())
    }

    /// The form of `a - b`.
    pub(super) fn difference(&mut self, kernel: &mut Kernel, words: &Words, a: Term, b: Term) -> Bounded<Form> {
        let minuend = Form::clone(&*self.of(kernel, words, a)?);
        Ok(minuend.plus(&Number::from(-1), &*self.of(kernel, words, b)?))
    }

    /// Whether a number is a literal, or is built from others by linear operations alone.
    pub(super) fn is_linear(&mut self, kernel: &mut Kernel, words: &Words, term: Term) -> Bounded<bool> {
        let form = self.of(kernel, words, term)?;
        Ok(form.coefficients.keys().all(|unknown| *unknown != term && !self.factors.contains_key(unknown)))
    }

    fn product(&mut self, kernel: &mut Kernel, words: &Words, a: &Form, b: &Form) -> Bounded<Option<Form>> {
        if a.coefficients.len() * b.coefficients.len() > MOST_MONOMIALS {
            return Ok(None);
        }
        let mut product = Form::ZERO.plus(&a.constant, b);
        for (&x, c) in &a.coefficients {
            product = product.plus(&(c * &b.constant), &Form::unknown(x));
            for (&y, d) in &b.coefficients {
                let Some(monomial) = self.monomial(kernel, words, [x, y])? else { return Ok(None) };
                product = product.plus(&(c * d), &Form::unknown(monomial));
            }
        }
        Ok(Some(product))
    }

    /// The one term that stands for the product of two unknowns. It is an integer if they both are.
    fn monomial(&mut self, kernel: &mut Kernel, words: &Words, unknowns: [Term; 2]) -> Bounded<Option<Term>> {
        let factors_of = |unknown: Term| self.factors.get(&unknown).cloned().unwrap_or_else(|| vec![unknown]);
        let mut factors = unknowns.map(factors_of).concat();
        if factors.len() > MOST_FACTORS {
            return Ok(None);
        }
        factors.sort_unstable();
        let mut written = factors.clone();
        if sort_of(kernel, unknowns[0])? == words.real || sort_of(kernel, unknowns[1])? == words.real {
            for factor in &mut written {
                if sort_of(kernel, *factor)? == words.int {
                    *factor = kernel.terms.apply(words.to_real, *factor);
                }
            }
        }
        let monomial = kernel.application(words.times, &written)?;
        self.factors.insert(monomial, factors);
        Ok(Some(monomial))
    }
}

fn combine(kernel: &Kernel, words: &Words, term: Term, head: Term, operands: &[Rc<Form>]) -> Option<Form> {
    let (one, minus_one) = (Number::ONE, Number::from(-1));
    Some(match operands {
        [] => match kernel.terms.value(term)? {
            Value::Integer(n) | Value::Rational(n) | Value::Decimal(n) => Form { constant: n.clone(), ..Form::ZERO },
            _ => return None,
        },
        [a] => Form::ZERO.plus(if head == words.negate { &minus_one } else { &one }, a),
        [a, b] if head == words.plus => Form::clone(b).plus(&one, a),
        [a, b] if head == words.minus => Form::clone(a).plus(&minus_one, b),
        [a, b] if head == words.times => match a.as_constant() {
            Some(factor) => Form::ZERO.plus(factor, b),
            None => Form::ZERO.plus(b.as_constant()?, a),
        },
        [a, b] => Form::ZERO.plus(&b.as_constant()?.reciprocal()?, a),
        _ => return None,
    })
}
