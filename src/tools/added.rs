//! Tells what the files of `--with` add to a signature.

use std::path::Path;

use super::checker;
use crate::trusted::Sandbox;
use crate::trusted::error::Result;
use crate::trusted::kernel::{RuleId, Term};
use crate::trusted::syntax::Location;
use crate::{Format, Options};

#[derive(Default)]
pub(crate) struct Added {
    /// The programs, and the forms of rules.
    pub(crate) programs: Vec<Term>,
    /// The rules that have such a form.
    pub(crate) rules: Vec<RuleId>,
}

impl Added {
    /// `env` is the whole signature that these options give the format.
    pub(crate) fn to(env: &Sandbox, options: &Options, format: Format) -> Result<Added> {
        let mut added = Added::default();
        if options.with.is_empty() {
            return Ok(added);
        }
        // All of a signature is loaded before the first file is added to it.
        let before = checker::whole_signature(&Options { with: Vec::new(), ..options.clone() }, format)?;
        for declaration in env.rules.declarations().iter().skip(before.rules.declarations().len()) {
            if !is_bundled(options, &declaration.location) {
                added.programs.push(declaration.program);
            }
        }
        for rule in env.rules.all() {
            let is_form = |&program: &Term| env.kernel.name(program) == Some(&rule.name) && env.kernel.is_rule(program);
            if added.programs.iter().any(is_form) {
                added.rules.push(rule.id);
            }
        }
        Ok(added)
    }
}

pub(super) fn is_bundled(options: &Options, place: &Location) -> bool {
    let is_in = |folder| Path::new(&place.file).starts_with(folder);
    let is_given = options.with.iter().chain(&options.signatures).any(is_in);
    place.file.starts_with("kanon:") || !is_given && options.bundled_from.as_ref().is_some_and(is_in)
}
