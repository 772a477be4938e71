//! `kanon check`.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::arguments::{CheckArguments, input};
use super::output::{expect_apart, say, warn, write_file};
use super::progress::Progress;
use super::{holes, watchdog};
use crate::tools::digest::{Basis, Digests, KANON_VERSION};
use crate::tools::display::{counted, printable, printable_json};
use crate::tools::{checker, core};
use crate::trusted::error::{Error, Result};
use crate::trusted::files::Role;
use crate::{Input, Options, Report, Usage, Verdict};

#[derive(clap::Args)]
pub(super) struct Check {
    /// The proof, or - for standard input; it may be compressed with gzip, bzip2, xz, zstd or LZ4
    proof: PathBuf,
    /// The problem that it refutes
    problem: Option<PathBuf>,
    /// Print the report as one line of JSON, in place of the verdict
    #[arg(long)]
    json: bool,
    /// Count and time each rule and each program
    #[arg(long)]
    stats: bool,
    /// Report every step that fails, not only the first
    #[arg(long)]
    keep_going: bool,
    /// List the program calls of this step
    #[arg(long, value_name = "STEP")]
    trace: Option<String>,
    /// Write the assertions that the refutation uses, as a problem
    #[arg(long, value_name = "FILE", conflicts_with = "fragment")]
    core: Option<PathBuf>,
    #[command(flatten)]
    arguments: CheckArguments,
}

impl Check {
    pub(super) fn run(self) -> Result<u8> {
        let Check { proof, problem, json, stats, keep_going, trace, core, arguments } = self;
        let options = Options { stats, keep_going, trace, ..arguments.options() };
        let trusted = problem.is_none();
        if let Some(core) = &core {
            problem.iter().chain([&proof]).try_for_each(|read| expect_apart(core, read))?;
        }
        let (mut report, digests) = if json {
            check_with_digests(&options, &proof, problem.as_deref(), core.is_some())?
        } else {
            watchdog::start(&options, move |report| print_text(report, trusted, &[]));
            (check_watched(&options, &proof, problem.as_deref(), core.is_some(), |path, _| input(path))?, None)
        };
        if let Some(path) = core
            && report.error.is_none()
            && let Err(error) = write_core(&mut report, &path)
        {
            report.fail_after_all(error);
        }
        report.notes.extend(
            options.trace.filter(|_| report.trace.is_empty()).map(|step| format!("no step {step} was checked")),
        );
        if json {
            print_trusted(&report);
            print_json(&report, digests);
        } else {
            let mut closing = Vec::new();
            if report.verdict == Verdict::Incomplete {
                closing.extend(holes::advice(report.format, &options.oracle).map(|advice| format!("help: {advice}")));
            }
            if keep_going {
                closing.push(totals(&report));
            }
            print_text(&report, trusted, &closing);
        }
        Ok(report.verdict.exit_code())
    }
}

fn write_core(report: &mut Report, path: &Path) -> Result<()> {
    let Some(core) = report.core.take().filter(|_| report.queries.len() <= 1) else {
        return Err(Error::input("there are several proofs: say with --query N which query's core is meant"));
    };
    write_file(path, |out| out.write_all(&core.text))?;
    if !core.is_known {
        report.notes.push("the core has every assertion, since it is not known which are used".into());
    } else if report.verdict == Verdict::Incomplete {
        report
            .notes
            .push("the core may be satisfiable, since a hole may rest on assertions that it does not cite".into());
    }
    Ok(())
}

/// Checks the process's one proof. If the watchdog has to end the process, it calls `print` first.
pub(super) fn check(
    options: &Options,
    proof: &Path,
    problem: Option<&Path>,
    print: impl FnOnce(&Report) + Send + 'static,
) -> Result<Report> {
    watchdog::start(options, print);
    check_watched(options, proof, problem, false, |path, _| input(path))
}

fn check_with_digests(
    options: &Options,
    proof: &Path,
    problem: Option<&Path>,
    finds_core: bool,
) -> Result<(Report, Option<Digests>)> {
    watchdog::start(options, |report| print_json(report, None));
    let basis = match Basis::new(options) {
        Ok(basis) => basis,
        Err(error) => {
            watchdog::last_word();
            return Ok((Report::of_error(error), None));
        }
    };
    let log = basis.log();
    let options = Options { files: log.files(), ..options.clone() };
    let logged = |path: &Path, role| {
        if path == Path::new("-") {
            Input::reader("<stdin>", log.stream(Box::new(std::io::stdin()), role))
        } else {
            options.files.input(path, role)
        }
    };
    let report = check_watched(&options, proof, problem, finds_core, logged)?;
    Ok((report, Some(log.digests())))
}

