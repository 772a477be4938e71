//! Congruence closure, with explanations.

use std::hash::{Hash, Hasher};

use hashbrown::HashTable;
use rustc_hash::{FxHashMap, FxHashSet, FxHasher};

use crate::search::lemmas::axiom::Axiom;
use crate::search::lemmas::words::{is_free, sort_of};
use crate::search::notation::{Shape, shape};
use crate::trusted::eunoia::Builder;
use crate::trusted::kernel::{Bounded, Kind, Term};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct NodeId(usize);

/// Why two nodes were joined.
#[derive(Clone, Copy)]
enum Reason {
    /// An equation between them holds, with this one on its left.
    Given(NodeId),
    Congruence,
}

pub(super) struct Node {
    pub(super) term: Term,
    pub(super) sort: Term,
    /// The symbol and its indices. It is empty for a leaf, and for a term that is taken as a whole.
    pub(super) function: Vec<Term>,
    pub(super) arguments: Vec<NodeId>,
    /// Whether its head is a variable or a declared symbol.
    pub(super) is_free: bool,
    /// Whether it is built from literals and the signature's symbols alone.
    pub(super) is_ground: bool,
    /// The node that stands for its class.
    pub(super) class: NodeId,
    /// For such a node, the members of the class and the applications that have one as an argument.
    members: Vec<NodeId>,
    parents: Vec<NodeId>,
    /// The next node on the way to the root of its tree of reasons.
    link: Option<(NodeId, Reason)>,
}

impl Node {
    /// The symbol that is applied, or else the term itself.
    pub(super) fn head(&self) -> Term {
        self.function.first().copied().unwrap_or(self.term)
    }
}

/// The nodes last through a search. The classes do for as long as their equations hold.
#[derive(Default)]
pub(super) struct Graph {
    /// The terms that are taken as a whole, though they have parts.
    closed: FxHashSet<Term>,
    nodes: Vec<Node>,
    numbers: FxHashMap<Term, NodeId>,
    /// An application for each function and classes of arguments, with the hash that these had when it was entered.
    applications: HashTable<(u64, NodeId)>,
    /// The equations that have joined two classes.
    given: Vec<(NodeId, NodeId)>,
}

impl std::ops::Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}

impl Graph {
    pub(super) fn leaving_closed(closed: FxHashSet<Term>) -> Graph {
        Graph { closed, ..Graph::default() }
    }

    pub(super) fn is_closed(&self, term: Term) -> bool {
        self.closed.contains(&term)
    }

    pub(super) fn has_closed_terms(&self) -> bool {
        !self.closed.is_empty()
    }

    /// In the order in which they were made, so each comes after its arguments.
    pub(super) fn nodes(&self) -> impl DoubleEndedIterator<Item = (NodeId, &Node)> {
        self.nodes.iter().enumerate().map(|(id, node)| (NodeId(id), node))
    }

    pub(super) fn find(&self, term: Term) -> Option<NodeId> {
        self.numbers.get(&term).copied()
    }

    pub(super) fn arguments(&self, node: &Node) -> Vec<Term> {
        node.arguments.iter().map(|&argument| self[argument].term).collect()
    }

    /// The node of a term, made with those of its subterms if need be.
    pub(super) fn insert(&mut self, builder: &mut Builder<'_>, root: Term) -> Bounded<NodeId> {
        if let Some(&id) = self.numbers.get(&root) {
            return Ok(id);
        }
        let mut pending = vec![(root, None)];
        while let Some((term, parts)) = pending.pop() {
            if self.numbers.contains_key(&term) {
                continue;
            }
            let Some((function, arguments)): Option<(Vec<Term>, Vec<Term>)> = parts else {
                let (function, arguments) =
                    if self.is_closed(term) { Default::default() } else { parts_of(builder, term)? };
                let children: Vec<_> = arguments.iter().map(|&argument| (argument, None)).collect();
                pending.push((term, Some((function, arguments))));
                pending.extend(children);
                continue;
            };
            let (id, sort) = (NodeId(self.nodes.len()), sort_of(builder.kernel, term)?);
            let arguments: Vec<NodeId> = arguments.iter().map(|argument| self.numbers[argument]).collect();
            let head = function.first().copied().unwrap_or(term);
            let is_free = is_free(builder, head);
            let is_ground = !is_free
                && matches!(builder.kernel.terms.kind(head), Kind::Constant | Kind::Literal)
                && arguments.iter().all(|&argument| self[argument].is_ground);
            self.nodes.push(Node {
                term,
                sort,
                function,
                arguments,
                is_free,
                is_ground,
                class: id,
                members: vec![id],
                parents: Vec::new(),
                link: None,
            });
            self.numbers.insert(term, id);
            self.enter(id);
        }
        Ok(self.numbers[&root])
    }

    /// Makes a node that is alone in its class known to the classes of its arguments.
    fn enter(&mut self, id: NodeId) {
        for position in 0..self[id].arguments.len() {
            let class = self[self[id].arguments[position]].class;
            self.nodes[class.0].parents.push(id);
        }
        if let Some(other) = self.congruent_to(id) {
            self.join(id, other, Reason::Congruence);
        }
    }

    /// An application with the same function and equal arguments, which may be this one.
    fn congruent_to(&mut self, id: NodeId) -> Option<NodeId> {
        let nodes = &self.nodes;
        let classes = |id: NodeId| nodes[id.0].arguments.iter().map(|argument| nodes[argument.0].class);
        if nodes[id.0].arguments.is_empty() {
            return None;
        }
        let mut hasher = FxHasher::default();
        nodes[id.0].function.hash(&mut hasher);
        classes(id).for_each(|class| class.hash(&mut hasher));
        let hash = hasher.finish();
        let is_alike = |&(own, other): &(u64, NodeId)| {
            own == hash && nodes[other.0].function == nodes[id.0].function && classes(other).eq(classes(id))
        };
        Some(self.applications.entry(hash, is_alike, |entry| entry.0).or_insert((hash, id)).get().1)
    }

