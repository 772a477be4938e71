//! Binary resolution on clauses that are sets of literals.

use super::lists::ListType;
use super::multisets::count;
use super::scratch::ListCell;
use super::{Evaluated, Operator, Yields, named, or_stuck};
use crate::trusted::kernel::{Attribute, Bounded, Kernel, Store, Term};

pub(super) const OPERATORS: &[Operator] = &[Operator::new("kanon::list_merge", 5, Yields::SECOND, merge)];

/// The union of two lists, each without one element. The longer one keeps its cells after the last that leaves it, and
/// stays counted in the bag, so a chain of resolutions visits little more than what it changes.
fn merge(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [f, mut long, mut leaves_long, mut short, mut leaves_short] = named(arguments);
    let Attribute::List { left: false, .. } = kernel.attribute(f) else { return Ok(None) };
    let lists = or_stuck!(kernel.lists_of(f, &[long, short])?);
    if is_shorter(&kernel.terms, lists, long, short) {
        std::mem::swap(&mut long, &mut short);
        std::mem::swap(&mut leaves_long, &mut leaves_short);
    }
    count(kernel, lists, long)?;
    let rest = remove_from_bag(kernel, leaves_long, lists.nil)?;
    let mut added = kernel.unpack(lists, short)?;
    added.retain(|&element| element != leaves_short && kernel.scratch.bag.counts.get(element) == 0);
    kernel.pack(lists, added, rest)
}

/// In the time of the shorter list.
fn is_shorter(terms: &Store, lists: ListType, mut this: Term, mut that: Term) -> bool {
    while let Some((_, after_that)) = lists.open(terms, that) {
        let Some((_, after_this)) = lists.open(terms, this) else { return true };
        this = after_this;
        that = after_that;
    }
    false
}

/// The bag's list without an element, which the bag then holds in its place.
fn remove_from_bag(kernel: &mut Kernel, leaving: Term, nil: Term) -> Bounded<Term> {
    let bag = &mut kernel.scratch.bag;
    let mut shared = bag.cells.len();
    for _ in 0..bag.counts.get(leaving) {
        shared =
            bag.cells[..shared].iter().rposition(|cell| cell.element == leaving).expect("what is counted is in a cell");
    }
    let rebuilt = bag.cells.len() - shared;
    kernel.charge_terms(rebuilt as u64)?;

    let bag = &mut kernel.scratch.bag;
    let terms = &mut kernel.terms;
    let mut list = if shared == 0 { nil } else { bag.cells[shared - 1].list };
    let mut length = shared;
    for position in shared..bag.cells.len() {
        let cell = bag.cells[position];
        if cell.element == leaving {
            continue;
        }
        // A cell is `((f element) rest)`. One that is built again keeps its left half, which needs no looking up.
        let (half, _) = terms.children(cell.list).expect("a cell is an application");
        list = terms.apply_to_newest(half, list);
        terms.type_if_plain(list);
        bag.cells[length] = ListCell { list, element: cell.element };
        length += 1;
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
        let counted = bag.cells.last().map(|cell| cell.list);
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