/// The check itself, once the watchdog runs. When it returns, the watchdog can no longer speak.
fn check_watched(
    options: &Options,
    proof: &Path,
    problem: Option<&Path>,
    finds_core: bool,
    input: impl Fn(&Path, Role) -> Input,
) -> Result<Report> {
    if proof == Path::new("-") && problem == Some(proof) {
        return Err(Error::input("only one of the proof and the problem can be standard input"));
    }
    let opened = input(proof, Role::Proof);
    let progress = Progress::of(opened.meter(), proof);
    let problem = problem.map(|path| input(path, Role::Problem));
    let (report, env) = if finds_core {
        checker::check_by(Box::new(core::check_job), options, opened, problem)
    } else {
        checker::check_keeping(options, opened, problem)
    };
    std::mem::forget(env);
    drop(progress);
    watchdog::last_word();
    Ok(report)
}

#[derive(Serialize)]
pub(super) struct JsonReport<'a> {
    #[serde(flatten)]
    report: &'a Report,
    kanon_version: &'a str,
    digests: Option<Digests>,
}

impl JsonReport<'_> {
    pub(super) fn new(report: &Report, digests: Option<Digests>) -> JsonReport<'_> {
        JsonReport { report, kanon_version: KANON_VERSION, digests }
    }
}

fn print_json(report: &Report, digests: Option<Digests>) {
    say(printable_json(&serde_json::to_string(&JsonReport::new(report, digests)).unwrap_or_default()));
}

/// What a verdict rests on goes to standard error even beside JSON.
pub(super) fn print_trusted(report: &Report) {
    if report.error.is_none() {
        report.trusted.iter().for_each(|note| warn(format!("note: {}", printable(note))));
    }
}

/// The last line of standard output is the verdict. A proof's `echo` goes there only if it cannot pass for one.
fn print_text(report: &Report, trusted: bool, closing: &[String]) {
    let decided = report.verdict != Verdict::Undecided;
    report.echoes.iter().map(|echo| printable(echo)).for_each(if trusted && decided { say } else { warn });
    print_grounds(report);
    closing.iter().for_each(warn);
    print_queries(report, |verdict| verdict.to_string());
    if decided {
        say(report.verdict);
    }
}

/// What `--keep-going` ends with.
fn totals(report: &Report) -> String {
    let errors = counted(report.error.iter().count() + report.further_errors.len(), "error");
    let steps = counted(report.steps + report.skipped, "step");
    let holes = counted(report.holes.len(), "hole");
    format!("total: {steps}, {errors}, {holes}, {} skipped for a premise that failed", report.skipped)
}

/// A line for each of several queries, with this word for its verdict.
pub(super) fn print_queries(report: &Report, word: impl Fn(Verdict) -> String) {
    for own in &report.queries {
        say(format!("query {}: {}", own.query, word(own.verdict)));
    }
}

/// Everything but the verdict, on standard error.
pub(super) fn print_grounds(report: &Report) {
    report.trace.iter().for_each(|line| warn(printable(line)));
    if let Some(stats) = &report.stats {
        for (heading, unit, rows) in
            [("rule", "steps", &stats.rules), ("program", "calls", &stats.programs), ("phase", "count", &stats.phases)]
        {
            print_usage(heading, unit, rows);
        }
        warn(format!("{} steps in {:.3} s", report.steps, report.seconds));
    }
    report.notes.iter().for_each(|note| warn(format!("note: {}", printable(note))));
    if report.verdict == Verdict::Incomplete {
        holes::grouped(&report.holes).iter().for_each(|line| warn(printable(line)));
    }
    report.error.iter().chain(&report.further_errors).for_each(warn);
}

fn print_usage(heading: &str, unit: &str, rows: &[Usage]) {
    let Some(width) = rows.iter().map(|row| row.name.len().max(heading.len())).max() else { return };
    warn(format!("{heading:width$} {unit:>10} {:>10}", "ms"));
    for row in rows {
        warn(format!("{:width$} {:>10} {:>10.3}", printable(&row.name), row.count, 1000.0 * row.seconds));
    }
    warn("");
}
