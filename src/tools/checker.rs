//! Tells a proof's format, loads its signature, and hands it to its front end.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::detect::detect;
use super::explain::{Explanations, look_into_files, look_into_names};
use super::locked;
use super::observe::Observers;
use super::own_signature::own_signature;
use super::report::Report;
use super::run::{Run, has_answers};
use super::z3;
use crate::search::lemmas::Provers;
use crate::search::smmt::Replay;
use crate::search::z3::Rules;
use crate::search::{Phases, Trimming};
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::files::{Files, Role, expect_regular, sibling};
use crate::trusted::formats::Job;
use crate::trusted::formats::smmt::TheorySearch;
use crate::trusted::holes::HoleProver;
use crate::trusted::{Format, Input, Options, Sandbox, Searches, Signature};

/// Checks proofs. It loads each signature once, and can be shared between threads.
pub struct Checker {
    options: Options,
    check_job: Option<Box<CheckJob>>,
    /// For each format, in the order of its declaration.
    signatures: [Mutex<Option<Result<Arc<Signature>>>>; 8],
}

impl Checker {
    /// A checker with these options. Nothing is read until the first proof.
    pub fn new(options: Options) -> Checker {
        Checker { options, check_job: None, signatures: Default::default() }
    }

    /// Checks a proof, against its problem if that is given.
    pub fn check(&self, proof: Input, problem: Option<Input>) -> Report {
        self.check_through(self.options.files.clone(), proof, problem)
    }

    /// The same, with the files that only this proof needs opened by `files`.
    pub(crate) fn check_through(&self, files: Files, proof: Input, problem: Option<Input>) -> Report {
        let options = Options { files, ..self.options.clone() };
        check_files(&options, proof, problem, Some(self)).0
    }

    /// The signature for a format, which the first call loads.
    pub(crate) fn signature(&self, format: Format) -> Result<Arc<Signature>> {
        // The user's own signature is the same for every format that has rules.
        let slot = if self.options.signatures.is_empty() || format.is_clausal() { format } else { Format::Cpc };
        let mut slot = locked(&self.signatures[slot as usize]);
        if let Some(known) = &*slot {
            return known.clone();
        }
        let loaded = shared_signature(&self.options, format).map(Arc::new);
        // A limit or a failed read may not strike again.
        if loaded.as_ref().err().is_none_or(|error| error.kind() == ErrorKind::Signature) {
            *slot = Some(loaded.clone());
        }
        loaded
    }
}

/// The signature for a format, to be forked for each proof.
///
/// A test holds the bundled files to mean the same in any order, so they are all loaded now. Of other files nothing is
/// known: one may be broken, or lean on another. Each proof loads those on demand, exactly as under [`check`].
fn shared_signature(options: &Options, format: Format) -> Result<Signature> {
    let plain = signature(options, format)?;
    if !options.trusted().is_empty() {
        return Ok(plain);
    }
    let mut whole = plain.fork();
    Ok(if whole.load_everything(None).is_ok() { whole } else { plain })
}

/// Checks one proof, against its problem if that is given. It loads only the rules that the proof needs.
pub fn check(options: &Options, proof: Input, problem: Option<Input>) -> Report {
    check_keeping(options, proof, problem).0
}

/// The same, with what was read, which a process about to end need not take apart.
pub(crate) fn check_keeping(options: &Options, proof: Input, problem: Option<Input>) -> (Report, Option<Sandbox>) {
    check_files(options, proof, problem, None)
}

/// The same, with each proof checked through this function.
pub(crate) fn check_by(
    check_job: Box<CheckJob>,
    options: &Options,
    proof: Input,
    problem: Option<Input>,
) -> (Report, Option<Sandbox>) {
    check_files(options, proof, problem, Some(&Checker { check_job: Some(check_job), ..Checker::new(options.clone()) }))
}

