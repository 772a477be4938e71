//! DRAT, in text and in binary.

use std::sync::mpsc::sync_channel;
use std::thread;

use super::copies::Copies;
use super::packed::PackedLists;
use super::windows::Windows;
use super::{ClauseId, Encoding, Error, FilePosition, FlatLists, Lit, ProofScanner, Stop, Variables};
use crate::trusted::clausal::{Progress, Scanner, variable_bound};
use crate::trusted::input::Opened;
use crate::trusted::stream::SMALL;

/// MonoSAT writes its records in blocks, each of which ends as soon as it has more bytes than this.
const BLOCK: usize = 1 << 20;

/// What a record of a DRAT proof does with its clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Add,
    Delete,
    /// Adds it with no propositional justification.
    TheoryLemma,
}

#[derive(Clone, Copy, Debug)]
struct Record {
    /// The list that has its clause. A deletion of what the proof has added shares the list of that addition.
    list: u32,
    /// The lines or bytes from the start of the record before it to its own.
    gap: u32,
}

/// A DRAT proof: a list of records, each a clause and an action.
#[derive(Clone, Debug, Default)]
pub struct Drat {
    records: Vec<Record>,
    lists: PackedLists,
    /// By list: what its first record does.
    pub(super) actions: Vec<Action>,
    /// The additions that are not deleted so far.
    live: Copies,
    /// A bound on its variables.
    pub(super) variables: usize,
    /// Where the last record starts, if there is a file.
    last: Option<FilePosition>,
    /// Why the rest of the file was not read. That does no harm after a refutation.
    pub(super) fault: Option<Error>,
}

impl Drat {
    pub(super) fn push(&mut self, action: Action, clause: &[Lit], position: Option<FilePosition>) {
        if self.lists.len() >= ClauseId::LIMIT {
            // A search refuses so many.
            return;
        }
        let new = self.lists.len() as u32;
        let mut added = None;
        if action == Action::Delete {
            added = self.live.remove(clause.iter().copied(), |list| self.lists.get(list as usize).map(Lit));
        } else {
            self.live.insert(clause, new);
        }
        if added.is_none() {
            self.lists.push(clause.iter().map(|literal| literal.0));
            self.actions.push(action);
            self.variables = self.variables.max(variable_bound(clause));
        }
        let count = |position: Option<FilePosition>| match position {
            Some(FilePosition::Line(count) | FilePosition::Byte(count)) => count,
            None => 0,
        };
        let gap = u32::try_from(count(position) - count(self.last)).unwrap_or(u32::MAX);
        self.records.push(Record { list: added.unwrap_or(new), gap });
        self.last = position;
    }

    /// The action and the list of each record. Lists are numbered in the order in which they first come.
    pub(super) fn records(&self) -> impl Iterator<Item = (Action, usize)> {
        let mut new = 0;
        self.records.iter().map(move |record| {
            let list = record.list as usize;
            if list < new {
                return (Action::Delete, list);
            }
            new = list + 1;
            (self.actions[list], list)
        })
    }

    #[inline]
    pub(super) fn clause(&self, list: usize) -> impl Iterator<Item = Lit> {
        self.lists.get(list).map(Lit)
    }

    /// Where a record starts. This and the next take the time of a pass over the proof.
    pub(super) fn position(&self, record: usize) -> Option<FilePosition> {
        let after: usize = self.records[record + 1..].iter().map(|later| later.gap as usize).sum();
        Some(match self.last? {
            FilePosition::Line(last) => FilePosition::Line(last - after),
            FilePosition::Byte(last) => FilePosition::Byte(last - after),
        })
    }

    pub(super) fn position_of_list(&self, list: usize) -> Option<FilePosition> {
        self.position(self.records.iter().position(|record| record.list as usize == list)?)
    }

    /// The memory that it takes.
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.records[..]) + self.lists.bytes() + self.actions.len()
    }

    /// How many clauses it adds, theory lemmas aside.
    pub fn additions(&self) -> usize {
        self.actions.iter().filter(|&&action| action == Action::Add).count()
    }

    /// It is an error if the fault is in the first record.
    fn ended_by(self, fault: Option<Error>) -> Result<Drat, Error> {
        match fault {
            Some(fault) if self.records.is_empty() => Err(fault),
            _ => Ok(Drat { fault, live: Copies::default(), ..self }),
        }
    }
}

/// Which records a DRAT proof may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    /// Additions and deletions.
    Plain,
    /// Binary, with `t` records for theory lemmas as well, as MonoSAT writes it.
    Theory,
}

