//! Errors and lints as one types. The checker runs each command, goes on past one that fails, and after an edit starts
//! again from a copy of itself that it made before the first change.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::commands::Command;
use super::document::{Basis, shared_commands};
use super::findings::{Finding, MOST_FINDINGS, wording};
use super::library::{File, Language};
use super::names::{Kind, Scope, Space, definitions};
use super::save::walk_tests;
use super::worker::Job;
use crate::tools::checker;
use crate::tools::display::printable;
use crate::tools::explain::Explanations;
use crate::tools::lint::lint;
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Source, begin_file};
use crate::trusted::kernel::Limit;
use crate::trusted::syntax::{Chunk, Enclosure, Location, Names, Reader};
use crate::trusted::{Sandbox, Signature};

/// About so many copies of the checker are kept for a file.
const COPIES: usize = 16;
const FEWEST_COMMANDS_BETWEEN_COPIES: usize = 32;

/// How far each open file has been checked.
#[derive(Default)]
pub(super) struct Checks(FxHashMap<Arc<Source>, Progress>);

struct Progress {
    basis: Arc<Basis>,
    file: Arc<File>,
    /// Each with the position of the command that it is to run next, in order. The first is from before the file, and
    /// there is none if that cannot be loaded.
    copies: Vec<(usize, Sandbox)>,
    /// What is wrong before the file.
    fault: Option<Error>,
    /// For the commands that have been run.
    outcomes: Vec<Outcome>,
}

#[derive(Default)]
struct Outcome {
    has_failed: bool,
    findings: Vec<Finding>,
}

impl Checks {
    pub(super) fn forget(&mut self, source: &Source) {
        self.0.remove(source);
    }

    /// The findings, which are not all if the job is called off. What has been done by then is kept.
    pub(super) fn run(&mut self, job: &Job) -> Vec<Finding> {
        let is_current = |own: &Progress| Arc::ptr_eq(&own.basis, &job.basis);
        let known = self.0.remove(&job.file.source).filter(is_current);
        let progress = self.0.entry(job.file.source.clone()).or_insert(known.unwrap_or_else(|| Progress::new(job)));
        let mut findings = Vec::new();
        if let (Some(fault), Some(first)) = (&progress.fault, job.file.commands.first()) {
            let place = fault.location().map_or(String::new(), |place| printable(&format!("{place}: ")));
            let message = format!("the signature around this file has an error: {place}{}", wording(fault));
            findings.push(Finding::new(&job.file, first, message));
        }
        if progress.copies.is_empty() {
            let names = Names::default();
            findings.extend(job.file.commands.iter().filter_map(|command| read(&job.file, command, &names).err()));
        } else if job.file.language == Language::Tests {
            findings.extend(walk_tests(job, &progress.copies[0].1, |_, _, _| {}));
        } else {
            let unfinished = progress.advance(job);
            findings.extend(progress.findings().chain(unfinished));
        }
        findings.truncate(MOST_FINDINGS);
        findings
    }
}

impl Progress {
    fn new(job: &Job) -> Progress {
        let mut fault = None;
        let loaded = match job.file.language {
            Language::Tests => job.whole_signature(),
            _ => load_before(job, &mut fault),
        };
        let mut copies = Vec::new();
        match loaded {
            Ok(env) => copies.push((0, env)),
            Err(error) => fault = Some(error),
        }
        Progress { basis: job.basis.clone(), file: job.file.clone(), copies, fault, outcomes: Vec::new() }
    }

