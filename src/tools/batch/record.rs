//! The report of a batch: one line of JSON for each proof, each line with the format's version.

use std::collections::BTreeMap;
use std::fs::{File, OpenOptions, TryLockError};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::Pair;
use crate::tools::digest::{Digests, KANON_VERSION, spell};
use crate::tools::display::printable;
use crate::trusted::error::{Error, Result};
use crate::{Format, Location, QueryVerdict, Report, Verdict};

const VERSION: u32 = 2;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Record {
    version: u32,
    pub(crate) proof: String,
    pub(crate) problem: Option<String>,
    pub(crate) verdict: Verdict,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    queries: Vec<QueryVerdict>,
    pub(crate) format: Option<Format>,
    steps: u64,
    /// The number of holes of each rule.
    pub(crate) holes: BTreeMap<String, u64>,
    pub(crate) error: Option<Error>,
    pub(crate) seconds: f64,
    /// A record of version 1 has none of the rest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) trusted: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) kanon_version: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) digests: Option<Digests>,
    /// The other problems of this proof whose earlier records no longer count.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    replaces: Vec<Option<String>>,
}

/// What tells one proof's record from another's.
pub(crate) type Key = (String, Option<String>);

impl Pair {
    pub(crate) fn key(&self) -> Key {
        (spell(&self.proof), self.problem.as_deref().map(spell))
    }
}

impl Record {
    pub(super) fn new(pair: &Pair, report: Report, digests: Digests) -> Record {
        let (proof, problem) = pair.key();
        let mut holes = BTreeMap::new();
        for hole in report.holes {
            *holes.entry(hole.rule).or_default() += 1;
        }
        let Report { verdict, queries, format, steps, error, seconds, mut trusted, .. } = report;
        trusted.extend(pair.note.clone());
        Record {
            version: VERSION,
            proof,
            problem,
            verdict,
            queries,
            format,
            steps,
            holes,
            error,
            seconds,
            trusted: Some(trusted),
            kanon_version: Some(KANON_VERSION.to_owned()),
            digests: Some(digests),
            replaces: pair.replaces.clone(),
        }
    }

    pub(super) fn is_accepted(&self) -> bool {
        matches!(self.verdict, Verdict::Valid | Verdict::Incomplete)
    }

    pub(crate) fn key(&self) -> Key {
        (self.proof.clone(), self.problem.clone())
    }

    pub(crate) fn without_digests(&self) -> Record {
        Record { digests: None, ..self.clone() }
    }

    pub(crate) fn line(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }
}

/// The records that no later one replaces, in the order of their paths.
pub(crate) fn latest(records: Vec<Record>) -> Vec<Record> {
    let mut latest = BTreeMap::new();
    for mut record in records {
        for problem in std::mem::take(&mut record.replaces) {
            latest.remove(&(record.proof.clone(), problem));
        }
        latest.insert(record.key(), record);
    }
    latest.into_values().collect()
}

/// The records of a report, and the length of the text that they take. A last line that a kill cut short is left out.
pub(crate) fn read_records(name: &str, text: &[u8]) -> Result<(Vec<Record>, usize)> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u32,
    }
    let (mut records, mut length) = (Vec::new(), 0);
    for (line, number) in text.split_inclusive(|&byte| byte == b'\n').zip(1..) {
        let broken = |reason: &str| Error::input(reason).located(Location::new(name, number, 1));
        match serde_json::from_slice(line) {
            _ if line.trim_ascii().is_empty() => {}
            _ if serde_json::from_slice(line).is_ok_and(|Versioned { version }| version > VERSION) => {
                return Err(broken("this report is by a later version of Kanon"));
            }
            Ok(record) => records.push(record),
            Err(error) if error.is_eof() && !line.ends_with(b"\n") && line.starts_with(b"{") => break,
            Err(error) => return Err(broken(&format!("this is no line of a batch report: {error}"))),
        }
        length += line.len();
    }
    Ok((records, length))
}

/// A report that is being written. Only one process at a time has it.
pub(crate) struct Journal {
    file: File,
    path: PathBuf,
}

impl Journal {
    /// Opens a report, and gives the records that it has. Unless it is to be resumed, it must have none.
    pub(crate) fn open(path: &Path, resume: bool) -> Result<(Journal, Vec<Record>)> {
        let (name, failed) = (path.display().to_string(), |error: io::Error| Error::unwritable(path.display(), &error));
        let mut file = OpenOptions::new().read(true).append(true).create(true).open(path).map_err(failed)?;
        // A file system without locks, as on some clusters, is no reason to stop.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(Error::input(format!("another batch is writing {name}: give each shard a report of its own")));
        }
        let mut text = Vec::new();
        if file.metadata().map_err(failed)?.is_file() {
            file.read_to_end(&mut text).map_err(failed)?;
        }
        if !text.is_empty() && !resume {
            return Err(Error::input(format!("{name} is not empty: go on with it by --resume, or remove it")));
        }
        let (records, length) = read_records(&name, &text)?;
        if length < text.len() {
            file.set_len(length as u64).map_err(failed)?;
        } else if text.last().is_some_and(|&last| last != b'\n') {
            file.write_all(b"\n").map_err(failed)?;
        }
        Ok((Journal { file, path: path.to_owned() }, records))
    }

    /// Adds a line, in one write and unbuffered.
    pub(crate) fn add(&mut self, record: &Record) -> Result<()> {
        self.file
            .write_all((record.line() + "\n").as_bytes())
            .map_err(|error| Error::unwritable(self.path.display(), &error))
    }
}

pub(crate) fn write_csv(records: &[Record], out: &mut dyn Write) -> io::Result<()> {
    // A spreadsheet would take a cell that starts like this for a formula.
    let text = |cell: &str| {
        let cell = printable(cell);
        if cell.starts_with(['=', '+', '-', '@']) { format!("'{cell}") } else { cell }
    };
    let mut table = csv::Writer::from_writer(out);
    table.write_record([
        "proof", "problem", "verdict", "format", "steps", "holes", "seconds", "error", "step", "rule",
    ])?;
    for record in records {
        let error = record.error.as_ref();
        table.write_record([
            text(&record.proof),
            text(record.problem.as_deref().unwrap_or_default()),
            record.verdict.to_string(),
            record.format.map_or(String::new(), |format| format!("{format:?}").to_lowercase()),
            record.steps.to_string(),
            record.holes.values().fold(0, |sum: u64, &count| sum.saturating_add(count)).to_string(),
            format!("{:.6}", record.seconds),
            text(error.map_or("", Error::message)),
            text(error.and_then(Error::step).unwrap_or_default()),
            text(error.and_then(Error::rule).unwrap_or_default()),
        ])?;
    }
    table.flush()
}
