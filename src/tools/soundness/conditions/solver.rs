//! An SMT solver that is given a file, and what it can read.

use std::io::Write;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::smt::PROBES;
use crate::search::lemmas::process::{self, Ending};
use crate::tools::locked;
use crate::trusted::error::{Error, Result};

/// The time for a query that asks what the solver has.
const PROBE_TIME: Duration = Duration::from_secs(3);

pub(crate) struct Solver {
    pub(crate) command: String,
    /// The time for one attempt at a rule.
    pub(crate) patience: Duration,
    functions: Mutex<FxHashMap<String, bool>>,
}

pub(super) enum Answer {
    Unsat,
    /// With all that it printed after that word.
    Sat(String),
    /// What it did instead.
    Other(String),
}

impl Solver {
    pub(crate) fn new(command: String, patience: Duration) -> Solver {
        Solver { command, patience, functions: Mutex::default() }
    }

    /// Whether it decides queries with this function, of which [`PROBES`] has one.
    pub(super) fn knows(&self, function: &str) -> bool {
        let mut known = locked(&self.functions);
        *known.entry(function.to_owned()).or_insert_with(|| {
            PROBES.iter().filter(|probe| probe.0 == function).any(|(_, text)| {
                let query = format!("(set-logic ALL)\n{text}\n(check-sat)\n");
                matches!(self.ask(&query, Instant::now().checked_add(PROBE_TIME)), Ok(Answer::Unsat))
            })
        })
    }

    /// Only a run that succeeds, and prints nothing but `unsat`, has that answer.
    pub(super) fn ask(&self, query: &str, deadline: Option<Instant>) -> Result<Answer> {
        let run = || {
            let mut file = tempfile::Builder::new().suffix(".smt2").tempfile()?;
            file.write_all(query.as_bytes())?;
            process::run(&self.command, &[&file.path().to_string_lossy()], "", deadline)
        };
        let output = run().map_err(|error| Error::input(format!("cannot run `{}`: {error}", self.command)))?;
        let printed = String::from_utf8_lossy(if output.stdout.is_empty() { &output.stderr } else { &output.stdout });
        let words = printed.split_whitespace().take(20).collect::<Vec<_>>().join(" ");
        Ok(match output.ending {
            Ending::Late => Answer::Other("the solver ran out of time".into()),
            Ending::Exited(status) if status.success() && !output.stdout.is_empty() => {
                match printed.trim_start().strip_prefix("sat") {
                    Some(rest) => Answer::Sat(rest.to_owned()),
                    None if words == "unsat" => Answer::Unsat,
                    None => Answer::Other(format!("the solver answered: {words}")),
                }
            }
            _ => Answer::Other(format!("the solver answered: {words}, and failed")),
        })
    }
}
