//! The hash table of young terms. It is emptied after every step, at a cost of its entries and not of its capacity.

use super::Term;

const SMALLEST: usize = 1 << 10;

#[derive(Clone)]
pub(super) struct Nursery {
    /// A power of two of them, at most half in use, probed linearly. Each has a hash and a term, or `NONE`.
    slots: Vec<(u32, Term)>,
    used: Vec<u32>,
}

impl Default for Nursery {
    fn default() -> Nursery {
        Nursery { slots: vec![(0, Term::NONE); SMALLEST], used: Vec::new() }
    }
}

impl Nursery {
    /// The term with this hash that is the `same`, or else the slot where it belongs.
    #[inline]
    pub(super) fn find(&self, hash: u32, same: impl Fn(&Term) -> bool) -> Result<Term, usize> {
        let mask = self.slots.len() - 1;
        let mut at = hash as usize & mask;
        loop {
            match self.slots[at] {
                (_, Term::NONE) => return Err(at),
                (other, term) if other == hash && same(&term) => return Ok(term),
                _ => at = (at + 1) & mask,
            }
        }
    }

    /// Fills the slot that `find` gave.
    #[inline]
    pub(super) fn insert(&mut self, slot: usize, hash: u32, term: Term) {
        self.slots[slot] = (hash, term);
        self.used.push(slot as u32);
        if 2 * self.used.len() > self.slots.len() {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![(0, Term::NONE); 4 * self.slots.len()];
        let old = std::mem::replace(&mut self.slots, larger);
        for position in 0..self.used.len() {
            let entry = old[self.used[position] as usize];
            let slot = self.find(entry.0, |_| false).err().unwrap_or_default();
            (self.slots[slot], self.used[position]) = (entry, slot as u32);
        }
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        self.used.drain(..).for_each(|slot| self.slots[slot as usize].1 = Term::NONE);
        // One large step must not leave the table too large for the cache.
        if self.slots.len() > 64 * SMALLEST {
            self.slots.truncate(64 * SMALLEST);
            self.slots.shrink_to_fit();
        }
    }
}
