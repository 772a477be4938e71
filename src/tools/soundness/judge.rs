//! Looks for a model that refutes a claim.

use super::instance::{Claim, equation};
use super::semantics::{Evaluator, Model, Reading, Unknown, World};
use crate::trusted::kernel::Term;

/// The most readings of witnesses that are tried, to show that none saves a claim.
const MOST_READINGS: usize = 200;

/// From the least to the most telling.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub(super) enum Outcome {
    Undecided,
    /// The hypothesis at this position is the first that is false.
    Vacuous(usize),
    Holds,
    Refuted,
}

/// What comes of the claim in one model. It is refuted only if it is under every reading.
pub(super) fn outcome(world: &mut World, claim: &Claim, model: &mut Model) -> Outcome {
    let mut reading = Reading::default();
    for _ in 0..MOST_READINGS {
        let outcome = read(&mut Evaluator::new(world, model, &mut reading), claim);
        if outcome != Outcome::Refuted || !reading.advance() {
            return outcome;
        }
    }
    Outcome::Undecided
}

fn read(evaluator: &mut Evaluator<'_>, claim: &Claim) -> Outcome {
    for (position, hypothesis) in claim.hypotheses.iter().enumerate() {
        match evaluator.entails(&hypothesis.variables, &hypothesis.conditions, hypothesis.formula) {
            Some(true) => {}
            Some(false) => return Outcome::Vacuous(position),
            None => return Outcome::Undecided,
        }
    }
    evaluator
        .truth(claim.conclusion)
        .map_or(Outcome::Undecided, |true_| if true_ { Outcome::Holds } else { Outcome::Refuted })
}

/// The most telling outcome in up to `tries` models, each a change of the one before; and the last model.
pub(super) fn search(world: &mut World, claim: &Claim, tries: u32) -> (Outcome, Model) {
    let subterms = world.kernel.terms.subterms(&claim.terms(), |_| true);
    let (mut model, mut best) = (Model::near(world, &subterms), Outcome::Undecided);
    for attempt in 0..tries {
        let outcome = outcome(world, claim, &mut model);
        best = best.max(outcome);
        if outcome == Outcome::Refuted || !model.was_consulted() || best == Outcome::Undecided && attempt >= 2 {
            break;
        }
        match outcome {
            Outcome::Vacuous(position) if world.rng.u32(..8) > 0 => {
                if !repair(world, claim.hypotheses[position].formula, &mut model) {
                    break;
                }
            }
            _ if world.rng.bool() => model.clear(),
            _ => model.entries.retain(|_| world.rng.bool()),
        }
    }
    (best, model)
}

/// Changes the model where it bears on a false formula, if it does. An equation with an unknown for a side is solved.
fn repair(world: &mut World, formula: Term, model: &mut Model) -> bool {
    let sides = equation(world, formula).into_iter().flat_map(|(left, right)| [(left, right), (right, left)]);
    for (side, other) in sides.collect::<Vec<_>>() {
        let position = model.entries.iter().position(|entry| entry.unknown == Unknown::Term(side));
        if let Some(position) = position.filter(|_| world.rng.u32(..5) > 0)
            && let Some(value) = Evaluator::new(world, model, &mut Reading::default()).value(other)
        {
            model.entries[position].value = value;
            return true;
        }
    }
    let inside = world.kernel.terms.subterms(&[formula], |_| true);
    let bears =
        |position: &usize| !matches!(model.entries[*position].unknown, Unknown::Term(t) if !inside.contains(&t));
    let positions: Vec<usize> = (0..model.entries.len()).filter(bears).collect();
    let bound = world.kernel.terms.has_variable(formula);
    match world.rng.choice(positions) {
        Some(position) => drop(model.entries.remove(position)),
        None if bound => model.clear(),
        None => return false,
    }
    true
}
