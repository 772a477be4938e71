//! Proves rules with an SMT solver: for all their steps, or else up to a bound.
//!
//! | part | job |
//! | --- | --- |
//! | `symbolic` | splits a rule, or a program's contract, into cases |
//! | `numerals`, `smt` | writes a case as a formula, for all widths or at small ones |
//! | `solver`, `witness` | asks a solver, and makes a step of its model |
//! | `query` | writes a counterexample, for a solver to confirm |

mod numerals;
mod query;
mod smt;
mod solver;
mod symbolic;
mod witness;

use std::collections::BTreeSet;
use std::time::Instant;

use numerals::{Enumeration, Numerals};
pub(super) use query::query;
use rustc_hash::{FxHashMap, FxHashSet};
use smt::{Encoded, Encoder, Unwritten};
use solver::Answer;
pub(crate) use solver::Solver;
pub(super) use symbolic::Ground;
use symbolic::{Case, Cases, Explorer, Recursion, Stop};

use super::instance::{Form, Instance};
use super::semantics::World;
use crate::trusted::error::Result;
use crate::trusted::kernel::Term;

/// A program of this name, followed by another's, is that one's contract.
pub(super) const CONTRACT_PREFIX: &str = "$contract.";

/// The bounds to try, as far down as the number of cases demands.
const ROUNDS: [usize; 2] = [3, 2];
const WIDTHS: [i64; 3] = [4, 3, 2];
const MOST_FORMULAS: usize = 1200;
/// Up to so many hard formulas get a query each.
const MOST_ALONE: usize = 12;
/// The formulas that are asked for a model.
const MOST_MODELS: usize = 6;

/// What is known of a rule's steps.
pub(crate) enum Proof {
    /// All are right.
    Proved,
    /// Those within this bound are.
    Bounded(String),
    /// With the reason.
    Unproved(String),
}

/// One way to state a rule.
struct Statement<'c> {
    /// Each with its case, and its numerals if it has any.
    formulas: Vec<(Encoded, &'c Case, Option<Numerals>)>,
    /// Empty if it covers every step.
    bounds: Vec<String>,
}

/// What is to be proved.
#[derive(Clone, Copy)]
enum Goal<'f> {
    Rule(&'f [Form]),
    Contract(Term),
}

pub(super) struct Prover<'a> {
    world: &'a mut World,
    ground: Ground,
    solvers: &'a [Solver],
    /// The contract of each program that has one, unless it has failed.
    contracts: FxHashMap<Term, Term>,
    kept: FxHashSet<Term>,
    /// A sort to put for an unknown one.
    any_sort: Term,
    /// Steps that a solver's model suggests to be wrong.
    pub(super) suspects: Vec<Instance>,
    /// The programs whose contracts were needed, and are not proved.
    pub(super) broken: Vec<Term>,
    /// The best query that was written, or the one that was proved.
    pub(super) query: Option<String>,
}

