//! Arrays indexed by term, and caches, that operators keep between calls.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::trusted::kernel::{Bounded, Kernel, Limit, Store, Term};

/// A number for each term, 0 at first.
#[derive(Clone, Default)]
pub(super) struct Counts(Vec<u32>);

impl Counts {
    #[inline]
    pub(super) fn get(&self, term: Term) -> u32 {
        self.0.get(term.index()).copied().unwrap_or(0)
    }

    #[inline]
    pub(super) fn at(&mut self, term: Term) -> &mut u32 {
        if term.index() >= self.0.len() {
            self.0.resize(term.index() + 1024, 0);
        }
        &mut self.0[term.index()]
    }

    #[inline]
    pub(super) fn clear(&mut self, terms: &[Term]) {
        terms.iter().for_each(|&term| *self.at(term) = 0);
    }
}

/// The elements of one list, counted. It is kept for the next list, which often shares all but its first cells.
#[derive(Clone, Default)]
pub(super) struct Bag {
    pub(super) counts: Counts,
    /// The list's cells and their elements, innermost first.
    pub(super) cells: Vec<(Term, Term)>,
}

impl Bag {
    pub(super) fn truncate(&mut self, length: usize) {
        for (_, element) in self.cells.drain(length..) {
            *self.counts.at(element) -= 1;
        }
    }
}

/// What is known of a binder's application: its free variables, and how deep binders are nested in it.
pub(super) type Binding = (Arc<[Term]>, u32);

#[derive(Clone, Default)]
pub(in crate::trusted::kernel) struct Scratch {
    /// All 0 between calls.
    pub(super) marks: Counts,
    pub(super) bag: Bag,
    buffers: Vec<Vec<Term>>,
    /// The lasting list that was last indexed far in, after its operator, and its elements.
    pub(super) indexed: Option<((Term, Term), Vec<Term>)>,
    /// For young terms, and for lasting ones.
    pub(super) bindings: [FxHashMap<Term, Binding>; 2],
    pub(super) binding_bytes: [usize; 2],
    ranks: Counts,
    last_rank: u32,
    young_ranks: Vec<(Term, u32)>,
}

impl Scratch {
    pub(in crate::trusted::kernel) fn bytes(&self) -> usize {
        self.binding_bytes[0]
            + self.binding_bytes[1]
            + 4 * (self.marks.0.len() + self.bag.counts.0.len() + self.ranks.0.len())
    }

    /// An empty vector, to be given back through [`Scratch::recycle`].
    #[inline]
    pub(super) fn buffer(&mut self) -> Vec<Term> {
        self.buffers.pop().unwrap_or_default()
    }

    #[inline]
    pub(super) fn recycle(&mut self, mut buffer: Vec<Term>) {
        buffer.clear();
        self.buffers.push(buffer);
    }

    /// The rank of a term that has been given one.
    #[inline]
    pub(super) fn known_rank(&self, term: Term) -> u32 {
        self.ranks.get(term)
    }

    #[inline]
    pub(in crate::trusted::kernel) fn after_sweep(&mut self, terms: &Store, floor: usize) {
        self.bag.truncate(0);
        if !self.bindings[0].is_empty() {
            (self.bindings[0], self.binding_bytes[0]) = (FxHashMap::default(), 0);
        }
        self.young_ranks.iter().for_each(|&(term, _)| *self.ranks.at(term) = 0);
        for (term, rank) in self.young_ranks.drain(..) {
            *self.ranks.at(terms.moved(floor, term)) = rank;
        }
    }
}

impl Kernel {
    /// `eo::hash`: terms are numbered from 1 in the order in which they are first asked about.
    #[inline]
    pub(super) fn rank(&mut self, term: Term) -> Bounded<u32> {
        let scratch = &mut self.scratch;
        if scratch.ranks.get(term) == 0 {
            scratch.last_rank = scratch.last_rank.checked_add(1).ok_or(Limit::Terms)?;
            *scratch.ranks.at(term) = scratch.last_rank;
            if !self.terms.is_lasting(term) {
                scratch.young_ranks.push((term, scratch.last_rank));
            }
        }
        Ok(scratch.ranks.get(term))
    }
}
