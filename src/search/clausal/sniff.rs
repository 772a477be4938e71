//! Telling DRAT from LRAT, and both from anything else.

use super::{Dialect, Encoding, Error, FilePosition, Variables, read_drat};
use crate::trusted::clausal::{LratRecord, Scanner};

/// How much of a binary proof is read to tell its format.
const SAMPLE: usize = 1 << 16;

/// A format of clausal proofs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Clauses added and deleted.
    Drat,
    /// The same, with numbers and hints.
    Lrat,
}

/// What kind of clausal proof starts with `prefix`, if any does. Theory lemmas count as DRAT.
pub fn sniff(prefix: &[u8]) -> Option<(Format, Encoding)> {
    let encoding = Encoding::of(prefix);
    let format = match encoding {
        Encoding::Text => text(prefix),
        Encoding::Binary => prefix.contains(&0).then(|| binary(&prefix[..prefix.len().min(SAMPLE)])),
    };
    Some((format?, encoding))
}

/// The first line decides: in LRAT it is a number and `d`, or a number and two lists.
fn text(prefix: &[u8]) -> Option<Format> {
    let mut scanner = Scanner::proof(prefix);
    if scanner.accept(b"d") {
        return scanner.number().ok().map(|_| Format::Drat);
    }
    let first = scanner.number().ok()?;
    let line = scanner.position();
    if scanner.accept(b"d") && scanner.position() == line && first != 0 {
        return Some(Format::Lrat);
    }
    let mut zeros = 0;
    while scanner.peek().is_some() && scanner.position() == line {
        let Ok(number) = scanner.number() else { break };
        zeros += usize::from(number == 0);
    }
    Some(if first > 0 && zeros == 2 { Format::Lrat } else { Format::Drat })
}

/// The format that reads further decides, since a hint can look like a tag.
fn binary(sample: &[u8]) -> Format {
    let end = FilePosition::Byte(sample.len());
    let as_drat = match read_drat(sample, Dialect::Theory, &mut Variables::default()) {
        Err(Error::Invalid { position: Some(position), .. }) => position,
        _ => end,
    };
    let (mut scanner, mut variables, mut record) =
        (Scanner::proof(sample), Variables::default(), LratRecord::default());
    let mut refutes = false;
    while scanner.peek().is_some() && record.read(&mut scanner, &mut variables).is_ok() {
        let is_earlier = |hint: &i64| record.number.is_some_and(|number| (1..number).contains(hint));
        refutes |= record.clause.is_empty() && !record.named.is_empty() && record.named.iter().all(is_earlier);
    }
    let as_lrat = scanner.position();
    let is_whole_lrat = refutes && as_lrat == end && sample.len() < SAMPLE && !sample.ends_with(b"\0a\0");
    if as_lrat > as_drat || is_whole_lrat { Format::Lrat } else { Format::Drat }
}
