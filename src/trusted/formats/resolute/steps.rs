//! The parts of a proof that make or check a clause. An assumption is asserted only if the problem admits it, and
//! `:proves` passes on the fact of its subproof, never the clause that it claims.

use super::arguments::{StepLayout, WrittenStep};
use super::clauses::{self, ClauseLiteral};
use super::{FrontEnd, SubproofResult};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::messages::Site;
use crate::trusted::eunoia::{list, parts};
use crate::trusted::kernel::{Discharge, Fact, Step, Term};
use crate::trusted::syntax::Sexp;

/// A step with no inputs.
pub(super) fn stating(conclusion: Option<Term>) -> Step<'static> {
    Step { premises: &[], arguments: &[], conclusion, context: Term::NIL, discharge: Discharge::Nothing }
}

impl FrontEnd<'_> {
    pub(super) fn assume(&mut self, site: Site<'_>) -> Result<SubproofResult> {
        let [_, at] = parts(site.command, "(assume FORMULA)")?;
        let env = &mut self.proof.env;
        let atom = self.problem.reader.term_of_sort(env, at, Term::BOOL)?;
        let clause = self.clause_symbols.clause(&mut env.kernel.terms, &[ClauseLiteral { positive: true, atom }]);
        self.proof.assumptions += 1;
        if self.checks_assumptions
            && let Err(error) = self.problem.admit(env, site.command, atom)
        {
            return self.proof.fail(site, error, stating(Some(clause)));
        }
        let fact = env.kernel.assert(clause).map_err(|rejection| env.explain(rejection).at(at))?;
        Ok(Some(fact))
    }

    /// Applies a rule to its arguments, and to its premises, which are the last results.
    pub(super) fn apply(
        &mut self,
        site: Site<'_>,
        layout: StepLayout,
        mut written: WrittenStep<'_>,
    ) -> Result<SubproofResult> {
        let mut conclusion = None;
        if layout.states_clause && written.count > 0 {
            let first = written.items.peek().expect("the items were counted");
            // In the spelling of 2022 there is no list around the literals.
            if clauses::is_sign(first) {
                conclusion = Some(self.clause(written.items.by_ref().take(written.count))?);
                written.count = 0;
            } else {
                conclusion = Some(self.clause(list(first)?)?);
                written.items.next();
                written.count -= 1;
            }
        }
        self.read_arguments(layout, written)?;
        self.premises.clear();
        self.premises.extend(self.bindings.pop_results(layout.premises).flatten());
        if self.premises.len() < layout.premises {
            // A premise has failed, and its clause is unknown.
            return self.proof.skip_step(site, stating(conclusion));
        }
        self.check(site, layout, conclusion)
    }

    /// Applies a rule to `self.arguments` and `self.premises`.
    #[inline]
    pub(super) fn check(
        &mut self,
        site: Site<'_>,
        layout: StepLayout,
        conclusion: Option<Term>,
    ) -> Result<SubproofResult> {
        if layout.has_pivot
            && let [atom] = self.arguments[..]
            && let [first, second] = self.premises[..]
        {
            self.warn_of_missing_pivot(site, ClauseLiteral { positive: true, atom }, first, "first");
            self.warn_of_missing_pivot(site, ClauseLiteral { positive: false, atom }, second, "second");
        }
        let context = self.functions.context(&mut self.proof.env, &self.arguments);
        let step = Step { premises: &self.premises, arguments: &self.arguments, context, ..stating(conclusion) };
        self.proof.check_step(site, layout.rule, step)
    }

    /// A step by a rule that the signature lacks, with the `:proves` directly around it.
    pub(super) fn without_rule(
        &mut self,
        site: Site<'_>,
        rule: Sexp<'_>,
        claim: Option<Sexp<'_>>,
    ) -> Result<SubproofResult> {
        let conclusion = claim.map(|at| self.clause(list(at)?)).transpose()?;
        self.proof.step_without_rule(site, &rule.text(), stating(conclusion))
    }

    fn clause<'s>(&mut self, items: impl Iterator<Item = Sexp<'s>>) -> Result<Term> {
        let env = &mut self.proof.env;
        let literals = clauses::read(env, &mut self.problem.reader, items)?;
        Ok(self.clause_symbols.clause(&mut env.kernel.terms, &literals))
    }

    /// A resolution holds even if a premise lacks the pivot, but the format asks for a warning.
    #[inline]
    fn warn_of_missing_pivot(&mut self, site: Site<'_>, pivot: ClauseLiteral, premise: Fact, which: &str) {
        let env = &mut self.proof.env;
        if env.notes.takes_warnings() && !self.clause_symbols.has(&mut env.kernel, premise.formula(), pivot) {
            let pivot = clauses::show(env, &[pivot]);
            env.notes.warn(format!("{}: the {which} premise lacks the pivot {pivot}", site.command.location()));
        }
    }

    /// Checks that the clause of a `:proves` has each literal of its subproof's.
    pub(super) fn compare(
        &mut self,
        site: Site<'_>,
        claim: Sexp<'_>,
        proved: SubproofResult,
    ) -> Result<SubproofResult> {
        let env = &mut self.proof.env;
        let mut claimed = clauses::read(env, &mut self.problem.reader, list(claim)?)?;
        let Some(fact) = proved else {
            let clause = self.clause_symbols.clause(&mut env.kernel.terms, &claimed);
            return self.proof.skip_step(site, stating(Some(clause)));
        };
        let mut actual = self.clause_symbols.literals(&env.kernel.terms, fact.formula());
        for literals in [&mut claimed, &mut actual] {
            literals.sort_unstable();
            literals.dedup();
        }
        // SMTInterpol may claim further literals. A rule test says by its claim just what a rule derives.
        let fits = if self.checks_assumptions {
            claimed == actual || difference(&actual, &claimed).is_empty()
        } else {
            claimed == actual && self.clause_symbols.unsigned(&env.kernel.terms, fact.formula()).is_none()
        };
        if fits {
            return Ok(proved);
        }
        let error = Error::rejected(claim, "this is not the clause that the subproof proves")
            .note("proved", clauses::show(env, &actual))
            .note("only proved", clauses::show(env, &difference(&actual, &claimed)))
            .note("only claimed", clauses::show(env, &difference(&claimed, &actual)));
        let clause = self.clause_symbols.clause(&mut env.kernel.terms, &claimed);
        let error = self.with_unsigned(error, fact.formula());
        self.proof.fail(site, error, stating(Some(clause)))
    }

    fn with_unsigned(&mut self, error: Error, clause: Term) -> Error {
        let env = &mut self.proof.env;
        match self.clause_symbols.unsigned(&env.kernel.terms, clause) {
            Some(member) => {
                error.note("no sign", format!("a rule has left {} outside `$pos` and `$neg`", env.show(member)))
            }
            None => error,
        }
    }

    /// Checks that the whole proof term proves the empty clause. Otherwise it adds to the `error`.
    pub(super) fn expect_refutation(&mut self, error: Error, proved: SubproofResult) -> Result<()> {
        match proved.map(Fact::formula) {
            Some(Term::FALSE) => Ok(()),
            Some(clause) => {
                let env = &mut self.proof.env;
                let literals = self.clause_symbols.literals(&env.kernel.terms, clause);
                let error = error.note("proved", clauses::show(env, &literals));
                Err(self.with_unsigned(error, clause))
            }
            None if self.proof.failures.is_empty() => Err(error),
            // The failure that left the clause unknown decides the verdict.
            None => Ok(()),
        }
    }
}

/// The literals of one sorted clause that another lacks.
fn difference(these: &[ClauseLiteral], those: &[ClauseLiteral]) -> Vec<ClauseLiteral> {
    these.iter().copied().filter(|literal| those.binary_search(literal).is_err()).collect()
}
