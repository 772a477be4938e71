//! Tells PR and SR from DRAT, and their forms with hints from LRAT. Kanon does not check them, and must not blame them.
//!
//! Their steps repeat the first literal, and go on with a witness. That reads as a clause too, and DRAT may repeat a
//! literal. So a proof is taken for one of them only if a step needs its witness, and holds by it.

use rustc_hash::FxHashMap;

use super::drat::{Action, read_record};
use super::propagator::{Propagator, Slot, Tier, Value};
use super::{ClauseId, Dialect, Error, FilePosition, Formula, Lit, Stop, Variables, as_set, poll};
use crate::trusted::clausal::{LratRecord, Scanner};

/// How many steps with a witness are tried. So many that hold are no chance, even if none needs its witness.
const TRIED: usize = 16;

/// It is an error if the proof is in one of those formats.
pub fn refuse_stronger(
    proof: &[u8],
    is_lrat: bool,
    formula: &Formula,
    variables: &mut Variables,
    stop: Stop,
) -> Result<(), Error> {
    if !Records::new(proof, is_lrat).has_witness(variables, stop)? {
        return Ok(());
    }
    let mut records = Records::new(proof, is_lrat);
    let mut clauses = Clauses::default();
    for (clause, number) in formula.clauses.iter().zip(1..) {
        clauses.add(clause, is_lrat.then_some(number));
    }
    let mut tried = 0;
    let mut holding = 0;
    while tried < TRIED {
        let Some((position, action)) = records.next(variables) else { break };
        poll(stop, clauses.all.len())?;
        let record = &records.record;
        if action == Action::Delete {
            clauses.delete(record, is_lrat);
            continue;
        }
        let (clause, witness) = split(&record.clause);
        if witness.len() > 1 {
            let redundancy = clauses.redundancy(clause, witness, variables.count(), stop)?;
            tried += 1;
            holding += usize::from(redundancy != Redundancy::None);
            if redundancy == Redundancy::ByWitness || holding == TRIED {
                return Err(refusal(position, witness, is_lrat));
            }
        }
        clauses.add(clause, record.number);
    }
    Ok(())
}

fn refusal(position: FilePosition, witness: &[Lit], is_lrat: bool) -> Error {
    let name = match (split(witness).1.is_empty(), is_lrat) {
        (true, false) => "PR (DPR)",
        (true, true) => "LPR",
        (false, false) => "SR (DSR)",
        (false, true) => "LSR",
    };
    Error::Search(format!("the proof is in the format {name}, which Kanon does not read: {position} has a witness"))
}

/// The literals before the first one comes again, and those from there on.
fn split(literals: &[Lit]) -> (&[Lit], &[Lit]) {
    let again = (1..literals.len()).find(|&at| literals[at] == literals[0]);
    literals.split_at(again.unwrap_or(literals.len()))
}

/// The records of DRAT or LRAT, up to the first that cannot be read.
struct Records<'a> {
    scanner: Scanner<'a>,
    is_lrat: bool,
    /// The last one. Of DRAT it has only the clause.
    record: LratRecord,
}

impl<'a> Records<'a> {
    fn new(proof: &'a [u8], is_lrat: bool) -> Self {
        Records { scanner: Scanner::proof(proof), is_lrat, record: LratRecord::default() }
    }

    fn next(&mut self, variables: &mut Variables) -> Option<(FilePosition, Action)> {
        if !self.scanner.has_record() {
            return None;
        }
        let position = self.scanner.position();
        let action = if self.is_lrat {
            self.record.read(&mut self.scanner, variables).ok()?;
            if self.record.number.is_some() { Action::Add } else { Action::Delete }
        } else {
            self.record.clause.clear();
            read_record(&mut self.scanner, Dialect::Plain, variables, &mut self.record.clause).ok()?
        };
        Some((position, action))
    }

