//! `kanon lsp`.

use std::path::PathBuf;

use super::arguments::SignatureArguments;
use super::soundness::read_record;
use crate::Options;
use crate::tools::lsp::{Configuration, serve};
use crate::trusted::error::Result;

#[derive(clap::Args)]
#[command(after_help = "Without --signature or --with, each file's signature is told from the files around it.")]
pub(super) struct Lsp {
    /// On a save, make this many attempts at a counterexample to each rule that has changed; 0 turns the search off
    #[arg(long, value_name = "N", default_value_t = 1000)]
    attempts: u64,
    /// Take the rules' status from this record of `kanon soundness` [default: that of the bundled signature]
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Give up past this much work in one command; a program call is 16
    #[arg(long, value_name = "UNITS", default_value_t = 20_000_000)]
    max_work: u64,
    /// Some clients pass this. There is no other transport
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    signature: SignatureArguments,
}

impl Lsp {
    pub(super) fn run(self) -> Result<u8> {
        let options = Options { max_work: Some(self.max_work), ..self.signature.options() };
        let record = self.record.as_deref().map(read_record).transpose()?;
        serve(Configuration { options, attempts: self.attempts, record })
    }
}
