//! The parts of a proof that make or check a clause.

use super::arguments::{Layout, Written};
use super::clauses::{self, Literal};
use super::{FrontEnd, Proved};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::parts;
use crate::trusted::kernel::{Discharge, Fact, Step, Term};
use crate::trusted::messages::Site;
use crate::trusted::smtlib::required;
use crate::trusted::syntax::Sexp;

/// A step with no inputs.
fn stating(conclusion: Option<Term>) -> Step<'static> {
    Step { premises: &[], arguments: &[], conclusion, context: Term::NIL, discharge: Discharge::Nothing }
}

impl FrontEnd<'_> {
    pub(super) fn assume(&mut self, site: Site<'_>) -> Result<Proved> {
        let [_, at] = parts(site.command, "(assume FORMULA)")?;
        let atom = self.problem.reader.term_of_sort(&mut self.proof.env, at, Term::BOOL)?;
        let clause = self.notation.clause(&mut self.proof.env.kernel.terms, &[Literal { positive: true, atom }]);
        self.proof.assumptions += 1;
        if !self.is_test
            && let Err(error) = self.problem.admit(&mut self.proof.env, site.command, atom)
        {
            return self.proof.fail(site, error, stating(Some(clause)));
        }
        self.proof.env.kernel.assert(clause).map(Some).map_err(|rejection| self.proof.env.explain(rejection).at(at))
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
            let mark = required(&mut self.proof.env, site.command, "@annotated")?;
            *only = self.proof.env.kernel.terms.apply(mark, *only);
        }
        let results = &mut self.bindings.results;
        self.premises.clear();
        self.premises.extend(results.drain(results.len() - layout.premises).flatten());
        if self.premises.len() < layout.premises {
            return self.proof.skip_step(site, stating(conclusion));
        }
        if let (&[pivot], &[first, second]) = (&self.arguments[..], &self.premises[..]) {
            self.expect_pivot(site, Literal { positive: true, atom: pivot }, first, "first");
            self.expect_pivot(site, Literal { positive: false, atom: pivot }, second, "second");
        }
        let context = self.functions.context(&mut self.proof.env, &self.arguments);
        let step = Step { premises: &self.premises, arguments: &self.arguments, context, ..stating(conclusion) };
        self.proof.check_step(site, layout.rule, step)
    }

    /// A step by a rule that the signature lacks, with the `:proves` directly around it.
    pub(super) fn without_rule(&mut self, site: Site<'_>, rule: Sexp<'_>, claim: Option<Sexp<'_>>) -> Result<Proved> {
        let conclusion = claim.map(|at| self.clause(at)).transpose()?;
        self.proof.step_without_rule(site, &rule.text(), stating(conclusion))
    }

    fn clause(&mut self, at: Sexp<'_>) -> Result<Term> {
        let literals = clauses::read(&mut self.proof.env, &mut self.problem.reader, at)?;
        Ok(self.notation.clause(&mut self.proof.env.kernel.terms, &literals))
    }

    /// The format asks for a warning where an inference from two clauses lacks its pivot in one.
    #[inline]
    fn expect_pivot(&mut self, site: Site<'_>, pivot: Literal, premise: Fact, which: &str) {
        if self.proof.env.notes.takes_warnings()
            && !self.notation.has(&mut self.proof.env.kernel, premise.formula(), pivot)
        {
            let (place, pivot) = (site.command.location(), clauses::show(&mut self.proof.env, &[pivot]));
            self.proof.env.notes.warn(format!("{place}: the {which} premise lacks the pivot {pivot}"));
        }
    }

    /// Holds the clause of a subproof against the clause that its `:proves` claims.
    pub(super) fn compare(&mut self, site: Site<'_>, claim: Sexp<'_>, proved: Proved) -> Result<Proved> {
        let mut claimed = clauses::read(&mut self.proof.env, &mut self.problem.reader, claim)?;
        let Some(fact) = proved else {
            let clause = self.notation.clause(&mut self.proof.env.kernel.terms, &claimed);
            return self.proof.skip_step(site, stating(Some(clause)));
        };
        let mut actual: Vec<Literal> = self.notation.literals(&self.proof.env.kernel.terms, fact.formula()).collect();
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
            error = error.note(label, clauses::show(&mut self.proof.env, literals));
        }
        let clause = self.notation.clause(&mut self.proof.env.kernel.terms, &claimed);
        self.proof.fail(site, error, stating(Some(clause)))
    }

    pub(super) fn expect_refutation(&mut self, proof: Sexp<'_>, proved: Proved) -> Result<()> {
        let error = || Error::rejected(proof, "nothing is refuted: the proof does not end in the empty clause");
        match proved.map(Fact::formula) {
            Some(Term::FALSE) => Ok(()),
            Some(clause) => {
                let literals: Vec<Literal> = self.notation.literals(&self.proof.env.kernel.terms, clause).collect();
                Err(error().note("proved", clauses::show(&mut self.proof.env, &literals)))
            }
            None if self.proof.failures.is_empty() => Err(error()),
            None => Ok(()),
        }
    }
}

/// The literals of one sorted clause that another lacks.
fn difference(these: &[Literal], those: &[Literal]) -> Vec<Literal> {
    these.iter().copied().filter(|literal| those.binary_search(literal).is_err()).collect()
}
