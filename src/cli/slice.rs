//! `kanon slice`.

use std::path::PathBuf;

use super::arguments::{SignatureArguments, input};
use super::output::write_file;
use crate::Options;
use crate::tools::checker;
use crate::trusted::error::Result;

#[derive(clap::Args)]
pub(super) struct Slice {
    /// The step's name
    step: String,
    /// A CPC or Alethe proof, or - for standard input
    proof: PathBuf,
    /// Its problem. An Alethe slice is checked with the same one
    problem: Option<PathBuf>,
    /// Of several proofs in the file, take that of the N-th query
    #[arg(long, value_name = "N")]
    query: Option<usize>,
    /// Draw the steps that lead to the step, for Graphviz
    #[arg(long)]
    dot: bool,
    /// The file to write
    #[arg(long, short, value_name = "FILE", default_value = "-")]
    out: PathBuf,
    #[command(flatten)]
    signature: SignatureArguments,
}

impl Slice {
    pub(super) fn run(self) -> Result<u8> {
        let options = Options { query: self.query, ..self.signature.options() };
        let (signature, job, _) = checker::begin(&options, input(&self.proof), None)?;
        let text = crate::tools::slice::slice(&mut signature.into_sandbox(), job, &self.step, self.dot)?;
        write_file(&self.out, |out| out.write_all(text.as_bytes())).map(|()| 0)
    }
}
