//! Sends goals to an SMT solver in batches, several at a time, and halves a batch that fails.

mod draft;
pub(crate) mod process;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;
use std::thread;
use std::time::Instant;

use super::trusted::{Books, Goal, Proved, Query, Referee};
use super::{Attempt, Setback};
use crate::Options;
use crate::error::{Error, Result};
use crate::eunoia::Env;
use crate::kernel::Limit;
pub(super) use draft::draft;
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
    fn setback(self, exact: bool) -> Setback {
        match self {
            Failure::Satisfiable if exact => Setback::False("the solver answers `sat`".to_owned()),
            Failure::Satisfiable => Setback::undecided("the solver answers `sat`, to a query that says less"),
            Failure::Late => Setback::undecided("the solver gave no answer within --lemma-timeout, and was stopped"),
            Failure::Other(why) => Setback::Undecided(why),
            Failure::Fatal(error) => Setback::Fatal(error),
        }
    }
}

/// Enters what the solver proves in the books. Gives the other goals, and the number of calls.
pub(super) fn prove(
    env: &mut Env,
    options: &Options,
    command: &str,
    signature: Env,
    goals: Vec<Goal>,
    books: &mut Books,
) -> Result<(Vec<(Goal, Setback)>, usize)> {
    let (referee, deadline) = (&Referee::new(signature)?, env.kernel.budget.deadline);
    // The next batch is the last, so that the halves of a batch come before any other.
    let mut waiting: Vec<Vec<Goal>> = goals.chunks(options.oracle.batch.max(1)).rev().map(<[Goal]>::to_vec).collect();
    let (mut left, mut calls, mut running, mut timeouts) = (Vec::new(), 0, 0, 0);
    let mut give_up = |mut batch: Vec<Goal>, setback: Setback, waiting: &mut Vec<Vec<Goal>>| match batch.len() {
        1 => left.extend(batch.pop().map(|goal| (goal, setback))),
        size => waiting.extend([batch.split_off(size / 2), batch]),
    };
    let (sender, answers) = mpsc::channel();
    thread::scope(|scope| {
        loop {
            while let Some(batch) = (running < options.threads()).then(|| waiting.pop()).flatten() {
                let query = match timeouts < MOST_TIMEOUTS {
                    true => query(env, referee, &batch),
                    false => Err(Setback::undecided("the solver was not asked, since it keeps running out of time")),
                };
                env.kernel.sweep(&mut [], &mut []);
                match query {
                    Ok((query, exact)) => {
                        let sender = sender.clone();
                        // The loop waits for an answer from every thread, so one that dies must give one too.
                        let ask = move || {
                            let answer =
                                catch_unwind(AssertUnwindSafe(|| ask(options, command, referee, &query, deadline)));
                            let died = |_| Err(Failure::Fatal(Error::input("a thread that checks the solver died")));
                            drop(sender.send((answer.unwrap_or_else(died), query, exact)));
                        };
                        let started = thread::Builder::new().stack_size(STACK).spawn_scoped(scope, ask);
                        started.map_err(Error::no_thread)?;
                        (calls, running) = (calls + 1, running + 1);
                    }
                    Err(Setback::Fatal(error)) => return Err(error),
                    Err(setback) => give_up(batch, setback, &mut waiting),
                }
            }
            let Some((answer, query, exact)) = (running > 0).then(|| answers.recv().ok()).flatten() else {
                return Ok(());
            };
            running -= 1;
            match answer {
                Ok(proved) => proved.into_iter().for_each(|goal| books.enter(goal)),
                Err(Failure::Fatal(error)) => return Err(error),
                Err(failure) => {
                    timeouts += usize::from(matches!(failure, Failure::Late) && query.goals().len() == 1);
                    give_up(query.goals().to_vec(), failure.setback(exact), &mut waiting);
                }
            }
        }
    })?;
    Ok((left, calls))
}

/// The query for some goals, and whether a model of it shows one of them to fail.
fn query(env: &mut Env, referee: &Referee, goals: &[Goal]) -> Attempt<(Query, bool)> {
    let unstated = || Setback::undecided("SMT-LIB cannot state it");
    let (draft, exact) = draft(env, goals)?.ok_or_else(unstated)?;
    let query = referee.read_back(env, goals.to_vec(), draft)?.ok_or_else(unstated)?;
    Ok((query, exact))
}

/// What the solver prints for a text that it finds unsatisfiable. Nothing here checks that.
pub(super) fn proof_of(options: &Options, command: &str, text: &str, deadline: Option<Instant>) -> Attempt<Vec<u8>> {
    call(options, command, text, deadline).map_err(|failure| failure.setback(false))
}

fn ask(
    options: &Options,
    command: &str,
    referee: &Referee,
    query: &Query,
    deadline: Option<Instant>,
) -> std::result::Result<Vec<Proved>, Failure> {
    let checked = referee.check(query, call(options, command, query.text(), deadline)?, deadline);
    checked.map_err(|error| Failure::Other(format!("the solver's proof is not accepted: {}", error.message())))
}

fn call(
    options: &Options,
    command: &str,
    text: &str,
    deadline: Option<Instant>,
) -> std::result::Result<Vec<u8>, Failure> {
    let own = [deadline, Instant::now().checked_add(options.oracle.patience())].into_iter().flatten().min();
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