/// Checks every proof in the file, under the signatures of `shared` if that is given.
fn check_files(
    options: &Options,
    proof: Input,
    problem: Option<Input>,
    shared: Option<&Checker>,
) -> (Report, Option<Sandbox>) {
    let start = Instant::now();
    let mut sandbox = None;
    let mut report = match open(options, proof, problem) {
        Ok(job) => check_with_problem(job, shared, &mut sandbox),
        Err(error) => stopped(options, None, error),
    };
    if let Some(error) = report.further_errors.last_mut().or(report.error.as_mut()) {
        // Only the last error can be one that ends the reading.
        look_into_files(error, options, report.format);
        if let Some(sandbox) = &sandbox {
            look_into_names(error, &sandbox.symbols);
        }
    }
    report.seconds = start.elapsed().as_secs_f64();
    (report, sandbox)
}

fn stopped(options: &Options, format: Option<Format>, error: Error) -> Report {
    let trusted = options.trusted();
    Report { format, notes: trusted.clone(), trusted, ..Report::of_error(error) }
}

fn check_with_problem(mut job: Job<'_>, shared: Option<&Checker>, last: &mut Option<Sandbox>) -> Report {
    let Job { options, format, .. } = job;
    // Loading a shared signature has a time limit of its own, and is no more this proof's than the next one's.
    if let Some(shared) = shared
        && options.timeout.is_some()
        && shared.signature(format).is_ok()
    {
        job.deadline = options.deadline(Instant::now());
    }
    let note = match find_problem(&mut job) {
        Ok(note) => note,
        Err(error) => return stopped(options, Some(format), error),
    };
    let mut report = if has_answers(format) {
        check_run(job, shared, last).unwrap_or_else(|error| stopped(options, Some(format), error))
    } else {
        check_proof(job, shared, last)
    };
    if let Some(note) = note {
        report.add_trusted(note);
    }
    report
}

fn check_run(job: Job<'_>, shared: Option<&Checker>, last: &mut Option<Sandbox>) -> Result<Report> {
    let options = job.options;
    let run = Run::new(job)?;
    // A signature is shared from the second proof on; and from the first if it is in a pipe, which can be read once.
    let own = Checker::new(options.clone());
    let has_pipe = options.signatures.iter().chain(&options.with).any(|path| !path.is_file());
    let mut shared = shared.or(has_pipe.then_some(&own));
    run.check(&mut |job| {
        let report = check_proof(job, shared, last);
        shared.get_or_insert(&own);
        report
    })
}

/// Checks a job that has one proof and nothing else, and leaves what was read in `last`.
fn check_proof(mut job: Job<'_>, shared: Option<&Checker>, last: &mut Option<Sandbox>) -> Report {
    let Job { options, format, .. } = job;
    let loaded = match (own_signature(&mut job), shared) {
        (Ok(Some(signature)), _) => Ok(signature),
        // The format tells a batch that the fault is this proof's alone.
        (Err(error), _) => return stopped(options, Some(format), error),
        (Ok(None), Some(shared)) => shared.signature(format).map(|signature| signature.fork()),
        (Ok(None), None) => signature(options, format),
    };
    let signature = match loaded {
        Ok(signature) => signature,
        Err(error) => return stopped(options, None, error),
    };
    let check = shared.and_then(|shared| shared.check_job.as_deref()).unwrap_or(&check_job_plainly);
    let checked = if format == Format::Z3 {
        z3::check(signature, job, Rules::Bundled, check, None).map(|checked| (checked.report, checked.sandbox))
    } else {
        let provers = Provers::new(&job);
        check(signature, job, &provers, provers.phases.clone())
    };
    let (report, sandbox) = match checked {
        Ok(checked) => checked,
        Err(error) => return stopped(options, Some(format), error),
    };
    *last = Some(sandbox);
    report
}

