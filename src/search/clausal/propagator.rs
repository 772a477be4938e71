//! Unit propagation with watched literals, in two tiers.

use std::mem;

use super::{ClauseId, Error, Lit};

/// When a clause is propagated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    /// To a fixed point.
    First,
    /// One unit at a time, and only when the first tier has none.
    Second,
    /// Not at all.
    Idle,
}

/// Where a clause starts in the arena.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slot(u32);

/// A clause in the arena is its number, its length with its tier in the low bits, and its literals.
const HEADER: usize = 2;
const TIER_BITS: u32 = 2;
const TIER_MASK: u32 = (1 << TIER_BITS) - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i8)]
pub enum Value {
    False = -1,
    Open = 0,
    True = 1,
}

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the clause. While it is true, the clause is not looked at.
    blocker: Lit,
    slot: Slot,
}

/// How the visit of a watch list ended.
enum Visit {
    Exhausted,
    /// The second tier gave a unit; this many watches are left to visit.
    Paused(usize),
    Conflict(Slot),
}

struct Assignment {
    /// By literal.
    values: Vec<Value>,
    /// By variable: the clause that implied it, and its place on the trail.
    reasons: Vec<(Slot, u32)>,
    trail: Vec<Lit>,
}

impl Assignment {
    fn assign(&mut self, literal: Lit, reason: Slot) {
        self.values[literal.index()] = Value::True;
        self.values[(!literal).index()] = Value::False;
        self.reasons[literal.variable()] = (reason, self.trail.len() as u32);
        self.trail.push(literal);
    }
}

/// A clause watches its first two literals. A watch whose clause has left its tier is dropped when next visited, so a
/// clause must not return to a tier without a [`Propagator::sweep`] in between.
pub struct Propagator {
    arena: Vec<u32>,
    /// By tier, then by literal.
    watches: [Vec<Vec<Watch>>; 2],
    assignment: Assignment,
}

impl Propagator {
    pub fn new(variables: usize) -> Self {
        Self {
            arena: Vec::new(),
            watches: [vec![Vec::new(); 2 * variables], vec![Vec::new(); 2 * variables]],
            assignment: Assignment {
                values: vec![Value::Open; 2 * variables],
                reasons: vec![Default::default(); variables],
                trail: Vec::new(),
            },
        }
    }

    /// Makes room for one more variable.
    pub fn add_variable(&mut self) {
        self.watches.iter_mut().for_each(|lists| lists.extend([Vec::new(), Vec::new()]));
        self.assignment.values.extend([Value::Open; 2]);
        self.assignment.reasons.push(Default::default());
    }

    /// Stores an idle clause, whose literals must be distinct.
    pub fn store(&mut self, id: ClauseId, literals: &[Lit]) -> Result<Slot, Error> {
        let slot = Slot(u32::try_from(self.arena.len()).map_err(|_| Error::TooLarge)?);
        let length = u32::try_from(literals.len() << TIER_BITS).map_err(|_| Error::TooLarge)?;
        self.arena.extend([id.index() as u32, length | Tier::Idle as u32]);
        self.arena.extend(literals.iter().map(|literal| literal.0));
        Ok(slot)
    }

    pub fn id(&self, slot: Slot) -> ClauseId {
        ClauseId::new(self.arena[slot.0 as usize] as usize)
    }

    pub fn literals(&self, slot: Slot) -> impl ExactSizeIterator<Item = Lit> {
        let length = self.arena[slot.0 as usize + 1] >> TIER_BITS;
        self.arena[slot.0 as usize + HEADER..][..length as usize].iter().map(|&code| Lit(code))
    }

    pub fn tier(&self, slot: Slot) -> Tier {
        match self.arena[slot.0 as usize + 1] & TIER_MASK {
            0 => Tier::First,
            1 => Tier::Second,
            _ => Tier::Idle,
        }
    }

    pub fn value(&self, literal: Lit) -> Value {
        self.assignment.values[literal.index()]
    }

    /// The clause that made `literal` true or false. Meaningless for an assumption.
    pub fn reason(&self, literal: Lit) -> Slot {
        self.assignment.reasons[literal.variable()].0
    }

    /// The place on the trail of a literal that is true or false.
    pub fn place(&self, literal: Lit) -> usize {
        self.assignment.reasons[literal.variable()].1 as usize
    }

    /// The true literals, oldest first.
    pub fn trail(&self) -> &[Lit] {
        &self.assignment.trail
    }

    /// Starts to propagate an idle clause of two literals or more. It watches those that backtracking frees first.
    pub fn attach(&mut self, slot: Slot, tier: Tier) {
        let start = slot.0 as usize + HEADER;
        let end = start + self.literals(slot).len();
        for watched in start..start + 2 {
            let literal = |at: usize| Lit(self.arena[at]);
            let best = (watched..end)
                .find(|&at| self.value(literal(at)) != Value::False)
                .or_else(|| (watched..end).max_by_key(|&at| self.place(literal(at))));
            self.arena.swap(watched, best.unwrap_or(watched));
        }
        self.move_to(slot, tier);
    }

