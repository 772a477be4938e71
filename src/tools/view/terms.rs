//! Terms as people read them: S-expressions, each of which is stored once.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::Serialize;

/// 0 is the empty list, `-n` the `n`-th atom and `n` the `n`-th cell, both counted from 1.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub(super) struct Node(i64);

impl Node {
    pub(super) const EMPTY: Node = Node(0);
}

/// A list is a chain of cells, so the clauses of a chain of resolutions share their tails.
#[derive(Default, Serialize)]
pub(super) struct Terms {
    atoms: Vec<String>,
    /// Of each cell, its first item, which comes before it.
    firsts: Vec<Node>,
    /// Of each cell, how far before it the list of the other items is. Mostly 1, which keeps a page small.
    gaps: Vec<i64>,
    /// What the proof first calls a list.
    names: BTreeMap<Node, String>,
    #[serde(skip)]
    known_atoms: FxHashMap<String, Node>,
    #[serde(skip)]
    known_cells: FxHashMap<(Node, Node), Node>,
}

impl Terms {
    pub(super) fn atom(&mut self, text: &str) -> Node {
        if let Some(&known) = self.known_atoms.get(text) {
            return known;
        }
        self.atoms.push(text.to_owned());
        let node = Node(-(self.atoms.len() as i64));
        self.known_atoms.insert(text.to_owned(), node);
        node
    }

    pub(super) fn cell(&mut self, first: Node, rest: Node) -> Node {
        *self.known_cells.entry((first, rest)).or_insert_with(|| {
            self.firsts.push(first);
            self.gaps.push(self.firsts.len() as i64 - rest.0);
            Node(self.firsts.len() as i64)
        })
    }

    pub(super) fn list(&mut self, items: &[Node]) -> Node {
        items.iter().rfold(Node::EMPTY, |rest, &item| self.cell(item, rest))
    }

    pub(super) fn name(&mut self, node: Node, name: &str) {
        if node > Node::EMPTY {
            self.names.entry(node).or_insert_with(|| name.to_owned());
        }
    }

    /// An atom has none.
    pub(super) fn items(&self, mut list: Node) -> impl Iterator<Item = Node> {
        std::iter::from_fn(move || {
            let cell = usize::try_from(list.0 - 1).ok()?;
            list.0 -= self.gaps[cell];
            Some(self.firsts[cell])
        })
    }

    /// The text, cut after so many characters.
    pub(super) fn brief(&self, root: Node, longest: usize) -> String {
        let mut text = String::new();
        let mut open = Vec::new();
        let mut next = Some(root);
        loop {
            match next {
                Some(Node(atom @ ..0)) => text.extend(self.atoms[(-atom - 1) as usize].chars().take(longest + 1)),
                Some(list) => {
                    text.push('(');
                    open.push(self.items(list).enumerate());
                }
                None => {
                    text.push(')');
                    open.pop();
                }
            }
            if text.chars().count() > longest {
                return text.chars().take(longest).chain(" ...".chars()).collect();
            }
            let Some(items) = open.last_mut() else { return text };
            let item = items.next();
            if item.is_some_and(|(position, _)| position > 0) {
                text.push(' ');
            }
            next = item.map(|(_, node)| node);
        }
    }
}
