//! A script of Eunoia, be it a signature or a CPC proof: its steps, their names, and its scopes.

use super::rivals::Rivals;
use crate::trusted::error::{Error, ErrorKind, Result};
use crate::trusted::eunoia::messages::Site;
use crate::trusted::eunoia::{
    self, Env, Source, count, declare, included_file, list, parts, read_term, read_term_of_type, rule_at, set_option,
    symbol,
};
use crate::trusted::kernel::{Bounded, Discharge, Fact, Step, Term};
use crate::trusted::proof::{Proof, unknown_premise};
use crate::trusted::smtlib::Problem;
use crate::trusted::syntax::{Items, Mark, Name, Scopes, Sexp};

#[derive(Clone)]
pub(in crate::trusted) struct Script {
    /// `None` for a step that failed under `--keep-going`, and whose conclusion is unknown.
    facts: Scopes<Option<Fact>>,
    rivals: Rivals,
    scopes: Vec<NameScope>,
    /// The `eo::List`s of the hypotheses in force, and of the assumptions, that have free variables.
    open_hypotheses: Term,
    open_assumptions: Term,
    /// Whether the last step concludes `false` outside every scope.
    last_step_refutes: bool,
    /// The problem that a `reference` command has named, and which of its queries is meant.
    reference: Option<Box<Problem>>,
    pub(super) query: Option<usize>,
    /// Buffers for the step at hand.
    premises: Vec<Fact>,
    arguments: Vec<Term>,
}

/// What an `assume-push` or a `push` returns to.
#[derive(Clone, Copy)]
struct NameScope {
    symbols: Mark,
    facts: Mark,
    open_hypotheses: Term,
    /// How many `push`es it stands for; 0 for an `assume-push`.
    pushes: u32,
}

