//! Eunoia's proof commands: `assume`, `assume-push`, `step` and `step-pop`.

use super::{Env, Site, list, parts, symbol};
use crate::error::{Error, ErrorKind, Result};
use crate::kernel::{Discharge, Fact, Step, Term};
use crate::syntax::{Items, Mark, Scopes, Sexp};

#[derive(Clone)]
pub(super) struct Script {
    /// `None` for a step that failed under `--keep-going`, and whose conclusion is unknown.
    facts: Scopes<Option<Fact>>,
    scopes: Vec<Scope>,
    /// The `eo::List` of the assumptions in force that have free variables; and that of those that never go.
    context: Term,
    lasting_context: Term,
    /// Whether the last step, and any step or assumption, is `false` outside every scope.
    last_step_refutes: bool,
    refutes: bool,
    premises: Vec<Fact>,
    arguments: Vec<Term>,
}

#[derive(Clone, Copy)]
struct Scope {
    symbols: Mark,
    facts: Mark,
    context: Term,
    /// How many `push`es it stands for; 0 for an `assume-push`.
    pushes: u32,
}

impl Default for Script {
    fn default() -> Script {
        let (facts, scopes, premises, arguments) = Default::default();
        let (last_step_refutes, refutes) = (false, false);
        Script {
            facts,
            scopes,
            context: Term::NIL,
            lasting_context: Term::NIL,
            last_step_refutes,
            refutes,
            premises,
            arguments,
        }
    }
}

impl Script {
    pub(super) fn bytes(&self) -> usize {
        self.facts.bytes() + size_of_val(&self.scopes[..])
    }
}

