//! Tells a proof's format, loads its signature, and hands it to its front end.

use std::sync::OnceLock;
use std::time::Instant;

use crate::error::{Error, Result};
use crate::eunoia::{Env, Source};
use crate::formats::{self, Job};
use crate::input::Opened;
use crate::kernel::{DEFAULT_WORK, Kernel, Observer};
use crate::{Dialect, Format, Input, Options, Report, oracle};

/// Checks proofs. It loads each signature once, and can be shared between threads.
pub struct Checker {
    options: Options,
    /// For each format, in the order of its declaration.
    signatures: [OnceLock<Result<Env>>; 7],
}

impl Checker {
    /// A checker with these options. Nothing is read until the first proof.
    pub fn new(options: Options) -> Checker {
        Checker { options, signatures: Default::default() }
    }

    /// Checks a proof, against its problem if that is given.
    pub fn check(&self, proof: Input, problem: Option<Input>) -> Report {
        run(&self.options, proof, problem, |format| self.signature(format).map(Env::fork)).0
    }

    /// The signature for a format, which the first call loads.
    pub(crate) fn signature(&self, format: Format) -> Result<&Env> {
        // The user's own signature is the same for every format that has rules.
        let slot =
            if self.options.signatures.is_empty() || format.is_clausal() { format } else { Format::Cpc } as usize;
        self.signatures[slot].get_or_init(|| whole_signature(&self.options, format)).as_ref().map_err(Error::clone)
    }
}

/// Checks one proof, against its problem if that is given. It loads only the rules that the proof needs.
pub fn check(options: &Options, proof: Input, problem: Option<Input>) -> Report {
    check_keeping(options, proof, problem).0
}

/// The same, with what was read, which a process about to end need not take apart.
pub(crate) fn check_keeping(options: &Options, proof: Input, problem: Option<Input>) -> (Report, Option<Env>) {
    run(options, proof, problem, |format| proof_signature(options, format))
}

fn run(
    options: &Options,
    proof: Input,
    problem: Option<Input>,
    load: impl FnOnce(Format) -> Result<Env>,
) -> (Report, Option<Env>) {
    let start = Instant::now();
    let (report, env) = match begin(options, proof, problem, load) {
        Err(error) => (Report::of_error(error), None),
        Ok((format, mut env, job)) => {
            prepare(&mut env, options, start);
            let outcome = oracle::check(&mut env, format, job, signature);
            (Report { format: Some(format), ..Report::of_check(&mut env, outcome) }, Some(env))
        }
    };
    (Report { seconds: start.elapsed().as_secs_f64(), ..report }, env)
}

/// Opens the files, and gives the environment to read them into: that of the proof's own signature, or else `load`'s.
pub(crate) fn begin(
    options: &Options,
    proof: Input,
    problem: Option<Input>,
    load: impl FnOnce(Format) -> Result<Env>,
) -> Result<(Format, Env, Job<'_>)> {
    let (format, job) = open(options, proof, problem)?;
    let (job, own) = own_signature(format, job)?;
    Ok((format, own.map_or_else(|| load(format), Ok)?, job))
}

/// Opens the files and tells the format.
pub(crate) fn open(options: &Options, proof: Input, problem: Option<Input>) -> Result<(Format, Job<'_>)> {
    let (mut proof, mut problem): (Opened, _) = (proof.open()?, problem.map(Input::open).transpose()?);
    [Some(&mut proof), problem.as_mut()].into_iter().flatten().for_each(|file| file.memory = options.max_memory);
    let format = formats::detect(&mut proof, problem.as_mut(), options.format)?;
    let fragment = options.fragment || format == Format::Eunoia && problem.is_none();
    Ok((format, Job { options, proof, problem, fragment }))
}

/// The signature that a CPC proof's first command includes, if it is honoured and stands without the bundled one.
fn own_signature(format: Format, mut job: Job<'_>) -> Result<(Job<'_>, Option<Env>)> {
    let options = job.options;
    if format != Format::Cpc || job.problem.is_some() || !options.signatures.is_empty() {
        return Ok((job, None));
    }
    let Some(source) = formats::cpc::first_include(&mut job.proof)? else { return Ok((job, None)) };
    let mut env = bare(options);
    let stands = env.load(source.clone()).is_ok() && env.theory_symbol("=").is_some();
    if stands {
        add(&mut env, options)?;
        env.ledger.warn(format!("the signature that the proof includes was taken on trust: {source}"));
    }
    Ok((job, stands.then(|| env.for_proof())))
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

/// The signature for a format, with every file loaded that was included on demand.
pub(crate) fn whole_signature(options: &Options, format: Format) -> Result<Env> {
    let mut env = signature(options, format)?;
    env.load_everything().map(|()| env)
}

fn add(env: &mut Env, options: &Options) -> Result<()> {
    for path in &options.with {
        env.load_everything()?;
        // A pipe can be read only once, and is taken for Eunoia.
        if path.is_file() && formats::is_rare(path)? {
            formats::rare::load(env, path)?;
        } else {
            env.load(Source::File(path.clone()))?;
        }
    }
    Ok(())
}

/// Gives an environment the options that bear on one proof.
pub(crate) fn prepare(env: &mut Env, options: &Options, start: Instant) {
    env.kernel.budget.deadline = options.timeout.and_then(|timeout| start.checked_add(timeout));
    env.kernel.observer = options.stats.then(|| Observer::recording(0));
    let ledger = &mut env.ledger;
    (ledger.steps, ledger.assumptions) = (0, 0);
    ledger.times = options.stats.then(Vec::new);
    (ledger.keep_going, ledger.traced) = (options.keep_going, options.trace.clone());
    (ledger.allowed, ledger.allow_unknown) = (options.allow.clone().into(), options.allow_unknown);
}
