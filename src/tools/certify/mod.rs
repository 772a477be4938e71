//! Runs a solver on a problem, and has its output checked as it streams.
//!
//! The verdict is that of the ordinary checker on that output and on the problem as the user wrote it. A solver's
//! failure, or an answer that has no proof, can only make it worse.
//!
//! | file | job |
//! | --- | --- |
//! | `solver` | which solver a command runs, and its routes to a proof |
//! | `inputs` | the text that it gets |
//! | `call`, `solving` | its processes, and their output as one stream |
//! | `answers` | its `sat`, `unsat` and `unknown` |

mod answers;
mod call;
mod inputs;
mod solver;
mod solving;

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde::Serialize;

pub(crate) use self::answers::Answer;
use self::inputs::Inputs;
pub(crate) use self::solver::Solver;
use self::solver::{Filling, Route};
use self::solving::{Solved, Solving};
use super::checker::{self, CheckJob};
use super::digest::{Basis, Digests};
use super::report::Report;
use crate::search::clausal;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::files::{Role, Stream};
use crate::trusted::holes::{HoleProver, OpenHoles};
use crate::trusted::{Input, Options, OracleOptions, Verdict};

/// The time of a full proof of cvc5, roughly, as a multiple of that of its log of lemmas.
const PATIENCE_FACTOR: u32 = 10;
const LEAST_PATIENCE: Duration = Duration::from_secs(3);

pub(crate) struct Request {
    /// Its `oracle.solver` is the command, and its time limit is for everything.
    pub(crate) options: Options,
    pub(crate) problem_name: String,
    /// What messages call the solver's output.
    pub(crate) proof_name: String,
    /// Where to hold a copy of that, in a file with no name.
    pub(crate) copy_in: Option<PathBuf>,
    pub(crate) wants_digests: bool,
}

#[derive(Clone, Copy, Serialize)]
pub(crate) struct QueryAnswer {
    pub(crate) query: usize,
    pub(crate) answer: Answer,
}

/// What came of a request.
pub(crate) struct Certification {
    pub(crate) report: Report,
    pub(crate) answers: Vec<QueryAnswer>,
    pub(crate) has_several_queries: bool,
    pub(crate) digests: Option<Digests>,
    /// `None` if no solver was run.
    pub(crate) run: Option<SolverRun>,
}

pub(crate) struct SolverRun {
    pub(crate) solver: Solver,
    pub(crate) flags: Vec<&'static str>,
    /// Those under which its output was checked.
    pub(crate) options: Options,
    /// That output, if it was to be copied, is whole, and has an `unsat`.
    pub(crate) copy: Option<File>,
}

impl Certification {
    pub(crate) fn of_report(report: Report) -> Certification {
        Certification { report, answers: Vec::new(), has_several_queries: false, digests: None, run: None }
    }
}

pub(crate) fn certify(request: &Request, problem: Stream) -> Certification {
    let start = Instant::now();
    let outcome = Certifier::new(request, problem, request.options.deadline(start)).and_then(Certifier::certify);
    let mut certification = outcome.unwrap_or_else(|error| Certification::of_report(Report::of_error(error)));
    certification.report.seconds = start.elapsed().as_secs_f64();
    certification
}

struct Certifier<'a> {
    request: &'a Request,
    /// The problem's bytes as they are stored, perhaps compressed.
    problem: Arc<[u8]>,
    inputs: Inputs,
    solver: Solver,
    deadline: Option<Instant>,
}

