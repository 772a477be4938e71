//! The laws of datatypes that the classes of an assignment need.

use rustc_hash::{FxHashMap, FxHashSet};

use super::equality::{Graph, Node, NodeId};
use crate::search::lemmas::law::Law;
use crate::search::lemmas::words::Words;
use crate::trusted::kernel::{Attribute, Bounded, Kernel, Kind, Term};

pub(super) fn is_datatype(kernel: &Kernel, sort: Term) -> bool {
    matches!(kernel.attribute(kernel.terms.spine(sort).0), Attribute::Datatype(_))
}

fn constructors(kernel: &Kernel, sort: Term) -> Vec<Term> {
    kernel.constructors(kernel.terms.spine(sort).0)
}

/// The sorts of the fields of a datatype, and of every datatype that these mention, as they were declared.
pub(super) fn field_sorts(kernel: &mut Kernel, sort: Term) -> Bounded<FxHashSet<Term>> {
    let mut fields = FxHashSet::default();
    let mut pending = vec![kernel.terms.spine(sort).0];
    while let Some(symbol) = pending.pop() {
        for constructor in kernel.constructors(symbol) {
            for selector in kernel.selectors(constructor) {
                let Some((_, field)) = kernel.type_of(selector)?.and_then(|ty| kernel.terms.children(ty)) else {
                    continue;
                };
                if fields.insert(field) {
                    pending.extend(kernel.terms.subterms(&[field], |_| true));
                }
            }
        }
    }
    Ok(fields)
}

fn is_recursive(kernel: &mut Kernel, sort: Term) -> Bounded<bool> {
    let fields: Vec<Term> = field_sorts(kernel, sort)?.into_iter().collect();
    Ok(kernel.terms.subterms(&fields, |_| true).contains(&kernel.terms.spine(sort).0))
}

/// The laws that are found so far, and a constructed term for each class that has one.
struct Search<'a> {
    kernel: &'a mut Kernel,
    graph: &'a Graph,
    words: &'a Words,
    constructed: FxHashMap<NodeId, NodeId>,
    laws: Vec<Law>,
}

/// The laws for the constructors, selectors and testers in the graph. With `all`, every class of a datatype that may
/// be finite must have a constructor too. The other datatypes always have a value that no term has yet.
pub(super) fn laws(kernel: &mut Kernel, graph: &Graph, words: &Words, all: bool) -> Bounded<Vec<Law>> {
    let values: Vec<(NodeId, &Node)> = graph.nodes().filter(|(_, node)| is_datatype(kernel, node.sort)).collect();
    if values.is_empty() {
        return Ok(Vec::new());
    }
    let mut search = Search { kernel, graph, words, constructed: FxHashMap::default(), laws: Vec::new() };
    for &(id, node) in &values {
        if matches!(search.kernel.attribute(node.head()), Attribute::Constructor { .. }) {
            let first = *search.constructed.entry(node.class).or_insert(id);
            search.unify(&graph[first], node)?;
        }
    }
    for (_, node) in graph.nodes() {
        search.observe(node)?;
    }
    for &(id, node) in &values {
        if all && id == node.class && !search.constructed.contains_key(&id) && !is_recursive(search.kernel, node.sort)?
        {
            search.exhaust(node)?;
        }
    }
    search.break_cycle()?;
    Ok(search.laws)
}

