//! The hash table of young terms. It is emptied after every step, at a cost of its entries and not of its capacity.

use super::Term;

const SMALLEST: usize = 1 << 10;

#[derive(Clone, Copy)]
struct Bucket {
    hash: u32,
    /// `NONE` if the bucket is empty.
    term: Term,
}

const EMPTY: Bucket = Bucket { hash: 0, term: Term::NONE };

#[derive(Clone)]
pub(super) struct Nursery {
    /// A power of two of them, at most half in use, probed linearly.
    buckets: Vec<Bucket>,
    /// The positions of those in use.
    used: Vec<u32>,
}

impl Default for Nursery {
    fn default() -> Nursery {
        Nursery { buckets: vec![EMPTY; SMALLEST], used: Vec::new() }
    }
}

impl Nursery {
    /// The term with this hash that `is_same` accepts, or else the position where it belongs.
    #[inline]
    pub(super) fn find(&self, hash: u32, is_same: impl Fn(&Term) -> bool) -> Result<Term, usize> {
        let mask = self.buckets.len() - 1;
        let mut position = hash as usize & mask;
        loop {
            let bucket = self.buckets[position];
            if bucket.term == Term::NONE {
                return Err(position);
            }
            if bucket.hash == hash && is_same(&bucket.term) {
                return Ok(bucket.term);
            }
            position = (position + 1) & mask;
        }
    }

    /// Fills the position that `find` gave.
    #[inline]
    pub(super) fn insert(&mut self, position: usize, hash: u32, term: Term) {
        self.buckets[position] = Bucket { hash, term };
        self.used.push(position as u32);
        if 2 * self.used.len() > self.buckets.len() {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![EMPTY; 4 * self.buckets.len()];
        let old = std::mem::replace(&mut self.buckets, larger);
        for index in 0..self.used.len() {
            let bucket = old[self.used[index] as usize];
            let position = self.find(bucket.hash, |_| false).expect_err("no term is accepted");
            self.buckets[position] = bucket;
            self.used[index] = position as u32;
        }
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        for &position in &self.used {
            self.buckets[position as usize].term = Term::NONE;
        }
        self.used.clear();
        // One large step must not leave the table too large for the cache.
        if self.buckets.len() > 64 * SMALLEST {
            self.buckets.truncate(64 * SMALLEST);
            self.buckets.shrink_to_fit();
        }
    }
}
