//! What is done on a save: the rule tests are run, and the file's rules are searched for counterexamples.

use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::check::read;
use super::commands::Command;
use super::findings::{Finding, MOST_FINDINGS};
use super::library::File;
use super::names::{Kind, Space};
use super::worker::Job;
use crate::Options;
use crate::tools::display::printable;
use crate::tools::rule_tests::{Scope, header};
use crate::tools::soundness::{Bench, Budget, Verdict};
use crate::trusted::Sandbox;
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Source, begin_file};
use crate::trusted::syntax::{Chunk, Sexp};

/// Makes the declarations of a file of tests, and shows `visit` each test that names no unknown rule.
/// Gives the mistakes that it finds on the way.
pub(super) fn walk_tests(
    job: &Job,
    signature: &Sandbox,
    mut visit: impl FnMut(&mut Scope<'_>, &Arc<Command>, Sexp<'_>),
) -> Vec<Finding> {
    let file = &job.file;
    let mut signature = signature.fork();
    job.supply(&mut signature);
    begin_file(&mut signature, (*file.source).clone());
    let names = signature.symbols.names.clone();
    let mut scope = Scope::new(&signature, signature.clone(), job.basis.setting.format);
    let mut findings = Vec::new();
    for (command, known) in file.commands.iter().zip(&job.scopes) {
        if job.is_off() || findings.len() > MOST_FINDINGS {
            break;
        }
        let chunks = read(file, command, &names).unwrap_or_else(|finding| {
            findings.push(finding);
            Vec::new()
        });
        let is_unknown =
            |rule: &&str| known.meanings(Space::Rules, rule).is_empty() && !command.text.contains("declare-rule");
        for item in chunks.iter().flat_map(Chunk::items) {
            let outcome = match (item.head(), command.root().item(1).and_then(|rule| rule.name()).filter(is_unknown)) {
                (b"accept" | b"reject", Some(rule)) => Err(signature.messages.unknown_rule(&signature.rules, rule)),
                (b"accept" | b"reject", None) => {
                    visit(&mut scope, command, item);
                    Ok(())
                }
                (b"test-version" | b"test-format", _) => {
                    header(item.source(), "").map(drop).map_err(|error| Error::malformed(item, error.message()))
                }
                (b"survives", _) => Ok(()),
                _ => scope.declare(item),
            };
            findings.extend(outcome.err().map(|error| Finding::of_error(file, command, &error)));
        }
    }
    findings
}

/// The failures of a file of tests, each at the test and at its rule, and the number of tests that pass and fail.
pub(super) fn run_tests(job: &Job) -> Result<(Vec<Finding>, [usize; 2])> {
    let mut findings = Vec::new();
    let mut counts = [0, 0];
    let rules = job.scopes.last().expect("a file has a scope");
    walk_tests(job, &job.whole_signature()?, |scope, command, test| {
        scope.explain_failures(test.head() == b"accept");
        let outcome = scope.run(test);
        counts[usize::from(outcome.is_err())] += 1;
        if let Err(error) = outcome
            && findings.len() < MOST_FINDINGS
        {
            let failure = Finding::of_error(&job.file, command, &error).coded("test");
            let forms = tested_rule(command).map_or(&[][..], |rule| rules.meanings(Space::Rules, rule));
            if let Some(form) = forms.iter().find(|form| is_beside(&form.source, &job.file.source)) {
                let message =
                    format!("the test at {} fails: {}", printable(&test.location().to_string()), failure.message);
                findings.push(Finding::at(form.source.clone(), &form.command, message).coded("test"));
            }
            findings.push(failure);
        }
    });
    Ok((findings, counts))
}

/// The rule that a test names, or that of its last step.
fn tested_rule(test: &Command) -> Option<&str> {
    test.root().item(1)?.name().or_else(|| test.root().items().last()?.value(":rule")?.name())
}

fn is_beside(rules: &Source, tests: &Source) -> bool {
    matches!((rules, tests), (Source::File(rules), Source::File(tests)) if rules.with_extension("test") == *tests)
}

/// For each digest of a rule that has been searched, the counterexample, if one was found.
#[derive(Default)]
pub(super) struct Searches(FxHashMap<(String, String), Option<String>>);

impl Searches {
    /// Searches the file's rules that have changed, from the steps of `tests`. `report` gets all the counterexamples so
    /// far whenever there is a new one. Gives them all, and the number of rules that were searched.
    pub(super) fn run(
        &mut self,
        job: &Job,
        tests: Option<&File>,
        attempts: u64,
        report: impl Fn(&[Finding]),
    ) -> Result<(Vec<Finding>, usize)> {
        if job.is_off() {
            return Ok((Vec::new(), 0));
        }
        // A signature that loads within the server's limits can be loaded again without a clock, as the search needs.
        job.whole_signature()?;
        let options = Options { timeout: None, ..job.complete(job.basis.setting.options.clone()) };
        let seeds = Vec::from_iter(tests.map(|tests| PathBuf::from(tests.source.to_string())));
        let bench = Bench::new(&options, &seeds).or_else(|_| Bench::new(&options, &[]))?.with_default_work();
        let mut own = Vec::new();
        for definition in job.file.definitions().filter(|definition| definition.kind == Kind::Rule) {
            // A rule after `exit`, or of a theory that is left out, is in no signature.
            if let Ok(rules) = bench.rules(&[definition.name().to_owned()])
                && own.iter().all(|&(rule, _)| rule != rules[0])
            {
                own.push((rules[0], definition));
            }
        }
        let digests = bench.digests(&own.iter().map(|&(rule, _)| rule).collect::<Vec<_>>());
        let mut findings = Vec::new();
        let mut searched = 0;
        for (rule, definition) in own.iter().take_while(|_| !job.is_off()) {
            let counterexample =
                self.0.entry((definition.name().to_owned(), digests[rule].clone())).or_insert_with(|| {
                    searched += 1;
                    match bench.test(*rule, Budget::Attempts(attempts), 0).verdict {
                        Verdict::Unsound { fragment, .. } => Some(fragment),
                        Verdict::Tested | Verdict::Untested(_) => None,
                    }
                });
            if let Some(fragment) = counterexample {
                let lines: String = fragment.lines().map(|line| format!("\n{}", printable(line))).collect();
                let message = format!("{} is unsound: it accepts this step{lines}", printable(definition.name()));
                findings.push(Finding::new(&job.file, &definition.command, message).coded("unsound"));
                report(&findings);
            }
        }
        Ok((findings, searched))
    }
}