impl Search<'_> {
    fn test(&mut self, constructor: Term, constructed: &Node) -> Bounded<()> {
        let test = self.kernel.application(self.words.tester, &[constructor, constructed.term])?;
        self.laws.push(Law::Test { test, passes: constructor == constructed.head() });
        Ok(())
    }

    fn select(&mut self, selector: Term, constructed: &Node, position: usize) {
        let selection = self.kernel.terms.apply(selector, constructed.term);
        self.laws.push(Law::Selection { selection, field: self.graph[constructed.arguments[position]].term });
    }

    /// Of two equal constructed terms, congruence tells that their testers and selectors agree.
    fn unify(&mut self, a: &Node, b: &Node) -> Bounded<()> {
        if a.head() != b.head() {
            self.test(a.head(), a)?;
            return self.test(a.head(), b);
        }
        for (position, selector) in self.kernel.selectors(a.head()).into_iter().enumerate() {
            if self.graph[a.arguments[position]].class != self.graph[b.arguments[position]].class {
                self.select(selector, a, position);
                self.select(selector, b, position);
            }
        }
        Ok(())
    }

    /// What a node needs if it applies a tester or a selector.
    fn observe(&mut self, node: &Node) -> Bounded<()> {
        let graph = self.graph;
        let [argument] = node.arguments[..] else { return Ok(()) };
        let value = &graph[argument];
        let constructed = self.constructed.get(&value.class).map(|&id| &graph[id]);
        let position = |constructor| self.kernel.selectors(constructor).iter().position(|&own| own == node.head());
        match (&node.function[..], constructed) {
            (&[head, constructor], Some(constructed)) if head == self.words.tester => {
                self.test(constructor, constructed)?
            }
            (&[head, _], None) if head == self.words.tester && is_datatype(self.kernel, value.sort) => {
                self.exhaust(value)?
            }
            (&[selector], Some(constructed)) => {
                if let Some(position) = position(constructed.head()) {
                    self.select(selector, constructed, position);
                }
            }
            ([_], None) if constructors(self.kernel, value.sort).into_iter().any(|own| position(own).is_some()) => {
                self.exhaust(value)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// That some constructor builds the value from its selectors.
    fn exhaust(&mut self, value: &Node) -> Bounded<()> {
        let kernel = &mut *self.kernel;
        let term = value.term;
        self.laws.push(Law::Exhaustion(term));
        for constructor in constructors(kernel, value.sort) {
            let test = kernel.application(self.words.tester, &[constructor, term])?;
            let selectors = kernel.selectors(constructor);
            let fields: Vec<Term> = selectors.iter().map(|&selector| kernel.terms.apply(selector, term)).collect();
            let mut head = constructor;
            if kernel.is_ambiguous(constructor) {
                head = kernel.terms.pair(Kind::Opaque, constructor, value.sort);
            }
            self.laws.push(Law::Rebuilding { test, term, rebuilt: kernel.terms.apply_all(head, &fields) });
        }
        Ok(())
    }

    /// Follows fields from class to class. If that leads in a circle, a value is a part of itself.
    fn break_cycle(&mut self) -> Bounded<()> {
        let graph = self.graph;
        // For each class that was reached, its position on the path for as long as it is there.
        let mut reached: FxHashMap<NodeId, Option<usize>> = FxHashMap::default();
        // Constructed terms, each with the number of its fields that were followed.
        let mut path: Vec<(&Node, usize)> = Vec::new();
        for (&class, &start) in &self.constructed {
            if reached.contains_key(&class) {
                continue;
            }
            reached.insert(class, Some(0));
            path.push((&graph[start], 0));
            while let Some((node, followed)) = path.last_mut() {
                let Some(&field) = node.arguments.get(*followed) else {
                    reached.insert(node.class, None);
                    path.pop();
                    continue;
                };
                *followed += 1;
                let class = graph[field].class;
                match (reached.get(&class), self.constructed.get(&class)) {
                    (Some(&Some(position)), _) => {
                        let part = graph[field].term;
                        let whole = nest(self.kernel, graph, &path[position..], part)?;
                        self.laws.push(Law::Acyclicity { whole, part });
                        return Ok(());
                    }
                    (None, Some(&next)) => {
                        reached.insert(class, Some(path.len()));
                        path.push((&graph[next], 0));
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }
}

/// The first term of a path, with each field that was followed replaced by the next term, and the last by `part`.
fn nest(kernel: &mut Kernel, graph: &Graph, path: &[(&Node, usize)], part: Term) -> Bounded<Term> {
    let mut whole = part;
    for &(node, followed) in path.iter().rev() {
        let mut fields = graph.arguments(node);
        fields[followed - 1] = whole;
        kernel.charge_terms(fields.len() as u64)?;
        let mut head = node.head();
        if let Some(&sort) = node.function.get(1) {
            head = kernel.terms.pair(Kind::Opaque, head, sort);
        }
        whole = kernel.terms.apply_all(head, &fields);
    }
    Ok(whole)
}
