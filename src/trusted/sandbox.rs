//! What tools get. They can run commands and try steps here, and nothing leads from here to a verdict.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use super::Format;
use super::error::{ErrorKind, Result};
use super::eunoia::messages::Site;
use super::eunoia::{self, Env, read_term, read_terms};
use super::files::Files;
use super::formats::{self, Job, Script, alethe, rare, resolute};
use super::holes::{Attempt, Derivation, Goal};
use super::kernel::{Case, Discharge, Kernel, RuleId, Step, Term};
use super::proof::{Proof, StepObserver};
use super::smtlib::Problem;
use super::syntax::{Items, Name, Sexp};

#[derive(Clone)]
pub(crate) struct Sandbox {
    proof: Proof,
    script: Script,
}

impl Sandbox {
    pub(super) fn new(proof: Proof, script: Script) -> Sandbox {
        Sandbox { proof, script }
    }

    /// A copy that shares no table of names with this one.
    pub(crate) fn fork(&self) -> Sandbox {
        Sandbox { proof: self.proof.fork(), script: self.script.clone() }
    }

    /// Loads the files that were included on demand, and shows their names.
    pub(crate) fn reveal_everything(&mut self) -> Result<()> {
        eunoia::reveal_everything(&mut self.proof.env)
    }

    pub(crate) fn observe_steps(&mut self, observer: Arc<dyn StepObserver>) {
        self.proof.observers.push(observer);
    }

    /// Loads the files that were included with `:on-failure`.
    pub(crate) fn load_explanations(&mut self) -> Result<()> {
        eunoia::load_explanations(&mut self.proof.env)
    }

    /// Whether, from here on, the signature explains a step that fails.
    pub(crate) fn explain_failures(&mut self, explains: bool) {
        self.proof.explains = explains;
    }

    /// From here on, a step that fails is taken to conclude what it states.
    pub(crate) fn keep_going(&mut self) {
        self.proof.keep_going = true;
    }

    /// Runs a command of Eunoia.
    pub(crate) fn command(&mut self, command: Sexp<'_>) -> Result<()> {
        self.script.command(&mut self.proof, command)
    }

    /// In a draft of a signature, what follows is read as a file of `--with` is.
    pub(crate) fn begin_addition(&mut self) -> Result<()> {
        eunoia::load_everything(&mut self.proof.env)?;
        self.proof.env.rules.allow_repeats(true);
        Ok(())
    }

    /// From here on, files are opened by `files`.
    pub(crate) fn read_through(&mut self, files: Files) {
        self.proof.env.loader.files = files;
    }

    /// Declares the rules of a text in RARE.
    pub(crate) fn declare_rare(&mut self, text: &[u8], file: &str) -> Result<()> {
        rare::load_text(&mut self.proof.env, text, file)
    }

    /// Gives a program, or a form of a rule, other cases. Their patterns must bind every parameter of their results.
    pub(crate) fn redefine(&mut self, program: Term, cases: Vec<Case>) {
        self.proof.env.kernel.define_program(program, cases);
    }

    /// What a rule with `:context` would receive.
    pub(crate) fn context(&mut self) -> Result<Term> {
        self.script.context(&mut self.proof.env)
    }

    /// The formula that the name of a step stands for.
    pub(crate) fn formula_named(&self, name: Name) -> Option<Term> {
        self.script.formula_named(name)
    }

    /// Takes the steps of a proof, whether its rules are known or not.
    pub(crate) fn run(&mut self, job: Job<'_>) -> Result<()> {
        self.proof.allow_unknown = true;
        formats::check_steps(&mut self.proof, &mut self.script, job)
    }

    /// Takes the steps of a piece of proof, whose assumptions need be no assertions. Alethe and RESOLUTE have their
    /// declarations from a problem.
    pub(crate) fn run_piece(&mut self, format: Format, problem: Option<Problem>, mut piece: Items<'_>) -> Result<()> {
        match (format, problem) {
            (Format::Alethe, Some(problem)) => alethe::check_piece(&mut self.proof, problem, piece),
            (Format::Resolute, Some(problem)) => resolute::check_piece(&mut self.proof, problem, piece),
            _ => piece.try_for_each(|command| self.command(command).map_err(|error| error.at(command))),
        }
    }

    /// Gives a rule an assumption, premises, arguments and a conclusion, and then forgets every step.
    pub(crate) fn try_step(&mut self, command: Sexp<'_>, rule: RuleId, inputs: [Option<Sexp<'_>>; 4]) -> Result<()> {
        let outcome = self.step(command, rule, inputs);
        self.script.forget_steps(&mut self.proof.env);
        self.proof.env.kernel.sweep(&mut [], &mut []);
        outcome
    }

    fn step(&mut self, command: Sexp<'_>, rule: RuleId, inputs: [Option<Sexp<'_>>; 4]) -> Result<()> {
        let [assumption, premises, arguments, conclusion] = inputs;
        let env = &mut self.proof.env;
        // What can never be a fact says nothing about the rule, so it is no rejection of the step.
        let mut discharge = Discharge::Nothing;
        if let Some(at) = assumption {
            let supposed = read_term(env, at).and_then(|formula| self.script.suppose(env, at, formula));
            supposed.map_err(|error| error.blame(ErrorKind::Malformed))?;
            discharge = Discharge::One;
        }
        let mut facts = Vec::new();
        for formula in read_terms(env, premises)? {
            let fact = env.kernel.assert(formula);
            facts.push(fact.map_err(|rejection| env.explain(rejection).blame(ErrorKind::Malformed))?);
        }
        let arguments = read_terms(env, arguments)?;
        let conclusion = conclusion.map(|at| read_term(env, at)).transpose()?;
        let context = self.script.context(env)?;
        let step = Step { premises: &facts, arguments: &arguments, conclusion, context, discharge };
        self.proof.check_step(Site { command, name: None }, rule, step).map(drop)
    }

    pub(crate) fn derivation<'a>(&'a mut self, goal: &'a Goal) -> Attempt<Derivation<'a>> {
        Derivation::begin(&mut self.proof.env, goal)
    }

    pub(crate) fn workspace(&self) -> Workspace {
        Workspace(self.proof.env.kernel.clone())
    }
}

impl Deref for Sandbox {
    type Target = Env;

    fn deref(&self) -> &Env {
        &self.proof.env
    }
}

impl DerefMut for Sandbox {
    fn deref_mut(&mut self) -> &mut Env {
        &mut self.proof.env
    }
}

/// A copy of a sandbox's kernel, whose owner may drop terms.
pub(crate) struct Workspace(Kernel);

impl Workspace {
    /// Drops the terms built since the last sweep or commit, except for these, which are updated.
    pub(crate) fn sweep(&mut self, kept: &mut [Term]) {
        self.0.sweep(&mut [], kept);
    }
}

impl Deref for Workspace {
    type Target = Kernel;

    fn deref(&self) -> &Kernel {
        &self.0
    }
}

impl DerefMut for Workspace {
    fn deref_mut(&mut self) -> &mut Kernel {
        &mut self.0
    }
}