impl Env {
    /// `assume`, of a formula that `admit` allows.
    pub(crate) fn assume(
        &mut self,
        command: Sexp<'_>,
        admit: impl FnOnce(&mut Env, Sexp<'_>, Term) -> Result<()>,
    ) -> Result<()> {
        let [_, name, formula] = parts(command, "(assume NAME FORMULA)")?;
        let formula = self.term_of_type(formula, Term::BOOL)?;
        let fact = self.kernel.assume(formula).map_err(|rejection| self.explain(rejection, None).at(command))?;
        admit(self, command, formula).map_err(|error| error.in_step(name.text()))?;
        self.ledger.assumptions += 1;
        self.script.lasting_context = self.extend_context(self.script.lasting_context, formula)?;
        self.script.refutes |= formula == Term::FALSE && self.kernel.depth() == 0;
        self.script.facts.bind(symbol(name)?, Some(fact));
        Ok(())
    }

    pub(super) fn assume_push(&mut self, command: Sexp<'_>) -> Result<()> {
        let [_, name, formula] = parts(command, "(assume-push NAME FORMULA)")?;
        let (name, formula) = (symbol(name)?, self.term(formula)?);
        let fact = self.open_assumption(command, formula)?;
        self.script.facts.bind(name, Some(fact));
        Ok(())
    }

    /// Opens a scope in which the formula holds.
    pub(crate) fn open_assumption(&mut self, at: Sexp<'_>, formula: Term) -> Result<Fact> {
        self.begin_scope(0);
        self.kernel.open_scope();
        let fact = self.kernel.suppose(formula).map_err(|rejection| self.explain(rejection, None).at(at))?;
        self.script.context = self.extend_context(self.script.context, formula)?;
        Ok(fact)
    }

    #[inline]
    fn extend_context(&mut self, context: Term, formula: Term) -> Result<Term> {
        if self.kernel.free_variables(formula)?.is_empty() {
            return Ok(context);
        }
        let context = self.kernel.terms.apply2(Term::CONS, formula, context);
        self.kernel.commit();
        Ok(context)
    }

    /// What a rule with `:context` receives.
    #[inline]
    pub(crate) fn open_formulas(&mut self) -> Result<Term> {
        match (self.script.context, self.script.lasting_context) {
            (local, Term::NIL) => Ok(local),
            (local, global) => {
                Ok(self.kernel.call(self.kernel.operator_named("eo::list_concat"), &[Term::CONS, local, global])?)
            }
        }
    }

    fn begin_scope(&mut self, pushes: u32) {
        let scope =
            Scope { symbols: self.mark(), facts: self.script.facts.mark(), context: self.script.context, pushes };
        self.script.scopes.push(scope);
    }

    fn end_scope(&mut self) {
        if let Some(scope) = self.script.scopes.pop() {
            self.undo(scope.symbols);
            self.script.facts.undo(scope.facts);
            self.script.context = scope.context;
        }
    }

    pub(super) fn push_names(&mut self, count: u32) {
        if count > 0 {
            self.begin_scope(count);
        }
    }

    pub(super) fn pop_names(&mut self, command: Sexp<'_>, mut count: u32) -> Result<()> {
        while count > 0 {
            let pushes = self.script.scopes.last().map_or(0, |scope| scope.pushes);
            if pushes == 0 {
                return Err(Error::malformed(command, "there is no `push` for this `pop`"));
            }
            self.end_scope();
            self.push_names(pushes.saturating_sub(count));
            count = count.saturating_sub(pushes);
        }
        Ok(())
    }

    /// What the signature's own steps have derived does not make a proof a refutation.
    pub(crate) fn forget_refutation(&mut self) {
        (self.script.refutes, self.script.last_step_refutes) = (false, false);
    }

    pub(crate) fn forget_proofs(&mut self) {
        (0..self.kernel.depth()).for_each(|_| self.kernel.close_scope());
        self.script = Script::default();
    }

    /// The formula that a name stands for.
    pub(crate) fn formula_named(&self, name: crate::syntax::Name) -> Option<Term> {
        self.script.facts.get(name).copied().flatten().map(Fact::formula)
    }

    /// `step` or `step-pop`, after its first word.
    #[inline]
    pub(super) fn step(&mut self, command: Sexp<'_>, mut items: Items<'_>, pop: bool) -> Result<()> {
        let name = items.next().ok_or_else(|| Error::expected(command, "the step's name"))?;
        let key = symbol(name)?;
        let fact = self
            .derive(Site { command, name: Some(name) }, items, pop)
            .map_err(|e| e.at(command).in_step(name.text()))?;
        if pop {
            self.end_scope();
        }
        let mut kept = fact;
        self.kernel.sweep(kept.as_mut_slice(), &mut []);
        self.script.last_step_refutes =
            kept.is_some_and(|fact| fact.formula() == Term::FALSE) && self.kernel.depth() == 0;
        self.script.refutes |= self.script.last_step_refutes;
        self.script.facts.bind(key, kept);
        Ok(())
    }

    fn derive(&mut self, site: Site<'_>, mut items: Items<'_>, pop: bool) -> Result<Option<Fact>> {
        let stated = items.value();
        let rule = items
            .eat(b":rule")
            .then(|| items.next())
            .flatten()
            .ok_or_else(|| Error::expected(site.command, "`:rule NAME`"))?;
        let mut after = |word: &[u8]| items.eat(word).then(|| list(items.next().unwrap_or(rule))).transpose();
        let (premise_names, argument_terms) = (after(b":premises")?, after(b":args")?);
        if let Some(extra) = items.next() {
            return Err(Error::expected(extra, "`:premises`, then `:args`, then the end of the step"));
        } else if pop && self.script.scopes.last().is_none_or(|scope| scope.pushes > 0) {
            return Err(Error::rejected(site.command, "there is no `assume-push` for this `step-pop`"));
        }
        let id = self.rule_at(rule)?;
        let conclusion = stated.map(|at| self.term(at)).transpose()?;
        let (mut premises, mut arguments) =
            (std::mem::take(&mut self.script.premises), std::mem::take(&mut self.script.arguments));
        let mut known = true;
        for argument in argument_terms.into_iter().flatten() {
            arguments.push(self.term(argument)?);
        }
        for item in premise_names.into_iter().flatten() {
            match item.name().map(|name| self.script.facts.get(name)) {
                Some(Some(Some(fact))) => premises.push(*fact),
                Some(Some(None)) => known = false,
                // Ethos joins arguments and premises into one list, and some signatures' own tests rely on that.
                None if self.in_signature && premises.is_empty() => arguments.push(self.term(item)?),
                _ => return Err(Env::unknown_premise(item)),
            }
        }
        let discharge = if pop { Discharge::One } else { Discharge::Nothing };
        let step =
            Step { premises: &premises, arguments: &arguments, conclusion, context: self.open_formulas()?, discharge };
        let fact = match id {
            _ if !known => self.grant(site, step),
            Some(id) => self.check_step(site, id, step),
            None => self.step_without_rule(site, &rule.text(), step),
        };
        premises.clear();
        arguments.clear();
        (self.script.premises, self.script.arguments) = (premises, arguments);
        fact
    }

    /// Checks what must hold at the end of a proof. A `fragment` need not derive `false`.
    pub(crate) fn finish_script(&self, fragment: bool) -> Result<()> {
        let rejected = |message: &str| Err(Error::new(ErrorKind::Rejected, message));
        if self.kernel.depth() > 0 {
            rejected("the proof ends under a local assumption: an `assume-push` has no `step-pop`")
        } else if !fragment && !self.script.refutes {
            rejected("nothing is refuted: no step concludes `false` outside every local assumption")
        } else if self.settings.require_false && !self.script.last_step_refutes {
            rejected("the last step does not conclude `false` outside every local assumption")
        } else {
            Ok(())
        }
    }
}