    /// Takes the equations with these sides to hold, and no others.
    pub(super) fn equate(&mut self, equations: &[(NodeId, NodeId)]) {
        let holding: FxHashSet<&(NodeId, NodeId)> = equations.iter().collect();
        if !self.given.iter().all(|equation| holding.contains(equation)) {
            self.separate();
        }
        for &(left, right) in equations {
            if self[left].class != self[right].class {
                self.given.push((left, right));
                self.join(left, right, Reason::Given(left));
            }
        }
    }

    /// Forgets every equation.
    fn separate(&mut self) {
        self.given.clear();
        self.applications.clear();
        for (number, node) in self.nodes.iter_mut().enumerate() {
            node.class = NodeId(number);
            node.members.clear();
            node.members.push(node.class);
            node.parents.clear();
            node.link = None;
        }
        for number in 0..self.nodes.len() {
            self.enter(NodeId(number));
        }
    }

    fn join(&mut self, a: NodeId, b: NodeId, reason: Reason) {
        let mut pending = vec![(a, b, reason)];
        while let Some((mut a, mut b, reason)) = pending.pop() {
            if self[self[a].class].members.len() > self[self[b].class].members.len() {
                (a, b) = (b, a);
            }
            let (small, large) = (self[a].class, self[b].class);
            if small == large {
                continue;
            }
            // `a` becomes the root of its tree, and hangs from `b`.
            let mut next = Some((a, (b, reason)));
            while let Some((node, link)) = next {
                next = self.nodes[node.0].link.replace(link).map(|(above, reason)| (above, (node, reason)));
            }
            let old = &mut self.nodes[small.0];
            let (members, parents) = (std::mem::take(&mut old.members), std::mem::take(&mut old.parents));
            members.iter().for_each(|member| self.nodes[member.0].class = large);
            for &parent in &parents {
                pending.extend(self.congruent_to(parent).map(|other| (parent, other, Reason::Congruence)));
            }
            self.nodes[large.0].members.extend(members);
            self.nodes[large.0].parents.extend(parents);
        }
    }

    /// The axioms from which unit propagation gets the equation between two nodes of one class.
    pub(super) fn explain(&self, a: NodeId, b: NodeId) -> Vec<Axiom> {
        let (mut axioms, mut pending, mut seen) = (Vec::new(), vec![(a, b)], FxHashSet::default());
        while let Some((a, b)) = pending.pop() {
            if !seen.insert((a, b)) {
                continue;
            }
            let path = self.path(a, b);
            match path.len() {
                1 => axioms.push(Axiom::Reflexive(self[a].term)),
                2 => {}
                _ => axioms.push(Axiom::Transitive(path.iter().map(|&node| self[node].term).collect())),
            }
            for (&from, &to) in path.iter().zip(&path[1..]) {
                let (own, other) = (&self[from], &self[to]);
                match own.link.filter(|link| link.0 == to).or(other.link).map(|link| link.1) {
                    Some(Reason::Given(left)) if left == from => {}
                    Some(Reason::Given(_)) => axioms.push(Axiom::Symmetric(other.term, own.term)),
                    _ => {
                        axioms.push(Axiom::Congruent(own.term, other.term));
                        pending.extend(own.arguments.iter().copied().zip(other.arguments.iter().copied()));
                    }
                }
            }
        }
        axioms
    }

    /// The axioms from which unit propagation gets that `a` and `b` differ, if it has that two nodes of their classes do.
    pub(super) fn explain_difference(&self, a: NodeId, b: NodeId, (left, right): (NodeId, NodeId)) -> Vec<Axiom> {
        let mut axioms = Vec::new();
        let mut chain = vec![left, a, b, right];
        if self[left].class != self[a].class {
            axioms.push(Axiom::Symmetric(self[a].term, self[b].term));
            chain.swap(1, 2);
        }
        for link in [&chain[..2], &chain[2..]] {
            if link[0] != link[1] {
                axioms.extend(self.explain(link[0], link[1]));
            }
        }
        chain.dedup();
        if chain.len() > 2 {
            axioms.push(Axiom::Transitive(chain.into_iter().map(|node| self[node].term).collect()));
        }
        axioms
    }

    /// The nodes from `a` to `b` in their tree, both included.
    fn path(&self, a: NodeId, b: NodeId) -> Vec<NodeId> {
        let upwards = |from| std::iter::successors(Some(from), |&node| self[node].link.map(|link| link.0));
        let (mut up, mut down): (Vec<NodeId>, Vec<NodeId>) = (upwards(a).collect(), upwards(b).collect());
        let shared = up.iter().rev().zip(down.iter().rev()).take_while(|(x, y)| x == y).count();
        up.truncate(up.len() + 1 - shared);
        down.truncate(down.len() - shared);
        up.extend(down.into_iter().rev());
        up
    }
}

/// The function and the arguments, if congruence applies to the term. It does not to what may bind variables.
fn parts_of(builder: &mut Builder<'_>, term: Term) -> Bounded<(Vec<Term>, Vec<Term>)> {
    builder.kernel.charge(64)?;
    let Shape::Application { head, indices, arguments } = shape(builder, term)? else { return Ok(Default::default()) };
    for &argument in &arguments {
        if matches!(sort_of(builder.kernel, argument)?, Term::LIST | Term::TYPE) {
            return Ok(Default::default());
        }
    }
    Ok(([vec![head], indices].concat(), arguments))
}
