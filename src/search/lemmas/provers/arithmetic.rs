//! Linear arithmetic: Farkas' lemma, and the splits that disequalities need.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::simplex::{Amount, Bound, Simplex};
use crate::search::lemmas::Attempt;
use crate::search::lemmas::axiom::Axiom;
use crate::search::lemmas::linear::{Form, Forms, normalizer};
use crate::search::lemmas::words::{Words, sort_of};
use crate::trusted::holes::Literal;
use crate::trusted::kernel::{Bounded, Kernel, Number, Term};

/// The most disequalities that one round splits. Splitting a few often moves the model off the others.
const MOST_ORDERINGS: usize = 64;

/// How a form compares with zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    Less,
    AtMost,
    Equal,
}

/// That a form stands in a relation to zero.
pub(super) struct Constraint {
    pub(super) literal: Literal,
    pub(super) form: Form,
    pub(super) relation: Relation,
    /// Whether its unknowns are all integers.
    pub(super) integral: bool,
    /// Times `scale`, the form is a constant plus a direction: a sum whose first coefficient is 1, here by its variable.
    /// So the constraint bounds the direction by `limit`.
    pub(super) direction: usize,
    pub(super) scale: Number,
    pub(super) limit: Amount,
}

impl Constraint {
    pub(super) fn is_upper(&self) -> bool {
        self.relation == Relation::Equal || !self.scale.is_negative()
    }

    pub(super) fn is_lower(&self) -> bool {
        self.relation == Relation::Equal || self.scale.is_negative()
    }
}

/// What a literal says of numbers.
#[derive(Clone)]
enum Reading {
    Nothing,
    /// It is false, as its multiple by this factor shows.
    Absurdity(Number),
    Constraint(Rc<Constraint>),
    Disequality(Rc<(Term, Term, Form)>),
}

/// What is kept from one round of a search to the next.
#[derive(Default)]
pub(super) struct Arithmetic {
    readings: FxHashMap<Literal, Reading>,
    directions: FxHashMap<BTreeMap<Term, Number>, usize>,
    simplex: Simplex,
    deadline: Option<Instant>,
}

/// A solution over the rationals of an assignment's equations and comparisons.
pub(super) struct Model {
    /// The tightest bounds in each direction, and one of these for each that has two, with their distance.
    pub(super) constraints: Vec<Rc<Constraint>>,
    pub(super) bounded: Vec<(Rc<Constraint>, Number)>,
    disequalities: Vec<Rc<(Term, Term, Form)>>,
    pub(super) values: BTreeMap<Term, Amount>,
}

impl Arithmetic {
    pub(super) fn until(deadline: Option<Instant>) -> Arithmetic {
        Arithmetic { deadline, ..Arithmetic::default() }
    }

    /// A model, or else axioms that rule the assignment out.
    pub(super) fn check(
        &mut self,
        kernel: &mut Kernel,
        words: &Words,
        forms: &mut Forms,
        assignment: &[Literal],
    ) -> Attempt<Result<Model, Vec<Axiom>>> {
        let mut bounds = Vec::new();
        let mut disequalities = Vec::new();
        let mut conflicts = Vec::new();
        for &literal in assignment {
            if !self.readings.contains_key(&literal) {
                let reading = self.read(kernel, words, forms, literal)?;
                self.readings.insert(literal, reading);
            }
            match self.readings[&literal].clone() {
                Reading::Nothing => {}
                Reading::Absurdity(factor) => conflicts.push(farkas(vec![(literal, factor)])),
                Reading::Constraint(constraint) => bounds.push(constraint),
                Reading::Disequality(sides) => disequalities.push(sides),
            }
        }
        bounds.sort_by_key(|bound| bound.direction);
        let mut constraints: Vec<Rc<Constraint>> = Vec::new();
        let mut bounded = Vec::new();
        for parallel in bounds.chunk_by(|a, b| a.direction == b.direction) {
            let is_equation = |bound: &Constraint| bound.relation == Relation::Equal;
            let upper = parallel.iter().filter(|own| own.is_upper()).min_by_key(|&own| (&own.limit, !is_equation(own)));
            let lower = parallel.iter().filter(|own| own.is_lower()).max_by_key(|&own| (&own.limit, is_equation(own)));
            if let (Some(upper), Some(lower)) = (upper, lower) {
                bounded.push((upper.clone(), &upper.limit.0 - &lower.limit.0));
                conflicts.extend(crossings(parallel, upper, lower));
            }
            constraints.extend(upper.cloned());
            constraints.extend(lower.filter(|own| !is_equation(own)).cloned());
        }
        if !conflicts.is_empty() {
            return Ok(Err(conflicts));
        }
        if let Some(conflict) = self.solve(kernel, &constraints)? {
            return Ok(Err(vec![conflict]));
        }
        let unknowns = constraints.iter().flat_map(|constraint| constraint.form.coefficients.keys());
        let values = unknowns.map(|&unknown| (unknown, self.simplex.value(unknown).clone())).collect();
        Ok(Ok(Model { constraints, bounded, disequalities, values }))
    }

