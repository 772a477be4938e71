//! The axioms that hold of a term whatever the assignment.

use super::theories::Theories;
use crate::eunoia::Env;
use crate::kernel::{Bounded, Kernel, Term};
use crate::oracle::Attempt;
use crate::oracle::axiom::Axiom;
use crate::oracle::smtlib::is_declared;
use crate::oracle::trusted::Literal;
use crate::oracle::words::Words;

impl Theories<'_> {
    /// What each new `store`, `ite`, `distinct`, name and witness is.
    pub(super) fn definitions(&mut self, env: &mut Env) -> Bounded<Vec<Axiom>> {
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
                    axioms.push(Axiom::Distinct(term, apart(&mut env.kernel, words, &arguments)?))
                }
                (_, &[a, b])
                    if env.kernel.terms.binary(words.array, graph[node.arguments[0]].sort).is_some()
                        && self.calculus.witness(env, a, b) == Some(term) =>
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
    pub(super) fn circuits(&mut self, env: &mut Env, assignment: &[Literal]) -> Attempt<Vec<Axiom>> {
        let (words, mut axioms) = (self.words, Vec::new());
        for atom in assignment.iter().map(|literal| literal.atom) {
            let (head, arguments) = env.kernel.terms.spine(atom);
            let Some(&last) = arguments.last().filter(|_| !self.blasted.contains(&atom)) else { continue };
            let is_vector = env.kernel.type_of(last)?.is_some_and(|sort| words.is_bit_vector(&env.kernel.terms, sort));
            if is_vector && !is_declared(env, head) {
                self.blasted.insert(atom);
                match self.calculus.circuit(env, atom)? {
                    Some(circuit) if circuit != atom => axioms.push(Axiom::Blast(atom, circuit)),
                    Some(_) if is_declared(env, last) || env.kernel.terms.spine(last).0 == words.ite => {}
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
