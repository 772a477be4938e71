//! `kanon soundness`.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::Serialize;

use super::arguments::{LimitArguments, OnlyWith, SignatureArguments};
use super::output::{create_folder, say, warn, write_file};
use super::values::seconds;
use crate::Options;
use crate::search::lemmas::process::{self, Ending};
use crate::tools::display::printable;
use crate::tools::pool;
use crate::tools::soundness::{Bench, Budget, Verdict};
use crate::trusted::error::{Error, Result};
use crate::trusted::kernel::RuleId;

/// Room for the generator and the evaluator, whose recursion is bounded.
const STACK: usize = 64 << 20;

#[derive(clap::Args)]
pub(super) struct Soundness {
    /// The rules to test [default: all]
    #[arg(value_name = "RULE")]
    rules: Vec<String>,
    /// Also mutate the steps of this proof, .test file, or folder of .test files; repeats
    #[arg(long, value_name = "PROOF")]
    from: Vec<PathBuf>,
    /// The time for each rule
    #[arg(long, value_name = "N", value_parser = seconds, default_value = "1")]
    seconds: Duration,
    /// Make this many attempts at each rule, whatever time they take, so that a run can be repeated exactly
    #[arg(long, value_name = "N", conflicts_with = "seconds")]
    attempts: Option<u64>,
    /// The seed of the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Print a line of JSON for each rule
    #[arg(long)]
    json: bool,
    /// Write each counterexample to DIR/RULE.cpc
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write each rule's verification condition to DIR/RULE.smt2, where it has one
    #[arg(long, value_name = "DIR")]
    emit_smt: Option<PathBuf>,
    /// Give the verification conditions to this SMT solver, as a file after its arguments
    #[arg(long, value_name = "COMMAND", value_parser = command)]
    solver: Option<String>,
    /// The time for one call of the solver
    #[arg(long, value_name = "N", value_parser = seconds, default_value = "10", requires = "solver")]
    solver_seconds: Duration,
    /// The most threads [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    jobs: Option<u16>,
    #[command(flatten)]
    signature: SignatureArguments,
    #[command(flatten)]
    only_with: OnlyWith,
    #[command(flatten)]
    limits: LimitArguments,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
enum Standing {
    Unsound,
    Proved,
    Tested,
    Untested,
}

/// What is reported of one rule.
#[derive(Serialize)]
struct Line {
    rule: String,
    result: Standing,
    instances: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<String>,
    /// What is proved; or why nothing is, if a condition was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    covers: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unproved: Option<String>,
}

impl Soundness {
    pub(super) fn run(self) -> Result<u8> {
        let options =
            Options { jobs: self.jobs.map(usize::from), ..self.limits.enforce_on_search(self.signature.clone()) };
        let bench = Bench::new(&options, &self.from)?;
        let rules = self.only_with.choose(&options, bench.signature(), bench.rules(&self.rules)?)?;
        for folder in [&self.out, &self.emit_smt].into_iter().flatten() {
            create_folder(folder)?;
        }
        let mut counts = BTreeMap::new();
        in_order(
            &rules,
            options.threads(),
            |&rule| self.test(&bench, rule),
            |line| {
                *counts.entry(line.result).or_insert(0) += 1;
                self.report(&line);
            },
        )?;
        let summary: Vec<String> = counts.iter().map(|(result, count)| format!("{count} {}", word(*result))).collect();
        (if self.json { warn } else { say })(summary.join(", "));
        Ok(counts.contains_key(&Standing::Unsound).into())
    }

    fn test(&self, bench: &Bench, id: RuleId) -> Result<Line> {
        let finding = bench.test(id, self.attempts.map_or(Budget::Time(self.seconds), Budget::Attempts), self.seed);
        let (rule, instances) = (bench.name(id).to_owned(), finding.instances);
        let (reason, counterexample, covers, unproved) = Default::default();
        let mut line = Line { rule, result: Standing::Tested, instances, reason, counterexample, covers, unproved };
        match finding.verdict {
            Verdict::Tested => {}
            Verdict::Untested(reason) => (line.result, line.reason) = (Standing::Untested, Some(reason)),
            Verdict::Unsound { fragment, query } => {
                write(self.out.as_deref(), &line.rule, "cpc", &fragment)?;
                query.iter().try_for_each(|query| write(self.emit_smt.as_deref(), &line.rule, "wrong.smt2", query))?;
                (line.result, line.counterexample) = (Standing::Unsound, Some(fragment));
            }
        }
        if self.emit_smt.is_some() || self.solver.is_some() {
            self.prove(bench, id, &mut line)?;
        }
        Ok(line)
    }

