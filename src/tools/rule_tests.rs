//! Runs `.test` files: steps that a signature must accept or reject.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use clap::ValueEnum;

use super::added::Added;
use super::checker;
use super::commands::{attribute, source};
use super::explain::{NO_FORMULA, look_into_files};
use super::locked;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::messages::Site;
use crate::trusted::eunoia::{Source, count, list, parts};
use crate::trusted::eunoia::{begin_file, rule_at};
use crate::trusted::formats::{alethe, resolute};
use crate::trusted::kernel::{Kernel, RuleId, Step};
use crate::trusted::proof::StepObserver;
use crate::trusted::smtlib::Problem;
use crate::trusted::syntax::{Enclosure, Items, Location, Reader, Sexp, Shape};
use crate::trusted::{Format, Input, Options, Sandbox};

const VERSION: u32 = 1;

pub(super) const WRONGLY_ACCEPTED: &str = "this was to be rejected, and is accepted";

/// The tests so far.
pub(crate) struct Suite<'a> {
    options: &'a Options,
    signatures: Vec<(Format, Sandbox)>,
    pub(crate) passed: usize,
    pub(crate) failures: Vec<Error>,
    /// For each rule, by its place and name, whether it has a test that it accepts, and one that it rejects.
    coverage: BTreeMap<(String, String), [bool; 2]>,
}

