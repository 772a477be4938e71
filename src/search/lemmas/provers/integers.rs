//! The cuts and splits that take a model over the rationals to one over the integers.

use std::collections::BTreeSet;

use super::arithmetic::{Constraint, Model, Relation, farkas};
use super::simplex::Amount;
use crate::search::lemmas::axiom::Axiom;
use crate::search::lemmas::linear::{Form, normalizer};
use crate::search::lemmas::words::{Words, sort_of};
use crate::trusted::holes::Literal;
use crate::trusted::kernel::{Bounded, Kernel, Number, Term};

/// The most bits of a coefficient in a form that is split on.
const SPLIT_BITS: u64 = 24;

impl Model {
    /// An integer unknown whose value is none.
    fn fractional(&self, kernel: &mut Kernel, words: &Words) -> Bounded<Option<Term>> {
        for (&unknown, value) in &self.values {
            if !value.is_integer() && sort_of(kernel, unknown)? == words.int {
                return Ok(Some(unknown));
            }
        }
        Ok(None)
    }

    /// Unless the model is one over the integers too: the axioms that move each bound on integers to an integer.
    pub(super) fn tightenings(&self, kernel: &mut Kernel, words: &Words) -> Bounded<Vec<Axiom>> {
        let (mut axioms, wanted) = (Vec::new(), self.fractional(kernel, words)?.is_some());
        for constraint in self.constraints.iter().filter(|constraint| wanted && constraint.integral) {
            let Constraint { literal, form, relation, .. } = &**constraint;
            let scale = normalizer(form.coefficients.values());
            let mut scaled = Form::ZERO.plus(&scale, form);
            let limit = -&std::mem::replace(&mut scaled.constant, Number::ZERO);
            let limit = Amount(limit, Number::from(-i64::from(*relation == Relation::Less)));
            if !limit.is_integer() {
                let (axiom, [below, above]) = split(kernel, words, &scaled, limit.floor())?;
                axioms.extend([axiom, farkas(vec![(*literal, scale.clone()), (above, Number::ONE)])]);
                if *relation == Relation::Equal {
                    axioms.push(farkas(vec![(*literal, -&scale), (below, Number::ONE)]));
                }
            }
        }
        Ok(axioms)
    }

    /// A split that rules the model out, unless it is one over the integers too. Splitting on unknowns alone never
    /// refutes `x = 2y, x = 2z + 1`, so it is on a form that the tight constraints force to a fraction. With `bounded`,
    /// those with two bounds count as tight: they leave such a form only so many values.
    pub(super) fn branch(&self, kernel: &mut Kernel, words: &Words, bounded: bool) -> Bounded<Option<Axiom>> {
        let Some(unknown) = self.fractional(kernel, words)? else { return Ok(None) };
        let mut rows: Vec<(usize, &Form)> = Vec::new();
        for constraint in &self.constraints {
            let limit = Amount(Number::ZERO, Number::from(-i64::from(constraint.relation == Relation::Less)));
            if constraint.relation == Relation::Equal {
                rows.push((0, &constraint.form));
            } else if bounded && self.bounded.contains(&constraint.direction) {
                rows.push((1, &constraint.form));
            } else if self.value(&constraint.form) == limit {
                rows.push((2, &constraint.form));
            }
        }
        rows.sort_by_key(|row| row.0);
        let rows = without_reals(kernel, words, rows.into_iter().map(|row| row.1))?;
        let form = self.forced_fraction(kernel, &rows)?.unwrap_or_else(|| Form::unknown(unknown));
        Ok(Some(split(kernel, words, &form, self.value(&form).floor())?.0))
    }

    /// A form with integer coefficients that the values of the rows force to a fraction. This brings the rows to
    /// Hermite's triangular form by changes of unknowns.
    fn forced_fraction(&self, kernel: &mut Kernel, rows: &[Form]) -> Bounded<Option<Form>> {
        // For each unknown that is not yet determined: what it is in the original ones, and its column.
        let column = |unknown: &Term| -> Vec<Number> {
            rows.iter().map(|row| row.coefficients.get(unknown).unwrap_or(&Number::ZERO).clone()).collect()
        };
        let unknowns: BTreeSet<&Term> = rows.iter().flat_map(|row| row.coefficients.keys()).collect();
        let mut open: Vec<(Form, Vec<Number>)> = unknowns.into_iter().map(|x| (Form::unknown(*x), column(x))).collect();
        for row in 0..rows.len() {
            let Some(first) = open.iter().position(|(_, column)| !column[row].is_zero()) else { continue };
            let mut pivot = open.swap_remove(first);
            for other in &mut open {
                while let Some(inverse) = other.1[row].reciprocal() {
                    let times = (&pivot.1[row] * &inverse).floor();
                    kernel.charge(rows.len() as u64 * (8 + times.cost(&inverse)))?;
                    pivot.1.iter_mut().zip(&other.1).for_each(|(entry, by)| *entry = &*entry - &(&times * by));
                    other.0 = std::mem::replace(&mut other.0, Form::ZERO).plus(&times, &pivot.0);
                    std::mem::swap(&mut pivot, other);
                }
            }
            if !self.value(&pivot.0).is_integer() {
                return Ok(Some(pivot.0).filter(|form| form.coefficients.values().all(|n| n.bits() <= SPLIT_BITS)));
            }
        }
        Ok(None)
    }
}

/// The combinations of the rows that have integers only, each from one row and earlier ones.
fn without_reals<'a>(kernel: &mut Kernel, words: &Words, rows: impl Iterator<Item = &'a Form>) -> Bounded<Vec<Form>> {
    // For each real that is eliminated, a row in which its coefficient is -1.
    let mut solved: Vec<(Term, Form)> = Vec::new();
    let mut integral = Vec::new();
    'rows: for row in rows {
        let mut row = row.clone();
        for (real, pivot) in &solved {
            if let Some(factor) = row.coefficients.get(real).cloned() {
                kernel.charge(8 * pivot.coefficients.len() as u64)?;
                row = row.plus(&factor, pivot);
            }
        }
        for (&unknown, coefficient) in &row.coefficients {
            if sort_of(kernel, unknown)? != words.int {
                let inverse = coefficient.reciprocal().expect("no coefficient is zero");
                solved.push((unknown, Form::ZERO.plus(&-&inverse, &row)));
                continue 'rows;
            }
        }
        integral.push(row);
    }
    Ok(integral)
}

/// That a form with integer coefficients and no constant is at most `low` or is more; and those two literals.
fn split(kernel: &mut Kernel, words: &Words, form: &Form, low: Number) -> Bounded<(Axiom, [Literal; 2])> {
    let mut summands = Vec::new();
    for (&unknown, coefficient) in &form.coefficients {
        let factor = words.number(&mut kernel.terms, words.int, coefficient);
        summands.push(if *coefficient == Number::ONE {
            unknown
        } else {
            kernel.application(words.times, &[factor, unknown])?
        });
    }
    let sum = if let [only] = summands[..] { only } else { kernel.application(words.plus, &summands)? };
    let [high, low] = [&low + &Number::ONE, low].map(|bound| words.number(&mut kernel.terms, words.int, &bound));
    let sides = [(words.at_most, low), (words.at_least, high)];
    Ok((Axiom::Split(sum, low, high), sides.map(|(by, bound)| Literal::yes(kernel.terms.apply2(by, sum, bound)))))
}
