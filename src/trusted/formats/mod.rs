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

    pub(crate) fn lacks_problem(&self) -> Error {
        Error::input(format!("{} cannot be read without its problem: give that as the second file", self.proof.name))
    }
}

/// The file of the bundled signature that a format starts from.
pub(crate) fn bundled_signature(format: Format) -> Option<&'static str> {
    match format {
        Format::Cpc | Format::Z3 => Some("cpc/cpc.eo"),
        Format::Alethe => Some("alethe/alethe.eo"),
        Format::Resolute => Some("resolute/resolute.eo"),
        Format::Smmt => Some("smmt/smmt.eo"),
        Format::Eunoia | Format::Drat | Format::Lrat => None,
    }
}

/// Has the kernel check every step of a proof in a format that has rules.
pub(super) fn check_steps(proof: &mut Proof, script: &mut Script, job: Job<'_>) -> Result<()> {
    let env = &mut proof.env;
    if job.problem.is_some() && !env.kernel.has_logic() {
        let note = "the signature declares no logic, so its formulas were not restricted: any term of type Bool could be a fact";
        env.notes.trusted.push(note.into());
    }
    script.forget_refutation(env);
    match job.format {
        Format::Cpc | Format::Eunoia => cpc::check(proof, script, job),
        Format::Alethe => alethe::check(proof, job),
        Format::Resolute => resolute::check(proof, job),
        _ => Err(Error::input("a proof in this format has no steps by rules")),
    }
}
