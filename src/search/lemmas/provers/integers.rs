//! The cuts and splits that take a model over the rationals to one over the integers.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::arithmetic::{Constraint, Model, Relation, farkas};
use super::lattice::{self, Slab};
use super::simplex::{Amount, Bound, Simplex};
use crate::search::lemmas::Attempt;
use crate::search::lemmas::axiom::Axiom;
use crate::search::lemmas::linear::{Form, normalizer};
use crate::search::lemmas::words::{Words, sort_of};
use crate::trusted::holes::Literal;
use crate::trusted::kernel::{Bounded, Kernel, Number, Term};

/// The most bits of a coefficient in a form that is split on.
const SPLIT_BITS: u64 = 24;

/// The most constraints among which hidden bounds are looked for.
const MOST_EXAMINED: usize = 64;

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

    /// The constraints whose directions only the others bound from the second side, as in a triangle, each with a width.
    /// They are those that no ray inside the region moves away from.
    fn hidden_bounds(&self, kernel: &mut Kernel) -> Attempt<Vec<(Rc<Constraint>, Number)>> {
        let mut found = Vec::new();
        if self.constraints.len() > MOST_EXAMINED {
            return Ok(found);
        }
        let mut bounded: FxHashSet<usize> = self.bounded.iter().map(|(own, _)| own.direction).collect();
        let mut rays = Simplex::default();
        let mut variables = FxHashMap::default();
        let mut sides = Vec::new();
        for constraint in &self.constraints {
            let direction = || rays.variable(&Form::ZERO.plus(&constraint.scale, &constraint.form).coefficients);
            let variable = *variables.entry(constraint.direction).or_insert_with(direction);
            for (applies, is_upper) in [(constraint.is_lower(), false), (constraint.is_upper(), true)] {
                if applies {
                    sides.push((constraint, variable, is_upper));
                }
            }
        }
        let [down, level, up] = [-1, 0, 1].map(|slope| Amount(Number::from(slope), Number::ZERO));
        loop {
            let bound = |&(constraint, variable, is_upper): &(&Rc<Constraint>, usize, bool)| {
                let away = if is_upper { &down } else { &up };
                Bound { variable, limit: if bounded.contains(&constraint.direction) { &level } else { away }, is_upper }
            };
            let bounds: Vec<Bound<'_>> = sides.iter().map(bound).collect();
            let Some(sum) = rays.solve(kernel, &bounds, None)? else { return Ok(found) };
            // These multiples of the directions add up to zero, so they share what their limits leave over.
            let slack = sum.iter().fold(Number::ZERO, |slack, (at, by)| &slack + &(by * &sides[*at].0.limit.0));
            for (at, factor) in sum {
                let (constraint, _, is_upper) = sides[at];
                let share = &slack * &factor.reciprocal().expect("no factor is zero");
                if bounded.insert(constraint.direction) {
                    found.push((constraint.clone(), if is_upper { share } else { -&share }));
                }
            }
        }
    }

    /// A split that rules the model out, unless it is one over the integers too. Splitting on unknowns alone never
    /// refutes `x = 2y, x = 2z + 1`, and is slow in a thin region that lies askew. So the split is on a form that has
    /// few values between the bounds, or else on one that the tight constraints force to a fraction.
    pub(super) fn branch(&self, kernel: &mut Kernel, words: &Words) -> Attempt<Option<Axiom>> {
        let Some(unknown) = self.fractional(kernel, words)? else { return Ok(None) };
        let slab = |(constraint, width): &(Rc<Constraint>, Number)| Slab {
            form: Form::ZERO.plus(&constraint.scale, &constraint.form),
            width: width.clone(),
        };
        let mut slabs: Vec<Slab> = self.bounded.iter().chain(&self.hidden_bounds(kernel)?).map(slab).collect();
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
