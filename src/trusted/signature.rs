//! Loads a signature, and checks a proof under it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use super::clausal::SatSolver;
use super::error::{Error, Result};
use super::eunoia::messages::Messages;
use super::eunoia::{self, Env, Source};
use super::formats::{self, Job, Script, dimacs, rare, smmt};
use super::holes::{self, HoleProver, Trimmer};
use super::kernel::{CallObserver, DEFAULT_WORK, Kernel};
use super::proof::{Proof, StepObserver};
use super::sandbox::Sandbox;
use super::verdict::{Evidence, Outcome};
use super::{Dialect, Format, Options};

/// The searches that a check may ask. Whatever they answer is checked.
pub(crate) struct Searches<'a> {
    pub(crate) sat: Arc<dyn SatSolver>,
    pub(crate) holes: &'a dyn HoleProver,
    pub(crate) theory: &'a dyn smmt::TheorySearch,
}

/// A signature that is loaded, and that no proof has been read into.
pub(crate) struct Signature {
    pub(super) proof: Proof,
    script: Script,
    /// Whether the proof chose it, which only one without a problem may do.
    is_chosen_by_proof: bool,
}

impl Signature {
    /// The signature for a format: the user's or else the bundled one, and what the user adds to it.
    pub(crate) fn load(
        options: &Options,
        format: Format,
        messages: &'static dyn Messages,
        sat: Arc<dyn SatSolver>,
    ) -> Result<Signature> {
        let mut signature = Signature::read(options, format, messages, sat)?;
        eunoia::end_signature(&mut signature.proof.env);
        Ok(signature)
    }

    /// The same in a sandbox, whose commands go on with the signature.
    pub(crate) fn draft(
        options: &Options,
        format: Format,
        messages: &'static dyn Messages,
        sat: Arc<dyn SatSolver>,
    ) -> Result<Sandbox> {
        Ok(Signature::read(options, format, messages, sat)?.into_sandbox())
    }

    fn read(
        options: &Options,
        format: Format,
        messages: &'static dyn Messages,
        sat: Arc<dyn SatSolver>,
    ) -> Result<Signature> {
        let mut signature = Signature::empty(options, messages, sat);
        if !format.is_clausal() {
            if let Some(path) = formats::bundled_signature(format)
                && options.signatures.is_empty()
            {
                if options.dialect != Dialect::Ethos {
                    return Err(Error::input(
                        "--dialect is for a signature given by --signature: the bundled ones are in today's Eunoia",
                    ));
                }
                signature.load_file(Source::Bundled(path.into()))?;
            }
            for path in &options.signatures {
                signature.load_file(Source::named(path))?;
            }
            signature.load_additions(options)?;
        }
        Ok(signature)
    }

    /// The signature of the files that a proof without a problem includes.
    pub(crate) fn load_included(
        options: &Options,
        paths: &[PathBuf],
        messages: &'static dyn Messages,
        sat: Arc<dyn SatSolver>,
    ) -> Result<Signature> {
        let mut signature = Signature { is_chosen_by_proof: true, ..Signature::empty(options, messages, sat) };
        for path in paths {
            signature.load_file(Source::File(path.clone()))?;
            let note = format!("the signature that the proof includes was taken on trust: {}", path.display());
            signature.proof.env.notes.trusted.push(note);
        }
        signature.load_additions(options)?;
        eunoia::end_signature(&mut signature.proof.env);
        Ok(signature)
    }

    pub(crate) fn declares(&self, symbol: &str) -> bool {
        self.proof.env.symbols.theory_symbol(symbol).is_some()
    }

    fn empty(options: &Options, messages: &'static dyn Messages, sat: Arc<dyn SatSolver>) -> Signature {
        let mut kernel = Kernel::new();
        for operator in holes::OPERATORS {
            kernel.install(operator);
        }
        let trimmer = Trimmer { sat, messages, folder: Default::default(), files: Default::default() };
        kernel.oracle.refuter = Some(Arc::new(trimmer));
        kernel.minclude_smaller_first = options.dialect == Dialect::Ethos022;
        kernel.budget.work = options.max_work.unwrap_or(DEFAULT_WORK);
        kernel.budget.memory = options.max_memory;
        kernel.budget.deadline = options.deadline(Instant::now());
        let mut env = Env::new(kernel, messages);
        env.settings = options.settings;
        env.loader.bundled_from = options.bundled_from.clone();
        env.loader.files = options.files.clone();
        Signature { proof: Proof::new(env), script: Script::new(), is_chosen_by_proof: false }
    }

    fn load_file(&mut self, source: Source) -> Result<()> {
        self.script.load(&mut self.proof, source)
    }

