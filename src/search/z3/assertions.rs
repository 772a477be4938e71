//! Holds what Z3 calls asserted against the problem. Its parser expands definitions and rewrites some operators.

use rustc_hash::{FxHashMap, FxHashSet};

use super::proof::Step;
use super::script::{Fact, mismatch};
use super::translator::Translator;
use crate::search::notation::is_declared;
use crate::trusted::holes::{Attempt, Unproved};
use crate::trusted::kernel::Term;
use crate::trusted::smtlib::Problem;

pub(super) struct Assertions {
    problem: Problem,
    /// By formula, the fact that has it.
    found: FxHashMap<Term, Fact>,
    /// Made when a formula is first no assertion as it stands.
    index: Option<Index>,
}

#[derive(Default)]
struct Index {
    /// Each assertion, with its symbols and literals.
    all: Vec<(Term, FxHashSet<Term>)>,
    /// For each of those, the positions of the assertions that have it.
    having: FxHashMap<Term, Vec<usize>>,
}

impl Assertions {
    pub(super) fn new(problem: Problem) -> Assertions {
        Assertions { problem, found: FxHashMap::default(), index: None }
    }
}

impl Translator<'_> {
    pub(super) fn asserted(&mut self, step: &Step<'_>) -> Attempt<Fact> {
        if let Some(&known) = self.assertions.found.get(&step.conclusion) {
            return Ok(known);
        }
        let fact = self.outside(|this| this.find_assertion(step))?;
        self.assertions.found.insert(step.conclusion, fact);
        Ok(fact)
    }

    fn find_assertion(&mut self, step: &Step<'_>) -> Attempt<Fact> {
        let formula = step.conclusion;
        if self.is_assertion(step, formula)? {
            return Ok(self.script.assume(formula));
        }
        // Z3 makes a named assertion depend on its name, which here stands for the assertion itself.
        let implies = self.script.symbols.implies;
        if self.script.terms().binary(implies, formula).is_some()
            && let Some(fact) = self.maybe(|this| this.named(step))?
        {
            return Ok(fact);
        }
        for assertion in self.candidates(formula) {
            let searched = super::equations::Differences::Searched;
            if let Some(equation) = self.maybe(|this| this.equate(assertion, formula, &[], searched))? {
                let assumed = self.script.assume(assertion);
                return self.script.derive("eq_resolve", &[assumed, equation], &[]);
            } else if self.is_late() {
                return Err(Unproved::undecided("no assertion was proved equivalent to it in time"));
            }
        }
        Err(mismatch())
    }

    /// Whether CPC can assume the formula.
    fn is_assertion(&mut self, step: &Step<'_>, formula: Term) -> Attempt<bool> {
        match self.assertions.problem.admit(self.script.env, step.at, formula) {
            Err(error) if !error.is_decisive() => Err(error.into()),
            outcome => Ok(outcome.is_ok()),
        }
    }

    /// An implication from an assertion to the same as Z3 reads it.
    fn named(&mut self, step: &Step<'_>) -> Attempt<Fact> {
        let implies = self.script.symbols.implies;
        let (name, body) = self.script.terms().binary(implies, step.conclusion).ok_or_else(mismatch)?;
        if !self.is_assertion(step, name)? {
            return Err(mismatch());
        }
        let supposed = self.script.suppose(name);
        let fact = self.adapt(supposed, body, &[])?;
        self.script.discharge(fact)
    }

    /// The assertions that have the formula's declared symbols, those first that differ least in their leaves.
    fn candidates(&mut self, formula: Term) -> Vec<Term> {
        let index = self.assertions.index.take().unwrap_or_else(|| self.index());
        let own = self.leaves(formula);
        let builder = self.script.env.builder();
        let declared: Vec<Term> = own.iter().copied().filter(|&leaf| is_declared(&builder, leaf)).collect();
        let lists = declared.iter().map(|symbol| index.having.get(symbol).map_or(&[][..], Vec::as_slice));
        let positions =
            lists.min_by_key(|list| list.len()).map_or_else(|| (0..index.all.len()).collect(), <[usize]>::to_vec);
        let mut found: Vec<_> = positions.into_iter().map(|position| &index.all[position]).collect();
        found.retain(|(_, leaves)| declared.iter().all(|symbol| leaves.contains(symbol)));
        found.sort_by_cached_key(|(_, leaves)| leaves.symmetric_difference(&own).count());
        let found = found.into_iter().map(|&(assertion, _)| assertion).collect();
        self.assertions.index = Some(index);
        found
    }

    fn index(&self) -> Index {
        let mut index = Index::default();
        for assertion in self.assertions.problem.assertions() {
            let leaves = self.leaves(assertion);
            for &leaf in &leaves {
                index.having.entry(leaf).or_default().push(index.all.len());
            }
            index.all.push((assertion, leaves));
        }
        index
    }

    fn leaves(&self, formula: Term) -> FxHashSet<Term> {
        let terms = &self.script.env.kernel.terms;
        terms.subterms(&[formula], |_| true).into_iter().filter(|&part| !terms.kind(part).is_compound()).collect()
    }
}
