//! What it means that no theory objects to a total assignment: that the goal is false, or only that it is too hard.

use super::datatypes::{field_sorts, is_datatype};
use super::equality::NodeId;
use super::theories::{Theories, is_free_sort};
use crate::search::lemmas::Unproved;
use crate::search::lemmas::law::Law;
use crate::search::lemmas::words::{Words, is_free, operation};
use crate::search::notation::Printer;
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
        // The larger terms come last, and say more in a message.
        for id in self.graph.nodes().rev().map(|(id, _)| id).collect::<Vec<_>>() {
            if !self.is_known(builder, id)? {
                return Ok(Some(self.graph[id].term));
            }
        }
        let (graph, words) = (&self.graph, self.words);
        let is_loose = |term: &Term| {
            let is_ite = builder.kernel.terms.spine(*term).0 == words.ite;
            self.calculus.blasting_rule().is_none() || !(is_free(builder, *term) || is_ite || self.has_law(*term))
        };
        let is_array = |id: NodeId| builder.kernel.terms.binary(words.array, graph[id].sort).is_some();
        let unwitnessed = self.apart.iter().find(|pair| is_array(pair.0) && self.witnesses.is_empty());
        let is_lacking = |(law, holds): &(&Law, &bool)| !**holds && !matches!(law, Law::Meaning(_) | Law::Value(_));
        // All arrays of a model can agree outside the indices that are read, but not with two different constants.
        let mut constants = graph.nodes().filter(|(_, node)| node.head() == words.constant_array);
        Ok((self.unblasted.iter().copied().find(is_loose))
            .or(unwitnessed.map(|pair| graph[pair.0].term))
            .or(self.laws.iter().find(is_lacking).map(|(law, _)| law.subject()))
            .or(constants.nth(1).map(|(_, node)| node.term)))
    }

    fn has_law(&self, term: Term) -> bool {
        [Law::Meaning(term), Law::Value(term)].iter().any(|law| self.laws.get(law) == Some(&true))
    }

    /// Whether the theories know all that a node's symbol means.
    fn is_known(&mut self, builder: &mut Builder<'_>, id: NodeId) -> Bounded<bool> {
        let (graph, words) = (&self.graph, self.words);
        let node = &graph[id];
        let term = node.term;
        // A vector matters only through the atoms that were blasted.
        if words.is_bit_vector(&builder.kernel.terms, node.sort) || self.blasted.contains(&term) {
            return Ok(true);
        }
        for sort in node.arguments.iter().map(|&argument| graph[argument].sort).chain([node.sort]) {
            if !is_plain(builder, words, sort) && !is_plain_datatype(builder, words, sort)? {
                return Ok(false);
            }
        }
        let interpreted = [
            words.select,
            words.store,
            words.constant_array,
            words.ite,
            words.distinct,
            words.not,
            words.purify,
            words.tester,
        ];
        if node.is_free
            || interpreted.contains(&node.head())
            || words.is_numeric(node.sort) && self.forms.is_linear(builder.kernel, words, term)?
            || words.relation(&builder.kernel.terms, term).is_some()
            || words.connectives.gate(builder.kernel, term)?.is_some()
            || self.witnesses.contains(&term)
            || self.laws.get(&Law::Value(term)) == Some(&true)
        {
            return Ok(true);
        }
        let (name, operands) = operation(builder, term);
        Ok(match (name.as_str(), &operands[..]) {
            ("abs" | "to_int" | "is_int" | "divisible", _) => self.has_law(term),
            ("div" | "mod" | "div_total" | "mod_total", &[_, divisor]) => {
                let divisor = self.forms.of(builder.kernel, words, divisor)?;
                self.has_law(term) && divisor.as_constant().is_some_and(|divisor| !divisor.is_zero())
            }
            // These may be any functions.
            ("@int_div_by_zero" | "@mod_by_zero", _) => true,
            _ => false,
        })
    }
}

/// Whether the sort is built from formulas, numbers, arrays and declared sorts alone.
fn is_plain(builder: &Builder<'_>, words: &Words, sort: Term) -> bool {
    let terms = &builder.kernel.terms;
    terms.subterms(&[sort], |_| true).into_iter().all(|part| match terms.kind(part) {
        Kind::Apply => true,
        Kind::Constant => {
            [Term::BOOL, words.int, words.real, words.array].contains(&part) || is_free_sort(builder, part)
        }
        _ => false,
    })
}

/// Whether the sort is a datatype with no parameters, in whose values there are only such datatypes and plain sorts.
fn is_plain_datatype(builder: &mut Builder<'_>, words: &Words, sort: Term) -> Bounded<bool> {
    let is_simple = |builder: &Builder<'_>, sort: Term| {
        builder.kernel.terms.kind(sort) == Kind::Constant && is_datatype(builder.kernel, sort)
    };
    if !is_simple(builder, sort) {
        return Ok(false);
    }
    let fields = field_sorts(builder.kernel, sort)?;
    Ok(fields.into_iter().all(|field| is_simple(builder, field) || is_plain(builder, words, field)))
}
