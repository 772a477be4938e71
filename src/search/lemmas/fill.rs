//! Has the goals proved: by the built-in provers, and then by the solver.

use std::sync::Arc;
use std::time::{Duration, Instant};

use rustc_hash::{FxHashMap, FxHashSet};

use super::words::Words;
use super::{calculi, patience, provers, solver};
use crate::search::Phases;
use crate::search::notation::Printer;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::formats::Job;
use crate::trusted::holes::{Attempt, Goal, HoleProver, Justification, Line, OpenHoles, Unproved};
use crate::trusted::kernel::{Obligation, Term};
use crate::trusted::{Format, Options};

/// The holes for which a note says why they are open.
const EXPLAINED: usize = 5;

pub(crate) struct Provers<'a> {
    options: &'a Options,
    format: Format,
    pub(crate) phases: Arc<Phases>,
}

impl HoleProver for Provers<'_> {
    /// A false goal fails the proof, and any other that is left gets a note.
    fn prove(&self, holes: &mut OpenHoles<'_>) -> Result<()> {
        let unused = holes.all().iter().filter(|(_, justification)| *justification == Justification::Unused).count();
        if unused > 0 {
            self.phases.add("lemmas skipped", unused, Duration::ZERO);
        }
        let goals = goals(holes);
        if goals.is_empty() {
            return Ok(());
        }
        let mut reasons = FxHashMap::default();
        let open = self.ask_built_in_provers(holes, &goals, &mut reasons)?;
        if let Some(command) = &self.options.oracle.solver
            && !open.is_empty()
        {
            let start = Instant::now();
            let before = open.len();
            for goal in &open {
                reasons.remove(goal);
            }
            let (left, calls) = solver::prove(holes, self.options, command, open)?;
            self.phases.add("proved by the solver", before - left.len(), start.elapsed());
            self.phases.add("calls of the solver", calls, Duration::ZERO);
            reasons.extend(left);
        }
        self.report(holes, &goals, &reasons)
    }
}

impl<'a> Provers<'a> {
    pub(crate) fn new(job: &Job<'a>) -> Provers<'a> {
        Provers { options: job.options, format: job.format, phases: Arc::default() }
    }

    /// Notes why each goal is left that is, and gives those that may yet hold.
    fn ask_built_in_provers(
        &self,
        holes: &mut OpenHoles<'_>,
        goals: &[(Obligation, Goal)],
        reasons: &mut FxHashMap<Goal, Unproved>,
    ) -> Result<Vec<Goal>> {
        let words = Words::of(&holes.builder(), self.format);
        let mut seen = FxHashSet::default();
        let mut open = Vec::new();
        for (obligation, goal) in goals.iter().filter(|(_, goal)| seen.insert(goal)) {
            let start = Instant::now();
            let outcome = self.prove_goal(holes, &words, goal);
            holes.sweep();
            match outcome {
                Ok(prover) => self.phases.add(&format!("proved by {prover}"), 1, start.elapsed()),
                Err(Unproved::Fatal(error)) => return Err(error),
                Err(Unproved::False(why)) if !obligation.is_local && !self.options.keep_going => {
                    return Err(refuted(holes, obligation, goal, why));
                }
                Err(reason) => {
                    if !self.options.oracle.no_builtin_provers {
                        self.phases.add("not proved by a built-in prover", 1, start.elapsed());
                    }
                    if matches!(reason, Unproved::Undecided(_)) {
                        open.push(goal.clone());
                    }
                    reasons.insert(goal.clone(), reason);
                }
            }
        }
        Ok(open)
    }

    /// Gives the name of the prover that did it.
    fn prove_goal(&self, holes: &mut OpenHoles<'_>, words: &Words, goal: &Goal) -> Attempt<&'static str> {
        if self.options.oracle.no_builtin_provers {
            return Err(Unproved::undecided("there is no prover to ask"));
        }
        if [words.not, words.or, words.equals].contains(&Term::ANY) {
            return Err(Unproved::undecided("the built-in provers need a signature with SMT-LIB's symbols"));
        }
        let given: Vec<Line> = (0..goal.premises.len()).map(Line).collect();
        let calculus = calculi::of(self.format);
        let deadline = patience(self.options);
        let prover = holes.prove(goal, |steps| provers::prove(steps, &given, goal.claim, words, calculus, deadline))?;
        Ok(prover.name())
    }

    fn report(
        &self,
        holes: &mut OpenHoles<'_>,
        goals: &[(Obligation, Goal)],
        reasons: &FxHashMap<Goal, Unproved>,
    ) -> Result<()> {
        let mut notes = 0;
        for (obligation, goal) in goals {
            match reasons.get(goal).cloned() {
                None => {}
                Some(Unproved::Fatal(error)) => return Err(error),
                // Inside a scope a hole may rest on the scope's assumptions, which it need not name.
                Some(Unproved::False(why)) if !obligation.is_local => {
                    let error = refuted(holes, obligation, goal, why);
                    if !self.options.keep_going {
                        return Err(error);
                    }
                    holes.fail(error);
                }
                Some(Unproved::False(why) | Unproved::Undecided(why)) => {
                    notes += 1;
                    let hole = holes.step(obligation);
                    let name = match &hole.step {
                        Some(step) => format!("step {step}"),
                        None => format!("the hole at {}", hole.location),
                    };
                    if notes <= EXPLAINED {
                        holes.warn(format!("{name} is not proved: {why}"));
                    }
                }
            }
        }
        Ok(())
    }
}

/// Each goal with its obligation, in the order of the proof.
fn goals(holes: &OpenHoles<'_>) -> Vec<(Obligation, Goal)> {
    let mut all = Vec::new();
    for (obligation, justification) in holes.all() {
        if let Justification::Goals(goals) = justification {
            all.extend(goals.iter().map(|goal| (obligation.clone(), goal.clone())));
        }
    }
    all
}

fn refuted(holes: &mut OpenHoles<'_>, obligation: &Obligation, goal: &Goal, why: String) -> Error {
    let hole = holes.step(obligation).clone();
    let name = hole.step.as_ref().map_or("this step".to_owned(), |step| format!("step {step}"));
    let fault = if goal.premises.is_empty() { "is a false lemma" } else { "does not follow from its premises" };
    let error = Error::new(ErrorKind::Rejected, format!("{name} {fault}")).located(hole.location).by_rule(hole.rule);
    let claim = Printer::brief(holes.builder().kernel).print(goal.claim);
    hole.step.into_iter().fold(error, Error::in_step).note("claim", claim).note("oracle", why)
}
