//! The assertions that a refutation uses, as a problem. The check is only watched, so no verdict rests on this.
//!
//! | file | job |
//! | --- | --- |
//! | `steps` | the assumptions that the last step of a CPC or Alethe proof depends on |
//! | `subproofs` | the same for a RESOLUTE term |
//! | `matching` | the assertion that each assumption is |

mod matching;
mod steps;
mod subproofs;

use std::io::Cursor;
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashSet;

use super::report::Report;
use super::script::{Part, Script, commands_of, given_names, used_names};
use super::{checker, locked};
use crate::search::Phases;
use crate::trusted::error::{Error, Result};
use crate::trusted::formats::Job;
use crate::trusted::holes::HoleProver;
use crate::trusted::input::Opened;
use crate::trusted::syntax::{Location, Sexp};
use crate::trusted::{Format, Sandbox, Signature};
use matching::Matcher;
use steps::{Graph, Recorder};
use subproofs::Subproofs;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Core {
    pub(crate) text: Vec<u8>,
    /// If not, it has every assertion.
    pub(crate) is_known: bool,
}

/// A line and a column.
type Place = (u64, u64);

fn place(location: &Location) -> Place {
    (location.line, location.column)
}

/// Which of the problem's `:named` names a proof uses.
#[derive(Default)]
struct ProblemNames {
    unused: FxHashSet<Vec<u8>>,
    used: Vec<Vec<u8>>,
}

impl ProblemNames {
    fn note(&mut self, text: Sexp<'_>) {
        if self.unused.is_empty() {
            return;
        }
        for name in used_names(text) {
            self.used.extend(self.unused.take(name));
        }
    }
}

/// Checks a proof as [`checker::check_job`] does. If nothing fails, the report has the core.
pub(crate) fn check_job(
    mut signature: Signature,
    mut job: Job<'_>,
    holes: &dyn HoleProver,
    phases: Arc<Phases>,
) -> Result<(Report, Sandbox)> {
    let Job { options, format, .. } = job;
    let problem = match (format, &mut job.problem) {
        (Format::Drat | Format::Lrat, _) => {
            let error = Error::input("--core is for SMT problems, and a DIMACS formula has no assertions");
            return Err(error.note("help", "`kanon trim` writes the clauses that a DRAT proof uses"));
        }
        (Format::Smmt, _) => return Err(Error::input("--core is for SMT problems, and a GNF file has no assertions")),
        (_, None) => return Err(Error::input("--core needs the problem: give that as the second file")),
        (_, Some(problem)) => problem,
    };
    let text = hold(problem)?;
    let script = Script::read(&problem.name, &text);
    let mut parts = script.at_query(options.query.unwrap_or(1));
    let unused = parts.iter().flat_map(|part| given_names(part.written())).map(<[u8]>::to_vec).collect();
    let mut names = ProblemNames { unused, used: Vec::new() };
    let problem = problem.with_content(Box::new(Cursor::new(text)));
    let twin = signature.fork().into_sandbox();

    let (mut report, mut sandbox, assumptions);
    if format == Format::Resolute {
        let subproofs = Arc::new(Mutex::new(Subproofs::new(&twin, names)));
        signature.observe_steps(subproofs.clone());
        (report, sandbox) = checker::check_job(signature, job, holes, phases);
        (assumptions, names) = locked(&subproofs).finish();
    } else {
        let text = hold(&mut job.proof)?;
        let graph = Arc::new(Mutex::new(Graph::read(format, &job.proof.name, &text, &mut names)));
        signature.observe_steps(graph.clone());
        (report, sandbox) = checker::check_job(signature, job, &Recorder { prover: holes, graph: &graph }, phases);
        assumptions = locked(&graph).needed_assumptions(&sandbox);
    }
    if report.error.is_some() {
        return Ok((report, sandbox));
    }
    let needed = Matcher::new(twin, problem, format, options)?.places(&mut sandbox, &assumptions)?;
    if let Some(needed) = &needed {
        drop_all_but(&mut parts, needed);
    }
    report.core = Some(Core { text: problem_of(&parts, &names), is_known: needed.is_some() });
    Ok((report, sandbox))
}

/// The content of a file, which can then still be read.
fn hold(file: &mut Opened) -> Result<Arc<[u8]>> {
    let stream = file.take_stream();
    let text: Arc<[u8]> = file.with_content(stream).read_all()?.into();
    *file = file.with_content(Box::new(Cursor::new(text.clone())));
    Ok(text)
}

fn drop_all_but(parts: &mut [Part<'_>], needed: &FxHashSet<Place>) {
    for part in parts {
        if let Part::Assertion(formula) = *part
            && !needed.contains(&place(&formula.location()))
        {
            *part = Part::Dropped(formula);
        }
    }
}

fn problem_of(parts: &[Part<'_>], names: &ProblemNames) -> Vec<u8> {
    let mut text = Vec::new();
    for (_, command) in commands_of(parts, names.used.iter().map(Vec::as_slice).collect()) {
        text.extend(command);
        text.push(b'\n');
    }
    text.extend(b"(check-sat)\n");
    text
}
