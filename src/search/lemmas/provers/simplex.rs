//! The simplex method on exact numbers, with Bland's rule, as Dutertre and de Moura have it for bounds that come and go.

use std::collections::BTreeMap;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::check_deadline;
use crate::search::lemmas::Attempt;
use crate::trusted::kernel::{Bounded, Kernel, Number, Term};

/// A number plus a multiple of an infinitesimal.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Amount(pub(super) Number, pub(super) Number);

impl Amount {
    pub(super) const ZERO: Amount = Amount(Number::ZERO, Number::ZERO);

    /// This plus a multiple of another.
    pub(super) fn plus(&self, factor: &Number, other: &Amount) -> Amount {
        Amount(&self.0 + &(factor * &other.0), &self.1 + &(factor * &other.1))
    }

    pub(super) fn is_integer(&self) -> bool {
        self.0.is_integer() && self.1.is_zero()
    }

    pub(super) fn floor(&self) -> Number {
        if self.0.is_integer() && self.1.is_negative() { &self.0 - &Number::ONE } else { self.0.floor() }
    }
}

/// That a variable is at most or at least a limit.
pub(super) struct Bound<'a> {
    pub(super) variable: usize,
    pub(super) limit: &'a Amount,
    pub(super) is_upper: bool,
}

/// A sum of multiples of variables, in their order. No factor is zero.
type Row = Vec<(usize, Number)>;

/// The variables are unknowns, and sums of these. The tableau and the values last from one set of bounds to the next.
#[derive(Default)]
pub(super) struct Simplex {
    unknowns: FxHashMap<Term, usize>,
    values: Vec<Amount>,
    /// For each variable that is basic, what it is in those that are not.
    rows: Vec<Option<Row>>,
}

impl Simplex {
    /// A variable for a sum of unknowns whose first coefficient is 1.
    pub(super) fn variable(&mut self, sum: &BTreeMap<Term, Number>) -> usize {
        let mut row = Row::new();
        let mut value = Amount::ZERO;
        for (&unknown, factor) in sum {
            let variable = *self.unknowns.entry(unknown).or_insert(self.values.len());
            if variable == self.values.len() {
                self.values.push(Amount::ZERO);
                self.rows.push(None);
            }
            if sum.len() == 1 {
                return variable;
            }
            value = value.plus(factor, &self.values[variable]);
            row = combined(row, factor, self.rows[variable].as_deref().unwrap_or(&[(variable, Number::ONE)]));
        }
        self.values.push(value);
        self.rows.push(Some(row));
        self.values.len() - 1
    }

    pub(super) fn value(&self, unknown: Term) -> &Amount {
        &self.values[self.unknowns[&unknown]]
    }

    /// Finds values within the bounds, of which a variable has at most one of each kind, the lower not above the upper.
    /// If there are none, gives the positions of some bounds, with factors under which their variables add up to zero
    /// and their limits to less. The factor of a lower bound is negative.
    pub(super) fn solve(
        &mut self,
        kernel: &mut Kernel,
        bounds: &[Bound<'_>],
        deadline: Option<Instant>,
    ) -> Attempt<Option<Vec<(usize, Number)>>> {
        // For each variable, the positions of its lower and its upper bound.
        let mut sides = vec![[None; 2]; self.values.len()];
        for (position, bound) in bounds.iter().enumerate() {
            sides[bound.variable][usize::from(bound.is_upper)] = Some(position);
            if self.rows[bound.variable].is_none() && self.breaks(bound) {
                self.set(kernel, bound.variable, bound.limit)?;
            }
        }
        loop {
            kernel.charge(4 * bounds.len() as u64)?;
            let broken = bounds.iter().enumerate().filter(|(_, bound)| self.breaks(bound));
            let Some((position, bound)) = broken.min_by_key(|(_, bound)| bound.variable) else { return Ok(None) };
            check_deadline(deadline)?;
            let row = self.rows[bound.variable].as_ref().expect("only a basic variable is out of its bounds");
            // The bound that keeps a variable of the row from moving the way that would help.
            let obstacle = |(variable, factor): &(usize, Number)| {
                let side = sides[*variable][usize::from(factor.is_negative() == bound.is_upper)];
                side.filter(|&at| *bounds[at].limit == self.values[*variable])
            };
            let movable = row.iter().filter(|entry| obstacle(entry).is_none());
            let Some((entering, factor)) = movable.min_by_key(|entry| (sides[entry.0] != [None; 2], entry.0)) else {
                let sign = Number::from(if bound.is_upper { 1 } else { -1 });
                let others = row.iter().filter_map(|entry| Some((obstacle(entry)?, -&(&sign * &entry.1))));
                return Ok(Some(others.chain([(position, sign.clone())]).collect()));
            };
            let entering = *entering;
            let inverse = factor.reciprocal().expect("no factor is zero");
            let gap = bound.limit.plus(&Number::from(-1), &self.values[bound.variable]);
            let value = self.values[entering].plus(&inverse, &gap);
            self.set(kernel, entering, &value)?;
            self.pivot(kernel, bound.variable, entering, &inverse)?;
        }
    }

    fn breaks(&self, bound: &Bound<'_>) -> bool {
        let value = &self.values[bound.variable];
        if bound.is_upper { value > bound.limit } else { value < bound.limit }
    }

    /// Gives a value to a variable that is not basic.
    fn set(&mut self, kernel: &mut Kernel, variable: usize, value: &Amount) -> Bounded<()> {
        kernel.charge(4 * self.rows.len() as u64)?;
        let shift = value.plus(&Number::from(-1), &self.values[variable]);
        for (row, own) in self.rows.iter().zip(&mut self.values) {
            if let Some(row) = row
                && let Ok(at) = row.binary_search_by_key(&variable, |entry| entry.0)
            {
                *own = own.plus(&row[at].1, &shift);
            }
        }
        self.values[variable] = value.clone();
        Ok(())
    }

    /// Makes a variable of a row basic in place of the row's own. Its factor there has this inverse.
    fn pivot(&mut self, kernel: &mut Kernel, leaving: usize, entering: usize, inverse: &Number) -> Bounded<()> {
        let mut rest = self.rows[leaving].take().expect("the variable is basic");
        rest.retain(|entry| entry.0 != entering);
        let solved = combined(vec![(leaving, inverse.clone())], &-inverse, &rest);
        for row in self.rows.iter_mut().flatten() {
            if let Ok(at) = row.binary_search_by_key(&entering, |entry| entry.0) {
                let (_, factor) = row.remove(at);
                kernel.charge((row.len() + solved.len()) as u64 * (8 + factor.cost(&factor)))?;
                *row = combined(std::mem::take(row), &factor, &solved);
            }
        }
        self.rows[entering] = Some(solved);
        Ok(())
    }
}

/// A row plus a multiple of another.
fn combined(row: Row, factor: &Number, other: &[(usize, Number)]) -> Row {
    let mut sum = Row::with_capacity(row.len() + other.len());
    let mut own = row.into_iter().peekable();
    for (variable, coefficient) in other {
        sum.extend(std::iter::from_fn(|| own.next_if(|entry| entry.0 < *variable)));
        let mut total = factor * coefficient;
        if let Some((_, present)) = own.next_if(|entry| entry.0 == *variable) {
            total = &total + &present;
        }
        if !total.is_zero() {
            sum.push((*variable, total));
        }
    }
    sum.extend(own);
    sum
}
