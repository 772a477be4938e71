//! The parts of a proof that make or check a clause.

use super::arguments::{Layout, Written};
use super::clauses::{self, Literal};
use super::{Checker, Proved};
use crate::error::{Error, Result};
use crate::eunoia::{Site, parts};
use crate::formats::smtlib::required;
use crate::kernel::{Discharge, Fact, Step, Term};
use crate::syntax::Sexp;

/// A step with no inputs.
fn stating(conclusion: Option<Term>) -> Step<'static> {
    Step { premises: &[], arguments: &[], conclusion, context: Term::NIL, discharge: Discharge::Nothing }
}

impl Checker<'_> {
    pub(super) fn assume(&mut self, site: Site<'_>) -> Result<Proved> {
        let [_, at] = parts(site.command, "(assume FORMULA)")?;
        let atom = self.problem.reader.term_of_sort(self.env, at, Term::BOOL)?;
        let clause = self.notation.clause(&mut self.env.kernel.terms, &[Literal { positive: true, atom }]);
        self.env.ledger.assumptions += 1;
        if !self.is_test
            && let Err(error) = self.problem.admit(self.env, site.command, atom)
        {
            return self.env.fail(site, error, stating(Some(clause)));
        }
        self.env.kernel.assume_young(clause).map(Some).map_err(|rejection| self.env.explain(rejection, None).at(at))
    }

    /// Applies a rule to its arguments, and to its premises, which are the last results.
    pub(super) fn apply(&mut self, site: Site<'_>, layout: Layout, mut written: Written<'_>) -> Result<Proved> {
        let stated = if layout.stated && written.count > 0 { written.items.next() } else { None };
        let conclusion = stated.map(|at| self.clause(at)).transpose()?;
        written.count -= usize::from(stated.is_some());
        let annotated = written.items.clone().nth(written.count + layout.premises).is_some();
        self.read_arguments(layout, written)?;
        if annotated && let [only] = &mut self.arguments[..] {
            // `(del! t :named n)` is `(del! (! t :named n))`.
            let mark = required(self.env, site.command, "@annotated")?;
            *only = self.env.kernel.terms.apply(mark, *only);
        }
        let results = &mut self.bindings.results;
        self.premises.clear();
        self.premises.extend(results.drain(results.len() - layout.premises).flatten());
        if self.premises.len() < layout.premises {
            return self.env.grant(site, stating(conclusion));
        }
        if let (&[pivot], &[first, second]) = (&self.arguments[..], &self.premises[..]) {
            self.expect_pivot(site, Literal { positive: true, atom: pivot }, first, "first");
            self.expect_pivot(site, Literal { positive: false, atom: pivot }, second, "second");
        }
        let context = self.functions.context(self.env, &self.arguments);
        let step = Step { premises: &self.premises, arguments: &self.arguments, context, ..stating(conclusion) };
        self.env.check_step(site, layout.rule, step)
    }

    /// A step by a rule that the signature lacks, with the `:proves` directly around it.
    pub(super) fn without_rule(&mut self, site: Site<'_>, rule: Sexp<'_>, claim: Option<Sexp<'_>>) -> Result<Proved> {
        let conclusion = claim.map(|at| self.clause(at)).transpose()?;
        self.env.step_without_rule(site, &rule.text(), stating(conclusion))
    }

    fn clause(&mut self, at: Sexp<'_>) -> Result<Term> {
        let literals = clauses::read(self.env, &mut self.problem.reader, at)?;
        Ok(self.notation.clause(&mut self.env.kernel.terms, &literals))
    }

    /// The format asks for a warning where an inference from two clauses lacks its pivot in one.
    #[inline]
    fn expect_pivot(&mut self, site: Site<'_>, pivot: Literal, premise: Fact, which: &str) {
        if self.env.ledger.takes_warnings() && !self.notation.has(&mut self.env.kernel, premise.formula(), pivot) {
            let (place, pivot) = (site.command.location(), clauses::show(self.env, &[pivot]));
            self.env.ledger.warn(format!("{place}: the {which} premise lacks the pivot {pivot}"));
        }
    }

    /// Holds the clause of a subproof against the clause that its `:proves` claims.
    pub(super) fn compare(&mut self, site: Site<'_>, claim: Sexp<'_>, proved: Proved) -> Result<Proved> {
        let mut claimed = clauses::read(self.env, &mut self.problem.reader, claim)?;
        let Some(fact) = proved else {
            let clause = self.notation.clause(&mut self.env.kernel.terms, &claimed);
            return self.env.grant(site, stating(Some(clause)));
        };
        let mut actual: Vec<Literal> = self.notation.literals(&self.env.kernel.terms, fact.formula()).collect();
        for literals in [&mut claimed, &mut actual] {
            literals.sort_unstable();
            literals.dedup();
        }
        if claimed == actual {
            return Ok(proved);
        }
        let (unclaimed, unproved) = (difference(&actual, &claimed), difference(&claimed, &actual));
        let mut error = Error::rejected(claim, "this is not the clause that the subproof proves");
        for (label, literals) in [("proved", &actual), ("only proved", &unclaimed), ("only claimed", &unproved)] {
            error = error.note(label, clauses::show(self.env, literals));
        }
        let clause = self.notation.clause(&mut self.env.kernel.terms, &claimed);
        self.env.fail(site, error, stating(Some(clause)))
    }

    pub(super) fn expect_refutation(&mut self, proof: Sexp<'_>, proved: Proved) -> Result<()> {
        let error = || Error::rejected(proof, "nothing is refuted: the proof does not end in the empty clause");
        match proved.map(Fact::formula) {
            Some(Term::FALSE) => Ok(()),
            Some(clause) => {
                let literals: Vec<Literal> = self.notation.literals(&self.env.kernel.terms, clause).collect();
                Err(error().note("proved", clauses::show(self.env, &literals)))
            }
            None if self.env.ledger.failures.is_empty() => Err(error()),
            None => Ok(()),
        }
    }
}

/// The literals of one sorted clause that another lacks.
fn difference(these: &[Literal], those: &[Literal]) -> Vec<Literal> {
    these.iter().copied().filter(|literal| those.binary_search(literal).is_err()).collect()
}
