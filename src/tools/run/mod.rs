//! A whole run of a solver: finds the proofs in its output, and has each checked against the query that it answers.

mod items;
mod output;
mod text;

use std::io::{self, Cursor, Read};
use std::sync::Arc;
use std::time::Instant;

use items::{Answer, Layout};
use output::{Output, Reply};
use text::Place;

use super::report::Report;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::files::Stream;
use crate::trusted::formats::Job;
use crate::trusted::input::Opened;
use crate::trusted::kernel::Limit;
use crate::trusted::syntax::{Enclosure, Location, Names, Reader};
use crate::trusted::{Format, Options};

/// Checks one proof, in a job that has nothing else.
pub(super) type CheckProof<'a> = dyn FnMut(Job<'_>) -> Report + 'a;

/// An output and its problem.
pub(super) struct Run<'a> {
    /// Its files have been taken, and it only says what they are called.
    job: Job<'a>,
    output: Output,
    problem: Option<Arc<[u8]>>,
    /// The number of the problem's queries, if that is more than one.
    several: Option<usize>,
}

/// Whether this format's proofs come amid an SMT solver's answers.
pub(super) fn has_answers(format: Format) -> bool {
    matches!(format, Format::Cpc | Format::Alethe | Format::Resolute | Format::Z3)
}

/// The start of the first proof in the start of an output of any format; and if there is none, whether it has an answer.
pub(super) fn first_proof(start: &[u8]) -> std::result::Result<Vec<u8>, bool> {
    let output = Output::new(Box::new(Cursor::new(start.to_vec())), Layout::Either, None);
    let mut text = Vec::new();
    let Ok(Some(mut proof)) = output.next_proof() else { return Err(output.reply_count() > 0) };
    proof.read_to_end(&mut text).expect("the text is in memory");
    Ok(text)
}

impl<'a> Run<'a> {
    pub(super) fn new(mut job: Job<'a>) -> Result<Run<'a>> {
        let layout = if matches!(job.format, Format::Resolute | Format::Z3) { Layout::Term } else { Layout::Commands };
        let output = Output::new(job.proof.take_stream(), layout, job.options.max_memory);
        let mut problem = None;
        let mut several = None;
        if let Some(file) = &mut job.problem {
            let stream = file.take_stream();
            let text: Arc<[u8]> = file.with_content(stream).read_all()?.into();
            several = Some(query_count(&text)).filter(|&count| count > 1);
            problem = Some(text);
        }
        Ok(Run { job, output, problem, several })
    }

    pub(super) fn check(&self, check: &mut CheckProof<'_>) -> Result<Report> {
        match self.job.options.query {
            Some(query) if self.several.is_some() || self.problem.is_none() => self.check_query(query, check),
            None if self.several.is_some() || self.problem.is_none() => self.check_every_query(check),
            _ => self.check_only_query(check),
        }
    }

    /// The job for the proof that the user means, which is then held in memory.
    pub(super) fn into_single_job(self) -> Result<Job<'a>> {
        let mut proofs = Vec::new();
        while let Some((query, proof)) = self.next_proof(proofs.len())? {
            proofs.push((query, self.job.proof.with_content(proof).read_all()?));
        }
        if proofs.len() > 1 && (self.several.is_some() || self.problem.is_none()) {
            let Some(wanted) = self.job.options.query else {
                return Err(Error::input("there are several proofs: say with --query N which query's is meant"));
            };
            proofs.retain(|&(query, _)| query == wanted);
            if proofs.is_empty() {
                return Err(self.no_proof_of(wanted));
            }
        }
        let proof = match proofs.into_iter().next() {
            Some((_, text)) => Box::new(Cursor::new(text)),
            None => self.output.instead_of_proof(),
        };
        Ok(self.job_for(self.job.options, proof))
    }

    /// Every proof answers the problem's one query. cvc5 prints two under `--dump-proofs` if the script asks too.
    fn check_only_query(&self, check: &mut CheckProof<'_>) -> Result<Report> {
        let mut first: Option<Report> = None;
        while let Some((_, proof)) = self.next_proof(0)? {
            let report = check(self.job_for(self.job.options, proof));
            if report.error.is_some() {
                return Ok(report);
            }
            if first.as_ref().is_none_or(|first| report.verdict > first.verdict) {
                first = Some(report);
            }
        }
        let Some(report) = first else { return Ok(self.check_absent_proof(check)) };
        match self.output.replies().iter().find(|reply| reply.answer == Answer::Other) {
            Some(reply) if self.job.options.query.is_none() => {
                Err(self.error_at(reply.place, ErrorKind::Rejected, "the solver did not answer `unsat`"))
            }
            _ => Ok(report),
        }
    }

    /// Checks the proof of this query. An output with only one proof need not have the answers to the other queries.
    fn check_query(&self, wanted: usize, check: &mut CheckProof<'_>) -> Result<Report> {
        let mut count = 0;
        let mut first = None;
        let mut own = Vec::new();
        while let Some((query, proof)) = self.next_proof(count)? {
            count += 1;
            if query == wanted {
                own.push(check(self.job_for(self.job.options, proof)));
            } else if count == 1 {
                first = Some(check(self.job_for(self.job.options, proof)));
            }
        }
        if count > 1 {
            self.expect_numbered(count)?;
        }
        match (own.into_iter().max_by_key(Report::gravity), first) {
            (Some(report), _) => Ok(report),
            (None, Some(report)) if count == 1 => Ok(report),
            _ if count == 0 => Ok(self.check_absent_proof(check)),
            _ => Err(self.no_proof_of(wanted)),
        }
    }

