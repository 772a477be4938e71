//! What a solver's parser does to a term. Each step keeps the term's value, and is listed in docs/problems.md.

use super::TheorySymbols;
use crate::trusted::kernel::{Bounded, Kernel, Kind, Term, Value};

/// The junction and `p`, if the term is `(and p)` or `(or p)`.
pub(super) fn only_member(theory: &TheorySymbols, kernel: &Kernel, term: Term) -> Option<(Term, Term)> {
    for (junction, nil) in [(theory.and, Term::TRUE), (theory.or, Term::FALSE)] {
        if let Some(junction) = junction
            && let Some((member, rest)) = kernel.terms.binary(junction, term)
            && rest == nil
        {
            return Some((junction, member));
        }
    }
    None
}

/// The application with `p` for an argument `(and p)` or `(or p)`, unless that is only the end of a longer list.
pub(super) fn unwrap_argument(theory: &TheorySymbols, kernel: &mut Kernel, application: Term) -> Term {
    if let Some((function, argument)) = kernel.terms.split(Kind::Apply, application)
        && let Some((junction, member)) = only_member(theory, kernel, argument)
        && kernel.terms.unary(junction, function).is_none()
    {
        return kernel.terms.apply(function, member);
    }
    application
}

/// Writes a number as one literal, and puts `to_real` only where an integer that is no literal meets reals.
pub(super) fn fold(theory: &TheorySymbols, kernel: &mut Kernel, term: Term) -> Bounded<Term> {
    let Some((head, last)) = kernel.terms.split(Kind::Apply, term) else { return Ok(term) };
    let value = match kernel.terms.value(last).cloned() {
        Some(Value::Integer(n)) if Some(head) == theory.negate => Value::Integer(-&n),
        Some(Value::Rational(n)) if Some(head) == theory.negate => Value::Rational(-&n),
        Some(Value::Integer(n)) if Some(head) == theory.to_real => Value::Rational(n),
        _ if Some(head) == theory.to_real && theory.real.is_some() && kernel.type_of(last)? == theory.real => {
            return Ok(last);
        }
        _ => return fold_quotient(theory, kernel, term),
    };
    Ok(kernel.terms.literal(value))
}

/// Makes both operands of a `/` reals, and divides them if they are literals and the divisor is not 0.
fn fold_quotient(theory: &TheorySymbols, kernel: &mut Kernel, term: Term) -> Bounded<Term> {
    let (Some(divide), Some(to_real)) = (theory.divide, theory.to_real) else { return Ok(term) };
    let Some((dividend, divisor)) = kernel.terms.binary(divide, term) else { return Ok(term) };
    let mut real = |operand: Term| {
        let converted = kernel.terms.apply(to_real, operand);
        fold(theory, kernel, converted)
    };
    let dividend = real(dividend)?;
    let divisor = real(divisor)?;
    let number = |term: Term| kernel.terms.value(term)?.number().cloned();
    if let Some(dividend) = number(dividend)
        && let Some(divisor) = number(divisor)
        && let Some(inverse) = divisor.reciprocal()
    {
        kernel.charge(dividend.cost(&inverse))?;
        return Ok(kernel.terms.literal(Value::Rational(&dividend * &inverse)));
    }
    Ok(kernel.terms.apply2(divide, dividend, divisor))
}

/// A sum, product, difference, negation or comparison of reals that are integers, as that of the integers. Solvers differ
/// in how far inside a term they convert. The term is folded, so it has `to_real` only on integers.
pub(super) fn on_integers(theory: &TheorySymbols, kernel: &mut Kernel, term: Term) -> Option<Term> {
    let to_real = theory.to_real?;
    let (head, last) = kernel.terms.split(Kind::Apply, term)?;
    let as_integer = |kernel: &mut Kernel, real: Term| match kernel.terms.value(real).cloned() {
        Some(Value::Rational(number)) if number.is_integer() => Some(kernel.terms.literal(Value::Integer(number))),
        _ => kernel.terms.unary(to_real, real),
    };
    let mut on_integer = head;
    if Some(head) != theory.negate {
        let (symbol, first) = kernel.terms.split(Kind::Apply, head)?;
        if !theory.ring.contains(&Some(symbol)) && !theory.comparisons.contains(&Some(symbol)) {
            return None;
        }
        let first = as_integer(kernel, first)?;
        on_integer = kernel.terms.apply(symbol, first);
    }
    let last = as_integer(kernel, last)?;
    let result = kernel.terms.apply(on_integer, last);
    let is_comparison = theory.comparisons.iter().flatten().any(|&symbol| kernel.terms.unary(symbol, head).is_some());
    Some(if is_comparison { result } else { kernel.terms.apply(to_real, result) })
}
