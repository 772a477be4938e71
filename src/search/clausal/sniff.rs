//! Telling DRAT from LRAT, and both from anything else.

use super::drat::read_record;
use super::lrat::LratRecord;
use super::{Dialect, Encoding, ProofScanner, Variables};
use crate::trusted::clausal::Scanner;

/// How much of a proof is read to tell its format.
const SAMPLE: usize = 1 << 16;

/// How many records of a text are read at most, and how many in order are no chance.
const RECORDS: usize = 32;
const CONVINCING: usize = 8;

/// A format of clausal proofs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Clauses added and deleted.
    Drat,
    /// The same, with numbers and hints.
    Lrat,
}

impl Format {
    /// The format that an extension names.
    pub fn named(extension: &str) -> Option<Format> {
        match extension {
            "drat" | "drup" => Some(Format::Drat),
            "lrat" => Some(Format::Lrat),
            _ => None,
        }
    }
}

/// The format of a proof with this extension that starts with `prefix`. The extension outranks a guess, unless the
/// content has only the syntax of the other format.
pub fn format_of(extension: &str, prefix: &[u8]) -> Option<Format> {
    let guess = sniff(prefix).map(|(format, _)| format);
    let sample = &prefix[..prefix.len().min(SAMPLE)];
    match (Format::named(extension), guess) {
        (Some(named), Some(guess)) if named != guess && unread(sample, named) > 0 && unread(sample, guess) == 0 => {
            Some(guess)
        }
        (named, guess) => named.or(guess),
    }
}

/// What kind of clausal proof starts with `prefix`, if any does. Theory lemmas count as DRAT.
pub fn sniff(prefix: &[u8]) -> Option<(Format, Encoding)> {
    if !starts_with_record(prefix) {
        return None;
    }
    let encoding = Scanner::proof(prefix).encoding;
    let sample = &prefix[..prefix.len().min(SAMPLE)];
    let format = match encoding {
        Encoding::Text => text(prefix),
        Encoding::Binary => binary(sample),
    };
    Some((format, encoding))
}

/// Whether `prefix` starts like a clausal proof, after any banner.
pub fn starts_with_record(prefix: &[u8]) -> bool {
    let mut scanner = Scanner::proof(prefix);
    if scanner.encoding == Encoding::Binary {
        return true;
    }
    scanner.has_record();
    scanner.accept(b"d");
    scanner.number().is_ok()
}

/// How many bytes are left where `sample` stops making sense in a format. It may end inside a record.
fn unread(sample: &[u8], format: Format) -> usize {
    let mut scanner = Scanner::proof(sample);
    let mut variables = Variables::default();
    let mut record = LratRecord::default();
    while scanner.has_record() {
        let outcome = match format {
            Format::Drat => read_record(&mut scanner, Dialect::Theory, &mut variables, &mut record.clause).map(drop),
            Format::Lrat => record.read(&mut scanner, &mut variables),
        };
        if outcome.is_err() {
            break;
        }
    }
    if scanner.rest() == b"-" { 0 } else { scanner.rest().len() }
}

/// Whether a step has only earlier clauses for hints, and has some if it is the empty clause.
fn is_plausible(step: &LratRecord, number: i64) -> bool {
    step.named.iter().all(|hint| hint.abs() < number) && !(step.clause.is_empty() && step.named.is_empty())
}

/// A step of LRAT reads as two clauses of DRAT too. So its numbers decide, and failing that the layout.
fn text(prefix: &[u8]) -> Format {
    let mut scanner = Scanner::proof(prefix);
    let mut variables = Variables::default();
    let mut step = LratRecord::default();
    // The steps that were read, those that are plausible and in order, and those on one line.
    let mut steps = 0;
    let mut orderly = 0;
    let mut on_one_line = 0;
    let mut last = 0;
    while steps < RECORDS && scanner.has_record() {
        let line = scanner.position();
        let mut ahead = scanner.clone();
        let first = ahead.number();
        if first.is_ok() && ahead.accept(b"d") && ahead.position() == line {
            return Format::Lrat;
        } else if first == Ok(0) {
            return Format::Drat;
        }
        let (Ok(()), Some(number)) = (step.read(&mut scanner, &mut variables), step.number) else { break };
        if steps == 0 && !is_plausible(&step, number) {
            // No right proof in LRAT starts so.
            return Format::Drat;
        }
        steps += 1;
        orderly += usize::from(number > last && is_plausible(&step, number));
        on_one_line += usize::from(scanner.position() == line);
        last = number;
        if orderly == steps && (steps == CONVINCING || step.clause.is_empty() && on_one_line > 0) {
            return Format::Lrat;
        }
    }
    if steps > 0 && on_one_line == steps { Format::Lrat } else { Format::Drat }
}

/// The format that reads further decides, since a hint can look like a tag.
fn binary(sample: &[u8]) -> Format {
    let is_whole = sample.len() < SAMPLE;
    // What follows the last zero byte is a record that is cut, or a solver's answer.
    let sample = &sample[..memchr::memrchr(0, sample).map_or(0, |last| last + 1)];
    let as_lrat = unread(sample, Format::Lrat);
    let is_whole_lrat = || is_whole && as_lrat == 0 && !sample.ends_with(b"\0a\0") && refutes_as_lrat(sample);
    if as_lrat < unread(sample, Format::Drat) || is_whole_lrat() { Format::Lrat } else { Format::Drat }
}

fn refutes_as_lrat(proof: &[u8]) -> bool {
    let mut scanner = Scanner::proof(proof);
    let mut variables = Variables::default();
    let mut step = LratRecord::default();
    while scanner.has_record() && step.read(&mut scanner, &mut variables).is_ok() {
        let is_empty_clause = step.clause.is_empty() && step.named.iter().all(|&hint| hint > 0);
        if is_empty_clause && step.number.is_some_and(|number| is_plausible(&step, number)) {
            return true;
        }
    }
    false
}
