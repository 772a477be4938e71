//! Resolution without pivots. With the goal's literals made false, unit propagation over the clauses must find a
//! conflict: then they imply the goal. Each literal of the goal must also occur in one of them.

use super::scratch::Counts;
use super::{Evaluated, Operator, Yields, named, or_stuck, truth};
use crate::trusted::kernel::{Kernel, Store, Term};

pub(super) const OPERATORS: &[Operator] = &[Operator::new("kanon::unit_resolvent", 4, Yields::BOOL, is_resolvent)];

/// An atom's mark has the bit `FALSE << sign` if its literal of that sign is false, and `SEEN << sign` once that
/// false literal was met in a clause.
const FALSE: u32 = 1;
const SEEN: u32 = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
struct SignedAtom {
    /// A term without its leading negations. `true` counts as the negation of `false`.
    atom: Term,
    /// 1 if the negations are odd in number, and else 0.
    sign: u32,
}

impl SignedAtom {
    #[inline]
    fn negated(self) -> SignedAtom {
        SignedAtom { sign: self.sign ^ 1, ..self }
    }
}

const FALSITY: SignedAtom = SignedAtom { atom: Term::FALSE, sign: 0 };

struct UnitPropagation {
    or: Term,
    not: Term,
    /// The kernel's marks. They are taken out of it, so that reaching a limit leaves none behind.
    marks: Counts,
    marked: Vec<Term>,
    has_conflict: bool,
    /// The work that is not yet charged.
    work: u64,
}

impl UnitPropagation {
    #[inline]
    fn literal(&mut self, terms: &Store, mut atom: Term) -> SignedAtom {
        let mut sign = 0;
        while let Some(inner) = terms.unary(self.not, atom) {
            atom = inner;
            sign ^= 1;
            self.work += 1;
        }
        self.work += 4;
        if atom == Term::TRUE { SignedAtom { atom: Term::FALSE, sign: sign ^ 1 } } else { SignedAtom { atom, sign } }
    }

    #[inline]
    fn has(&self, literal: SignedAtom, bit: u32) -> bool {
        self.marks.get(literal.atom) & (bit << literal.sign) != 0
    }

    #[inline]
    fn set(&mut self, literal: SignedAtom, bit: u32) {
        *self.marks.at(literal.atom) |= bit << literal.sign;
    }

    #[inline]
    fn falsify(&mut self, literal: SignedAtom) {
        self.marked.push(literal.atom);
        self.set(literal, FALSE);
        self.has_conflict |= self.has(literal.negated(), FALSE);
    }

    /// Makes the clause's one open literal true, or finds a conflict. Tells whether it is to be looked at again.
    #[inline]
    fn propagate(&mut self, terms: &Store, clause: Term) -> bool {
        let mut first_open = None;
        let mut has_several_open = false;
        let mut is_satisfied = false;
        for term in terms.elements(self.or, clause) {
            let literal = self.literal(terms, term);
            if self.marks.get(literal.atom) == 0 {
                has_several_open |= *first_open.get_or_insert(literal) != literal;
            } else if self.has(literal, FALSE) {
                self.set(literal, SEEN);
            } else {
                is_satisfied = true;
            }
        }
        if is_satisfied || has_several_open {
            return !is_satisfied;
        }
        match first_open {
            Some(unit) => self.falsify(unit.negated()),
            None => self.has_conflict = true,
        }
        false
    }
}

fn is_resolvent(kernel: &mut Kernel, arguments: &[Term]) -> Evaluated {
    let [or, not, clauses, goal] = named(arguments);
    let mut clauses = or_stuck!(kernel.unpack_list(clauses)?);
    if clauses.iter().chain([&goal]).any(|&clause| kernel.terms.end(or, clause) != Term::FALSE) {
        return Ok(None);
    }
    let marks = std::mem::take(&mut kernel.scratch.marks);
    let marked = kernel.scratch.buffer();
    let mut state = UnitPropagation { or, not, marks, marked, has_conflict: false, work: 0 };
    state.falsify(FALSITY);
    state.set(FALSITY, SEEN);
    let mut rest = goal;
    while let Some((term, tail)) = kernel.terms.binary(or, rest) {
        let literal = state.literal(&kernel.terms, term);
        state.falsify(literal);
        kernel.charge(std::mem::take(&mut state.work))?;
        rest = tail;
    }
    // Read backwards, each clause of a chain is unit in its turn. Other orders take more passes, to and fro.
    loop {
        clauses.reverse();
        let mut kept = 0;
        for position in 0..clauses.len() {
            if state.propagate(&kernel.terms, clauses[position]) {
                clauses[kept] = clauses[position];
                kept += 1;
            }
            kernel.charge(std::mem::take(&mut state.work))?;
        }
        if state.has_conflict || kept == clauses.len() {
            break;
        }
        clauses.truncate(kept);
    }
    let holds = state.has_conflict
        && kernel.terms.elements(or, goal).all(|term| {
            let literal = state.literal(&kernel.terms, term);
            state.has(literal, SEEN)
        });
    state.marks.clear(&state.marked);
    kernel.scratch.marks = state.marks;
    kernel.scratch.recycle(clauses);
    kernel.scratch.recycle(state.marked);
    truth(holds)
}
