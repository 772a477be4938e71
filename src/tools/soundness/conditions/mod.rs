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
use crate::trusted::kernel::{Kind, Term};

/// The bound that leaves out where rules of congruence go wrong.
pub(crate) const NO_BINDERS: &str = "heads that are functions, and no binders";

/// A program of this name, followed by another's, is that one's contract.
pub(crate) const CONTRACT_PREFIX: &str = "$contract.";

/// The bounds to try, as far down as the number of cases demands.
const RECURSIONS: [Recursion; 4] =
    [Recursion::ByContract, Recursion::Unrolled(3), Recursion::Unrolled(2), Recursion::Sized(20)];
/// The comparisons in splitting a form into cases, for each second that a solver has.
const EFFORT: usize = 400_000;
const LEAST_FINDINGS: usize = 3;
const MOST_SIZED: usize = 300;
const LENGTHS: [usize; 2] = [4, 3];
const LARGEST: [u32; 2] = [1000, 7];
const WIDTHS: [i64; 3] = [4, 3, 2];
const MOST_FORMULAS: usize = 1200;
/// Up to so many hard formulas get a query each.
const MOST_ALONE: usize = 12;
/// The formulas that are asked for a model.
const MOST_MODELS: usize = 6;

const SAT: &str = "the solver answered: sat";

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

/// How large the values of a statement may be.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scale {
    Any,
    /// Vectors have small widths.
    Widths,
    /// No string or sequence is longer.
    Length(usize),
    /// No unknown integer is further from 0.
    Integers(u32),
}