    fn prove(&self, bench: &Bench, id: RuleId, line: &mut Line) -> Result<()> {
        let condition = bench.condition(id);
        condition.iter().try_for_each(|found| write(self.emit_smt.as_deref(), &line.rule, "smt2", &found.query))?;
        match (condition, &self.solver) {
            _ if line.result == Standing::Unsound => {}
            (Err(reason), _) => line.unproved = Some(format!("no condition: {reason}")),
            (Ok(_), None) => {}
            (Ok(condition), Some(solver)) => match ask(solver, &condition.query, self.solver_seconds)? {
                Some(answer) if answer == "unsat" => {
                    (line.result, line.reason, line.covers) = (Standing::Proved, None, Some(condition.covers))
                }
                Some(answer) => line.unproved = Some(format!("the solver answered: {answer}")),
                None => line.unproved = Some("the solver ran out of time".into()),
            },
        }
        Ok(())
    }

    fn report(&self, line: &Line) {
        if self.json {
            return say(serde_json::to_string(line).unwrap_or_default());
        }
        let detail = match (line.reason.as_ref().or(line.covers.as_ref()), &line.counterexample) {
            (_, Some(fragment)) => fragment.lines().map(|text| format!("\n    {}", printable(text))).collect(),
            (Some(words), _) => format!(": {}", printable(words)),
            _ => format!(": {} instance{}", line.instances, if line.instances == 1 { "" } else { "s" }),
        };
        let unproved = line.unproved.as_ref().map_or(String::new(), |why| format!(" ({})", printable(why)));
        say(format!("{:8} {}{detail}{unproved}", word(line.result), printable(&line.rule)));
    }
}

/// The start of all that a solver prints for a query, if it ends in time.
fn ask(solver: &str, query: &str, patience: Duration) -> Result<Option<String>> {
    let run = || {
        let mut file = tempfile::Builder::new().suffix(".smt2").tempfile()?;
        file.write_all(query.as_bytes())?;
        process::run(solver, &[&file.path().to_string_lossy()], "", Instant::now().checked_add(patience))
    };
    let output = run().map_err(|error| Error::input(format!("cannot run `{solver}`: {error}")))?;
    let printed = if output.stdout.is_empty() { &output.stderr } else { &output.stdout };
    let answer = String::from_utf8_lossy(printed).split_whitespace().take(20).collect::<Vec<_>>().join(" ");
    Ok(match output.ending {
        Ending::Late => None,
        Ending::Exited(status) if status.success() && !output.stdout.is_empty() => Some(answer),
        _ => Some(format!("{answer}, and failed")),
    })
}

fn command(text: &str) -> std::result::Result<String, &'static str> {
    if text.trim().is_empty() { Err("expected a command") } else { Ok(text.to_owned()) }
}

fn word(standing: Standing) -> String {
    serde_json::to_string(&standing).unwrap_or_default().replace('"', "")
}

/// Writes a file for a rule, if there is a folder. A character that a file's name may not have is written as `%XX`.
fn write(folder: Option<&Path>, rule: &str, extension: &str, text: &str) -> Result<()> {
    let safe = |byte: u8| byte.is_ascii_alphanumeric() || b"-_+=.@$".contains(&byte);
    let escape = |byte: u8| if safe(byte) { char::from(byte).to_string() } else { format!("%{byte:02X}") };
    let name = format!("{}.{extension}", rule.bytes().map(escape).collect::<String>());
    folder.map_or(Ok(()), |folder| write_file(&folder.join(name), |out| out.write_all(text.as_bytes())))
}

/// Works on the rules on several threads, and hands over the results in their order, up to the first error.
fn in_order(
    rules: &[RuleId],
    threads: usize,
    work: impl Fn(&RuleId) -> Result<Line> + Sync,
    mut done: impl FnMut(Line),
) -> Result<()> {
    let (mut early, mut due) = (BTreeMap::new(), 0);
    pool::run(rules, threads, STACK, work, |position, line| {
        early.insert(position, line);
        while let Some(line) = early.remove(&due) {
            done(line?);
            due += 1;
        }
        Ok(())
    })
}
