//! MonoSAT's file of witnesses. It is only advice, so what cannot be read is passed over.

use std::hash::BuildHasher;
use std::ops::Range;

use memchr::memmem::Finder;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::trusted::formats::smmt::gnf::{integer, words};

/// Stands between a witness and its lemma.
const SEPARATOR: &str = "MF witness";

/// An edge of a flow, or of a cut, where the amount is 0.
pub(super) struct Triple {
    pub from: u64,
    pub to: u64,
    pub amount: u64,
}

#[derive(Default)]
pub(super) struct Support {
    text: Vec<u8>,
    /// Where the witness is, by the key of its lemma.
    witnesses: FxHashMap<u64, Range<usize>>,
}

/// A hash of a lemma that ignores the order of its literals.
fn key(literals: impl Iterator<Item = i64>) -> u64 {
    literals.fold(0, |sum, literal| sum.wrapping_add(FxBuildHasher.hash_one(literal).wrapping_pow(2)))
}

impl Support {
    pub fn read(text: Vec<u8>) -> Support {
        let (finder, mut witnesses, mut start) = (Finder::new(SEPARATOR), FxHashMap::default(), 0);
        for end in memchr::memchr_iter(b'\n', &text).chain([text.len()]) {
            if let Some(length) = finder.find(&text[start..end]) {
                let literals = words(&text[start + length + SEPARATOR.len()..end]).map_while(integer);
                witnesses.insert(key(literals.take_while(|&literal| literal != 0)), start..start + length);
            }
            start = end + 1;
        }
        Support { text, witnesses }
    }

    /// The witness for the lemma with these literals, as the file numbers them.
    pub fn witness(&self, lemma: impl Iterator<Item = i64>) -> Option<Vec<Triple>> {
        (!self.witnesses.is_empty()).then_some(())?;
        let mut words = words(&self.text[self.witnesses.get(&key(lemma))?.clone()]);
        let mut number = || words.next().map(|word| integer(word).map_or(0, i64::unsigned_abs));
        Some(std::iter::from_fn(|| Some(Triple { from: number()?, to: number()?, amount: number()? })).collect())
    }
}
