//! Whether an assumption is one of the assertions. Each equivalence here is trusted, and is listed in docs/problems.md.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Theory;
use crate::error::{Error, Result};
use crate::eunoia::Env;
use crate::kernel::{Bounded, Kernel, Kind, Term, Value};
use crate::syntax::{Location, Sexp};

/// The most subterms that are visited in search of the nearest assertion.
const SEARCH: usize = 2_000_000;

#[derive(Clone)]
pub(super) struct Assertions {
    theory: Theory,
    symmetric: bool,
    all: Vec<(Term, Location)>,
    /// The assertions as they were read, and their canonical forms. Each is made when it is first needed.
    exact: Option<FxHashSet<Term>>,
    canonical: Option<FxHashSet<Term>>,
    /// The results of `fold` and of `orient` so far, all lasting.
    done: [FxHashMap<Term, Term>; 2],
}

type Rewrite = fn(&Theory, &mut Kernel, Term) -> Bounded<Term>;

impl Assertions {
    pub(super) fn new(theory: Theory, symmetric: bool) -> Assertions {
        Assertions { theory, symmetric, all: Vec::new(), exact: None, canonical: None, done: Default::default() }
    }

    pub(super) fn len(&self) -> usize {
        self.all.len()
    }

    pub(super) fn push(&mut self, env: &mut Env, formula: Term, location: Location) {
        env.kernel.commit();
        self.all.push((formula, location));
        (self.exact, self.canonical) = (None, None);
    }

    pub(super) fn truncate(&mut self, length: usize) {
        self.all.truncate(length);
        (self.exact, self.canonical) = (None, None);
    }

    pub(super) fn admit(&mut self, env: &mut Env, at: Sexp<'_>, formula: Term) -> Result<()> {
        if formula == Term::TRUE
            || self.exact.get_or_insert_with(|| self.all.iter().map(|entry| entry.0).collect()).contains(&formula)
        {
            return Ok(());
        }
        if let Some(&free) = env.kernel.free_variables(formula)?.first() {
            let message = format!("an assumption of the problem cannot have the free variable `{}`", env.show(free));
            return Err(Error::rejected(at, message));
        }
        if self.canonical.is_none() {
            let all = (0..self.all.len()).map(|position| self.canonical(env, self.all[position].0));
            self.canonical = Some(all.collect::<Result<_>>()?);
        }
        let canonical = self.canonical(env, formula)?;
        if self.canonical.as_ref().is_some_and(|all| all.contains(&canonical)) {
            return Ok(());
        }
        let error = Error::rejected(at, "this assumption is not an assertion of the problem");
        let found = self.rewrite(env, formula, 0)?;
        Err(match self.nearest(env, found)? {
            Some((nearest, location)) => {
                env.contrast(error.note("nearest", format!("the assertion at {location}")), nearest, found)
            }
            None => error.note("note", "no assertion is in force"),
        })
    }

    /// The assertion with the largest share of subterms in common.
    fn nearest(&mut self, env: &mut Env, found: Term) -> Result<Option<(Term, Location)>> {
        let own: FxHashSet<Term> = env.kernel.terms.subterms(&[found], |_| true).into_iter().collect();
        let (mut best, mut visited) = (None::<(f64, Term, usize)>, 0);
        for position in 0..self.all.len() {
            let assertion = self.rewrite(env, self.all[position].0, 0)?;
            let parts = env.kernel.terms.subterms(&[assertion], |_| true);
            let common = parts.iter().filter(|part| own.contains(part)).count();
            let share = common as f64 / (parts.len() + own.len() - common) as f64;
            best = best.filter(|best| best.0 >= share).or(Some((share, assertion, position)));
            visited += parts.len();
            if visited > SEARCH {
                break;
            }
        }
        Ok(best.map(|(_, assertion, position)| (assertion, self.all[position].1.clone())))
    }

