//! The operators on lists as sets and multisets, in time linear in the lists.

use super::lists::{Lists, SECOND};
use super::scratch::Scratch;
use super::{Operator, Outcome, Yields, or_stuck, truth};
use crate::trusted::kernel::{Bounded, Kernel, Term};

pub(super) const OPERATORS: &[Operator] = &[
    Operator::new("eo::list_erase", 3, SECOND, erase).comparing(),
    Operator::new("eo::list_erase_all", 3, SECOND, erase_all).comparing(),
    Operator::new("eo::list_setof", 2, SECOND, set_of).comparing(),
    Operator::new("eo::list_diff", 3, SECOND, |k, a| subtract(k, a, false)).comparing(),
    Operator::new("eo::list_inter", 3, SECOND, |k, a| subtract(k, a, true)).comparing(),
    Operator::new("eo::list_minclude", 3, Yields::BOOL, includes).comparing(),
    Operator::new("eo::list_meq", 3, Yields::BOOL, |k, a| {
        Ok(spare(k, a[0], a[1], a[2])?.map(|n| (n == Some(0)).into()))
    })
    .comparing(),
    Operator::new("kanon::list_subset", 3, Yields::BOOL, subset),
];

/// The elements that `keep` admits, sharing the cells after the last one that it does not. `keep` may use the marks.
#[inline]
fn filter(kernel: &mut Kernel, lists: Lists, list: Term, mut keep: impl FnMut(&mut Scratch, Term) -> bool) -> Outcome {
    let (mut all, mut kept) = (kernel.scratch.buffer(), kernel.scratch.buffer());
    let (mut rebuilt, mut tail) = (0, list);
    for (element, rest) in lists.cells(&kernel.terms, list) {
        all.push(element);
        if keep(&mut kernel.scratch, element) {
            kept.push(element);
        } else {
            (rebuilt, tail) = (kept.len(), rest);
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

fn erase(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let lists = or_stuck!(kernel.lists_of(arguments[0], &arguments[1..2])?);
    let mut before = kernel.scratch.buffer();
    let mut cells = lists.cells(&kernel.terms, arguments[1]).inspect(|&(element, _)| before.push(element));
    let rest = cells.find(|&(element, _)| element == arguments[2]).map(|(_, rest)| rest);
    drop(cells);
    kernel.charge(2 * before.len() as u64)?;
    before.truncate(rest.map_or(0, |_| before.len() - 1));
    kernel.pack(lists, before, rest.unwrap_or(arguments[1]))
}

fn erase_all(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let lists = or_stuck!(kernel.lists_of(arguments[0], &arguments[1..2])?);
    filter(kernel, lists, arguments[1], |_, element| element != arguments[2])
}

fn set_of(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let lists = or_stuck!(kernel.lists_of(arguments[0], &arguments[1..])?);
    filter(kernel, lists, arguments[1], |scratch, element| mark(scratch, element) == 1)
}

/// Counts a list's elements in the bag. Where the list has a tail among the last cells counted, only its new cells are
/// visited, so that subtracting a list that grows by a cell at a time is not quadratic.
pub(super) fn count(kernel: &mut Kernel, lists: Lists, mut list: Term) -> Bounded<()> {
    let mut new = kernel.scratch.buffer();
    let bag = &mut kernel.scratch.bag;
    let recent = bag.cells.len().saturating_sub(3);
    let shared = loop {
        let Some((element, rest)) = lists.open(&kernel.terms, list) else { break 0 };
        if let Some(position) = bag.cells[recent..].iter().position(|&(cell, _)| cell == list) {
            break recent + position + 1;
        }
        new.extend([list, element]);
        list = rest;
    };
    bag.truncate(shared);
    for cell in new.rchunks(2) {
        bag.cells.push((cell[0], cell[1]));
        *bag.counts.at(cell[1]) += 1;
    }
    kernel.charge(4 * new.len() as u64)?;
    kernel.scratch.recycle(new);
    Ok(())
}

/// The first list without, or with only, the occurrences that the second has too.
fn subtract(kernel: &mut Kernel, arguments: &[Term], common: bool) -> Outcome {
    let lists = or_stuck!(kernel.lists_of(arguments[0], &arguments[1..])?);
    count(kernel, lists, arguments[2])?;
    filter(kernel, lists, arguments[1], |scratch, e| (mark(scratch, e) <= scratch.bag.counts.get(e)) == common)
}

/// If both are lists: how many more elements `large` has than `small`, provided it has all those.
fn spare(kernel: &mut Kernel, f: Term, large: Term, small: Term) -> Bounded<Option<Option<usize>>> {
    let lists = or_stuck!(kernel.lists_of(f, &[large, small])?);
    count(kernel, lists, large)?;
    let elements = kernel.unpack(lists, small)?;
    let scratch = &mut kernel.scratch;
    let included = elements.iter().all(|&element| mark(scratch, element) <= scratch.bag.counts.get(element));
    let spare = included.then(|| scratch.bag.cells.len() - elements.len());
    scratch.marks.clear(&elements);
    scratch.recycle(elements);
    Ok(Some(spare))
}

fn includes(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let (large, small) = if kernel.minclude_smaller_first { (2, 1) } else { (1, 2) };
    Ok(spare(kernel, arguments[0], arguments[large], arguments[small])?.map(|spare| spare.is_some().into()))
}

fn subset(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let lists = or_stuck!(kernel.lists_of(arguments[0], &arguments[1..])?);
    count(kernel, lists, arguments[2])?;
    let mut visited = 0;
    let counts = &kernel.scratch.bag.counts;
    let included = lists.elements(&kernel.terms, arguments[1]).inspect(|_| visited += 2).all(|e| counts.get(e) > 0);
    kernel.charge(visited)?;
    truth(included)
}