impl<'a> Certifier<'a> {
    fn new(request: &'a Request, mut stream: Stream, deadline: Option<Instant>) -> Result<Certifier<'a>> {
        let Request { options, problem_name: name, .. } = request;
        options.expect_files()?;
        let mut bytes = Vec::new();
        stream.read_to_end(&mut bytes).map_err(|error| Error::unreadable(name, &error))?;
        let problem: Arc<[u8]> = bytes.into();
        let mut opened = Input::reader(name, Cursor::new(problem.clone())).open()?;
        opened.memory = options.max_memory;
        let text = opened.read_all()?;
        let inputs = if clausal::has_header(&text) {
            Inputs::of_dimacs(text)
        } else {
            Inputs::of_script(name, &text, options.query)?
        };
        let solver = Solver::find(options.oracle.solver.as_deref(), inputs.is_dimacs(), deadline)?;
        Ok(Certifier { request, problem, inputs, solver, deadline })
    }

    /// Takes the first route that ends in `valid`, or else the last.
    fn certify(self) -> Result<Certification> {
        let Options { format, oracle, .. } = &self.request.options;
        let is_incremental = self.inputs.queries.len() > 1;
        let mut routes = self.solver.routes(*format, is_incremental, self.deadline)?;
        if oracle.no_oracle {
            routes.retain(|route| route.filling != Filling::Lemmas);
        }
        let last = routes.pop().expect("a solver has a route that needs no oracle");
        let start = Instant::now();
        let mut notes = Vec::new();
        let mut fallback = None;
        for route in &routes {
            let tried = self.follow(route, false, self.deadline)?;
            if self.is_settled(&tried) {
                return Ok(tried);
            }
            notes.push(format!("{} was run again, since its log of lemmas {}", self.solver.name, lack(&tried.report)));
            fallback = Some(tried).filter(|tried| tried.report.verdict == Verdict::Incomplete);
        }
        let mut result = self.follow(&last, true, self.deadline)?;
        // A solver may leave a hole for a step that only keeps a problem satisfiable. That makes no proof wrong.
        if last.filling != Filling::Nothing && !oracle.fill_holes && has_false_hole(&result.report) {
            notes.push(format!("the holes stay open, since with --fill-holes the proof {}", lack(&result.report)));
            result = self.follow(&Route { filling: Filling::Nothing, ..last.clone() }, true, self.deadline)?;
        }
        if result.report.verdict == Verdict::Incomplete
            && let Some(safer) = last.safer()
        {
            let tried = self.follow(&safer, false, Some(patience(start, self.deadline)))?;
            if tried.report.verdict == Verdict::Valid {
                notes.push(format!("{} was run again in its safe mode, since its proof has holes", self.solver.name));
                result = tried;
            }
        }
        if let Some(earlier) = fallback
            && result.report.verdict == Verdict::Undecided
        {
            notes = vec![format!("this is the log of lemmas, since the full proof {}", lack(&result.report))];
            result = earlier;
        }
        result.report.notes.extend(notes);
        Ok(result)
    }

    /// Whether no other route can do better.
    fn is_settled(&self, tried: &Certification) -> bool {
        tried.report.verdict == Verdict::Valid
            || tried.answers.iter().any(|given| given.answer != Answer::Unsat)
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || self.is_beyond_solver(&tried.report)
    }

    /// Whether the check has stopped at a fault in the problem or in the signature.
    fn is_beyond_solver(&self, report: &Report) -> bool {
        report.error.as_ref().is_some_and(|error| {
            let is_in_problem = error.location().is_some_and(|at| at.file == self.request.problem_name);
            error.kind() == ErrorKind::Signature || error.kind() == ErrorKind::Input && is_in_problem
        })
    }

    fn options_for(&self, route: &Route) -> Options {
        let mut options = Options { format: Some(route.format), ..self.request.options.clone() };
        let oracle = &mut options.oracle;
        oracle.solver = None;
        if oracle.no_oracle {
            return options;
        }
        oracle.fill_holes |= route.filling != Filling::Nothing;
        match route.filling {
            Filling::Solver => oracle.solver = Some(self.solver.command.clone()),
            // A further round costs more than the built-in provers take for the lemmas that it saves.
            Filling::Lemmas if oracle.trim_rounds == OracleOptions::default().trim_rounds => oracle.trim_rounds = 1,
            _ => {}
        }
        options
    }

    /// Runs the solver, and checks its output. On the last route the solver may finish even if the check has failed.
    fn follow(&self, route: &Route, is_last: bool, deadline: Option<Instant>) -> Result<Certification> {
        let Request { problem_name, proof_name, copy_in, wants_digests, .. } = self.request;
        let options = self.options_for(route);
        let mut copy = None;
        if let Some(folder) = copy_in {
            let unwritable = |error| Error::unwritable(format!("to {}", folder.display()), &error);
            copy = Some(tempfile::tempfile_in(folder).map_err(unwritable)?);
        }
        let log = if *wants_digests { Some(Basis::new(&options)?.log()) } else { None };
        let input = |name: &str, stream: Stream, role| match &log {
            Some(log) => Input::reader(name, log.stream(stream, role)),
            None => Input::reader(name, stream),
        };
        let solving = Solving::new(&self.solver, &route.flags, &self.inputs, copy, deadline);
        let proof = input(proof_name, solving.stream(), Role::Proof);
        let problem = input(problem_name, Box::new(Cursor::new(self.problem.clone())), Role::Problem);
        let timeout = deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()));
        let files = log.as_ref().map_or_else(Default::default, |log| log.files());
        let limited = Options { timeout, files, ..options.clone() };
        let checked = if route.filling == Filling::Lemmas {
            check_log(&limited, proof, problem)
        } else {
            checker::check(&limited, proof, Some(problem))
        };