    fn load_additions(&mut self, options: &Options) -> Result<()> {
        for path in &options.with {
            eunoia::load_everything(&mut self.proof.env)?;
            // A pipe can be read only once, and is taken for Eunoia.
            if path.is_file() && rare::is_rare(&self.proof.env, path)? {
                rare::load(&mut self.proof.env, path)?;
            } else {
                self.proof.env.rules.allow_repeats(true);
                self.load_file(Source::named(path))?;
                self.proof.env.rules.allow_repeats(false);
            }
        }
        Ok(())
    }

    /// A copy for one more proof.
    pub(crate) fn fork(&self) -> Signature {
        Signature { proof: self.proof.fork(), script: self.script.clone(), ..*self }
    }

    /// Loads now the files that would be loaded on demand, so that no fork has to.
    pub(crate) fn load_everything(&mut self, deadline: Option<Instant>) -> Result<()> {
        self.proof.env.kernel.budget.deadline = deadline;
        eunoia::load_everything(&mut self.proof.env)
    }

    pub(crate) fn observe_steps(&mut self, observer: Arc<dyn StepObserver>) {
        self.proof.observers.push(observer);
    }

    pub(crate) fn observe_calls(&mut self, observer: Arc<dyn CallObserver>) {
        self.proof.env.kernel.observer = Some(observer);
    }

    pub(crate) fn into_sandbox(self) -> Sandbox {
        Sandbox::new(self.proof, self.script)
    }

    /// Checks a proof. The sandbox has all that was read.
    pub(crate) fn check(mut self, job: Job<'_>, searches: &Searches<'_>) -> (Outcome, Sandbox) {
        assert!(!self.is_chosen_by_proof || job.problem.is_none(), "a proof of a problem cannot choose its signature");
        self.begin(&job);
        let evidence = match job.format {
            Format::Drat | Format::Lrat => {
                dimacs::check(&mut self.proof, job, &*searches.sat).map(Evidence::Lrat).map(Some)
            }
            Format::Smmt => {
                smmt::check(&mut self.proof, job, &*searches.sat, searches.theory).map(Evidence::Lrat).map(Some)
            }
            _ => self.check_by_rules(job, searches),
        };
        (Outcome::of(&mut self.proof, evidence), self.into_sandbox())
    }

    /// Takes the options that bear on one proof.
    fn begin(&mut self, job: &Job<'_>) {
        let options = job.options;
        let proof = &mut self.proof;
        proof.steps = 0;
        proof.assumptions = 0;
        proof.keep_going = options.keep_going;
        proof.allowed = options.allow.clone();
        proof.excuse_allowed = options.excuse_allowed;
        proof.explains = !options.excuse_allowed || options.allow.is_empty();
        proof.allow_unknown = options.allow_unknown;
        let env = &mut proof.env;
        env.loader.files = options.files.clone();
        env.kernel.budget.deadline = job.deadline;
        env.notes.trusted.splice(..0, options.trusted());
        if options.fragment && !options.settings.require_false {
            env.notes.trusted.push("the proof is checked as a fragment, which need not refute anything".into());
        }
    }

    /// Has the kernel check every step, and then tries to fill the holes.
    fn check_by_rules(&mut self, job: Job<'_>, searches: &Searches<'_>) -> Result<Option<Evidence>> {
        let Job { options, format, .. } = job;
        let is_fragment = job.is_fragment();
        let env = &mut self.proof.env;
        if options.oracle.no_oracle {
            env.kernel.oracle.refuter = None;
            formats::check_steps(&mut self.proof, &mut self.script, job)?;
        } else {
            let folder = job.proof.path.as_deref().and_then(Path::parent).map(Path::to_owned).unwrap_or_default();
            let files = options.files.clone();
            let trimmer = Arc::new(Trimmer { sat: searches.sat.clone(), messages: env.messages, folder, files });
            env.kernel.oracle.refuter = Some(trimmer.clone());
            env.kernel.holes.fill_all = options.oracle.fill_holes;
            formats::check_steps(&mut self.proof, &mut self.script, job)?;
            holes::fill(&mut self.proof, options, format, is_fragment, &trimmer, searches.holes)?;
        }
        Ok(self.proof.env.kernel.certify(is_fragment).map(Evidence::Kernel))
    }
}

/// For the tests of this folder, which have no search and no wording.
#[cfg(test)]
impl Signature {
    pub(super) fn bundled(format: Format) -> Signature {
        Signature::load(
            &Options::default(),
            format,
            &super::eunoia::messages::Terse,
            Arc::new(super::no_search::NoSearch),
        )
        .unwrap()
    }
}