    /// Runs the commands that have changed, and those after them. Tells where it has stopped, if time ran out.
    fn advance(&mut self, job: &Job) -> Option<Finding> {
        let changed = shared_commands(&self.file, &job.file).min(self.outcomes.len());
        self.file = job.file.clone();
        self.copies.retain(|&(position, _)| position <= changed);
        let (first, mut env) = self.copies.last().expect("the first copy is always kept").clone();
        self.outcomes.truncate(first);
        job.supply(&mut env);
        let commands = &job.file.commands;
        let stride = FEWEST_COMMANDS_BETWEEN_COPIES.max(commands.len() / COPIES);
        let mut follows_failure = self.fault.is_some() || self.outcomes.iter().any(|outcome| outcome.has_failed);
        for (position, command) in commands.iter().enumerate().skip(first) {
            if job.is_off() || command.root().head() == "exit" {
                break;
            }
            if position > first {
                let ends_includes =
                    job.file.include_at(position - 1).is_some() && job.file.include_at(position).is_none();
                // The next edit is likely to be where the last one was.
                if position == changed || position % stride == 0 || ends_includes {
                    self.keep(position, &env);
                }
            }
            let scope = if follows_failure { Some(&job.scopes[position]) } else { None };
            let outcome = check_command(&mut env, &job.file, command, scope);
            if env.kernel.budget.is_late() {
                let message = format!("{}, so nothing is checked from here on", Limit::Time);
                return Some(Finding::new(&job.file, command, message));
            }
            follows_failure |= outcome.has_failed;
            self.outcomes.push(outcome);
        }
        None
    }

    fn keep(&mut self, position: usize, env: &Sandbox) {
        if self.copies.len() > 2 * COPIES {
            self.copies.remove(1 + position % COPIES);
        }
        self.copies.push((position, env.clone()));
    }

    /// A program that is only declared is linted by itself, so it seems to have no cases even if it gets them later.
    fn findings(&self) -> impl Iterator<Item = Finding> {
        let programs = self.file.definitions().filter(|own| own.kind == Kind::Program);
        let own: FxHashSet<String> = programs.map(|program| program.name().to_owned()).collect();
        let gets_cases = move |finding: &Finding| {
            definitions(&finding.source, &finding.command).iter().any(|program| {
                program.kind == Kind::Forward
                    && (own.contains(program.name()) || self.basis.programs.contains(program.name()))
            })
        };
        let all = self.outcomes.iter().flat_map(|outcome| &outcome.findings);
        all.filter(move |finding| finding.code.is_none() || !gets_cases(finding)).cloned()
    }
}

/// The signature as it is when the file's first command is read. Notes the first error that it can go on after.
fn load_before(job: &Job, fault: &mut Option<Error>) -> Result<Sandbox> {
    let route = &job.basis.route;
    let (options, format, is_addition) = job.basis.setting.first(route.roots);
    let mut env = Signature::draft(&job.complete(options), format, &Explanations, checker::default_trimming())?;
    if is_addition {
        env.begin_addition()?;
    }
    for (includer, end) in &route.includers {
        begin_file(&mut env, (*includer.source).clone());
        for command in &includer.commands[..*end] {
            let chunks = chunks(includer, command, &env.symbols.names);
            if let Err(error) = chunks.and_then(|chunks| run(&mut env, &chunks)) {
                fault.get_or_insert(error);
            }
        }
    }
    begin_file(&mut env, (*job.file.source).clone());
    Ok(env)
}

/// A command as the trusted reader has it, at its place in its file.
fn chunks(file: &File, command: &Command, names: &Names) -> Result<Vec<Chunk>> {
    let reader = Reader::new(command.text.as_bytes(), &file.source.to_string(), names, Enclosure::Kept);
    reader.sparing().starting_at(command.line, command.column).map(|chunk| Ok(chunk?)).collect()
}

/// The same, or the mistake in its syntax.
pub(super) fn read(file: &File, command: &Arc<Command>, names: &Names) -> std::result::Result<Vec<Chunk>, Finding> {
    chunks(file, command, names).map_err(|error| {
        let mut finding = Finding::of_error(file, command, &error);
        if file.commands.last().is_some_and(|last| !Arc::ptr_eq(last, command)) {
            finding.message = finding.message.replace("the file ends", "the next command starts");
        }
        finding
    })
}

fn run(env: &mut Sandbox, chunks: &[Chunk]) -> Result<()> {
    env.kernel.budget.start_afresh();
    let mut commands = chunks.iter().flat_map(Chunk::items);
    let outcome = commands.try_for_each(|command| env.command(command).map_err(|error| error.at(command)));
    env.kernel.commit();
    outcome
}

