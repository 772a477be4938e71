//! `kanon lint`.

use std::path::PathBuf;

use super::arguments::{LimitArguments, SignatureArguments};
use super::output::say;
use crate::tools::checker;
use crate::tools::display::printable;
use crate::trusted::error::Result;
use crate::{Format, Options};

#[derive(clap::Args)]
pub(super) struct Lint {
    /// Files to lint, read as by --with. With none of either, the whole signature is linted
    files: Vec<PathBuf>,
    #[command(flatten)]
    signature: SignatureArguments,
    #[command(flatten)]
    limits: LimitArguments,
}

impl Lint {
    pub(super) fn run(self) -> Result<u8> {
        let mut options = self.limits.enforce(self.signature);
        options.with.extend(self.files);
        let format = options.format.unwrap_or(Format::Cpc);
        let bundled = options.signatures.is_empty() && !options.with.is_empty();
        let skipped =
            bundled.then(|| checker::whole_signature(&Options { with: Vec::new(), ..options.clone() }, format));
        let first = skipped.transpose()?.map_or(0, |env| env.rules.declarations().len());
        let mut signature = checker::whole_signature(&options, format)?;
        let findings = crate::tools::lint::lint(&mut signature, first)?;
        for finding in &findings {
            say(printable(&format!("{}: warning[{}]: {}", finding.location, finding.check, finding.message)));
        }
        say(format!("{} warning{}", findings.len(), if findings.len() == 1 { "" } else { "s" }));
        Ok(u8::from(!findings.is_empty()))
    }
}
