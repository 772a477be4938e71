//! What came of checking a proof.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::eunoia::{Env, Hole, Usage};
use crate::{Error, Format};

/// What is known of a proof after checking it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Every step holds, and the proof is a refutation.
    Valid,
    /// As `Valid`, but it rests on holes.
    Incomplete,
    /// A step, a type or the syntax is wrong, or nothing is refuted.
    Invalid,
    /// A file could not be read, the signature is broken, or a limit was reached.
    Undecided,
}

impl Verdict {
    /// The exit code of `kanon check`.
    pub fn exit_code(self) -> u8 {
        match self {
            Verdict::Valid => 0,
            Verdict::Invalid => 1,
            Verdict::Undecided => 2,
            Verdict::Incomplete => 3,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Verdict::Valid => "valid",
            Verdict::Incomplete => "incomplete",
            Verdict::Invalid => "invalid",
            Verdict::Undecided => "undecided",
        })
    }
}

/// A verdict and its grounds. It serializes to what `kanon check --json` prints, less the version and the digests.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The verdict.
    pub verdict: Verdict,
    /// The proof's format, if it was told.
    pub format: Option<Format>,
    /// The steps that were read.
    pub steps: u64,
    /// The assumptions that were read, local ones apart.
    pub assumptions: u64,
    /// The steps that were taken on trust.
    pub holes: Vec<Hole>,
    /// Why the proof is invalid or undecided: the first fault.
    pub error: Option<Error>,
    /// The later faults, under [`Options::keep_going`](crate::Options::keep_going).
    pub further_errors: Vec<Error>,
    /// What the verdict rests on besides the problem, the bundled signature and the holes. Nothing is left out.
    #[serde(default)]
    pub trusted: Vec<String>,
    /// The lines of `trusted`, and then warnings.
    pub notes: Vec<String>,
    /// The texts of `echo` commands.
    pub echoes: Vec<String>,
    /// The calls of the step that [`Options::trace`](crate::Options::trace) names.
    pub trace: Vec<String>,
    /// Under [`Options::stats`](crate::Options::stats).
    pub stats: Option<Stats>,
    /// The time from opening the proof to the verdict.
    pub seconds: f64,
}

/// Where the time went, most first.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stats {
    /// For each rule that was used.
    pub rules: Vec<Usage>,
    /// For each program that was called.
    pub programs: Vec<Usage>,
    /// For the phases of trimming and of proving lemmas, in order.
    pub phases: Vec<Usage>,
}

impl Report {
    /// The report of a check that could not begin.
    pub(crate) fn of_error(error: Error) -> Report {
        let verdict = if error.is_decisive() { Verdict::Invalid } else { Verdict::Undecided };
        Report { verdict, error: Some(error), ..Report::empty() }
    }

    fn empty() -> Report {
        let (format, holes, error, further_errors, trusted, notes, echoes, trace, stats) = Default::default();
        let (verdict, steps, assumptions, seconds) = (Verdict::Undecided, 0, 0, 0.0);
        Report {
            verdict,
            format,
            steps,
            assumptions,
            holes,
            error,
            further_errors,
            trusted,
            notes,
            echoes,
            trace,
            stats,
            seconds,
        }
    }

    /// The only way to `Valid`: reading ended well, no step failed, and no hole is left.
    pub(crate) fn of_check(env: &mut Env, outcome: Result<(), Error>) -> Report {
        let stats = env.ledger.times.is_some().then(|| env.usage());
        let ledger = std::mem::take(&mut env.ledger);
        let mut errors = ledger.failures.into_iter().chain(outcome.err());
        let base = match errors.next() {
            Some(error) => Report::of_error(error),
            None if ledger.holes.is_empty() => Report { verdict: Verdict::Valid, ..Report::empty() },
            None => Report { verdict: Verdict::Incomplete, ..Report::empty() },
        };
        Report {
            steps: ledger.steps,
            assumptions: ledger.assumptions,
            holes: ledger.holes,
            further_errors: errors.collect(),
            notes: [ledger.trusted.clone(), ledger.warnings].concat(),
            trusted: ledger.trusted,
            echoes: ledger.echoes,
            trace: ledger.trace,
            stats: stats.map(|[rules, programs]| Stats { rules, programs, phases: ledger.phases }),
            ..base
        }
    }
}
