//! Products, and functions that can only be evaluated, at the values that their arguments have in a model.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::arithmetic::Model;
use super::equality::{Node, NodeId};
use super::simplex::Amount;
use super::theories::Theories;
use crate::search::lemmas::axiom::Axiom;
use crate::search::lemmas::law::Law;
use crate::trusted::eunoia::Builder;
use crate::trusted::kernel::{Bounded, Number, Term};

/// There is no end to the values that a model can try, so only this many rounds of a search have instances.
const MOST_ROUNDS: usize = 40;

/// The most bits of a value that is put for a factor, and for an argument of any other function, which may be a power.
const FACTOR_BITS: u64 = 32;
const ARGUMENT_BITS: u64 = 10;

impl Theories<'_> {
    /// That each such term equals the one with literals for arguments, if its arguments equal these.
    pub(super) fn at_values(&mut self, builder: &mut Builder<'_>, model: &Model) -> Bounded<Vec<Axiom>> {
        if self.rounds_of_values >= MOST_ROUNDS {
            return Ok(Vec::new());
        }
        self.rounds_of_values += 1;
        let amounts = self.amounts(builder, model)?;
        let products = self.products(builder)?;
        let graph = &self.graph;
        let is_literal = |node: &Node| builder.kernel.terms.value(node.term).is_some();
        let literals = graph.nodes().filter(|(_, node)| is_literal(node)).map(|(_, node)| (node.class, node.term));
        let literals: FxHashMap<NodeId, Term> = literals.collect();
        let mut axioms = Vec::new();
        for (id, node) in graph.nodes().filter(|(_, node)| !node.arguments.is_empty()) {
            let instances = if let Some(factors) = products.get(&id) {
                self.with_one_factor_fixed(builder, id, factors, &amounts)
            } else if self.is_unexplained(builder, node) {
                self.with_all_fixed(builder, id, &amounts, &literals).into_iter().collect()
            } else {
                continue;
            };
            for arguments in instances {
                let operands = [&node.function[1..], &arguments].concat();
                axioms.push(Axiom::Congruent(node.term, builder.kernel.application(node.head(), &operands)?));
                self.has_tried_values = true;
            }
        }
        Ok(axioms)
    }

    /// The products that have several factors which are no constants, with the positions of these.
    fn products(&mut self, builder: &mut Builder<'_>) -> Bounded<BTreeMap<NodeId, Vec<usize>>> {
        let mut products = BTreeMap::new();
        for (id, node) in self.graph.nodes().filter(|(_, node)| node.function == [self.words.times]) {
            let mut unknown = Vec::new();
            for (position, &factor) in node.arguments.iter().enumerate() {
                if self.forms.of(builder.kernel, self.words, self.graph[factor].term)?.as_constant().is_none() {
                    unknown.push(position);
                }
            }
            if unknown.len() > 1 {
                products.insert(id, unknown);
            }
        }
        Ok(products)
    }

    /// That each product equals the one whose factors are the first with the same values, if they are equal. Then
    /// products of equal factors are the same polynomial, in whatever order they have them.
    pub(super) fn equal_products(&mut self, builder: &mut Builder<'_>, model: &Model) -> Bounded<Vec<Axiom>> {
        let products = self.products(builder)?;
        if products.len() < 2 {
            return Ok(Vec::new());
        }
        let amounts = self.amounts(builder, model)?;
        let mut first = FxHashMap::default();
        let mut axioms = Vec::new();
        for (id, unknown) in products {
            let node = &self.graph[id];
            let mut factors = self.graph.arguments(node);
            for position in unknown {
                let value = (node.sort, &amounts[&node.arguments[position]]);
                factors[position] = *first.entry(value).or_insert(factors[position]);
            }
            let product = builder.kernel.application(self.words.times, &factors)?;
            if product != node.term {
                axioms.push(Axiom::Congruent(node.term, product));
                self.has_tried_values = true;
            }
        }
        Ok(axioms)
    }

    /// Whether the meaning of the node's symbol was asked for in vain, and it is none that has a circuit.
    fn is_unexplained(&self, builder: &Builder<'_>, node: &Node) -> bool {
        let is_vector = |id: &NodeId| self.words.is_bit_vector(&builder.kernel.terms, self.graph[*id].sort);
        !node.is_free
            && self.laws.get(&Law::Meaning(node.term)) == Some(&false)
            && !node.arguments.iter().any(is_vector)
    }

    fn numeral(&self, builder: &mut Builder<'_>, id: NodeId, amount: &Amount, most_bits: u64) -> Option<Term> {
        let sort = self.graph[id].sort;
        let fits =
            amount.1.is_zero() && amount.0.bits() <= most_bits && (sort != self.words.int || amount.is_integer());
        fits.then(|| self.words.number(&mut builder.kernel.terms, sort, &amount.0))
    }

    /// The factors of a product that the model gets wrong, once for each that can be replaced by its value.
    fn with_one_factor_fixed(
        &self,
        builder: &mut Builder<'_>,
        id: NodeId,
        unknown: &[usize],
        amounts: &FxHashMap<NodeId, Amount>,
    ) -> Vec<Vec<Term>> {
        let node = &self.graph[id];
        let product = node.arguments.iter().fold(Number::ONE, |product, factor| &product * &amounts[factor].0);
        if amounts[&id] == Amount(product, Number::ZERO) {
            return Vec::new();
        }
        let mut instances = Vec::new();
        for &position in unknown {
            let factor = node.arguments[position];
            if let Some(value) = self.numeral(builder, factor, &amounts[&factor], FACTOR_BITS) {
                let mut factors = self.graph.arguments(node);
                factors[position] = value;
                instances.push(factors);
            }
        }
        instances
    }

    /// The values of a node's arguments: the literals of their classes, or for a function on numbers the model's.
    fn with_all_fixed(
        &self,
        builder: &mut Builder<'_>,
        id: NodeId,
        amounts: &FxHashMap<NodeId, Amount>,
        literals: &FxHashMap<NodeId, Term>,
    ) -> Option<Vec<Term>> {
        let node = &self.graph[id];
        let is_arithmetic = amounts.contains_key(&id) && node.arguments.len() == 1;
        let value = |&argument: &NodeId| match literals.get(&self.graph[argument].class) {
            Some(&literal) => Some(literal),
            None if is_arithmetic && amounts.contains_key(&argument) => {
                self.numeral(builder, argument, &amounts[&argument], ARGUMENT_BITS)
            }
            None if self.graph[argument].is_ground => Some(self.graph[argument].term),
            None => None,
        };
        node.arguments.iter().map(value).collect()
    }
}
