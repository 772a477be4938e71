//! The results of earlier program calls. A result is given again only for the same program and the same arguments.

use std::hash::Hasher;

use hashbrown::HashTable;
use rustc_hash::FxHasher;

use super::symbol::ProgramId;
use super::{Bounded, Limit, Term};

#[derive(Clone, Default)]
pub(super) struct Memo {
    /// One record after another: a program's number, its result (`NONE` while the call is under way), its arguments.
    records: Vec<Term>,
    table: HashTable<RecordRef>,
    /// Where the records of the calls under way start, the innermost last.
    waiting: Vec<u32>,
}

#[derive(Clone, Copy)]
struct RecordRef {
    hash: u32,
    start: u32,
}

impl Memo {
    pub(super) fn bytes(&self) -> usize {
        4 * self.records.len() + 16 * self.table.len()
    }

    /// The result of an earlier call with these arguments. If there was none, this call begins to wait for its own.
    #[inline]
    pub(super) fn find_or_wait(&mut self, program: ProgramId, arguments: &[Term]) -> Bounded<Option<Term>> {
        let mut hasher = FxHasher::default();
        hasher.write_u32(program.0);
        for argument in arguments {
            hasher.write_u32(argument.0);
        }
        let hash = hasher.finish() as u32;
        let is_same = |other: &RecordRef| {
            let record = &self.records[other.start as usize..];
            other.hash == hash && record[0].0 == program.0 && record[2..].iter().zip(arguments).all(|(a, b)| a == b)
        };
        if let Some(found) = self.table.find(spread(hash), is_same) {
            return match self.records[found.start as usize + 1] {
                Term::NONE => Err(Limit::Loop),
                result => Ok(Some(result)),
            };
        }
        let start = u32::try_from(self.records.len()).map_err(|_| Limit::Memory)?;
        self.records.extend([Term(program.0), Term::NONE]);
        self.records.extend_from_slice(arguments);
        self.table.insert_unique(spread(hash), RecordRef { hash, start }, |other| spread(other.hash));
        self.waiting.push(start);
        Ok(None)
    }

    #[inline]
    pub(super) fn waiting_count(&self) -> u32 {
        self.waiting.len() as u32
    }

    /// Gives the result to every waiting call but the first `earlier`. There are several after tail calls.
    #[inline]
    pub(super) fn finish(&mut self, earlier: u32, result: Term) {
        while self.waiting_count() > earlier
            && let Some(start) = self.waiting.pop()
        {
            self.records[start as usize + 1] = result;
        }
    }

    /// Gives up every waiting call but the first `earlier`, so that none passes for a loop when it is made again.
    pub(super) fn abandon(&mut self, earlier: u32) {
        self.waiting.truncate(earlier as usize);
        self.table.clear();
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        if self.records.is_empty() {
            return;
        }
        self.records.clear();
        // Clearing costs the capacity, so one large step must not leave the table large.
        if self.table.capacity() > 4096 && self.table.len() < self.table.capacity() / 64 {
            self.table = HashTable::new();
        }
        self.table.clear();
    }
}

#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(26)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_call_has_no_result_until_it_is_finished() {
        let mut memo = Memo::default();
        assert_eq!(memo.find_or_wait(ProgramId(1), &[Term::TRUE]), Ok(None));
        assert_eq!(memo.find_or_wait(ProgramId(1), &[Term::TRUE]), Err(Limit::Loop));
        memo.finish(0, Term::BOOL);
        assert_eq!(memo.find_or_wait(ProgramId(1), &[Term::TRUE]), Ok(Some(Term::BOOL)));
        assert_eq!(memo.find_or_wait(ProgramId(2), &[Term::TRUE]), Ok(None));
        memo.abandon(0);
        assert_eq!(memo.find_or_wait(ProgramId(2), &[Term::TRUE]), Ok(None));
    }
}