    /// Changes the tier of an attached clause, keeping its watched literals.
    pub fn move_to(&mut self, slot: Slot, tier: Tier) {
        let at = slot.0 as usize;
        self.arena[at + 1] = self.arena[at + 1] & !TIER_MASK | tier as u32;
        if let Some(watches) = self.watches.get_mut(tier as usize) {
            let (first, second) = (Lit(self.arena[at + HEADER]), Lit(self.arena[at + HEADER + 1]));
            watches[first.index()].push(Watch { blocker: second, slot });
            watches[second.index()].push(Watch { blocker: first, slot });
        }
    }

    /// Drops every watch whose clause has left its tier.
    pub fn sweep(&mut self) {
        for (tier, lists) in (0..).zip(&mut self.watches) {
            for list in lists {
                list.retain(|watch| self.arena[watch.slot.0 as usize + 1] & TIER_MASK == tier);
            }
        }
    }

    /// Makes an open literal true.
    pub fn assign(&mut self, literal: Lit, reason: Slot) {
        self.assignment.assign(literal, reason);
    }

    pub fn backtrack(&mut self, length: usize) {
        for literal in self.assignment.trail.drain(length..) {
            self.assignment.values[literal.index()] = Value::Open;
            self.assignment.values[(!literal).index()] = Value::Open;
        }
    }

    /// Propagates the trail from `start` on. Returns a clause that is false, if there is one.
    pub fn propagate(&mut self, start: usize) -> Option<Slot> {
        let (mut first, mut second, mut left) = (start, start, None);
        loop {
            while let Some(&literal) = self.trail().get(first) {
                if let Visit::Conflict(slot) = self.visit::<{ Tier::First as u32 }>(!literal, None) {
                    return Some(slot);
                }
                first += 1;
            }
            let &literal = self.trail().get(second)?;
            match self.visit::<{ Tier::Second as u32 }>(!literal, left) {
                Visit::Exhausted => (second, left) = (second + 1, None),
                Visit::Paused(count) => left = Some(count),
                Visit::Conflict(slot) => return Some(slot),
            }
        }
    }

    /// Visits the clauses of one tier that watch `falsified`, newest first: all, or those `left` after a pause.
    #[inline(always)]
    fn visit<const TIER: u32>(&mut self, falsified: Lit, left: Option<usize>) -> Visit {
        let (watches, arena) = (self.watches[TIER as usize].as_mut_slice(), self.arena.as_mut_slice());
        let assignment = &mut self.assignment;
        let mut list = mem::take(&mut watches[falsified.index()]);
        // Whether a blocker is true is hard to predict, so 64 are tested at once, without a branch. Bit `i` of
        // `unblocked` stands for the watch at `end - 1 - i`, and the watches before `left` are yet to be tested.
        let mut left = left.unwrap_or(list.len());
        let (mut end, mut unblocked) = (left, 0_u64);
        let outcome = loop {
            let values = assignment.values.as_slice();
            if unblocked == 0 {
                if left == 0 {
                    break Visit::Exhausted;
                }
                (end, left) = (left, left.saturating_sub(64));
                let is_unblocked = |watch: &Watch| u64::from(values[watch.blocker.index()] != Value::True);
                unblocked = list[left..end].iter().fold(0, |bits, watch| bits << 1 | is_unblocked(watch));
                continue;
            }
            let index = end - 1 - unblocked.trailing_zeros() as usize;
            unblocked &= unblocked - 1;
            let slot = list[index].slot;
            let start = slot.0 as usize + HEADER;
            let header = arena[start - 1];
            let clause = &mut arena[start..start + (header >> TIER_BITS) as usize];
            let (true, [first, second, rest @ ..]) = (header & TIER_MASK == TIER, clause) else {
                list.swap_remove(index);
                continue;
            };
            let other = Lit(*first ^ *second ^ falsified.0);
            if values[other.index()] == Value::True {
                list[index].blocker = other;
            } else if let Some(code) = rest.iter_mut().rfind(|code| values[**code as usize] != Value::False) {
                watches[*code as usize].push(Watch { blocker: other, slot });
                (*first, *second, *code) = (other.0, *code, falsified.0);
                list.swap_remove(index);
            } else if values[other.index()] == Value::False {
                break Visit::Conflict(slot);
            } else {
                assignment.assign(other, slot);
                if TIER == Tier::Second as u32 {
                    break Visit::Paused(index);
                }
            }
        };
        watches[falsified.index()] = list;
        outcome
    }
}
