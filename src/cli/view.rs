//! `kanon view`.

use std::path::{Path, PathBuf};

use super::arguments::{CheckArguments, input};
use super::check::print_grounds;
use super::output::{warn, write_file};
use super::watchdog;
use crate::Verdict;
use crate::tools::view;
use crate::trusted::error::{Error, Result};

#[derive(clap::Args)]
#[command(
    after_help = "The page is written whatever the verdict. That goes to standard error, and gives the exit code."
)]
pub(super) struct View {
    /// The proof, or - for standard input
    proof: PathBuf,
    /// The problem that it refutes
    problem: Option<PathBuf>,
    /// Where to write the page, or - for standard output
    #[arg(long, short, value_name = "FILE", visible_alias = "out")]
    output: PathBuf,
    #[command(flatten)]
    arguments: CheckArguments,
}

impl View {
    pub(super) fn run(self) -> Result<u8> {
        if self.proof == Path::new("-") && self.problem.as_ref() == Some(&self.proof) {
            return Err(Error::input("only one of the proof and the problem can be standard input"));
        }
        if let Ok(output) = self.output.canonicalize()
            && self.problem.iter().chain([&self.proof]).any(|path| path.canonicalize().is_ok_and(|it| it == output))
        {
            return Err(Error::input(format!("{} is an input: -o takes the page to write", self.output.display())));
        }
        let options = self.arguments.options();
        watchdog::start(&options, print_grounds);
        let checked = view::check(&options, input(&self.proof), self.problem.as_deref().map(input));
        watchdog::last_word();
        let mut view = checked?.view();
        write_file(&self.output, |out| view::write_proof_page(&view, out))?;

        let further = std::mem::take(&mut view.report.further_errors).len();
        print_grounds(&view.report);
        if further > 0 {
            warn(format!("note: further errors, which the page lists: {further}"));
        }
        if view.report.verdict != Verdict::Undecided {
            warn(view.report.verdict);
        }
        Ok(view.report.verdict.exit_code())
    }
}
