//! Unit propagation with watched literals, in tiers.

use std::mem;

use super::{ClauseId, Error, Lit};

/// When a clause is propagated. The first tier goes to a fixed point. Each later one gives one unit at a time, and only
/// when those before it have none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tier {
    First,
    Second,
    Third,
    Last,
    /// Not at all.
    Idle,
}

const TIERS: usize = Tier::Idle as usize;

/// Where a clause starts in the arena.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slot(u32);

impl Slot {
    /// Where no clause is.
    pub const NONE: Slot = Slot(u32::MAX);
}

/// A clause in the arena is its number, its length with its tier in the low bits, and its literals.
const HEADER: usize = 2;
const TIER_BITS: u32 = 3;
const TIER_MASK: u32 = (1 << TIER_BITS) - 1;

/// The work of visiting a list, apart from its watches.
const LIST_WORK: usize = 8;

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
    /// A later tier gave a unit; this many watches are left to visit.
    Paused(usize),
    Conflict(Slot),
}

#[derive(Clone)]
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
/// clause must not return to a tier.
#[derive(Clone)]
pub struct Propagator {
    arena: Vec<u32>,
    /// By tier, then by literal.
    watches: [Vec<Vec<Watch>>; TIERS],
    assignment: Assignment,
    /// It grows with the watches that are visited, and is the same on every machine.
    pub work: usize,
}

impl Propagator {
    pub fn new(variables: usize) -> Self {
        Self {
            arena: Vec::new(),
            work: 0,
            watches: std::array::from_fn(|_| vec![Vec::new(); 2 * variables]),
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
        let slot = u32::try_from(self.arena.len()).map(Slot).ok().filter(|&slot| slot != Slot::NONE);
        let slot = slot.ok_or(Error::TooLarge)?;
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
            2 => Tier::Third,
            3 => Tier::Last,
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

    /// The words of its clauses and its lists, which is what [`Propagator::compact`] takes time for.
    pub fn size(&self) -> usize {
        self.arena.len() + self.assignment.values.len()
    }

    /// Drops the idle clauses that are no reasons, and puts the others in the order in which they are watched.
    /// `moved` is told the new slot of each that is not idle. The trail must have no assumption.
    pub fn compact(&mut self, mut moved: impl FnMut(ClauseId, Slot)) {
        // A clause that has moved has this for its tier, and its new slot for its number.
        const MOVED: u32 = TIER_MASK;
        let mut old = mem::take(&mut self.arena);
        for (tier, lists) in (0..).zip(&mut self.watches) {
            for list in lists {
                list.retain(|watch| old[watch.slot.0 as usize + 1] & TIER_MASK == tier);
                list.shrink_to(2 * list.len());
            }
        }
        let mut relocate = |slot: &mut Slot| {
            let at = slot.0 as usize;
            let (number, header) = (old[at], old[at + 1]);
            if header != MOVED {
                let new = self.arena.len() as u32;
                self.arena.extend_from_slice(&old[at..at + HEADER + (header >> TIER_BITS) as usize]);
                (old[at], old[at + 1]) = (new, MOVED);
                if header & TIER_MASK != Tier::Idle as u32 {
                    moved(ClauseId::new(number as usize), Slot(new));
                }
            }
            *slot = Slot(old[at]);
        };
        for watch in self.watches.iter_mut().flatten().flatten() {
            relocate(&mut watch.slot);
        }
        for literal in &self.assignment.trail {
            relocate(&mut self.assignment.reasons[literal.variable()].0);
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
        // For each tier: its place on the trail, and the watches that are left there after a pause.
        let mut places = [(start, None); TIERS];
        let mut first = start;
        loop {
            while let Some(&literal) = self.trail().get(first) {
                if let Visit::Conflict(slot) = self.visit::<false>(Tier::First as usize, !literal, None) {
                    return Some(slot);
                }
                first += 1;
            }
            let tier = (1..TIERS).find(|&tier| places[tier].0 < first)?;
            let (place, left) = &mut places[tier];
            while *place < first && self.trail().len() == first {
                match self.visit::<true>(tier, !self.trail()[*place], left.take()) {
                    Visit::Exhausted => *place += 1,
                    Visit::Paused(count) => *left = Some(count),
                    Visit::Conflict(slot) => return Some(slot),
                }
            }
        }
    }

    /// Visits the clauses of one tier that watch `falsified`, newest first: all, or those `left` after a pause.
    #[inline(always)]
    fn visit<const PAUSES: bool>(&mut self, tier: usize, falsified: Lit, left: Option<usize>) -> Visit {
        let (watches, arena) = (self.watches[tier].as_mut_slice(), self.arena.as_mut_slice());
        if watches[falsified.index()].is_empty() {
            return Visit::Exhausted;
        }
        let assignment = &mut self.assignment;
        let mut list = mem::take(&mut watches[falsified.index()]);
        // Whether a blocker is true is hard to predict, so 64 are tested at once, without a branch. Bit `i` of
        // `unblocked` stands for the watch at `end - 1 - i`, and the watches before `left` are yet to be tested.
        self.work += LIST_WORK + if left.is_none() { list.len() } else { 0 };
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
            let (true, [first, second, rest @ ..]) = (header & TIER_MASK == tier as u32, clause) else {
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
                if PAUSES {
                    break Visit::Paused(index);
                }
            }
        };
        watches[falsified.index()] = list;
        outcome
    }
}
