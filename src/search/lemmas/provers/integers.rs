//! The cuts and splits that take a model over the rationals to one over the integers.

use std::rc::Rc;

use super::arithmetic::{Constraint, Model, Relation, farkas};
use super::lattice::{self, Slab};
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
    /// refutes `x = 2y, x = 2z + 1`, and is slow in a thin region that lies askew. So the split is on a form that has
    /// few values between the bounds, or else on one that the tight constraints force to a fraction.
    pub(super) fn branch(&self, kernel: &mut Kernel, words: &Words) -> Bounded<Option<Axiom>> {
        let Some(unknown) = self.fractional(kernel, words)? else { return Ok(None) };
        let slab = |(constraint, width): &(Rc<Constraint>, Number)| Slab {
            form: Form::ZERO.plus(&constraint.scale, &constraint.form),
            width: width.clone(),
        };
        let mut slabs: Vec<Slab> = self.bounded.iter().map(slab).collect();
        slabs.sort_by(|a, b| a.width.cmp(&b.width));
        let is_fit = |form: &Form| {
            !self.value(form).is_integer() && form.coefficients.values().all(|factor| factor.bits() <= SPLIT_BITS)
        };
        let mut form = lattice::thin_forms(kernel, words, &slabs)?.into_iter().find(is_fit);
        if form.is_none() {
            for constraint in &self.constraints {
                let limit = Amount(Number::ZERO, Number::from(-i64::from(constraint.relation == Relation::Less)));
                if self.value(&constraint.form) == limit {
                    slabs.push(Slab { form: constraint.form.clone(), width: Number::ZERO });
                }
            }
            form = lattice::determined_forms(kernel, words, &slabs)?.into_iter().find(is_fit);
        }
        let form = form.unwrap_or_else(|| Form::unknown(unknown));
        Ok(Some(split(kernel, words, &form, self.value(&form).floor())?.0))
    }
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
