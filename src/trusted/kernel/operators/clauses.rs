//! Chain resolution.

use super::{Evaluated, Operator, Yields, named, or_stuck};
use crate::trusted::kernel::sugar::ListPart;
use crate::trusted::kernel::{Kernel, Term};

pub(super) const OPERATORS: &[Operator] = &[Operator::new("kanon::resolve", 5, Yields::BOOL, resolve)];

fn resolve(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [or, not, clauses, polarities, pivots] = named(arguments);
    let lists = or_stuck!(kernel.list_type(or, Term::TRUE, ListPart::Element)?);
    let clauses = or_stuck!(kernel.unpack_list(clauses)?);
    let mut polarities = or_stuck!(kernel.unpack_list(polarities)?);
    let mut pivots = or_stuck!(kernel.unpack_list(pivots)?);
    if clauses.len() != pivots.len() + 1 || polarities.len() != pivots.len() {
        return Ok(None);
    }
    // The two buffers are used again, for the literals that each resolution removes from its two sides.
    for (polarity, pivot) in polarities.iter_mut().zip(&mut pivots) {
        let negated = kernel.terms.apply(not, *pivot);
        match *polarity {
            Term::TRUE => *polarity = std::mem::replace(pivot, negated),
            Term::FALSE => *polarity = negated,
            _ => return Ok(None),
        }
    }
    let leaves_resolvent = polarities;
    let leaves_clause = pivots;
    let mut is_unit = Vec::with_capacity(clauses.len());
    for (position, &clause) in clauses.iter().enumerate() {
        let leaving = if position == 0 { leaves_resolvent.first() } else { leaves_clause.get(position - 1) };
        is_unit.push(leaving == Some(&clause) || !kernel.is_list(lists, clause)?);
    }

    // A literal's mark is one more than its position in the resolvent. One that has left is `NONE` there.
    let mut resolvent = kernel.scratch.buffer();
    let mut work = 0;
    let marks = &mut kernel.scratch.marks;
    for (position, &clause) in clauses.iter().enumerate() {
        let mut skipped = None;
        if position > 0 {
            skipped = Some(leaves_clause[position - 1]);
            let mark = std::mem::take(marks.at(leaves_resolvent[position - 1]));
            if mark > 0 {
                resolvent[mark as usize - 1] = Term::NONE;
            }
        }
        let mut add = |literal: Term| {
            work += 4;
            if Some(literal) != skipped && marks.get(literal) == 0 {
                resolvent.push(literal);
                *marks.at(literal) = resolvent.len() as u32;
            }
        };
        if is_unit[position] { add(clause) } else { lists.elements(&kernel.terms, clause).for_each(add) }
    }
    resolvent.retain(|&literal| literal != Term::NONE);
    marks.clear(&resolvent);
    for buffer in [clauses, leaves_resolvent, leaves_clause] {
        kernel.scratch.recycle(buffer);
    }
    kernel.charge(work)?;
    kernel.pack(lists, resolvent, lists.nil)
}