/// The records of one window.
#[derive(Default)]
struct Batch {
    records: Vec<(Action, FilePosition)>,
    clauses: FlatLists<Lit>,
}

impl Batch {
    fn read(windows: &mut Windows, variables: &mut Variables) -> Result<Batch, Error> {
        let (mut batch, mut clause) = (Batch::default(), Vec::new());
        let read = |scanner: &mut Scanner| {
            let position = scanner.position();
            batch.records.push((read_record(scanner, Dialect::Plain, variables, &mut clause)?, position));
            batch.clauses.push(&clause);
            Ok(())
        };
        windows.advance(read).map_err(Error::Unread)?;
        Ok(batch)
    }
}

/// Reads a proof over the same `variables` as its formula, up to its first fault. The content tells text from binary.
/// With more than one of `threads`, a large file is scanned while its deletions are looked up.
pub fn read_drat(mut file: Opened, variables: &mut Variables, threads: usize, stop: Stop) -> Result<Drat, Error> {
    let is_threaded = threads > 1 && file.peek(SMALL).map_err(Error::Unread)?.len() >= SMALL;
    let mut windows = Windows::new(file);
    let mut proof = Drat::default();
    let mut take = |batch: Result<Batch, Error>| {
        let Batch { records, clauses } = batch?;
        for ((action, position), clause) in records.into_iter().zip(clauses.iter()) {
            proof.push(action, clause, Some(position));
        }
        if stop(Progress { bytes: proof.bytes(), done: None }) { Err(Error::Stopped) } else { Ok(()) }
    };
    let mut batches = std::iter::from_fn(|| (!windows.is_exhausted).then(|| Batch::read(&mut windows, variables)));
    if is_threaded {
        thread::scope(|scope| {
            let (sender, receiver) = sync_channel(8);
            let batches = &mut batches;
            // A thread that cannot start leaves all batches for below.
            let _ =
                thread::Builder::new().spawn_scoped(scope, move || batches.try_for_each(|batch| sender.send(batch)));
            receiver.into_iter().try_for_each(&mut take)
        })?;
    }
    batches.try_for_each(take)?;
    proof.ended_by(windows.fault)
}

/// The same for MonoSAT's proof.
pub fn read_with_lemmas(bytes: &[u8], variables: &mut Variables) -> Result<Drat, Error> {
    let mut scanner = Scanner::proof(bytes);
    let mut proof = Drat::default();
    let mut clause = Vec::new();
    let mut after_block = bytes.len();
    while scanner.has_record() {
        if scanner.rest().len() <= after_block {
            scanner.skip(stray_bytes(scanner.rest()));
            after_block = scanner.rest().len().saturating_sub(BLOCK + 1);
        }
        let position = scanner.position();
        match read_record(&mut scanner, Dialect::Theory, variables, &mut clause) {
            Ok(action) => proof.push(action, &clause, Some(position)),
            Err(fault) => return proof.ended_by(Some(fault)),
        }
    }
    proof.ended_by(None)
}

/// Overwrites `clause` with that of the next record.
#[inline]
pub(super) fn read_record(
    scanner: &mut Scanner,
    dialect: Dialect,
    variables: &mut Variables,
    clause: &mut Vec<Lit>,
) -> Result<Action, Error> {
    let action = action(scanner, dialect)?;
    clause.clear();
    scanner.clause(variables, clause)?;
    Ok(action)
}

/// The length of the `t ` that some versions of MonoSAT write before a block, once for each lemma in it. Only their
/// number tells them from a lemma that starts with the literal 16.
fn stray_bytes(rest: &[u8]) -> usize {
    let lemmas = |block: &[u8]| {
        let starts = std::iter::once(0).chain(memchr::memchr_iter(0, block).map(|end| end + 1));
        starts.take_while(|&start| start <= BLOCK).filter(|&start| block.get(start) == Some(&b't')).count()
    };
    let pairs = rest.chunks(2).take_while(|pair| pair == b"t ").count();
    let mut counts = (1..=pairs).rev().take(2);
    counts.find(|&count| lemmas(&rest[2 * count..]) == count).map_or(0, |count| 2 * count)
}

fn action(scanner: &mut Scanner, dialect: Dialect) -> Result<Action, Error> {
    if scanner.accept(b"d") {
        Ok(Action::Delete)
    } else if scanner.encoding == Encoding::Text || scanner.accept(b"a") {
        Ok(Action::Add)
    } else if dialect == Dialect::Plain {
        Err(scanner.expected("`a` or `d`"))
    } else if scanner.accept(b"t") {
        Ok(Action::TheoryLemma)
    } else {
        Err(scanner.expected("`a`, `d` or `t`"))
    }
}
