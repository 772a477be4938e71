//! Tells whether two copies of a kernel have the same step at hand, although its terms have other indices in each.
//!
//! A term's *fingerprint* is a 64-bit keyed hash of its structure. The random key is drawn when the copies part, and so after the
//! proof was written: a proof cannot aim at a collision.

use std::hash::{BuildHasher, Hash, Hasher, RandomState};

use super::{Discharge, Kernel, Kind, Step, Store, Term};

#[derive(Clone, Default)]
pub(super) struct Fingerprints {
    key: RandomState,
    /// The terms below this index were there when the copies parted, and are the same in both.
    shared: usize,
    /// Those of the later terms, by index from `shared`.
    later: Vec<u64>,
    /// How many of those were lasting. The others may since have been moved or dropped.
    lasting: usize,
}

impl Fingerprints {
    #[inline]
    fn of(&self, term: Term) -> u64 {
        match term.index().checked_sub(self.shared) {
            Some(position) => self.later[position],
            None => term.index() as u64,
        }
    }

    /// Gives each term its fingerprint. A term's children come before it.
    fn update(&mut self, terms: &Store) {
        self.later.truncate(self.lasting);
        for index in self.shared + self.later.len()..terms.len() {
            let term = Term(index as u32);
            let fingerprint = match (terms.children(term), terms.value(term)) {
                (Some((left, right)), _) => self.key.hash_one((self.of(left), self.of(right), terms.kind(term) as u8)),
                (None, Some(value)) => self.key.hash_one((value, Kind::Literal as u8)),
                // A symbol that one copy has declared is like none of the other's.
                (None, None) => RandomState::new().hash_one(index),
            };
            self.later.push(fingerprint);
        }
        self.lasting = self.later.len() - terms.young_count();
    }
}

impl Kernel {
    /// Gives this kernel, and the copies that are made of it before it changes, fingerprints that can be compared.
    pub(in crate::trusted) fn prepare_copies(&mut self) {
        self.commit();
        self.fingerprints = Fingerprints { shared: self.terms.len(), ..Fingerprints::default() };
    }

    /// The fingerprint of all that a step's soundness speaks of: its premises, the hypotheses that it discharges, its
    /// context and its conclusion. Its rule and its arguments may be anything.
    pub(super) fn fingerprint(&mut self, step: &Step<'_>) -> u64 {
        self.fingerprints.update(&self.terms);
        let all = &self.fingerprints;
        let mut hasher = all.key.build_hasher();
        (step.premises.len(), step.discharge as u8).hash(&mut hasher);
        (all.of(step.context), step.conclusion.map(|conclusion| all.of(conclusion))).hash(&mut hasher);
        for premise in step.premises {
            all.of(premise.formula()).hash(&mut hasher);
        }
        if step.discharge != Discharge::Nothing {
            for &hypothesis in self.facts.innermost_hypotheses().into_iter().flatten() {
                all.of(hypothesis).hash(&mut hasher);
            }
        }
        hasher.finish()
    }
}
