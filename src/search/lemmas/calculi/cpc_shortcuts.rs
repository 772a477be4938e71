//! The claims that CPC proves in a few steps with no search: those that a solver's rewriter mostly makes.

use super::Session;
use super::cpc::Cpc;
use super::cpc_arithmetic::proportional;
use super::cpc_laws::{by_equation, right_side};
use super::rewrites::Rewriter;
use crate::search::lemmas::axiom::{Prover, arguments};
use crate::search::lemmas::linear::{Form, Forms};
use crate::search::lemmas::words::{is_free, operation, sort_of};
use crate::search::lemmas::{Attempt, optional};
use crate::trusted::holes::Line;
use crate::trusted::kernel::{Number, Term};

/// The most subterms of a term that is evaluated here.
const MOST_EVALUATED: usize = 256;

/// The operators that cvc5's own signature does not evaluate. The search has other rules for them.
const NOT_EVALUATED: [&str; 10] =
    ["bvsdiv", "bvsrem", "bvsmod", "rotate_left", "rotate_right", "bvxnor", "bvcomp", "distinct", "divisible", "const"];

pub(super) fn prove(session: &mut Session<'_, '_>, given: &[Line], claim: Term) -> Attempt<Option<(Line, Prover)>> {
    if let [premise] = *given
        && let Some(same) = comparisons(session, session.steps.formula(premise), claim)?
    {
        return Ok(Some((session.steps.derive("eq_resolve", &[premise, same], &[])?, Prover::Arithmetic)));
    }
    let Some((a, b)) = session.steps.kernel().terms.binary(session.words.equals, claim) else { return Ok(None) };
    type Method = fn(&mut Session<'_, '_>, Term, Term) -> Attempt<Option<Line>>;
    let methods: [(Method, Prover); 6] = [
        (by_shape, Prover::Equality),
        (values, Prover::Definitions),
        (numbers, Prover::Arithmetic),
        (comparisons, Prover::Arithmetic),
        (lists, Prover::Propositional),
        (vectors, Prover::BitVectors),
    ];
    for (method, prover) in methods {
        if let Some(Some(line)) = optional(method(session, a, b))?
            && session.steps.formula(line) == claim
        {
            return Ok(Some((line, prover)));
        }
    }
    Ok(None)
}

/// The equations that one rule gives for the very shape of their left side.
fn by_shape(session: &mut Session<'_, '_>, a: Term, b: Term) -> Attempt<Option<Line>> {
    let words = session.words;
    let (head, operands) = session.terms().spine(a);
    let (rule, arguments) = match operands[..] {
        _ if a == b => ("refl", vec![a]),
        [inner] if head == words.not && session.negated(inner) == Some(b) => ("bool-double-not-elim", vec![b]),
        [x, y] if head == words.equals && x == y && b == Term::TRUE => ("eq-refl", vec![x]),
        [x, y] if head == words.equals && session.terms().binary(head, b) == Some((y, x)) => ("eq-symm", operands),
        [Term::TRUE, x, y] if head == words.ite && x == b => ("ite-true-cond", vec![x, y]),
        [Term::FALSE, x, y] if head == words.ite && y == b => ("ite-false-cond", vec![x, y]),
        [test, x, y] if head == words.ite && x == b && y == b => ("ite-eq-branch", vec![test, x]),
        _ => return Ok(None),
    };
    session.steps.derive(rule, &[], &arguments).map(Some)
}

/// Whether the term is small, and is built from literals by operators that `evaluate` may know.
fn is_ground(session: &mut Session<'_, '_>, root: Term) -> Attempt<bool> {
    let builder = &mut session.steps.builder();
    let mut pending = vec![root];
    for _ in 0..MOST_EVALUATED {
        let Some(term) = pending.pop() else { return Ok(true) };
        if matches!(term, Term::TRUE | Term::FALSE) || builder.kernel.terms.value(term).is_some() {
            continue;
        }
        let head = builder.kernel.terms.spine(term).0;
        let operands = arguments(builder, term)?;
        let is_unevaluated = builder.kernel.name(head).is_some_and(|name| NOT_EVALUATED.contains(&name));
        if operands.is_empty() || is_unevaluated || is_free(builder, head) {
            return Ok(false);
        }
        pending.extend(operands);
    }
    Ok(false)
}