    fn check_every_query(&self, check: &mut CheckProof<'_>) -> Result<Report> {
        let mut reports: Vec<(usize, Report)> = Vec::new();
        let mut count = 0;
        while let Some((query, proof)) = self.next_proof(count)? {
            count += 1;
            if count > 1 && self.job.deadline.is_some_and(|deadline| Instant::now() > deadline) {
                reports.push((query, Report::of_error(Limit::Time.into())));
                return Ok(Report::of_queries(reports));
            }
            let options = Options { query: self.several.and(Some(query)), ..self.job.options.clone() };
            let report = check(self.job_for(&options, proof));
            match reports.last_mut() {
                Some((last, earlier)) if *last == query && report.gravity() > earlier.gravity() => *earlier = report,
                Some((last, _)) if *last == query => {}
                _ => reports.push((query, report)),
            }
        }
        let replies = self.output.replies();
        if count == 0 {
            let first_query = Options { query: self.several.and(Some(1)), ..self.job.options.clone() };
            return Ok(check(self.job_for(&first_query, self.output.instead_of_proof())));
        }
        if replies.len().max(count) == 1 && self.several.is_some() {
            return Err(Error::input(
                "the problem has several queries: say with --query N which one the proof answers",
            ));
        }
        self.expect_numbered(count)?;
        if replies.len() <= 1 && reports.len() == 1 && self.several.is_none() {
            return Ok(reports.remove(0).1);
        }
        Ok(self.report_of_run(reports, &replies))
    }

    /// Adds a failure for each `unsat` that has no proof, and says if the output ends before the problem does.
    fn report_of_run(&self, mut reports: Vec<(usize, Report)>, replies: &[Reply]) -> Report {
        let checked = reports.len();
        for (reply, query) in replies.iter().zip(1..) {
            let has_proof = reports[..checked].binary_search_by_key(&query, |&(query, _)| query).is_ok();
            if reply.answer == Answer::Unsat && !has_proof {
                reports.push((query, Report::of_error(self.missing_proof(reply, query))));
            }
        }
        reports.sort_by_key(|&(query, _)| query);
        let mut report = Report::of_queries(reports);
        if let Some(queries) = self.several
            && (1..queries).contains(&replies.len())
        {
            report.add_trusted(format!("the output answers only the first {} of {queries} queries", replies.len()));
        }
        report
    }

    /// The next proof and the number of its query. Where there are no answers, each query has one proof.
    fn next_proof(&self, earlier: usize) -> Result<Option<(usize, Stream)>> {
        let proof = self.output.next_proof().map_err(|error| match error.kind() {
            io::ErrorKind::OutOfMemory => Limit::Memory.into(),
            _ => Error::unreadable(&self.job.proof.name, &error),
        })?;
        let query = match self.output.reply_count() {
            0 => earlier + 1,
            answers => answers,
        };
        Ok(proof.map(|proof| (query, proof)))
    }

    /// Fails if the whole output, with this many proofs, does not tell which query each is for.
    fn expect_numbered(&self, proofs: usize) -> Result<()> {
        let name = &self.job.proof.name;
        match (self.output.reply_count(), self.several) {
            (0, Some(queries)) if proofs != queries => Err(Error::input(format!(
                "{name} has {proofs} proofs and no `sat` or `unsat` to tell which of the {queries} queries they answer"
            ))),
            (answers, Some(queries)) if answers > queries => {
                Err(Error::input(format!("{name} has {answers} answers, and the problem only {queries} queries")))
            }
            _ => Ok(()),
        }
    }

    fn check_absent_proof(&self, check: &mut CheckProof<'_>) -> Report {
        check(self.job_for(self.job.options, self.output.instead_of_proof()))
    }

    fn no_proof_of(&self, query: usize) -> Error {
        match query.checked_sub(1).and_then(|index| self.output.replies().get(index).copied()) {
            Some(reply) => self.missing_proof(&reply, query),
            None => Error::input(format!("{} has no answer to query {query}, counted from 1", self.job.proof.name)),
        }
    }

    /// The script may not have asked for this proof, so its lack is no fault of the solver's.
    fn missing_proof(&self, reply: &Reply, query: usize) -> Error {
        if reply.answer == Answer::Other {
            let message = format!("the solver did not answer `unsat` to query {query}, so there is no proof");
            return self.error_at(reply.place, ErrorKind::Rejected, &message);
        }
        let error =
            self.error_at(reply.place, ErrorKind::Input, &format!("no proof follows the answer to query {query}"));
        match reply.error {
            Some(place) => error.note("note", format!("the solver reports an error in line {}", place.lines + 1)),
            None => error.note("help", "run the solver so that it prints every proof, or pick one with --query N"),
        }
    }

    fn error_at(&self, place: Place, kind: ErrorKind, message: &str) -> Error {
        Error::new(kind, message).located(Location::new(&self.job.proof.name, place.lines + 1, place.columns + 1))
    }

    fn job_for<'b>(&self, options: &'b Options, proof: Stream) -> Job<'b> {
        let with_text = |(file, text): (&Opened, Arc<[u8]>)| file.with_content(Box::new(Cursor::new(text)));
        Job {
            options,
            format: self.job.format,
            proof: self.job.proof.with_content(proof),
            problem: self.job.problem.as_ref().zip(self.problem.clone()).map(with_text),
            deadline: self.job.deadline,
        }
    }
}

/// The number of queries before `exit` or a fault, or else 1 if there cannot be more.
fn query_count(problem: &[u8]) -> usize {
    if memchr::memmem::find_iter(problem, b"check-sat").nth(1).is_none() {
        return 1;
    }
    let mut count = 0;
    for chunk in Reader::new(problem, "", &Names::default(), Enclosure::Kept).strict().flatten() {
        for command in chunk.items() {
            match command.head() {
                word if word.starts_with(b"check-sat") => count += 1,
                b"exit" => return count,
                _ => {}
            }
        }
    }
    count
}
