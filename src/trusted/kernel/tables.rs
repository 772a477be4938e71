//! The hash tables of terms. A bucket has its term's hash, so a search touches no other term, and growing touches none.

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
pub(super) struct TermTable {
    /// A power of two of them, at most five eighths in use, probed linearly.
    buckets: Vec<Bucket>,
    /// How many have been added. A nursery counts its own.
    count: usize,
}

impl Default for TermTable {
    fn default() -> TermTable {
        TermTable { buckets: vec![EMPTY; SMALLEST], count: 0 }
    }
}

/// The table of young terms. It is emptied after every step, at a cost of its entries and not of its capacity.
#[derive(Clone, Default)]
pub(super) struct Nursery {
    pub(super) table: TermTable,
    /// The positions of the buckets in use.
    used: Vec<u32>,
}

impl TermTable {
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

    /// Adds a term that is not there.
    #[inline]
    pub(super) fn add(&mut self, hash: u32, term: Term) {
        self.place(Bucket { hash, term });
        self.count += 1;
        if 8 * self.count > 5 * self.buckets.len() {
            self.grow();
        }
    }

    #[inline]
    fn place(&mut self, bucket: Bucket) -> usize {
        let position = self.find(bucket.hash, |_| false).expect_err("no term is accepted");
        self.buckets[position] = bucket;
        position
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![EMPTY; 2 * self.buckets.len()];
        for bucket in std::mem::replace(&mut self.buckets, larger) {
            if bucket.term != Term::NONE {
                self.place(bucket);
            }
        }
    }
}

impl Nursery {
    /// Fills the position that `find` gave.
    #[inline]
    pub(super) fn insert(&mut self, position: usize, hash: u32, term: Term) {
        self.table.buckets[position] = Bucket { hash, term };
        self.used.push(position as u32);
        if 2 * self.used.len() > self.table.buckets.len() {
            self.grow();
        }
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![EMPTY; 4 * self.table.buckets.len()];
        let old = std::mem::replace(&mut self.table.buckets, larger);
        for position in &mut self.used {
            *position = self.table.place(old[*position as usize]) as u32;
        }
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        let buckets = &mut self.table.buckets;
        for &position in &self.used {
            buckets[position as usize].term = Term::NONE;
        }
        self.used.clear();
        // One large step must not leave the table too large for the cache.
        if buckets.len() > 64 * SMALLEST {
            buckets.truncate(64 * SMALLEST);
            buckets.shrink_to_fit();
        }
    }
}
