//! Writes a proof back with steps in place of its holes, and without the lemmas that it does not need.

mod alethe;
mod cpc;
mod edits;
mod import;

use std::cell::RefCell;
use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashSet;

use super::checker::{check_job, check_job_with};
use super::commands::{item, premises, source};
use super::report::Report;
use crate::search::lemmas::calculi::{self, Session};
use crate::search::lemmas::words::Words;
use crate::search::lemmas::{Provers, patience, provers};
use crate::search::smmt::{Replay, WithoutTheories};
use crate::search::z3::Rules;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::Env;
use crate::trusted::formats::Job;
use crate::trusted::holes::{Attempt, Entry, Goal, Line, Unproved};
use crate::trusted::input::Opened;
use crate::trusted::kernel::Term;
use crate::trusted::syntax::{Enclosure, Reader, Sexp};
use crate::trusted::{Format, Input, Options, Sandbox, Signature, Verdict};
use edits::{Edit, Edits, Recorder};

/// A derivation with a name for each line.
struct Steps {
    lines: Vec<(Term, Entry)>,
    names: Vec<String>,
}

impl Steps {
    /// The first lines have the premises' names, and the last has that of the step that they replace.
    fn new(lines: Vec<(Term, Entry)>, premises: &[Sexp<'_>], fresh: &str, last: Sexp<'_>) -> Steps {
        let source = |at: &Sexp<'_>| source(*at).into_owned();
        let between = (premises.len()..lines.len() - 1).map(|position| format!("{fresh}{position}"));
        Steps { names: premises.iter().map(source).chain(between).chain([source(&last)]).collect(), lines }
    }

    /// ` :premises (...)`, or nothing.
    fn premises(&self, lines: &[Line]) -> String {
        attribute("premises", lines.iter().map(|line| self.names[line.0].clone()).collect())
    }
}

fn attribute(keyword: &str, values: Vec<String>) -> String {
    if values.is_empty() { String::new() } else { format!(" :{keyword} ({})", values.join(" ")) }
}

/// A format's way of writing commands.
trait Scribe {
    /// Writes a command of the proof that stays.
    fn keep(&mut self, env: &mut Env, command: Sexp<'_>);
    /// Writes what must stay of a step that goes. No name starts with `fresh` yet.
    fn salvage(&mut self, _command: Sexp<'_>, _fresh: &str) {}
    fn write(&mut self, env: &mut Env, steps: &Steps, fresh: &str) -> Attempt<()>;
    fn finish(self: Box<Self>) -> Vec<u8>;
}

/// Checks a MonoSAT certificate, and gives a formula without theories and a DRAT refutation of it.
pub(crate) fn certificate(signature: Signature, job: Job<'_>) -> (Report, Vec<u8>, Vec<u8>) {
    let provers = Provers::new(&job);
    let output = RefCell::default();
    let replay = Replay { every_lemma: job.options.no_trim, phases: &provers.phases, output: Some(&output) };
    let (report, _) = check_job_with(signature, job, &provers, &replay, &provers.phases);
    let WithoutTheories { cnf, drat } = output.take();
    (report, cnf, drat)
}

/// Checks a proof, and gives its elaboration. If the proof holds, the report is that of the elaboration, which is
/// checked with the oracle off.
pub(crate) fn proof(signature: Signature, job: Job<'_>) -> Result<(Report, Vec<u8>)> {
    if job.format == Format::Z3 {
        return super::z3::check(signature, job, Rules::Portable).map(|checked| (checked.report, checked.text));
    }
    let provers = Provers::new(&job);
    let Job { options, format, proof, problem, deadline } = job;
    if !matches!(format, Format::Cpc | Format::Eunoia | Format::Alethe) {
        return Err(Error::input(
            "only a proof in CPC, in Alethe or of Z3, or a MonoSAT certificate, can be elaborated",
        ));
    }
    let mut proof = Held::new(proof)?;
    let problem = problem.map(Held::new).transpose()?;
    let job = |options, proof: &Held| -> Result<Job<'_>> {
        Ok(Job {
            options,
            format,
            proof: proof.open()?,
            problem: problem.as_ref().map(Held::open).transpose()?,
            deadline,
        })
    };

    let edits = Arc::new(Edits::of_file(&proof.name));
    let mut observed = signature.fork();
    observed.observe_steps(edits.clone());
    let recorder = Recorder { prover: &provers, edits: &edits };
    let (first, mut sandbox) = check_job(observed, job(options, &proof)?, &recorder, provers.phases.clone());
    if first.error.is_some() {
        return Ok((first, Vec::new()));
    }
    let mut scribe: Box<dyn Scribe> = match format {
        Format::Alethe => Box::new(alethe::Alethe::new(&sandbox)),
        _ => Box::new(cpc::Cpc::new(problem.is_some())),
    };
    sandbox.notes.warnings = first.notes[first.trusted.len()..].to_vec();
    rewrite(&mut sandbox, format, options, &proof, &edits, &mut *scribe)?;
    proof.name = "<output>".to_owned();
    proof.text = scribe.finish();

    let mut plain = options.clone();
    plain.oracle.no_oracle = true;
    let (mut report, _) = check_job(signature, job(&plain, &proof)?, &provers, provers.phases.clone());
    report.notes = [report.trusted.clone(), sandbox.notes.warnings.clone()].concat();
    if let (Some(stats), Some(earlier)) = (&mut report.stats, first.stats) {
        stats.phases = earlier.phases;
    }
    if let Some(error) = report.error.take() {
        report.error = Some(error.blame(ErrorKind::Input).note("note", "the elaboration failed its own check"));
        report.verdict = Verdict::Undecided;
    }
    Ok((report, proof.text))
}

/// Hands the scribe each command, or the steps that replace it.
fn rewrite(
    env: &mut Sandbox,
    format: Format,
    options: &Options,
    proof: &Held,
    edits: &Edits,
    scribe: &mut dyn Scribe,
) -> Result<()> {
    let chunks = Reader::new(&proof.text[..], &proof.name, &env.symbols.names, Enclosure::Dropped);
    let chunks = chunks.collect::<std::result::Result<Vec<_>, _>>()?;
    let commands = chunks.iter().flat_map(|chunk| chunk.items()).filter(|item| !matches!(item.head(), b"" | b"exit"));
    let commands: Vec<(Sexp<'_>, Option<Edit>)> =
        commands.map(|command| (command, edits.take(&command.location()))).collect();
    // No name of the proof starts so.
    let mut prefix = "@k".to_owned();
    while memchr::memmem::find(&proof.text, prefix.as_bytes()).is_some() {
        prefix.push('k');
    }
    let mut cited = FxHashSet::default();
    for (command, edit) in &commands {
        match edit {
            Some(edit) => cited.extend(edit.needed(*command).map(|(name, _)| name.name())),
            None => cited.extend(premises(*command).map(Sexp::name)),
        }
    }
    let words = Words::of(&env.builder(), format);
    for (position, (command, edit)) in commands.into_iter().enumerate() {
        let (Some(edit), Some(name)) = (edit, item(command, 1)) else {
            scribe.keep(env, command);
            continue;
        };
        let fresh = format!("{prefix}{position}.");
        let written = if edit.is_skipped || edit.is_optional && !cited.contains(&name.name()) {
            Ok(())
        } else {
            let (names, premises): (Vec<Sexp<'_>>, _) = edit.needed(command).unzip();
            let goal = Goal { premises, claim: edit.conclusion };
            // What the trimmer has refuted is worth waiting for. What only the solver has proved is not.
            let deadline = || patience(options).filter(|_| !edit.is_refuted);
            let lines = match (derive(env, format, &words, &goal, None, deadline()), &options.oracle.solver) {
                (Err(Unproved::Undecided(_)), Some(command)) if format == Format::Cpc => {
                    derive(env, format, &words, &goal, Some((options, command)), deadline())
                }
                (lines, _) => lines,
            };
            lines.and_then(|lines| scribe.write(env, &Steps::new(lines, &names, &fresh, name), &fresh))
        };
        match written {
            Ok(()) => scribe.salvage(command, &fresh),
            Err(Unproved::Fatal(error)) => return Err(error),
            Err(Unproved::Undecided(why) | Unproved::False(why)) => {
                env.notes.warn(format!("{}: this step stays as it is: {why}", command.location()));
                scribe.keep(env, command);
            }
        }
    }
    Ok(())
}

/// A file in memory, to be read more than once.
struct Held {
    name: String,
    path: Option<std::path::PathBuf>,
    text: Vec<u8>,
}

impl Held {
    fn new(file: Opened) -> Result<Held> {
        Ok(Held { name: file.name.clone(), path: file.path.clone(), text: file.read_all()? })
    }

    fn open(&self) -> Result<Opened> {
        let mut file = Input::bytes(&self.name, self.text.clone()).open()?;
        file.path.clone_from(&self.path);
        Ok(file)
    }
}

/// The lines of the goal's proof, of which the last is a step that concludes its claim. If a solver is given, its
/// proof comes first, and the built-in provers get from its query to the claim.
fn derive(
    env: &mut Sandbox,
    format: Format,
    words: &Words,
    goal: &Goal,
    solver: Option<(&Options, &str)>,
    deadline: Option<Instant>,
) -> Attempt<Vec<(Term, Entry)>> {
    let answer = solver.map(|(options, command)| import::ask(env, options, command, goal)).transpose()?;
    let mut derivation = env.derivation(goal)?;
    let calculus = calculi::of(format);
    let mut given: Vec<Line> = (0..goal.premises.len()).map(Line).collect();
    if let Some(answer) = answer {
        given.push(import::replay(&mut derivation, &answer)?);
    }
    let (mut line, _) = provers::prove(&mut derivation, &given, goal.claim, words, calculus, deadline)?;
    if line.0 < goal.premises.len() || line.0 + 1 < derivation.entries().len() {
        line = calculus.repeat(&mut Session { steps: &mut derivation, words }, line)?;
    }
    derivation.expect_claim(line)?;
    derivation.kernel_mut().commit();
    Ok(derivation.entries().map(|(formula, entry)| (formula, entry.clone())).collect())
}