    /// A term that is the same for two terms only if they mean the same.
    pub(super) fn canonical(&mut self, env: &mut Env, term: Term) -> Result<Term> {
        let folded = self.rewrite(env, term, 0)?;
        let nameless = env.kernel.nameless(folded)?;
        env.kernel.commit();
        if self.symmetric { self.rewrite(env, nameless, 1) } else { Ok(nameless) }
    }

    /// Applies one of the two rewrites to every subterm, children first. A list of `and` or `or` counts as one term.
    fn rewrite(&mut self, env: &mut Env, root: Term, pass: usize) -> Result<Term> {
        let (kernel, done, theory) = (&mut env.kernel, &mut self.done[pass], self.theory);
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            let terms = &kernel.terms;
            let Some((left, right)) = terms.parts(term).filter(|_| !done.contains_key(&term)) else {
                done.entry(term).or_insert(term);
                pending.pop();
                continue;
            };
            let junction = [(theory.and, Term::TRUE), (theory.or, Term::FALSE)]
                .into_iter()
                .find_map(|(f, nil)| f.filter(|&f| terms.end(f, term) == nil).map(|f| (f, nil)));
            let parts = junction.map_or(vec![left, right], |(f, _)| terms.elements(f, term).collect());
            let waiting = pending.len();
            pending.extend(parts.iter().filter(|part| !done.contains_key(part)));
            if pending.len() == waiting {
                let rebuilt = match (junction, &parts.iter().map(|part| done[part]).collect::<Vec<_>>()[..]) {
                    (Some(_), &[only]) => only,
                    (Some((f, nil)), all) => kernel.terms.prepend(f, all, nil),
                    (None, all) => kernel.terms.pair(kernel.terms.kind(term), all[0], all[1]),
                };
                done.insert(term, [fold as Rewrite, orient][pass](&theory, kernel, rebuilt)?);
                kernel.commit();
            }
        }
        Ok(done[&root])
    }
}

/// Writes a number as one literal, and puts `to_real` only where an integer that is no literal meets reals.
fn fold(theory: &Theory, kernel: &mut Kernel, term: Term) -> Bounded<Term> {
    let Some((head, last)) = kernel.terms.split(Kind::Apply, term) else { return Ok(term) };
    let value = match kernel.terms.value(last).cloned() {
        Some(Value::Integer(n)) if Some(head) == theory.negate => Value::Integer(-&n),
        Some(Value::Rational(n)) if Some(head) == theory.negate => Value::Rational(-&n),
        Some(Value::Integer(n)) if Some(head) == theory.to_real => Value::Rational(n),
        _ if Some(head) == theory.to_real && theory.real.is_some() && kernel.type_of(last)? == theory.real => {
            return Ok(last);
        }
        _ => return theory.divide.map_or(Ok(term), |divide| fold_quotient(theory, kernel, divide, term)),
    };
    Ok(kernel.terms.literal(value))
}

fn fold_quotient(theory: &Theory, kernel: &mut Kernel, divide: Term, term: Term) -> Bounded<Term> {
    let (Some((a, b)), Some(to_real)) = (kernel.terms.binary(divide, term), theory.to_real) else { return Ok(term) };
    let mut real = |operand: Term| {
        let converted = kernel.terms.apply(to_real, operand);
        fold(theory, kernel, converted)
    };
    let (a, b) = (real(a)?, real(b)?);
    let number = |term: Term| kernel.terms.value(term).and_then(Value::number).cloned();
    let Some((a, inverse)) = number(a).zip(number(b).and_then(|b| b.reciprocal())) else {
        return Ok(kernel.terms.apply2(divide, a, b));
    };
    kernel.charge(a.cost(&inverse))?;
    Ok(kernel.terms.literal(Value::Rational(&a * &inverse)))
}

/// Puts the sides of an equation in one order.
fn orient(theory: &Theory, kernel: &mut Kernel, term: Term) -> Bounded<Term> {
    Ok(match theory.equals.and_then(|equals| Some((equals, kernel.terms.binary(equals, term)?))) {
        Some((equals, (a, b))) if a > b => kernel.terms.apply2(equals, b, a),
        _ => term,
    })
}
