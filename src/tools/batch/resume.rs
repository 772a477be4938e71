//! Decides which records of a report still hold.

use std::collections::{HashMap, HashSet};

use super::{Pair, Record, STACK, latest};
use crate::tools::digest::{Basis, KANON_VERSION, spell, unspell};
use crate::tools::pool;
use crate::trusted::error::{ErrorKind, Result};
use crate::trusted::files::sibling;
use crate::{Format, Options};

/// What is left to do of a batch.
pub(crate) struct Plan {
    pub(crate) pairs: Vec<Pair>,
    /// The earlier records that still count.
    pub(crate) records: Vec<Record>,
    /// The earlier records whose proofs are among `pairs`.
    pub(crate) outdated: usize,
    /// The records that accept a proof outside this batch, and may no longer hold.
    pub(crate) left_out: usize,
}

impl Plan {
    pub(crate) fn new(options: &Options, basis: &Basis, mut pairs: Vec<Pair>, earlier: Vec<Record>) -> Result<Plan> {
        let earlier = latest(earlier);
        let mut holds = vec![false; earlier.len()];
        let note = |position: usize, still: bool| {
            holds[position] = still;
            Ok(())
        };
        pool::run(&earlier, options.threads(), STACK, |record| still_holds(options, basis, record), note)?;

        let keys: HashSet<_> = pairs.iter().map(Pair::key).collect();
        let proofs: HashSet<&String> = keys.iter().map(|(proof, _)| proof).collect();
        let mut replaced = HashMap::<String, Vec<Option<String>>>::new();
        for record in &earlier {
            if proofs.contains(&record.proof) && !keys.contains(&record.key()) {
                replaced.entry(record.proof.clone()).or_default().push(record.problem.clone());
            }
        }
        let mut again = HashSet::new();
        for pair in &mut pairs {
            // Only a new record can say in the report that the proof has another problem now.
            pair.replaces = replaced.remove(&spell(&pair.proof)).unwrap_or_default();
            if pair.fault.is_some() || !pair.replaces.is_empty() {
                again.insert(pair.key());
            }
        }

        let mut plan = Plan { pairs, records: Vec::new(), outdated: 0, left_out: 0 };
        for (record, holds) in earlier.into_iter().zip(holds) {
            if proofs.contains(&record.proof) {
                if holds && keys.contains(&record.key()) && !again.contains(&record.key()) {
                    plan.records.push(record);
                } else {
                    plan.outdated += 1;
                }
            } else if holds || !record.is_accepted() {
                plan.records.push(record);
            } else {
                plan.left_out += 1;
            }
        }
        let done: HashSet<_> = plan.records.iter().map(Record::key).collect();
        plan.pairs.retain(|pair| !done.contains(&pair.key()));
        Ok(plan)
    }
}

/// Whether a check would read the same bytes again, with the same options and the same Kanon.
fn still_holds(options: &Options, basis: &Basis, record: &Record) -> bool {
    let Some(digests) = &record.digests else { return false };
    // What could not be read or found then may be there now.
    let lacked_input = record.error.as_ref().is_some_and(|error| error.kind() == ErrorKind::Input);
    if lacked_input || record.kanon_version.as_deref() != Some(KANON_VERSION) {
        return false;
    }
    let proof = unspell(&record.proof);
    if record.format == Some(Format::Smmt) {
        let advice: &[&str] = if options.witnesses.is_some() { &["ecnf"] } else { &["ecnf", "support"] };
        if advice.iter().filter_map(|extension| sibling(&proof, &[extension])).any(|path| !digests.covers(&path)) {
            return false;
        }
    }
    basis.still_gives(digests, &proof, record.problem.as_deref().map(unspell).as_deref())
}
