//! Flows and cuts in the network that a definition advises. They are only candidates for witnesses.

use rustc_hash::FxHashMap;

use super::support::Triple;
use crate::trusted::clausal::Lit;
use crate::trusted::error::Result;
use crate::trusted::formats::smmt::definition::{Advice, AdvisedArc};

pub(super) struct Network {
    /// Whether the witnesses of the arcs stand for a cut, and not a flow.
    is_cut: bool,
    pub arcs: Vec<AdvisedArc>,
    /// Vertices are numbered densely. The source is 0.
    numbers: FxHashMap<u64, usize>,
    target: usize,
    /// Step `2i` goes along arc `i` and step `2i + 1` against it. By vertex, the steps from it, and where they lead.
    steps: Vec<Vec<(usize, usize)>>,
}

/// The capacity of an arc under the assumptions: 0 if it is disabled. It is asked only for arcs that a search meets.
pub(super) type Capacity<'a> = &'a mut dyn FnMut(&AdvisedArc) -> Result<u64>;

/// The state of a search, which costs no more than the part of the network that it visits.
#[derive(Default)]
pub(super) struct Search {
    /// By arc: its capacity once known, and its flow.
    loads: Vec<Option<(u64, u64)>>,
    loaded: Vec<usize>,
    /// By vertex: one more than its distance from the source, or 0; and how many of its steps are used up.
    levels: Vec<(usize, usize)>,
    /// The vertices that have a level, each with the step that found it.
    visited: Vec<(usize, Option<usize>)>,
}

impl Network {
    pub fn new(Advice { is_cut, source, target, arcs }: Advice) -> Network {
        let (mut numbers, mut steps) = (FxHashMap::default(), Vec::new());
        let mut number = |vertex| {
            let next = numbers.len();
            *numbers.entry(vertex).or_insert(next)
        };
        let [_, target] = [source, target].map(&mut number);
        steps.resize(target + 1, Vec::new());
        for (index, arc) in arcs.iter().enumerate() {
            let (from, to) = (number(arc.from), number(arc.to));
            steps.resize(steps.len().max(from.max(to) + 1), Vec::new());
            steps[from].push((2 * index, to));
            steps[to].push((2 * index + 1, from));
        }
        Network { is_cut, arcs, numbers, target, steps }
    }

    /// The literals that stand for a witness: the one that `triples` describe, or else a best one.
    pub fn witness(&self, search: &mut Search, triples: Option<&[Triple]>, capacity: Capacity) -> Result<Vec<Lit>> {
        search.loads.resize(self.arcs.len(), None);
        search.levels.resize(self.steps.len(), (0, 0));
        search.loaded.drain(..).for_each(|arc| search.loads[arc] = None);
        match triples {
            Some(triples) => self.follow(search, triples, capacity)?,
            None => {
                while self.spread(search, capacity)? {
                    self.saturate(search, capacity)?;
                }
            }
        }
        let mut literals = Vec::new();
        if self.is_cut {
            let entries = search.visited.iter().filter_map(|&(vertex, step)| {
                // A vertex that was found against an arc has a flow into it, and so an arc into it.
                let mut entering = self.steps[vertex].iter().map(|&(step, _)| step).filter(|step| step % 2 == 1);
                step.filter(|step| step % 2 == 0).or_else(|| entering.next())
            });
            entries.for_each(|step| literals.extend(&self.arcs[step / 2].witness));
        } else {
            for &arc in &search.loaded {
                let amount = search.loads[arc].map_or(0, |(_, amount)| amount);
                let bits = self.arcs[arc].witness.iter().enumerate();
                literals.extend(bits.filter(|(place, _)| amount >> place & 1 == 1).map(|(_, &bit)| bit));
            }
        }
        Ok(literals)
    }

    /// Puts the amounts of a flow on their arcs, or finds what the source reaches without the arcs of a cut.
    fn follow(&self, search: &mut Search, triples: &[Triple], capacity: Capacity) -> Result<()> {
        for &Triple { from, to, mut amount } in triples {
            let steps = self.numbers.get(&from).map_or(&[][..], |&from| &self.steps[from]);
            let is_named = |step: &usize| step.is_multiple_of(2) && self.arcs[step / 2].to == to;
            for step in steps.iter().map(|&(step, _)| step).filter(is_named) {
                if self.is_cut {
                    search.loads[step / 2] = Some((0, 0));
                    search.loaded.push(step / 2);
                } else {
                    let share = amount.min(self.room(search, step, capacity)?);
                    search.push(step, share);
                    amount -= share;
                }
            }
        }
        if self.is_cut { self.spread(search, capacity).map(drop) } else { Ok(()) }
    }

    /// How much more a step can carry.
    #[inline]
    fn room(&self, search: &mut Search, step: usize, capacity: Capacity) -> Result<u64> {
        Ok(match (search.loads[step / 2], step.is_multiple_of(2)) {
            (Some((capacity, amount)), true) => capacity - amount,
            (Some((_, amount)), false) => amount,
            (None, false) => 0,
            (None, true) => {
                search.loaded.push(step / 2);
                search.loads[step / 2].insert((capacity(&self.arcs[step / 2])?, 0)).0
            }
        })
    }

    /// Gives a level to each vertex that steps with room lead to, up to the target's. Returns whether that has one.
    fn spread(&self, search: &mut Search, capacity: Capacity) -> Result<bool> {
        search.visited.drain(..).for_each(|(vertex, _)| search.levels[vertex] = (0, 0));
        search.levels[0].0 = 1;
        search.visited.push((0, None));
        let mut next = 0;
        while let Some(&(vertex, _)) = search.visited.get(next) {
            for &(step, end) in &self.steps[vertex] {
                if search.levels[end].0 == 0 && self.room(search, step, capacity)? > 0 {
                    search.levels[end].0 = search.levels[vertex].0 + 1;
                    search.visited.push((end, Some(step)));
                    if end == self.target {
                        return Ok(true);
                    }
                }
            }
            next += 1;
        }
        Ok(false)
    }

    /// One phase of Dinic's algorithm: fills every path to the target that goes up a level with each step.
    fn saturate(&self, search: &mut Search, capacity: Capacity) -> Result<()> {
        // Each step of the path, with the vertex that it starts from.
        let (mut path, mut vertex) = (Vec::<(usize, usize)>::new(), 0);
        loop {
            let (level, used) = search.levels[vertex];
            if vertex == self.target {
                let mut least = u64::MAX;
                for &(step, _) in &path {
                    least = least.min(self.room(search, step, capacity)?);
                }
                path.drain(..).for_each(|(step, _)| search.push(step, least));
                vertex = 0;
            } else if let Some(&(step, end)) = self.steps[vertex].get(used) {
                if search.levels[end].0 == level + 1 && self.room(search, step, capacity)? > 0 {
                    path.push((step, std::mem::replace(&mut vertex, end)));
                } else {
                    search.levels[vertex].1 += 1;
                }
            } else if let Some((_, start)) = path.pop() {
                vertex = start;
                search.levels[vertex].1 += 1;
            } else {
                return Ok(());
            }
        }
    }
}

impl Search {
    /// Sends an amount along a step that has room for it.
    fn push(&mut self, step: usize, more: u64) {
        if let Some((_, amount)) = &mut self.loads[step / 2] {
            *amount = if step.is_multiple_of(2) { *amount + more } else { *amount - more };
        }
    }
}
