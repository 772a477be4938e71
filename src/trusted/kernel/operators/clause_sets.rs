//! Binary resolution on clauses that are sets of literals.

use super::lists::{Lists, SECOND};
use super::multisets::count;
use super::{Operator, Outcome, or_stuck};
use crate::trusted::kernel::{Attribute, Bounded, Kernel, Store, Term};

pub(super) const OPERATORS: &[Operator] = &[Operator::new("kanon::list_merge", 5, SECOND, merge)];

/// The union of two lists, each without one element. The longer one keeps its cells after the last that leaves it, and
/// stays counted in the bag, so a chain of resolutions visits little more than what it changes.
fn merge(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let [mut long, mut short] = [(arguments[1], arguments[2]), (arguments[3], arguments[4])];
    or_stuck!(matches!(kernel.attribute(arguments[0]), Attribute::List { left: false, .. }).then_some(()));
    let lists = or_stuck!(kernel.lists_of(arguments[0], &[long.0, short.0])?);
    if is_shorter(&kernel.terms, lists, long.0, short.0) {
        (long, short) = (short, long);
    }
    count(kernel, lists, long.0)?;
    let rest = remove_from_bag(kernel, long.1, lists.nil)?;
    let mut added = kernel.unpack(lists, short.0)?;
    added.retain(|&element| element != short.1 && kernel.scratch.bag.counts.get(element) == 0);
    kernel.pack(lists, added, rest)
}

/// In the time of the shorter list.
fn is_shorter(terms: &Store, lists: Lists, mut this: Term, mut that: Term) -> bool {
    loop {
        match (lists.open(terms, this), lists.open(terms, that)) {
            (Some(first), Some(second)) => (this, that) = (first.1, second.1),
            (_, second) => return second.is_some(),
        }
    }
}

/// The bag's list without an element, which the bag then holds in its place.
fn remove_from_bag(kernel: &mut Kernel, leaving: Term, nil: Term) -> Bounded<Term> {
    let bag = &mut kernel.scratch.bag;
    let mut shared = bag.cells.len();
    for _ in 0..bag.counts.get(leaving) {
        shared = bag.cells[..shared].iter().rposition(|&(_, element)| element == leaving).unwrap_or(0);
    }
    let rebuilt = bag.cells.len() - shared;
    kernel.charge_terms(rebuilt as u64)?;

    let (bag, terms) = (&mut kernel.scratch.bag, &mut kernel.terms);
    let (mut list, mut length) = (bag.cells[..shared].last().map_or(nil, |&(cell, _)| cell), shared);
    for position in shared..bag.cells.len() {
        // A cell is `((f element) rest)`. One that is built again keeps its left half, which needs no looking up.
        let (cell, element) = bag.cells[position];
        if let Some((half, _)) = terms.children(cell).filter(|_| element != leaving) {
            list = terms.apply_to_newest(half, list);
            terms.type_if_plain(list);
            bag.cells[length] = (list, element);
            length += 1;
        }
    }
    bag.cells.truncate(length);
    *bag.counts.at(leaving) = 0;
    Ok(list)
}

impl Kernel {
    /// Whether a list of `f`, which is right-associative, has an element. It need not walk what was merged last.
    #[inline]
    pub(crate) fn list_has(&self, f: Term, mut list: Term, wanted: Term) -> bool {
        let bag = &self.scratch.bag;
        let counted = bag.cells.last().map(|&(cell, _)| cell);
        while let Some((element, rest)) = self.terms.binary(f, list) {
            if Some(list) == counted {
                return bag.counts.get(wanted) > 0;
            } else if element == wanted {
                return true;
            }
            list = rest;
        }
        false
    }
}
