//! The command lines and verdict words of Ethos and Carcara.

use std::path::{Path, PathBuf};

use super::check::{check, print_grounds, print_queries};
use super::output::{say, warn};
use crate::tools::digest::KANON_VERSION;
use crate::tools::display::printable;
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::Settings;
use crate::trusted::files::extension;
use crate::{Format, Options, Verdict};

/// The other tools have no flag for it, but the variable holds for every command.
fn bundled_from() -> Option<PathBuf> {
    std::env::var_os("KANON_SIGNATURES").filter(|folder| !folder.is_empty()).map(PathBuf::from)
}

// Of a switch and its `--no-` side, the last counts.
#[derive(clap::Args)]
#[command(args_override_self = true)]
pub(super) struct Ethos {
    /// The proof or signature [default: standard input]
    file: Option<PathBuf>,
    /// Use this signature, in place of the bundled one; repeats
    #[arg(long, value_name = "FILE")]
    include: Vec<PathBuf>,
    /// Hold the assumptions against this problem
    #[arg(long, value_name = "FILE")]
    reference: Vec<PathBuf>,
    /// The last step must prove false, outside every scope
    #[arg(long)]
    require_proof_of_false: bool,
    #[arg(long = "no-require-proof-of-false", hide = true, overrides_with = "require_proof_of_false")]
    _no_require_proof_of_false: bool,
    /// Read a proof's numerals as rationals
    #[arg(long)]
    normalize_num: bool,
    #[arg(long = "no-normalize-num", hide = true, overrides_with = "normalize_num")]
    _no_normalize_num: bool,
    /// Keep a proof's decimals apart from rationals
    #[arg(long)]
    no_normalize_dec: bool,
    #[arg(long = "normalize-dec", hide = true, overrides_with = "no_normalize_dec")]
    _normalize_dec: bool,
    /// Keep a proof's hexadecimals apart from binaries
    #[arg(long)]
    no_normalize_hex: bool,
    #[arg(long = "normalize-hex", hide = true, overrides_with = "no_normalize_hex")]
    _normalize_hex: bool,
    /// `let` is no keyword
    #[arg(long)]
    no_parse_let: bool,
    #[arg(long = "parse-let", hide = true, overrides_with = "no_parse_let")]
    _parse_let: bool,
    /// In a `reference` command's file, `define-fun` makes a macro
    #[arg(long)]
    reference_define_fun: bool,
    #[arg(long = "no-reference-define-fun", hide = true, overrides_with = "reference_define_fun")]
    _no_reference_define_fun: bool,
    /// Count and time rules and programs
    #[arg(long, aliases = ["stats-all", "stats-compact"])]
    stats: bool,
    #[arg(long = "no-stats", hide = true, overrides_with = "stats")]
    _no_stats: bool,
    /// Print the version, and check nothing
    #[arg(long)]
    show_config: bool,
    /// Accepted, and of no effect
    #[arg(long = "no-print-dag", short = 'v', aliases = IDLE_ETHOS_SWITCHES)]
    _idle: bool,
}

const IDLE_ETHOS_SWITCHES: [&str; 7] = [
    "print-dag",
    "rule-sym-table",
    "no-rule-sym-table",
    "print-let",
    "no-print-let",
    "no-stats-all",
    "no-stats-compact",
];

impl Ethos {
    pub(super) fn run(mut self) -> Result<u8> {
        if self.show_config {
            say(format!("This is kanon version {KANON_VERSION}, standing in for ethos.\n\n     tracing : no"));
            return Ok(0);
        }
        self.reference.dedup();
        let reference = only(&self.reference, "--reference")?;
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
        let report = check(&options, &file, reference, print_grounds)?;
        print_grounds(&report);
        let word =
            |verdict: Verdict| if verdict == Verdict::Valid { "correct".to_owned() } else { verdict.to_string() };
        if report.error.is_some() {
            print_queries(&report, word);
            return Ok(report.verdict.exit_code());
        }
        report.echoes.iter().map(|echo| printable(echo)).for_each(if reference.is_none() { say } else { warn });
        print_queries(&report, word);
        say(word(report.verdict));
        Ok(0)
    }
}

