//! What it means that no theory objects to a total assignment: that the goal is false, or only that it is too hard.

use super::equality::NodeId;
use super::theories::{Theories, is_free_sort};
use crate::eunoia::Env;
use crate::kernel::{Bounded, Kind, Term};
use crate::oracle::Setback;
use crate::oracle::smtlib::is_declared;
use crate::oracle::trusted::Literal;

/// The literals of a counterexample that a message shows.
const SHOWN: usize = 12;

impl Theories<'_> {
    pub(super) fn counterexample(&mut self, env: &mut Env, assignment: &[Literal]) -> Bounded<Setback> {
        if let Some(term) = self.foreign_term(env)? {
            return Ok(Setback::undecided(format!("no built-in prover decides {}", env.show(term))));
        }
        let mut shown = Vec::new();
        for literal in assignment {
            if shown.len() == SHOWN {
                shown.push("...".to_owned());
                break;
            } else if self.words.connectives.gate(&mut env.kernel, literal.atom)?.is_none() {
                shown.push(format!("{} is {}", env.show(literal.atom), literal.positive));
            }
        }
        let place = if shown.is_empty() { "everywhere".to_owned() } else { format!("where {}", shown.join(", ")) };
        Ok(Setback::False(format!("it fails {place}")))
    }

    /// A term of the last assignment that may mean more than the theories know. With none, they have a true model.
    fn foreign_term(&mut self, env: &mut Env) -> Bounded<Option<Term>> {
        let (graph, words) = (&self.graph, self.words);
        let is_plain = |env: &Env, sort: Term| {
            let parts = env.kernel.terms.subterms(&[sort], |_| true);
            let mut leaves = parts.into_iter().filter(|&part| !env.kernel.terms.kind(part).is_compound());
            leaves
                .all(|leaf| [Term::BOOL, words.int, words.real, words.array].contains(&leaf) || is_free_sort(env, leaf))
                && env.kernel.terms.kind(sort) != Kind::Arrow
        };
        // The larger terms come last, and say more in a message.
        for (_, node) in graph.nodes().rev() {
            let (term, head) = (node.term, node.function.first().copied().unwrap_or(node.term));
            let mut sorts = node.arguments.iter().map(|&argument| graph[argument].sort).chain([node.sort]);
            // A vector matters only through the atoms that were blasted.
            let is_known = words.is_bit_vector(&env.kernel.terms, node.sort)
                || self.blasted.contains(&term)
                || sorts.all(|sort| is_plain(env, sort)) && {
                    let is_number = words.is_numeric(node.sort);
                    is_declared(env, head)
                        || [words.select, words.store, words.ite, words.distinct, words.not].contains(&head)
                        || is_number && !self.forms.of(&mut env.kernel, words, term)?.coefficients.contains_key(&term)
                        || words.relation(&env.kernel.terms, term).is_some()
                        || words.connectives.gate(&mut env.kernel, term)?.is_some()
                        || self.witnesses.contains(&term)
                };
            if !is_known {
                return Ok(Some(term));
            }
        }
        let is_array = |id: NodeId| env.kernel.terms.binary(words.array, graph[id].sort).is_some();
        let unwitnessed = self.apart.iter().find(|pair| is_array(pair.0) && self.witnesses.is_empty());
        Ok(self.unblasted.or(unwitnessed.map(|pair| graph[pair.0].term)))
    }
}
