//! The command line and verdict words of drat-trim.

use std::path::PathBuf;
use std::time::Duration;

use super::output::{say, warn};
use super::trim::{Trim, on_all_cores};
use super::values::seconds;
use crate::search::clausal::{self, DratFiles, Mode, Trimmed};
use crate::trusted::clausal::Stop;
use crate::trusted::error::Result;

#[derive(clap::Args)]
#[command(args_override_self = true)]
pub(super) struct DratTrim {
    /// The DIMACS formula
    formula: PathBuf,
    /// The DRAT proof [default: standard input]
    proof: Option<PathBuf>,
    /// Write the core
    #[arg(short = 'c', value_name = "FILE")]
    core: Option<PathBuf>,
    /// Write the trimmed proof
    #[arg(short = 'l', value_name = "FILE")]
    drat: Option<PathBuf>,
    /// Write the trimmed proof as LRAT
    #[arg(short = 'L', value_name = "FILE")]
    lrat: Option<PathBuf>,
    /// Write the proofs in binary
    #[arg(short = 'C')]
    binary: bool,
    /// Check every lemma; they need not refute the formula
    #[arg(short = 'f', overrides_with = "satisfiable")]
    forward: bool,
    /// Check a proof that the formula is satisfiable, which deletes only redundant clauses
    #[arg(short = 'S')]
    satisfiable: bool,
    /// Accept no RAT step
    #[arg(short = 'U', conflicts_with = "satisfiable")]
    rup_only: bool,
    /// Ignore the deletions
    #[arg(short = 'p')]
    plain: bool,
    /// Delete the proof's file once it is read
    #[arg(short = 'D')]
    delete: bool,
    /// Give up after this long; 0 is no limit
    #[arg(short = 't', value_name = "SECONDS", value_parser = time_limit)]
    timeout: Option<Duration>,
    /// Accepted, and of no effect, like -b, -i, -I, -m, -O, -R, -u and -w
    #[arg(short = 'v', short_aliases = ['b', 'i', 'I', 'm', 'O', 'R', 'u', 'w'], action = clap::ArgAction::Count)]
    _ignored: u8,
}

fn time_limit(text: &str) -> std::result::Result<Duration, String> {
    if text == "0" { Ok(Duration::MAX) } else { seconds(text) }
}

/// What a proof that holds shows.
enum Finding {
    Core(Box<Trimmed>),
    /// A refutation that was not trimmed, or under `-S` a model.
    Verified,
    /// Lemmas that refute nothing.
    Derivation,
}

impl DratTrim {
    pub(super) fn run(self) -> Result<u8> {
        let trim = Trim {
            proof: self.proof.clone().unwrap_or("-".into()),
            formula: self.formula.clone(),
            core: self.core.clone(),
            drat: self.drat.clone(),
            lrat: self.lrat.clone(),
            binary: self.binary,
            timeout: self.timeout,
            lemmas: None,
        };
        let finding = match trim.with_files(|files, stop| self.check(files, stop)) {
            Ok(finding) => finding,
            Err(error) if error.is_decisive() => {
                warn(error);
                say("s NOT VERIFIED");
                return Ok(1);
            }
            Err(error) => return Err(error),
        };
        if let Finding::Core(trimmed) = &finding {
            let summary = trim.write(trimmed)?;
            say(format!("c {} of {} clauses in core", summary.clauses.core, summary.clauses.total));
            say(format!("c {} of {} lemmas in core", summary.steps.core, summary.steps.total));
        } else if self.wants_files() {
            warn("note: no file is written, since nothing is refuted");
        }
        if let Finding::Derivation = finding {
            say("c VERIFIED derivation: all lemmas preserve satisfiability");
            say("s DERIVATION");
            return Ok(1);
        }
        say("s VERIFIED");
        Ok(0)
    }

    fn wants_files(&self) -> bool {
        self.core.is_some() || self.drat.is_some() || self.lrat.is_some()
    }

    fn check(&self, files: DratFiles, stop: Stop<'_>) -> std::result::Result<Finding, clausal::Error> {
        if self.delete
            && let Some(path) = self.proof.as_ref().filter(|path| path.as_os_str() != "-" && path.is_file())
            && let Err(error) = std::fs::remove_file(path)
        {
            warn(format!("note: cannot delete {}: {error}", path.display()));
        }
        let mode = Mode { rup_only: self.rup_only, ignores_deletions: self.plain, ..on_all_cores() };
        if self.satisfiable {
            files.satisfy(mode, stop)?;
            return Ok(Finding::Verified);
        } else if self.forward && !files.derive(mode, stop)? {
            return Ok(Finding::Derivation);
        } else if self.forward && !self.wants_files() {
            return Ok(Finding::Verified);
        }
        Ok(Finding::Core(Box::new(files.trim(mode, stop)?)))
    }
}
