//! The command lines and verdict words of Ethos and Carcara.

use std::path::PathBuf;

use super::check::{check, print_grounds};
use super::output::{say, warn};
use crate::tools::display::printable;
use crate::trusted::error::Result;
use crate::trusted::eunoia::Settings;
use crate::trusted::files::extension;
use crate::{Format, Options, Verdict};

/// The other tools have no flag for it, but the variable holds for every command.
fn bundled_from() -> Option<PathBuf> {
    std::env::var_os("KANON_SIGNATURES").filter(|folder| !folder.is_empty()).map(PathBuf::from)
}

#[derive(clap::Args)]
pub(super) struct Ethos {
    /// The proof or signature [default: standard input]
    file: Option<PathBuf>,
    /// Use this signature, in place of the bundled one; repeats
    #[arg(long, value_name = "FILE")]
    include: Vec<PathBuf>,
    /// Hold the assumptions against this problem
    #[arg(long, value_name = "FILE")]
    reference: Option<PathBuf>,
    /// The last step must prove false, outside every scope
    #[arg(long)]
    require_proof_of_false: bool,
    /// Read a proof's numerals as rationals
    #[arg(long)]
    normalize_num: bool,
    /// Keep a proof's decimals apart from rationals
    #[arg(long)]
    no_normalize_dec: bool,
    /// Keep a proof's hexadecimals apart from binaries
    #[arg(long)]
    no_normalize_hex: bool,
    /// `let` is no keyword
    #[arg(long)]
    no_parse_let: bool,
    /// In a `reference` command's file, `define-fun` makes a macro
    #[arg(long)]
    reference_define_fun: bool,
    /// Count and time rules and programs
    #[arg(long, aliases = ["stats-all", "stats-compact"])]
    stats: bool,
    /// Accepted, and of no effect
    #[arg(long = "no-print-dag", short = 'v', aliases = ["no-rule-sym-table", "no-print-let"], action = clap::ArgAction::Count)]
    _ignored: u8,
}

impl Ethos {
    pub(super) fn run(self) -> Result<u8> {
        let file = self.file.unwrap_or("-".into());
        let settings = Settings {
            parse_let: !self.no_parse_let,
            normalize_decimals: !self.no_normalize_dec,
            normalize_hexadecimals: !self.no_normalize_hex,
            normalize_numerals: self.normalize_num,
            reference_macros: self.reference_define_fun,
            require_false: self.require_proof_of_false,
        };
        let format = Some(if extension(&file.to_string_lossy()) == "eo" { Format::Eunoia } else { Format::Cpc });
        let options = Options {
            signatures: self.include,
            format,
            fragment: true,
            stats: self.stats,
            settings,
            strict_includes: true,
            bundled_from: bundled_from(),
            ..Options::default()
        };
        let report = check(&options, &file, self.reference.as_deref(), print_grounds)?;
        print_grounds(&report);
        let word = match report.verdict {
            Verdict::Valid => "correct",
            Verdict::Incomplete => "incomplete",
            Verdict::Invalid | Verdict::Undecided => return Ok(report.verdict.exit_code()),
        };
        report.echoes.iter().map(|echo| printable(echo)).for_each(if self.reference.is_none() { say } else { warn });
        say(word);
        Ok(0)
    }
}

#[derive(clap::Args)]
pub(super) struct Carcara {
    #[command(subcommand)]
    command: CarcaraCommand,
    /// Accepted, and of no effect
    #[arg(long = "log", global = true, value_name = "LEVEL")]
    _log: Option<String>,
    /// Accepted, and of no effect
    #[arg(long = "no-color", short = 'v', alias = "no-print-with-sharing", global = true, action = clap::ArgAction::Count)]
    _display: u8,
}

#[derive(clap::Subcommand)]
enum CarcaraCommand {
    /// Check an Alethe proof
    Check(CarcaraCheck),
}

#[derive(clap::Args)]
struct CarcaraCheck {
    /// The proof, or - for standard input
    proof: PathBuf,
    /// Its problem [default: the one beside it]
    problem: Option<PathBuf>,
    /// Count the steps of these rules as holes, if they are unknown
    #[arg(long, value_name = "RULE", num_args = 1..)]
    allowed_rules: Vec<String>,
    /// Count the steps of every unknown rule as holes
    #[arg(long, short, alias = "skip-unknown-rules")]
    ignore_unknown_rules: bool,
    /// Add these rewrite rules
    #[arg(long, value_name = "FILE")]
    rare_file: Option<PathBuf>,
    /// The most threads
    #[arg(long, short = 'u', value_name = "N")]
    num_threads: Option<usize>,
    /// Count and time rules and programs
    #[arg(long)]
    stats: bool,
    /// Accepted, and of no effect: Kanon reads these forms anyway
    #[arg(
        long = "allow-int-real-subtyping",
        visible_aliases = ["expand-let-bindings", "apply-function-defs", "parse-hole-args"],
        action = clap::ArgAction::Count
    )]
    _reading: u8,
    /// Accepted, and of no effect: Kanon does not recurse
    #[arg(long = "stack-size", value_name = "BYTES")]
    _stack_size: Option<u64>,
}

impl Carcara {
    pub(super) fn run(self) -> Result<u8> {
        let CarcaraCommand::Check(given) = self.command;
        let options = Options {
            format: Some(Format::Alethe),
            with: given.rare_file.into_iter().collect(),
            allow: given.allowed_rules,
            allow_unknown: given.ignore_unknown_rules,
            jobs: given.num_threads,
            stats: given.stats,
            bundled_from: bundled_from(),
            ..Options::default()
        };
        let report = check(&options, &given.proof, given.problem.as_deref(), print_grounds)?;
        print_grounds(&report);
        match report.verdict {
            Verdict::Valid | Verdict::Invalid => say(report.verdict),
            Verdict::Incomplete => say("holey"),
            Verdict::Undecided => {}
        }
        Ok(if report.verdict == Verdict::Incomplete { 0 } else { report.verdict.exit_code() })
    }
}
