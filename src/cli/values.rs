//! The library's settings as flags and their values.

use std::time::Duration;

use clap::builder::PossibleValue;
use clap::{ArgMatches, Args, Command, FromArgMatches, ValueEnum};

use crate::trusted::{Dialect, Format, OracleOptions, Trim};

impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Format] {
        &[
            Format::Cpc,
            Format::Eunoia,
            Format::Alethe,
            Format::Resolute,
            Format::Drat,
            Format::Lrat,
            Format::Smmt,
            Format::Z3,
        ]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (name, help) = match self {
            Format::Cpc => ("cpc", "cvc5's Cooperating Proof Calculus"),
            Format::Eunoia => {
                ("eunoia", "A Eunoia file that brings its own signature, and need not end in a refutation")
            }
            Format::Alethe => ("alethe", "Alethe, from veriT or cvc5"),
            Format::Z3 => ("z3", "Z3's proof terms"),
            Format::Resolute => ("resolute", "SMTInterpol's proofs"),
            Format::Drat => ("drat", "DRAT, text or binary"),
            Format::Lrat => ("lrat", "LRAT, text or binary"),
            Format::Smmt => ("smmt", "MonoSAT's certificates"),
        };
        Some(PossibleValue::new(name).help(help))
    }
}

impl ValueEnum for Dialect {
    fn value_variants<'a>() -> &'a [Dialect] {
        &[Dialect::Ethos, Dialect::Ethos022]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (name, help) = match self {
            Dialect::Ethos => ("ethos", "Ethos 0.2.3 and later: cvc5 1.3.4 and later"),
            Dialect::Ethos022 => (
                "ethos-0.2.2",
                "Ethos 0.2.2, whose `eo::list_minclude` takes the smaller list first: cvc5 1.3.2 and 1.3.3",
            ),
        };
        Some(PossibleValue::new(name).help(help))
    }
}

impl ValueEnum for Trim {
    fn value_variants<'a>() -> &'a [Trim] {
        &[Trim::TheoryLast, Trim::CoreFirst]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let (name, help) = match self {
            Trim::TheoryLast => ("theory-last", "Those in the core, and all that are no lemmas"),
            Trim::CoreFirst => ("core-first", "Only those in the core"),
        };
        Some(PossibleValue::new(name).help(help))
    }
}

#[derive(Args)]
#[group(id = "OracleOptions")]
struct OracleFlags {
    /// Try to prove every hole from its premises.
    #[arg(long)]
    fill_holes: bool,
    /// Send the lemmas that no built-in prover closes to this SMT solver, which takes cvc5's flags.
    #[arg(long, value_name = "COMMAND")]
    solver: Option<String>,
    /// The lemmas in one call of the solver.
    #[arg(long, value_name = "N", default_value_t = OracleOptions::default().batch, value_parser = positive)]
    batch: usize,
    /// Leave every lemma to the solver.
    #[arg(long)]
    no_builtin_provers: bool,
    /// The time for one call of the solver, and for the built-in provers on one lemma [default: 20].
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    lemma_timeout: Option<Duration>,
    /// Which clauses the trimmer propagates first.
    #[arg(long, value_name = "ORDER", value_enum, default_value_t)]
    trim: Trim,
    /// The most times to solve and trim, each time with the lemmas of the last core.
    #[arg(long, value_name = "N", default_value_t = OracleOptions::default().trim_rounds, value_parser = positive)]
    trim_rounds: usize,
    /// Neither trim nor prove: a step that asks for either is a hole.
    #[arg(long, conflicts_with_all = ["fill_holes", "solver"])]
    no_oracle: bool,
}

impl From<OracleFlags> for OracleOptions {
    fn from(flags: OracleFlags) -> OracleOptions {
        let OracleFlags { fill_holes, solver, batch, no_builtin_provers, lemma_timeout, trim, trim_rounds, no_oracle } =
            flags;
        OracleOptions { fill_holes, solver, batch, no_builtin_provers, lemma_timeout, trim, trim_rounds, no_oracle }
    }
}

impl FromArgMatches for OracleOptions {
    fn from_arg_matches(matches: &ArgMatches) -> Result<OracleOptions, clap::Error> {
        OracleFlags::from_arg_matches(matches).map(OracleOptions::from)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let OracleOptions {
            fill_holes,
            solver,
            batch,
            no_builtin_provers,
            lemma_timeout,
            trim,
            trim_rounds,
            no_oracle,
        } = self.clone();
        let mut flags =
            OracleFlags { fill_holes, solver, batch, no_builtin_provers, lemma_timeout, trim, trim_rounds, no_oracle };
        flags.update_from_arg_matches(matches)?;
        *self = flags.into();
        Ok(())
    }
}

impl Args for OracleOptions {
    fn group_id() -> Option<clap::Id> {
        OracleFlags::group_id()
    }

    fn augment_args(command: Command) -> Command {
        OracleFlags::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        OracleFlags::augment_args_for_update(command)
    }
}

fn positive(text: &str) -> Result<usize, &'static str> {
    text.parse().ok().filter(|&count| count > 0).ok_or("expected a positive whole number")
}

/// Reads a flag's value such as `0.5` or `30s`.
pub(super) fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.strip_suffix('s').unwrap_or(text).parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or("expected a positive number of seconds".into())
}
