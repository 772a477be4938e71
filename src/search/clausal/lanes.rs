//! Runs the backward pass in rounds. For a long proof a second lane, the scout, runs ahead of it.
//!
//! The scout justifies the clauses that are known to be needed there, and those that these need. When the pass comes
//! to such a clause, it takes the scout's hints. The two do the same work in a round, and hear of each other only
//! between rounds. So the steps and the first error are the same whether or not the scout has a thread of its own.

use std::sync::mpsc::channel;
use std::thread;

use super::backward::{Justified, Lane};
use super::forward::History;
use super::passes::{Origin, Problem};
use super::trace::Trace;
use super::{ClauseId, Error, NoTheory, Stop, Theory};
use crate::trusted::clausal::Progress;

/// The work of a round, which takes a few milliseconds.
const ROUND: usize = 400_000;
/// The events that the scout keeps ahead. It misses what the clauses that it has jumped over need.
const LEAD: usize = 8000;

/// What the scout is told before a round.
struct Briefing {
    /// The clauses that the pass has come to need in the last round.
    needed: Vec<ClauseId>,
    /// How many events the pass has left.
    events: usize,
}

pub fn run<'a>(
    problem: Problem<'a>,
    history: History,
    theory: &mut dyn Theory,
    stop: Stop,
) -> Result<Trace<'a>, Error> {
    let History { clauses, events, remaining } = history;
    let has_scout = !problem.mode.is_fragment && events.len() > 2 * LEAD;
    let Some(threads) = problem.mode.threads.filter(|_| has_scout) else {
        let lane = Lane::new(problem, clauses, &events, remaining, stop);
        return lead(problem, lane, theory, stop, &mut |_| Vec::new());
    };
    let new_lane = |stop| Lane::new(problem, clauses.clone(), &events, Vec::new(), stop);
    thread::scope(|scope| {
        let (briefer, briefings) = channel();
        let (reporter, reports) = channel();
        let work = move || {
            let mut scout = new_lane(&|_| false);
            let mut found = Vec::new();
            while reporter.send(found).is_ok()
                && let Ok(briefing) = briefings.recv()
            {
                found = explore(problem, &mut scout, briefing);
            }
        };
        if threads > 1 && thread::Builder::new().spawn_scoped(scope, work).is_ok() {
            return lead(problem, new_lane(stop), theory, stop, &mut |briefing| {
                briefer.send(briefing).expect("the scout waits for its briefings");
                reports.recv().expect("the scout reports on each round")
            });
        }
        let mut scout = new_lane(&|_| false);
        let mut found = Vec::new();
        lead(problem, new_lane(stop), theory, stop, &mut |briefing| {
            std::mem::replace(&mut found, explore(problem, &mut scout, briefing))
        })
    })
}

/// Runs the pass. `exchange` starts a round of the scout, and gives what that found in the round before.
fn lead<'a>(
    problem: Problem<'a>,
    mut lane: Lane<'_>,
    theory: &mut dyn Theory,
    stop: Stop,
    exchange: &mut dyn FnMut(Briefing) -> Vec<Justified>,
) -> Result<Trace<'a>, Error> {
    let all = lane.events;
    let mut trace = Trace::new(problem);
    let mut needed = Vec::new();
    while !lane.events.is_empty() {
        lane.scouted.extend(exchange(Briefing { needed, events: lane.events.len() }));
        let found = lane.run(ROUND, usize::MAX, theory)?;
        trace.extend(&found);
        needed = found.marks.items;
        let done = Some((all.len() - lane.events.len(), all.len()));
        if stop(Progress { bytes: trace.bytes() + size_of_val(all), done }) {
            return Err(Error::Stopped);
        }
    }
    trace.lemmas = lane.lemmas;
    Ok(trace)
}

/// One round of the scout.
fn explore(problem: Problem<'_>, scout: &mut Lane<'_>, briefing: Briefing) -> Vec<Justified> {
    scout.is_scout = true;
    scout.adopt(&briefing.needed);
    // What stops the scout will stop the pass.
    let found = scout.run(ROUND, briefing.events.saturating_sub(LEAD), &mut NoTheory).unwrap_or_default();
    let steps = found.steps.iter().zip(found.hints.iter());
    let added = steps.filter(|(step, _)| matches!(problem.origin(step.id), Origin::List(_)));
    added.map(|(step, hints)| (step.id, hints.to_vec())).collect()
}
