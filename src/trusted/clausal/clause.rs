//! Literals, clauses and formulas.

use std::ops::{Index, Not};

/// A variable or its negation. Tables are indexed by variable, so variables are to be numbered densely from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(pub(super) u32);

impl Lit {
    /// The literal that holds when `variable` has the value `positive`.
    pub const fn new(variable: usize, positive: bool) -> Self {
        assert!(variable < 1 << 30, "variables are numbered densely");
        Self((variable as u32) << 1 | !positive as u32)
    }

    /// The number of the variable.
    pub fn variable(self) -> usize {
        self.index() >> 1
    }

    /// Whether this is the variable itself, and not its negation.
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    /// This literal, negated if `other` is a negation.
    pub fn with_sign_of(self, other: Self) -> Self {
        Self(self.0 ^ other.0 & 1)
    }

    /// The place in a table with two entries for each variable.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// One more than the greatest variable among `literals`.
pub(super) fn variable_bound(literals: &[Lit]) -> usize {
    literals.iter().max().map_or(0, |literal| literal.variable() + 1)
}

/// The number of a clause. A formula's clauses count from 0, and derived clauses follow in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClauseId(u32);

impl ClauseId {
    /// No more clauses than this can be numbered: a [`Hint`] needs the remaining bit.
    pub(super) const LIMIT: usize = 1 << 31;

    /// The clause with this number.
    pub fn new(index: usize) -> Self {
        assert!(index < Self::LIMIT, "callers bound the number of clauses");
        Self(index as u32)
    }

    /// The number, for use as an index.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A clause that an LRAT step names: one to propagate, or a RAT candidate, whose own hints follow it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hint(u32);

impl Hint {
    pub(super) fn new(clause: ClauseId, is_candidate: bool) -> Self {
        Self(clause.0 << 1 | u32::from(is_candidate))
    }

    /// The clause named.
    pub fn clause(self) -> ClauseId {
        ClauseId(self.0 >> 1)
    }

    /// Whether the clause is a RAT candidate.
    pub fn is_candidate(self) -> bool {
        self.0 & 1 == 1
    }
}

/// Many short lists in one allocation.
#[derive(Clone, Debug)]
pub(super) struct Lists<T> {
    pub items: Vec<T>,
    /// List `i` is `items[bounds[i]..bounds[i + 1]]`.
    bounds: Vec<usize>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { items: Vec::new(), bounds: vec![0] }
    }
}

impl<T: Copy> Lists<T> {
    pub fn len(&self) -> usize {
        self.bounds.len() - 1
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + size_of_val(&self.bounds[..])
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

    /// Reverses the order of the lists, keeping the order within each.
    pub fn reverse(&mut self) {
        self.items.reverse();
        self.bounds.reverse();
        for bound in &mut self.bounds {
            *bound = self.items.len() - *bound;
        }
        for bounds in self.bounds.windows(2) {
            self.items[bounds[0]..bounds[1]].reverse();
        }
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    fn index(&self, index: usize) -> &[T] {
        &self.items[self.bounds[index]..self.bounds[index + 1]]
    }
}

/// A conjunction of clauses. Some can be marked as theory lemmas, which trimming tries to do without.
#[derive(Clone, Debug, Default)]
pub struct Formula {
    pub(super) clauses: Lists<Lit>,
    pub(super) lemmas: Vec<bool>,
}

impl Formula {
    /// Adds a clause that needs no justification.
    pub fn add(&mut self, clause: &[Lit]) -> ClauseId {
        self.clauses.push(clause);
        self.lemmas.push(false);
        ClauseId::new(self.lemmas.len() - 1)
    }

    /// Adds a theory lemma.
    pub fn add_lemma(&mut self, clause: &[Lit]) -> ClauseId {
        let id = self.add(clause);
        self.lemmas[id.index()] = true;
        id
    }

    /// The literals of a clause, as they were given.
    pub fn clause(&self, id: ClauseId) -> &[Lit] {
        &self.clauses[id.index()]
    }

    /// Whether a clause is a theory lemma.
    pub fn is_lemma(&self, id: ClauseId) -> bool {
        self.lemmas[id.index()]
    }

    /// The numbers of all clauses, lemmas included.
    pub fn ids(&self) -> impl ExactSizeIterator<Item = ClauseId> + Clone + use<> {
        (0..self.clauses.len()).map(ClauseId::new)
    }
}

/// What a record of a DRAT proof does with its clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Add,
    Delete,
    /// Adds it with no propositional justification.
    TheoryLemma,
}

/// A DRAT proof: a list of records, each a clause and an action.
#[derive(Clone, Debug, Default)]
pub struct Drat {
    pub(super) clauses: Lists<Lit>,
    pub(super) actions: Vec<Action>,
    /// Where each record starts in its file. Empty if there is no file.
    pub(super) positions: Vec<super::Position>,
}

impl Drat {
    /// The same proof, with every clause kept to the end.
    pub fn without_deletions(&self) -> Self {
        let mut proof = Self::default();
        for record in (0..self.actions.len()).filter(|&record| self.actions[record] != Action::Delete) {
            proof.clauses.push(&self.clauses[record]);
            proof.actions.push(self.actions[record]);
            proof.positions.extend(self.positions.get(record));
        }
        proof
    }
}
