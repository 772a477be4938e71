//! `kanon certify`.

use std::fs::File;
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use clap::builder::Resettable;
use clap::{Id, ValueEnum};
use serde::Serialize;

use super::arguments::CheckArguments;
use super::check::{JsonReport, print_grounds, print_trusted};
use super::output::{expect_apart, folder_of, say, warn, write_file};
use super::watchdog;
use crate::tools::certify::{Answer, Certification, QueryAnswer, Request, Solver, certify};
use crate::tools::display::{printable, printable_json};
use crate::trusted::error::{Error, Result};
use crate::trusted::files::Stream;
use crate::{Options, OracleOptions, Report, Verdict};

#[derive(clap::Args)]
#[command(after_help = "Exit codes: 0 valid, 1 invalid, 2 not decided or an answer other than unsat, 3 incomplete.")]
#[command(mut_arg("solver", |flag| flag.help_heading(None).help(
    "cvc5, Z3, veriT, SMTInterpol or CaDiCaL: a program, perhaps with arguments [default: the first on PATH]"
)))]
#[command(mut_arg("query", |flag| flag.help("Solve only this check-sat, counted from 1")))]
#[command(mut_arg("format", |flag| flag.help("The format to ask the solver for [default: its cheapest]")))]
#[command(mut_arg("timeout", |flag| flag.help("Give up after this long, solving and checking together")))]
#[command(mut_arg("no_oracle", |flag| flag.conflicts_with(Resettable::<Id>::Reset).conflicts_with("fill_holes")))]
#[command(mut_arg("fragment", |flag| flag.hide(true)))]
#[command(mut_arg("witnesses", |flag| flag.hide(true)))]
#[command(mut_arg("no_trim", |flag| flag.hide(true)))]
pub(super) struct Certify {
    /// The problem in SMT-LIB or DIMACS, or - for standard input; it may be compressed with gzip, bzip2, xz, zstd or LZ4
    problem: PathBuf,
    /// Save the solver's proof
    #[arg(long, value_name = "FILE")]
    keep: Option<PathBuf>,
    /// Print the report as one line of JSON, in place of the verdict
    #[arg(long)]
    json: bool,
    /// Count and time each rule and each program
    #[arg(long)]
    stats: bool,
    /// Report every step that fails, not only the first
    #[arg(long)]
    keep_going: bool,
    #[command(flatten)]
    arguments: CheckArguments,
}

impl Certify {
    pub(super) fn run(self) -> Result<u8> {
        let Certify { problem, keep, json, stats, keep_going, arguments } = self;
        let options = Options { stats, keep_going, ..arguments.options() };
        if options.fragment {
            return Err(Error::input("--fragment is not for `kanon certify`, whose proof must refute the problem"));
        }
        if let Some(keep) = &keep {
            expect_apart(keep, &problem)?;
        }
        let print = if json { print_json } else { print_text };
        watchdog::start(&options, move |report| print(Certification::of_report(report.clone())));
        let is_file = |path: &&Path| *path != Path::new("-") && !path.metadata().is_ok_and(|it| !it.is_file());
        let kept_file = keep.as_deref().filter(is_file);
        let request = Request {
            options,
            problem_name: if problem == Path::new("-") { "<stdin>".into() } else { problem.display().to_string() },
            proof_name: kept_file.map_or("<proof>".into(), |path| path.display().to_string()),
            copy_in: keep.as_ref().map(|_| kept_file.map_or_else(std::env::temp_dir, |path| folder_of(path).into())),
            wants_digests: json,
        };
        let mut certification = match open(&problem) {
            Ok(stream) => certify(&request, stream),
            Err(error) => Certification::of_report(Report::of_error(error)),
        };
        watchdog::last_word();
        if let Some(path) = &keep
            && let Err(error) = save(&mut certification, path, &problem)
        {
            certification.report.fail_after_all(error);
        }
        let code = certification.report.verdict.exit_code();
        print(certification);
        Ok(code)
    }
}

fn open(problem: &Path) -> Result<Stream> {
    if problem == Path::new("-") {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(problem).map_err(|error| Error::unreadable(problem.display(), &error))?))
}

