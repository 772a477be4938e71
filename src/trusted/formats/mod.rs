//! The front ends. Each knows its format's syntax and scoping, and turns it into steps for the kernel.

pub(crate) mod alethe;
pub(crate) mod cpc;
pub(crate) mod dimacs;
pub(super) mod rare;
pub(crate) mod resolute;
mod rivals;
mod script;
pub(crate) mod smmt;

pub(super) use script::{Script, add_if_open};

use std::time::Instant;

use super::error::{Error, Result};
use super::eunoia::Env;
use super::files::{Role, expect_regular, sibling};
use super::input::Opened;
use super::proof::Proof;
use super::{Format, Options};

/// One proof to check.
pub(crate) struct Job<'a> {
    pub(crate) options: &'a Options,
    pub(crate) format: Format,
    pub(crate) proof: Opened,
    pub(crate) problem: Option<Opened>,
    pub(crate) deadline: Option<Instant>,
}

impl Job<'_> {
    /// Whether the proof need not refute anything.
    pub(super) fn is_fragment(&self) -> bool {
        self.options.fragment || self.format == Format::Eunoia && self.problem.is_none()
    }

    /// The problem, for a format that cannot be read without one: the one given, or else one beside the proof.
    fn needed_problem(&mut self, env: &mut Env, extensions: &[&str]) -> Result<Opened> {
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
        env.notes.trusted.push(format!("the problem is taken to be {}", path.display()));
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

/// Has the kernel check every step of a proof in a format that has rules.
pub(super) fn check_steps(proof: &mut Proof, script: &mut Script, job: Job<'_>) -> Result<()> {
    let env = &mut proof.env;
    let has_problem = job.problem.is_some() || matches!(job.format, Format::Alethe | Format::Resolute);
    if has_problem && !env.kernel.has_logic() {
        let note = "the signature declares no logic, so its formulas were not restricted: any term of type Bool could be a fact";
        env.notes.trusted.push(note.into());
    }
    script.forget_refutation(env);
    match job.format {
        Format::Cpc | Format::Eunoia => cpc::check(proof, script, job),
        Format::Alethe => alethe::check(proof, job),
        Format::Resolute => resolute::check(proof, job),
        Format::Drat | Format::Lrat | Format::Smmt => Err(Error::input("a proof in this format has no steps by rules")),
    }
}
