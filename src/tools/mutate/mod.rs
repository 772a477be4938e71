//! Tests the tests: weakens each rule and program, and finds the mutants that no test rejects.
//!
//! | part | job |
//! | --- | --- |
//! | `mutants`, `places` | the changes to one declaration, and where they are in its text |
//! | `tested` | one format's signature, and the tests that reach each program |
//! | `write` | a wrong step as a test |
//!
//! A file that several formats load has one set of mutants, and a test in any of them kills one.

mod mutants;
mod places;
mod tested;
mod write;

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::path::{Path, PathBuf};

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use serde::Serialize;

use self::mutants::Mutant;
pub(crate) use self::mutants::Weakening;
use self::tested::Tested;
use super::added::{Added, is_bundled};
use super::pool;
use super::rule_tests::{Explanation, TestFile};
use crate::trusted::Sandbox;
use crate::trusted::error::{Error, Result};
use crate::trusted::kernel::{Case, RuleId, Term};
use crate::trusted::syntax::Location;
use crate::{Format, Options};

/// Room for the search, whose recursion is bounded.
const STACK: usize = 64 << 20;
/// The rules through which a mutant of a program is searched.
const MOST_CALLERS: usize = 2;
/// The wrong steps of one mutant among which the shortest is taken.
const MOST_STEPS: usize = 5;

pub(crate) struct Settings {
    /// Names of rules and programs, and paths. If there is none, everything is mutated.
    pub(crate) only: Vec<String>,
    pub(crate) only_with: bool,
    /// One mutant in so many is run.
    pub(crate) sample: u64,
    /// The search's attempts at one survivor.
    pub(crate) attempts: u64,
    pub(crate) seed: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Outcome {
    /// A test fails.
    Killed,
    /// No test fails, and the search found a wrong step that the mutant accepts.
    Refuted,
    /// Neither, and a file of tests says why.
    Explained,
    Survived,
}

/// What became of one mutant.
#[derive(Serialize)]
pub(crate) struct Finding {
    #[serde(flatten)]
    pub(crate) location: Location,
    /// The rule or the program.
    pub(crate) name: String,
    pub(crate) kind: Weakening,
    pub(crate) change: String,
    pub(crate) result: Outcome,
    #[serde(flatten)]
    pub(crate) test: Option<NewTest>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) reason: Option<String>,
}

/// A test that passes, and fails for the mutant.
#[derive(Clone, Serialize)]
pub(crate) struct NewTest {
    #[serde(rename = "test")]
    pub(crate) text: String,
    #[serde(rename = "test_file")]
    pub(crate) file: PathBuf,
}

/// A program or a form of a rule.
struct Subject {
    name: String,
    location: Location,
    /// The signatures in which a rule calls it, by position, and what it is in each.
    programs: Vec<(usize, Term)>,
}

/// A subject in one signature, with a copy of that signature to change.
struct Specimen<'a> {
    tested: &'a Tested,
    env: Sandbox,
    program: Term,
    cases: Vec<Case>,
    mutants: Vec<Mutant>,
    /// The tests that were written for earlier mutants.
    written: Vec<NewTest>,
}

pub(crate) struct Mutation<'a> {
    options: &'a Options,
    settings: Settings,
    signatures: Vec<Tested>,
    subjects: Vec<Subject>,
}

