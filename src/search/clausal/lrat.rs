//! LRAT, in text and in binary. It is checked as it is read, and a deleted clause leaves its place to a later one.

use rustc_hash::FxHashMap;

use super::windows::Windows;
use super::witnesses::{Trial, has_witness, without_witness};
use super::{ClauseId, Encoding, Error, FilePosition, FlatLists, Hint, Lit, ProofScanner, Stop, Variables};
use crate::trusted::clausal::{ClausalProof, Progress, Scanner, StepChecker};
use crate::trusted::error::Result as ReadResult;
use crate::trusted::stream::{SMALL, read_ahead};

/// A line of a proof, with the file's own clause numbers.
#[derive(Default)]
pub struct LratRecord {
    /// The number of the clause added; `None` for a deletion.
    pub number: Option<i64>,
    pub clause: Vec<Lit>,
    /// The hints, or the clauses deleted.
    pub named: Vec<i64>,
}

impl LratRecord {
    /// Overwrites this record with the next one.
    pub fn read(&mut self, scanner: &mut Scanner, variables: &mut Variables) -> Result<(), Error> {
        let encoding = scanner.encoding;
        self.number = match encoding {
            Encoding::Text => {
                let number = scanner.number()?;
                if scanner.accept(b"d") { None } else { Some(number) }
            }
            Encoding::Binary if scanner.accept(b"d") => None,
            Encoding::Binary if scanner.accept(b"a") => Some(scanner.number()?),
            Encoding::Binary => return Err(scanner.expected("`a` or `d`")),
        };
        self.clause.clear();
        match self.number {
            Some(..=0) => return Err(scanner.error("the number of a clause must be positive")),
            Some(_) => scanner.clause(variables, &mut self.clause)?,
            None => {}
        }
        self.named.clear();
        scanner.list(|number| self.named.push(number))
    }
}

/// What a record asks of the checker, which knows a clause by its place among the live ones.
enum Order {
    /// The step has the next clause and the next hints of its batch.
    Add {
        id: ClauseId,
        number: i64,
        position: FilePosition,
    },
    Delete(ClauseId),
    Fail(Box<Error>),
}

/// The records of one window.
#[derive(Default)]
struct Batch {
    orders: Vec<Order>,
    clauses: FlatLists<Lit>,
    hints: FlatLists<Hint>,
    /// Why the rest of the file is no record.
    fault: Option<Error>,
}

/// Where the checker has each clause that the file has numbered.
struct Places {
    live: FxHashMap<i64, ClauseId>,
    free: Vec<ClauseId>,
    count: usize,
}

impl Places {
    #[inline]
    fn order(&mut self, record: &LratRecord, position: FilePosition, batch: &mut Batch) {
        let Some(number) = record.number else {
            for id in record.named.iter().filter_map(|number| self.live.remove(number)) {
                self.free.push(id);
                batch.orders.push(Order::Delete(id));
            }
            return;
        };
        let mut fail = |error| batch.orders.push(Order::Fail(Box::new(error)));
        let mut missing = None;
        for &hint in &record.named {
            match self.live.get(&hint.abs()) {
                Some(&id) => batch.hints.items.push(Hint::new(id, hint < 0)),
                None => missing = missing.or(Some(hint)),
            }
        }
        if let Some(hint) = missing {
            fail(in_step(number, position, &format!("hint {hint} names no live clause")));
        }
        if self.free.is_empty() {
            if self.count >= ClauseId::LIMIT {
                return fail(Error::TooLarge);
            }
            self.free.push(ClauseId::new(self.count));
            self.count += 1;
        }
        let id = self.free.pop().expect("a place is free");
        if self.live.insert(number, id).is_some() {
            fail(in_step(number, position, "a live clause has this number already"));
        }
        batch.hints.close();
        batch.clauses.push(&record.clause);
        batch.orders.push(Order::Add { id, number, position });
    }
}

fn in_step(number: i64, position: FilePosition, message: &str) -> Error {
    Error::in_proof(Some(position), format!("step {number}: {message}"))
}

struct Batches {
    windows: Windows,
    variables: Variables,
    places: Places,
    record: LratRecord,
}

impl Iterator for Batches {
    type Item = ReadResult<Batch>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.windows.is_exhausted {
            return None;
        }
        let mut batch = Batch::default();
        let outcome = self.windows.advance(|scanner| {
            let position = scanner.position();
            self.record.read(scanner, &mut self.variables)?;
            self.places.order(&self.record, position, &mut batch);
            Ok(())
        });
        if self.windows.is_exhausted {
            batch.fault = self.windows.fault.take();
        }
        Some(outcome.map(|()| batch))
    }
}

