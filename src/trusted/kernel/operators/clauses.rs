//! Chain resolution.

use super::lists::ListType;
use super::scratch::Counts;
use super::{Evaluated, Operator, Yields, named, or_stuck};
use crate::trusted::kernel::sugar::ListPart;
use crate::trusted::kernel::{Kernel, Term};

pub(super) const OPERATORS: &[Operator] = &[
    Operator::new("kanon::resolve", 5, Yields::BOOL, resolve),
    Operator::new("kanon::resolve_signed", 5, Yields::BOOL, resolve_signed),
];

/// The literals so far, in order of first appearance. A literal's mark is one more than its position, and one that has
/// left is `NONE` there.
struct Resolvent(Vec<Term>);

impl Resolvent {
    #[inline]
    fn add(&mut self, marks: &mut Counts, literal: Term) {
        if marks.get(literal) == 0 {
            self.0.push(literal);
            *marks.at(literal) = self.0.len() as u32;
        }
    }

    /// Tells whether the literal was there.
    #[inline]
    fn remove(&mut self, marks: &mut Counts, literal: Term) -> bool {
        let mark = std::mem::take(marks.at(literal));
        if mark > 0 {
            self.0[mark as usize - 1] = Term::NONE;
        }
        mark > 0
    }

    fn finish(mut self, kernel: &mut Kernel, lists: ListType, work: u64) -> Evaluated {
        self.0.retain(|&literal| literal != Term::NONE);
        kernel.scratch.marks.clear(&self.0);
        kernel.charge(work)?;
        kernel.pack(lists, self.0, lists.nil)
    }
}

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

    let mut resolvent = Resolvent(kernel.scratch.buffer());
    let mut work = 0;
    let marks = &mut kernel.scratch.marks;
    for (position, &clause) in clauses.iter().enumerate() {
        let mut skipped = None;
        if position > 0 {
            skipped = Some(leaves_clause[position - 1]);
            resolvent.remove(marks, leaves_resolvent[position - 1]);
        }
        let mut add = |literal: Term| {
            work += 4;
            if Some(literal) != skipped {
                resolvent.add(marks, literal);
            }
        };
        if is_unit[position] { add(clause) } else { lists.elements(&kernel.terms, clause).for_each(add) }
    }
    for buffer in [clauses, leaves_resolvent, leaves_clause] {
        kernel.scratch.recycle(buffer);
    }
    resolvent.finish(kernel, lists, work)
}

/// The literals are `(and t)` and `(not t)`. Each pivot must be in the resolvent, and its opposite in the next clause.
fn resolve_signed(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [or, and, not, clauses, pivots] = named(arguments);
    let clauses = or_stuck!(kernel.unpack_list(clauses)?);
    let pivots = or_stuck!(kernel.unpack_list(pivots)?);
    if clauses.len() != pivots.len() + 1 {
        return Ok(None);
    }
    let lists = or_stuck!(kernel.lists_of(or, &clauses)?);
    let Kernel { terms, scratch, .. } = kernel;
    let mut resolvent = Resolvent(scratch.buffer());
    let marks = &mut scratch.marks;
    lists.elements(terms, clauses[0]).for_each(|literal| resolvent.add(marks, literal));
    let mut work = 4 * resolvent.0.len() as u64;
    let mut has_pivots = true;
    for (&clause, &pivot) in clauses[1..].iter().zip(&pivots) {
        let opposite = match terms.binary(and, pivot) {
            Some((atom, Term::TRUE)) => Some(terms.apply(not, atom)),
            _ => terms.unary(not, pivot).map(|atom| terms.apply2(and, atom, Term::TRUE)),
        };
        has_pivots &= resolvent.remove(marks, pivot);
        let mut has_opposite = false;
        for literal in lists.elements(terms, clause) {
            work += 4;
            if Some(literal) == opposite { has_opposite = true } else { resolvent.add(marks, literal) }
        }
        has_pivots &= has_opposite;
    }
    scratch.recycle(clauses);
    scratch.recycle(pivots);
    Ok(resolvent.finish(kernel, lists, work)?.filter(|_| has_pivots))
}
