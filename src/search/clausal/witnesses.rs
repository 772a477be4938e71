//! Tells PR and SR from DRAT, and their forms with hints from LRAT. Kanon does not check them, and must not blame them.
//!
//! Their steps repeat the first literal, and go on with a witness. That reads as a clause too, and DRAT may repeat a
//! literal. So a proof is taken for one of them only if a step needs its witness, and holds by it.

use rustc_hash::FxHashMap;

use super::drat::Action;
use super::propagator::{Propagator, Slot, Tier, Value};
use super::{ClauseId, Drat, Error, FilePosition, Formula, Lit, Stop, as_set, poll};
use crate::trusted::clausal::variable_bound;

/// How many steps with a witness are tried. So many that hold are no chance, even if none needs its witness.
const TRIED: usize = 16;

/// It is an error if what was read as DRAT is in one of those formats.
pub fn refuse_stronger(proof: &Drat, formula: &Formula, stop: Stop) -> Result<(), Error> {
    let literals = |list: usize| proof.clause(list).collect::<Vec<Lit>>();
    if !proof.records().any(|(action, list)| action == Action::Add && has_witness(&literals(list))) {
        return Ok(());
    }
    let mut trial = Trial::new(false);
    let mut copies: FxHashMap<Vec<Lit>, Vec<ClauseId>> = FxHashMap::default();
    for id in formula.ids() {
        trial.add(id, formula.clause(id));
        copies.entry(as_set(formula.clause(id))).or_default().push(id);
    }
    for (record, (action, list)) in proof.records().enumerate() {
        poll(stop, record)?;
        let written = literals(list);
        let clause = without_witness(&written);
        if trial.is_over() {
            break;
        } else if action != Action::Delete {
            let id = ClauseId::new(formula.len() + list);
            trial.judge(&written, || proof.position(record).expect("the proof is from a file"), stop)?;
            trial.add(id, clause);
            copies.entry(as_set(clause)).or_default().push(id);
        } else if let Some(id) = copies.get_mut(&as_set(&written)).and_then(Vec::pop) {
            trial.delete(id);
        }
    }
    trial.refusal.map_or(Ok(()), Err)
}

/// Follows a proof through its first steps that have a witness.
pub struct Trial {
    is_lrat: bool,
    clauses: Clauses,
    tried: usize,
    holding: usize,
    /// What to say if the proof is in a stronger format.
    pub refusal: Option<Error>,
}

impl Trial {
    pub fn new(is_lrat: bool) -> Trial {
        Trial { is_lrat, clauses: Clauses::default(), tried: 0, holding: 0, refusal: None }
    }

    fn is_over(&self) -> bool {
        self.tried == TRIED || self.refusal.is_some()
    }

    pub fn add(&mut self, id: ClauseId, clause: &[Lit]) {
        if !self.is_over() {
            self.clauses.add(id, clause);
        }
    }

    pub fn delete(&mut self, id: ClauseId) {
        if let Some(index) = self.clauses.live.remove(&id) {
            self.clauses.is_live[index] = false;
        }
    }

    /// Tries a step, if it has a witness.
    pub fn judge(&mut self, written: &[Lit], position: impl Fn() -> FilePosition, stop: Stop) -> Result<(), Error> {
        if self.is_over() || !has_witness(written) {
            return Ok(());
        }
        let (clause, witness) = split(written);
        let variables = self.clauses.variables.max(variable_bound(written));
        let redundancy = self.clauses.redundancy(clause, witness, variables, stop)?;
        self.tried += 1;
        self.holding += usize::from(redundancy != Redundancy::None);
        if redundancy == Redundancy::ByWitness || self.holding == TRIED {
            self.refusal = Some(refusal(position(), witness, self.is_lrat));
        }
        Ok(())
    }
}

#[inline]
pub fn has_witness(written: &[Lit]) -> bool {
    matches!(written, [first, between @ .., _] if between.contains(first))
}

pub fn without_witness(written: &[Lit]) -> &[Lit] {
    split(written).0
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
    /// Where the live ones are.
    live: FxHashMap<ClauseId, usize>,
    variables: usize,
}

impl Clauses {
    fn add(&mut self, id: ClauseId, clause: &[Lit]) {
        self.live.insert(id, self.all.len());
        self.all.push(as_set(clause));
        self.is_live.push(true);
        self.variables = self.variables.max(variable_bound(clause));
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
