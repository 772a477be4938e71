//! What it means that no theory objects to a total assignment: that the goal is false, or only that it is too hard.

use super::equality::NodeId;
use super::theories::{Theories, is_free_sort};
use crate::search::lemmas::Unproved;
use crate::search::notation::Printer;
use crate::search::notation::is_declared;
use crate::trusted::eunoia::Builder;
use crate::trusted::holes::Literal;
use crate::trusted::kernel::{Bounded, Kind, Term};

/// The literals of a counterexample that a message shows.
const SHOWN: usize = 12;

impl Theories<'_> {
    pub(super) fn counterexample(&mut self, builder: &mut Builder<'_>, assignment: &[Literal]) -> Bounded<Unproved> {
        if let Some(term) = self.foreign_term(builder)? {
            return Ok(Unproved::undecided(format!(
                "no built-in prover decides {}",
                Printer::brief(builder.kernel).print(term)
            )));
        }
        let mut shown = Vec::new();
        for literal in assignment {
            if shown.len() == SHOWN {
                shown.push("...".to_owned());
                break;
            } else if self.words.connectives.gate(builder.kernel, literal.atom)?.is_none() {
                shown.push(format!("{} is {}", Printer::brief(builder.kernel).print(literal.atom), literal.positive));
            }
        }
        let place = if shown.is_empty() { "everywhere".to_owned() } else { format!("where {}", shown.join(", ")) };
        Ok(Unproved::False(format!("it fails {place}")))
    }

    /// A term of the last assignment that may mean more than the theories know. With none, they have a true model.
    fn foreign_term(&mut self, builder: &mut Builder<'_>) -> Bounded<Option<Term>> {
        let (graph, words) = (&self.graph, self.words);
        let is_plain = |builder: &Builder<'_>, sort: Term| {
            let parts = builder.kernel.terms.subterms(&[sort], |_| true);
            let mut leaves = parts.into_iter().filter(|&part| !builder.kernel.terms.kind(part).is_compound());
            leaves.all(|leaf| {
                [Term::BOOL, words.int, words.real, words.array].contains(&leaf) || is_free_sort(builder, leaf)
            }) && builder.kernel.terms.kind(sort) != Kind::Arrow
        };
        // The larger terms come last, and say more in a message.
        for (_, node) in graph.nodes().rev() {
            let (term, head) = (node.term, node.function.first().copied().unwrap_or(node.term));
            let mut sorts = node.arguments.iter().map(|&argument| graph[argument].sort).chain([node.sort]);
            // A vector matters only through the atoms that were blasted.
            let is_known = words.is_bit_vector(&builder.kernel.terms, node.sort)
                || self.blasted.contains(&term)
                || sorts.all(|sort| is_plain(builder, sort)) && {
                    let is_number = words.is_numeric(node.sort);
                    is_declared(builder, head)
                        || [words.select, words.store, words.ite, words.distinct, words.not].contains(&head)
                        || is_number && !self.forms.of(builder.kernel, words, term)?.coefficients.contains_key(&term)
                        || words.relation(&builder.kernel.terms, term).is_some()
                        || words.connectives.gate(builder.kernel, term)?.is_some()
                        || self.witnesses.contains(&term)
                };
            if !is_known {
                return Ok(Some(term));
            }
        }
        let is_array = |id: NodeId| builder.kernel.terms.binary(words.array, graph[id].sort).is_some();
        let unwitnessed = self.apart.iter().find(|pair| is_array(pair.0) && self.witnesses.is_empty());
        Ok(self.unblasted.or(unwitnessed.map(|pair| graph[pair.0].term)))
    }
}
