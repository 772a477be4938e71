//! Checks a proof of Z3 as the CPC that it is translated to, and reports in Z3's words.

use std::io::Cursor;
use std::sync::Arc;
use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};

use super::checker::check_job;
use super::report::Report;
use crate::search::Phases;
use crate::search::lemmas::Provers;
use crate::search::z3::{self, Rules, Translation};
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::formats::Job;
use crate::trusted::{Format, Input, Sandbox, Signature, Verdict};

/// The holes for which a note says why they are open.
const EXPLAINED: usize = 5;

pub(super) struct Checked {
    pub(super) report: Report,
    pub(super) sandbox: Sandbox,
    /// The CPC, if it was to be portable.
    pub(super) text: Vec<u8>,
}

pub(super) fn check(signature: Signature, mut job: Job<'_>, rules: Rules) -> Result<Checked> {
    let Job { options, deadline, .. } = job;
    let mut file = job.problem.take().ok_or_else(|| job.lacks_problem())?;
    let stream = file.take_stream();
    let problem: Arc<[u8]> = file.with_content(stream).read_all()?.into();
    let problem = || file.with_content(Box::new(Cursor::new(problem.clone())));
    let name = format!("<{} as CPC>", job.proof.name);
    let phases = Arc::<Phases>::default();
    let start = Instant::now();
    let mut translation = z3::translate(&mut signature.fork().into_sandbox(), job, problem(), rules, &phases)?;
    phases.add("steps of Z3 translated", translation.steps as usize, start.elapsed());

    let text = if rules == Rules::Portable { translation.text.clone() } else { Vec::new() };
    let proof = Input::bytes(&name, std::mem::take(&mut translation.text)).open()?;
    let options = &z3::options_for_translation(options);
    let job = Job { options, format: Format::Cpc, proof, problem: Some(problem()), deadline };
    let mut provers = Provers::new(&job);
    provers.phases = phases.clone();
    let (report, sandbox) = check_job(signature, job, &provers, phases);
    Ok(Checked { report: in_own_words(report, translation), sandbox, text })
}

/// The report of the translation, as one of the proof. Its verdict can only get worse.
fn in_own_words(mut report: Report, translation: Translation) -> Report {
    let open: FxHashSet<String> = report.holes.drain(..).filter_map(|hole| hole.step).collect();
    let origins: FxHashMap<&str, _> = translation.holes.iter().map(|(name, hole, _)| (name.as_str(), hole)).collect();
    report.notes.truncate(report.trusted.len());
    for (_, hole, why) in translation.holes.iter().filter(|(name, ..)| open.contains(name)) {
        // A step under a hypothesis is taken once for each lemma.
        if report.holes.last() != Some(hole) {
            report.holes.push(hole.clone());
            if report.holes.len() <= EXPLAINED {
                report.notes.push(format!("the `{}` at {} is not proved: {why}", hole.rule, hole.location));
            }
        }
    }
    let errors = report.error.take().into_iter().chain(report.further_errors.drain(..));
    let errors: Vec<Error> = errors
        .map(|error| match error.step().and_then(|step| origins.get(step)) {
            Some(hole) if error.is_decisive() => {
                let own = Error::new(ErrorKind::Rejected, format!("the solver finds this `{}` false", hole.rule));
                hole.step.iter().fold(own.located(hole.location.clone()).by_rule(&hole.rule), Error::in_step)
            }
            _ if error.is_decisive() => {
                error.blame(ErrorKind::Input).note("note", "the translation to CPC fails its own check")
            }
            _ => error,
        })
        .collect();
    let mut errors = translation.failures.into_iter().chain(errors);
    report.error = errors.next();
    report.further_errors = errors.collect();
    let verdict = report.error.as_ref().map_or(report.verdict, Verdict::of_error);
    Report {
        verdict,
        format: Some(Format::Z3),
        steps: translation.steps,
        assumptions: translation.assertions,
        ..report
    }
}
