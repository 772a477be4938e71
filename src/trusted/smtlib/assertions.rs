//! Whether an assumption is one of the assertions. Each equivalence here and in `folding` is trusted.

use rustc_hash::{FxHashMap, FxHashSet};

use super::TheorySymbols;
use super::folding::{fold, on_integers, only_member, unwrap_argument};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::Env;
use crate::trusted::kernel::{Kind, Term};
use crate::trusted::syntax::{Location, Sexp};

#[derive(Clone)]
pub(crate) struct Assertions {
    theory: TheorySymbols,
    symmetric: bool,
    pub(crate) all: Vec<(Term, Location)>,
    /// The assertions as they were read, and their canonical forms. Each is made when it is first needed.
    exact: Option<FxHashSet<Term>>,
    canonical: Option<FxHashSet<Term>>,
    /// The functions for which the proof writes the `lambda` that each is asserted to equal.
    inlined: FxHashMap<Term, Term>,
    /// The results so far of each pass towards the canonical form, all lasting.
    folded: FxHashMap<Term, Term>,
    integral: FxHashMap<Term, Term>,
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
            inlined: FxHashMap::default(),
            folded: FxHashMap::default(),
            integral: FxHashMap::default(),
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
            let assertions = self.with_lambdas(env, self.formulas())?;
            let all = assertions.into_iter().map(|assertion| self.canonical(env, assertion));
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

    /// Whether a term of the problem and one of the proof mean the same in every model of the assertions.
    pub(crate) fn is_written_as(&mut self, env: &mut Env, original: Term, term: Term) -> Result<bool> {
        let original = self.with_lambdas(env, vec![original])?[0];
        Ok(original == term || self.canonical(env, original)? == self.canonical(env, term)?)
    }

    /// If the function is asserted to equal this `lambda`, lets the proof write that in its place from here on.
    /// No assertion may be dropped after this.
    pub(crate) fn inline(&mut self, env: &mut Env, function: Term, lambda: Term) -> Result<bool> {
        let (Some(equals), Some(abstraction)) = (self.theory.equals, env.kernel.abstraction(lambda)) else {
            return Ok(false);
        };
        if Some(abstraction.binder) != self.theory.lambda || env.kernel.terms.kind(function) != Kind::Constant {
            return Ok(false);
        }
        env.kernel.charge(self.all.len() as u64)?;
        for assertion in self.formulas() {
            if let Some((left, right)) = env.kernel.terms.binary(equals, assertion)
                && left == function
                && self.is_written_as(env, right, lambda)?
            {
                self.inlined.insert(function, lambda);
                self.canonical = None;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The problem's terms with its `lambda` for each inlined function. That is closed, so nothing is captured.
    fn with_lambdas(&self, env: &mut Env, mut terms: Vec<Term>) -> Result<Vec<Term>> {
        if self.inlined.is_empty() {
            return Ok(terms);
        }
        let image = |term: Term| self.inlined.get(&term).copied().unwrap_or(term);
        let mut done = FxHashMap::default();
        for term in &mut terms {
            *term = image(env.kernel.rewrite(*term, &mut done, |kernel, application| {
                let (function, argument) = kernel.terms.split(Kind::Apply, application).expect("it is an application");
                Ok(kernel.terms.apply(image(function), image(argument)))
            })?);
        }
        Ok(terms)
    }

    /// A term that is the same for two terms only if they mean the same.
    pub(crate) fn canonical(&mut self, env: &mut Env, term: Term) -> Result<Term> {
        let folded = self.folded(env, term)?;
        let theory = &self.theory;
        let integral = env.kernel.rewrite(folded, &mut self.integral, |kernel, term| {
            let integral = on_integers(theory, kernel, term).unwrap_or(term);
            kernel.commit();
            Ok(integral)
        })?;
        let mut canonical = env.kernel.nameless(integral)?;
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
