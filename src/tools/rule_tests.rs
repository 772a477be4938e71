//! Runs `.test` files: steps that a signature must accept or reject.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::{Arc, Mutex};

use clap::ValueEnum;

use super::checker;
use super::commands::attribute;
use super::explain::NO_FORMULA;
use super::locked;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::messages::Site;
use crate::trusted::eunoia::{Source, count, parts};
use crate::trusted::eunoia::{begin_file, rule_at};
use crate::trusted::formats::{alethe, resolute};
use crate::trusted::kernel::{Kernel, RuleId, Step};
use crate::trusted::proof::StepObserver;
use crate::trusted::smtlib::Problem;
use crate::trusted::syntax::{Enclosure, Items, Reader, Sexp, Shape};
use crate::trusted::{Format, Input, Options, Sandbox};

const VERSION: u32 = 1;

/// The tests so far.
pub(crate) struct Suite<'a> {
    options: &'a Options,
    signatures: Vec<(Format, Sandbox)>,
    pub(crate) passed: usize,
    pub(crate) failures: Vec<Error>,
    /// For each rule, by its place and name, whether it has a test that it accepts, and one that it rejects.
    coverage: BTreeMap<(String, String), [bool; 2]>,
    last_rule: Arc<LastRule>,
}

/// The rule of the last step that was taken.
#[derive(Default)]
struct LastRule(Mutex<Option<RuleId>>);

impl StepObserver for LastRule {
    fn before(&self, _: &mut Kernel, _: Site<'_>, rule: RuleId, _: &Step<'_>) {
        *locked(&self.0) = Some(rule);
    }
}

