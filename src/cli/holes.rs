//! The holes of an `incomplete` proof, as lines of text.

use std::collections::BTreeMap;

use crate::tools::display::counted;
use crate::{Format, Hole, OracleOptions};

/// The most groups that are listed.
const LISTED: usize = 20;

/// A heading, and a line for each rule and reason, with the commonest first.
pub(super) fn grouped(holes: &[Hole]) -> Vec<String> {
    let mut groups = BTreeMap::<_, (usize, &Hole)>::new();
    for hole in holes {
        groups.entry((&hole.rule, &hole.reason)).or_insert((0, hole)).0 += 1;
    }
    let mut groups: Vec<(usize, &Hole)> = groups.into_values().collect();
    groups.sort_by_key(|&(count, _)| std::cmp::Reverse(count));
    let width = groups.first().map_or(0, |(count, _)| count.to_string().len());
    let mut lines = vec![format!("note: the proof rests on {}", counted(holes.len(), "hole"))];
    for &(count, first) in groups.iter().take(LISTED) {
        let reason = first.reason.as_ref().map_or(String::new(), |reason| format!(" ({reason})"));
        let step = first.step.as_ref().map_or(String::new(), |step| format!("step {step} "));
        let which = if count == 1 { "" } else { "the first is " };
        lines.push(format!("  {count:width$} by {}{reason}: {which}{step}at {}", first.rule, first.location));
    }
    if let Some(others @ [_, ..]) = groups.get(LISTED..) {
        let count: usize = others.iter().map(|(count, _)| count).sum();
        lines.push(format!("  and {count} for {}, which --json lists", counted(others.len(), "other reason")));
    }
    lines
}

/// The option that could fill the holes, if one is left to try.
pub(super) fn advice(format: Option<Format>, oracle: &OracleOptions) -> Option<&'static str> {
    let by_solver = "--solver COMMAND has a solver try to prove them, and checks its proofs";
    match format? {
        _ if oracle.no_oracle => None,
        Format::Drat | Format::Lrat | Format::Smmt => None,
        // The translation of Z3's proofs has tried all that is built in.
        Format::Z3 => oracle.solver.is_none().then_some(by_solver),
        _ if !oracle.fill_holes => Some("--fill-holes tries to prove them from their premises"),
        _ => oracle.solver.is_none().then_some(by_solver),
    }
}