/// Gives a job whose format cannot be read without a problem the one beside the proof, and says so.
fn find_problem(job: &mut Job<'_>) -> Result<Option<String>> {
    let extensions: &[&str] = match job.format {
        _ if job.problem.is_some() => return Ok(None),
        Format::Cpc | Format::Eunoia => return Ok(None),
        Format::Alethe => &["smt2", "smt_in"],
        Format::Resolute | Format::Z3 => &["smt2"],
        Format::Drat | Format::Lrat => &["cnf"],
        Format::Smmt => &["gnf"],
    };
    let Some(path) = job.proof.path.as_deref().and_then(|proof| sibling(proof, extensions)) else { return Ok(None) };
    expect_regular(&path)?;
    let mut problem = job.options.files.input(&path, Role::Problem).open()?;
    problem.memory = job.options.max_memory;
    job.problem = Some(problem);
    Ok(Some(format!("the problem is taken to be {}", path.display())))
}

/// Has the trusted folder check a proof, with every search at hand.
pub(super) fn check_job(
    signature: Signature,
    job: Job<'_>,
    holes: &dyn HoleProver,
    phases: Arc<Phases>,
) -> (Report, Sandbox) {
    let replay = Replay { every_lemma: job.options.no_trim, phases: &phases, output: None };
    check_job_with(signature, job, holes, &replay, &phases)
}

/// [`check_job_plainly`], or a function that wraps it.
pub(crate) type CheckJob =
    dyn Fn(Signature, Job<'_>, &dyn HoleProver, Arc<Phases>) -> Result<(Report, Sandbox)> + Send + Sync;

pub(super) fn check_job_plainly(
    signature: Signature,
    job: Job<'_>,
    holes: &dyn HoleProver,
    phases: Arc<Phases>,
) -> Result<(Report, Sandbox)> {
    Ok(check_job(signature, job, holes, phases))
}

/// [`check_job`] with this search for MonoSAT's certificates.
pub(super) fn check_job_with(
    mut signature: Signature,
    job: Job<'_>,
    holes: &dyn HoleProver,
    theory: &dyn TheorySearch,
    phases: &Arc<Phases>,
) -> (Report, Sandbox) {
    let format = Some(job.format);
    let observers = Observers::attach(&mut signature, job.options);
    let sat = Arc::new(Trimming::new(&job.options.oracle, phases.clone()));
    let (outcome, sandbox) = signature.check(job, &Searches { sat, holes, theory });
    let stats = observers.stats(&sandbox, phases.take());
    (Report { format, stats, trace: observers.trace(), ..Report::of_outcome(outcome) }, sandbox)
}

/// Opens the files, picks the one proof that is meant, and loads the signature to check it under.
/// The note says if the problem was found beside the proof.
pub(crate) fn begin(
    options: &Options,
    proof: Input,
    problem: Option<Input>,
) -> Result<(Signature, Job<'_>, Option<String>)> {
    let mut job = open(options, proof, problem)?;
    let note = find_problem(&mut job)?;
    if has_answers(job.format) {
        job = Run::new(job)?.into_single_job()?;
    }
    match own_signature(&mut job)? {
        Some(own) => Ok((own, job, note)),
        None => Ok((signature(options, job.format)?, job, note)),
    }
}

/// Opens the files and tells the format. The time limit counts from here.
pub(super) fn open(options: &Options, proof: Input, problem: Option<Input>) -> Result<Job<'_>> {
    let deadline = options.deadline(Instant::now());
    options.expect_files()?;
    let mut proof = proof.open()?;
    let mut problem = problem.map(Input::open).transpose()?;
    proof.memory = options.max_memory;
    if let Some(problem) = &mut problem {
        problem.memory = options.max_memory;
    }
    let format = detect(&mut proof, problem.as_mut(), options.format)?;
    Ok(Job { options, format, proof, problem, deadline })
}

pub(super) fn signature(options: &Options, format: Format) -> Result<Signature> {
    Signature::load(options, format, &Explanations, default_trimming()).map_err(|mut error| {
        look_into_files(&mut error, options, Some(format));
        error
    })
}

/// For the steps that a signature takes itself.
pub(super) fn default_trimming() -> Arc<Trimming> {
    Arc::new(Trimming::new(&Default::default(), Arc::default()))
}

