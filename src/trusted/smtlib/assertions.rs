//! Whether an assumption is one of the assertions. Each equivalence here is trusted, and is listed in docs/problems.md.

use rustc_hash::{FxHashMap, FxHashSet};

use super::TheorySymbols;
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::Env;
use crate::trusted::kernel::{Bounded, Kernel, Kind, Term, Value};
use crate::trusted::syntax::{Location, Sexp};

#[derive(Clone)]
pub(super) struct Assertions {
    theory: TheorySymbols,
    symmetric: bool,
    all: Vec<(Term, Location)>,
    /// The assertions as they were read, and their canonical forms. Each is made when it is first needed.
    exact: Option<FxHashSet<Term>>,
    canonical: Option<FxHashSet<Term>>,
    /// The results of folding and of orienting so far, all lasting.
    folded: FxHashMap<Term, Term>,
    oriented: FxHashMap<Term, Term>,
}

impl Assertions {
    pub(super) fn new(theory: TheorySymbols, symmetric: bool) -> Assertions {
        Assertions {
            theory,
            symmetric,
            all: Vec::new(),
            exact: None,
            canonical: None,
            folded: FxHashMap::default(),
            oriented: FxHashMap::default(),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn formulas(&self) -> Vec<Term> {
        self.all.iter().map(|&(formula, _)| formula).collect()
    }

    pub(super) fn push(&mut self, env: &mut Env, formula: Term, location: Location) {
        env.kernel.commit();
        self.all.push((formula, location));
        self.exact = None;
        self.canonical = None;
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.all.truncate(length);
        self.exact = None;
        self.canonical = None;
    }

    /// Whether this very term is one of them.
    pub(super) fn has(&mut self, formula: Term) -> bool {
        self.exact.get_or_insert_with(|| self.all.iter().map(|&(assertion, _)| assertion).collect()).contains(&formula)
    }

    /// Fails unless the formula is `true`, or is closed and has the canonical form of an assertion.
    pub(super) fn admit(&mut self, env: &mut Env, at: Sexp<'_>, formula: Term) -> Result<()> {
        if formula == Term::TRUE || self.has(formula) {
            return Ok(());
        }
        if let Some(&free) = env.kernel.free_variables(formula)?.first() {
            let message = format!("an assumption of the problem cannot have the free variable `{}`", env.show(free));
            return Err(Error::rejected(at, message));
        }
        if self.canonical.is_none() {
            let all = self.formulas().into_iter().map(|assertion| self.canonical(env, assertion));
            self.canonical = Some(all.collect::<Result<_>>()?);
        }
        let canonical = self.canonical(env, formula)?;
        if self.canonical.as_ref().is_some_and(|all| all.contains(&canonical)) {
            return Ok(());
        }
        let error = Error::rejected(at, "this assumption is not an assertion of the problem");
        let found = self.folded(env, formula)?;
        let mut assertions = self.all.clone();
        for (assertion, _) in &mut assertions {
            *assertion = self.folded(env, *assertion)?;
        }
        Err(env.messages.nearest(&mut env.kernel, error, &assertions, found))
    }

    /// A term that is the same for two terms only if they mean the same.
    pub(super) fn canonical(&mut self, env: &mut Env, term: Term) -> Result<Term> {
        let folded = self.folded(env, term)?;
        let mut canonical = env.kernel.nameless(folded)?;
        if let Some(equals) = self.theory.equals
            && self.symmetric
        {
            canonical = env.kernel.oriented(equals, canonical, &mut self.oriented)?;
        }
        env.kernel.commit();
        Ok(canonical)
    }

    /// The term as a solver's parser leaves it.
    fn folded(&mut self, env: &mut Env, term: Term) -> Result<Term> {
        let theory = &self.theory;
        let folded = env.kernel.rewrite(term, &mut self.folded, |kernel, term| {
            let term = unwrap_argument(theory, kernel, term);
            let folded = fold(theory, kernel, term);
            kernel.commit();
            folded
        })?;
        match only_member(theory, &env.kernel, folded) {
            Some((_, member)) => Ok(member),
            None => Ok(folded),
        }
    }
}

/// The junction and `p`, if the term is `(and p)` or `(or p)`.
fn only_member(theory: &TheorySymbols, kernel: &Kernel, term: Term) -> Option<(Term, Term)> {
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
fn unwrap_argument(theory: &TheorySymbols, kernel: &mut Kernel, application: Term) -> Term {
    if let Some((function, argument)) = kernel.terms.split(Kind::Apply, application)
        && let Some((junction, member)) = only_member(theory, kernel, argument)
        && kernel.terms.unary(junction, function).is_none()
    {
        return kernel.terms.apply(function, member);
    }
    application
}

/// Writes a number as one literal, and puts `to_real` only where an integer that is no literal meets reals.
fn fold(theory: &TheorySymbols, kernel: &mut Kernel, term: Term) -> Bounded<Term> {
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
