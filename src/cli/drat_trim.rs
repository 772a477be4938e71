//! The command line and verdict words of drat-trim.

use std::path::PathBuf;
use std::time::Duration;

use super::output::{say, warn};
use super::trim::Trim;
use super::values::seconds;
use crate::trusted::error::Result;

#[derive(clap::Args)]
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
    /// Give up after this long
    #[arg(short = 't', value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Accepted, and of no effect, like -b, -i, -I, -m, -u and -w
    #[arg(short = 'v', short_aliases = ['b', 'i', 'I', 'm', 'u', 'w'], action = clap::ArgAction::Count)]
    _ignored: u8,
}

impl DratTrim {
    pub(super) fn run(self) -> Result<u8> {
        let DratTrim { formula, proof, core, drat, lrat, binary, timeout, .. } = self;
        let trim =
            Trim { proof: proof.unwrap_or("-".into()), formula, core, drat, lrat, binary, timeout, lemmas: None };
        match trim.write() {
            Ok(summary) => {
                say(format!("c {} of {} clauses in core", summary.clauses.core, summary.clauses.total));
                say(format!("c {} of {} lemmas in core", summary.steps.core, summary.steps.total));
                say("s VERIFIED");
                Ok(0)
            }
            Err(error) if error.is_decisive() => {
                warn(error);
                say("s NOT VERIFIED");
                Ok(1)
            }
            Err(error) => Err(error),
        }
    }
}
