//! The operators on lists as sets and multisets, in time linear in the lists.

use super::lists::ListType;
use super::scratch::{ListCell, Scratch};
use super::{Evaluated, Operator, Yields, named, or_stuck, truth};
use crate::trusted::kernel::{Bounded, Kernel, Term};

pub(super) const OPERATORS: &[Operator] = &[
    Operator::new("eo::list_erase", 3, Yields::SECOND, erase).comparing(),
    Operator::new("eo::list_erase_all", 3, Yields::SECOND, erase_all).comparing(),
    Operator::new("eo::list_setof", 2, Yields::SECOND, set_of).comparing(),
    Operator::new("eo::list_diff", 3, Yields::SECOND, |k, a| subtract(k, a, false)).comparing(),
    Operator::new("eo::list_inter", 3, Yields::SECOND, |k, a| subtract(k, a, true)).comparing(),
    Operator::new("eo::list_minclude", 3, Yields::BOOL, includes).comparing(),
    Operator::new("eo::list_meq", 3, Yields::BOOL, |k, a| compare(k, a[0], a[1], a[2], Inclusion::Equal)).comparing(),
    Operator::new("kanon::list_subset", 3, Yields::BOOL, subset),
];

/// The elements that `keep` admits, sharing the cells after the last one that it does not. `keep` may use the marks.
#[inline]
fn filter(
    kernel: &mut Kernel,
    lists: ListType,
    list: Term,
    mut keep: impl FnMut(&mut Scratch, Term) -> bool,
) -> Evaluated {
    let mut all = kernel.scratch.buffer();
    let mut kept = kernel.scratch.buffer();
    let mut rebuilt = 0;
    let mut tail = list;
    for (element, rest) in lists.cells(&kernel.terms, list) {
        all.push(element);
        if keep(&mut kernel.scratch, element) {
            kept.push(element);
        } else {
            rebuilt = kept.len();
            tail = rest;
        }
    }
    kernel.scratch.marks.clear(&all);
    kernel.charge(4 * all.len() as u64)?;
    kernel.scratch.recycle(all);
    kept.truncate(rebuilt);
    kernel.pack(lists, kept, tail)
}

/// Marks the term once more, and tells how often it is marked now.
#[inline]
fn mark(scratch: &mut Scratch, term: Term) -> u32 {
    let marks = scratch.marks.at(term);
    *marks += 1;
    *marks
}

fn erase(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [f, list, unwanted] = named(arguments);
    let lists = or_stuck!(kernel.lists_of(f, &[list])?);
    let mut before = kernel.scratch.buffer();
    let mut rest = list;
    while let Some((element, tail)) = lists.open(&kernel.terms, rest) {
        kernel.charge(2)?;
        if element == unwanted {
            return kernel.pack(lists, before, tail);
        }
        before.push(element);
        rest = tail;
    }
    kernel.scratch.recycle(before);
    Ok(Some(list))
}

fn erase_all(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [f, list, unwanted] = named(arguments);
    let lists = or_stuck!(kernel.lists_of(f, &[list])?);
    filter(kernel, lists, list, |_, element| element != unwanted)
}

fn set_of(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [f, list] = named(arguments);
    let lists = or_stuck!(kernel.lists_of(f, &[list])?);
    filter(kernel, lists, list, |scratch, element| mark(scratch, element) == 1)
}

/// Counts a list's elements in the bag. Where the list has a tail among the last cells counted, only its new cells are
/// visited, so that subtracting a list that grows by a cell at a time is not quadratic.
pub(super) fn count(kernel: &mut Kernel, lists: ListType, mut list: Term) -> Bounded<()> {
    let mut new = kernel.scratch.buffer();
    let bag = &mut kernel.scratch.bag;
    let recent = bag.cells.len().saturating_sub(3);
    let shared = loop {
        let Some((element, rest)) = lists.open(&kernel.terms, list) else { break 0 };
        if let Some(position) = bag.cells[recent..].iter().position(|cell| cell.list == list) {
            break recent + position + 1;
        }
        new.push(list);
        new.push(element);
        list = rest;
    };
    bag.truncate(shared);
    for &[list, element] in new.as_chunks().0.iter().rev() {
        bag.cells.push(ListCell { list, element });
        *bag.counts.at(element) += 1;
    }
    kernel.charge(4 * new.len() as u64)?;
    kernel.scratch.recycle(new);
    Ok(())
}

/// The first list without, or with only, the occurrences that the second has too.
fn subtract(kernel: &mut Kernel, arguments: &[Term], keep_common: bool) -> Evaluated {
    let [f, first, second] = named(arguments);
    let lists = or_stuck!(kernel.lists_of(f, &[first, second])?);
    count(kernel, lists, second)?;
    filter(kernel, lists, first, |scratch, element| {
        let is_common = mark(scratch, element) <= scratch.bag.counts.get(element);
        is_common == keep_common
    })
}

#[derive(PartialEq)]
enum Inclusion {
    Equal,
    AtLeast,
}

/// Whether `large` has each element of `small` as often, and for `Equal` nothing more.
fn compare(kernel: &mut Kernel, f: Term, large: Term, small: Term, inclusion: Inclusion) -> Evaluated {
    let lists = or_stuck!(kernel.lists_of(f, &[large, small])?);
    count(kernel, lists, large)?;
    let elements = kernel.unpack(lists, small)?;
    let scratch = &mut kernel.scratch;
    let is_included = elements.iter().all(|&element| mark(scratch, element) <= scratch.bag.counts.get(element));
    let is_as_long = elements.len() == scratch.bag.cells.len();
    scratch.marks.clear(&elements);
    scratch.recycle(elements);
    truth(is_included && (is_as_long || inclusion == Inclusion::AtLeast))
}

fn includes(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [f, first, second] = named(arguments);
    let (large, small) = if kernel.minclude_smaller_first { (second, first) } else { (first, second) };
    compare(kernel, f, large, small, Inclusion::AtLeast)
}

fn subset(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [f, small, large] = named(arguments);
    let lists = or_stuck!(kernel.lists_of(f, &[small, large])?);
    count(kernel, lists, large)?;
    let mut rest = small;
    while let Some((element, tail)) = lists.open(&kernel.terms, rest) {
        kernel.charge(2)?;
        if kernel.scratch.bag.counts.get(element) == 0 {
            return truth(false);
        }
        rest = tail;
    }
    truth(true)
}