impl<'a> Suite<'a> {
    pub(crate) fn new(options: &'a Options) -> Suite<'a> {
        Suite { options, signatures: Vec::new(), passed: 0, failures: Vec::new(), coverage: BTreeMap::new() }
    }

    /// A suite that runs the tests of one format in copies of this environment.
    pub(crate) fn in_signature(options: &'a Options, format: Format, env: Sandbox) -> Suite<'a> {
        Suite { signatures: vec![(format, env)], ..Suite::new(options) }
    }

    /// The rules of the signatures in use that lack a kind of test: their place, their name, and what is lacking.
    pub(crate) fn gaps(&self, only_with: bool) -> Result<Vec<String>> {
        let mut gaps = BTreeMap::new();
        for (format, env) in &self.signatures {
            let mut rules: Vec<RuleId> = env.rules.all().iter().map(|rule| rule.id).collect();
            if only_with {
                rules = Added::to(env, self.options, *format)?.rules;
            }
            for rule in rules {
                let key = place_and_name(env, rule);
                let lacking = match self.coverage.get(&key) {
                    Some([true, true]) => continue,
                    Some([true, false]) => "reject",
                    _ => "accept",
                };
                gaps.insert(key, lacking);
            }
        }
        Ok(gaps.into_iter().map(|((place, name), lacking)| format!("{place}: no `{lacking}` for {name}")).collect())
    }

    /// Runs one file. A fault outside its tests is an error, and so is a limit.
    pub(crate) fn run(&mut self, path: &Path) -> Result<()> {
        self.run_file(path).map_err(|mut error| {
            look_into_files(&mut error, self.options, None);
            error
        })
    }

    fn run_file(&mut self, path: &Path) -> Result<()> {
        let file = TestFile::read(path)?;
        let known = self.signatures.iter().position(|(format, _)| *format == file.format);
        let position = known.unwrap_or(self.signatures.len());
        if known.is_none() {
            self.signatures.push((file.format, checker::whole_signature(self.options, file.format)?));
        }
        let signature = &self.signatures[position].1;
        file.walk(signature, |scope, test| {
            scope.explain_failures(is_accept(test));
            match scope.run(test) {
                Ok(rules) => {
                    self.passed += 1;
                    // The file may declare rules of its own.
                    for rule in rules.into_iter().filter(|rule| rule.index() < signature.rules.all().len()) {
                        let tested = self.coverage.entry(place_and_name(signature, rule)).or_default();
                        tested[usize::from(!is_accept(test))] = true;
                    }
                }
                Err(error) if error.kind() == ErrorKind::Limit => return Err(error.at(test)),
                Err(error) => self.failures.push(error.at(test)),
            }
            Ok(ControlFlow::Continue(()))
        })?;
        Ok(())
    }
}

fn place_and_name(env: &Sandbox, rule: RuleId) -> (String, String) {
    let rule = env.rules.info(rule);
    (rule.location.to_string(), rule.name.clone())
}

pub(super) fn is_accept(test: Sexp<'_>) -> bool {
    test.head() == b"accept"
}

pub(super) struct TestFile {
    pub(super) path: PathBuf,
    pub(super) format: Format,
    text: Vec<u8>,
}

/// `(survives NAME "change" "reason")`: why no test rejects a mutant of a rule or a program.
pub(super) struct Explanation {
    pub(super) location: Location,
    pub(super) name: String,
    pub(super) change: String,
    pub(super) reason: String,
}

impl TestFile {
    pub(super) fn read(path: &Path) -> Result<TestFile> {
        let text = Input::file(path).read_all()?;
        Ok(TestFile { path: path.to_owned(), format: header(&text, &path.display().to_string())?, text })
    }

    pub(super) fn of_text(format: Format, text: &str) -> TestFile {
        TestFile { path: PathBuf::new(), format, text: text.into() }
    }

    /// Makes the file's declarations in a copy of the signature, and shows each test to `visit`, which may run it.
    /// Gives the explanations that it has passed.
    pub(super) fn walk(
        &self,
        signature: &Sandbox,
        mut visit: impl FnMut(&mut Scope<'_>, Sexp<'_>) -> Result<ControlFlow<()>>,
    ) -> Result<Vec<Explanation>> {
        let mut scope = Scope::new(signature, signature.fork(), self.format);
        begin_file(&mut scope.env, Source::File(self.path.clone()));
        let names = scope.env.symbols.names.clone();
        let mut explanations = Vec::new();
        for chunk in Reader::new(&self.text[..], &self.path.display().to_string(), &names, Enclosure::Kept) {
            for command in chunk?.items() {
                match command.head() {
                    b"test-version" | b"test-format" => {}
                    b"survives" => explanations.push(explanation(command)?),
                    b"accept" | b"reject" => {
                        if visit(&mut scope, command)?.is_break() {
                            return Ok(explanations);
                        }
                    }
                    _ => scope.declare(command).map_err(|error| error.at(command))?,
                }
            }
        }
        Ok(explanations)
    }
}

fn explanation(command: Sexp<'_>) -> Result<Explanation> {
    let [_, name, change, reason] = parts(command, "(survives NAME \"CHANGE\" \"REASON\")")?;
    let words = |at: Sexp<'_>| match at.string() {
        Some(text) if !text.trim().is_empty() => Ok(text.split_whitespace().collect::<Vec<_>>().join(" ")),
        _ => Err(Error::expected(at, "some words, in quotes")),
    };
    let name = name.text().into_owned();
    Ok(Explanation { location: command.location(), name, change: words(change)?, reason: words(reason)? })
}

/// The place of the last step that was taken, and its rule. An Alethe step that names a rewrite has two.
#[derive(Default)]
struct LastRule(Mutex<(usize, Vec<RuleId>)>);

impl StepObserver for LastRule {
    fn before(&self, _: &mut Kernel, site: Site<'_>, rule: RuleId, _: &Step<'_>) {
        let (place, rules) = &mut *locked(&self.0);
        if std::mem::replace(place, site.command.place().0) != *place {
            rules.clear();
        }
        rules.push(rule);
    }
}

/// A signature, and the declarations that a test sees beside it.
pub(super) struct Scope<'a> {
    signature: &'a Sandbox,
    env: Sandbox,
    format: Format,
    /// Reads the declarations, in a format where they are SMT-LIB's.
    problem: Option<Problem>,
    last_rule: Arc<LastRule>,
    explains: bool,
}

