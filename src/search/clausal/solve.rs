//! Refuting a formula with CaDiCaL, in rounds that shrink the set of lemmas needed.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use cadical_sys::{CaDiCal, ProofTracer, Status, TerminateFlag};

use super::drat::Action;
use super::passes::search;
use super::{ClauseId, Drat, Error, Formula, Lit, NoTheory, Priority, Refutation, Stop};
use crate::trusted::clausal::variable_bound;

/// How often the caller is asked whether the solver should stop.
const POLL_INTERVAL: Duration = Duration::from_millis(10);

/// With one of these in the environment, CaDiCaL writes a file as soon as it is made, and aborts if it is made twice.
/// No option undoes that, and a library must not change the environment under other threads.
pub const TRACE_VARIABLES: [&str; 2] = ["CADICAL_LIDRUP_TRACE", "CADICALLIDRUPTRACE"];

/// What [`solve`] found.
#[derive(Debug)]
pub enum Outcome {
    /// A value for each variable, up to the greatest in the formula, that makes every clause true.
    Satisfiable(Vec<bool>),
    /// The formula is unsatisfiable.
    Refuted {
        /// The proof of the last round. It has no RAT step.
        refutation: Box<Refutation>,
        /// The number of lemmas before the first round, and in the core after each.
        lemmas: Vec<usize>,
    },
}

/// Solves `formula` and trims the proof. While that drops lemmas, does it again without them, up to `rounds` in all.
pub fn solve(formula: &Formula, priority: Priority, rounds: usize, stop: Stop) -> Result<Outcome, Error> {
    let count_lemmas = |ids: &[ClauseId]| ids.iter().filter(|&&id| formula.is_lemma[id.index()]).count();
    let mut used: Vec<ClauseId> = formula.ids().collect();
    let mut lemmas = vec![count_lemmas(&used)];
    loop {
        let proof = match run_until(formula, &used, stop)? {
            Answer::Model(values) => return Ok(Outcome::Satisfiable(values)),
            Answer::Proof(proof) => *proof,
        };
        let refutation = search(formula, &used, &proof, priority.into(), &mut NoTheory, stop)?;
        let (before, after) = (count_lemmas(&used), count_lemmas(refutation.core()));
        lemmas.push(after);
        if after == before || after == 0 || lemmas.len() > rounds {
            return Ok(Outcome::Refuted { refutation: Box::new(refutation), lemmas });
        }
        used.retain(|&id| !formula.is_lemma[id.index()] || refutation.core().binary_search(&id).is_ok());
    }
}

enum Answer {
    Model(Vec<bool>),
    Proof(Box<Drat>),
}

/// Runs the solver on a thread of its own, since it takes no callback that borrows.
fn run_until(formula: &Formula, used: &[ClauseId], stop: Stop) -> Result<Answer, Error> {
    let flag = TerminateFlag::new();
    thread::scope(|scope| {
        let (running, finished) = mpsc::channel::<()>();
        let solve = || {
            let _running = running;
            run(formula, used, flag.clone())
        };
        let solver = thread::Builder::new()
            .spawn_scoped(scope, solve)
            .map_err(|e| Error::Search(format!("cannot start the SAT solver: {e}")))?;
        while finished.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if stop(Default::default()) {
                flag.terminate();
            }
        }
        solver.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
    })
}

/// A solver whose options owe nothing to the environment, from which CaDiCaL reads `CADICAL_OPTION` for each.
fn new_solver() -> Result<CaDiCal, Error> {
    if let Some(name) = TRACE_VARIABLES.into_iter().find(|name| std::env::var_os(name).is_some()) {
        return Err(Error::Search(format!("the SAT solver is not started, since {name} would have it write a file")));
    }
    let mut solver = CaDiCal::new();
    solver.configure("default");
    // That leaves the options for debugging. The others among them do nothing without these.
    solver.set("check", 0);
    solver.set("checkfrozen", 0);
    // Variable addition would make RAT steps, which are not resolution steps.
    solver.set("factor", 0);
    Ok(solver)
}

