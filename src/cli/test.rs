//! `kanon test`.

use std::path::PathBuf;

use super::arguments::{LimitArguments, OnlyWith, SignatureArguments};
use super::mutate::MutateArguments;
use super::output::{say, warn};
use crate::tools::display::printable;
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
    mutants: MutateArguments,
    #[command(flatten)]
    signature: SignatureArguments,
    #[command(flatten)]
    only_with: OnlyWith,
    #[command(flatten)]
    limits: LimitArguments,
}

impl Test {
    pub(super) fn run(self) -> Result<u8> {
        let enforce = if self.mutants.mutate { LimitArguments::enforce_on_search } else { LimitArguments::enforce };
        let options = enforce(self.limits, self.signature);
        let mut files = Vec::new();
        for path in &self.paths {
            let is_test = |file: &PathBuf| file == path || extension(&file.to_string_lossy()) == "test";
            files.extend(files_under(path)?.into_iter().filter(is_test));
        }
        let mut suite = Suite::new(&options);
        for file in &files {
            suite.run(file).map_err(|error| error.blame(ErrorKind::Input))?;
        }
        if suite.passed + suite.failures.len() == 0 {
            return Err(Error::input("there is no test in these files"));
        }
        suite.failures.iter().for_each(warn);
        let gaps = if self.coverage { suite.gaps(self.only_with.only_with)? } else { Vec::new() };
        gaps.iter().for_each(|gap| warn(printable(gap)));
        let failed = suite.failures.len() + gaps.len();
        (if self.mutants.json { warn } else { say })(format!("{} passed, {failed} failed", suite.passed));
        if self.mutants.mutate && !suite.failures.is_empty() {
            warn("no mutant is run while a test fails");
        } else if self.mutants.mutate && !self.mutants.run(&options, &files, self.only_with)? {
            return Ok(1);
        }
        Ok(u8::from(failed > 0))
    }
}
