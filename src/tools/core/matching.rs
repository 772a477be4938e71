//! Finds the assertion that an assumption is, by the checker's own equivalences.
//!
//! A front end does not hand out the problem that it has read. So a twin of its kernel, copied before the check, reads
//! the problem too. It builds the same terms in the same order, and its assertions are then terms of both kernels.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Place, place};
use crate::trusted::error::Result;
use crate::trusted::eunoia::Env;
use crate::trusted::formats::{alethe, cpc, resolute};
use crate::trusted::holes::symbol;
use crate::trusted::input::Opened;
use crate::trusted::kernel::{Kernel, Kind, Term};
use crate::trusted::smtlib::Problem;
use crate::trusted::{Format, Options, Sandbox};

/// Something that the refutation needs. Its formula is lasting.
#[derive(Clone, Copy)]
pub(super) enum Assumption {
    Certain(Term),
    /// It may be the conclusion of a step instead.
    Possible(Term),
    /// No step has shown its formula.
    Unknown,
}

pub(super) struct Matcher {
    twin: Sandbox,
    problem: Problem,
    format: Format,
    assertions: Vec<(Term, Place)>,
    /// The first assertion that is each term, and that has each canonical form. Those are made when first needed.
    exact: FxHashMap<Term, Place>,
    canonical: FxHashMap<Term, Place>,
}

impl Matcher {
    pub(super) fn new(mut twin: Sandbox, mut file: Opened, format: Format, options: &Options) -> Result<Matcher> {
        let style = match format {
            Format::Alethe => alethe::STYLE,
            Format::Resolute => resolute::STYLE,
            _ => cpc::STYLE,
        };
        twin.kernel.budget.deadline = None;
        let problem = Problem::read(&mut twin, &mut file, style, options)?;
        let assertions: Vec<_> = problem.assertions.all.iter().map(|(formula, at)| (*formula, place(at))).collect();
        let exact = assertions.iter().rev().copied().collect();
        Ok(Matcher { twin, problem, format, assertions, exact, canonical: FxHashMap::default() })
    }

    /// The places of the assertions that these are, unless one cannot be told. `env` is what the check has left.
    pub(super) fn places(mut self, env: &mut Env, assumptions: &[Assumption]) -> Result<Option<FxHashSet<Place>>> {
        if !self.is_twin_of(&env.kernel) {
            return Ok(None);
        }
        let mut places = self.inline_functions(env)?;
        let has_inlined = !places.is_empty();
        for &assumption in assumptions {
            let (Assumption::Certain(formula) | Assumption::Possible(formula)) = assumption else { return Ok(None) };
            let formula = self.as_admitted(env, formula)?;
            if formula == Term::TRUE {
                continue;
            }
            let mut found = self.find(env, formula)?;
            if found.is_none() && has_inlined {
                found = self.find_with_lambdas(env, formula)?;
            }
            match (found, assumption) {
                (None, Assumption::Certain(_)) => return Ok(None),
                _ => places.extend(found),
            }
        }
        Ok(Some(places))
    }

    fn is_twin_of(&self, kernel: &Kernel) -> bool {
        let own = &self.twin.kernel;
        let formulas: Vec<Term> = self.assertions.iter().map(|&(formula, _)| formula).collect();
        own.terms.subterms(&formulas, |_| true).into_iter().all(|term| {
            kernel.terms.is_lasting(term)
                && kernel.terms.children(term) == own.terms.children(term)
                && kernel.terms.value(term) == own.terms.value(term)
                && kernel.name(term) == own.name(term)
        })
    }

    /// A CPC proof may define a function as the `lambda` that it is asserted to equal. It then needs that assertion.
    fn inline_functions(&mut self, env: &mut Env) -> Result<FxHashSet<Place>> {
        let equals = symbol(&env.symbols, "=");
        let mut places = FxHashSet::default();
        for &(assertion, place) in &self.assertions {
            if let Some((function, _)) = env.kernel.terms.binary(equals, assertion)
                && env.kernel.terms.kind(function) == Kind::Constant
                && let Some(name) = env.kernel.name(function)
                && let Some(meaning) = env.symbols.meaning(env.symbols.names.intern(name))
                && self.problem.assertions.inline(env, function, meaning)?
            {
                places.insert(place);
            }
        }
        Ok(places)
    }

    /// The formula that the front end has held against the problem. An Alethe assumption is a unit clause, with `let`s.
    fn as_admitted(&self, env: &mut Env, formula: Term) -> Result<Term> {
        if self.format != Format::Alethe {
            return Ok(formula);
        }
        let literal = match env.kernel.terms.binary(symbol(&env.symbols, "or"), formula) {
            Some((literal, Term::FALSE)) => literal,
            _ => formula,
        };
        Ok(alethe::expand::expand(env, literal)?)
    }

    fn find(&mut self, env: &mut Env, formula: Term) -> Result<Option<Place>> {
        if let Some(&place) = self.exact.get(&formula) {
            return Ok(Some(place));
        }
        if self.canonical.is_empty() {
            for &(assertion, place) in &self.assertions {
                self.canonical.entry(self.problem.assertions.canonical(env, assertion)?).or_insert(place);
            }
        }
        Ok(self.canonical.get(&self.problem.assertions.canonical(env, formula)?).copied())
    }

    fn find_with_lambdas(&mut self, env: &mut Env, formula: Term) -> Result<Option<Place>> {
        for &(assertion, place) in &self.assertions {
            if self.problem.assertions.is_written_as(env, assertion, formula)? {
                return Ok(Some(place));
            }
        }
        Ok(None)
    }
}
