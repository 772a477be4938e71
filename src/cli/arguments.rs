//! Flags that several commands share.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::output::warn;
use super::values::seconds;
use super::watchdog;
use crate::tools::added::Added;
use crate::trusted::Sandbox;
use crate::trusted::error::{self, Error};
use crate::trusted::kernel::RuleId;
use crate::{Dialect, Format, Input, Options, OracleOptions};

#[derive(clap::Args, Clone, Default)]
#[command(next_help_heading = "Signature")]
pub(super) struct SignatureArguments {
    /// Use this signature in place of the bundled one; repeats. `kanon:PATH` names a bundled file
    #[arg(long, value_name = "FILE")]
    signature: Vec<PathBuf>,
    /// Add this Eunoia or RARE file to the signature; repeats
    #[arg(long, value_name = "FILE")]
    with: Vec<PathBuf>,
    /// Read the bundled signatures from this folder, as written by `kanon export`
    #[arg(long, value_name = "DIR", env = "KANON_SIGNATURES")]
    bundled_from: Option<PathBuf>,
    /// The version of Eunoia that --signature is written in
    #[arg(long, value_enum, default_value_t)]
    dialect: Dialect,
    /// The format of proofs, which also picks the bundled signature [default: told from the proof, or cpc]
    #[arg(long, value_enum)]
    format: Option<Format>,
}

impl SignatureArguments {
    pub(super) fn options(self) -> Options {
        let SignatureArguments { signature, with, bundled_from, dialect, format } = self;
        Options { signatures: signature, with, bundled_from, dialect, format, ..Options::default() }
    }
}

// Everything that bears on a verdict. A doc comment here would replace the summary of each command that has these.
#[derive(clap::Args, Clone)]
pub(super) struct CheckArguments {
    /// The proof need not end in a refutation
    #[arg(long)]
    fragment: bool,
    /// The check-sat, or MonoSAT's solve, that the proof answers, counted from 1
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    query: Option<u32>,
    /// Count the steps of this unknown rule as holes; repeats
    #[arg(long, value_name = "RULE")]
    allow: Vec<String>,
    /// Count the steps of every unknown rule as holes
    #[arg(long)]
    allow_unknown: bool,
    /// The witnesses of a MonoSAT certificate [default: NAME.support beside it]
    #[arg(long, value_name = "FILE", visible_alias = "support")]
    witnesses: Option<PathBuf>,
    /// Justify every lemma of a MonoSAT certificate, not only those in its core
    #[arg(long)]
    no_trim: bool,
    /// The most threads [default: one for each core]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    jobs: Option<u16>,
    #[command(flatten)]
    signature: SignatureArguments,
    #[command(flatten, next_help_heading = "Oracle")]
    oracle: OracleOptions,
    #[command(flatten)]
    limits: LimitArguments,
}

impl CheckArguments {
    pub(super) fn options(self) -> Options {
        let CheckArguments { fragment, allow, allow_unknown, witnesses, no_trim, oracle, .. } = self;
        let (query, jobs) = (self.query.map(|query| query as usize), self.jobs.map(usize::from));
        let limited = self.limits.options(self.signature);
        Options { fragment, query, allow, allow_unknown, witnesses, no_trim, jobs, oracle, ..limited }
    }
}

#[derive(clap::Args, Clone, Copy)]
#[command(next_help_heading = "Limits")]
pub(super) struct LimitArguments {
    /// Give up after this long; in a batch, on each proof
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Give up past this much memory: megabytes, or a number with K, M or G
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    max_memory: Option<usize>,
    /// Give up past this much work in one command; a program call is 16 [default: 2000000000]
    #[arg(long, value_name = "UNITS")]
    max_work: Option<u64>,
}

impl LimitArguments {
    fn options(self, signature: SignatureArguments) -> Options {
        let LimitArguments { timeout, max_memory, max_work } = self;
        Options { timeout, max_memory, max_work, ..signature.options() }
    }

    /// The options for a command that checks no proof. From now on, the whole process is held to its time and memory.
    pub(super) fn enforce(self, signature: SignatureArguments) -> Options {
        let options = self.options(signature);
        watchdog::start(&options, |report| report.error.iter().for_each(warn));
        options
    }

    /// The same for a search. It passes over a step that reaches a limit, so its kernel must not watch the clock.
    pub(super) fn enforce_on_search(self, signature: SignatureArguments) -> Options {
        Options { timeout: None, ..self.enforce(signature) }
    }
}

#[derive(clap::Args, Clone, Copy)]
pub(super) struct OnlyWith {
    /// Take only the rules that the files of --with declare, or add a form to
    #[arg(long, requires = "with", help_heading = "Signature")]
    pub(super) only_with: bool,
}

impl OnlyWith {
    /// Puts the rules of `--with` first, and under the flag drops the others.
    pub(super) fn choose(self, options: &Options, env: &Sandbox, mut rules: Vec<RuleId>) -> error::Result<Vec<RuleId>> {
        let added = Added::to(env, options, options.format.unwrap_or(Format::Cpc))?;
        if self.only_with {
            rules.retain(|rule| added.rules.contains(rule));
            if rules.is_empty() {
                return Err(Error::input("--only-with leaves no rule"));
            }
        }
        rules.sort_by_key(|rule| !added.rules.contains(rule));
        Ok(rules)
    }
}

fn bytes(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(|c: char| c.is_ascii_alphabetic()).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().trim_end_matches('B').trim_end_matches('I') {
        "K" => 10,
        "M" => 20,
        "" if unit.is_empty() => 20,
        "G" => 30,
        _ => return Err("expected the unit K, M or G".into()),
    };
    let number = number.trim().parse().ok().filter(|&number: &f64| number > 0.0).ok_or("expected a positive size")?;
    Ok((number * f64::from(1 << shift)) as usize)
}

/// The file, or standard input for `-`.
pub(super) fn input(path: &Path) -> Input {
    if path == Path::new("-") { Input::reader("<stdin>", std::io::stdin()) } else { Input::file(path) }
}