/// What is to be proved.
#[derive(Clone, Copy)]
enum Goal<'f> {
    /// With its position.
    Form(&'f Form, usize),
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
    /// The last query that was not proved, and those that were.
    pub(super) query: Option<String>,
    pub(super) proved: Vec<String>,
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
            proved: Vec::new(),
        }
    }

    /// A rule is as well proved as its worst form. Without a solver this only writes the query of the first.
    pub(super) fn prove(&mut self, forms: &[Form]) -> Result<Proof> {
        let mut bounds: Vec<String> = Vec::new();
        for (position, form) in forms.iter().enumerate() {
            let place = if forms.len() > 1 { format!("form {}: ", position + 1) } else { String::new() };
            match self.prove_form(Goal::Form(form, position))? {
                Proof::Proved => {}
                Proof::Bounded(bound) => bounds.push(place + &bound),
                Proof::Unproved(reason) => return Ok(Proof::Unproved(place + &reason)),
            }
        }
        Ok(if bounds.is_empty() { Proof::Proved } else { Proof::Bounded(bounds.join("; ")) })
    }

    /// Tries to cover every step, and then ever fewer.
    fn prove_form(&mut self, goal: Goal<'_>) -> Result<Proof> {
        let mut reason = String::new();
        for recursion in RECURSIONS {
            let explored = match recursion {
                Recursion::ByContract => self.with_kept_contracts(goal)?.map(|cases| (cases, recursion)),
                Recursion::Sized(most) => self.largest(goal, most),
                Recursion::Unrolled(_) => self.explore(goal, recursion).map(|cases| (cases, recursion)),
            };
            let (cases, recursion) = match explored {
                Ok(explored) => explored,
                Err(stop) => {
                    reason = format!("no condition: {}", describe(stop));
                    continue;
                }
            };
            match self.attempt_at_each_scale(&cases, recursion)? {
                Proof::Unproved(why) => reason = why,
                proved => return Ok(proved),
            }
            // A lower bound would only hide a step that the solver finds wrong.
            let is_whole =
                if recursion == Recursion::ByContract { !cases.is_abstract } else { !cases.is_cut || reason == SAT };
            if is_whole || self.solvers.is_empty() && self.query.is_some() {
                break;
            }
        }
        Ok(Proof::Unproved(reason))
    }

    /// The cases at the highest bound that leaves few enough.
    fn largest(&mut self, goal: Goal<'_>, most: usize) -> std::result::Result<(Cases, Recursion), Stop> {
        let mut best = Err(Stop::too_large());
        for recursion in (LEAST_FINDINGS..=most).map(Recursion::Sized) {
            match self.explore(goal, recursion) {
                Ok(cases) if cases.all.len() <= MOST_SIZED || best.is_err() => best = Ok((cases, recursion)),
                Err(stop) if best.is_err() => return Err(stop),
                _ => break,
            }
        }
        best
    }

    fn attempt_at_each_scale(&mut self, cases: &Cases, recursion: Recursion) -> Result<Proof> {
        let inputs: Vec<Term> = cases.all.iter().flat_map(|case| case.inputs.iter().copied()).collect();
        let terms = &self.world.kernel.terms;
        if cases.has_function_head
            && terms.subterms(&inputs, |_| true).iter().any(|&part| terms.kind(part) == Kind::Variable)
        {
            return Ok(no_condition("it is about variables, and a bound would leave out their binders"));
        }
        let parts = self.state(cases, Scale::Any, &|_| false).map(|statement| statement.formulas);
        let has = |part: fn(&Encoded) -> bool| parts.as_ref().map(|all| all.iter().any(|own| part(&own.0)));
        let mut scales = Vec::new();
        if has(|own| own.has_sequences) == Ok(true) {
            scales.extend(LENGTHS.map(Scale::Length));
        } else if has(|own| own.has_vectors) != Ok(false) {
            scales.push(Scale::Widths);
        }
        let is_plain = scales.is_empty();
        if is_plain || !cases.is_cut && !cases.has_function_head {
            scales.insert(0, Scale::Any);
        }
        if is_plain && has(|own| own.has_integers) == Ok(true) {
            scales.extend(LARGEST.map(Scale::Integers));
        }
        let mut reason = String::new();
        for scale in scales {
            match self.attempt(cases, recursion, scale)? {
                Proof::Unproved(why) if why == SAT && (scale != Scale::Any || is_plain) => {
                    return Ok(Proof::Unproved(why));
                }
                Proof::Unproved(why) => reason = why,
                proved => return Ok(proved),
            }
            if self.solvers.is_empty() && self.query.is_some() {
                break;
            }
        }
        Ok(Proof::Unproved(reason))
    }

    fn explore(&mut self, goal: Goal<'_>, recursion: Recursion) -> std::result::Result<Cases, Stop> {
        let seconds = self.solvers.first().map_or(1, |solver| solver.patience.as_secs().clamp(1, 20));
        let effort = EFFORT * seconds as usize;
        let mut explorer =
            Explorer { world: self.world, ground: &mut self.ground, contracts: &self.contracts, recursion, effort };
        match goal {
            Goal::Form(form, position) => explorer.form(form, position),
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
                let proof =
                    step.as_ref().map(|step| self.attempt(step, Recursion::ByContract, Scale::Any)).transpose()?;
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

    /// Gives each solver the cases.
    fn attempt(&mut self, cases: &Cases, recursion: Recursion, scale: Scale) -> Result<Proof> {
        let mut reason = String::new();
        for solver in self.solvers.iter().map(Some).chain(self.solvers.is_empty().then_some(None)) {
            let knows = |function: &str| solver.is_some_and(|solver| solver.knows(function));
            let stated = if scale == Scale::Widths {
                self.state_at_widths(cases, &knows)
            } else {
                self.state(cases, scale, &knows)
            };
            let mut statement = match stated {
                Ok(statement) if statement.formulas.is_empty() => return Ok(no_condition("no step of it was found")),
                Ok(statement) => statement,
                Err(why) => return Ok(no_condition(&why)),
            };
            match recursion {
                Recursion::Unrolled(most) if cases.is_cut => {
                    statement.bounds.push(format!("lists and recursions of up to {most}"))
                }
                Recursion::Sized(most) if cases.is_cut => {
                    statement.bounds.push(format!("inputs that pass up to {most} tests"))
                }
                _ => {}
            }
            if cases.has_plain_operand {
                statement.bounds.push("operands that are no applications".into());
            }
            if cases.has_sample {
                statement.bounds.push("three sample datatypes".into());
            }
            if cases.has_function_head {
                statement.bounds.push(NO_BINDERS.into());
            }
            let bounds = statement.bounds.join("; ");
            let covers = if bounds.is_empty() { "every step" } else { &bounds };
            let query = smt::query(statement.formulas.iter().map(|own| &own.0.formula));
            let query = format!("; Unsatisfiable only if the rule is right for {covers}.\n{query}");
            let Some(solver) = solver else {
                self.query = Some(query);
                break;
            };
            match self.decide(solver, &statement)? {
                Answer::Unsat => {
                    self.proved.push(query);
                    return Ok(if bounds.is_empty() { Proof::Proved } else { Proof::Bounded(bounds) });
                }
                Answer::Sat(_) => {
                    self.query = Some(query);
                    self.find_suspects(solver, &statement)?;
                    reason = SAT.into();
                    // Another solver can do better only if it is told more.
                    if !statement.formulas.iter().any(|own| own.0.is_hard) {
                        break;
                    }
                }
                Answer::Other(why) => {
                    self.query = Some(query);
                    reason = why;
                }
            }
        }
        Ok(Proof::Unproved(reason))
    }

    fn state<'c>(
        &mut self,
        cases: &'c Cases,
        scale: Scale,
        knows: &dyn Fn(&str) -> bool,
    ) -> std::result::Result<Statement<'c>, String> {
        let bounds = match scale {
            Scale::Length(longest) => vec![format!("strings, sequences and members of languages of up to {longest}")],
            Scale::Integers(largest) => vec![format!("integers from -{largest} to {largest}")],
            Scale::Any | Scale::Widths => Vec::new(),
        };
        let mut statement = Statement { formulas: Vec::new(), bounds };
        let mut seen = FxHashSet::default();
        for case in &cases.all {
            match Encoder::new(self.world, &self.ground, case, None, knows).up_to(scale).encode() {
                Ok(encoded) if seen.insert(encoded.formula.clone()) => statement.formulas.push((encoded, case, None)),
                Ok(_) | Err(Unwritten::Outside) => {}
                Err(Unwritten::Unsupported(why)) => return Err(why),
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
            let bounds = vec![format!("widths 1 to {widest}, and indices and their sources up to {}", 2 * widest)];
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
