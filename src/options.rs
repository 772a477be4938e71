//! How proofs are to be checked.

use std::path::PathBuf;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::error::Error;

/// A format of proofs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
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
}

impl Format {
    /// Whether its proofs are checked with no signature.
    pub(crate) fn is_clausal(self) -> bool {
        matches!(self, Format::Drat | Format::Lrat)
    }
}

/// The version of Eunoia in which a signature is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Dialect {
    /// Ethos 0.2.3 and later: cvc5 1.3.4 and later.
    #[default]
    Ethos,
    /// Ethos 0.2.2, whose `eo::list_minclude` takes the smaller list first: cvc5 1.3.2 and 1.3.3.
    #[value(name = "ethos-0.2.2")]
    Ethos022,
}

/// The settings of a [`Checker`](crate::Checker). Start from `Options::default()` and set fields.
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
    pub oracle: crate::oracle::OracleOptions,
    /// The witnesses of a MonoSAT certificate, if they are not beside it.
    pub witnesses: Option<PathBuf>,
    /// Justify every lemma of a MonoSAT certificate, not only those in its core.
    pub no_trim: bool,
    /// What Eunoia's `set-option` starts from.
    pub(crate) settings: crate::eunoia::Settings,
    /// As in Ethos, the bundled signature never stands in for a file that a proof includes, nor completes one.
    pub(crate) strict_includes: bool,
    /// Where the files come from that the check finds by itself.
    pub(crate) files: crate::files::Files,
}

impl Options {
    /// Refuses options that name a file that is not there, also if the proof at hand has no use for it.
    pub(crate) fn expect_files(&self) -> crate::error::Result<()> {
        for path in self.signatures.iter().chain(&self.with).chain(&self.witnesses) {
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

    pub(crate) fn threads(&self) -> usize {
        self.jobs.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from)).max(1)
    }
}

/// Reads a flag's value such as `0.5` or `30s`.
pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a positive number of seconds".into())
}