impl Script {
    pub(in crate::trusted) fn new() -> Script {
        Script {
            facts: Scopes::default(),
            rivals: Rivals::default(),
            scopes: Vec::new(),
            open_hypotheses: Term::NIL,
            open_assumptions: Term::NIL,
            last_step_refutes: false,
            reference: None,
            query: None,
            premises: Vec::new(),
            arguments: Vec::new(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.facts.bytes() + size_of_val(&self.scopes[..])
    }

    /// Runs the commands of a signature's file.
    pub(in crate::trusted) fn load(&mut self, proof: &mut Proof, source: Source) -> Result<()> {
        eunoia::load(proof, source, |proof, command| self.command(proof, command))
    }

    /// Runs any command of Eunoia.
    pub(in crate::trusted) fn command(&mut self, proof: &mut Proof, command: Sexp<'_>) -> Result<()> {
        let mut items = command.list().ok_or_else(|| Error::expected(command, "a command"))?;
        let word = items.next().unwrap_or(command);
        let env = &mut proof.env;
        match word.source() {
            b"step" => return self.step(proof, command, items, Discharge::Nothing),
            b"step-pop" => return self.step(proof, command, items, Discharge::One),
            b"assume" => return self.assume(proof, command, None),
            b"assume-push" => return self.assume_push(env, command),
            b"include" => {
                if let Some(source) = included_file(env, command)? {
                    self.load(proof, source)?;
                }
            }
            b"reference" => {
                if self.reference.is_some() || env.kernel.depth() > 0 {
                    return Err(Error::malformed(
                        command,
                        "there can be one reference, outside every local assumption",
                    ));
                }
                self.reference = Some(Box::new(Problem::read_reference(env, command, self.query)?));
            }
            b"set-option" => set_option(env, command)?,
            b"echo" => eunoia::echo(env, command)?,
            b"push" => self.push(env, items.next().map_or(Ok(1), count)?),
            b"pop" => self.pop(env, command, items.next().map_or(Ok(1), count)?)?,
            b"reset" => {
                env.symbols.reset();
                self.forget_steps(env);
            }
            _ if declare(env, command)? => {}
            _ => return Err(Error::expected(word, "a command of Eunoia")),
        }
        proof.env.kernel.commit();
        Ok(())
    }

    /// `assume`. The formula must be an assertion of the `problem`, or else of the reference if there is one.
    pub(super) fn assume(&mut self, proof: &mut Proof, command: Sexp<'_>, problem: Option<&mut Problem>) -> Result<()> {
        let env = &mut proof.env;
        let [_, name, formula] = parts(command, "(assume NAME FORMULA)")?;
        let formula = read_term_of_type(env, formula, Term::BOOL)?;
        env.kernel.commit();
        if let Some(problem) = problem.or(self.reference.as_deref_mut()) {
            env.kernel.check_formula(formula).map_err(|rejection| env.explain(rejection).at(command))?;
            problem.admit(env, command, formula).map_err(|error| error.in_step(name.text()))?;
        }
        let fact = env.kernel.assert(formula).map_err(|rejection| env.explain(rejection).at(command))?;
        self.open_assumptions = add_if_open(env, self.open_assumptions, formula)?;
        self.facts.bind(symbol(name)?, Some(fact));
        proof.assumptions += 1;
        Ok(())
    }

    fn assume_push(&mut self, env: &mut Env, command: Sexp<'_>) -> Result<()> {
        let [_, name, formula] = parts(command, "(assume-push NAME FORMULA)")?;
        let name = symbol(name)?;
        let formula = read_term(env, formula)?;
        let fact = self.suppose(env, command, formula)?;
        self.facts.bind(name, Some(fact));
        Ok(())
    }

    /// Opens a scope in which the formula holds.
    pub(in crate::trusted) fn suppose(&mut self, env: &mut Env, at: Sexp<'_>, formula: Term) -> Result<Fact> {
        self.begin_scope(env, 0);
        env.kernel.open_scope();
        let fact = env.kernel.suppose(formula).map_err(|rejection| env.explain(rejection).at(at))?;
        self.open_hypotheses = add_if_open(env, self.open_hypotheses, formula)?;
        Ok(fact)
    }

    /// What a rule with `:context` receives: every hypothesis and assumption in force that has a free variable.
    #[inline]
    pub(in crate::trusted) fn context(&self, env: &mut Env) -> Result<Term> {
        if self.open_assumptions == Term::NIL {
            return Ok(self.open_hypotheses);
        }
        let concatenate = env.kernel.operator_named("eo::list_concat");
        Ok(env.kernel.call(concatenate, &[Term::CONS, self.open_hypotheses, self.open_assumptions])?)
    }

    fn begin_scope(&mut self, env: &Env, pushes: u32) {
        let open_hypotheses = self.open_hypotheses;
        self.scopes.push(NameScope { symbols: env.symbols.mark(), facts: self.facts.mark(), open_hypotheses, pushes });
    }

    fn end_scope(&mut self, env: &mut Env) {
        let scope = self.scopes.pop().expect("the caller has seen the scope");
        env.symbols.undo(scope.symbols);
        self.facts.undo(scope.facts);
        self.open_hypotheses = scope.open_hypotheses;
    }

    fn push(&mut self, env: &Env, count: u32) {
        if count > 0 {
            self.begin_scope(env, count);
        }
    }

    fn pop(&mut self, env: &mut Env, command: Sexp<'_>, mut count: u32) -> Result<()> {
        while count > 0 {
            let Some(&NameScope { pushes: pushes @ 1.., .. }) = self.scopes.last() else {
                return Err(Error::malformed(command, "there is no `push` for this `pop`"));
            };
            self.end_scope(env);
            self.push(env, pushes.saturating_sub(count));
            count = count.saturating_sub(pushes);
        }
        Ok(())
    }

    /// What has been derived so far, as by the signature's own steps, does not make a proof a refutation.
    pub(super) fn forget_refutation(&mut self, env: &mut Env) {
        env.kernel.forget_refutation();
        self.last_step_refutes = false;
    }

    /// Closes every scope, and forgets the name of every step and assumption.
    pub(in crate::trusted) fn forget_steps(&mut self, env: &mut Env) {
        while env.kernel.depth() > 0 {
            env.kernel.close_scope();
        }
        env.kernel.forget_refutation();
        *self = Script { reference: self.reference.take(), query: self.query, ..Script::new() };
    }

    /// The formula that the name of a step stands for.
    pub(in crate::trusted) fn formula_named(&self, name: Name) -> Option<Term> {
        Some((*self.facts.get(name)?)?.formula())
    }

    /// `step` or `step-pop`, after its first word.
    #[inline]
    fn step(&mut self, proof: &mut Proof, command: Sexp<'_>, mut items: Items<'_>, discharge: Discharge) -> Result<()> {
        let name = items.next().ok_or_else(|| Error::expected(command, "the step's name"))?;
        let key = symbol(name)?;
        let outcome = self.derive(proof, Site { command, name: Some(name) }, items, discharge);
        let mut fact = outcome.map_err(|error| error.at(command).in_step(name.text()))?;
        let env = &mut proof.env;
        if discharge != Discharge::Nothing {
            self.end_scope(env);
        }
        self.rivals.sweep(&mut env.kernel, &mut fact);
        self.last_step_refutes = fact.is_some_and(|fact| fact.formula() == Term::FALSE) && env.kernel.depth() == 0;
        self.facts.bind(key, fact);
        Ok(())
    }

    fn derive(
        &mut self,
        proof: &mut Proof,
        site: Site<'_>,
        mut items: Items<'_>,
        discharge: Discharge,
    ) -> Result<Option<Fact>> {
        let stated = items.value();
        let (true, Some(rule)) = (items.eat(b":rule"), items.next()) else {
            return Err(Error::expected(site.command, "`:rule NAME`"));
        };
        let premises = if items.eat(b":premises") { Some(list(items.next().unwrap_or(rule))?) } else { None };
        let arguments = if items.eat(b":args") { Some(list(items.next().unwrap_or(rule))?) } else { None };
        if let Some(extra) = items.next() {
            return Err(Error::expected(extra, "`:premises`, then `:args`, then the end of the step"));
        }
        if discharge != Discharge::Nothing && self.scopes.last().is_none_or(|scope| scope.pushes > 0) {
            return Err(Error::rejected(site.command, "there is no `assume-push` for this `step-pop`"));
        }
        let env = &mut proof.env;
        let id = rule_at(env, rule)?;
        let conclusion = stated.map(|at| read_term(env, at)).transpose()?;
        self.arguments.clear();
        for argument in arguments.into_iter().flatten() {
            self.arguments.push(read_term(env, argument)?);
        }
        self.premises.clear();
        let mut has_failed_premise = false;
        for item in premises.into_iter().flatten() {
            match item.name().map(|name| self.facts.get(name)) {
                Some(Some(Some(fact))) => self.premises.push(*fact),
                Some(Some(None)) => has_failed_premise = true,
                // Ethos joins arguments and premises into one list, and some signatures' own tests rely on that.
                None if env.in_signature && self.premises.is_empty() => self.arguments.push(read_term(env, item)?),
                _ => return Err(unknown_premise(item)),
            }
        }
        let context = self.context(env)?;
        let step = Step { premises: &self.premises, arguments: &self.arguments, conclusion, context, discharge };
        match id {
            _ if has_failed_premise => proof.skip_step(site, step),
            Some(id) => self.rivals.check_step(proof, site, id, step),
            None => proof.step_without_rule(site, &rule.text(), step),
        }
    }

    /// Checks what must hold at the end of a proof. A `fragment` need not derive `false`.
    pub(super) fn finish(&self, env: &Env, fragment: bool) -> Result<()> {
        let rejected = |message: &str| Err(Error::new(ErrorKind::Rejected, message));
        if env.kernel.depth() > 0 {
            rejected("the proof ends under a local assumption: an `assume-push` has no `step-pop`")
        } else if !fragment && !env.kernel.is_refuted() {
            rejected("nothing is refuted: no step concludes `false` outside every local assumption")
        } else if env.settings.require_false && !self.last_step_refutes {
            rejected("the last step does not conclude `false` outside every local assumption")
        } else {
            Ok(())
        }
    }
}

/// The lasting list with the formula in front, if that has a free variable.
#[inline]
pub(in crate::trusted) fn add_if_open(env: &mut Env, list: Term, formula: Term) -> Bounded<Term> {
    if env.kernel.free_variables(formula)?.is_empty() {
        return Ok(list);
    }
    let longer = env.kernel.terms.apply2(Term::CONS, formula, list);
    env.kernel.commit();
    Ok(longer)
}
