//! `kanon slice`.

use std::path::PathBuf;

use super::arguments::{SignatureArguments, input};
use super::output::{warn, write_file};
use crate::Options;
use crate::tools::display::printable;
use crate::tools::{checker, view};
use crate::trusted::error::Result;

#[derive(clap::Args)]
pub(super) struct Slice {
    /// The step's name; under --dot also its LINE:COLUMN
    step: String,
    /// A CPC or Alethe proof, under --dot any SMT proof; or - for standard input
    proof: PathBuf,
    /// Its problem. An Alethe slice is checked with the same one
    problem: Option<PathBuf>,
    /// Of several proofs in the file, take that of the N-th query
    #[arg(long, value_name = "N")]
    query: Option<usize>,
    /// Draw the steps that lead to the step, for Graphviz
    #[arg(long)]
    dot: bool,
    /// Draw only the steps that are at most this many premises away
    #[arg(long, value_name = "N", requires = "dot")]
    depth: Option<usize>,
    /// The file to write
    #[arg(long, short, value_name = "FILE", default_value = "-")]
    out: PathBuf,
    #[command(flatten)]
    signature: SignatureArguments,
}

impl Slice {
    pub(super) fn run(self) -> Result<u8> {
        let options = Options { query: self.query, ..self.signature.options() };
        let text = if self.dot {
            let options = Options { fragment: true, ..options };
            let view = view::check(&options, input(&self.proof), self.problem.as_deref().map(input))?.view();
            let graph = view::dot(&view, &self.step, self.depth)?;
            for error in view.report.error.iter().chain(&view.report.further_errors) {
                if error.step().is_none() && error.rule().is_none() {
                    warn(format!("note: {}", printable(error.message())));
                }
            }
            graph
        } else {
            let (signature, job, _) = checker::begin(&options, input(&self.proof), None)?;
            crate::tools::slice::slice(&mut signature.into_sandbox(), job, &self.step)?
        };
        write_file(&self.out, |out| out.write_all(text.as_bytes())).map(|()| 0)
    }
}