impl<'a> Mutation<'a> {
    /// Every test in the files must pass.
    pub(crate) fn new(options: &'a Options, paths: &[PathBuf], settings: Settings) -> Result<Mutation<'a>> {
        let mut by_format = BTreeMap::<usize, Vec<TestFile>>::new();
        for path in paths {
            let file = TestFile::read(path)?;
            by_format.entry(file.format as usize).or_default().push(file);
        }
        let signatures = by_format.into_values().map(|files| Tested::new(options, files[0].format, files));
        let signatures = signatures.collect::<Result<Vec<_>>>()?;
        let subjects = subjects(options, &signatures, &settings)?;
        Ok(Mutation { options, settings, signatures, subjects })
    }

    /// Hands over the findings in the order of the declarations. Gives the places of the explanations that fit no
    /// survivor, among those that this run can judge.
    pub(crate) fn run(&self, mut done: impl FnMut(Finding)) -> Result<Vec<Location>> {
        let mut early = BTreeMap::new();
        let mut due = 0;
        let mut used = FxHashSet::default();
        let work = |subject: &Subject| self.examine(subject);
        pool::run(&self.subjects, self.options.threads(), STACK, work, |position, findings| {
            early.insert(position, findings);
            while let Some(findings) = early.remove(&due) {
                for finding in findings {
                    if finding.result != Outcome::Killed {
                        used.insert((finding.name.clone(), finding.change.clone()));
                    }
                    done(finding);
                }
                due += 1;
            }
            Ok(())
        })?;
        let Settings { only, only_with, sample, .. } = &self.settings;
        if !only.is_empty() || *only_with || *sample > 1 {
            return Ok(Vec::new());
        }
        let idle = self.explanations().filter(|said| !used.contains(&(said.name.clone(), said.change.clone())));
        Ok(idle.filter(|said| !self.is_left_out(&said.name)).map(|said| said.location.clone()).collect())
    }

    /// Whether a rule or a program has this name, and was not mutated.
    fn is_left_out(&self, name: &str) -> bool {
        let declares = |tested: &Tested| {
            let env = tested.bench.signature();
            env.rules.declarations().iter().any(|declaration| env.kernel.name(declaration.program) == Some(name))
        };
        self.signatures.iter().any(declares) && self.subjects.iter().all(|subject| subject.name != name)
    }

    fn explanations(&self) -> impl Iterator<Item = &Explanation> {
        self.signatures.iter().flat_map(|tested| &tested.explanations)
    }

    fn examine(&self, subject: &Subject) -> Vec<Finding> {
        let mut specimens: Vec<Specimen<'_>> = subject
            .programs
            .iter()
            .map(|&(signature, program)| Specimen::new(&self.signatures[signature], program))
            .collect();
        // One text can mean different things in two signatures.
        let count = specimens[0].mutants.len();
        specimens.retain(|specimen| specimen.mutants.len() == count);
        let parts: Vec<_> = specimens[0].mutants.iter().map(|mutant| mutant.part).collect();
        let callers = callers(&specimens);
        let mut findings = Vec::new();
        for (number, location) in places::locate(&subject.location, &parts).into_iter().enumerate() {
            let Mutant { kind, change, .. } = &specimens[0].mutants[number];
            let (kind, change) = (*kind, change.split_whitespace().collect::<Vec<_>>().join(" "));
            let seed = FxBuildHasher.hash_one((self.settings.seed, &subject.name, &change));
            if fastrand::Rng::with_seed(seed).u64(..self.settings.sample) > 0 {
                continue;
            }
            let name = subject.name.clone();
            let mut finding =
                Finding { location, name, kind, change, result: Outcome::Killed, test: None, reason: None };
            if !specimens.iter_mut().any(|specimen| specimen.is_killed(number)) {
                let attempts = self.settings.attempts.div_ceil(callers.len().max(1) as u64);
                finding.test = callers
                    .iter()
                    .find_map(|&(position, rule)| specimens[position].refute(subject, number, rule, (attempts, seed)));
                let said = self.explanations().find(|said| said.name == finding.name && said.change == finding.change);
                finding.reason = said.map(|said| said.reason.clone());
                finding.result = match (&finding.test, said) {
                    (Some(_), _) => Outcome::Refuted,
                    (None, Some(_)) => Outcome::Explained,
                    (None, None) => Outcome::Survived,
                };
            }
            findings.push(finding);
        }
        findings.sort_by_key(|finding| (finding.location.line, finding.location.column));
        findings
    }
}

impl<'a> Specimen<'a> {
    fn new(tested: &'a Tested, program: Term) -> Specimen<'a> {
        let mut env = tested.fork();
        let cases = env.kernel.program(program).and_then(|program| program.cases.clone());
        let cases = cases.expect("a subject has cases").to_vec();
        let mutants = mutants::of(&mut env.kernel, &cases, tested.forms.get(&program).map(|(_, form)| &**form));
        Specimen { tested, env, program, cases, mutants, written: Vec::new() }
    }

    /// Puts a mutant in place, and runs the tests that reach it.
    fn is_killed(&mut self, mutant: usize) -> bool {
        self.env.redefine(self.program, self.mutants[mutant].cases(&self.cases));
        self.tested.kills(&self.env, self.program)
    }

    /// A test that kills the mutant that is in place.
    fn refute(&mut self, subject: &Subject, mutant: usize, rule: RuleId, budget: (u64, u64)) -> Option<NewTest> {
        let Specimen { tested, env, program, .. } = &*self;
        if let Some(earlier) = self.written.iter().find(|test| tested.tells_apart(env, &test.text)) {
            return Some(earlier.clone());
        } else if budget.0 == 0 {
            return None;
        }
        let gist = &self.mutants[mutant].gist;
        let is_form = tested.forms.contains_key(program);
        let about = if is_form { gist.clone() } else { format!("{}: {gist}", subject.name) };
        let mut texts = Vec::new();
        let mut steps = 0;
        tested.bench.refute(env, *program, rule, budget, |builder, step| {
            let ways = write::tests(builder, env, tested.format, step, &about);
            texts.extend(ways.into_iter().find(|test| tested.tells_apart(env, test)));
            steps += 1;
            (steps == MOST_STEPS).then_some(())
        });
        // A piece of proof is in the format's own notation.
        let has_own_notation = matches!(tested.format, Format::Alethe | Format::Resolute);
        let text =
            texts.into_iter().min_by_key(|text| (has_own_notation && !text.starts_with("(reject \""), text.len()))?;
        let declared = if is_form { &subject.location } else { &env.rules.info(rule).location };
        let test = NewTest { text, file: tested.home(rule, &declared.file).to_owned() };
        self.written.push(test.clone());
        Some(test)
    }
}

/// The rules to search for wrong steps, each with its specimen. The best are tested to call the subject, and call
/// little else.
fn callers(specimens: &[Specimen<'_>]) -> Vec<(usize, RuleId)> {
    let mut callers = Vec::new();
    for (position, Specimen { tested, program, .. }) in specimens.iter().enumerate() {
        for rule in tested.bench.signature().rules.all() {
            if let Some(calls) = tested.calls.get(&rule.id).filter(|calls| calls.contains(program)) {
                let rank = (!tested.is_called_in_accepted_step(rule.id, *program), calls.len());
                callers.push((rank, position, rule));
            }
        }
    }
    callers.sort_by_key(|&(rank, ..)| rank);
    let mut seen = FxHashSet::default();
    callers.retain(|(_, _, rule)| seen.insert(rule.location.to_string()));
    callers.into_iter().take(MOST_CALLERS).map(|(_, position, rule)| (position, rule.id)).collect()
}

/// The declarations to mutate, in the order in which they are loaded.
fn subjects(options: &Options, signatures: &[Tested], settings: &Settings) -> Result<Vec<Subject>> {
    let mut subjects: Vec<(Subject, bool)> = Vec::new();
    let mut positions = FxHashMap::<(String, String), usize>::default();
    let mut unmatched: Vec<&String> = settings.only.iter().collect();
    for (signature, tested) in signatures.iter().enumerate() {
        let env = tested.bench.signature();
        let added = if settings.only_with { Some(Added::to(env, options, tested.format)?) } else { None };
        let called: FxHashSet<Term> = tested.calls.values().flatten().copied().collect();
        let usual = usual_subjects(options, tested);
        let mut seen = FxHashSet::default();
        // A program that is declared twice has its cases in the later declaration.
        let mut declarations: Vec<_> = env.rules.declarations().iter().rev().collect();
        declarations.retain(|declaration| called.contains(&declaration.program) && seen.insert(declaration.program));
        for declaration in declarations.into_iter().rev() {
            let program = declaration.program;
            let name = env.kernel.name(program).unwrap_or_default().to_owned();
            let is_meant = |word: &String| {
                let rule = env.rules.all().iter().find(|rule| rule.name == *word);
                let is_called =
                    rule.and_then(|rule| tested.calls.get(&rule.id)).is_some_and(|all| all.contains(&program));
                *word == name || is_called || is_in(&declaration.location, word)
            };
            unmatched.retain(|word| !is_meant(word));
            let is_named =
                if settings.only.is_empty() { usual.contains(&program) } else { settings.only.iter().any(is_meant) };
            let position = *positions.entry((declaration.location.to_string(), name.clone())).or_insert_with(|| {
                subjects.push((Subject { name, location: declaration.location.clone(), programs: Vec::new() }, false));
                subjects.len() - 1
            });
            let (subject, is_chosen) = &mut subjects[position];
            subject.programs.push((signature, program));
            *is_chosen |= is_named && added.as_ref().is_none_or(|added| added.programs.contains(&program));
        }
    }
    if let Some(word) = unmatched.first() {
        return Err(Error::input(format!(
            "`{word}` is no rule, no program that a rule calls, and no file with either"
        )));
    }
    subjects.retain(|(_, is_chosen)| *is_chosen);
    if subjects.is_empty() {
        return Err(Error::input("there is no rule to mutate"));
    }
    Ok(subjects.into_iter().map(|(subject, _)| subject).collect())
}

/// The rules that have a test or a form that is not bundled, with the programs that they call.
fn usual_subjects(options: &Options, tested: &Tested) -> FxHashSet<Term> {
    let mut usual = FxHashSet::default();
    for declaration in tested.bench.signature().rules.declarations() {
        if let Some((rule, _)) = tested.forms.get(&declaration.program)
            && (tested.has_test(*rule) || !is_bundled(options, &declaration.location))
        {
            usual.extend(&tested.calls[rule]);
        }
    }
    usual
}

/// Whether the place is in this file or folder. A path may leave out the folders at its start.
fn is_in(place: &Location, path: &str) -> bool {
    let path = Path::new(path.trim_start_matches("kanon:"));
    let is_bundled = place.file.starts_with("kanon:");
    let file = Path::new(place.file.trim_start_matches("kanon:"));
    let whole = path.canonicalize().ok();
    let is_same =
        |own: &Path| own.ends_with(path) || !is_bundled && whole.is_some() && own.canonicalize().ok() == whole;
    // A bundled file is also named by the path of its source.
    let is_source = |own: &Path| is_bundled && path.ends_with(own);
    file.ancestors().any(|own| !own.as_os_str().is_empty() && (is_same(own) || is_source(own)))
}
