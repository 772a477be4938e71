//! The forms with integer values that some linear forms determine, and the thinnest among them.

use std::collections::BTreeSet;

use crate::search::lemmas::linear::Form;
use crate::search::lemmas::words::{Words, sort_of};
use crate::trusted::kernel::{Bounded, Kernel, Number, Term};

/// The most forms that are made thinner, and the most passes over their pairs.
const MOST_REDUCED: usize = 16;
const MOST_PASSES: usize = 24;

/// A form whose values lie in an interval of this width.
#[derive(Clone)]
pub(super) struct Slab {
    pub(super) form: Form,
    pub(super) width: Number,
}

/// A form with integer coefficients, and how often each slab has it.
struct Column {
    form: Form,
    entries: Vec<Number>,
}

/// Forms with integer coefficients, each determined by some first slabs. Where they are integers, the slabs' values
/// are also those of a point whose integer unknowns are integers.
pub(super) fn determined_forms(kernel: &mut Kernel, words: &Words, slabs: &[Slab]) -> Bounded<Vec<Form>> {
    let slabs = without_reals(kernel, words, slabs)?;
    Ok(triangular(kernel, &slabs)?.into_iter().map(|(_, column)| column.form).collect())
}

/// The same, changed by integer combinations so that they vary little within the slabs. The thinnest comes first.
pub(super) fn thin_forms(kernel: &mut Kernel, words: &Words, slabs: &[Slab]) -> Bounded<Vec<Form>> {
    let slabs = without_reals(kernel, words, slabs)?;
    let pivots = triangular(kernel, &slabs)?;
    if pivots.len() > MOST_REDUCED {
        return Ok(pivots.into_iter().map(|(_, column)| column.form).collect());
    }
    // Each form is a combination of the slabs that have a pivot. Its spread is how far each of these can move it.
    let mut spreads: Vec<Vec<Number>> = Vec::new();
    for (position, (row, column)) in pivots.iter().enumerate() {
        let mut spread = vec![Number::ZERO; pivots.len()];
        spread[position] = slabs[*row].width.clone();
        for ((_, earlier), other) in pivots.iter().zip(&spreads) {
            subtract(&mut spread, &earlier.entries[*row], other);
        }
        let inverse = column.entries[*row].reciprocal().expect("a pivot is not zero");
        spreads.push(spread.iter().map(|part| part * &inverse).collect());
    }
    let mut forms: Vec<(Form, Vec<Number>)> = pivots.into_iter().map(|pivot| pivot.1.form).zip(spreads).collect();
    for _ in 0..MOST_PASSES {
        if !reduce(kernel, &mut forms)? {
            break;
        }
    }
    forms.sort_by_cached_key(|(_, spread)| product(spread, spread));
    Ok(forms.into_iter().map(|(form, _)| form).collect())
}

/// Takes from each form the multiple of each other that makes its spread shortest. Returns whether one changed.
fn reduce(kernel: &mut Kernel, forms: &mut [(Form, Vec<Number>)]) -> Bounded<bool> {
    let mut has_changed = false;
    let half = Number::from(2).reciprocal().expect("two is not zero");
    for by in 0..forms.len() {
        let (form, spread) = forms[by].clone();
        let Some(inverse) = product(&spread, &spread).reciprocal() else { continue };
        for (position, other) in forms.iter_mut().enumerate() {
            kernel.charge(spread.len() as u64 * (8 + inverse.cost(&inverse)))?;
            let overlap = &product(&other.1, &spread) * &inverse;
            if position != by && (overlap > half || overlap < -&half) {
                let times = (&overlap + &half).floor();
                subtract(&mut other.1, &times, &spread);
                other.0 = std::mem::replace(&mut other.0, Form::ZERO).plus(&-&times, &form);
                has_changed = true;
            }
        }
    }
    Ok(has_changed)
}

fn product(a: &[Number], b: &[Number]) -> Number {
    a.iter().zip(b).fold(Number::ZERO, |sum, (x, y)| &sum + &(x * y))
}

fn subtract(vector: &mut [Number], times: &Number, other: &[Number]) {
    for (entry, by) in vector.iter_mut().zip(other).filter(|(_, by)| !by.is_zero()) {
        *entry = &*entry - &(times * by);
    }
}

/// Brings the slabs to Hermite's triangular form by changes of unknowns. Gives each slab that does not depend on
/// earlier ones, by its position, with the new unknown that it is the first to have.
fn triangular(kernel: &mut Kernel, slabs: &[Slab]) -> Bounded<Vec<(usize, Column)>> {
    let unknowns: BTreeSet<&Term> = slabs.iter().flat_map(|slab| slab.form.coefficients.keys()).collect();
    kernel.charge_terms((unknowns.len() * slabs.len()) as u64)?;
    let column = |unknown: &Term| Column {
        form: Form::unknown(*unknown),
        entries: slabs
            .iter()
            .map(|slab| slab.form.coefficients.get(unknown).unwrap_or(&Number::ZERO).clone())
            .collect(),
    };
    let mut open: Vec<Column> = unknowns.into_iter().map(column).collect();
    let mut pivots = Vec::new();
    for row in 0..slabs.len() {
        let Some(first) = open.iter().position(|column| !column.entries[row].is_zero()) else { continue };
        let mut pivot = open.swap_remove(first);
        for other in &mut open {
            while let Some(inverse) = other.entries[row].reciprocal() {
                let times = (&pivot.entries[row] * &inverse).floor();
                kernel.charge(slabs.len() as u64 * (8 + times.cost(&inverse)))?;
                subtract(&mut pivot.entries, &times, &other.entries);
                other.form = std::mem::replace(&mut other.form, Form::ZERO).plus(&times, &pivot.form);
                std::mem::swap(&mut pivot, other);
            }
        }
        pivots.push((row, pivot));
    }
    Ok(pivots)
}

/// The combinations of the slabs that have integers only, each from one slab and earlier ones.
fn without_reals(kernel: &mut Kernel, words: &Words, slabs: &[Slab]) -> Bounded<Vec<Slab>> {
    let magnitude = |number: &Number| if number.is_negative() { -number } else { number.clone() };
    // Each real that is eliminated, with the slab that does so.
    let mut solved: Vec<(Term, Slab)> = Vec::new();
    let mut integral = Vec::new();
    'slabs: for slab in slabs {
        let mut slab = slab.clone();
        for (real, pivot) in &solved {
            if let Some(coefficient) = slab.form.coefficients.get(real) {
                kernel.charge(8 * pivot.form.coefficients.len() as u64)?;
                let times = coefficient * &pivot.form.coefficients[real].reciprocal().expect("no coefficient is zero");
                slab.width = &slab.width + &(&magnitude(&times) * &pivot.width);
                slab.form = slab.form.plus(&-&times, &pivot.form);
            }
        }
        for &unknown in slab.form.coefficients.keys() {
            if sort_of(kernel, unknown)? != words.int {
                solved.push((unknown, slab));
                continue 'slabs;
            }
        }
        integral.push(slab);
    }
    Ok(integral)
}
