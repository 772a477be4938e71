//! `kanon soundness`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::Duration;

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::arguments::{LimitArguments, OnlyWith, SignatureArguments};
use super::conflicts::Joint;
use super::output::{create_folder, say, warn, write_file};
use super::values::seconds;
use crate::Options;
use crate::tools::display::printable;
use crate::tools::soundness::{Bench, Budget, Conflict, Entry, NO_BINDERS, Proof, Record, Solver, Verdict};
use crate::tools::{locked, pool};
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
    /// Prove the rules with this SMT solver, which gets a file after its arguments; repeats
    #[arg(long, value_name = "COMMAND", value_parser = command)]
    solver: Vec<String>,
    /// The time of each solver for each way to state a rule
    #[arg(long, value_name = "N", value_parser = seconds, default_value = "10", requires = "solver")]
    solver_seconds: Duration,
    /// Take from this file what was proved of rules that have not changed, and add what is proved now
    #[arg(long, value_name = "FILE", requires = "solver")]
    record: Option<PathBuf>,
    /// Fail if a rule that is no hole is left untested
    #[arg(long)]
    deny_untested: bool,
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
    Bounded,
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
    #[serde(skip_serializing_if = "Vec::is_empty")]
    untested_forms: Vec<usize>,
    #[serde(flatten)]
    joint: Option<Joint>,
    /// What is proved; or why nothing is, if a condition was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    covers: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    unproved: Option<String>,
    #[serde(skip)]
    is_hole: bool,
}