/// Writes the proof if there is one, and notes how to check it again.
fn save(certification: &mut Certification, path: &Path, problem: &Path) -> Result<()> {
    let notes = &mut certification.report.notes;
    let Some((copy, options)) = certification.run.as_mut().and_then(|run| Some((run.copy.as_mut()?, &run.options)))
    else {
        notes.push(format!("{} is not written, since there is no whole proof", path.display()));
        return Ok(());
    };
    write_file(path, |out| copy.rewind().and_then(|()| io::copy(copy, out)).map(drop))?;
    let mut words = check_flags(options);
    words.extend([path, problem].map(|path| path.display().to_string()));
    let words: Vec<String> = words.into_iter().map(quoted).collect();
    notes.push(format!("to check the proof again: kanon check {}", words.join(" ")));
    Ok(())
}

/// A word as a shell needs it.
fn quoted(word: String) -> String {
    if word.chars().all(|c| c.is_alphanumeric() || "-_=./+,:@".contains(c)) {
        return word;
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

/// The flags with which `kanon check` gives the same verdict, limits apart.
fn check_flags(options: &Options) -> Vec<String> {
    fn word(value: &impl ValueEnum) -> String {
        value.to_possible_value().expect("every value has a name").get_name().to_owned()
    }
    fn changed<T: PartialEq>(value: T, default: T) -> Option<T> {
        (value != default).then_some(value)
    }
    let oracle = &options.oracle;
    let usual = OracleOptions::default();
    let paths = |paths: &[PathBuf]| paths.iter().map(|path| path.display().to_string()).collect();
    let values: [(&str, Vec<String>); 12] = [
        ("format", options.format.iter().map(word).collect()),
        ("query", options.query.iter().map(usize::to_string).collect()),
        ("signature", paths(&options.signatures)),
        ("with", paths(&options.with)),
        ("bundled-from", paths(options.bundled_from.as_slice())),
        ("dialect", changed(options.dialect, Default::default()).iter().map(word).collect()),
        ("allow", options.allow.clone()),
        ("solver", oracle.solver.iter().cloned().collect()),
        ("batch", changed(oracle.batch, usual.batch).iter().map(usize::to_string).collect()),
        ("lemma-timeout", oracle.lemma_timeout.iter().map(|time| time.as_secs_f64().to_string()).collect()),
        ("trim", changed(oracle.trim, usual.trim).iter().map(word).collect()),
        ("trim-rounds", changed(oracle.trim_rounds, usual.trim_rounds).iter().map(usize::to_string).collect()),
    ];
    let switches = [
        ("allow-unknown", options.allow_unknown),
        ("fill-holes", oracle.fill_holes),
        ("no-builtin-provers", oracle.no_builtin_provers),
        ("no-oracle", oracle.no_oracle),
    ];
    let mut flags = Vec::new();
    for (name, values) in values {
        flags.extend(values.iter().map(|value| format!("--{name}={value}")));
    }
    flags.extend(switches.iter().filter(|(_, is_on)| *is_on).map(|(name, _)| format!("--{name}")));
    flags
}

fn print_json(certification: Certification) {
    #[derive(Serialize)]
    struct Line<'a> {
        #[serde(flatten)]
        report: JsonReport<'a>,
        answers: &'a [QueryAnswer],
        solver: Option<&'a Solver>,
        solver_flags: &'a [&'a str],
        check_flags: Vec<String>,
    }
    let Certification { report, answers, digests, run, .. } = certification;
    print_trusted(&report);
    let line = Line {
        report: JsonReport::new(&report, digests),
        answers: &answers,
        solver: run.as_ref().map(|run| &run.solver),
        solver_flags: run.as_ref().map_or(&[], |run| &run.flags),
        check_flags: run.as_ref().map_or(Vec::new(), |run| check_flags(&run.options)),
    };
    say(printable_json(&serde_json::to_string(&line).unwrap_or_default()));
}

/// A line for each of several queries, and then the verdict if there is one.
fn print_text(certification: Certification) {
    let Certification { report, answers, has_several_queries, run, .. } = certification;
    if let Some(run) = &run {
        warn(printable(&format!("note: the solver is run as: {} {}", run.solver.command, run.flags.join(" "))));
    }
    report.echoes.iter().for_each(|echo| warn(printable(echo)));
    print_grounds(&report);
    for QueryAnswer { query, answer } in answers {
        let own = report.queries.binary_search_by_key(&query, |own| own.query).map(|at| report.queries[at].verdict);
        match (answer, has_several_queries) {
            (Answer::Unsat, false) => {}
            (Answer::Unsat, true) => say(format!("query {query}: {}", own.unwrap_or(Verdict::Undecided))),
            (_, false) => say(format!("{answer}, unchecked")),
            (_, true) => say(format!("query {query}: {answer}, unchecked")),
        }
    }
    if report.verdict != Verdict::Undecided {
        say(report.verdict);
    }
}