    fn has_witness(mut self, variables: &mut Variables, stop: Stop) -> Result<bool, Error> {
        let mut count = 0;
        while let Some((_, action)) = self.next(variables) {
            count += 1;
            poll(stop, count)?;
            if action == Action::Add && split(&self.record.clause).1.len() > 1 {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Why a clause may be added.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Redundancy {
    None,
    ByPropagation,
    ByWitness,
}

/// The clauses so far, as sets.
#[derive(Default)]
struct Clauses {
    all: Vec<Vec<Lit>>,
    is_live: Vec<bool>,
    /// Where the live ones are: for LRAT by number, and for DRAT by their literals.
    by_number: FxHashMap<i64, usize>,
    by_literals: FxHashMap<Vec<Lit>, Vec<usize>>,
}

impl Clauses {
    fn add(&mut self, clause: &[Lit], number: Option<i64>) {
        match number {
            Some(number) => _ = self.by_number.insert(number, self.all.len()),
            None => self.by_literals.entry(as_set(clause)).or_default().push(self.all.len()),
        }
        self.all.push(as_set(clause));
        self.is_live.push(true);
    }

    fn delete(&mut self, record: &LratRecord, is_lrat: bool) {
        if is_lrat {
            for index in record.named.iter().filter_map(|number| self.by_number.remove(number)) {
                self.is_live[index] = false;
            }
        } else if let Some(index) = self.by_literals.get_mut(&as_set(&record.clause)).and_then(Vec::pop) {
            self.is_live[index] = false;
        }
    }

    /// With the clause false, propagation must imply what the witness makes of each live clause. Deleted clauses
    /// propagate too, as checkers differ on which deletions they ignore.
    fn redundancy(&self, clause: &[Lit], witness: &[Lit], variables: usize, stop: Stop) -> Result<Redundancy, Error> {
        let mut propagator = Propagator::new(variables);
        let mut false_literals = clause.to_vec();
        for other in &self.all {
            match other[..] {
                [] => return Ok(Redundancy::ByPropagation),
                [unit] => false_literals.push(!unit),
                _ => {
                    let slot = propagator.store(ClauseId::new(0), other)?;
                    propagator.attach(slot, Tier::First);
                }
            }
        }
        if is_conflict(&mut propagator, false_literals) {
            return Ok(Redundancy::ByPropagation);
        }
        let witness = Witness::new(witness);
        let assumed = propagator.trail().len();
        for (index, other) in self.all.iter().enumerate() {
            poll(stop, index)?;
            if self.is_live[index]
                && let Some(image) = witness.changed(other)
            {
                if !is_conflict(&mut propagator, image) {
                    return Ok(Redundancy::None);
                }
                propagator.backtrack(assumed);
            }
        }
        Ok(Redundancy::ByWitness)
    }
}

/// Makes the literals false, and propagates.
fn is_conflict(propagator: &mut Propagator, literals: Vec<Lit>) -> bool {
    let start = propagator.trail().len();
    for literal in literals {
        match propagator.value(literal) {
            Value::True => return true,
            Value::Open => propagator.assign(!literal, Slot::default()),
            Value::False => {}
        }
    }
    propagator.propagate(start).is_some()
}

/// What a witness makes of each literal that it changes.
struct Witness(FxHashMap<Lit, Image>);

#[derive(Clone, Copy)]
enum Image {
    Constant(bool),
    Literal(Lit),
}

impl Witness {
    /// The literals that become true and, after the first one comes again, pairs of a literal and its image.
    fn new(literals: &[Lit]) -> Witness {
        let (assigned, substituted) = split(literals);
        let mut images = FxHashMap::default();
        for pair in substituted.get(1..).unwrap_or_default().chunks_exact(2) {
            images.extend([(pair[0], Image::Literal(pair[1])), (!pair[0], Image::Literal(!pair[1]))]);
        }
        for &literal in assigned {
            images.extend([(literal, Image::Constant(true)), (!literal, Image::Constant(false))]);
        }
        Witness(images)
    }

    /// What becomes of a clause, unless that is true or the same.
    fn changed(&self, clause: &[Lit]) -> Option<Vec<Lit>> {
        let mut image = Vec::new();
        for &literal in clause {
            match self.0.get(&literal) {
                Some(Image::Constant(true)) => return None,
                Some(Image::Constant(false)) => {}
                Some(&Image::Literal(other)) => image.push(other),
                None => image.push(literal),
            }
        }
        (image != clause).then_some(image)
    }
}
