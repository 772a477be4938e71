//! Shows that in one model, some steps cannot all be right, however the symbols that are open to readings are read.
//!
//! The evaluator is told nothing of those symbols. Where it is then undecided, the values of one application are split
//! into cases, until each case makes the premises of some step true and its conclusion false.

use crate::tools::soundness::instance::Claim;
use crate::tools::soundness::judge::{self, Outcome};
use crate::tools::soundness::semantics::{Case, Evaluator, Model, Question, Reading, Splits, World};
use crate::trusted::kernel::Term;

/// Work is counted in applications that are evaluated. This is the most for one refutation.
pub(super) const WORK: u32 = 400_000;
/// The least that an evaluation of all the steps counts as.
const LEAST_WORK: u32 = 40;
const MOST_SUPPOSITIONS: u32 = 8;
/// The most questions that are compared before one is split.
const MOST_QUESTIONS: usize = 12;

/// What comes of each claim under the evaluator's own reading. Those that it refutes come first, then the undecided.
pub(super) fn in_order_of_doubt<'a>(
    world: &mut World,
    claims: &[&'a Claim],
    model: &mut Model,
) -> Vec<(Outcome, &'a Claim)> {
    let mut reading = Reading::default();
    let mut evaluator = Evaluator::new(world, model, &mut reading);
    let mut outcomes: Vec<_> = claims.iter().map(|&claim| (judge::read(&mut evaluator, claim), claim)).collect();
    outcomes.sort_by_key(|&(outcome, _)| (outcome != Outcome::Refuted, outcome != Outcome::Undecided));
    outcomes
}

/// If no outcome is, the evaluator's own reading makes all the steps right, and there is nothing to refute.
pub(super) fn is_doubtful(outcome: Outcome) -> bool {
    matches!(outcome, Outcome::Refuted | Outcome::Undecided)
}

/// Whether the claims are refuted, with no more than the work that is left. The likeliest to be wrong should be first.
pub(super) fn refutes(world: &mut World, claims: &[&Claim], model: &mut Model, left: &mut u32) -> bool {
    let roots: Vec<Term> = claims.iter().flat_map(|claim| claim.terms()).collect();
    let mut ground = world.kernel.terms.subterms(&roots, |_| true);
    ground.retain(|&term| !world.kernel.terms.has_variable(term));
    let mut refutation = Refutation { world, model, claims, ground, splits: Splits::default(), left };
    refutation.close(MOST_SUPPOSITIONS).is_some()
}

/// Whether in this model the first claim and another ask for the value of the same application of an open symbol.
pub(super) fn are_linked(world: &mut World, claims: &[&Claim], model: &mut Model) -> bool {
    let mut asked = claims.iter().map(|claim| {
        let mut splits = Splits::default();
        let mut reading = Reading::default();
        let mut evaluator = Evaluator::new(world, model, &mut reading);
        evaluator.splits = Some(&mut splits);
        is_right(&mut evaluator, claim);
        splits
    });
    asked.next().is_some_and(|first| asked.any(|other| first.shares_source_with(&other)))
}

struct Refutation<'a> {
    world: &'a mut World,
    model: &'a mut Model,
    claims: &'a [&'a Claim],
    /// The subterms without variables, whose values are worth a case.
    ground: Vec<Term>,
    splits: Splits,
    left: &'a mut u32,
}

/// A question, with the answers that refute no step at once, and whether any other does.
struct Split {
    question: Question,
    open: Vec<Case>,
    is_telling: bool,
}

impl Refutation<'_> {
    /// Succeeds if some step is wrong in every case that is left.
    fn close(&mut self, depth: u32) -> Option<()> {
        if self.is_wrong()? {
            return Some(());
        }
        let depth = depth.checked_sub(1)?;
        let split = self.best_split()?;
        for answer in split.open {
            self.splits.suppose(&split.question, answer);
            self.close(depth)?;
            self.splits.retract();
        }
        Some(())
    }

    /// Of the questions that the last evaluation met, one that leaves few cases.
    fn best_split(&mut self) -> Option<Split> {
        let mut questions = std::mem::take(&mut self.splits.questions);
        questions.sort_by_key(|question| !question.is_source);
        questions.truncate(MOST_QUESTIONS);
        for question in &questions {
            let split = self.split(question.clone(), 1)?;
            if split.open.len() <= 1 && split.is_telling {
                return Some(split);
            }
        }
        let mut best: Option<Split> = None;
        for question in questions {
            let split = self.split(question, usize::MAX)?;
            // What is computed from a symbol is split last, since the two are then supposed apart.
            let rank = |split: &Split| (!split.is_telling, !split.question.is_source, split.open.len());
            if (split.is_telling || split.open.len() > 1) && best.as_ref().is_none_or(|best| rank(&split) < rank(best))
            {
                best = Some(split);
            }
        }
        best
    }

    /// It is cut short as soon as more than `most` answers are open.
    fn split(&mut self, question: Question, most: usize) -> Option<Split> {
        let ground = std::mem::take(&mut self.ground);
        let answers = self.evaluate(|evaluator| evaluator.answers(&question, &ground));
        self.ground = ground;
        let mut split = Split { question, open: Vec::new(), is_telling: false };
        for answer in answers {
            self.splits.suppose(&split.question, answer.clone());
            if self.is_wrong()? {
                split.is_telling = true;
            } else {
                split.open.push(answer);
            }
            self.splits.retract();
            if split.open.len() > most {
                break;
            }
        }
        Some(split)
    }

    /// Whether some step is known to be wrong. `None` ends the refutation: all are right, or it has taken too long.
    fn is_wrong(&mut self) -> Option<bool> {
        *self.left = self.left.checked_sub(LEAST_WORK)?;
        self.splits.questions.clear();
        let claims = self.claims;
        self.evaluate(|evaluator| {
            let mut all_right = true;
            for claim in claims {
                match is_right(evaluator, claim) {
                    Some(false) => return Some(true),
                    Some(true) => {}
                    None => all_right = false,
                }
            }
            if all_right { None } else { Some(false) }
        })
    }

    fn evaluate<T>(&mut self, work: impl FnOnce(&mut Evaluator<'_>) -> T) -> T {
        let mut reading = Reading::default();
        let mut evaluator = Evaluator::new(self.world, self.model, &mut reading);
        evaluator.splits = Some(&mut self.splits);
        let result = work(&mut evaluator);
        *self.left = self.left.saturating_sub(evaluator.work().saturating_sub(LEAST_WORK));
        result
    }
}

/// Whether the hypotheses imply the conclusion.
fn is_right(evaluator: &mut Evaluator<'_>, claim: &Claim) -> Option<bool> {
    let mut is_decided = true;
    for hypothesis in &claim.hypotheses {
        match evaluator.entails(&hypothesis.variables, &hypothesis.conditions, hypothesis.formula) {
            Some(false) => return Some(true),
            Some(true) => {}
            None => is_decided = false,
        }
    }
    let holds = evaluator.truth(claim.conclusion)?;
    (holds || is_decided).then_some(holds)
}
