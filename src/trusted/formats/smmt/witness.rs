//! Witnesses: what a model of a monotonic definition proves.
//!
//! A definition forces its literal whenever that holds. So if it has a model in which the literal is false, the
//! literal does not hold at that model's inputs; and being monotonic, it holds at no smaller inputs either.
//!
//! Nothing is assumed about where a model comes from: every clause is checked against it. That costs only as much as
//! the model differs from a base assignment, since a clause can only become false when one of its literals does.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::definition::{ATOM, GnfDefinition, VariableKind};
use crate::trusted::clausal::{ClauseId, Lit};

/// An assignment to the variables of a monotonic definition, in which the defined literal is false. A search changes
/// it until it is a model.
pub(crate) struct Witness<'a> {
    definition: GnfDefinition<'a>,
    /// By literal.
    is_true: Vec<bool>,
    /// The clauses that hold literal `i` are `occurrences[starts[i]..starts[i + 1]]`.
    starts: Vec<usize>,
    occurrences: Vec<ClauseId>,
    /// Every false clause is among these.
    maybe_false: BinaryHeap<Reverse<ClauseId>>,
    /// The literals made true since the base, in order. In the base, every input is as great as it can be.
    changes: Vec<Lit>,
    false_in_base: BinaryHeap<Reverse<ClauseId>>,
}

/// The value of an input in a model, where that is below its greatest.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Ceiling {
    pub(super) input: usize,
    pub(super) value: u64,
}

impl<'a> Witness<'a> {
    /// The base assignment, with the values that `guess` gives to the auxiliary variables and gates.
    pub(crate) fn new(definition: GnfDefinition<'a>, guess: impl Fn(usize) -> bool) -> Self {
        assert!(definition.is_monotonic(), "only a monotonic definition has witnesses");
        let mut is_true = Vec::with_capacity(2 * definition.kinds().len());
        for (variable, kind) in definition.kinds().iter().enumerate() {
            let value = match kind {
                VariableKind::True | VariableKind::Input(_) => true,
                VariableKind::Atom => !definition.is_positive(),
                VariableKind::Auxiliary | VariableKind::Gate => guess(variable),
                VariableKind::Shared(_) => unreachable!("a monotonic definition shares no variable"),
            };
            is_true.extend([value, !value]);
        }
        // A counting sort: each entry of `starts` is first the end of its range, and is counted down to the start.
        let clauses = &definition.clauses().clauses;
        let mut starts = vec![0; is_true.len() + 1];
        for literal in &clauses.items {
            starts[literal.index()] += 1;
        }
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut occurrences = vec![ClauseId::new(0); clauses.items.len()];
        let mut false_in_base = BinaryHeap::new();
        for (id, clause) in definition.clauses().ids().zip(clauses.iter()) {
            for literal in clause {
                starts[literal.index()] -= 1;
                occurrences[starts[literal.index()]] = id;
            }
            if !clause.iter().any(|literal| is_true[literal.index()]) {
                false_in_base.push(Reverse(id));
            }
        }
        let maybe_false = false_in_base.clone();
        Witness { definition, is_true, starts, occurrences, maybe_false, changes: Vec::new(), false_in_base }
    }

    #[inline]
    pub(crate) fn definition(&self) -> &GnfDefinition<'a> {
        &self.definition
    }

    #[inline]
    pub(crate) fn holds(&self, literal: Lit) -> bool {
        self.is_true[literal.index()]
    }

    #[inline(always)]
    fn is_false(&self, id: ClauseId) -> bool {
        !self.definition.clauses().clause(id).iter().any(|&literal| self.holds(literal))
    }

    /// Goes back to the base.
    pub(crate) fn reset(&mut self) {
        for literal in self.changes.drain(..) {
            self.is_true.swap(literal.index(), (!literal).index());
        }
        self.maybe_false.clone_from(&self.false_in_base);
    }

    /// Makes a literal true, unless it is the atom's or a constant.
    pub(crate) fn set(&mut self, literal: Lit) {
        if self.holds(literal) || literal.variable() <= ATOM.variable() {
            return;
        }
        let falsified = (!literal).index();
        self.is_true.swap(literal.index(), falsified);
        self.changes.push(literal);
        for &id in &self.occurrences[self.starts[falsified]..self.starts[falsified + 1]] {
            if self.is_false(id) {
                self.maybe_false.push(Reverse(id));
            }
        }
    }

    /// The first clause that is false.
    pub(crate) fn false_clause(&mut self) -> Option<ClauseId> {
        while let Some(&Reverse(id)) = self.maybe_false.peek() {
            if self.is_false(id) {
                return Some(id);
            }
            self.maybe_false.pop();
        }
        None
    }

    /// If this is a model: the defined literal is false wherever no input exceeds its ceiling.
    pub(super) fn ceilings(&mut self) -> Option<Vec<Ceiling>> {
        if self.false_clause().is_some() {
            return None;
        }
        let is_one = |bit: usize| self.holds(Lit::new(bit, true));
        let mut ceilings = Vec::new();
        for literal in &self.changes {
            if let VariableKind::Input(input) = self.definition.kinds()[literal.variable()]
                && !is_one(literal.variable())
            {
                let bits = self.definition.inputs()[input as usize].copy.clone();
                let value = bits.rfold(0, |higher, bit| higher << 1 | u64::from(is_one(bit)));
                ceilings.push(Ceiling { input: input as usize, value });
            }
        }
        ceilings.sort_unstable();
        ceilings.dedup();
        Some(ceilings)
    }
}
