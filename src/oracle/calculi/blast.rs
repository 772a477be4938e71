//! Bit-blasting, in the formats that have it. It takes one operator at a time, as cvc5 does.

use rustc_hash::FxHashMap;

use super::Session;
use crate::eunoia::Env;
use crate::kernel::Term;
use crate::oracle::Attempt;
use crate::oracle::smtlib::{Shape, shape};
use crate::oracle::trusted::{Line, symbol};
use crate::oracle::words::sort_of;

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
pub(super) fn circuit(env: &mut Env, rule: &str, term: Term) -> Attempt<Option<Term>> {
    let Some(blast) = env.find_rule(rule)?.and(env.inner_meanings("$bv_blast").next()) else { return Ok(None) };
    Ok(Some(env.kernel.call(blast, &[term])?).filter(|&circuit| env.kernel.terms.is_value(circuit)))
}

/// That the formula equals its circuit.
pub(super) fn blast(session: &mut Session<'_, '_>, root: Term, rule: &str, equate: Equate) -> Attempt<Line> {
    let (words, word, zero) = (session.words, symbol(session.steps.env, "@from_bools"), session.index(0));
    let (mut done, mut pending) = (FxHashMap::<Term, (Line, Term)>::default(), vec![root]);
    while let Some(&term) = pending.last() {
        let (head, indices, mut operands) = match shape(session.steps.env, term)? {
            Shape::Application { head, indices, arguments } => (head, indices, arguments),
            _ => (term, Vec::new(), Vec::new()),
        };
        for operand in operands.clone() {
            let sort = sort_of(&mut session.steps.env.kernel, operand)?;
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
            let on_words = session.steps.env.kernel.application(head, &[indices, blasted].concat())?;
            let result = circuit(session.steps.env, rule, on_words)?.unwrap_or(on_words);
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
        let result = circuit(session.steps.env, rule, term)?.unwrap_or(term);
        done.insert(term, (equate(session, term, result, Ground::Circuit(None))?, result));
    }
    Ok(done[&root].0)
}
