//! The clauses that propagate at one point of a proof. They lie close together, so that they stay in the cache.

use super::propagator::{Propagator, Slot, Tier};
use super::{ClauseId, Error, Lit};

/// Fewer words than this are never worth moving.
const SLACK: usize = 1 << 16;

#[derive(Clone)]
pub struct LiveClauses {
    pub propagator: Propagator,
    /// By number: where the clause is, or `Slot::NONE` if it is not attached.
    slots: Vec<Slot>,
    /// The size of the propagator at which its idle clauses are dropped.
    crowded: usize,
}

impl LiveClauses {
    pub fn new(clauses: usize, variables: usize) -> Self {
        Self { propagator: Propagator::new(variables), slots: vec![Slot::NONE; clauses], crowded: SLACK }
    }

    /// Starts to propagate a clause of two distinct literals or more. This can move all clauses to other slots.
    pub fn attach(&mut self, id: ClauseId, clause: &[Lit], tier: Tier) -> Result<(), Error> {
        if self.propagator.size() >= self.crowded {
            self.propagator.compact(|id, slot| self.slots[id.index()] = slot);
            self.crowded = SLACK + self.propagator.size() * 3 / 2;
        }
        let slot = self.propagator.store(id, clause)?;
        self.propagator.attach(slot, tier);
        self.slots[id.index()] = slot;
        Ok(())
    }

    /// Stops propagating a clause. Returns the tier that it had.
    pub fn detach(&mut self, id: ClauseId) -> Tier {
        let slot = std::mem::replace(&mut self.slots[id.index()], Slot::NONE);
        if slot == Slot::NONE {
            return Tier::Idle;
        }
        let tier = self.propagator.tier(slot);
        self.propagator.move_to(slot, Tier::Idle);
        tier
    }

    #[inline]
    pub fn tier(&self, id: ClauseId) -> Tier {
        match self.slots.get(id.index()) {
            Some(&slot) if slot != Slot::NONE => self.propagator.tier(slot),
            _ => Tier::Idle,
        }
    }

    /// Moves an attached clause to an earlier tier.
    #[inline]
    pub fn promote(&mut self, id: ClauseId, tier: Tier) {
        self.propagator.move_to(self.slots[id.index()], tier);
    }
}