    /// The axiom that rules the constraints out, unless the simplex finds values for them.
    fn solve(&mut self, kernel: &mut Kernel, constraints: &[Rc<Constraint>]) -> Attempt<Option<Axiom>> {
        let mut bounds = Vec::new();
        let mut sources = Vec::new();
        for constraint in constraints {
            for (applies, is_upper) in [(constraint.is_lower(), false), (constraint.is_upper(), true)] {
                if applies {
                    bounds.push(Bound { variable: constraint.direction, limit: &constraint.limit, is_upper });
                    sources.push(constraint);
                }
            }
        }
        let weighted = |(at, factor): (usize, Number)| (sources[at].literal, &factor * &sources[at].scale);
        Ok(self
            .simplex
            .solve(kernel, &bounds, self.deadline)?
            .map(|sum| farkas(sum.into_iter().map(weighted).collect())))
    }

    fn read(&mut self, kernel: &mut Kernel, words: &Words, forms: &mut Forms, literal: Literal) -> Bounded<Reading> {
        let Some((symbol, a, b)) = words.relation(&kernel.terms, literal.atom) else { return Ok(Reading::Nothing) };
        if !words.is_numeric(sort_of(kernel, a)?) {
            return Ok(Reading::Nothing);
        }
        let is_lower = symbol == words.greater || symbol == words.at_least;
        let is_strict = symbol == words.greater || symbol == words.less;
        let (low, high) = if is_lower == literal.positive { (b, a) } else { (a, b) };
        let form = forms.difference(kernel, words, low, high)?;
        let relation = match (symbol == words.equals, literal.positive) {
            (true, false) => return Ok(Reading::Disequality(Rc::new((a, b, form)))),
            (true, true) => Relation::Equal,
            (_, positive) if positive == is_strict => Relation::Less,
            _ => Relation::AtMost,
        };
        let Some(scale) = form.coefficients.values().next().and_then(Number::reciprocal) else {
            return Ok(match (relation, form.constant.cmp(&Number::ZERO)) {
                (Relation::Equal, Ordering::Less) => Reading::Absurdity(Number::from(-1)),
                (_, Ordering::Greater) | (Relation::Less, Ordering::Equal) => Reading::Absurdity(Number::ONE),
                _ => Reading::Nothing,
            });
        };
        let mut integral = true;
        for &unknown in form.coefficients.keys() {
            integral &= sort_of(kernel, unknown)? == words.int;
        }
        let scaled = Form::ZERO.plus(&scale, &form);
        let margin = i64::from(relation == Relation::Less);
        let limit = Amount(-&scaled.constant, Number::from(if scale.is_negative() { margin } else { -margin }));
        let direction =
            *self.directions.entry(scaled.coefficients).or_insert_with_key(|sum| self.simplex.variable(sum));
        Ok(Reading::Constraint(Rc::new(Constraint { literal, form, relation, integral, direction, scale, limit })))
    }
}

/// That each bound in one direction contradicts the tightest from the other side, for all that do.
fn crossings(parallel: &[Rc<Constraint>], upper: &Constraint, lower: &Constraint) -> Vec<Axiom> {
    let mut conflicts = Vec::new();
    let mut cross = |high: &Constraint, low: &Constraint| {
        if high.is_upper() && low.is_lower() && high.limit < low.limit {
            conflicts.push(farkas(vec![(high.literal, high.scale.clone()), (low.literal, -&low.scale)]));
        }
    };
    for bound in parallel {
        cross(bound, lower);
        cross(upper, bound);
    }
    conflicts
}

pub(super) fn farkas(mut sum: Vec<(Literal, Number)>) -> Axiom {
    let scale = normalizer(sum.iter().map(|(_, factor)| factor));
    sum.iter_mut().for_each(|(_, factor)| *factor = &*factor * &scale);
    Axiom::Farkas(sum)
}

impl Model {
    /// The unknowns that nothing constrains are integers that lie far apart, so that few terms are equal by chance.
    pub(super) fn value(&self, form: &Form) -> Amount {
        let mut sum = Amount(form.constant.clone(), Number::ZERO);
        for (unknown, factor) in &form.coefficients {
            sum = match self.values.get(unknown) {
                Some(value) => sum.plus(factor, value),
                None => sum.plus(factor, &Amount(Number::from(97 * unknown.index() as i64), Number::ZERO)),
            };
        }
        sum
    }

    /// For each disequality that the model breaks, that one of its sides is the smaller.
    pub(super) fn orderings(&self) -> Vec<Axiom> {
        let broken = self.disequalities.iter().map(Rc::as_ref).filter(|(_, _, form)| self.value(form) == Amount::ZERO);
        broken.take(MOST_ORDERINGS).map(|&(a, b, _)| Axiom::Antisymmetric(a, b)).collect()
    }
}
