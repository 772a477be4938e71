//! `kanon batch` and `kanon report`.

use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::{CheckArguments, input};
use super::output::{say, warn, write_file};
use crate::tools::batch::{self, Journal, Plan, Record, Shard, exit_code, latest, read_records, summary, write_csv};
use crate::tools::digest::Basis;
use crate::tools::display::printable;
use crate::tools::view::write_batch_page;
use crate::trusted::error::{Error, ErrorKind, Result};

#[derive(clap::Args)]
pub(super) struct Batch {
    /// Proofs, and folders to search for proofs
    #[arg(value_name = "PATH", required_unless_present = "list")]
    paths: Vec<PathBuf>,
    /// A file, or - for standard input, with a proof on each line and perhaps a tab and its problem
    #[arg(long, value_name = "FILE")]
    list: Option<PathBuf>,
    /// Look for problems under this folder, laid out as the proofs are, and not beside the proofs
    #[arg(long, value_name = "DIR")]
    problems: Option<PathBuf>,
    /// Write a line of JSON for each proof to this file, or to standard output for -
    #[arg(long, short = 'o', value_name = "FILE", visible_alias = "out")]
    report: Option<PathBuf>,
    /// Keep the records of the report that are up to date, and check only the other proofs
    #[arg(long, requires = "report")]
    resume: bool,
    /// Check only the I-th of N equal parts; I counts from 0 or from 1
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    arguments: CheckArguments,
}

fn is_stdout(path: Option<&Path>) -> bool {
    path == Some(Path::new("-"))
}

impl Batch {
    pub(super) fn run(self) -> Result<u8> {
        let (options, streamed) = (self.arguments.options(), is_stdout(self.report.as_deref()));
        options.expect_files()?;
        let list = self.list.as_deref().map(input);
        let pairs = batch::pairs(&options, &self.paths, list, self.problems.as_deref(), self.shard)?;
        let basis = Basis::new(&options)?;
        let opened =
            self.report.as_deref().filter(|_| !streamed).map(|path| Journal::open(path, self.resume)).transpose()?;
        let (mut journal, earlier) = opened.map_or((None, Vec::new()), |(journal, records)| (Some(journal), records));
        let Plan { pairs, mut records, outdated, left_out } = Plan::new(&options, &basis, pairs, earlier)?;
        if outdated > 0 {
            warn(format!("note: records that are out of date or have no digests, and are checked again: {outdated}"));
        }
        if left_out > 0 {
            warn(format!("note: records of other proofs that are out of date, and are not counted: {left_out}"));
        }
        // With the report on standard output, the table says this on standard error.
        if !streamed {
            options.trusted().iter().for_each(|note| warn(format!("note: {}", printable(note))));
        }

        let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} proofs, {eta} left {msg}");
        let bar =
            ProgressBar::new(pairs.len() as u64).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        let mut refused = 0;
        let outcome = batch::run(options, &basis, &pairs, |record| {
            if let Some(error) =
                record.error.as_ref().filter(|error| error.kind() == ErrorKind::Signature && record.format.is_none())
            {
                return Err(error.clone());
            }
            journal.iter_mut().try_for_each(|journal| journal.add(&record))?;
            if streamed {
                bar.suspend(|| say(record.line()));
            }
            if record.error.is_some() {
                refused += 1;
                bar.set_message(format!("({refused} not accepted)"));
            }
            bar.inc(1);
            records.push(record);
            Ok(())
        });
        bar.finish_and_clear();
        outcome?;
        records.sort_by_key(Record::key);
        Ok(conclude(&records, streamed))
    }
}

fn conclude(records: &[Record], stdout_taken: bool) -> u8 {
    (if stdout_taken { warn } else { say })(summary(records));
    exit_code(records)
}

#[derive(clap::Args)]
pub(super) struct Merge {
    /// Reports of `kanon batch`. Of two records of one proof, the later counts
    #[arg(value_name = "FILE", required = true)]
    reports: Vec<PathBuf>,
    /// Write the merged report to this file, or to standard output for -
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Write it as CSV to this file, or to standard output for -
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write it as a web page to this file, or to standard output for -
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

/// A flag that is taken for a switch must not overwrite the report that follows it.
fn expect_no_report(path: &Path, flag: &str) -> Result<()> {
    if path.is_file() && std::fs::read(path).is_ok_and(|text| text.starts_with(b"{")) {
        return Err(Error::input(format!(
            "{} is a report: {flag} takes the name of the file to write",
            path.display()
        )));
    }
    Ok(())
}

impl Merge {
    pub(super) fn run(self) -> Result<u8> {
        let mut merged = Vec::new();
        for path in &self.reports {
            let (name, text) = (path.display().to_string(), input(path).read_all()?);
            let (records, length) = read_records(&name, &text)?;
            if length < text.len() {
                warn(format!("note: the last line of {name} is cut short, and is left out"));
            }
            merged.extend(records);
        }
        let records = latest(merged);
        if let Some(path) = &self.csv {
            expect_no_report(path, "--csv")?;
            write_file(path, |out| write_csv(&records, out))?;
        }
        if let Some(path) = &self.html {
            expect_no_report(path, "--html")?;
            write_file(path, |out| write_batch_page(&records, out))?;
        }
        if let Some(path) = &self.out {
            write_file(path, |out| records.iter().try_for_each(|record| writeln!(out, "{}", record.line())))?;
        }
        conclude(&records, [&self.csv, &self.html, &self.out].iter().any(|path| is_stdout(path.as_deref())));
        Ok(0)
    }
}
