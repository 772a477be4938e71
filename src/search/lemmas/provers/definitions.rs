//! The axioms that hold of a term whatever the assignment.

use super::equality::NodeId;
use super::theories::Theories;
use crate::search::lemmas::Attempt;
use crate::search::lemmas::axiom::Axiom;
use crate::search::lemmas::calculi::circuit;
use crate::search::lemmas::law::Law;
use crate::search::lemmas::words::{Words, is_free};
use crate::trusted::eunoia::Builder;
use crate::trusted::holes::Derivation;
use crate::trusted::kernel::{Bounded, Kernel, Term};

impl Theories<'_> {
    /// What each new `store`, `ite`, name and witness is, and the laws for the other symbols of theories.
    pub(super) fn definitions(&mut self, steps: &mut Derivation<'_>) -> Attempt<Vec<Axiom>> {
        let new: Vec<NodeId> = self.graph.nodes().skip(self.defined).map(|(id, _)| id).collect();
        self.defined += new.len();
        let mut axioms = Vec::new();
        for id in new {
            if !self.graph.is_closed(self.graph[id].term) {
                axioms.extend(self.definition(steps, id)?);
            }
        }
        Ok(axioms)
    }

    fn definition(&mut self, steps: &mut Derivation<'_>, id: NodeId) -> Attempt<Vec<Axiom>> {
        let words = self.words;
        let node = &self.graph[id];
        let term = node.term;
        let arguments = self.graph.arguments(node);
        let builder = &mut steps.builder();
        let axioms = match (&node.function[..], &arguments[..]) {
            (&[f], [_, _, _]) if f == words.store => vec![Axiom::Write(term)],
            (&[f], [_, _, _]) if f == words.ite && node.sort != Term::BOOL => {
                vec![Axiom::Branch(term, true), Axiom::Branch(term, false)]
            }
            (&[f], &[named]) if f == words.purify => vec![Axiom::Name(term, named)],
            (&[f], [_, _, ..]) if f == words.distinct => {
                if self.invoke(steps, Law::Meaning(term))? {
                    return Ok(Vec::new());
                }
                return Ok(vec![Axiom::Distinct(term, apart(steps.kernel_mut(), words, &arguments)?)]);
            }
            (_, &[a, b])
                if builder.kernel.terms.binary(words.array, self.graph[node.arguments[0]].sort).is_some()
                    && self.calculus.witness(builder, a, b) == Some(term) =>
            {
                self.witnesses.insert(term);
                vec![Axiom::Extensional(a, b, term)]
            }
            _ => Vec::new(),
        };
        // A format may explain any vector, and not only an operator's.
        let is_vector = words.is_bit_vector(&builder.kernel.terms, node.sort);
        if is_vector || axioms.is_empty() && self.needs_law(builder, id)? {
            let node = &self.graph[id];
            let is_on_vectors =
                |&argument: &NodeId| words.is_bit_vector(&steps.kernel().terms, self.graph[argument].sort);
            let has_circuit = (is_vector || node.sort == Term::BOOL) && node.arguments.iter().all(is_on_vectors);
            let has_value = node.is_ground && !node.arguments.is_empty() && !has_circuit;
            if !(has_value && self.invoke(steps, Law::Value(term))?) {
                self.invoke(steps, Law::Meaning(term))?;
            }
        }
        Ok(axioms)
    }

    /// Whether the node applies a symbol of a theory that no prover interprets by itself.
    fn needs_law(&mut self, builder: &mut Builder<'_>, id: NodeId) -> Bounded<bool> {
        let words = self.words;
        let node = &self.graph[id];
        let head = node.head();
        let ring = [words.plus, words.minus, words.negate, words.times, words.to_real];
        let others = [words.select, words.constant_array, words.tester, words.not, words.bit];
        if node.is_free
            || builder.kernel.terms.children(node.term).is_none()
            || ring.contains(&head)
            || others.contains(&head)
        {
            return Ok(false);
        } else if words.divide.contains(&head) && node.arguments.len() == 2 {
            let divisor = self.forms.of(builder.kernel, words, self.graph[node.arguments[1]].term)?;
            return Ok(divisor.as_constant().is_none_or(|divisor| divisor.is_zero()));
        }
        let is_relation = words.relation(&builder.kernel.terms, node.term).is_some();
        Ok(!is_relation && words.connectives.gate(builder.kernel, node.term)?.is_none())
    }

    /// That each new atom about bit-vectors equals its circuit.
    pub(super) fn circuits(&mut self, steps: &mut Derivation<'_>, atoms: &[Term]) -> Attempt<Vec<Axiom>> {
        let (words, mut axioms) = (self.words, Vec::new());
        for &atom in atoms {
            if self.graph.is_closed(atom) || !self.examined.insert(atom) {
                continue;
            }
            let builder = &mut steps.builder();
            let (head, arguments) = builder.kernel.terms.spine(atom);
            let Some(&last) = arguments.last() else { continue };
            let is_vector =
                builder.kernel.type_of(last)?.is_some_and(|sort| words.is_bit_vector(&builder.kernel.terms, sort));
            if is_vector && !is_free(builder, head) {
                self.blasted.insert(atom);
                match self.calculus.blasting_rule().map_or(Ok(None), |rule| circuit(steps, rule, atom))? {
                    Some(circuit) if circuit != atom => axioms.push(Axiom::Blast(atom, circuit)),
                    Some(_) => self.unblasted.push(last),
                    None => self.unblasted.push(atom),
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
