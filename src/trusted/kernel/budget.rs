//! The limits on evaluation. Reaching one is an error that decides nothing: it never makes a call stuck, or false.

use std::time::Instant;

use super::Kernel;

/// The default for [`Budget::work`].
pub(crate) const DEFAULT_WORK: u64 = 2_000_000_000;
/// Program calls under way at once.
pub(super) const MOST_FRAMES: usize = 1 << 23;
/// Evaluations under way at once, each started by a type or an operator of the one before.
pub(super) const MOST_NESTING: u32 = 256;
/// The bits of a number or a bit-vector, and the characters of a string.
pub(crate) const LARGEST_VALUE: u64 = 1 << 24;
const MOST_YOUNG_TERMS: usize = 1 << 25;
const MOST_TERMS: usize = 1 << 31;
/// The bytes that one evaluation may add, unless [`Budget::memory`] is set. Vectors double, so it can reserve twice that.
const MOST_GROWTH: usize = 384 << 20;
/// The work between two looks at the clock.
const SLICE: i64 = 1 << 17;

/// Why evaluation gave up. It decides nothing about the proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Limit {
    #[error("one command took more work than --max-work allows: is a term huge, or does a program never end?")]
    Work,
    #[error("a program calls itself with the same arguments, and so never ends")]
    Loop,
    #[error("program calls are nested more than {MOST_FRAMES} deep: does a program never end?")]
    Frames,
    #[error("types and programs call each other more than {MOST_NESTING} deep")]
    Nesting,
    #[error("a number, bit-vector or string would have more than {LARGEST_VALUE} bits or characters")]
    Size,
    #[error("more than {MOST_YOUNG_TERMS} terms in one command, or {MOST_TERMS} in all")]
    Terms,
    #[error("one evaluation took more than {} MB: does a program never end? --max-memory allows more", MOST_GROWTH >> 20)]
    Growth,
    #[error("the time limit was reached")]
    Time,
    #[error("the memory limit was reached")]
    Memory,
    #[error("the built-in SAT solver gave no answer that the LRAT checker accepts")]
    Search,
}

/// The result of a computation that may reach a limit.
pub(crate) type Bounded<T> = Result<T, Limit>;

#[derive(Clone)]
pub(crate) struct Budget {
    /// The most work for one command, to within a slice: so where it strikes depends on earlier commands too.
    /// A unit is about a nanosecond or two: visiting a list cell is 1, a call is 16.
    pub(crate) work: u64,
    pub(crate) deadline: Option<Instant>,
    /// The most bytes of terms, stacks and caches, together with those that are `held`.
    pub(crate) memory: Option<usize>,
    /// The bytes that the kernel's user needs for names and text.
    pub(crate) held: usize,
    /// The work that is left before the limits are next looked at.
    slice: i64,
    /// The work of this command's earlier slices.
    spent: u64,
    /// The bytes of this command's terms when no evaluation was last under way.
    read: usize,
}

impl Default for Budget {
    fn default() -> Budget {
        Budget { work: DEFAULT_WORK, deadline: None, memory: None, held: 0, slice: SLICE, spent: 0, read: 0 }
    }
}

impl Budget {
    pub(crate) fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Keeps the limits, and forgets all work so far.
    pub(crate) fn start_afresh(&mut self) {
        self.slice = SLICE;
        self.spent = 0;
    }

    #[inline]
    pub(super) fn next_command(&mut self) {
        self.spent = 0;
        self.read = 0;
    }
}

impl Kernel {
    /// Accounts for work, before it is done where it could be much.
    #[inline]
    pub(crate) fn charge(&mut self, work: u64) -> Bounded<()> {
        self.budget.slice -= work.min(1 << 60) as i64;
        if self.budget.slice < 0 { self.next_slice() } else { Ok(()) }
    }

    /// Accounts for a value of this many bits or characters, before it is built.
    #[inline]
    pub(crate) fn charge_size(&mut self, size: u64) -> Bounded<()> {
        if size > LARGEST_VALUE { Err(Limit::Size) } else { self.charge(size / 4) }
    }

    /// Accounts for this many new terms, before they are built.
    pub(crate) fn charge_terms(&mut self, count: u64) -> Bounded<()> {
        if count > MOST_YOUNG_TERMS as u64 { Err(Limit::Terms) } else { self.charge(8 * count) }
    }

    #[cold]
    fn next_slice(&mut self) -> Bounded<()> {
        let bytes = self.terms.bytes() + self.machine.bytes() + self.scratch.bytes();
        let young = self.terms.young_bytes() + self.machine.bytes();
        let budget = &mut self.budget;
        if self.machine.is_idle() {
            budget.read = young;
        }
        budget.spent = budget.spent.saturating_add((SLICE - budget.slice) as u64);
        budget.slice = SLICE;
        if budget.spent > budget.work.saturating_add(SLICE as u64) {
            Err(Limit::Work)
        } else if self.terms.young_count() > MOST_YOUNG_TERMS || self.terms.len() > MOST_TERMS {
            Err(Limit::Terms)
        } else if budget.is_late() {
            Err(Limit::Time)
        } else if budget.memory.is_some_and(|most| bytes + budget.held > most) {
            Err(Limit::Memory)
        } else if budget.memory.is_none() && young > budget.read + MOST_GROWTH {
            Err(Limit::Growth)
        } else {
            Ok(())
        }
    }
}
