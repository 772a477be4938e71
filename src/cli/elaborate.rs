//! `kanon elaborate`.

use std::path::PathBuf;

use super::arguments::{CheckArguments, input};
use super::check::print_grounds;
use super::output::{warn, write_file};
use super::watchdog;
use crate::tools::checker;
use crate::tools::display::printable;
use crate::tools::elaborate;
use crate::trusted::error::{Error, Result};
use crate::{Format, Options, Report, Verdict};

/// A path, and what to write there.
type OutputFile = (PathBuf, Vec<u8>);

#[derive(clap::Args)]
#[command(after_help = "The verdict goes to standard error. Nothing is written unless it is valid or incomplete.")]
pub(super) struct Elaborate {
    /// The proof, or - for standard input
    proof: PathBuf,
    /// The problem that it refutes
    problem: Option<PathBuf>,
    /// Where to write the proof
    #[arg(long, short, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// Where to write the formula that the DRAT proof of a MonoSAT certificate refutes
    #[arg(long, value_name = "FILE")]
    cnf: Option<PathBuf>,
    #[command(flatten)]
    arguments: CheckArguments,
}

impl Elaborate {
    pub(super) fn run(self) -> Result<u8> {
        let mut options = self.arguments.clone().options();
        options.oracle.fill_holes = true;
        watchdog::start(&options, print_grounds);
        let (report, files) = self.elaborate(&options).unwrap_or_else(|error| (Report::of_error(error), Vec::new()));
        watchdog::last_word();
        print_grounds(&report);
        if matches!(report.verdict, Verdict::Valid | Verdict::Incomplete) {
            files.iter().try_for_each(|(path, text)| write_file(path, |out| out.write_all(text)))?;
        }
        if report.verdict != Verdict::Undecided {
            warn(report.verdict);
        }
        Ok(report.verdict.exit_code())
    }

    /// The report, and the files to write.
    fn elaborate(&self, options: &Options) -> Result<(Report, Vec<OutputFile>)> {
        let (signature, job, note) = checker::begin(options, input(&self.proof), self.problem.as_deref().map(input))?;
        if let Some(note) = note {
            warn(format!("note: {}", printable(&note)));
        }
        match (job.format, &self.cnf) {
            (Format::Smmt, Some(path)) => {
                let (report, cnf, drat) = elaborate::certificate(signature, job);
                Ok((report, vec![(path.clone(), cnf), (self.output.clone(), drat)]))
            }
            (Format::Smmt, None) => Err(Error::input("a MonoSAT certificate becomes two files: name one with --cnf")),
            (_, Some(_)) => Err(Error::input("--cnf is for MonoSAT certificates")),
            _ => {
                let (report, text) = elaborate::proof(signature, job)?;
                Ok((report, vec![(self.output.clone(), text)]))
            }
        }
    }
}