/// Gives the checker its orders. After a failure it only looks on for signs of another format.
struct Replay<'c, 'f> {
    checker: &'c mut StepChecker<'f>,
    /// By place: what the file calls its clause.
    numbers: Vec<i64>,
    steps: usize,
    /// Of the live clauses.
    bytes: usize,
    failure: Option<Error>,
    /// From the first step with a witness on.
    trial: Option<Trial>,
}

impl Replay<'_, '_> {
    fn run(&mut self, batch: Batch, stop: Stop) -> Result<(), Error> {
        let mut steps = batch.clauses.iter().zip(batch.hints.iter());
        for order in batch.orders {
            match order {
                Order::Add { id, number, position } => {
                    let (clause, hints) = steps.next().expect("each step has its lists");
                    self.watch(id, clause, position, stop)?;
                    if self.failure.is_none() {
                        self.failure =
                            self.add(id, number, clause, hints).err().map(|flaw| in_step(number, position, &flaw));
                    }
                }
                Order::Delete(id) => {
                    self.bytes -= self.checker.clause(id).map_or(0, size);
                    self.checker.delete(id);
                    if let Some(trial) = &mut self.trial {
                        trial.delete(id);
                    }
                }
                Order::Fail(error) => _ = self.failure.get_or_insert(*error),
            }
        }
        // A solver may be stopped, or go on talking, once it has its refutation.
        if self.failure.is_none() && !(self.steps > 0 && self.checker.has_empty_clause()) {
            self.failure = batch.fault;
        }
        if stop(Progress { bytes: self.bytes, done: None }) { Err(Error::Stopped) } else { Ok(()) }
    }

    fn add(&mut self, id: ClauseId, number: i64, clause: &[Lit], hints: &[Hint]) -> Result<(), String> {
        self.checker.add(id, clause, hints).map_err(|flaw| flaw.describe(|id| self.numbers[id.index()]))?;
        self.numbers.resize(self.numbers.len().max(id.index() + 1), 0);
        self.numbers[id.index()] = number;
        self.steps += 1;
        self.bytes += size(clause);
        Ok(())
    }

    fn watch(&mut self, id: ClauseId, clause: &[Lit], position: FilePosition, stop: Stop) -> Result<(), Error> {
        if self.trial.is_none() && self.failure.is_none() && has_witness(clause) {
            let trial = self.trial.insert(Trial::new(true));
            for id in (0..self.numbers.len()).map(ClauseId::new) {
                self.checker.clause(id).into_iter().for_each(|live| trial.add(id, live));
            }
        }
        if let Some(trial) = &mut self.trial {
            trial.judge(clause, || position, stop)?;
            trial.add(id, without_witness(clause));
        }
        Ok(())
    }
}

/// About the bytes that the checker takes for a clause.
fn size(clause: &[Lit]) -> usize {
    size_of_val(clause) + 64
}

/// Has the checker take every step of a proof. Returns how many there are.
pub fn offer_lrat(
    mut proof: ClausalProof,
    variables: Variables,
    checker: &mut StepChecker<'_>,
    stop: Stop,
) -> Result<usize, Error> {
    let formula = checker.formula();
    let is_large = proof.file.peek(SMALL).map_err(Error::Unread)?.len() >= SMALL;
    let places = Places { live: (1..).zip(formula.ids()).collect(), free: Vec::new(), count: formula.len() };
    let batches = Batches { windows: Windows::new(proof.file), variables, places, record: LratRecord::default() };
    checker.start(|_| true);
    let numbers = formula.ids().map(ClauseId::number).collect();
    let bytes = formula.clauses.iter().map(size).sum();
    let mut replay = Replay { checker, numbers, steps: 0, bytes, failure: None, trial: None };
    for batch in read_ahead(batches, is_large && proof.threads > 1).map_err(Error::Unread)? {
        replay.run(batch.map_err(Error::Unread)?, stop)?;
    }
    let is_refutation = replay.failure.is_none() && replay.checker.has_empty_clause() && !proof.is_fragment;
    let refusal = replay.trial.and_then(|trial| trial.refusal).filter(|_| !is_refutation);
    refusal.or(replay.failure).map_or(Ok(replay.steps), Err)
}