impl<'a> Scope<'a> {
    pub(super) fn new(signature: &'a Sandbox, mut env: Sandbox, format: Format) -> Scope<'a> {
        let last_rule = Arc::new(LastRule::default());
        env.observe_steps(last_rule.clone());
        let problem = match format {
            Format::Alethe => Some(Problem::new(&env, alethe::STYLE)),
            Format::Resolute => Some(Problem::new(&env, resolute::STYLE)),
            _ => None,
        };
        Scope { signature, env, format, problem, last_rule, explains: false }
    }

    pub(super) fn explain_failures(&mut self, explains: bool) {
        self.explains = explains;
        self.env.explain_failures(explains);
    }

    pub(super) fn declare(&mut self, command: Sexp<'_>) -> Result<()> {
        match &mut self.problem {
            Some(problem) => problem.command(&mut self.env, command),
            None => self.env.command(command),
        }
    }

    /// An item of `:declare`: a command, or `(NAME SORT)` for a constant.
    fn declare_item(&mut self, item: Sexp<'_>) -> Result<()> {
        let Some([name, sort]) = item.exactly() else { return self.declare(item) };
        let text = format!("(declare-const {} {})", source(name), source(sort));
        for chunk in Reader::new(text.as_bytes(), ":declare", &self.env.symbols.names.clone(), Enclosure::Kept) {
            for command in chunk?.items() {
                self.declare(command).map_err(|error| Error::malformed(item, error.message()))?;
            }
        }
        Ok(())
    }

    /// Runs a test. If it passes, these are the rules that it is a test of.
    pub(super) fn run(&mut self, test: Sexp<'_>) -> Result<Vec<RuleId>> {
        let mut items = list(test)?;
        let subject = items.nth(1).ok_or_else(|| Error::expected(test, "a rule or a description"))?;
        if !items.eat(b":declare") {
            return self.judge(test, subject, items);
        }
        let declarations = list(items.next().unwrap_or(subject))?;
        let mut env = self.signature.clone();
        // The test has been read with the file's table of names.
        env.symbols.names = self.env.symbols.names.clone();
        let mut own = Scope::new(self.signature, env, self.format);
        own.explain_failures(self.explains);
        if subject.shape() != Shape::String {
            own.problem = None;
        }
        for item in declarations {
            own.declare_item(item).map_err(|error| error.at(item))?;
        }
        own.judge(test, subject, items)
    }

    fn judge(&mut self, test: Sexp<'_>, subject: Sexp<'_>, items: Items<'_>) -> Result<Vec<RuleId>> {
        let accept = is_accept(test);
        let mut copy = None;
        let (env, outcome, last) = if subject.shape() == Shape::String {
            let last = items.clone().last().ok_or_else(|| Error::expected(test, "a piece of proof"))?;
            let env = copy.insert(self.env.clone());
            let mut problem = self.problem.clone();
            problem.iter_mut().for_each(|problem| problem.reader.internal_symbols = true);
            let outcome = env.run_piece(self.format, problem, items);
            (env, outcome, last)
        } else {
            let outcome = inputs(&mut self.env, test, subject, items);
            (&mut self.env, outcome, test)
        };
        let named = if subject.shape() == Shape::String { attribute(last, b":rule") } else { Some(subject) };
        let mut rules = Vec::from_iter(named.map(|name| rule_at(env, name)).transpose()?.flatten());
        let (place, taken) = std::mem::take(&mut *locked(&self.last_rule.0));
        if rules.is_empty() || self.format == Format::Resolute || place == last.place().0 {
            rules.extend(taken);
        }
        match outcome {
            Ok(()) if !accept => Err(Error::rejected(test, WRONGLY_ACCEPTED)),
            Err(error) if error.kind() == ErrorKind::Limit => Err(error),
            Err(error) if accept => Err(error.note("test", "this was to be accepted")),
            Err(error) if !is_rejection(&error, last) => {
                Err(error.note("test", "this is a fault in the test, not a rejection"))
            }
            _ => Ok(rules),
        }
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
pub(super) fn header(text: &[u8], name: &str) -> Result<Format> {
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
