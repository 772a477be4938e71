//! Tells a proof's format, loads its signature, and hands it to its front end.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use crate::error::{Error, ErrorKind, Result};
use crate::eunoia::{Env, Source};
use crate::files::Files;
use crate::formats::{self, Job};
use crate::input::Opened;
use crate::kernel::{DEFAULT_WORK, Kernel, Observer};
use crate::{Dialect, Format, Input, Options, Report, oracle};

/// Checks proofs. It loads each signature once, and can be shared between threads.
pub struct Checker {
    options: Options,
    /// For each format, in the order of its declaration.
    signatures: [Mutex<Option<Result<Arc<Env>>>>; 7],
}

impl Checker {
    /// A checker with these options. Nothing is read until the first proof.
    pub fn new(options: Options) -> Checker {
        Checker { options, signatures: Default::default() }
    }

    /// Checks a proof, against its problem if that is given.
    pub fn check(&self, proof: Input, problem: Option<Input>) -> Report {
        self.check_through(self.options.files.clone(), proof, problem)
    }

    /// The same, with the files that only this proof needs opened by `files`.
    pub(crate) fn check_through(&self, files: Files, proof: Input, problem: Option<Input>) -> Report {
        let options = Options { files, ..self.options.clone() };
        run(&options, proof, problem, |format, clock| {
            let env = self.signature(format)?.fork();
            // Loading has had a time limit of its own, and is no more this proof's than the next one's.
            *clock = Instant::now();
            Ok(env)
        })
        .0
    }

