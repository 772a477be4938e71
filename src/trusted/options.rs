//! How proofs are to be checked.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::trusted::error::Error;
use crate::trusted::eunoia::Source;

/// A format of proofs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// cvc5's Cooperating Proof Calculus.
    Cpc,
    /// A Eunoia file that brings its own signature, and need not end in a refutation.
    Eunoia,
    /// Alethe, from veriT or cvc5.
    Alethe,
    /// SMTInterpol's proofs.
    Resolute,
    /// DRAT, text or binary.
    Drat,
    /// LRAT, text or binary.
    Lrat,
    /// MonoSAT's certificates.
    Smmt,
    /// Z3's proof terms.
    Z3,
}

impl Format {
    /// Whether its proofs are checked with no signature.
    pub(crate) fn is_clausal(self) -> bool {
        matches!(self, Format::Drat | Format::Lrat)
    }
}

/// The version of Eunoia in which a signature is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// Ethos 0.2.3 and later: cvc5 1.3.4 and later.
    #[default]
    Ethos,
    /// Ethos 0.2.2, whose `eo::list_minclude` takes the smaller list first: cvc5 1.3.2 and 1.3.3.
    Ethos022,
}

/// Which clauses the trimmer propagates first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trim {
    /// Those in the core, and all that are no lemmas.
    #[default]
    TheoryLast,
    /// Only those in the core.
    CoreFirst,
}

/// How holes and skeletons are proved. Start from `OracleOptions::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct OracleOptions {
    /// Try to prove every hole from its premises.
    pub fill_holes: bool,
    /// Send the lemmas that no built-in prover closes to this SMT solver, which takes cvc5's flags.
    pub solver: Option<String>,
    /// The lemmas in one call of the solver.
    pub batch: usize,
    /// Leave every lemma to the solver.
    pub no_builtin_provers: bool,
    /// The time for one call of the solver, and for the built-in provers on one lemma [default: 20].
    pub lemma_timeout: Option<Duration>,
    /// Which clauses the trimmer propagates first.
    pub trim: Trim,
    /// The most times to solve and trim, each time with the lemmas of the last core.
    pub trim_rounds: usize,
    /// Neither trim nor prove: a step that asks for either is a hole.
    pub no_oracle: bool,
}

impl Default for OracleOptions {
    fn default() -> OracleOptions {
        OracleOptions {
            fill_holes: false,
            solver: None,
            batch: 50,
            no_builtin_provers: false,
            lemma_timeout: None,
            trim: Trim::default(),
            trim_rounds: 5,
            no_oracle: false,
        }
    }
}

/// The settings of a `Checker`. Start from `Options::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Files that replace the bundled signature.
    pub signatures: Vec<PathBuf>,
    /// Files that add to the signature: Eunoia or RARE.
    pub with: Vec<PathBuf>,
    /// A folder written by `kanon export`, to read in place of the bundled files.
    pub bundled_from: Option<PathBuf>,
    /// The version of Eunoia.
    pub dialect: Dialect,
    /// The format, if it is not to be told from the proof.
    pub format: Option<Format>,
    /// The proof need not end in a refutation.
    pub fragment: bool,
    /// Which `check-sat` of the problem the proof answers, counted from 1.
    pub query: Option<usize>,
    /// Unknown rules whose steps count as holes.
    pub allow: Vec<String>,
    /// Every unknown rule's steps count as holes.
    pub allow_unknown: bool,
    /// Go on after a step that fails.
    pub keep_going: bool,
    /// Count and time rules and programs.
    pub stats: bool,
    /// The step whose program calls are to be listed.
    pub trace: Option<String>,
    /// The most threads for one proof. `None` is one for each core.
    pub jobs: Option<usize>,
    /// The most time for one proof.
    pub timeout: Option<Duration>,
    /// The most bytes for one proof, by the checker's own account.
    pub max_memory: Option<usize>,
    /// The most work for one command, in place of the default.
    pub max_work: Option<u64>,
    /// How holes and skeletons are proved.
    pub oracle: OracleOptions,
    /// The witnesses of a MonoSAT certificate, if they are not beside it.
    pub witnesses: Option<PathBuf>,
    /// Justify every lemma of a MonoSAT certificate, not only those in its core.
    pub no_trim: bool,
    /// As in Carcara, a step of a rule in `allow` is a hole also if the rule is known and the step fails.
    pub(crate) excuse_allowed: bool,
    /// What Eunoia's `set-option` starts from.
    pub(crate) settings: crate::trusted::eunoia::Settings,
    /// As in Ethos, the bundled signature never stands in for a file that a proof includes, nor completes one.
    pub(crate) strict_includes: bool,
    /// Where the files come from that the check finds by itself.
    pub(crate) files: crate::trusted::files::Files,
}

impl Options {
    /// Refuses options that name a file that is not there, also if the proof at hand has no use for it.
    pub(crate) fn expect_files(&self) -> crate::trusted::error::Result<()> {
        let is_on_disk = |path: &&PathBuf| matches!(Source::named(path), Source::File(_));
        for path in self.signatures.iter().chain(&self.with).filter(is_on_disk).chain(&self.witnesses) {
            path.metadata().map_err(|error| Error::unreadable(path.display(), &error))?;
        }
        match &self.bundled_from {
            Some(folder) if !folder.is_dir() => Err(Error::input(format!(
                "cannot read the bundled signatures from {}: there is no such folder",
                folder.display()
            ))),
            _ => Ok(()),
        }
    }

    /// The signatures that these options have a verdict rest on, other than the bundled ones.
    pub(crate) fn trusted(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if let Some(folder) = &self.bundled_from {
            notes.push(format!("the bundled signatures are read from {}", folder.display()));
        }
        for path in &self.signatures {
            notes.push(format!("the signature {} is taken on trust, in place of the bundled one", path.display()));
        }
        for path in &self.with {
            notes.push(format!("{} is added to the signature, and taken on trust", path.display()));
        }
        notes
    }

    /// When the time limit of what starts at this instant is reached.
    pub(crate) fn deadline(&self, start: Instant) -> Option<Instant> {
        self.timeout.and_then(|timeout| start.checked_add(timeout))
    }

    pub(crate) fn threads(&self) -> usize {
        self.jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)).max(1)
    }
}
