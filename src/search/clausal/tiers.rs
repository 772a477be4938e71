//! Which tier each clause has in the backward pass.
//!
//! | tier | clauses |
//! | --- | --- |
//! | first | those that a step has needed, and those of the formula that start there |
//! | second | those that were added just before the step at hand, which most steps need |
//! | third | those that only another lane has needed |
//! | last | all others |
//!
//! The second and the third save time, and may leave a core that is a little larger. They are empty unless asked for.

use super::ClauseId;
use super::live::LiveClauses;
use super::propagator::Tier;

/// How many clauses before the step at hand are in the second tier.
const RECENT: usize = 256;

pub struct Tiers {
    is_hasty: bool,
    /// The clauses from this number on have been near the step at hand.
    recent: usize,
    /// By number: whether a step of this lane has needed the clause.
    is_used: Vec<bool>,
}

impl Tiers {
    pub fn new(clauses: usize, is_hasty: bool) -> Tiers {
        Tiers { is_hasty, recent: clauses, is_used: vec![false; clauses] }
    }

    /// The tier of a clause that comes back, and was deleted from this one.
    pub fn restored(&self, id: ClauseId, tier: Tier) -> Tier {
        if tier == Tier::Last && id.index() >= self.recent { Tier::Second } else { tier }
    }

    /// Notes that a step needs a clause.
    #[inline]
    pub fn note_use(&mut self, clauses: &mut LiveClauses, id: ClauseId) {
        if self.is_used.get_mut(id.index()).is_some_and(|is_used| !std::mem::replace(is_used, true))
            && !matches!(clauses.tier(id), Tier::First | Tier::Idle)
        {
            clauses.promote(id, Tier::First);
        }
    }

    /// Notes that another lane needs a clause.
    pub fn note_need(&mut self, clauses: &mut LiveClauses, id: ClauseId) {
        if clauses.tier(id) == Tier::Last {
            clauses.promote(id, Tier::Third);
        }
    }

    /// Prepares the search for the hints of a clause that the proof adds. `first` is the number of the first such.
    pub fn approach(&mut self, clauses: &mut LiveClauses, id: ClauseId, first: ClauseId) {
        if !self.is_hasty {
            return;
        }
        let recent = id.index().saturating_sub(RECENT).max(first.index());
        for id in (recent..self.recent.min(id.index())).map(ClauseId::new) {
            if matches!(clauses.tier(id), Tier::Third | Tier::Last) {
                clauses.promote(id, Tier::Second);
            }
        }
        self.recent = recent;
    }
}
