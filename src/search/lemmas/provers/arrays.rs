//! The instances of read-over-write that an assignment needs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::equality::{Graph, NodeId};
use crate::search::lemmas::axiom::Axiom;
use crate::search::lemmas::words::Words;

/// Carries each read through every write into or out of its array's class. The reads of what was just written are
/// as many as the writes and are seldom needed, so they are left out unless `all` are asked for.
pub(super) fn reads(graph: &Graph, words: &Words, all: bool) -> Vec<Axiom> {
    let (mut writes, mut pending) = (FxHashMap::<NodeId, Vec<(NodeId, NodeId)>>::default(), Vec::new());
    for (id, node) in graph.nodes() {
        match node.arguments[..] {
            [array, _, _] if node.function == [words.store] => {
                let (before, after) = (graph[array].class, node.class);
                writes.entry(before).or_default().push((id, after));
                writes.entry(after).or_default().push((id, before));
            }
            [array, index] if node.function == [words.select] => {
                let just_written =
                    graph[array].function == [words.store] && graph[array].arguments.get(1) == Some(&index);
                pending.extend((all || !just_written).then_some((graph[array].class, index)));
            }
            _ => {}
        }
    }
    let (mut axioms, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some((class, index)) = pending.pop() {
        for &(store, beyond) in writes.get(&class).filter(|_| seen.insert((class, index))).into_iter().flatten() {
            if graph[store].arguments[1] != index {
                axioms.push(Axiom::Read(graph[store].term, graph[index].term));
                pending.push((beyond, index));
            }
        }
    }
    axioms
}
