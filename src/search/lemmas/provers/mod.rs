//! The built-in provers: a search for axioms that refute a goal's denial, and then its replay as steps.
//!
//! Most lemmas fall to unit propagation and the axioms that the theories give for what it fixes. For the others, case
//! splits or the SAT solver propose an assignment, the theories answer with axioms that rule it out, and so on. At
//! first nothing looks into the subterms that a goal has twice.

mod arithmetic;
mod arrays;
mod binders;
mod clauses;
mod combination;
mod counterexample;
mod datatypes;
mod definitions;
mod equality;
mod integers;
mod lattice;
mod replay;
mod shared;
mod simplex;
mod splits;
mod theories;
mod values;

use std::time::Instant;

use super::axiom::{Axiom, Prover};
use super::calculi::{Calculus, Session};
use super::words::Words;
use super::{Attempt, Unproved, optional};
use crate::search::clausal::{self, Outcome, Priority};
use crate::trusted::clausal::Hint;
use crate::trusted::holes::{Derivation, Line, Literal};
use crate::trusted::kernel::{Limit, Term};
use clauses::{Clauses, Learned, Origin};
use splits::Cases;
use theories::Theories;

/// The rounds of new axioms after which a goal is given up.
const MOST_ROUNDS: usize = 2000;

/// The same for a search that may never end, whose rounds grow costly.
const OPEN_ENDED_ROUNDS: usize = 800;

/// The rounds after which the closed terms are opened, if the theories have had no model by then.
const CLOSED_ROUNDS: usize = 40;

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
    if let Some(Some(proved)) = optional(calculus.shortcut(session, given, claim))? {
        return Ok(proved);
    }
    let target = calculus.target(session, claim);
    let mut clauses = Clauses::new(target.map(|target| words.connectives.strip(session.steps.kernel(), target)));
    for &line in given {
        let literals = calculus.literals(session, session.steps.formula(line));
        clauses.add(session.steps.kernel(), words, &literals, Origin::Line(line, Prover::Propositional));
    }
    let formulas: Vec<Term> = given.iter().map(|&line| session.steps.formula(line)).chain([claim]).collect();
    let closed = shared::closed_terms(session.steps, words, calculus, &formulas)?;
    let theories = Theories::new(words, calculus, closed, deadline);
    let mut search = Search { clauses, theories, deadline, unopened: Vec::new(), is_splitting: false, is_hard: false };
    let learned = search.run(session.steps)?;
    let (derived, prover) = replay::replay(session, calculus, &search.clauses, &learned, claim)?;
    Ok((calculus.conclude(session, derived, claim)?, prover))
}

fn check_deadline(deadline: Option<Instant>) -> Attempt<()> {
    if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
        return Err(Unproved::undecided("the built-in provers ran out of time"));
    }
    Ok(())
}

fn gave_up(rounds: usize) -> Unproved {
    Unproved::undecided(format!("the built-in provers gave up after {rounds} rounds"))
}

struct Search<'a> {
    clauses: Clauses,
    theories: Theories<'a>,
    deadline: Option<Instant>,
    /// The atoms whose gates wait, since they are closed terms.
    unopened: Vec<Term>,
    /// Whether propagation alone has nothing more to say, and whether the splits need the SAT solver.
    is_splitting: bool,
    is_hard: bool,
}

enum Proposal {
    Refutation(Vec<Learned>),
    Assignment(Vec<Literal>),
}

impl Search<'_> {
    /// Adds axioms until the clauses are refuted, and gives the refutation.
    fn run(&mut self, steps: &mut Derivation<'_>) -> Attempt<Vec<Learned>> {
        for round in 0..MOST_ROUNDS {
            steps.kernel_mut().commit();
            if round == CLOSED_ROUNDS && self.theories.graph.has_closed_terms() {
                self.open();
            } else if round == OPEN_ENDED_ROUNDS && self.theories.is_open_ended() {
                return Err(gave_up(round));
            }
            let assignment = match self.propose(steps)? {
                Proposal::Refutation(learned) => return Ok(learned),
                Proposal::Assignment(assignment) => assignment,
            };
            if self.theories.extend(steps, &mut self.clauses, &assignment, self.is_splitting)? {
                continue;
            } else if !self.is_splitting {
                self.is_splitting = true;
            } else if self.theories.graph.has_closed_terms() {
                self.open();
            } else {
                return Err(self.theories.counterexample(&mut steps.builder(), &assignment)?);
            }
        }
        Err(gave_up(MOST_ROUNDS))
    }

    /// Goes on with no term closed. All that was found so far stays.
    fn open(&mut self) {
        self.theories.open();
        self.unopened.drain(..).for_each(|atom| self.clauses.reopen(atom));
        self.is_splitting = false;
    }

    fn check_time(&self, steps: &Derivation<'_>) -> Attempt<()> {
        if steps.kernel().budget.is_late() { Err(Limit::Time.into()) } else { check_deadline(self.deadline) }
    }

    /// The next assignment for the theories: what propagation fixes, or a total one once cases are split.
    fn propose(&mut self, steps: &mut Derivation<'_>) -> Attempt<Proposal> {
        if let Some(conflict) = self.saturate(steps)? {
            return Ok(Proposal::Refutation(vec![self.clauses.refutation(conflict)]));
        }
        self.check_time(steps)?;
        if !self.is_splitting {
            return Ok(Proposal::Assignment(self.clauses.fixed()));
        } else if !self.is_hard {
            match self.clauses.split() {
                Cases::Refuted(conflict) => return Ok(Proposal::Refutation(vec![self.clauses.refutation(conflict)])),
                Cases::Assignment(assignment) => return Ok(Proposal::Assignment(assignment)),
                Cases::TooMany => self.is_hard = true,
            }
        }
        let stop = |_| self.check_time(steps).is_err();
        match clausal::solve(&self.clauses.formula(), Priority::CoreFirst, 1, &stop) {
            Ok(Outcome::Refuted { refutation, .. }) => {
                let hints = |hints: &[Hint]| hints.iter().map(|hint| hint.clause().index()).collect();
                let learned =
                    refutation.steps().map(|step| Learned { clause: step.clause.to_vec(), hints: hints(step.hints) });
                Ok(Proposal::Refutation(learned.collect()))
            }
            Ok(Outcome::Satisfiable(values)) => Ok(Proposal::Assignment(self.clauses.completed(&values))),
            Err(error) => self.check_time(steps).and(Err(Unproved::undecided(error.to_string()))),
        }
    }

    /// Propagates, and opens the gates that this reaches. Before cases are split, it opens and defines all atoms.
    /// On a conflict, gives the clause that is false.
    fn saturate(&mut self, steps: &mut Derivation<'_>) -> Attempt<Option<usize>> {
        let words = self.theories.words;
        loop {
            if let Some(conflict) = self.clauses.propagate() {
                return Ok(Some(conflict));
            }
            let atoms = self.clauses.unopened(self.is_splitting);
            if atoms.is_empty() {
                if !self.is_splitting || !self.theories.define(steps, &mut self.clauses)? {
                    return Ok(None);
                }
                self.check_time(steps)?;
                steps.kernel_mut().commit();
            }
            let builder = &mut steps.builder();
            for atom in atoms {
                if self.theories.graph.is_closed(atom) {
                    self.unopened.push(atom);
                } else if let Some(gate) = words.connectives.gate(builder.kernel, atom)? {
                    for position in 0..gate.clause_count() {
                        self.clauses.add_axiom(builder, words, Axiom::Gate(gate.clone(), position))?;
                    }
                }
            }
        }
    }
}
