//! The axioms that hold of a term whatever the assignment.

use super::theories::Theories;
use crate::search::lemmas::Attempt;
use crate::search::lemmas::axiom::Axiom;
use crate::search::lemmas::calculi::circuit;
use crate::search::lemmas::words::Words;
use crate::search::notation::is_declared;
use crate::trusted::eunoia::Builder;
use crate::trusted::holes::Derivation;
use crate::trusted::holes::Literal;
use crate::trusted::kernel::{Bounded, Kernel, Term};

impl Theories<'_> {
    /// What each new `store`, `ite`, `distinct`, name and witness is.
    pub(super) fn definitions(&mut self, builder: &mut Builder<'_>) -> Bounded<Vec<Axiom>> {
        let (words, graph, mut axioms) = (self.words, &self.graph, Vec::new());
        for (_, node) in graph.nodes().filter(|(_, node)| self.defined.insert(node.term)) {
            let (term, arguments): (_, Vec<Term>) =
                (node.term, node.arguments.iter().map(|&a| graph[a].term).collect());
            match (&node.function[..], &arguments[..]) {
                (&[f], [_, _, _]) if f == words.store => axioms.push(Axiom::Write(term)),
                (&[f], [_, _, _]) if f == words.ite && node.sort != Term::BOOL => {
                    axioms.extend([true, false].map(|first| Axiom::Branch(term, first)));
                }
                (&[f], &[named]) if f == words.purify => axioms.push(Axiom::Name(term, named)),
                (&[f], [_, _, ..]) if f == words.distinct => {
                    axioms.push(Axiom::Distinct(term, apart(builder.kernel, words, &arguments)?))
                }
                (_, &[a, b])
                    if builder.kernel.terms.binary(words.array, graph[node.arguments[0]].sort).is_some()
                        && self.calculus.witness(builder, a, b) == Some(term) =>
                {
                    self.witnesses.insert(term);
                    axioms.push(Axiom::Extensional(a, b, term));
                }
                _ => {}
            }
        }
        Ok(axioms)
    }

    /// That each new atom about bit-vectors equals its circuit.
    pub(super) fn circuits(&mut self, steps: &mut Derivation<'_>, assignment: &[Literal]) -> Attempt<Vec<Axiom>> {
        let (words, mut axioms) = (self.words, Vec::new());
        for atom in assignment.iter().map(|literal| literal.atom) {
            let builder = &mut steps.builder();
            let (head, arguments) = builder.kernel.terms.spine(atom);
            let Some(&last) = arguments.last().filter(|_| !self.blasted.contains(&atom)) else { continue };
            let is_vector =
                builder.kernel.type_of(last)?.is_some_and(|sort| words.is_bit_vector(&builder.kernel.terms, sort));
            if is_vector && !is_declared(builder, head) {
                self.blasted.insert(atom);
                let circuit = self.calculus.blasting_rule().map_or(Ok(None), |rule| circuit(steps, rule, atom))?;
                let builder = &mut steps.builder();
                match circuit {
                    Some(circuit) if circuit != atom => axioms.push(Axiom::Blast(atom, circuit)),
                    Some(_) if is_declared(builder, last) || builder.kernel.terms.spine(last).0 == words.ite => {}
                    _ => self.unblasted = Some(atom),
                }
            }
        }
        Ok(axioms)
    }
}

/// The formula that each of the terms differs from every later one.
fn apart(kernel: &mut Kernel, words: &Words, terms: &[Term]) -> Bounded<Term> {
    kernel.charge_terms(3 * (terms.len() as u64).pow(2))?;
    let mut all = Vec::new();
    for (position, &a) in terms.iter().enumerate() {
        for &b in &terms[position + 1..] {
            let equation = words.equation(&mut kernel.terms, a, b);
            all.push(kernel.terms.apply(words.not, equation));
        }
    }
    Ok(if let [only] = all[..] { only } else { kernel.terms.prepend(words.and, &all, Term::TRUE) })
}
