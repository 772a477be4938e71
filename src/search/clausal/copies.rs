//! Clauses as sets, and which clause a deletion means.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Lit;

/// One clause at a time, without repeats.
#[derive(Clone, Debug, Default)]
pub struct LiteralSet {
    literals: Vec<Lit>,
    /// By literal.
    is_member: Vec<bool>,
}

impl LiteralSet {
    /// Replaces the members. Returns them in the order in which they first come.
    #[inline]
    pub fn load(&mut self, literals: impl Iterator<Item = Lit>) -> &[Lit] {
        for literal in self.literals.drain(..) {
            self.is_member[literal.index()] = false;
        }
        for literal in literals {
            if literal.index() >= self.is_member.len() {
                self.is_member.resize(literal.index() + 1, false);
            }
            if !std::mem::replace(&mut self.is_member[literal.index()], true) {
                self.literals.push(literal);
            }
        }
        &self.literals
    }

    pub fn literals(&self) -> &[Lit] {
        &self.literals
    }

    #[inline]
    pub fn contains(&self, literal: Lit) -> bool {
        self.is_member.get(literal.index()) == Some(&true)
    }

    /// It ignores the order. Squaring keeps clauses with the same sum of literals apart.
    fn hash(&self) -> u64 {
        self.literals.iter().fold(0, |sum, literal| sum.wrapping_add(FxBuildHasher.hash_one(literal).wrapping_pow(2)))
    }
}

/// The numbers of live clauses, found by their literals.
#[derive(Clone, Debug, Default)]
pub struct Copies {
    /// The clauses with one hash form a chain: `newest` has its head, and `older` its links.
    newest: FxHashMap<u64, u32>,
    older: FxHashMap<u32, u32>,
    wanted: LiteralSet,
    candidate: LiteralSet,
}

impl Copies {
    pub fn insert(&mut self, clause: &[Lit], number: u32) {
        self.wanted.load(clause.iter().copied());
        if let Some(older) = self.newest.insert(self.wanted.hash(), number) {
            self.older.insert(number, older);
        }
    }

    /// Takes out the newest copy of a clause, if there is one. `literals` has the clause of each number.
    pub fn remove<L: Iterator<Item = Lit>>(
        &mut self,
        clause: impl Iterator<Item = Lit>,
        literals: impl Fn(u32) -> L,
    ) -> Option<u32> {
        self.wanted.load(clause);
        let hash = self.wanted.hash();
        let mut newer = None;
        let mut number = *self.newest.get(&hash)?;
        loop {
            let candidate = self.candidate.load(literals(number));
            if candidate.len() == self.wanted.literals.len() && candidate.iter().all(|&own| self.wanted.contains(own)) {
                break;
            }
            newer = Some(number);
            number = *self.older.get(&number)?;
        }
        match (newer, self.older.remove(&number)) {
            (Some(newer), Some(older)) => self.older.insert(newer, older),
            (Some(newer), None) => self.older.remove(&newer),
            (None, Some(older)) => self.newest.insert(hash, older),
            (None, None) => self.newest.remove(&hash),
        };
        Some(number)
    }
}
