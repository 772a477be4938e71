//! `kanon trim`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::arguments::input;
use super::output::{say, warn, write_file};
use super::values::seconds;
use crate::Report;
use crate::search::clausal::{self, Count, DratFiles, Format, Mode, Summary, Trimmed, explainer};
use crate::tools::detect::refuse_foreign;
use crate::tools::display::printable;
use crate::trusted::clausal::{Encoding, Stop};
use crate::trusted::error::{Error, Result};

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
        let summary = match self.check_and_write() {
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
    fn check_and_write(&self) -> Result<Summary> {
        self.write(&self.with_files(|files, stop| files.trim(on_all_cores(), stop))?)
    }

    /// Reads the files, and runs a check on them within the time limit.
    pub(super) fn with_files<T>(
        &self,
        check: impl FnOnce(DratFiles, Stop<'_>) -> std::result::Result<T, clausal::Error>,
    ) -> Result<T> {
        let start = Instant::now();
        let lemmas = self.lemmas.as_deref().map(|path| input(path).read_all()).transpose()?;
        let mut proof = input(&self.proof).open()?;
        refuse_foreign(&mut proof, true)?;
        if clausal::format_of(&proof.extension(), proof.peek(1 << 16)?) == Some(Format::Lrat) {
            return Err(Error::input("this proof is LRAT, and only DRAT can be trimmed"));
        }
        let formula = input(&self.formula).read_all()?;
        let late = |_| self.timeout.is_some_and(|timeout| start.elapsed() > timeout);
        let names = [&self.formula, &self.proof, self.lemmas.as_ref().unwrap_or(&self.proof)]
            .map(|path| path.display().to_string());
        let explain = explainer([&names[0], &names[1], &names[2]], &formula, proof.peek(1 << 16)?)?;
        let mut warnings = Vec::new();
        let files = DratFiles::read(proof, &formula, lemmas.as_deref(), &mut warnings, &late);
        for warning in warnings {
            warn(printable(&format!("note: {}: {warning}", names[0])));
        }
        files.and_then(|files| check(files, &late)).map_err(explain)
    }

    /// Writes the files that are asked for.
    pub(super) fn write(&self, trimmed: &Trimmed) -> Result<Summary> {
        let encoding = if self.binary { Encoding::Binary } else { Encoding::Text };
        self.core.iter().try_for_each(|path| write_file(path, |out| trimmed.write_core(out)))?;
        self.drat.iter().try_for_each(|path| write_file(path, |out| trimmed.write_drat(out, encoding)))?;
        self.lrat.iter().try_for_each(|path| write_file(path, |out| trimmed.write_lrat(out, encoding)))?;
        Ok(trimmed.summary())
    }
}

/// The mode in which `kanon check` searches.
pub(super) fn on_all_cores() -> Mode {
    Mode { threads: Some(crate::Options::default().threads()), ..Mode::default() }
}
