//! Numbers for symbols, so that scopes are arrays. Two names are equal exactly when their spellings are.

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
pub(crate) struct Names {
    table: Arc<Mutex<NameTable>>,
    /// The first names that the checker has spelled out. A reading thread holds the table for a whole chunk.
    spelled: Arc<Mutex<FxHashMap<Box<[u8]>, Name>>>,
}

const MOST_SPELLED: usize = 1 << 12;

/// Locks a mutex, also one whose last holder has panicked.
pub(crate) fn locked<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Names {
    pub(crate) fn intern(&self, text: &(impl AsRef<[u8]> + ?Sized)) -> Name {
        let text = text.as_ref();
        let mut spelled = locked(&self.spelled);
        if let Some(&name) = spelled.get(text) {
            return name;
        }
        let name = self.lock().intern(text, 0, text.len());
        if spelled.len() < MOST_SPELLED {
            spelled.insert(text.into(), name);
        }
        name
    }

    /// A copy that grows on its own.
    pub(crate) fn fork(&self) -> Names {
        Names { table: Arc::new(Mutex::new(self.lock().clone())), spelled: Arc::default() }
    }

    /// Shows `visit` every name with its spelling, and some that were never written. It is for messages only.
    pub(crate) fn for_each(&self, mut visit: impl FnMut(Name, &[u8])) {
        let mut visit_entry = |spelling: &mut [u8], first: u32| {
            visit(Name(first), spelling);
            if let [.., b'0'] = spelling {
                for digit in 1..10 {
                    spelling[spelling.len() - 1] += 1;
                    visit(Name(first + digit), spelling);
                }
            }
        };
        let table = self.lock();
        for &ShortName { mut packed, first } in &table.short {
            let length = usize::from(packed[SHORT]);
            visit_entry(&mut packed[..length], first);
        }
        for entry in &table.long {
            visit_entry(&mut table.spellings[entry.start..][..entry.length as usize].to_vec(), entry.first);
        }
    }

    pub(super) fn lock(&self) -> MutexGuard<'_, NameTable> {
        locked(&self.table)
    }
}

/// Solvers number their names. Spellings that differ only in a last digit share one entry and get ten consecutive
/// numbers, which keeps the table, and every array indexed by name, in the cache.
#[derive(Clone, Default)]
pub(super) struct NameTable {
    short: HashTable<ShortName>,
    long: HashTable<LongName>,
    spellings: Vec<u8>,
    /// The numbers given out so far.
    count: u32,
}

/// A spelling of up to `SHORT` bytes, whose last byte is its length, and the first of its numbers.
#[derive(Clone, Copy)]
struct ShortName {
    packed: [u8; SHORT + 1],
    first: u32,
}

/// Names differ in a few bytes anywhere, and each must reach every bit.
#[inline]
fn hash_short(packed: u128) -> u64 {
    let product = u128::from(packed as u64 ^ 0x243f_6a88_85a3_08d3) * ((packed >> 64) ^ 0x9e37_79b9_7f4a_7c15);
    (product >> 64) as u64 ^ product as u64
}

/// By length: the bits of a spelling, and the lowest bit of its last byte.
const MASKS: [(u128, u128); SHORT + 1] = {
    let mut masks = [(0, 0); SHORT + 1];
    let mut length = 1;
    while length <= SHORT {
        masks[length] = ((1 << (8 * length)) - 1, 1 << (8 * length - 8));
        length += 1;
    }
    masks
};

#[derive(Clone, Copy)]
struct LongName {
    hash: u64,
    /// Where it is in `spellings`, with a last digit written as `0`.
    start: usize,
    length: u32,
    /// The first of its numbers.
    first: u32,
}

const SHORT: usize = 15;

impl NameTable {
    /// Whether there are numbers left for a text of this many bytes.
    pub(super) fn has_room_for(&self, bytes: usize) -> bool {
        u64::from(self.count) + 5 * (bytes as u64).min(1 << 28) < u64::from(u32::MAX)
    }

    /// The name spelled `text[start..end]`.
    #[inline(always)]
    pub(super) fn intern(&mut self, text: &[u8], start: usize, end: usize) -> Name {
        let length = end - start;
        let last = if length == 0 { 0 } else { text[end - 1] };
        let digit = if last.is_ascii_digit() { last - b'0' } else { 0 };
        let numbers = if last.is_ascii_digit() { 10 } else { 1 };
        if length > SHORT {
            return Name(self.intern_long(&text[start..end - 1], last - digit, numbers) + u32::from(digit));
        }
        // Loading 16 bytes and masking them is faster than copying fewer.
        let mut window = [0; 16];
        match text[start..].first_chunk() {
            Some(bytes) => window = *bytes,
            None => window[..length].copy_from_slice(&text[start..end]),
        }
        let (mask, last_bit) = MASKS[length];
        let packed = ((u128::from_le_bytes(window) & mask) - u128::from(digit) * last_bit) | (length as u128) << 120;
        let first = match self.short.find(hash_short(packed), |entry| u128::from_le_bytes(entry.packed) == packed) {
            Some(entry) => entry.first,
            None => self.add_short(packed, numbers),
        };
        Name(first + u32::from(digit))
    }

    #[inline(never)]
    fn add_short(&mut self, packed: u128, numbers: u32) -> u32 {
        let entry = ShortName { packed: packed.to_le_bytes(), first: self.take(numbers) };
        self.short.insert_unique(hash_short(packed), entry, |entry| hash_short(u128::from_le_bytes(entry.packed)));
        entry.first
    }

    /// The first of some new numbers.
    fn take(&mut self, numbers: u32) -> u32 {
        let first = self.count;
        self.count = first.checked_add(numbers).expect("the reader has made sure of room");
        first
    }

    #[inline(never)]
    fn intern_long(&mut self, stem: &[u8], last: u8, numbers: u32) -> u32 {
        let hash = FxBuildHasher.hash_one((stem, last));
        let same = |entry: &LongName| {
            entry.hash == hash
                && self.spellings[entry.start..][..entry.length as usize].split_last() == Some((&last, stem))
        };
        if let Some(entry) = self.long.find(hash, same) {
            return entry.first;
        }
        let first = self.take(numbers);
        let entry = LongName { hash, start: self.spellings.len(), length: stem.len() as u32 + 1, first };
        self.spellings.extend_from_slice(stem);
        self.spellings.push(last);
        self.long.insert_unique(hash, entry, |entry| entry.hash);
        first
    }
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
        let mut spelled = std::collections::HashMap::new();
        names.for_each(|name, spelling| assert!(spelled.insert(name, spelling.to_vec()).is_none()));
        assert!(seen.iter().all(|(name, text)| spelled[name] == text.as_bytes()));
        assert_eq!(seen.len(), seen.values().collect::<std::collections::HashSet<_>>().len());
    }
}
