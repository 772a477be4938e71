//! A checked proof as a graph of steps, for people: as a web page, or for Graphviz.
//!
//! The steps and their premises are taken from the proof's text, so that they are there whatever the check makes of
//! them. The check adds what the text leaves out: the formulas that rules derive, the failures, the holes and the times.
//!
//! | file | job |
//! | --- | --- |
//! | `outline` | the steps, and where they are |
//! | `commands`, `resolute`, `z3` | the outline of each format |
//! | `recorder` | watches the check |
//! | `terms`, `written`, `derived` | the graph of terms, which come from the text or from the kernel |
//! | `rules` | the text of the rules |
//! | `page`, `dot` | the outputs |

mod commands;
mod derived;
mod dot;
mod outline;
mod page;
mod recorder;
mod resolute;
mod rules;
mod terms;
mod written;
mod z3;

pub(crate) use dot::dot;
pub(crate) use page::{write_batch_page, write_proof_page};

use std::io::Cursor;
use std::sync::Arc;
use std::time::Instant;

use self::outline::{Outline, Status, Text};
use self::recorder::{Filling, Recorder, Recording};
use super::checker::{begin, check_job};
use crate::search::lemmas::Provers;
use crate::search::z3::Rules;
use crate::trusted::Sandbox;
use crate::trusted::error::{Error, Result};
use crate::trusted::syntax::{Chunk, Enclosure, Reader};
use crate::{Format, Input, Options, Report, Verdict};

/// A proof after its check.
pub(crate) struct Checked {
    report: Report,
    format: Format,
    problem: Option<String>,
    text: Arc<Text>,
    observed: Observed,
}

enum Observed {
    ByRules(Box<(Sandbox, Recording)>),
    /// Z3's reader has made the outline already.
    Z3(Box<Outline>),
}

/// All that is shown of a proof.
pub(crate) struct View {
    pub(crate) report: Report,
    format: Format,
    problem: Option<String>,
    outline: Outline,
    /// For each error of the report, the step that it is in.
    failures: Vec<Option<usize>>,
    /// It has the rules. Z3's are in no signature.
    sandbox: Option<Sandbox>,
}

/// Checks the one proof that is meant, and goes on after a step that fails.
pub(crate) fn check(options: &Options, proof: Input, problem: Option<Input>) -> Result<Checked> {
    let start = Instant::now();
    let options = &Options { keep_going: true, ..options.clone() };
    let (mut signature, mut job, note) = begin(options, proof, problem)?;
    let format = job.format;
    if matches!(format, Format::Drat | Format::Lrat | Format::Smmt) {
        return Err(Error::input("only a proof in CPC, Alethe or RESOLUTE, or one of Z3, has steps to show"));
    }
    let stream = job.proof.take_stream();
    let bytes: Arc<[u8]> = job.proof.with_content(stream).read_all()?.into();
    job.proof = job.proof.with_content(Box::new(Cursor::new(bytes.clone())));
    let text = Arc::new(Text::new(&job.proof.name, bytes));
    let problem = job.problem.as_ref().map(|problem| problem.name.clone());

    let (mut report, observed) = if format == Format::Z3 {
        if problem.is_none() {
            return Err(job.lacks_problem());
        }
        let mut outline = Outline::new(text.clone());
        let mut watch = |proof: &crate::search::z3::Proof<'_>, times: &[_]| z3::outline(&mut outline, proof, times);
        let report = match super::z3::check(
            signature,
            job,
            Rules::Bundled,
            &super::checker::check_job_plainly,
            Some(&mut watch),
        ) {
            Ok(checked) => checked.report,
            Err(error) => Report { trusted: options.trusted(), notes: options.trusted(), ..Report::of_error(error) },
        };
        (report, Observed::Z3(Box::new(outline)))
    } else {
        let recorder = Arc::new(Recorder::new(format, text.clone()));
        signature.observe_steps(recorder.clone());
        let provers = Provers::new(&job);
        let filling = Filling { recorder: &recorder, provers: &provers };
        let (report, sandbox) = check_job(signature, job, &filling, provers.phases.clone());
        (report, Observed::ByRules(Box::new((sandbox, recorder.finish()))))
    };
    if let Some(note) = note {
        report.add_trusted(note);
    }
    report.seconds = start.elapsed().as_secs_f64();
    Ok(Checked { report, format, problem, text, observed })
}

impl Checked {
    pub(crate) fn view(self) -> View {
        let Checked { report, format, problem, text, observed } = self;
        let (mut outline, sandbox) = match observed {
            Observed::Z3(outline) => (*outline, None),
            Observed::ByRules(observed) => {
                let (mut sandbox, recording) = *observed;
                (outline_by_rules(format, text, &mut sandbox, recording), Some(sandbox))
            }
        };
        // A step of Z3 holds only once its translation has been checked to the end.
        if format == Format::Z3 && errors(&report).any(|error| Verdict::of_error(error) == Verdict::Undecided) {
            for step in outline.steps.iter_mut().filter(|step| step.status == Status::Holds) {
                step.status = Status::Unchecked;
            }
        }
        for hole in &report.holes {
            if let Some(position) = outline.step_at(&hole.location)
                && outline.steps[position].status != Status::Unused
            {
                outline.steps[position].status = Status::Hole;
            }
        }
        let mut failures = Vec::new();
        for error in errors(&report) {
            let position = error.location().and_then(|location| outline.step_around(location));
            if let Some(position) = position {
                outline.steps[position].status = if error.is_decisive() { Status::Fails } else { Status::Unchecked };
            }
            failures.push(position);
        }
        outline.mark_core();
        View { report, format, problem, outline, failures, sandbox }
    }
}

fn errors(report: &Report) -> impl Iterator<Item = &Error> {
    report.error.iter().chain(&report.further_errors)
}

fn outline_by_rules(format: Format, text: Arc<Text>, sandbox: &mut Sandbox, mut recording: Recording) -> Outline {
    let enclosure = if format == Format::Resolute { Enclosure::Kept } else { Enclosure::Dropped };
    // The outline ends at a syntax error, which the check reports.
    let reader = Reader::new(&text.bytes[..], &text.name, &sandbox.symbols.names, enclosure);
    let chunks: Vec<Chunk> = reader.map_while(std::result::Result::ok).collect();
    let items = chunks.iter().flat_map(Chunk::items);
    let mut outline = Outline::new(text.clone());
    outline.terms = std::mem::take(&mut recording.terms);
    // Whatever is still to be asked of the signature is no part of the check.
    sandbox.kernel.budget.deadline = None;
    if format == Format::Resolute {
        resolute::outline(&mut outline, sandbox, items);
        resolute::add_clauses(&mut outline, sandbox, &recording);
    } else {
        commands::outline(&mut outline, format, items);
    }
    recording.annotate(&mut outline, &sandbox.rules);
    if format != Format::Resolute {
        commands::find_conclusion(&mut outline);
    }
    outline
}
