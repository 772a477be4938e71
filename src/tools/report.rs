//! What came of checking a proof.

use serde::{Deserialize, Serialize};

use crate::search::Usage;
use crate::trusted::{Error, Format, Hole, Outcome, Verdict};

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
        Report {
            verdict: Verdict::of_error(&error),
            format: None,
            steps: 0,
            assumptions: 0,
            holes: Vec::new(),
            error: Some(error),
            further_errors: Vec::new(),
            trusted: Vec::new(),
            notes: Vec::new(),
            echoes: Vec::new(),
            trace: Vec::new(),
            stats: None,
            seconds: 0.0,
        }
    }

    pub(super) fn of_outcome(outcome: Outcome) -> Report {
        let verdict = outcome.verdict();
        let mut errors = outcome.errors.into_iter();
        Report {
            verdict,
            format: None,
            steps: outcome.steps,
            assumptions: outcome.assumptions,
            holes: outcome.holes,
            error: errors.next(),
            further_errors: errors.collect(),
            notes: [outcome.notes.trusted.clone(), outcome.notes.warnings].concat(),
            trusted: outcome.notes.trusted,
            echoes: outcome.notes.echoes,
            trace: Vec::new(),
            stats: None,
            seconds: 0.0,
        }
    }
}
