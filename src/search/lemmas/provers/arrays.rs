//! The instances of read-over-write that an assignment needs, and the reads of constant arrays.

use rustc_hash::{FxHashMap, FxHashSet};

use super::equality::{Node, NodeId};
use super::theories::Theories;
use crate::search::lemmas::axiom::Axiom;
use crate::search::lemmas::law::Law;
use crate::trusted::eunoia::Builder;
use crate::trusted::kernel::{Bounded, Number, Term};

impl Theories<'_> {
    /// Carries each read through every write into or out of its array's class. The reads of what was just written are
    /// as many as the writes and are seldom needed, so they are left out unless `all` are asked for.
    pub(super) fn reads(&mut self, builder: &mut Builder<'_>, all: bool, total: bool) -> Bounded<Vec<Axiom>> {
        let (graph, words) = (&self.graph, self.words);
        let mut writes = FxHashMap::<NodeId, Vec<(&Node, NodeId)>>::default();
        let mut constants: Vec<&Node> = Vec::new();
        let mut pending = Vec::new();
        for (_, node) in graph.nodes() {
            match node.arguments[..] {
                [array, _, _] if node.function == [words.store] => {
                    let before = graph[array].class;
                    writes.entry(before).or_default().push((node, node.class));
                    writes.entry(node.class).or_default().push((node, before));
                }
                [array, index] if node.function == [words.select] => {
                    let just_written =
                        graph[array].function == [words.store] && graph[array].arguments.get(1) == Some(&index);
                    if all || !just_written {
                        pending.push((graph[array].class, graph[index].term));
                    }
                }
                [_] if node.head() == words.constant_array => constants.push(node),
                _ => {}
            }
        }
        for (position, constant) in constants.iter().enumerate() {
            if all && let Some(other) = constants[..position].iter().find(|other| other.sort == constant.sort) {
                for index in self.probes(builder, other, constant)? {
                    pending.extend([(other.class, index), (constant.class, index)]);
                }
            }
        }
        let (mut axioms, mut seen) = (Vec::new(), FxHashSet::default());
        let classes = |a: NodeId, b: NodeId| (graph[a].class.min(graph[b].class), graph[a].class.max(graph[b].class));
        let mut apart = FxHashMap::default();
        if !total && !writes.is_empty() {
            apart.extend(self.apart.iter().map(|&(a, b)| (classes(a, b), (a, b))));
        }
        while let Some((class, index)) = pending.pop() {
            if !seen.insert((class, index)) {
                continue;
            }
            for &(store, beyond) in writes.get(&class).into_iter().flatten() {
                let written = store.arguments[1];
                if graph[written].term == index {
                    continue;
                }
                axioms.push(Axiom::Read(store.term, index));
                pending.push((beyond, index));
                // If the indices are known to differ, the read needs no case split.
                if let Some(read) = graph.find(index)
                    && let Some(&pair) = apart.get(&classes(written, read))
                {
                    axioms.extend(graph.explain_difference(written, read, pair));
                }
            }
            let read = constants.iter().filter(|constant| constant.class == class);
            self.wanted.extend(read.map(|constant| Law::ConstantRead { array: constant.term, index }));
        }
        Ok(axioms)
    }

    /// Indices at which to compare two constant arrays of one sort. If they are numbers, no write has one of them.
    fn probes(&self, builder: &mut Builder<'_>, a: &Node, b: &Node) -> Bounded<Vec<Term>> {
        let (graph, words) = (&self.graph, self.words);
        let sorts = builder.kernel.terms.binary(words.array, a.sort);
        let Some((sort, _)) = sorts.filter(|&(index, _)| words.is_numeric(index)) else {
            return Ok(self.calculus.witness(builder, a.term, b.term).into_iter().collect());
        };
        let one = words.number(&mut builder.kernel.terms, sort, &Number::ONE);
        let mut probes = vec![one];
        for (_, node) in graph.nodes().filter(|(_, node)| node.sort == a.sort && node.function == [words.store]) {
            probes.push(builder.kernel.application(words.plus, &[graph[node.arguments[1]].term, one])?);
        }
        Ok(probes)
    }
}
