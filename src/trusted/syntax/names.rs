//! Numbers for symbols, so that scopes are arrays.

use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// A symbol's spelling, without its bars. Comparable only among the users of one [`Names`].
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Name(pub(super) u32);

impl Name {
    /// A dense number, for arrays indexed by name.
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The table of spellings, shared between a reading thread and the checker.
#[derive(Clone, Default)]
pub(crate) struct Names(Arc<Mutex<Table>>);

impl Names {
    pub(crate) fn intern(&self, text: &(impl AsRef<[u8]> + ?Sized)) -> Name {
        self.lock().intern(text.as_ref(), 0, text.as_ref().len())
    }

    /// A copy that grows on its own.
    pub(crate) fn fork(&self) -> Names {
        Names(Arc::new(Mutex::new(self.lock().clone())))
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Solvers number their names. Spellings that differ only in a last digit share one entry and get ten consecutive
/// numbers, which keeps the table, and every array indexed by name, in the cache.
#[derive(Clone, Default)]
pub(super) struct Table {
    /// Spellings of up to `SHORT` bytes, packed with their length.
    short: FxHashMap<(u64, u64), u32>,
    long: HashTable<Long>,
    spellings: Vec<u8>,
    count: u32,
}

#[derive(Clone, Copy)]
struct Long {
    hash: u64,
    start: usize,
    length: u32,
    first: u32,
}

const SHORT: usize = 15;

impl Table {
    /// Whether there are numbers left for a text of this many bytes.
    pub(super) fn has_room_for(&self, bytes: usize) -> bool {
        u64::from(self.count) + 5 * (bytes as u64).min(1 << 28) < u64::from(u32::MAX)
    }

    /// The name spelled `text[start..end]`.
    #[inline]
    pub(super) fn intern(&mut self, text: &[u8], start: usize, end: usize) -> Name {
        let length = end - start;
        let last = if length == 0 { 0 } else { text[end - 1] };
        let (digit, width) = if last.is_ascii_digit() { (last - b'0', 10) } else { (0, 1) };
        if length > SHORT {
            return Name(self.intern_long(&text[start..end - 1], last - digit, width) + u32::from(digit));
        }
        let window = text[start..].first_chunk::<16>().copied().unwrap_or_else(|| {
            let mut padded = [0; 16];
            padded[..length].copy_from_slice(&text[start..end]);
            padded
        });
        let spelling = u128::from_le_bytes(window) & ((1 << (8 * length)) - 1);
        let key = (spelling - (u128::from(digit) << (8 * length.saturating_sub(1)))) | (length as u128) << 120;
        let count = &mut self.count;
        let first = *self.short.entry((key as u64, (key >> 64) as u64)).or_insert_with(|| take(count, width));
        Name(first + u32::from(digit))
    }

    fn intern_long(&mut self, stem: &[u8], last: u8, width: u32) -> u32 {
        let hash = FxBuildHasher.hash_one((stem, last));
        let same = |entry: &Long| {
            entry.hash == hash
                && self.spellings[entry.start..][..entry.length as usize].split_last() == Some((&last, stem))
        };
        if let Some(entry) = self.long.find(hash, same) {
            return entry.first;
        }
        let first = take(&mut self.count, width);
        let entry = Long { hash, start: self.spellings.len(), length: stem.len() as u32 + 1, first };
        self.spellings.extend_from_slice(stem);
        self.spellings.push(last);
        self.long.insert_unique(hash, entry, |entry| entry.hash);
        first
    }
}

fn take(count: &mut u32, width: u32) -> u32 {
    *count += width;
    *count - width
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_equal_exactly_when_spellings_are() {
        let (names, mut random) = (Names::default(), fastrand::Rng::with_seed(1));
        let mut seen = std::collections::HashMap::new();
        for _ in 0..20_000 {
            let stem = "x".repeat(random.usize(..2) * 13);
            let tail: String = (0..random.usize(..5)).map(|_| ['0', '1', '9', 'a', '\0'][random.usize(..5)]).collect();
            let text = stem + &tail;
            let name = names.intern(&text);
            assert_eq!(seen.entry(name).or_insert_with(|| text.clone()), &text);
        }
        assert_eq!(seen.len(), seen.values().collect::<std::collections::HashSet<_>>().len());
    }
}
