//! The front ends. Each knows its format's syntax and scoping, and turns it into steps for the kernel.

pub(crate) mod alethe;
pub(crate) mod cpc;
mod detect;
pub(crate) mod dimacs;
pub(crate) mod rare;
pub(crate) mod resolute;
pub(crate) mod smmt;
pub(crate) mod smtlib;
mod stream;

pub(crate) use detect::{detect, is_rare};
pub(crate) use stream::{chunks, for_each_command, is_solver_talk};

use crate::error::{Error, Result};
use crate::eunoia::Env;
use crate::files::{Role, expect_regular, sibling};
use crate::input::Opened;
use crate::{Format, Options};

/// One proof to check.
pub(crate) struct Job<'a> {
    pub(crate) options: &'a Options,
    pub(crate) proof: Opened,
    pub(crate) problem: Option<Opened>,
    pub(crate) fragment: bool,
}

impl Job<'_> {
    /// The problem, for a format that cannot be read without one: the one given, or else one beside the proof.
    pub(crate) fn needed_problem(&mut self, env: &mut Env, extensions: &[&str]) -> Result<Opened> {
        if let Some(problem) = self.problem.take() {
            return Ok(problem);
        }
        let path = self.proof.path.as_deref().and_then(|proof| sibling(proof, extensions)).ok_or_else(|| {
            Error::input(format!(
                "{} cannot be read without its problem: give that as the second file",
                self.proof.name
            ))
        })?;
        expect_regular(&path)?;
        env.ledger.trusted.push(format!("the problem is taken to be {}", path.display()));
        let mut problem = self.options.files.input(&path, Role::Problem).open()?;
        problem.memory = self.options.max_memory;
        Ok(problem)
    }
}

/// The file of the bundled signature that a format starts from.
pub(crate) fn bundled_signature(format: Format) -> Option<&'static str> {
    match format {
        Format::Cpc => Some("cpc/cpc.eo"),
        Format::Alethe => Some("alethe/alethe.eo"),
        Format::Resolute => Some("resolute/resolute.eo"),
        Format::Smmt => Some("smmt/smmt.eo"),
        Format::Eunoia | Format::Drat | Format::Lrat => None,
    }
}

/// Checks every step, and that the proof is a refutation. Holes and failures are left in the ledger.
pub(crate) fn check(env: &mut Env, format: Format, job: Job<'_>) -> Result<()> {
    let has_smtlib_problem = match format {
        Format::Cpc | Format::Eunoia => job.problem.is_some(),
        Format::Alethe | Format::Resolute => true,
        Format::Drat | Format::Lrat | Format::Smmt => false,
    };
    if has_smtlib_problem && !env.kernel.has_logic() {
        let note = "the signature declares no logic, so its formulas were not restricted: any term of type Bool could be a fact";
        env.ledger.trusted.push(note.into());
    }
    match format {
        Format::Cpc | Format::Eunoia => cpc::check(env, job, format == Format::Eunoia),
        Format::Alethe => alethe::check(env, job),
        Format::Resolute => resolute::check(env, job),
        Format::Drat | Format::Lrat => dimacs::check(env, job, format),
        Format::Smmt => smmt::check(env, job),
    }
}
