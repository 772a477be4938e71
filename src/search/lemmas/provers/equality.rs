//! Congruence closure, with explanations.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::search::lemmas::axiom::Axiom;
use crate::search::lemmas::words::sort_of;
use crate::search::notation::{Shape, shape};
use crate::trusted::eunoia::Builder;
use crate::trusted::kernel::{Bounded, Term};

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
    /// The node that stands for its class.
    pub(super) class: NodeId,
    /// For such a node, the members of the class and the applications that have one as an argument.
    members: Vec<NodeId>,
    parents: Vec<NodeId>,
    /// The next node on the way to the root of its tree of reasons.
    link: Option<(NodeId, Reason)>,
}

#[derive(Default)]
pub(super) struct Graph {
    nodes: Vec<Node>,
    numbers: FxHashMap<Term, NodeId>,
    /// An application for each function and classes of arguments.
    applications: FxHashMap<(Vec<Term>, Vec<NodeId>), NodeId>,
}

impl std::ops::Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}

impl Graph {
    pub(super) fn nodes(&self) -> impl DoubleEndedIterator<Item = (NodeId, &Node)> {
        self.nodes.iter().enumerate().map(|(id, node)| (NodeId(id), node))
    }

    /// The node of a term, made with those of its subterms if need be.
    pub(super) fn insert(&mut self, builder: &mut Builder<'_>, root: Term) -> Bounded<NodeId> {
        let mut pending = vec![(root, None)];
        while let Some((term, parts)) = pending.pop() {
            if self.numbers.contains_key(&term) {
                continue;
            }
            let Some((function, arguments)): Option<(Vec<Term>, Vec<Term>)> = parts else {
                let (function, arguments) = parts_of(builder, term)?;
                let children: Vec<_> = arguments.iter().map(|&argument| (argument, None)).collect();
                pending.push((term, Some((function, arguments))));
                pending.extend(children);
                continue;
            };
            let (id, sort) = (NodeId(self.nodes.len()), sort_of(builder.kernel, term)?);
            let arguments: Vec<NodeId> = arguments.iter().map(|argument| self.numbers[argument]).collect();
            for &argument in &arguments {
                let class = self[argument].class;
                self.nodes[class.0].parents.push(id);
            }
            let (members, parents) = (vec![id], Vec::new());
            self.nodes.push(Node { term, sort, function, arguments, class: id, members, parents, link: None });
            self.numbers.insert(term, id);
            if let Some(other) = self.congruent_to(id) {
                self.join(id, other, Reason::Congruence);
            }
        }
        Ok(self.numbers[&root])
    }

    /// An application with the same function and equal arguments, which may be this one.
    fn congruent_to(&mut self, id: NodeId) -> Option<NodeId> {
        let node = Some(&self[id]).filter(|node| !node.arguments.is_empty())?;
        let key = (node.function.clone(), node.arguments.iter().map(|&argument| self[argument].class).collect());
        Some(*self.applications.entry(key).or_insert(id))
    }

    /// Takes the equation with these sides to hold.
    pub(super) fn equate(&mut self, left: NodeId, right: NodeId) {
        self.join(left, right, Reason::Given(left));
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