fn run(formula: &Formula, used: &[ClauseId], flag: TerminateFlag) -> Result<Answer, Error> {
    let variables = variable_bound(&formula.clauses.items) as i32;
    let proof = Rc::new(RefCell::new(Drat::default()));
    let mut solver = new_solver()?;
    solver.connect_proof_tracer1(Tracer(Rc::clone(&proof)), false, false);
    solver.connect_terminator(flag);
    solver.resize(variables);
    for &id in used {
        for literal in formula.clause(id) {
            let number = literal.variable() as i32 + 1;
            solver.add(if literal.is_positive() { number } else { -number });
        }
        solver.add(0);
    }
    match solver.solve() {
        Status::SATISFIABLE => Ok(Answer::Model((1..=variables).map(|number| solver.val(number) > 0).collect())),
        Status::UNSATISFIABLE => Ok(Answer::Proof(Box::new(proof.take()))),
        Status::UNKNOWN => Err(Error::Stopped),
    }
}

/// Collects a DRUP proof.
struct Tracer(Rc<RefCell<Drat>>);

impl Tracer {
    fn record(&self, action: Action, clause: &[i32]) {
        let literal = |&number: &i32| Lit::new(number.unsigned_abs() as usize - 1, number > 0);
        self.0.borrow_mut().push(action, &Vec::from_iter(clause.iter().map(literal)), None);
    }
}

impl ProofTracer for Tracer {
    fn add_derived_clause(&mut self, _: i64, _: bool, _: i32, clause: &[i32], _: &[i64]) {
        self.record(Action::Add, clause);
    }

    fn delete_clause(&mut self, _: i64, _: bool, clause: &[i32]) {
        self.record(Action::Delete, clause);
    }

    // DRUP has no record for the other events.
    fn add_original_clause(&mut self, _: i64, _: bool, _: &[i32], _: bool) {}
    fn weaken_minus(&mut self, _: i64, _: &[i32]) {}
    fn strengthen(&mut self, _: i64) {}
    fn finalize_clause(&mut self, _: i64, _: &[i32]) {}
    fn add_assumption(&mut self, _: i32) {}
    fn add_constraint(&mut self, _: &[i32]) {}
    fn reset_assumptions(&mut self) {}
    fn add_assumption_clause(&mut self, _: i64, _: &[i32], _: &[i64]) {}
    fn conclude_sat(&mut self, _: i32, _: &[i32]) {}
    fn conclude_unsat(&mut self, _: i32, _: &[i64]) {}
    fn conclude_unknown(&mut self, _: &[i32]) {}
}

#[cfg(test)]
mod tests {
    use std::process::Command;

    use super::*;

    /// No test may change the environment, so this one runs itself in another.
    #[test]
    fn a_solver_takes_nothing_from_the_environment() {
        const OPTIONS: [(&str, i32); 4] = [("phase", 1), ("elim", 1), ("check", 0), ("lrat", 0)];
        if std::env::var_os(TRACE_VARIABLES[0]).is_some() {
            assert!(matches!(new_solver(), Err(Error::Search(_))));
        } else if std::env::var_os("CADICAL_PHASE").is_some() {
            let mut solver = new_solver().unwrap();
            assert_eq!(OPTIONS.map(|(name, _)| (name, solver.get(name))), OPTIONS);
        } else {
            let folder = tempfile::tempdir().unwrap();
            let flipped = OPTIONS.map(|(name, value)| (format!("CADICAL_{}", name.to_uppercase()), 1 - value));
            for variables in [&flipped[..], &[(TRACE_VARIABLES[0].to_owned(), 1)]] {
                let mut command = Command::new(std::env::current_exe().unwrap());
                command.arg("a_solver_takes_nothing_from_the_environment").current_dir(&folder);
                command.envs(variables.iter().map(|(name, value)| (name, value.to_string())));
                assert!(String::from_utf8_lossy(&command.output().unwrap().stdout).contains("ok. 1 passed"));
            }
            assert_eq!(folder.path().read_dir().unwrap().count(), 0);
        }
    }
}
