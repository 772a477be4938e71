//! What came of checking a proof.

use serde::{Deserialize, Serialize};

use super::core::Core;
use crate::search::Usage;
use crate::trusted::{Error, Format, Hole, Outcome, Verdict};

/// A verdict and its grounds. It serializes to what `kanon check --json` prints, less the version and the digests.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The verdict.
    pub verdict: Verdict,
    /// If the file answers several queries, the verdict on each that it calls unsatisfiable. The report is of them all.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub queries: Vec<QueryVerdict>,
    /// The proof's format, if it was told.
    pub format: Option<Format>,
    /// The steps that were read.
    pub steps: u64,
    /// Under [`Options::keep_going`](crate::Options::keep_going), the further steps that could not be checked, since a
    /// premise had failed without stating its conclusion.
    #[serde(default)]
    pub skipped: u64,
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
    /// For `kanon check --core`.
    #[serde(skip)]
    pub(crate) core: Option<Core>,
}

/// The verdict on one of several proofs in a solver's output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct QueryVerdict {
    /// Which `check-sat` it answers, counted from 1.
    pub query: usize,
    /// The verdict.
    pub verdict: Verdict,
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
            queries: Vec::new(),
            format: None,
            steps: 0,
            skipped: 0,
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
            core: None,
        }
    }

    pub(super) fn of_outcome(outcome: Outcome) -> Report {
        let verdict = outcome.verdict();
        let mut errors = outcome.errors.into_iter();
        Report {
            verdict,
            queries: Vec::new(),
            format: None,
            steps: outcome.steps,
            skipped: outcome.skipped,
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
            core: None,
        }
    }

    /// The report of a run, from those of its queries: the worst verdict with its error, and all else together.
    pub(super) fn of_queries(mut reports: Vec<(usize, Report)>) -> Report {
        let queries =
            reports.iter().map(|(query, report)| QueryVerdict { query: *query, verdict: report.verdict }).collect();
        let mut errors = Vec::new();
        for (query, report) in &mut reports {
            let is_invalid = report.verdict == Verdict::Invalid;
            for error in report.error.take().into_iter().chain(report.further_errors.drain(..)) {
                errors.push((is_invalid, error.note("query", query.to_string())));
            }
        }
        errors.sort_by_key(|&(is_invalid, _)| !is_invalid);
        let mut errors = errors.into_iter().map(|(_, error)| error);
        let mut reports = reports.into_iter().map(|(_, report)| report);
        let first = reports.next().expect("a run has a proof");
        let mut whole = Report { queries, error: errors.next(), further_errors: errors.collect(), ..first };
        for report in reports {
            whole.absorb(report);
        }
        whole
    }

    fn absorb(&mut self, other: Report) {
        if other.gravity() > self.gravity() {
            self.verdict = other.verdict;
        }
        self.format = self.format.or(other.format);
        self.steps += other.steps;
        self.skipped += other.skipped;
        self.assumptions += other.assumptions;
        self.holes.extend(other.holes);
        self.echoes.extend(other.echoes);
        self.trace.extend(other.trace);
        for note in other.trusted {
            self.add_trusted(note);
        }
        for note in other.notes {
            if !self.notes.contains(&note) {
                self.notes.push(note);
            }
        }
        match (&mut self.stats, other.stats) {
            (Some(stats), Some(more)) => stats.absorb(more),
            (own, more) => *own = own.take().or(more),
        }
    }

    /// How bad the verdict is. One wrong proof decides a run, whatever else could not be checked.
    pub(super) fn gravity(&self) -> u8 {
        match self.verdict {
            Verdict::Valid => 0,
            Verdict::Incomplete => 1,
            Verdict::Undecided => 2,
            Verdict::Invalid => 3,
        }
    }

    /// Notes that what was to follow the check has failed. That takes back a verdict that would pass for success.
    pub(crate) fn fail_after_all(&mut self, error: Error) {
        if self.error.is_some() {
            self.further_errors.push(error);
        } else {
            self.verdict = Verdict::Undecided;
            self.error = Some(error);
        }
    }

    pub(super) fn add_trusted(&mut self, note: String) {
        if !self.trusted.contains(&note) {
            self.notes.insert(self.trusted.len(), note.clone());
            self.trusted.push(note);
        }
    }
}

impl Stats {
    fn absorb(&mut self, other: Stats) {
        add_rows(&mut self.rules, other.rules);
        add_rows(&mut self.programs, other.programs);
        add_rows(&mut self.phases, other.phases);
        for rows in [&mut self.rules, &mut self.programs] {
            rows.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
        }
    }
}

fn add_rows(rows: &mut Vec<Usage>, more: Vec<Usage>) {
    for added in more {
        match rows.iter_mut().find(|row| row.name == added.name) {
            Some(row) => {
                row.count += added.count;
                row.seconds += added.seconds;
            }
            None => rows.push(added),
        }
    }
}
