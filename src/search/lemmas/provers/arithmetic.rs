//! Linear arithmetic: Farkas' lemma, and the splits that disequalities and integers need.

use std::collections::BTreeMap;

use super::simplex::{Amount, Relation, Solution, solve};
use crate::search::lemmas::axiom::Axiom;
use crate::search::lemmas::linear::{Form, Forms, normalizer};
use crate::search::lemmas::words::{Words, sort_of};
use crate::trusted::holes::Literal;
use crate::trusted::kernel::{Bounded, Kernel, Number, Term};

/// The most bits of a coefficient in a form that is split on.
const SPLIT_BITS: u64 = 24;

struct Constraint {
    literal: Literal,
    form: Form,
    relation: Relation,
    /// Whether it has unknowns, and they are all integers.
    integral: bool,
}

/// A solution over the rationals of an assignment's equations and comparisons.
pub(super) struct Model {
    constraints: Vec<Constraint>,
    disequalities: Vec<(Term, Term, Form)>,
    values: BTreeMap<Term, Amount>,
}

/// A model, or else the axiom that rules the assignment out.
pub(super) fn check(
    kernel: &mut Kernel,
    words: &Words,
    forms: &mut Forms,
    assignment: &[Literal],
) -> Bounded<Result<Model, Axiom>> {
    let (mut constraints, mut disequalities) = (Vec::new(), Vec::new());
    for &literal in assignment {
        let Some((symbol, a, b)) = words.relation(&kernel.terms, literal.atom) else { continue };
        if !words.is_numeric(sort_of(kernel, a)?) {
            continue;
        }
        let is_lower = symbol == words.greater || symbol == words.at_least;
        let is_strict = symbol == words.greater || symbol == words.less;
        let (low, high) = if is_lower == literal.positive { (b, a) } else { (a, b) };
        let form = forms.difference(kernel, words, low, high)?;
        let relation = match (symbol == words.equals, literal.positive) {
            (true, false) => {
                disequalities.push((a, b, form));
                continue;
            }
            (true, true) => Relation::Equal,
            (_, positive) if positive == is_strict => Relation::Less,
            _ => Relation::AtMost,
        };
        let mut integral = !form.coefficients.is_empty();
        for &unknown in form.coefficients.keys() {
            integral &= sort_of(kernel, unknown)? == words.int;
        }
        constraints.push(Constraint { literal, form, relation, integral });
    }
    Ok(match solve(kernel, &constraints.iter().map(|c| (&c.form, c.relation)).collect::<Vec<_>>())? {
        Solution::Model(values) => Ok(Model { constraints, disequalities, values }),
        Solution::Conflict(sum) => Err(farkas(sum.into_iter().map(|(at, by)| (constraints[at].literal, by)).collect())),
    })
}

fn farkas(mut sum: Vec<(Literal, Number)>) -> Axiom {
    let scale = normalizer(sum.iter().map(|(_, factor)| factor));
    sum.iter_mut().for_each(|(_, factor)| *factor = &*factor * &scale);
    Axiom::Farkas(sum)
}

impl Model {
    /// An unknown that nothing constrains is zero.
    pub(super) fn value(&self, form: &Form) -> Amount {
        let terms = form.coefficients.iter().filter_map(|(unknown, factor)| Some((factor, self.values.get(unknown)?)));
        terms.fold(Amount(form.constant.clone(), Number::ZERO), |sum, (factor, value)| sum.plus(factor, value))
    }

    /// For each disequality that the model breaks, that one of its sides is the smaller.
    pub(super) fn orderings(&self) -> Vec<Axiom> {
        let broken = self.disequalities.iter().filter(|(_, _, form)| self.value(form) == Amount::ZERO);
        broken.map(|&(a, b, _)| Axiom::Antisymmetric(a, b)).collect()
    }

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
        for Constraint { literal, form, relation, .. } in self.constraints.iter().filter(|c| wanted && c.integral) {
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

    /// A split that rules the model out, unless it is one over the integers too.
    pub(super) fn branch(&self, kernel: &mut Kernel, words: &Words) -> Bounded<Option<Axiom>> {
        let Some(unknown) = self.fractional(kernel, words)? else { return Ok(None) };
        let form = self.forced_fraction(kernel)?.unwrap_or_else(|| Form::unknown(unknown));
        Ok(Some(split(kernel, words, &form, self.value(&form).floor())?.0))
    }

    /// A form with integer coefficients that the equations force to a fraction. Splitting on unknowns alone never
    /// refutes `x = 2y, x = 2z + 1`. This brings the equations to Hermite's triangular form by changes of unknowns.
    fn forced_fraction(&self, kernel: &mut Kernel) -> Bounded<Option<Form>> {
        let is_tight =
            |c: &&Constraint| c.integral && c.relation != Relation::Less && self.value(&c.form) == Amount::ZERO;
        let mut tight: Vec<&Constraint> = self.constraints.iter().filter(is_tight).collect();
        tight.sort_by_key(|constraint| constraint.relation != Relation::Equal);
        // For each unknown that is not yet determined: what it is in the original ones, and its column.
        let column = |unknown: &Term| -> Vec<Number> {
            tight.iter().map(|c| c.form.coefficients.get(unknown).unwrap_or(&Number::ZERO).clone()).collect()
        };
        let mut open: Vec<(Form, Vec<Number>)> = self.values.keys().map(|x| (Form::unknown(*x), column(x))).collect();
        for row in 0..tight.len() {
            let Some(first) = open.iter().position(|(_, column)| !column[row].is_zero()) else { continue };
            let mut pivot = open.swap_remove(first);
            for other in &mut open {
                while let Some(inverse) = other.1[row].reciprocal() {
                    let times = (&pivot.1[row] * &inverse).floor();
                    kernel.charge(tight.len() as u64 * (8 + times.cost(&inverse)))?;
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
