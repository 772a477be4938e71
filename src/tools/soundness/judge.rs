//! Looks for a model that refutes a claim.

use super::instance::{Claim, equation};
use super::semantics::{Evaluator, Model, Reading, Unknown, World};
use crate::trusted::kernel::{Kind, Term};

/// The most readings of witnesses that are tried, to show that none saves a claim.
const MOST_READINGS: usize = 200;
/// The most hypotheses that earn a claim more models.
const MOST_HYPOTHESES: usize = 16;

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

/// What comes of the claim under the evaluator's reading.
pub(super) fn read(evaluator: &mut Evaluator<'_>, claim: &Claim) -> Outcome {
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
    // Each further hypothesis takes some changes to satisfy.
    let further = claim.hypotheses.len().saturating_sub(3).min(MOST_HYPOTHESES) as u32;
    for attempt in 0..tries + 4 * further {
        let outcome = outcome(world, claim, &mut model);
        best = best.max(outcome);
        if outcome == Outcome::Refuted || !model.was_consulted() || best == Outcome::Undecided && attempt >= 2 {
            break;
        }
        match outcome {
            Outcome::Vacuous(position) if world.rng.u32(..8 + 4 * further) > 0 => {
                if !repair(world, claim.hypotheses[position].formula, &mut model) {
                    break;
                }
            }
            // Many hypotheses that hold are not given up at once.
            Outcome::Holds if further > 0 && !model.entries.is_empty() && world.rng.u32(..4) > 0 => {
                model.entries.remove(world.rng.usize(..model.entries.len()));
            }
            _ if world.rng.bool() => model.clear(),
            _ => model.entries.retain(|_| world.rng.bool()),
        }
    }
    (best, model)
}

/// Changes the model where it bears on a false formula, if it does. An equation with an unknown for a side is solved.
pub(super) fn repair(world: &mut World, formula: Term, model: &mut Model) -> bool {
    let sides = equation(world, formula).into_iter().flat_map(|(left, right)| [(left, right), (right, left)]);
    let position_of = |side: Term| model.entries.iter().position(|entry| entry.unknown == Unknown::Term(side));
    let mut sides: Vec<(Option<usize>, Term)> = sides.map(|(side, other)| (position_of(side), other)).collect();
    // The value that was drawn last is the one that earlier hypotheses are least likely to rest on.
    sides.sort_unstable_by(|a, b| b.cmp(a));
    for (position, other) in sides {
        if let Some(position) = position.filter(|_| world.rng.u32(..5) > 0)
            && let Some(value) = Evaluator::new(world, model, &mut Reading::default()).value(other)
        {
            model.entries[position].value = value;
            return true;
        }
    }
    let inside = world.kernel.terms.subterms(&[formula], |_| true);
    let terms = &world.kernel.terms;
    // What a meaning asks about an atom is no subterm of the formula.
    let bears = |position: &usize| match model.entries[*position].unknown {
        Unknown::Term(term) => inside.contains(&term) || matches!(terms.kind(term), Kind::Apply | Kind::Call),
        Unknown::Named(_) => true,
    };
    let positions: Vec<usize> = (0..model.entries.len()).filter(bears).collect();
    let bound = world.kernel.terms.has_variable(formula);
    let last = positions.last().copied().filter(|_| world.rng.bool());
    match last.or_else(|| world.rng.choice(positions)) {
        Some(position) => drop(model.entries.remove(position)),
        None if bound => model.clear(),
        None => return false,
    }
    true
}