/// Two terms with the same value.
fn values(session: &mut Session<'_, '_>, a: Term, b: Term) -> Attempt<Option<Line>> {
    if !is_ground(session, b)? || !is_ground(session, a)? {
        return Ok(None);
    }
    let (left, value) = Cpc.evaluate(session, a)?;
    if value == b {
        return Ok(Some(left));
    }
    let (right, other) = Cpc.evaluate(session, b)?;
    if value != other {
        return Ok(None);
    }
    let turned = Cpc.turn(session, right, b, other)?;
    session.steps.derive("trans", &[left, turned], &[]).map(Some)
}

/// Two numbers that are the same polynomial.
fn numbers(session: &mut Session<'_, '_>, a: Term, b: Term) -> Attempt<Option<Line>> {
    let words = session.words;
    let kernel = session.steps.kernel_mut();
    if !words.is_numeric(sort_of(kernel, a)?) || Forms::default().difference(kernel, words, a, b)? != Form::ZERO {
        return Ok(None);
    }
    by_equation(session, "arith_poly_norm", a, b).map(Some)
}

/// Two vectors that are the same polynomial.
fn vectors(session: &mut Session<'_, '_>, a: Term, b: Term) -> Attempt<Option<Line>> {
    let (name, _) = operation(&session.steps.builder(), a);
    if !matches!(name.as_str(), "bvadd" | "bvsub" | "bvneg" | "bvmul") {
        return Ok(None);
    }
    by_equation(session, "bv_poly_norm", a, b).map(Some)
}

/// Two terms that differ by the nesting, order, repeats, or neutral or absorbing element of one operator.
fn lists(session: &mut Session<'_, '_>, a: Term, b: Term) -> Attempt<Option<Line>> {
    let (name, _) = operation(&session.steps.builder(), a);
    if !matches!(name.as_str(), "and" | "or" | "bvand" | "bvor" | "bvxor" | "concat" | "str.++") {
        return Ok(None);
    }
    let head = session.terms().spine(a).0;
    let absorbs = matches!((name.as_str(), b), ("and", Term::FALSE) | ("or", Term::TRUE));
    if absorbs && session.terms().elements(head, a).any(|element| element == b) {
        return by_equation(session, "absorb", a, b).map(Some);
    }
    let rule = "aci_norm";
    if session.compute(rule, "$aci_equal", &[a, b])? != Term::TRUE {
        return Ok(None);
    }
    by_equation(session, rule, a, b).map(Some)
}

/// An equation or a comparison between numbers, or its negation.
#[derive(Clone, Copy)]
struct Comparison {
    is_negated: bool,
    relation: Term,
    left: Term,
    right: Term,
}

impl Comparison {
    fn of(session: &mut Session<'_, '_>, formula: Term) -> Attempt<Option<Comparison>> {
        let atom = session.negated(formula).unwrap_or(formula);
        let Some((relation, left, right)) = session.words.relation(session.terms(), atom) else { return Ok(None) };
        let is_numeric = session.words.is_numeric(sort_of(session.steps.kernel_mut(), left)?);
        Ok(is_numeric.then_some(Comparison { is_negated: atom != formula, relation, left, right }))
    }

    /// The same with `>=` or `=`, and the rule that rewrites it so. There is none if that takes a double negation.
    fn with_lower_bound(self, session: &Session<'_, '_>) -> Option<(Comparison, Option<&'static str>)> {
        let words = session.words;
        let (rule, is_strict, left, right) = match self.relation {
            relation if relation == words.at_most => ("arith-elim-leq", false, self.right, self.left),
            relation if relation == words.less => ("arith-elim-lt", true, self.left, self.right),
            relation if relation == words.greater => ("arith-elim-gt", true, self.right, self.left),
            _ => return Some((self, None)),
        };
        let rewritten = Comparison { is_negated: self.is_negated || is_strict, relation: words.at_least, left, right };
        (!(self.is_negated && is_strict)).then_some((rewritten, Some(rule)))
    }