        let is_limited = checked.error.as_ref().is_some_and(|error| error.kind() == ErrorKind::Limit);
        let waits = checked.error.is_none() || is_last && !is_limited && !self.is_beyond_solver(&checked);
        let mut solved = solving.finish(waits);
        let copy = solved.copy.take().filter(|_| solved.answers.contains(&Answer::Unsat));
        let pairs = self.inputs.queries.iter().zip(&solved.answers);
        let answers: Vec<QueryAnswer> = pairs.map(|(&query, &answer)| QueryAnswer { query, answer }).collect();
        Ok(Certification {
            report: self.conclude(checked, solved, &answers),
            answers,
            has_several_queries: self.inputs.queries.len() > 1,
            digests: log.map(|log| log.digests()),
            run: Some(SolverRun { solver: self.solver.clone(), flags: route.flags.clone(), options, copy }),
        })
    }

    /// The checker's report, made worse by what the solver has not proved.
    fn conclude(&self, mut report: Report, solved: Solved, answers: &[QueryAnswer]) -> Report {
        let name = self.solver.name;
        let is_several = self.inputs.queries.len() > 1;
        let proofless = answers.iter().find(|given| given.answer != Answer::Unsat);
        let has_failed = solved.failure.is_some();
        let lack = match (solved.failure, proofless) {
            (Some(failure), _) => Some(failure),
            (None, Some(QueryAnswer { query, answer })) => {
                let which = if is_several { format!(" to query {query}") } else { String::new() };
                Some(Error::input(format!(
                    "{name} answers `{answer}`{which}, which is unchecked: only `unsat` has a proof"
                )))
            }
            (None, None) if report.error.is_none() && is_several && report.queries.len() != answers.len() => {
                Some(Error::input(format!("the proofs of {name} cannot be paired with its answers")))
            }
            (None, None) => None,
        };
        report.notes.extend(solved.complaint.map(|complaint| format!("{name} reports {complaint}")));
        let Some(lack) = lack else { return report };
        // The last proof of a solver that has failed may be cut short, and is not wrong for that.
        if has_failed
            && let Some(last) = report.queries.last_mut()
            && last.verdict == Verdict::Invalid
            && answers.last().is_some_and(|given| given.query == last.query)
        {
            last.verdict = Verdict::Undecided;
        }
        let has_unsat = answers.iter().any(|given| given.answer == Answer::Unsat);
        let is_refused = report.queries.iter().any(|own| own.verdict == Verdict::Invalid)
            || !has_failed && has_unsat && report.error.is_some();
        if is_refused || self.is_beyond_solver(&report) {
            report.further_errors.push(lack);
        } else {
            report.verdict = Verdict::Undecided;
            report.error = Some(lack);
            report.further_errors.clear();
        }
        report
    }
}

/// Checks a log of lemmas, and gives it up once the provers have had more time than a full proof would take.
fn check_log(options: &Options, log: Input, problem: Input) -> Report {
    struct Impatient<'a>(&'a dyn HoleProver, Instant);

    impl HoleProver for Impatient<'_> {
        fn prove(&self, holes: &mut OpenHoles<'_>) -> Result<()> {
            let budget = &mut holes.builder().kernel.budget;
            budget.deadline = Some(patience(self.1, budget.deadline));
            self.0.prove(holes)
        }
    }

    let start = Instant::now();
    let check_job: Box<CheckJob> = Box::new(move |signature, job, provers, phases| {
        checker::check_job_plainly(signature, job, &Impatient(provers, start), phases)
    });
    checker::check_by(check_job, options, log, Some(problem)).0
}

/// When to give up on something that may never end, and that follows the work since `start`.
fn patience(start: Instant, deadline: Option<Instant>) -> Instant {
    let own = Instant::now() + LEAST_PATIENCE.max(PATIENCE_FACTOR * start.elapsed());
    deadline.map_or(own, |deadline| deadline.min(own))
}

fn has_false_hole(report: &Report) -> bool {
    let is_by_oracle = |error: &Error| error.notes().iter().any(|note| note.label == "oracle");
    report.verdict == Verdict::Invalid && report.error.as_ref().is_some_and(is_by_oracle)
}

/// Why a proof is not `valid`, as the end of a sentence.
fn lack(report: &Report) -> String {
    match &report.error {
        Some(error) if error.kind() == ErrorKind::Limit => format!("is given up: {}", error.message()),
        Some(error) => format!("is {}: {}", report.verdict, error.message()),
        None => format!("is {}", report.verdict),
    }
}