/// The file of a flag that cannot have two, since the proof would be held against only one.
fn only<'a>(paths: &'a [PathBuf], flag: &str) -> Result<Option<&'a Path>> {
    match paths {
        [] => Ok(None),
        [path] => Ok(Some(path)),
        _ => Err(Error::input(format!("there can be only one {flag}"))),
    }
}

#[derive(clap::Args)]
#[command(args_override_self = true)]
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
#[command(args_override_self = true)]
#[command(
    after_help = "With KANON_CARCARA=cvc5, the holes of --allowed-rules leave a proof `valid`, as they do in the \
    Carcara that cvc5's regression runner uses."
)]
struct CarcaraCheck {
    /// The proof, or - for standard input
    proof: PathBuf,
    /// Its problem [default: the one beside it]
    problem: Option<PathBuf>,
    /// Count the steps of these rules as holes, if they are unknown or fail
    #[arg(long, value_name = "RULE", num_args = 1..)]
    allowed_rules: Vec<String>,
    /// Count the steps of every unknown rule as holes
    #[arg(long, short, alias = "skip-unknown-rules")]
    ignore_unknown_rules: bool,
    /// Add these rewrite rules
    #[arg(long, value_name = "FILE")]
    rare_file: Vec<PathBuf>,
    /// The most threads
    #[arg(long, short = 'u', value_name = "N")]
    num_threads: Option<usize>,
    /// Count and time rules and programs
    #[arg(long)]
    stats: bool,
    /// Accepted, and of no effect: Kanon reads these forms anyway
    #[arg(
        long = "allow-int-real-subtyping",
        visible_aliases = ["expand-let-bindings", "apply-function-defs", "parse-hole-args", "buffer-entire-file"],
        action = clap::ArgAction::Count
    )]
    _reading: u8,
    /// Accepted at Carcara's default
    #[arg(long = "check-granularity", value_parser = ["normal"])]
    _granularity: Option<String>,
    /// Accepted, and of no effect: Kanon does not recurse
    #[arg(long = "stack-size", value_name = "BYTES")]
    _stack_size: Option<u64>,
}

impl Carcara {
    pub(super) fn run(self) -> Result<u8> {
        let CarcaraCommand::Check(mut given) = self.command;
        let is_for_cvc5 = is_for_cvc5()?;
        given.rare_file.dedup();
        let options = Options {
            format: Some(Format::Alethe),
            with: given.rare_file,
            allow: given.allowed_rules,
            excuse_allowed: true,
            allow_unknown: given.ignore_unknown_rules,
            jobs: given.num_threads,
            stats: given.stats,
            bundled_from: bundled_from(),
            ..Options::default()
        };
        let report = check(&options, &given.proof, given.problem.as_deref(), print_grounds)?;
        print_grounds(&report);
        let is_excused = is_for_cvc5 && report.holes.iter().all(|hole| options.allow.contains(&hole.rule));
        if is_excused && report.verdict == Verdict::Incomplete {
            warn(format!("note: {CARCARA_VARIABLE} makes this `valid`, although the holes are not checked"));
        }
        let word = |verdict: Verdict| match verdict {
            Verdict::Incomplete if is_excused => Verdict::Valid.to_string(),
            Verdict::Incomplete => "holey".to_owned(),
            _ => verdict.to_string(),
        };
        print_queries(&report, word);
        if report.verdict != Verdict::Undecided {
            say(word(report.verdict));
        }
        Ok(if report.verdict == Verdict::Incomplete { 0 } else { report.verdict.exit_code() })
    }
}

const CARCARA_VARIABLE: &str = "KANON_CARCARA";

/// Whether to answer as the Carcara that cvc5 pins, and not as the upstream one.
fn is_for_cvc5() -> Result<bool> {
    match std::env::var_os(CARCARA_VARIABLE).unwrap_or_default().to_str() {
        Some("" | "upstream") => Ok(false),
        Some("cvc5") => Ok(true),
        _ => Err(Error::input(format!("{CARCARA_VARIABLE} must be `cvc5` or `upstream`"))),
    }
}