    /// The equation between two formulas, from that between the atom of the first, which this is, and another.
    fn signed(self, session: &mut Session<'_, '_>, atoms: Line) -> Attempt<Line> {
        if !self.is_negated {
            return Ok(atoms);
        }
        let atom = session.terms().apply2(self.relation, self.left, self.right);
        let negation = session.apply("not", &[atom])?;
        session.steps.derive("cong", &[atoms], &[negation])
    }

    fn rewrite(self, session: &mut Session<'_, '_>, rule: &str) -> Attempt<Line> {
        let atoms = session.steps.derive(rule, &[], &[self.left, self.right])?;
        self.signed(session, atoms)
    }
}

/// Two comparisons whose sides differ by proportional polynomials, or one whose sides differ by a constant.
fn comparisons(session: &mut Session<'_, '_>, a: Term, b: Term) -> Attempt<Option<Line>> {
    let Some(first) = Comparison::of(session, a)? else { return Ok(None) };
    if matches!(b, Term::TRUE | Term::FALSE) {
        return constant(session, first);
    }
    let Some(second) = Comparison::of(session, b)? else { return Ok(None) };
    let rewritten = if first.relation == second.relation {
        Some(((first, None), (second, None)))
    } else {
        first.with_lower_bound(session).zip(second.with_lower_bound(session))
    };
    let Some(((from, into_from), (to, into_to))) = rewritten else { return Ok(None) };
    if (from.is_negated, from.relation) != (to.is_negated, to.relation) {
        return Ok(None);
    }
    let Some(ratio) = ratio(session, from, to)? else { return Ok(None) };
    let mut chain = Vec::new();
    if let Some(rule) = into_from {
        chain.push(first.rewrite(session, rule)?);
    }
    if (from.left, from.right) != (to.left, to.right) || a == b {
        let is_real = sort_of(session.steps.kernel_mut(), from.left)? == session.words.real;
        let sort = if is_real { session.words.real } else { sort_of(session.steps.kernel_mut(), to.left)? };
        let [m, n] = [ratio.numerator(), ratio.denominator()].map(Number::from);
        let atoms = proportional(session, from.relation, sort, [(&m, from.left, from.right), (&n, to.left, to.right)])?;
        chain.push(from.signed(session, atoms)?);
    }
    if let Some(rule) = into_to {
        let line = second.rewrite(session, rule)?;
        chain.push(session.steps.derive("symm", &[line], &[])?);
    }
    if let [only] = chain[..] { Ok(Some(only)) } else { session.steps.derive("trans", &chain, &[]).map(Some) }
}

/// The factor that takes the difference of the first's sides to that of the second's, and keeps their relation.
fn ratio(session: &mut Session<'_, '_>, from: Comparison, to: Comparison) -> Attempt<Option<Number>> {
    let words = session.words;
    let mut forms = Forms::default();
    let old = forms.difference(session.steps.kernel_mut(), words, from.left, from.right)?;
    let new = forms.difference(session.steps.kernel_mut(), words, to.left, to.right)?;
    let leading = |form: &Form| form.coefficients.values().next().unwrap_or(&form.constant).clone();
    let ratio = leading(&old).reciprocal().map_or(Number::ONE, |inverse| &inverse * &leading(&new));
    let keeps_relation = !ratio.is_zero() && (!ratio.is_negative() || from.relation == words.equals);
    Ok((keeps_relation && Form::ZERO.plus(&ratio, &old) == new).then_some(ratio))
}

/// That a comparison equals its truth value, if its sides differ by a constant.
fn constant(session: &mut Session<'_, '_>, comparison: Comparison) -> Attempt<Option<Line>> {
    let Comparison { relation, left, right, .. } = comparison;
    let difference = Forms::default().difference(session.steps.kernel_mut(), session.words, left, right)?;
    let Some(difference) = difference.as_constant() else { return Ok(None) };
    let sort = sort_of(session.steps.kernel_mut(), left)?;
    let [difference, zero] = [difference, &Number::ZERO].map(|number| session.number(sort, number));
    let atoms = proportional(session, relation, sort, [(&Number::ONE, left, right), (&Number::ONE, difference, zero)])?;
    let restated = comparison.signed(session, atoms)?;
    let ground = right_side(session, restated)?;
    let (value, _) = Cpc.evaluate(session, ground)?;
    session.steps.derive("trans", &[restated, value], &[]).map(Some)
}