/// The solvers, and what they have shown so far.
struct Proofs {
    solvers: Vec<Solver>,
    record: Mutex<Record>,
    /// Empty if there is no record to keep.
    digests: FxHashMap<RuleId, String>,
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
        let solvers = self.solver.iter().map(|command| Solver::new(command.clone(), self.solver_seconds)).collect();
        let earlier =
            self.record.as_deref().filter(|path| path.exists()).map(read_record).transpose()?.unwrap_or_default();
        let mut record = earlier.clone();
        record.retain(|name| bench.rules(&[name.to_owned()]).is_ok());
        let digests = bench.digests(if self.record.is_some() { &rules } else { &[] });
        let proofs = Proofs { solvers, record: Mutex::new(record), digests };
        let conflicts = bench.conflicts(&rules, self.budget(), self.seed, options.threads(), STACK)?;
        let mut counts = BTreeMap::new();
        let mut untested = Vec::new();
        let outcome = in_order(
            &rules,
            options.threads(),
            |&rule| self.test(&bench, &proofs, rule, conflicts.get(&rule)),
            |line| {
                *counts.entry(line.result).or_insert(0) += 1;
                self.report(&line);
                if line.result == Standing::Untested && !line.is_hole {
                    untested.push(printable(&line.rule));
                }
            },
        );
        let record = locked(&proofs.record);
        if let Some(path) = self.record.as_ref().filter(|_| *record != earlier) {
            write_file(path, |out| out.write_all(record.text().as_bytes()))?;
        }
        outcome?;
        if !untested.is_empty() {
            warn(format!("warning: NOTHING IS KNOWN of these rules, which are untested: {}", untested.join(", ")));
        }
        if !options.with.is_empty() && options.signatures.is_empty() && options.format.is_none() {
            warn("note: the rules were read as CPC's; --format picks another signature");
        }
        if !options.with.is_empty() && counts.contains_key(&Standing::Bounded) {
            warn("help: a rule with a recursive program $p is proved for every length by a contract, $contract.$p");
        }
        let summary: Vec<String> = counts.iter().map(|(result, count)| format!("{count} {}", word(*result))).collect();
        (if self.json { warn } else { say })(summary.join(", "));
        Ok((counts.contains_key(&Standing::Unsound) || self.deny_untested && !untested.is_empty()).into())
    }

    fn budget(&self) -> Budget {
        self.attempts.map_or(Budget::Time(self.seconds), Budget::Attempts)
    }

    fn test(&self, bench: &Bench, proofs: &Proofs, id: RuleId, conflict: Option<&Conflict>) -> Result<Line> {
        let finding = bench.test(id, self.budget(), self.seed).or_conflict(conflict);
        let mut line = Line {
            rule: bench.name(id).to_owned(),
            result: Standing::Tested,
            instances: finding.instances,
            reason: None,
            counterexample: None,
            untested_forms: finding.untested_forms,
            joint: conflict.and_then(|conflict| Joint::new(bench, id, conflict)),
            covers: None,
            unproved: None,
            is_hole: bench.is_hole(id),
        };
        if let Some(joint) = &line.joint {
            write(self.out.as_deref(), &line.rule, "derivation.cpc", &joint.derivation)?;
        }
        self.take_verdict(finding.verdict, &mut line)?;
        if line.result != Standing::Unsound && (self.emit_smt.is_some() || !self.solver.is_empty()) {
            self.prove(bench, proofs, id, &mut line)?;
        }
        // Only the search looks at binders then, and it seldom tries one.
        if line.covers.as_ref().is_some_and(|bounds| bounds.contains(NO_BINDERS)) {
            let further = bench.test(id, self.budget().times(8), self.seed);
            line.instances = further.instances;
            if let unsound @ Verdict::Unsound { .. } = further.verdict {
                line.covers = None;
                self.take_verdict(unsound, &mut line)?;
            }
        }
        if line.result == Standing::Unsound {
            locked(&proofs.record).retain(|rule| rule != line.rule);
        }
        Ok(line)
    }

    fn take_verdict(&self, verdict: Verdict, line: &mut Line) -> Result<()> {
        match verdict {
            Verdict::Tested => {}
            Verdict::Untested(reason) => (line.result, line.reason) = (Standing::Untested, Some(reason)),
            Verdict::Unsound { fragment, query } => {
                write(self.out.as_deref(), &line.rule, "cpc", &fragment)?;
                query.iter().try_for_each(|query| write(self.emit_smt.as_deref(), &line.rule, "wrong.smt2", query))?;
                (line.result, line.reason, line.counterexample) = (Standing::Unsound, None, Some(fragment));
            }
        }
        Ok(())
    }

    fn prove(&self, bench: &Bench, proofs: &Proofs, id: RuleId, line: &mut Line) -> Result<()> {
        let effort = (self.solver.len(), self.solver_seconds.as_secs_f64());
        let digest = proofs.digests.get(&id);
        let recorded = digest.and_then(|digest| locked(&proofs.record).get(&line.rule, digest).cloned());
        let proof = match recorded.filter(|entry| entry.settles(effort) && self.emit_smt.is_none()) {
            Some(entry) => entry.proof(),
            None => {
                let attempt = bench.prove(id, &proofs.solvers)?;
                attempt
                    .query
                    .iter()
                    .try_for_each(|query| write(self.emit_smt.as_deref(), &line.rule, "smt2", query))?;
                if let Some(unsound) = attempt.refutation {
                    return self.take_verdict(unsound, line);
                }
                if let Some(digest) = digest {
                    locked(&proofs.record).insert(Entry::new(&line.rule, digest.clone(), &attempt.proof, effort));
                }
                if self.solver.is_empty() && attempt.query.is_some() {
                    return Ok(());
                }
                attempt.proof
            }
        };
        match proof {
            Proof::Proved => {
                (line.result, line.reason, line.covers) = (Standing::Proved, None, Some("every step".into()))
            }
            Proof::Bounded(bound) => (line.result, line.reason, line.covers) = (Standing::Bounded, None, Some(bound)),
            Proof::Unproved(reason) => line.unproved = Some(reason),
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
        let detail = line.joint.as_ref().zip(line.counterexample.as_ref()).map_or(detail, |(j, c)| j.describe(c));
        let unproved = line.unproved.as_ref().map_or(String::new(), |why| format!(" ({})", printable(why)));
        let forms: String = line.untested_forms.iter().map(|form| format!(", none of form {form}")).collect();
        say(format!("{:8} {}{detail}{forms}{unproved}", word(line.result), printable(&line.rule)));
    }
}

pub(super) fn read_record(path: &Path) -> Result<Record> {
    let text = std::fs::read_to_string(path).map_err(|error| Error::unreadable(path.display(), &error))?;
    Record::read(&path.display().to_string(), &text)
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