/// The signature for a format, with the names of every file that was included on demand.
pub(crate) fn whole_signature(options: &Options, format: Format) -> Result<Sandbox> {
    revealed(options, format, Sandbox::reveal_everything)
}

/// The same, and of every file that was included with `:on-failure`.
pub(crate) fn whole_signature_with_explanations(options: &Options, format: Format) -> Result<Sandbox> {
    revealed(options, format, |sandbox| {
        sandbox.reveal_everything()?;
        sandbox.load_explanations()?;
        sandbox.reveal_everything()
    })
}

fn revealed(options: &Options, format: Format, reveal: impl FnOnce(&mut Sandbox) -> Result<()>) -> Result<Sandbox> {
    let mut sandbox = signature(options, format)?.into_sandbox();
    if let Err(mut error) = reveal(&mut sandbox) {
        look_into_files(&mut error, options, Some(format));
        return Err(error);
    }
    Ok(sandbox)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trusted::Verdict;

    /// The share of a valid proof that its meter last called checked.
    fn share(name: &str, proof: String, problem: &str) -> Option<f64> {
        let input = Input::bytes(name, proof.clone());
        let meter = input.meter();
        assert_eq!(check(&Options::default(), input, Some(Input::bytes("problem", problem))).verdict, Verdict::Valid);
        assert_eq!(meter.read(), proof.len() as u64);
        meter.checked().map(|(done, total)| done as f64 / total as f64)
    }

    #[test]
    fn a_format_that_is_read_first_says_how_much_is_checked() {
        let square = "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n";
        let both = "(declare-const p Bool) (assert p) (assert (not p)) (check-sat)";
        assert_eq!(share("x.drat", "1 0\n0\n".to_owned(), square), Some(1.0));
        let alethe = "(assume a p) (assume b (not p)) (step c (cl) :rule resolution :premises (a b))";
        assert_eq!(share("x.alethe", alethe.to_owned(), both), None);
    }

    #[test]
    fn an_elaborated_certificate_is_plain_drat() {
        let options = Options::default();
        let file = |name: &str| Input::file(format!("{}/examples/smmt/{name}", env!("CARGO_MANIFEST_DIR")));
        // Both steps have the same gap.
        let gaps = "bv 0 2 1 2\nbv const >= 3 0 2\n3 0\n-2 4 5 0 -2 4 -5 0 -2 -4 6 0 -2 -4 -6 0";
        for (proof, gnf) in [
            (file("firewall.proof"), file("firewall.gnf")),
            (file("pipes.proof"), file("pipes.gnf")),
            (Input::bytes("x.proof", b"a\x08\0a\0"), Input::bytes("x.gnf", gaps)),
        ] {
            let (signature, job, _) = begin(&options, proof, Some(gnf)).unwrap();
            let (report, cnf, drat) = crate::tools::elaborate::certificate(signature, job);
            assert_eq!(report.verdict, Verdict::Valid);
            let plain = check(&options, Input::bytes("x.drat", drat.clone()), Some(Input::bytes("x.cnf", cnf.clone())));
            assert_eq!((plain.verdict, plain.format), (Verdict::Valid, Some(Format::Drat)));
            let (cnf, drat) = (String::from_utf8(cnf).unwrap(), String::from_utf8(drat).unwrap());
            let mut live: Vec<&str> = cnf.lines().collect();
            for line in drat.lines() {
                match line.strip_prefix("d ") {
                    Some(clause) => _ = live.swap_remove(live.iter().position(|&other| other == clause).expect(line)),
                    None => live.push(line),
                }
            }
        }
    }

    #[test]
    fn a_given_format_overrides_the_content() {
        let square = "p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n";
        let verdict = |proof: &str, format| {
            let options = Options { format: Some(format), ..Options::default() };
            check(&options, Input::bytes("proof", proof), Some(Input::bytes("formula", square))).verdict
        };
        assert_eq!(verdict("1 0 0", Format::Drat), Verdict::Valid);
        assert_eq!(verdict("1 0\n0", Format::Lrat), Verdict::Invalid);
    }
}
