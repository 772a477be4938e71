//! `kanon test`.

use std::path::PathBuf;

use super::arguments::SignatureArguments;
use super::output::{say, warn};
use crate::tools::folders::files_under;
use crate::tools::rule_tests::Suite;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::files::extension;

#[derive(clap::Args)]
pub(super) struct Test {
    /// Files of tests, or folders to search for .test files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Also fail if a rule lacks a test that it accepts or one that it rejects
    #[arg(long)]
    coverage: bool,
    #[command(flatten)]
    signature: SignatureArguments,
}

impl Test {
    pub(super) fn run(self) -> Result<u8> {
        let options = self.signature.options();
        let mut suite = Suite::new(&options);
        for path in &self.paths {
            for file in
                files_under(path)?.iter().filter(|&file| file == path || extension(&file.to_string_lossy()) == "test")
            {
                suite.run(file).map_err(|error| error.blame(ErrorKind::Input))?;
            }
        }
        if suite.passed + suite.failures.len() == 0 {
            return Err(Error::input("there is no test in these files"));
        }
        suite.failures.iter().for_each(warn);
        let gaps = if self.coverage { suite.gaps().inspect(|gap| warn(gap)).count() } else { 0 };
        say(format!("{} passed, {} failed", suite.passed, suite.failures.len() + gaps));
        Ok(u8::from(suite.failures.len() + gaps > 0))
    }
}
