//! `kanon test --mutate`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::arguments::OnlyWith;
use super::output::{say, warn, write_file};
use crate::Options;
use crate::tools::display::printable;
use crate::tools::mutate::{Finding, Mutation, Outcome, Settings, Weakening};
use crate::trusted::error::{Error, Result};

const HEADING: &str = "; Wrong steps that a weakened rule accepts, written by `kanon test --mutate`.";
const OUTCOMES: [Outcome; 4] = [Outcome::Killed, Outcome::Refuted, Outcome::Explained, Outcome::Survived];

#[derive(clap::Args)]
#[command(next_help_heading = "Mutants")]
pub(super) struct MutateArguments {
    /// Weaken each rule and program, and list the mutants that no test rejects
    #[arg(long)]
    pub(super) mutate: bool,
    /// Mutate only this rule and the programs that it calls, this program, or this file or folder; repeats
    #[arg(long, value_name = "NAME", requires = "mutate")]
    only: Vec<String>,
    /// Run one mutant in N, chosen by the seed
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u64).range(1..), requires = "mutate")]
    sample: u64,
    /// The attempts to find a wrong step that a survivor accepts; 0 turns the search off
    #[arg(long, value_name = "N", default_value_t = 1000, requires = "mutate")]
    attempts: u64,
    /// The seed of the random choices
    #[arg(long, value_name = "N", default_value_t = 0, requires = "mutate")]
    seed: u64,
    /// Add the tests that are found to the .test files
    #[arg(long, requires = "mutate")]
    write: bool,
    /// Print a line of JSON for each mutant
    #[arg(long, requires = "mutate")]
    pub(super) json: bool,
    /// The most threads [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..), requires = "mutate")]
    jobs: Option<u16>,
}

type Counts = BTreeMap<Weakening, [usize; OUTCOMES.len()]>;

impl MutateArguments {
    /// Tells whether the tests are good enough: no survivor is refuted, each that drops a requirement is explained,
    /// and no explanation is idle.
    pub(super) fn run(&self, options: &Options, files: &[PathBuf], OnlyWith { only_with }: OnlyWith) -> Result<bool> {
        let options = Options { jobs: self.jobs.map(usize::from), ..options.clone() };
        let MutateArguments { sample, attempts, seed, .. } = *self;
        let settings = Settings { only: self.only.clone(), only_with, sample, attempts, seed };
        let mut counts = Counts::new();
        let mut new_tests = BTreeMap::<PathBuf, Vec<String>>::new();
        let mut is_enough = true;
        let idle = Mutation::new(&options, files, settings)?.run(|finding| {
            self.report(&finding);
            counts.entry(finding.kind).or_default()[finding.result as usize] += 1;
            is_enough &= finding.result != Outcome::Refuted && !needs_explanation(&finding);
            if let Some(test) = finding.test {
                let tests = new_tests.entry(test.file).or_default();
                if !tests.contains(&test.text) {
                    tests.push(test.text);
                }
            }
        })?;
        for place in &idle {
            warn(printable(&format!("{place}: this explains no survivor")));
        }
        let print = if self.json { warn } else { say };
        print(summary(&counts));
        if self.write {
            new_tests.iter().try_for_each(|(file, tests)| append(file, tests))?;
            print(format!("added {} tests to {} files", new_tests.values().flatten().count(), new_tests.len()));
        }
        Ok(is_enough && idle.is_empty())
    }

    fn report(&self, finding: &Finding) {
        if self.json {
            return say(serde_json::to_string(finding).unwrap_or_default());
        }
        let Finding { location, name, change, result, .. } = finding;
        if matches!(result, Outcome::Killed | Outcome::Explained) {
            return;
        }
        let mut text = format!("{location}: {}[{}]: {name} {change}", word(result), word(&finding.kind));
        if let Some(test) = &finding.test {
            text += &format!("\n    ; add to {}:\n    {}", test.file.display(), test.text.replace('\n', "\n    "));
        } else if needs_explanation(finding) {
            let change = change.replace('"', "\"\"");
            text += &format!("\n    ; add a test, or say why none is needed: (survives {name} \"{change}\" \"...\")");
        }
        say(text.lines().map(printable).collect::<Vec<_>>().join("\n"));
    }
}

fn needs_explanation(finding: &Finding) -> bool {
    finding.result == Outcome::Survived && finding.kind == Weakening::Requirement
}

fn word(variant: &impl Serialize) -> String {
    serde_json::to_string(variant).unwrap_or_default().replace('"', "")
}

/// A table with a row for each kind of mutant, and one for all.
fn summary(counts: &Counts) -> String {
    let row = |name: &str, counts: &[usize; OUTCOMES.len()]| {
        let cells: String = counts.iter().map(|count| format!("{count:10}")).collect();
        format!("\n{name:12}{:8}{cells}", counts.iter().sum::<usize>())
    };
    let headings: String = OUTCOMES.iter().map(|outcome| format!("{:>10}", word(outcome))).collect();
    let rows: String = counts.iter().map(|(kind, counts)| row(&word(kind), counts)).collect();
    let total = std::array::from_fn(|column| counts.values().map(|counts| counts[column]).sum());
    format!("{:12}{:>8}{headings}{rows}{}", "", "mutants", row("total", &total))
}

fn append(file: &Path, tests: &[String]) -> Result<()> {
    let mut text = std::fs::read_to_string(file).map_err(|error| Error::unreadable(file.display(), &error))?;
    if !text.ends_with('\n') {
        text.push('\n');
    }
    if !text.contains(HEADING) {
        text += &format!("\n{HEADING}\n");
    }
    write_file(file, |out| writeln!(out, "{text}{}", tests.join("\n")))
}
