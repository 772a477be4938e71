//! The closing table of a batch.

use std::collections::{BTreeMap, BTreeSet};

use super::Record;
use crate::Verdict;
use crate::tools::display::printable;

/// The rows of each list.
const SHOWN: usize = 10;

/// That of the worst verdict: invalid, then undecided, then incomplete.
pub(crate) fn exit_code(records: &[Record]) -> u8 {
    let occurs = |verdict: &Verdict| records.iter().any(|record| record.verdict == *verdict);
    [Verdict::Invalid, Verdict::Undecided, Verdict::Incomplete].into_iter().find(occurs).map_or(0, Verdict::exit_code)
}

pub(crate) fn summary(records: &[Record]) -> String {
    let mut lines = vec![format!("{:<12} {:>8} {:>10}", "verdict", "proofs", "seconds")];
    let row = |name: &str, chosen: Vec<&Record>| {
        format!("{name:<12} {:>8} {:>10.3}", chosen.len(), chosen.iter().fold(0.0, |sum, record| sum + record.seconds))
    };
    for verdict in [Verdict::Valid, Verdict::Incomplete, Verdict::Invalid, Verdict::Undecided] {
        lines.push(row(&verdict.to_string(), records.iter().filter(|record| record.verdict == verdict).collect()));
    }
    lines.push(row("total", records.iter().collect()));
    let trusted = records.iter().filter(|record| record.problem.is_none() && record.error.is_none()).count();
    lines.extend((trusted > 0).then(|| format!("{trusted} had no problem, so their assumptions were taken on trust")));

    let mut notes = BTreeMap::<&str, usize>::new();
    for note in records.iter().flat_map(|record| record.trusted.iter().flatten().collect::<BTreeSet<_>>()) {
        *notes.entry(note).or_default() += 1;
    }
    let mut notes: Vec<_> = notes.into_iter().collect();
    notes.sort_by_key(|&(_, proofs)| std::cmp::Reverse(proofs));
    // Only notes that are one proof's own are ever cut, so that none of those can push out what the options say.
    let shared = notes.iter().filter(|&&(_, proofs)| proofs > 1 || proofs == records.len()).count();
    let notes = notes.iter().map(|(note, proofs)| format!("{proofs:>10}  {note}"));
    list(&mut lines, &format!("{:>10}  taken on trust", "proofs"), notes, shared + SHOWN);

    let mut holes = BTreeMap::<&str, (u64, usize)>::new();
    for (rule, &count) in records.iter().flat_map(|record| &record.holes) {
        let (steps, proofs) = holes.entry(rule).or_default();
        (*steps, *proofs) = (steps.saturating_add(count), *proofs + 1);
    }
    let mut holes: Vec<_> = holes.into_iter().collect();
    holes.sort_by_key(|&(_, (steps, _))| std::cmp::Reverse(steps));
    let holes = holes.iter().map(|(rule, (steps, proofs))| format!("{steps:>10} {proofs:>8}  {rule}"));
    list(&mut lines, &format!("{:>10} {:>8}  rule", "holes", "proofs"), holes, usize::MAX);

    let failures =
        records.iter().filter_map(|r| Some(format!("{:>10}  {}: {}", r.verdict, r.proof, r.error.as_ref()?.message())));
    list(&mut lines, &format!("{:>10}  not accepted", "verdict"), failures, SHOWN);

    let mut slowest: Vec<&Record> = records.iter().collect();
    slowest.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
    let slowest = slowest.iter().take(SHOWN).map(|record| format!("{:>10.3}  {}", record.seconds, record.proof));
    list(&mut lines, &format!("{:>10}  slowest proofs", "seconds"), slowest, SHOWN);
    lines.join("\n")
}

fn list(lines: &mut Vec<String>, heading: &str, rows: impl Iterator<Item = String>, most: usize) {
    let rows: Vec<String> = rows.collect();
    if !rows.is_empty() {
        lines.extend([String::new(), heading.to_owned()]);
        lines.extend(rows.iter().take(most).map(|row| printable(row)));
        lines.extend((rows.len() > most).then(|| format!("{:>10}  and {} more", "", rows.len() - most)));
    }
}
