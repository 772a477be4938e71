//! The subterms that a goal is first tried without looking into.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use crate::search::lemmas::axiom::arguments;
use crate::search::lemmas::calculi::{Calculus, circuit};
use crate::search::lemmas::words::{Words, sort_of};
use crate::search::lemmas::{Attempt, optional};
use crate::trusted::holes::{Derivation, Literal};
use crate::trusted::kernel::Term;

/// The depth from which every subterm is closed.
const DEEPEST: usize = 12;

/// The outermost applications that occur twice in the formulas. A rewrite or an instance of an axiom holds whatever
/// these are, however large. The bits of such a vector are closed with it.
pub(super) fn closed_terms(
    steps: &mut Derivation<'_>,
    words: &Words,
    calculus: &dyn Calculus,
    formulas: &[Term],
) -> Attempt<FxHashSet<Term>> {
    // A term is made after its parts, so the last one here has been met through all of its open parents.
    let mut met: BTreeMap<Term, (usize, usize)> = BTreeMap::new();
    let mut closed = FxHashSet::default();
    let mut next = (formulas.to_vec(), 0);
    loop {
        let (terms, depth) = next;
        for term in terms {
            let atom = words.connectives.strip(steps.kernel(), Literal::yes(term)).atom;
            if steps.kernel().terms.children(atom).is_some() {
                let (count, least_depth) = met.entry(atom).or_insert((0, depth));
                *count += 1;
                *least_depth = depth.min(*least_depth);
            }
        }
        let Some((term, (count, depth))) = met.pop_last() else { return Ok(closed) };
        next = (arguments(&mut steps.builder(), term)?, depth + 1);
        if !next.0.is_empty() && (count > 1 || depth >= DEEPEST) {
            next.0.clear();
            closed.insert(term);
            closed.extend(bits(steps, words, calculus, term)?);
        }
    }
}

/// The atoms of the bits in the circuit of a term, if it is a vector. Constants are left out.
fn bits(steps: &mut Derivation<'_>, words: &Words, calculus: &dyn Calculus, term: Term) -> Attempt<Vec<Term>> {
    let sort = sort_of(steps.kernel_mut(), term)?;
    let rule = calculus.blasting_rule().filter(|_| words.is_bit_vector(&steps.kernel().terms, sort));
    let Some(rule) = rule else { return Ok(Vec::new()) };
    let Some(Some(word)) = optional(circuit(steps, rule, term))? else { return Ok(Vec::new()) };
    let kernel = steps.kernel();
    let bits = kernel.terms.elements(kernel.terms.spine(word).0, word);
    let atoms = bits.map(|bit| words.connectives.strip(kernel, Literal::yes(bit)).atom);
    Ok(atoms.filter(|&atom| kernel.terms.children(atom).is_some()).collect())
}