impl<'a> Suite<'a> {
    pub(crate) fn new(options: &'a Options) -> Suite<'a> {
        Suite {
            options,
            signatures: Vec::new(),
            passed: 0,
            failures: Vec::new(),
            coverage: BTreeMap::new(),
            last_rule: Arc::default(),
        }
    }

    /// A suite that runs the tests of one format in copies of this environment.
    pub(crate) fn in_signature(options: &'a Options, format: Format, env: Sandbox) -> Suite<'a> {
        Suite { signatures: vec![(format, env)], ..Suite::new(options) }
    }

    /// The rules of the signatures in use that lack a kind of test: their place, their name, and what is lacking.
    pub(crate) fn gaps(&self) -> impl Iterator<Item = String> {
        let lacking = |tested: &[bool; 2]| ["accept", "reject"].into_iter().zip(*tested).find(|(_, tested)| !tested);
        self.coverage
            .iter()
            .filter_map(move |((place, name), tested)| Some(format!("{place}: no `{}` for {name}", lacking(tested)?.0)))
    }

    fn signature(&mut self, format: Format) -> Result<Sandbox> {
        if let Some((_, env)) = self.signatures.iter().find(|(loaded, _)| *loaded == format) {
            return Ok(env.fork());
        }
        let env = checker::whole_signature(self.options, format)?;
        for rule in env.rules.all() {
            self.coverage.entry((rule.location.to_string(), rule.name.clone())).or_default();
        }
        self.signatures.push((format, env));
        self.signature(format)
    }

    /// Runs one file. A fault outside its tests is an error.
    pub(crate) fn run(&mut self, path: &Path) -> Result<()> {
        let (text, name) = (Input::file(path).read_all()?, path.display().to_string());
        let format = header(&text, &name)?;
        let mut env = self.signature(format)?;
        env.observe_steps(self.last_rule.clone());
        begin_file(&mut env, Source::File(path.to_owned()));
        let mut problem = match format {
            Format::Alethe => Some(Problem::new(&env, alethe::STYLE)),
            Format::Resolute => Some(Problem::new(&env, resolute::STYLE)),
            _ => None,
        };
        for chunk in Reader::new(&text[..], &name, &env.symbols.names.clone(), Enclosure::Kept) {
            for command in chunk?.items() {
                match (command.head(), &mut problem) {
                    (b"test-version" | b"test-format", _) => {}
                    (b"accept" | b"reject", problem) => match self.test(&mut env, format, problem.as_ref(), command) {
                        Ok(()) => self.passed += 1,
                        Err(error) => self.failures.push(error.at(command)),
                    },
                    (_, Some(problem)) => problem.command(&mut env, command).map_err(|error| error.at(command))?,
                    (_, None) => env.command(command).map_err(|error| error.at(command))?,
                }
            }
        }
        Ok(())
    }

    fn test(&mut self, shared: &mut Sandbox, format: Format, problem: Option<&Problem>, test: Sexp<'_>) -> Result<()> {
        let (mut items, accept) = (test.list().unwrap_or(test.alone()), test.head() == b"accept");
        let subject = items.nth(1).ok_or_else(|| Error::expected(test, "a rule or a description"))?;
        let mut copy = None;
        let (env, outcome, last) = if subject.shape() == Shape::String {
            let last = items.clone().last().ok_or_else(|| Error::expected(test, "a piece of proof"))?;
            let env = copy.insert(shared.clone());
            let mut problem = problem.cloned();
            problem.iter_mut().for_each(|problem| problem.reader.internal_symbols = true);
            let outcome = env.run_piece(format, problem, items);
            (env, outcome, last)
        } else {
            let outcome = inputs(shared, test, subject, items);
            (shared, outcome, test)
        };
        let named = if subject.shape() == Shape::String { attribute(last, b":rule") } else { Some(subject) };
        let rules = [named.map(|name| rule_at(env, name)).transpose()?.flatten(), locked(&self.last_rule.0).take()];
        match outcome {
            Ok(()) if !accept => return Err(Error::rejected(test, "this was to be rejected, and is accepted")),
            Err(error) if accept => return Err(error.note("test", "this was to be accepted")),
            Err(error) if !is_rejection(&error, last) => {
                return Err(error.note("test", "this is a fault in the test, not a rejection"));
            }
            _ => {}
        }
        let tested = rules.into_iter().flatten().take(if format == Format::Resolute { 2 } else { 1 });
        for rule in tested.map(|rule| env.rules.info(rule)) {
            self.coverage.entry((rule.location.to_string(), rule.name.clone())).or_default()[usize::from(!accept)] =
                true;
        }
        Ok(())
    }
}

fn is_rejection(error: &Error, last: Sexp<'_>) -> bool {
    // The logic keeps such an input from the rule, wherever in the test it stands.
    if error.message().starts_with(NO_FORMULA) {
        return true;
    }
    let start = last.location();
    let inside = error.location().is_none_or(|at| (at.line, at.column) >= (start.line, start.column));
    inside && matches!(error.kind(), ErrorKind::Rejected | ErrorKind::Type)
}

/// The format that the file's first commands give.
fn header(text: &[u8], name: &str) -> Result<Format> {
    let mut format = Format::Cpc;
    let first = Reader::new(text, name, &Default::default(), Enclosure::Kept).next().transpose()?;
    for command in
        first.iter().flat_map(|chunk| chunk.items()).take_while(|command| command.head().starts_with(b"test-"))
    {
        let [word, value] = parts(command, "a word and a value")?;
        match word.source() {
            b"test-version" if count(value)? <= VERSION => {}
            b"test-format" => {
                format = Format::from_str(&value.text(), false).map_err(|_| Error::expected(value, "a format"))?
            }
            _ => return Err(Error::malformed(command, "this file is for a later version of Kanon")),
        }
    }
    Ok(format)
}

/// A test that gives a rule its inputs directly.
fn inputs(env: &mut Sandbox, test: Sexp<'_>, rule: Sexp<'_>, mut items: Items<'_>) -> Result<()> {
    let id = rule_at(env, rule)?.ok_or_else(|| env.messages.unknown_rule(&env.rules, &rule.text()))?;
    let mut given = [None; 4];
    while let Some(keyword) = items.next() {
        let position = [":assumption", ":premises", ":args", ":conclusion"]
            .iter()
            .position(|word| word.as_bytes() == keyword.source());
        let (position, value) =
            position.zip(items.next()).ok_or_else(|| Error::expected(keyword, "an input and its value"))?;
        given[position] = Some(value);
    }
    env.try_step(test, id, given)
}