/// `scope` has the names before the command, if an earlier one has failed.
fn check_command(env: &mut Sandbox, file: &File, command: &Arc<Command>, scope: Option<&Scope>) -> Outcome {
    let first = env.rules.declarations().len();
    env.notes.warnings.clear();
    let outcome = read(file, command, &env.symbols.names).and_then(|chunks| match file.language {
        Language::Rare => check_rare(env, file, command),
        _ => run(env, &chunks).map_err(|error| Finding::of_error(file, command, &error)),
    });
    if let Err(finding) = outcome {
        let is_echo = scope.is_some_and(|scope| is_echo(env, &finding, scope));
        declare_stand_in(env, command);
        return Outcome { has_failed: true, findings: if is_echo { Vec::new() } else { vec![finding] } };
    }
    let mut findings = Vec::new();
    // An included file has its own findings, and a rule in RARE is declared in words that are not its author's.
    if command.root().head() != "include" && file.language == Language::Eunoia {
        findings.extend(env.notes.warnings.iter().map(|warning| of_warning(file, command, warning)));
        match lint(env, first) {
            Ok(lints) => findings.extend(lints.into_iter().map(|lint| {
                let mut finding = Finding::new(file, command, printable(&lint.message)).warning().coded(lint.check);
                finding.place(&lint.location);
                finding
            })),
            Err(error) => findings.push(Finding::of_error(file, command, &error).warning()),
        }
    }
    Outcome { has_failed: false, findings }
}

/// A rule in RARE is translated, so an error is placed by the text that it quotes.
fn check_rare(env: &mut Sandbox, file: &File, command: &Arc<Command>) -> std::result::Result<(), Finding> {
    env.kernel.budget.start_afresh();
    let outcome = env.declare_rare(command.root().source().as_bytes(), &file.source.to_string());
    env.kernel.commit();
    outcome.map_err(|error| {
        let mut finding = Finding::new(file, command, wording(&error));
        if let Some(part) = command.parts().skip(1).find(|part| Some(part.source()) == error.excerpt()) {
            finding.span = part.span();
        }
        // In a file that has other rules, the checker only leaves such a one out.
        if error.message().contains("expert theories") { finding.warning() } else { finding }
    })
}

/// A warning of the checker, which starts with its place.
fn of_warning(file: &File, command: &Arc<Command>, warning: &str) -> Finding {
    let name = file.source.to_string();
    let split = || {
        let (place, message) = warning.strip_prefix(&name)?.strip_prefix(':')?.split_once(": ")?;
        let (line, column) = place.split_once(':')?;
        Some((Location::new(&name, line.parse().ok()?, column.parse().ok()?), message))
    };
    let Some((place, message)) = split() else { return Finding::new(file, command, printable(warning)).warning() };
    let mut finding = Finding::new(file, command, printable(message)).warning();
    finding.place(&place);
    finding
}

/// Whether an error is at a name that is unknown only because the command that defines it has failed.
fn is_echo(env: &Sandbox, finding: &Finding, scope: &Scope) -> bool {
    let Some(name) = finding.command.part_from(finding.span.start).and_then(|part| part.name()) else { return false };
    let is_own = definitions(&finding.source, &finding.command).iter().any(|own| own.part().span() == finding.span);
    !is_own
        && !scope.meanings(Space::Terms, name).is_empty()
        && env.symbols.meaning(env.symbols.names.intern(name)).is_none()
}

/// Declares a broken program without its cases, if that much is right, so that its callers are still checked.
fn declare_stand_in(env: &mut Sandbox, command: &Command) {
    if command.root().head() == "program" {
        let words: Vec<&str> = command.root().items().take(6).map(|item| item.source()).collect();
        let text = format!("({})", words.join(" "));
        let reader = Reader::new(text.as_bytes(), "", &env.symbols.names, Enclosure::Kept).sparing();
        // If this fails too, the program stays unknown.
        let _ = run(env, &reader.map_while(|chunk| chunk.ok()).collect::<Vec<_>>());
    }
}
