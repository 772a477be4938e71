//! Chain resolution.

use super::{Operator, Outcome, Yields, or_stuck};
use crate::trusted::kernel::{Bounded, Kernel, Term};

pub(super) const OPERATORS: &[Operator] = &[Operator::new("kanon::resolve", 5, Yields::BOOL, resolve)];

impl Kernel {
    /// The elements of an `eo::List`, in a buffer to be recycled.
    pub(super) fn unpack_list(&mut self, list: Term) -> Bounded<Option<Vec<Term>>> {
        let lists = or_stuck!(self.lists_of(Term::CONS, &[list])?);
        self.unpack(lists, list).map(Some)
    }
}

fn resolve(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let (or, not) = (arguments[0], arguments[1]);
    let lists = or_stuck!(kernel.lists(or, Term::TRUE, false)?);
    let clauses = or_stuck!(kernel.unpack_list(arguments[2])?);
    // These two become the literals that leave the resolvent, and those that leave the next clause.
    let (mut old, mut new) =
        (or_stuck!(kernel.unpack_list(arguments[3])?), or_stuck!(kernel.unpack_list(arguments[4])?));
    or_stuck!((clauses.len() == old.len() + 1 && old.len() == new.len()).then_some(()));
    for (polarity, pivot) in old.iter_mut().zip(&mut new) {
        let negated = kernel.terms.apply(not, *pivot);
        (*polarity, *pivot) = match *polarity {
            Term::TRUE => (*pivot, negated),
            Term::FALSE => (negated, *pivot),
            _ => return Ok(None),
        };
    }
    let mut whole = Vec::with_capacity(clauses.len());
    for (position, &clause) in clauses.iter().enumerate() {
        let leaving = if position == 0 { old.first() } else { new.get(position - 1) };
        whole.push(leaving == Some(&clause) || !kernel.is_list(lists, clause)?);
    }

    // A literal's mark is one more than its position in the resolvent. One that left is `NONE` there.
    let (mut resolvent, mut visited) = (kernel.scratch.buffer(), 0);
    let marks = &mut kernel.scratch.marks;
    for (position, (&clause, whole)) in clauses.iter().zip(whole).enumerate() {
        let (leaves, skipped) = position.checked_sub(1).map_or((Term::NONE, Term::NONE), |at| (old[at], new[at]));
        if let Some(place) = std::mem::take(marks.at(leaves)).checked_sub(1) {
            resolvent[place as usize] = Term::NONE;
        }
        let mut add = |literal: Term| {
            visited += 4;
            if literal != skipped && marks.get(literal) == 0 {
                resolvent.push(literal);
                *marks.at(literal) = resolvent.len() as u32;
            }
        };
        if whole { add(clause) } else { lists.elements(&kernel.terms, clause).for_each(add) }
    }
    resolvent.retain(|&literal| literal != Term::NONE);
    marks.clear(&resolvent);
    [clauses, old, new].into_iter().for_each(|buffer| kernel.scratch.recycle(buffer));
    kernel.charge(visited)?;
    kernel.pack(lists, resolvent, lists.nil)
}
