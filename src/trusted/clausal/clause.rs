//! Literals, clauses and formulas, as plain data: any value of these types may come from a search.

use std::ops::{Index, Not};

/// A variable or its negation. Tables are indexed by variable, so variables are to be numbered densely from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(
    /// Twice the variable, plus 1 for a negation.
    pub u32,
);

impl Lit {
    /// The literal that holds when `variable` has the value `positive`.
    #[inline]
    pub const fn new(variable: usize, positive: bool) -> Self {
        assert!(variable < 1 << 30, "variables are numbered densely");
        Self((variable as u32) << 1 | !positive as u32)
    }

    /// The number of the variable.
    #[inline]
    pub fn variable(self) -> usize {
        self.index() >> 1
    }

    /// Whether this is the variable itself, and not its negation.
    #[inline]
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// This literal, negated if `other` is a negation.
    #[inline]
    pub fn with_sign_of(self, other: Self) -> Self {
        Self(self.0 ^ other.0 & 1)
    }

    /// The place in a table with two entries for each variable.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// One more than the greatest variable among `literals`.
pub fn variable_bound(literals: &[Lit]) -> usize {
    literals.iter().max().map_or(0, |literal| literal.variable() + 1)
}

/// The number of a clause. A formula's clauses count from 0, and derived clauses follow in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClauseId(u32);

impl ClauseId {
    /// No more clauses than this can be numbered: a [`Hint`] needs the remaining bit.
    pub const LIMIT: usize = 1 << 31;

    /// The clause with this number.
    #[inline]
    pub fn new(index: usize) -> Self {
        assert!(index < Self::LIMIT, "callers bound the number of clauses");
        Self(index as u32)
    }

    /// The number, for use as an index.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// What a file calls the clause.
    pub fn number(self) -> i64 {
        i64::from(self.0) + 1
    }
}

/// A clause that an LRAT step names: one to propagate, or a RAT candidate, whose own hints follow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hint(
    /// Twice the number, plus 1 for a candidate.
    pub u32,
);

impl Hint {
    #[inline]
    pub fn new(clause: ClauseId, is_candidate: bool) -> Self {
        Self(clause.0 << 1 | u32::from(is_candidate))
    }

    /// The clause named.
    #[inline]
    pub fn clause(self) -> ClauseId {
        ClauseId(self.0 >> 1)
    }

    /// Whether the clause is a RAT candidate.
    #[inline]
    pub fn is_candidate(self) -> bool {
        self.0 & 1 == 1
    }
}

/// Many short lists in one allocation.
#[derive(Clone, Debug)]
pub struct FlatLists<T> {
    pub items: Vec<T>,
    /// List `i` is `items[bounds[i]..bounds[i + 1]]`.
    pub bounds: Vec<usize>,
}

impl<T> Default for FlatLists<T> {
    fn default() -> Self {
        Self { items: Vec::new(), bounds: vec![0] }
    }
}

impl<T: Copy> FlatLists<T> {
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn push(&mut self, list: &[T]) {
        self.items.extend_from_slice(list);
        self.close();
    }

    /// Makes a list of the items that were added after the last list.
    pub fn close(&mut self) {
        self.bounds.push(self.items.len());
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        self.bounds.windows(2).map(|bounds| &self.items[bounds[0]..bounds[1]])
    }
}

impl<T> Index<usize> for FlatLists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, index: usize) -> &[T] {
        &self.items[self.bounds[index]..self.bounds[index + 1]]
    }
}

/// A conjunction of clauses. Some can be marked as theory lemmas, which trimming tries to do without.
#[derive(Clone, Debug, Default)]
pub struct Formula {
    pub clauses: FlatLists<Lit>,
    /// By clause. No verdict rests on it.
    pub is_lemma: Vec<bool>,
}

impl Formula {
    pub fn add(&mut self, clause: &[Lit], is_lemma: bool) {
        self.clauses.push(clause);
        self.is_lemma.push(is_lemma);
    }

    /// The number of clauses.
    pub fn len(&self) -> usize {
        self.clauses.len()
    }

    /// The literals of a clause, as they were given.
    #[inline]
    pub fn clause(&self, id: ClauseId) -> &[Lit] {
        &self.clauses[id.index()]
    }

    /// The numbers of all clauses, lemmas included.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = ClauseId> + Clone + use<> {
        (0..self.clauses.len()).map(ClauseId::new)
    }
}
