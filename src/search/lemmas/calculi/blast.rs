//! Bit-blasting, in the formats that have it. It takes one operator at a time, as cvc5 does.

use rustc_hash::FxHashMap;

use super::Session;
use crate::search::lemmas::Attempt;
use crate::search::lemmas::words::sort_of;
use crate::search::notation::{Shape, shape};
use crate::trusted::holes::{Derivation, Line, symbol};
use crate::trusted::kernel::Term;

/// Why two terms are equal.
pub(super) enum Ground<'a> {
    /// Their arguments are, by these lines.
    Congruence(&'a [Line]),
    /// The second is the circuit of this operator. With none, it is the first's own bits or digits.
    Circuit(Option<Term>),
    /// These lines lead from the one to the other.
    Chain([Line; 2]),
}

/// Proves an equation in a format's rules.
pub(super) type Equate = fn(&mut Session<'_, '_>, Term, Term, Ground<'_>) -> Attempt<Line>;

/// The circuit of a vector or of a formula about vectors. A step must state it, so it is worked out by the program
/// that the step's rule will call.
pub(crate) fn circuit(steps: &mut Derivation<'_>, rule: &str, term: Term) -> Attempt<Option<Term>> {
    if !steps.has_rule(rule)? {
        return Ok(None);
    }
    let builder = steps.builder();
    let Some(blast) = builder.symbols.inner_meanings("$bv_blast").next() else { return Ok(None) };
    let circuit = builder.kernel.call(blast, &[term])?;
    Ok(builder.kernel.terms.is_value(circuit).then_some(circuit))
}

/// That the formula equals its circuit.
pub(super) fn blast(session: &mut Session<'_, '_>, root: Term, rule: &str, equate: Equate) -> Attempt<Line> {
    let (words, word, zero) = (session.words, symbol(session.steps.builder().symbols, "@from_bools"), session.index(0));
    let (mut done, mut pending) = (FxHashMap::<Term, (Line, Term)>::default(), vec![root]);
    while let Some(&term) = pending.last() {
        let (head, indices, mut operands) = match shape(&mut session.steps.builder(), term)? {
            Shape::Application { head, indices, arguments } => (head, indices, arguments),
            _ => (term, Vec::new(), Vec::new()),
        };
        for operand in operands.clone() {
            let sort = sort_of(session.steps.kernel_mut(), operand)?;
            if !words.is_bit_vector(session.terms(), sort) {
                operands.clear();
            }
        }
        let waiting = pending.len();
        pending.extend(operands.iter().filter(|operand| !done.contains_key(operand)));
        if pending.len() > waiting || pending.pop().is_some_and(|term| done.contains_key(&term)) {
            continue;
        }
        if !operands.is_empty() {
            let (lines, blasted): (Vec<Line>, Vec<Term>) = operands.iter().map(|operand| done[operand]).unzip();
            let on_words = session.steps.kernel_mut().application(head, &[indices, blasted].concat())?;
            let result = circuit(session.steps, rule, on_words)?.unwrap_or(on_words);
            // An operator that has no circuit is taken bit by bit, with its operands as they were.
            let own_bit = session.terms().apply2(words.bit, zero, on_words);
            if session.terms().binary(word, result).is_none_or(|bits| bits.0 != own_bit) {
                let mut line = equate(session, on_words, result, Ground::Circuit(Some(head)))?;
                if on_words != term {
                    let inside = equate(session, term, on_words, Ground::Congruence(&lines))?;
                    line = equate(session, term, result, Ground::Chain([inside, line]))?;
                }
                done.insert(term, (line, result));
                continue;
            }
        }
        let result = circuit(session.steps, rule, term)?.unwrap_or(term);
        done.insert(term, (equate(session, term, result, Ground::Circuit(None))?, result));
    }
    Ok(done[&root].0)
}
