//! `kanon trim`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::arguments::input;
use super::output::{say, warn, write_file};
use super::values::seconds;
use crate::Report;
use crate::search::clausal::{self, Count, Priority, Summary, explainer};
use crate::trusted::clausal::Encoding;
use crate::trusted::error::Result;

#[derive(clap::Args)]
pub(super) struct Trim {
    /// A DRAT proof, text or binary, or - for standard input
    pub(super) proof: PathBuf,
    /// The DIMACS formula that it refutes
    pub(super) formula: PathBuf,
    /// Write the formula's clauses that are needed
    #[arg(long, value_name = "FILE")]
    pub(super) core: Option<PathBuf>,
    /// Write the trimmed proof
    #[arg(long, value_name = "FILE")]
    pub(super) drat: Option<PathBuf>,
    /// Write the trimmed proof with hints
    #[arg(long, value_name = "FILE")]
    pub(super) lrat: Option<PathBuf>,
    /// Write the proofs in binary
    #[arg(long)]
    pub(super) binary: bool,
    /// The formula's clauses that are theory lemmas, which are used last
    #[arg(long, value_name = "FILE")]
    pub(super) lemmas: Option<PathBuf>,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub(super) timeout: Option<Duration>,
}

impl Trim {
    pub(super) fn run(self) -> Result<u8> {
        let streamed = [&self.core, &self.drat, &self.lrat].iter().any(|path| path.as_deref() == Some("-".as_ref()));
        let tell = if streamed { warn::<String> } else { say };
        let summary = match self.write() {
            Ok(summary) => summary,
            Err(error) if error.is_decisive() => {
                warn(&error);
                tell(Report::of_error(error).verdict.to_string());
                return Ok(1);
            }
            Err(error) => return Err(error),
        };
        let counts = [(summary.clauses, "clauses"), (summary.lemmas, "theory lemmas"), (summary.steps, "steps")];
        for (Count { total, core }, what) in counts.into_iter().filter(|(count, _)| count.total > 0) {
            warn(format!("{core} of {total} {what} are in the core"));
        }
        tell("valid".into());
        Ok(0)
    }

    /// Checks the proof, and only if it is valid writes the files.
    pub(super) fn write(&self) -> Result<Summary> {
        let (start, lemmas) = (Instant::now(), self.lemmas.as_deref().map(|path| input(path).read_all()).transpose()?);
        let (proof, formula) = (input(&self.proof).read_all()?, input(&self.formula).read_all()?);
        let late = |_| self.timeout.is_some_and(|timeout| start.elapsed() > timeout);
        let names = [&self.formula, &self.proof, self.lemmas.as_ref().unwrap_or(&self.proof)]
            .map(|path| path.display().to_string());
        let explain = explainer([&names[0], &names[1], &names[2]], &formula, &proof)?;
        let trimmed =
            clausal::trim(&proof, &formula, lemmas.as_deref(), Priority::TheoryLast, &late).map_err(explain)?;
        let encoding = if self.binary { Encoding::Binary } else { Encoding::Text };
        self.core.iter().try_for_each(|path| write_file(path, |out| trimmed.write_core(out)))?;
        self.drat.iter().try_for_each(|path| write_file(path, |out| trimmed.write_drat(out, encoding)))?;
        self.lrat.iter().try_for_each(|path| write_file(path, |out| trimmed.write_lrat(out, encoding)))?;
        Ok(trimmed.summary())
    }
}
