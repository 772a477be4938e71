//! Sends goals to an SMT solver in batches, several at a time, and halves a batch that fails.

mod draft;
pub(crate) mod process;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;
use std::thread;
use std::time::Instant;

use super::{Attempt, Unproved};
use crate::trusted::Options;
use crate::trusted::error::{Error, Result};
use crate::trusted::holes::{Goal, OpenHoles};
use crate::trusted::kernel::Limit;
use crate::trusted::query::{Proved, Query, QueryChecker};
pub(crate) use draft::draft;
use process::{Ending, Output};

/// What makes cvc5 print a CPC proof with as few holes as it can.
const FLAGS: [&str; 3] = ["--lang=smt2", "--dump-proofs", "--proof-granularity=dsl-rewrite"];
/// Once the solver has run out of time on this many single goals, it is not called again.
const MOST_TIMEOUTS: usize = 2;
/// Room for a check of a proof.
const STACK: usize = 64 << 20;

/// Why one call proved nothing.
enum Failure {
    Satisfiable,
    Late,
    Other(String),
    Fatal(Error),
}

impl Failure {
    /// With an `exact` query, a model shows a goal to fail.
    fn reason(self, exact: bool) -> Unproved {
        match self {
            Failure::Satisfiable if exact => Unproved::False("the solver answers `sat`".to_owned()),
            Failure::Satisfiable => Unproved::undecided("the solver answers `sat`, to a query that says less"),
            Failure::Late => Unproved::undecided("the solver gave no answer within --lemma-timeout, and was stopped"),
            Failure::Other(why) => Unproved::Undecided(why),
            Failure::Fatal(error) => Unproved::Fatal(error),
        }
    }
}

/// Gives the goals that the solver leaves, and the number of calls.
pub(super) fn prove(
    holes: &mut OpenHoles<'_>,
    options: &Options,
    command: &str,
    goals: Vec<Goal>,
) -> Result<(Vec<(Goal, Unproved)>, usize)> {
    let checker = &QueryChecker::new(holes)?;
    let deadline = holes.builder().kernel.budget.deadline;
    // The next batch is the last, so that the halves of a batch come before any other.
    let mut waiting: Vec<Vec<Goal>> = goals.chunks(options.oracle.batch.max(1)).rev().map(<[Goal]>::to_vec).collect();
    let (mut left, mut calls, mut running, mut timeouts) = (Vec::new(), 0, 0, 0);
    let mut give_up = |mut batch: Vec<Goal>, reason: Unproved, waiting: &mut Vec<Vec<Goal>>| match batch.len() {
        1 => left.extend(batch.pop().map(|goal| (goal, reason))),
        size => waiting.extend([batch.split_off(size / 2), batch]),
    };
    let (sender, answers) = mpsc::channel();
    thread::scope(|scope| {
        loop {
            while let Some(batch) = (running < options.threads()).then(|| waiting.pop()).flatten() {
                let query = match timeouts < MOST_TIMEOUTS {
                    true => query(holes, checker, &batch),
                    false => Err(Unproved::undecided("the solver was not asked, since it keeps running out of time")),
                };
                holes.sweep();
                match query {
                    Ok((query, exact)) => {
                        let sender = sender.clone();
                        // The loop waits for an answer from every thread, so one that dies must give one too.
                        let ask = move || {
                            let answer =
                                catch_unwind(AssertUnwindSafe(|| ask(options, command, checker, &query, deadline)));
                            let died = |_| Err(Failure::Fatal(Error::input("a thread that checks the solver died")));
                            drop(sender.send((answer.unwrap_or_else(died), query, exact)));
                        };
                        let started = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, ask);
                        started.map_err(Error::no_thread)?;
                        (calls, running) = (calls + 1, running + 1);
                    }
                    Err(Unproved::Fatal(error)) => return Err(error),
                    Err(reason) => give_up(batch, reason, &mut waiting),
                }
            }
            let Some((answer, query, exact)) = (running > 0).then(|| answers.recv().ok()).flatten() else {
                return Ok(());
            };
            running -= 1;
            match answer {
                Ok(proved) => holes.accept(proved),
                Err(Failure::Fatal(error)) => return Err(error),
                Err(failure) => {
                    timeouts += usize::from(matches!(failure, Failure::Late) && query.goals().len() == 1);
                    give_up(query.goals().to_vec(), failure.reason(exact), &mut waiting);
                }
            }
        }
    })?;
    Ok((left, calls))
}

/// The query for some goals, and whether a model of it shows one of them to fail.
fn query(holes: &mut OpenHoles<'_>, checker: &QueryChecker, goals: &[Goal]) -> Attempt<(Query, bool)> {
    let unstated = || Unproved::undecided("SMT-LIB cannot state it");
    let (draft, exact) = draft(&mut holes.builder(), goals)?.ok_or_else(unstated)?;
    let query = checker.read_back(holes, goals.to_vec(), draft)?.ok_or_else(unstated)?;
    Ok((query, exact))
}

/// What the solver prints for a text that it finds unsatisfiable. Nothing here checks that.
pub(crate) fn proof_of(options: &Options, command: &str, text: &str, deadline: Option<Instant>) -> Attempt<Vec<u8>> {
    call(options, command, text, deadline).map_err(|failure| failure.reason(false))
}

fn ask(
    options: &Options,
    command: &str,
    checker: &QueryChecker,
    query: &Query,
    deadline: Option<Instant>,
) -> std::result::Result<Proved, Failure> {
    let checked = checker.check(query, call(options, command, query.text(), deadline)?);
    checked.map_err(|error| Failure::Other(format!("the solver's proof is not accepted: {}", error.message())))
}

fn call(
    options: &Options,
    command: &str,
    text: &str,
    deadline: Option<Instant>,
) -> std::result::Result<Vec<u8>, Failure> {
    let own = [deadline, super::patience(options)].into_iter().flatten().min();
    let Output { ending, stdout, stderr } = process::run(command, &FLAGS, text, own)
        .map_err(|error| Failure::Fatal(Error::input(format!("cannot run the solver `{command}`: {error}"))))?;
    let first_line = |bytes: &[u8]| -> String {
        let line = bytes.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii).find(|l| !matches!(*l, b"" | b"success"));
        String::from_utf8_lossy(line.unwrap_or_default()).chars().take(200).collect()
    };
    let why = match (ending, first_line(&stdout).as_str()) {
        (Ending::Late, _) if deadline.is_some() && own == deadline => return Err(Failure::Fatal(Limit::Time.into())),
        (Ending::Late, _) => return Err(Failure::Late),
        (Ending::Flooded, _) => "the solver's output is too long".to_owned(),
        (Ending::Exited(_), "sat") => return Err(Failure::Satisfiable),
        (Ending::Exited(status), answer) if !status.success() => {
            let words = Some(first_line(&stderr)).filter(|line| !line.is_empty()).unwrap_or(answer.to_owned());
            format!("the solver failed ({status}){}{words}", if words.is_empty() { "" } else { ": " })
        }
        (_, "unsat") => return Ok(stdout),
        (_, "") => "the solver printed nothing".to_owned(),
        (_, answer) => format!("the solver answers `{answer}`"),
    };
    Err(Failure::Other(why))
}
