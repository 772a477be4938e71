//! The simplex method on exact numbers, with Bland's rule.

use std::collections::BTreeMap;

use crate::search::lemmas::linear::Form;
use crate::trusted::kernel::{Bounded, Kernel, Number, Term};

/// How a form compares with zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    Less,
    AtMost,
    Equal,
}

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

pub(super) enum Solution {
    /// A value for each unknown.
    Model(BTreeMap<Term, Amount>),
    /// The positions of some constraints, with the factors under which their sum is false.
    Conflict(Vec<(usize, Number)>),
}

/// The variables are the unknowns, which are free, and then the constraints' forms without their constants.
pub(super) fn solve(kernel: &mut Kernel, constraints: &[(&Form, Relation)]) -> Bounded<Solution> {
    let mut unknowns: Vec<Term> = constraints.iter().flat_map(|(form, _)| form.coefficients.keys().copied()).collect();
    unknowns.sort_unstable();
    unknowns.dedup();
    let (free, count) = (unknowns.len(), constraints.len());
    kernel.charge_terms((free * count) as u64)?;
    let bound = |variable: usize| {
        let (form, relation) = constraints[variable - free];
        Amount(-&form.constant, Number::from(-i64::from(relation == Relation::Less)))
    };
    let is_fixed = |variable: usize| variable >= free && constraints[variable - free].1 == Relation::Equal;
    // Each row gives its basic variable as a sum over the columns' variables. A bounded one of those is at its bound.
    let dense =
        |form: &Form| unknowns.iter().map(|x| form.coefficients.get(x).unwrap_or(&Number::ZERO).clone()).collect();
    let mut rows: Vec<Vec<Number>> = constraints.iter().map(|(form, _)| dense(form)).collect();
    let (mut columns, mut basic): (Vec<usize>, Vec<usize>) = ((0..free).collect(), (free..free + count).collect());
    let mut values = vec![Amount::ZERO; free + count];
    loop {
        let is_violated =
            |v: usize| v >= free && if is_fixed(v) { values[v] != bound(v) } else { values[v] > bound(v) };
        let Some(row) = (0..count).filter(|&row| is_violated(basic[row])).min_by_key(|&row| basic[row]) else {
            return Ok(Solution::Model(unknowns.iter().copied().zip(values).collect()));
        };
        let (leaving, too_high) = (basic[row], values[basic[row]] > bound(basic[row]));
        let helps = |&column: &usize| {
            let (entry, variable) = (&rows[row][column], columns[column]);
            !entry.is_zero() && (variable < free || !is_fixed(variable) && entry.is_negative() != too_high)
        };
        let Some(column) = (0..free).filter(helps).min_by_key(|&column| columns[column]) else {
            let sign = Number::from(if too_high { 1 } else { -1 });
            let others = columns.iter().zip(&rows[row]).filter(|(_, entry)| !entry.is_zero());
            let others = others.map(|(variable, entry)| (variable - free, -&(&sign * entry)));
            return Ok(Solution::Conflict(others.chain([(leaving - free, sign.clone())]).collect()));
        };
        let inverse = rows[row][column].reciprocal().unwrap_or(Number::ONE);
        let shift = Amount::ZERO.plus(&inverse, &bound(leaving).plus(&Number::from(-1), &values[leaving]));
        values[columns[column]] = values[columns[column]].plus(&Number::ONE, &shift);
        let mut solved: Vec<Number> = rows[row].iter().map(|entry| -&(entry * &inverse)).collect();
        solved[column] = inverse;
        for (entries, &variable) in rows.iter_mut().zip(&basic).filter(|(entries, _)| !entries[column].is_zero()) {
            let factor = std::mem::replace(&mut entries[column], Number::ZERO);
            kernel.charge(free as u64 * (8 + factor.cost(&factor)))?;
            values[variable] = values[variable].plus(&factor, &shift);
            for (entry, other) in entries.iter_mut().zip(&solved).filter(|(_, other)| !other.is_zero()) {
                *entry = &*entry + &(&factor * other);
            }
        }
        rows[row] = solved;
        std::mem::swap(&mut basic[row], &mut columns[column]);
    }
}
