//! Arrays indexed by term, and caches, that operators keep between calls. None may hold a young term past a sweep.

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
        for &term in terms {
            *self.at(term) = 0;
        }
    }

    /// Makes room for many terms, while all counts are 0. New zeros take no memory until they are used.
    #[inline]
    fn renew(&mut self, terms: usize) {
        if terms > 1 << 20 && self.0.len() < terms + terms / 16 {
            self.0 = vec![0; terms + terms / 8];
        }
    }
}

/// The elements of one list, counted. It is kept for the next list, which often shares all but its first cells.
#[derive(Clone, Default)]
pub(super) struct Bag {
    pub(super) counts: Counts,
    /// Innermost first.
    pub(super) cells: Vec<ListCell>,
}

/// A list that is not empty, and its outermost element.
#[derive(Clone, Copy)]
pub(super) struct ListCell {
    pub(super) list: Term,
    pub(super) element: Term,
}

impl Bag {
    pub(super) fn truncate(&mut self, length: usize) {
        for cell in &self.cells[length..] {
            *self.counts.at(cell.element) -= 1;
        }
        self.cells.truncate(length);
    }
}

/// A lasting list of `f`, as an array.
#[derive(Clone)]
pub(super) struct IndexedList {
    pub(super) f: Term,
    pub(super) list: Term,
    pub(super) elements: Vec<Term>,
    /// The first position of each element, once the list has been searched.
    positions: FxHashMap<Term, usize>,
}

impl IndexedList {
    pub(super) fn new(f: Term, list: Term, elements: Vec<Term>) -> IndexedList {
        IndexedList { f, list, elements, positions: FxHashMap::default() }
    }

    pub(super) fn position(&mut self, wanted: Term) -> Option<usize> {
        if self.positions.is_empty() {
            self.positions
                .extend(self.elements.iter().enumerate().rev().map(|(position, &element)| (element, position)));
        }
        self.positions.get(&wanted).copied()
    }
}

/// What is known of a term's variables.
#[derive(Clone)]
pub(super) struct VariableInfo {
    /// From left to right, each once.
    pub(super) free: Arc<[Term]>,
    /// How deep binders are nested in the term, itself included.
    pub(super) height: u32,
}

#[derive(Clone, Default)]
pub(super) struct VariableCache {
    pub(super) by_term: FxHashMap<Term, VariableInfo>,
    pub(super) bytes: usize,
}

#[derive(Clone, Default)]
pub(in crate::trusted::kernel) struct Scratch {
    /// All 0 between calls.
    pub(super) marks: Counts,
    pub(super) bag: Bag,
    buffers: Vec<Vec<Term>>,
    pub(super) indexed: Option<IndexedList>,
    /// The list that was last searched far, and how often in a row.
    searched: Option<(Term, u8)>,
    pub(super) young_variables: VariableCache,
    pub(super) lasting_variables: VariableCache,
    /// The `eo::hash` of each term that has been asked about.
    ranks: Counts,
    last_rank: u32,
    /// The young ones among those terms, with their ranks.
    young_ranks: Vec<(Term, u32)>,
}

impl Scratch {
    pub(in crate::trusted::kernel) fn bytes(&self) -> usize {
        let counts = self.marks.0.len() + self.bag.counts.0.len() + self.ranks.0.len();
        4 * counts + self.young_variables.bytes + self.lasting_variables.bytes
    }

    /// Notes a search far into a lasting list, and tells whether an index of it is likely to pay.
    pub(super) fn is_searched_often(&mut self, list: Term) -> bool {
        let count = self.searched.filter(|&(last, _)| last == list).map_or(1, |(_, count)| count.saturating_add(1));
        self.searched = Some((list, count));
        count > 8 || self.indexed.as_ref().is_some_and(|indexed| indexed.list == list)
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
        let rank = self.ranks.get(term);
        assert!(rank != 0, "the term has been ranked");
        rank
    }

    #[inline]
    pub(in crate::trusted::kernel) fn after_sweep(&mut self, terms: &Store, floor: usize) {
        self.bag.truncate(0);
        self.bag.counts.renew(terms.len());
        self.marks.renew(terms.len());
        if !self.young_variables.by_term.is_empty() {
            self.young_variables = VariableCache::default();
        }
        for &(term, _) in &self.young_ranks {
            *self.ranks.at(term) = 0;
        }
        for (term, rank) in self.young_ranks.drain(..) {
            if let Some(moved) = terms.moved_if_kept(floor, term) {
                *self.ranks.at(moved) = rank;
            }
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
