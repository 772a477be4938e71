//! Makes the theories agree on which terms are equal, guided by their models.

use rustc_hash::FxHashMap;

use super::arithmetic::Model;
use super::datatypes::is_datatype;
use super::equality::{Node, NodeId};
use super::simplex::Amount;
use super::theories::{Theories, is_free_sort};
use crate::search::lemmas::axiom::Axiom;
use crate::trusted::eunoia::Builder;
use crate::trusted::kernel::Bounded;

impl Theories<'_> {
    /// For each node that is a number, its value.
    pub(super) fn amounts(&mut self, builder: &mut Builder<'_>, model: &Model) -> Bounded<FxHashMap<NodeId, Amount>> {
        let numbers = self.graph.nodes().filter(|(_, node)| self.words.is_numeric(node.sort));
        numbers
            .map(|(id, node)| Ok((id, model.value(&*self.forms.of(builder.kernel, self.words, node.term)?))))
            .collect()
    }

    /// The equations that congruence has found, and that arithmetic or the circuits do not know.
    pub(super) fn shared_equations(&mut self, builder: &mut Builder<'_>, model: &Model) -> Bounded<Vec<Axiom>> {
        let (amounts, graph) = (self.amounts(builder, model)?, &self.graph);
        let is_news = |(id, node): &(NodeId, &Node)| {
            let is_vector = *id != node.class && self.words.is_bit_vector(&builder.kernel.terms, node.sort);
            is_vector || amounts.get(id) != amounts.get(&node.class)
        };
        Ok(graph.nodes().filter(is_news).flat_map(|(id, node)| graph.explain(id, node.class)).collect())
    }

    /// That the arrays which are said to differ do so at their witness.
    pub(super) fn extensions(&self, builder: &mut Builder<'_>) -> Vec<Axiom> {
        let extension = |&(a, b): &(NodeId, NodeId)| {
            builder.kernel.terms.binary(self.words.array, self.graph[a].sort)?;
            let (a, b) = (self.graph[a].term, self.graph[b].term);
            Some(Axiom::Extensional(a, b, self.calculus.witness(builder, a, b)?))
        };
        self.apart.iter().filter_map(extension).collect()
    }

    /// Congruence for the applications whose arguments may be equal in the model though no equation says so.
    pub(super) fn candidates(&mut self, builder: &mut Builder<'_>, model: &Model) -> Bounded<Vec<Axiom>> {
        let (amounts, graph, words) = (self.amounts(builder, model)?, &self.graph, self.words);
        let (mut groups, mut axioms) = (FxHashMap::<_, Vec<NodeId>>::default(), Vec::new());
        for (id, node) in graph.nodes().filter(|(_, node)| !node.arguments.is_empty()) {
            let is_read = node.function == [words.select];
            let is_unknown = amounts.contains_key(&id)
                && node.function != [words.ite]
                && ![words.plus, words.minus, words.negate, words.to_real].contains(&node.head())
                && !self.forms.is_linear(builder.kernel, words, node.term)?;
            if !is_read && !is_unknown && !node.is_free && node.head() != words.int_to_bv {
                continue;
            }
            // Nothing here knows the values of formulas, vectors and arrays, so any two of a sort may be equal.
            let key = |(position, &argument): (usize, &NodeId)| {
                let Node { class, sort, .. } = graph[argument];
                let by_class =
                    is_read && position == 0 || is_free_sort(builder, sort) || is_datatype(builder.kernel, sort);
                (sort, by_class.then_some(class), amounts.get(&argument))
            };
            let group = groups.entry((&node.function, node.arguments.iter().enumerate().map(key).collect::<Vec<_>>()));
            let group = group.or_default();
            builder.kernel.charge_terms(group.len() as u64)?;
            let others = group.iter().filter(|&&other| graph[other].class != node.class);
            axioms.extend(others.map(|&other| Axiom::Congruent(graph[other].term, node.term)));
            group.push(id);
        }
        Ok(axioms)
    }
}