impl<'a> Prover<'a> {
    pub(super) fn new(
        world: &'a mut World,
        ground: Ground,
        solvers: &'a [Solver],
        contracts: FxHashMap<Term, Term>,
        any_sort: Term,
    ) -> Prover<'a> {
        let kept = FxHashSet::default();
        Prover {
            world,
            ground,
            solvers,
            contracts,
            kept,
            any_sort,
            suspects: Vec::new(),
            broken: Vec::new(),
            query: None,
        }
    }

    /// Tries the statements that cover every step, and then those with a bound. Without a solver it writes the first.
    pub(super) fn prove(&mut self, forms: &[Form]) -> Result<Proof> {
        let goal = Goal::Rule(forms);
        let mut reason = String::new();
        let abstracted = self.with_kept_contracts(goal)?;
        let tries = if abstracted.as_ref().is_ok_and(|cases| !cases.is_abstract) { 0 } else { ROUNDS.len() };
        let mut abstracted = Some(abstracted);
        let mut bounded = Vec::new();
        for rounds in [None].into_iter().chain(ROUNDS[..tries].iter().copied().map(Some)) {
            let cases =
                abstracted.take().unwrap_or_else(|| self.explore(goal, Recursion::Unrolled(rounds.unwrap_or(0))));
            let cases = match cases {
                Ok(cases) => cases,
                Err(stop) => {
                    reason = format!("no condition: {}", describe(stop));
                    continue;
                }
            };
            if !cases.is_cut && !cases.has_function_head {
                match self.attempt(&cases, rounds, false)? {
                    Proof::Unproved(why) => reason = why,
                    proved => return Ok(proved),
                }
            }
            bounded.push((cases, rounds));
            // A lower bound is only for a rule that is too large at this one.
            if rounds.is_some() && bounded.last().is_some_and(|(cases, _)| !cases.is_cut) {
                break;
            }
        }
        for (cases, rounds) in &bounded {
            for at_widths in [false, true] {
                if !at_widths && !cases.is_cut && !cases.has_function_head {
                    continue;
                }
                match self.attempt(cases, *rounds, at_widths)? {
                    Proof::Unproved(why) if why.is_empty() => {}
                    Proof::Unproved(why) => reason = why,
                    proved => return Ok(proved),
                }
            }
        }
        Ok(Proof::Unproved(reason))
    }

    fn explore(&mut self, goal: Goal<'_>, recursion: Recursion) -> std::result::Result<Cases, Stop> {
        let mut explorer =
            Explorer { world: self.world, ground: &mut self.ground, contracts: &self.contracts, recursion };
        match goal {
            Goal::Rule(forms) => explorer.rule(forms),
            Goal::Contract(program) => explorer.contract(program, self.contracts[&program]),
        }
    }

    /// The cases by contract, after every contract that they lean on has been proved or given up.
    ///
    /// Each contract is proved from those of the calls that its program makes. That is an induction on the depth of calls,
    /// so it counts only if all of them are proved.
    fn with_kept_contracts(&mut self, goal: Goal<'_>) -> Result<std::result::Result<Cases, Stop>> {
        'again: loop {
            let cases = self.explore(goal, Recursion::ByContract);
            let mut pending: BTreeSet<Term> = cases.iter().flat_map(|cases| cases.contracts.iter().copied()).collect();
            self.kept.clear();
            while let Some(program) = pending.pop_first().filter(|_| !self.solvers.is_empty()) {
                if !self.kept.insert(program) {
                    continue;
                }
                let step = self
                    .explore(Goal::Contract(program), Recursion::ByContract)
                    .ok()
                    .filter(|step| !step.has_function_head);
                let (query, suspects) = (self.query.take(), self.suspects.len());
                let proof = step.as_ref().map(|step| self.attempt(step, None, false)).transpose()?;
                self.query = query;
                self.suspects.truncate(suspects);
                if !matches!(proof, Some(Proof::Proved)) {
                    self.contracts.remove(&program);
                    self.broken.push(program);
                    continue 'again;
                }
                pending.extend(step.into_iter().flat_map(|step| step.contracts));
            }
            return Ok(cases);
        }
    }

    /// Gives each solver the cases. The reason is empty if they have no widths to fix.
    fn attempt(&mut self, cases: &Cases, rounds: Option<usize>, at_widths: bool) -> Result<Proof> {
        let mut reason = String::new();
        for solver in self.solvers.iter().map(Some).chain(self.solvers.is_empty().then_some(None)) {
            let knows = |function: &str| solver.is_some_and(|solver| solver.knows(function));
            let stated = if at_widths { self.state_at_widths(cases, &knows) } else { self.state(cases, &knows) };
            let mut statement = match stated {
                Ok(statement) if at_widths && !statement.formulas.iter().any(|own| own.0.has_vectors) => break,
                Ok(statement) if statement.formulas.is_empty() => return Ok(no_condition("no step of it was found")),
                Ok(statement) => statement,
                Err(why) => return Ok(no_condition(&why)),
            };
            if cases.is_cut {
                statement.bounds.push(format!("lists and recursions of up to {}", rounds.unwrap_or(0)));
            }
            if cases.has_function_head {
                statement.bounds.push("heads that are functions, and no binders".into());
            }
            let bounds = statement.bounds.join("; ");
            let covers = if bounds.is_empty() { "every step" } else { &bounds };
            let query = smt::query(statement.formulas.iter().map(|own| &own.0.formula));
            let query = format!("; Unsatisfiable only if the rule is right for {covers}.\n{query}");
            let Some(solver) = solver else {
                self.query.get_or_insert(query);
                break;
            };
            match self.decide(solver, &statement)? {
                Answer::Unsat => {
                    self.query = Some(query);
                    return Ok(if bounds.is_empty() { Proof::Proved } else { Proof::Bounded(bounds) });
                }
                Answer::Sat(_) => {
                    self.query.get_or_insert(query);
                    self.find_suspects(solver, &statement)?;
                    reason = "the solver answered: sat".into();
                    // Another solver can do better only if it is told more.
                    if !statement.formulas.iter().any(|own| own.0.is_hard) {
                        break;
                    }
                }
                Answer::Other(why) => {
                    self.query.get_or_insert(query);
                    reason = why;
                }
            }
        }
        Ok(Proof::Unproved(reason))
    }

    fn state<'c>(
        &mut self,
        cases: &'c Cases,
        knows: &dyn Fn(&str) -> bool,
    ) -> std::result::Result<Statement<'c>, String> {
        let mut statement = Statement { formulas: Vec::new(), bounds: Vec::new() };
        let mut seen = FxHashSet::default();
        for case in &cases.all {
            match Encoder::new(self.world, &self.ground, case, None, knows).encode() {
                Ok(encoded) if seen.insert(encoded.formula.clone()) => statement.formulas.push((encoded, case, None)),
                Ok(_) => {}
                Err(Unwritten::Unsupported(why)) => return Err(why),
                Err(Unwritten::Outside) => unreachable!("only given widths can be too small"),
            }
        }
        Ok(statement)
    }

    fn state_at_widths<'c>(
        &mut self,
        cases: &'c Cases,
        knows: &dyn Fn(&str) -> bool,
    ) -> std::result::Result<Statement<'c>, String> {
        'widths: for widest in WIDTHS {
            let bounds = vec![format!("widths 1 to {widest} and indices up to {}", 2 * widest)];
            let mut statement = Statement { formulas: Vec::new(), bounds };
            let mut seen = FxHashSet::default();
            for case in &cases.all {
                let Some(all) = Enumeration::new(self.world, &self.ground, case, widest).all() else {
                    continue 'widths;
                };
                for numerals in all {
                    match Encoder::new(self.world, &self.ground, case, Some(&numerals), knows).encode() {
                        Ok(encoded) if seen.insert(encoded.formula.clone()) => {
                            statement.formulas.push((encoded, case, Some(numerals)))
                        }
                        Ok(_) | Err(Unwritten::Outside) => {}
                        Err(Unwritten::Unsupported(why)) => return Err(why),
                    }
                    if statement.formulas.len() > MOST_FORMULAS {
                        continue 'widths;
                    }
                }
            }
            return Ok(statement);
        }
        Err(describe(Stop::too_large()))
    }

    /// Whether all the formulas are unsatisfiable, within the solver's time.
    fn decide(&mut self, solver: &Solver, statement: &Statement<'_>) -> Result<Answer> {
        let deadline = Instant::now().checked_add(solver.patience);
        let formulas = &statement.formulas;
        let are_alone = formulas.len() <= MOST_ALONE
            && formulas.iter().any(|own| own.0.is_hard || own.0.has_vectors && own.2.is_none());
        for group in formulas.chunks(if are_alone { 1 } else { 150 }) {
            match solver.ask(&smt::query(group.iter().map(|own| &own.0.formula)), deadline)? {
                Answer::Unsat => {}
                other => return Ok(other),
            }
        }
        Ok(Answer::Unsat)
    }

    /// Narrows a satisfiable statement down to single formulas, and makes a step of the model of each.
    fn find_suspects(&mut self, solver: &Solver, statement: &Statement<'_>) -> Result<()> {
        let deadline = Instant::now().checked_add(solver.patience);
        let mut pending = vec![&statement.formulas[..]];
        let before = self.suspects.len();
        while let Some(group) = pending.pop().filter(|_| self.suspects.len() < before + MOST_MODELS) {
            if let [(encoded, case, numerals)] = group {
                self.suspect(solver, encoded, case, numerals.as_ref(), deadline)?;
            } else if let Answer::Sat(_) = solver.ask(&smt::query(group.iter().map(|own| &own.0.formula)), deadline)? {
                let (first, second) = group.split_at(group.len() / 2);
                pending.extend([second, first]);
            }
            if deadline.is_some_and(|deadline| Instant::now() > deadline) {
                break;
            }
        }
        Ok(())
    }

    fn suspect(
        &mut self,
        solver: &Solver,
        encoded: &Encoded,
        case: &Case,
        numerals: Option<&Numerals>,
        deadline: Option<Instant>,
    ) -> Result<()> {
        let names: Vec<String> = encoded.constants.iter().map(|(_, name)| smt::name_alone(name)).collect();
        let mut query = format!("(set-option :produce-models true)\n{}", smt::query([&encoded.formula]));
        if !names.is_empty() {
            query += &format!("(get-value ({}))\n", names.join(" "));
        }
        let Answer::Sat(answer) = solver.ask(&query, deadline)? else { return Ok(()) };
        let mut model = witness::read_model(&answer, &encoded.constants);
        model.extend(
            numerals
                .iter()
                .flat_map(|all| &all.0)
                .map(|(&unknown, &value)| (unknown, witness::Printed::Number(value.into()))),
        );
        self.suspects.push(witness::instance(self.world, &self.ground, case, &model, self.any_sort));
        // Among integers a power of two is only roughly known, so the widths are tried again as they are.
        if encoded.has_vectors
            && numerals.is_none()
            && let Some(given) = Enumeration::new(self.world, &self.ground, case, 0).given(&witness::integers(&model))
            && let Ok(exact) =
                Encoder::new(self.world, &self.ground, case, Some(&given), &|function| solver.knows(function)).encode()
        {
            self.suspect(solver, &exact, case, Some(&given), deadline)?;
        }
        Ok(())
    }
}

fn no_condition(reason: &str) -> Proof {
    Proof::Unproved(format!("no condition: {reason}"))
}

fn describe(stop: Stop) -> String {
    if let Stop::Unsupported(reason) = stop { reason } else { "it could not be followed".into() }
}
