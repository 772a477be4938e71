//! The built-in provers: a search for axioms that refute a goal's denial, and then its replay as steps.
//!
//! Most lemmas fall to unit propagation and the axioms that the theories give for what it fixes. For the others, the
//! SAT solver proposes an assignment, the theories answer with axioms that rule it out, and so on.

mod arithmetic;
mod arrays;
mod clauses;
mod combination;
mod counterexample;
mod definitions;
mod equality;
mod replay;
mod simplex;
mod theories;

use std::time::Instant;

use super::axiom::{Axiom, Prover};
use super::calculi::{Calculus, Session};
use super::trusted::{Derivation, Line};
use super::words::Words;
use super::{Attempt, Setback};
use crate::clausal::{self, Hint, Outcome, Priority};
use crate::eunoia::Env;
use crate::kernel::{Limit, Term};
use clauses::{Clauses, Learned, Origin};
use theories::Theories;

/// The rounds of new axioms after which a goal is given up.
const MOST_ROUNDS: usize = 2000;

/// Derives the claim from the lines given. The caller reads the steps off the derivation, or just concludes.
pub(super) fn prove(
    derivation: &mut Derivation<'_>,
    given: &[Line],
    claim: Term,
    words: &Words,
    calculus: &dyn Calculus,
    deadline: Option<Instant>,
) -> Attempt<(Line, Prover)> {
    let session = &mut Session { steps: derivation, words };
    let target = calculus.target(session, claim);
    let mut clauses = Clauses::new(target.map(|target| words.connectives.strip(&session.steps.env.kernel, target)));
    for &line in given {
        let literals = calculus.literals(session, session.steps.formula(line));
        clauses.add(&session.steps.env.kernel, words, &literals, Origin::Premise(line));
    }
    let learned = search(session.steps.env, words, calculus, &mut clauses, deadline)?;
    let (derived, prover) = replay::replay(session, calculus, &clauses, &learned)?;
    Ok((calculus.conclude(session, derived, claim)?, prover))
}

/// Adds axioms until the clauses are refuted, and gives the refutation.
fn search(
    env: &mut Env,
    words: &Words,
    calculus: &dyn Calculus,
    clauses: &mut Clauses,
    deadline: Option<Instant>,
) -> Attempt<Vec<Learned>> {
    let is_late = || deadline.is_some_and(|deadline| Instant::now() >= deadline);
    let (mut theories, mut solving) = (Theories::new(words, calculus), false);
    for _ in 0..MOST_ROUNDS {
        env.kernel.commit();
        let assignment = loop {
            if let Some(conflict) = clauses.propagate() {
                return Ok(vec![conflict]);
            }
            let atoms = clauses.unopened(solving);
            if atoms.is_empty() {
                break clauses.fixed();
            }
            for atom in atoms {
                let Some(gate) = words.connectives.gate(&mut env.kernel, atom)? else { continue };
                for position in 0..gate.clause_count() {
                    clauses.add_axiom(env, words, Axiom::Gate(gate.clone(), position))?;
                }
            }
        };
        let stop = |_| is_late() || env.kernel.budget.is_late();
        let assignment = match solving.then(|| clausal::solve(&clauses.formula(), Priority::CoreFirst, 1, &stop)) {
            Some(Ok(Outcome::Refuted { refutation, .. })) => {
                let hints = |hints: &[Hint]| hints.iter().map(|hint| hint.clause().index()).collect();
                let steps = refutation.steps();
                return Ok(steps
                    .map(|step| Learned { clause: step.clause.to_vec(), hints: hints(step.hints) })
                    .collect());
            }
            _ if env.kernel.budget.is_late() => return Err(Limit::Time.into()),
            _ if is_late() => return Err(Setback::undecided("the built-in provers ran out of time")),
            Some(Err(error)) => return Err(Setback::undecided(error.to_string())),
            Some(Ok(Outcome::Satisfiable(values))) => clauses.completed(&values),
            None => assignment,
        };
        match theories.extend(env, clauses, &assignment, solving)? {
            true => {}
            false if solving => return Err(theories.counterexample(env, &assignment)?),
            false => solving = true,
        }
    }
    Err(Setback::undecided(format!("the built-in provers gave up after {MOST_ROUNDS} rounds")))
}
