//! The built-in provers: a search for axioms that refute a goal's denial, and then its replay as steps.
//!
//! Most lemmas fall to unit propagation and the axioms that the theories give for what it fixes. For the others, the
//! SAT solver proposes an assignment, the theories answer with axioms that rule it out, and so on.

mod arithmetic;
mod arrays;
mod binders;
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
use super::words::Words;
use super::{Attempt, Unproved};
use crate::search::clausal::{self, Outcome, Priority};
use crate::trusted::clausal::Hint;
use crate::trusted::holes::{Derivation, Line};
use crate::trusted::kernel::{Limit, Term};
use clauses::{Clauses, Learned, Origin};
use theories::Theories;

/// The rounds of new axioms after which a goal is given up.
const MOST_ROUNDS: usize = 2000;

/// Derives the claim from the lines given. The caller reads the steps off the derivation, or just concludes.
pub(crate) fn prove(
    derivation: &mut Derivation<'_>,
    given: &[Line],
    claim: Term,
    words: &Words,
    calculus: &dyn Calculus,
    deadline: Option<Instant>,
) -> Attempt<(Line, Prover)> {
    let session = &mut Session { steps: derivation, words };
    let target = calculus.target(session, claim);
    let mut clauses = Clauses::new(target.map(|target| words.connectives.strip(session.steps.kernel(), target)));
    for &line in given {
        let literals = calculus.literals(session, session.steps.formula(line));
        clauses.add(session.steps.kernel(), words, &literals, Origin::Premise(line));
    }
    let learned = search(session.steps, words, calculus, &mut clauses, deadline)?;
    let (derived, prover) = replay::replay(session, calculus, &clauses, &learned)?;
    Ok((calculus.conclude(session, derived, claim)?, prover))
}

/// Adds axioms until the clauses are refuted, and gives the refutation.
fn search(
    steps: &mut Derivation<'_>,
    words: &Words,
    calculus: &dyn Calculus,
    clauses: &mut Clauses,
    deadline: Option<Instant>,
) -> Attempt<Vec<Learned>> {
    let is_late = || deadline.is_some_and(|deadline| Instant::now() >= deadline);
    let (mut theories, mut solving) = (Theories::new(words, calculus), false);
    for _ in 0..MOST_ROUNDS {
        let builder = &mut steps.builder();
        builder.kernel.commit();
        let assignment = loop {
            if let Some(conflict) = clauses.propagate() {
                return Ok(vec![conflict]);
            }
            let atoms = clauses.unopened(solving);
            if atoms.is_empty() {
                break clauses.fixed();
            }
            for atom in atoms {
                let Some(gate) = words.connectives.gate(builder.kernel, atom)? else { continue };
                for position in 0..gate.clause_count() {
                    clauses.add_axiom(builder, words, Axiom::Gate(gate.clone(), position))?;
                }
            }
        };
        let stop = |_| is_late() || builder.kernel.budget.is_late();
        let assignment = match solving.then(|| clausal::solve(&clauses.formula(), Priority::CoreFirst, 1, &stop)) {
            Some(Ok(Outcome::Refuted { refutation, .. })) => {
                let hints = |hints: &[Hint]| hints.iter().map(|hint| hint.clause().index()).collect();
                let steps = refutation.steps();
                return Ok(steps
                    .map(|step| Learned { clause: step.clause.to_vec(), hints: hints(step.hints) })
                    .collect());
            }
            _ if builder.kernel.budget.is_late() => return Err(Limit::Time.into()),
            _ if is_late() => return Err(Unproved::undecided("the built-in provers ran out of time")),
            Some(Err(error)) => return Err(Unproved::undecided(error.to_string())),
            Some(Ok(Outcome::Satisfiable(values))) => clauses.completed(&values),
            None => assignment,
        };
        match theories.extend(steps, clauses, &assignment, solving)? {
            true => {}
            false if solving => return Err(theories.counterexample(&mut steps.builder(), &assignment)?),
            false => solving = true,
        }
    }
    Err(Unproved::undecided(format!("the built-in provers gave up after {MOST_ROUNDS} rounds")))
}