    /// The signature for a format, which the first call loads.
    pub(crate) fn signature(&self, format: Format) -> Result<Arc<Env>> {
        // The user's own signature is the same for every format that has rules.
        let slot = if self.options.signatures.is_empty() || format.is_clausal() { format } else { Format::Cpc };
        let mut slot = self.signatures[slot as usize].lock().unwrap_or_else(PoisonError::into_inner);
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
fn shared_signature(options: &Options, format: Format) -> Result<Env> {
    let env = proof_signature(options, format)?;
    if !options.trusted().is_empty() {
        return Ok(env);
    }
    let mut whole = env.fork();
    whole.kernel.budget.deadline = None;
    Ok(if whole.load_everything().is_ok() { whole } else { env })
}

/// Checks one proof, against its problem if that is given. It loads only the rules that the proof needs.
pub fn check(options: &Options, proof: Input, problem: Option<Input>) -> Report {
    check_keeping(options, proof, problem).0
}

/// The same, with what was read, which a process about to end need not take apart.
pub(crate) fn check_keeping(options: &Options, proof: Input, problem: Option<Input>) -> (Report, Option<Env>) {
    run(options, proof, problem, |format, _| proof_signature(options, format))
}

/// `load` gives the signature, and may move the instant from which the time limit counts.
fn run(
    options: &Options,
    proof: Input,
    problem: Option<Input>,
    load: impl FnOnce(Format, &mut Instant) -> Result<Env>,
) -> (Report, Option<Env>) {
    let start = Instant::now();
    let stopped = |format, error| {
        let trusted = options.trusted();
        let seconds = start.elapsed().as_secs_f64();
        (Report { format, notes: trusted.clone(), trusted, seconds, ..Report::of_error(error) }, None)
    };
    let (format, mut job) = match open(options, proof, problem) {
        Ok(opened) => opened,
        Err(error) => return stopped(None, error),
    };
    let mut clock = start;
    let mut env = match own_signature(format, &mut job) {
        Ok(Some(env)) => env,
        // The format tells a batch that the fault is this proof's alone.
        Err(error) => return stopped(Some(format), error),
        Ok(None) => match load(format, &mut clock) {
            Ok(env) => env,
            Err(error) => return stopped(None, error),
        },
    };
    prepare(&mut env, options, clock);
    let outcome = oracle::check(&mut env, format, job, signature);
    let report = Report::of_check(&mut env, outcome);
    (Report { format: Some(format), seconds: start.elapsed().as_secs_f64(), ..report }, Some(env))
}

/// Opens the files, and gives the environment to read them into: that of the proof's own signature, or else `load`'s.
pub(crate) fn begin(
    options: &Options,
    proof: Input,
    problem: Option<Input>,
    load: impl FnOnce(Format) -> Result<Env>,
) -> Result<(Format, Env, Job<'_>)> {
    let (format, mut job) = open(options, proof, problem)?;
    let own = own_signature(format, &mut job)?;
    Ok((format, own.map_or_else(|| load(format), Ok)?, job))
}

/// Opens the files and tells the format.
pub(crate) fn open(options: &Options, proof: Input, problem: Option<Input>) -> Result<(Format, Job<'_>)> {
    options.expect_files()?;
    let (mut proof, mut problem): (Opened, _) = (proof.open()?, problem.map(Input::open).transpose()?);
    [Some(&mut proof), problem.as_mut()].into_iter().flatten().for_each(|file| file.memory = options.max_memory);
    let format = formats::detect(&mut proof, problem.as_mut(), options.format)?;
    let fragment = options.fragment || format == Format::Eunoia && problem.is_none();
    Ok((format, Job { options, proof, problem, fragment }))
}

/// The signature that a CPC proof's first command includes, if it is honoured and stands without the bundled one.
fn own_signature(format: Format, job: &mut Job<'_>) -> Result<Option<Env>> {
    let options = job.options;
    if format != Format::Cpc || job.problem.is_some() || !options.signatures.is_empty() {
        return Ok(None);
    }
    let Some(source) = formats::cpc::first_include(&mut job.proof)? else { return Ok(None) };
    let must_stand = options.strict_includes || formats::cpc::names_cpc(&source);
    let mut env = bare(options);
    match env.load(source.clone()) {
        Ok(()) if must_stand || env.theory_symbol("=").is_some() => {}
        Err(error) if must_stand || error.kind() != ErrorKind::Signature => return Err(error),
        // It may add to the bundled signature. The proof's `include` reads it again there, and fails if it is broken.
        _ => return Ok(None),
    }
    add(&mut env, options)?;
    env.ledger.trusted.push(format!("the signature that the proof includes was taken on trust: {source}"));
    Ok(Some(env.for_proof()))
}

fn bare(options: &Options) -> Env {
    let mut kernel = Kernel::new();
    oracle::install(&mut kernel);
    kernel.minclude_smaller_first = options.dialect == Dialect::Ethos022;
    kernel.budget.work = options.max_work.unwrap_or(DEFAULT_WORK);
    kernel.budget.memory = options.max_memory;
    kernel.budget.deadline = options.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    let mut env = Env::new(kernel);
    env.settings = options.settings;
    env.replace_bundled_by(options.bundled_from.clone());
    env.read_through(options.files.clone());
    env
}

/// The signature for a format: the user's or else the bundled one, and what is added to it.
pub(crate) fn signature(options: &Options, format: Format) -> Result<Env> {
    let mut env = bare(options);
    if format.is_clausal() {
        return Ok(env);
    }
    let bundled = formats::bundled_signature(format).filter(|_| options.signatures.is_empty());
    if bundled.is_some() && options.dialect != Dialect::Ethos {
        return Err(Error::input(
            "--dialect is for a signature given by --signature: the bundled ones are in today's Eunoia",
        ));
    }
    for source in bundled
        .map(|path| Source::Bundled(path.into()))
        .into_iter()
        .chain(options.signatures.iter().cloned().map(Source::File))
    {
        env.load(source)?;
    }
    add(&mut env, options).map(|()| env)
}

/// The signature for a format, ready for one proof.
pub(crate) fn proof_signature(options: &Options, format: Format) -> Result<Env> {
    signature(options, format).map(Env::for_proof)
}

/// The signature for a format, with the names of every file that was included on demand. It is not for verdicts.
pub(crate) fn whole_signature(options: &Options, format: Format) -> Result<Env> {
    let mut env = signature(options, format)?;
    env.reveal_everything().map(|()| env)
}

fn add(env: &mut Env, options: &Options) -> Result<()> {
    for path in &options.with {
        env.load_everything()?;
        // A pipe can be read only once, and is taken for Eunoia.
        if path.is_file() && formats::is_rare(&options.files, path)? {
            formats::rare::load(env, path)?;
        } else {
            env.load(Source::File(path.clone()))?;
        }
    }
    Ok(())
}

/// Gives an environment the options that bear on one proof.
pub(crate) fn prepare(env: &mut Env, options: &Options, start: Instant) {
    env.read_through(options.files.clone());
    env.kernel.budget.deadline = options.timeout.and_then(|timeout| start.checked_add(timeout));
    env.kernel.observer = options.stats.then(|| Observer::recording(0));
    let ledger = &mut env.ledger;
    ledger.trusted.splice(..0, options.trusted());
    if options.fragment && !options.settings.require_false {
        ledger.trusted.push("the proof is checked as a fragment, which need not refute anything".into());
    }
    (ledger.steps, ledger.assumptions) = (0, 0);
    ledger.times = options.stats.then(Vec::new);
    (ledger.keep_going, ledger.traced) = (options.keep_going, options.trace.clone());
    (ledger.allowed, ledger.allow_unknown) = (options.allow.clone().into(), options.allow_unknown);
}
