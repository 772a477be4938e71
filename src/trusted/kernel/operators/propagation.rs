//! Resolution without pivots, checked by unit propagation.

use super::scratch::Counts;
use super::{Operator, Outcome, Yields, or_stuck, truth};
use crate::trusted::kernel::{Kernel, Store, Term};

pub(super) const OPERATORS: &[Operator] = &[Operator::new("kanon::unit_resolvent", 4, Yields::BOOL, is_resolvent)];

/// An atom's mark has the bit `FALSE << sign` if its literal of that sign is false, and `SEEN << sign` once that
/// false literal was met in a clause.
const FALSE: u32 = 1;
const SEEN: u32 = 4;

/// A term without its leading negations, and 1 if they are odd in number. `true` is the negation of `false`.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Literal(Term, u32);

struct Assignment {
    or: Term,
    not: Term,
    /// The kernel's marks. They are taken out of it, so that reaching a limit leaves none behind.
    marks: Counts,
    marked: Vec<Term>,
    conflict: bool,
    work: u64,
}

impl Assignment {
    #[inline]
    fn literal(&mut self, terms: &Store, mut term: Term) -> Literal {
        let mut sign = 0;
        while let Some(inner) = terms.unary(self.not, term) {
            (term, sign, self.work) = (inner, sign ^ 1, self.work + 1);
        }
        self.work += 4;
        if term == Term::TRUE { Literal(Term::FALSE, sign ^ 1) } else { Literal(term, sign) }
    }

    #[inline]
    fn falsify(&mut self, Literal(atom, sign): Literal) {
        self.marked.push(atom);
        *self.marks.at(atom) |= FALSE << sign;
        self.conflict |= self.marks.get(atom) & FALSE << (sign ^ 1) != 0;
    }

    /// Makes the clause's one open literal true, or finds a conflict. Tells whether it is to be looked at again.
    #[inline]
    fn propagate(&mut self, terms: &Store, clause: Term) -> bool {
        let (mut unit, mut several, mut satisfied) = (None, false, false);
        for term in terms.elements(self.or, clause) {
            let literal @ Literal(atom, sign) = self.literal(terms, term);
            match self.marks.get(atom) {
                0 => several |= *unit.get_or_insert(literal) != literal,
                mark if mark & FALSE << sign != 0 => *self.marks.at(atom) |= SEEN << sign,
                _ => satisfied = true,
            }
        }
        match unit {
            _ if satisfied || several => {}
            Some(Literal(atom, sign)) => self.falsify(Literal(atom, sign ^ 1)),
            None => self.conflict = true,
        }
        several && !satisfied
    }
}

fn is_resolvent(kernel: &mut Kernel, arguments: &[Term]) -> Outcome {
    let (or, not, goal) = (arguments[0], arguments[1], arguments[3]);
    let mut clauses = or_stuck!(kernel.unpack_list(arguments[2])?);
    or_stuck!(clauses.iter().chain([&goal]).all(|&clause| kernel.terms.end(or, clause) == Term::FALSE).then_some(()));
    let (marks, marked) = (std::mem::take(&mut kernel.scratch.marks), kernel.scratch.buffer());
    let mut assignment = Assignment { or, not, marks, marked, conflict: false, work: 0 };
    assignment.falsify(Literal(Term::FALSE, 0));
    *assignment.marks.at(Term::FALSE) |= SEEN;
    let mut rest = goal;
    while let Some((term, tail)) = kernel.terms.binary(or, rest) {
        let literal = assignment.literal(&kernel.terms, term);
        assignment.falsify(literal);
        kernel.charge(std::mem::take(&mut assignment.work))?;
        rest = tail;
    }
    // Read backwards, each clause of a chain is unit in its turn. Other orders take more passes, to and fro.
    loop {
        clauses.reverse();
        let mut kept = 0;
        for position in 0..clauses.len() {
            clauses[kept] = clauses[position];
            kept += usize::from(assignment.propagate(&kernel.terms, clauses[kept]));
            kernel.charge(std::mem::take(&mut assignment.work))?;
        }
        if assignment.conflict || kept == clauses.len() {
            break;
        }
        clauses.truncate(kept);
    }
    let holds = assignment.conflict
        && kernel.terms.elements(or, goal).all(|term| {
            let Literal(atom, sign) = assignment.literal(&kernel.terms, term);
            assignment.marks.get(atom) & SEEN << sign != 0
        });
    assignment.marks.clear(&assignment.marked);
    kernel.scratch.marks = assignment.marks;
    [clauses, assignment.marked].into_iter().for_each(|buffer| kernel.scratch.recycle(buffer));
    truth(holds)
}
