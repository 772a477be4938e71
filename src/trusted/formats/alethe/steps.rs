//! Reads a step, and hands it to its rule. Each premise must have passed `context`, and the step that closes a subproof
//! must close the kernel's scope too.

use super::FrontEnd;
use super::workers::StepMode;
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::messages::Site;
use crate::trusted::eunoia::{Env, find_rule, list, parts, rule_at, symbol};
use crate::trusted::kernel::{Arguments, Discharge, Fact, Premises, RuleId, Step, Term, Value};
use crate::trusted::proof::{Proof, unknown_premise};
use crate::trusted::syntax::{Items, Sexp, Shape};

/// The parts of `(step NAME (cl ...) :rule RULE ...)`.
struct StepParts<'a> {
    command: Sexp<'a>,
    name: Sexp<'a>,
    clause: Sexp<'a>,
    rule: Sexp<'a>,
    premises: Option<Items<'a>>,
    arguments: Option<Items<'a>>,
    discharged: Option<Items<'a>>,
}

/// The rule that a step's first argument names: see [`FrontEnd::names_a_rule`].
struct InnerRule {
    name: String,
    /// `None` if the signature has no rule of that name.
    id: Option<RuleId>,
}

impl<'a> StepParts<'a> {
    /// The items are those after the step's name.
    #[inline]
    fn new(command: Sexp<'a>, name: Sexp<'a>, mut items: Items<'a>) -> Result<StepParts<'a>> {
        let malformed = || Error::expected(command, "(step NAME (cl LITERALS) :rule RULE ...)");
        let clause = items.next().ok_or_else(malformed)?;
        if clause.head() != b"cl" || !items.eat(b":rule") {
            return Err(malformed());
        }
        let rule = items.next().ok_or_else(malformed)?;
        let mut step = StepParts { command, name, clause, rule, premises: None, arguments: None, discharged: None };
        while let Some(keyword) = items.next() {
            let value = items.value();
            let slot = match keyword.source() {
                b":premises" => &mut step.premises,
                b":args" => &mut step.arguments,
                b":discharge" => &mut step.discharged,
                _ if keyword.shape() == Shape::Keyword => continue,
                _ => return Err(Error::expected(keyword, "an attribute")),
            };
            // If the value is missing, the error is that the keyword is no list.
            let value = list(value.unwrap_or(keyword))?;
            if slot.replace(value).is_some() {
                return Err(Error::malformed(keyword, "the step has this attribute twice"));
            }
        }
        Ok(step)
    }
}

/// Whether a step by this rule may be a hole. One by an unknown rule may.
fn may_be_hole(env: &Env, rule: Option<RuleId>) -> bool {
    rule.is_none_or(|rule| env.kernel.forms(rule).any(|form| form.sorry))
}

/// Whether this is a list whose first item is a name that has a meaning.
fn has_known_head(env: &Env, at: Sexp<'_>) -> bool {
    let head = at.list().and_then(|mut items| items.next()?.name());
    head.is_some_and(|name| env.symbols.meaning(name).is_some())
}

/// Whether the rule can close a subproof that has no step, as cvc5 prints one where a body is a defined name.
fn may_lack_premises(env: &Env, rule: Option<RuleId>) -> bool {
    let is_bare = |premises: &Premises| matches!(premises, Premises::Each(each) if each.is_empty());
    rule.is_some_and(|rule| env.kernel.forms(rule).any(|form| form.assumption.is_some() && is_bare(&form.premises)))
}

impl FrontEnd {
    #[inline]
    pub(super) fn step(&mut self, proof: &mut Proof, command: Sexp<'_>, mode: &mut StepMode) -> Result<()> {
        let mut items = list(command)?;
        let name = items.nth(1).ok_or_else(|| Error::expected(command, "the step's name"))?;
        let in_step = |error: Error| error.at(command).in_step(name.text());
        let written = StepParts::new(command, name, items).map_err(in_step)?;
        let mut fact = self.derive(proof, written, mode).map_err(in_step)?;
        proof.env.kernel.sweep(std::slice::from_mut(&mut fact), &mut []);
        self.record(name, fact, false)
    }

    #[inline]
    fn derive(&mut self, proof: &mut Proof, written: StepParts<'_>, mode: &mut StepMode) -> Result<Fact> {
        let is_excused = proof.excuses(written.rule);
        let env = &mut proof.env;
        let site = Site { command: written.command, name: Some(written.name) };
        let rule = rule_at(env, written.rule)?;
        let mut discharge = Discharge::Nothing;
        self.premises.clear();
        // The step that closes a subproof is outside it, and so is read after the subproof's names have ended.
        if self.anchors.last().is_some_and(|anchor| Some(anchor.step) == written.name.name()) {
            let last = self.leave(env, written.command, written.name, written.discharged)?;
            if last.is_none() && !may_lack_premises(env, rule) {
                return Err(Error::rejected(written.command, "the subproof that this step closes is empty"));
            }
            if may_be_hole(env, rule) {
                env.kernel.close_scope();
            } else {
                self.premises.extend(last);
                discharge = Discharge::All;
            }
        }
        let clause = self.clause(env, written.clause)?;
        if let Some(names) = written.premises {
            for name in names {
                self.push_premise(env, name)?;
            }
        }
        self.terms.clear();
        if let Some(arguments) = written.arguments {
            self.push_arguments(env, if is_excused { None } else { rule }, arguments)?;
        }
        let inner = match rule {
            Some(rule) if self.names_a_rule(env, rule) => Some(self.inner_rule(env, site)?),
            _ => None,
        };
        let first_rule = if let Some(inner) = &inner { inner.id } else { rule };
        let context = match first_rule {
            Some(rule) if env.kernel.forms(rule).any(|form| form.context.is_some()) => self.equations(env, clause)?,
            _ => Term::NIL,
        };
        let step =
            Step { premises: &self.premises, arguments: &self.terms, conclusion: Some(clause), context, discharge };
        let check = |proof: &mut Proof| match (rule, &inner) {
            (Some(rule), None) => proof.check_step(site, rule, step),
            (Some(rule), Some(InnerRule { id: Some(inner), .. })) => {
                self.check_by_both(proof, site, step, rule, *inner)
            }
            (Some(_), Some(InnerRule { id: None, name })) => proof.step_without_rule(site, name, step),
            (None, _) => proof.step_without_rule(site, &written.rule.text(), step),
        };
        let fact = match mode.carry_out(proof, site, step, check) {
            Err(error) if is_excused && error.is_decisive() => proof.take_as_hole(site, &written.rule.text(), step)?,
            outcome => outcome?,
        };
        fact.ok_or_else(|| Error::rejected(site.command, "this step has no conclusion to go on with"))
    }

    /// The `or`-list of the literals, however few they are.
    #[inline]
    fn clause(&mut self, env: &mut Env, clause: Sexp<'_>) -> Result<Term> {
        self.terms.clear();
        for literal in list(clause)?.skip(1) {
            let term = self.problem.reader.term(env, literal)?;
            env.expect_type(literal, term, Term::BOOL)?;
            let term = self.captures.release(&mut env.kernel, term)?;
            self.terms.push(self.sides.literal(&mut env.kernel, &self.context, self.equals, term)?);
        }
        Ok(env.kernel.terms.prepend(self.or, &self.terms, Term::FALSE))
    }

    #[inline]
    fn push_premise(&mut self, env: &mut Env, name: Sexp<'_>) -> Result<()> {
        let key = name.name().ok_or_else(|| unknown_premise(name))?;
        let premise = self.facts.get(key).ok_or_else(|| unknown_premise(name))?;
        if let Some(variable) = self.context.hidden_variable(&mut env.kernel, premise.fact.formula(), premise.depth)? {
            let message =
                format!("`{}` speaks of an outer `{}`, which an anchor hides", name.text(), env.show(variable));
            return Err(Error::rejected(name, message));
        }
        self.premises.push(premise.fact);
        Ok(())
    }

    /// cvc5 gives a hole arguments that are no terms. They are left out, but later steps use the names that they give.
    #[inline]
    fn push_arguments(&mut self, env: &mut Env, rule: Option<RuleId>, arguments: Items<'_>) -> Result<()> {
        for argument in arguments {
            match self.argument(env, argument) {
                Ok(term) => self.terms.push(term),
                Err(error) if error.is_decisive() && may_be_hole(env, rule) => self.read_names_in(env, argument)?,
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// A term or a clause; or an `eo::List`, of the elements of a `rare-list`, of the two sides of a `:=`, or of the
    /// clause that `@d` deletes.
    #[inline]
    fn argument(&mut self, env: &mut Env, at: Sexp<'_>) -> Result<Term> {
        let reader = &mut self.problem.reader;
        match at.head() {
            // An index stays an integer in a logic whose numerals are reals.
            b"" if at.shape() == Shape::Numeral && reader.real_numerals => {
                reader.real_numerals = false;
                let numeral = reader.term(env, at);
                reader.real_numerals = true;
                numeral
            }
            b"" if at.source() == b"rare-list" => Ok(Term::NIL),
            b"rare-list" => {
                let elements = list(at)?.skip(1).map(|item| reader.term(env, item)).collect::<Result<Vec<_>>>()?;
                Ok(env.kernel.terms.list(&elements))
            }
            b"cl" | b"@d" if !has_known_head(env, at) => self.clause_argument(env, at),
            b":=" => {
                let [_, target, value] = parts(at, "(:= NAME TERM)")?;
                let name = if let Some([name, _sort]) = target.exactly() { name } else { target };
                let value = reader.term(env, value)?;
                let of = env.type_of(at, value)?;
                symbol(name)?;
                // Only the variable is wanted: its name is not bound for what follows.
                let scope = reader.scope(env);
                let variable = reader.bind_variable(env, name, of);
                reader.leave(env, scope);
                Ok(env.kernel.terms.list(&[variable?, value]))
            }
            _ => {
                let term = reader.term(env, at)?;
                Ok(self.captures.release(&mut env.kernel, term)?)
            }
        }
    }

    /// `(cl ...)` or `(@d (cl ...))`, as an argument.
    #[cold]
    fn clause_argument(&mut self, env: &mut Env, at: Sexp<'_>) -> Result<Term> {
        let is_deletion = at.head() == b"@d";
        let written = if is_deletion { parts::<2>(at, "(@d (cl LITERALS))")?[1] } else { at };
        if written.head() != b"cl" {
            return Err(Error::expected(written, "(cl LITERALS)"));
        }
        // The buffer holds the arguments before this one.
        let earlier = std::mem::take(&mut self.terms);
        let clause = self.clause(env, written);
        self.terms = earlier;
        Ok(if is_deletion { env.kernel.terms.list(&[clause?]) } else { clause? })
    }

    /// Reads each outermost `(! ...)` in the argument, from left to right, for the names that it gives.
    #[cold]
    fn read_names_in(&mut self, env: &mut Env, argument: Sexp<'_>) -> Result<()> {
        let mut pending = vec![argument];
        while let Some(part) = pending.pop() {
            if part.head() == b"!" {
                // What is no term gives only the names before its fault. A limit must not pass for such a fault.
                if let Err(error) = self.problem.reader.term(env, part)
                    && !error.is_decisive()
                {
                    return Err(error);
                }
            } else if let Some(items) = part.list() {
                let first = pending.len();
                pending.extend(items);
                pending[first..].reverse();
            }
        }
        Ok(())
    }

    /// What a rule with `:context` receives, and believes: the `eo::List` of the equations `x = t` that the anchors
    /// make true for the free variables of the clause.
    fn equations(&self, env: &mut Env, clause: Term) -> Result<Term> {
        let assignments = self.context.assignments(&mut env.kernel, clause)?;
        let terms = &mut env.kernel.terms;
        let equations: Vec<Term> = assignments.iter().map(|&(x, value)| terms.apply2(self.equals, x, value)).collect();
        Ok(terms.list(&equations))
    }

    /// Whether the rule is declared with `:args ($named_rule)`. The first argument of its step is then the name of an
    /// inner rule, which gets the other arguments and the premises. What that derives is this rule's one premise.
    #[inline]
    fn names_a_rule(&self, env: &Env, rule: RuleId) -> bool {
        let form = env.kernel.forms(rule).next().expect("a rule has a form");
        let Arguments::Each(patterns) = &form.arguments else { return false };
        matches!(patterns[..], [only] if Some(only) == self.named_rule)
    }

    fn inner_rule(&self, env: &mut Env, site: Site<'_>) -> Result<InnerRule> {
        let unnamed = || Error::rejected(site.command, "the first argument of this step must name a rule, in quotes");
        let first = *self.terms.first().ok_or_else(unnamed)?;
        let Some(Value::String(codes)) = env.kernel.terms.value(first) else { return Err(unnamed()) };
        let name: String = codes.iter().filter_map(|&code| char::from_u32(code)).collect();
        let id = find_rule(env, &name)?;
        Ok(InnerRule { name, id })
    }

    /// Checks a step by the inner rule, which sees a unit clause as its literal, and then by its own.
    fn check_by_both(
        &self,
        proof: &mut Proof,
        site: Site<'_>,
        step: Step<'_>,
        own_rule: RuleId,
        inner_rule: RuleId,
    ) -> Result<Option<Fact>> {
        let env = &mut proof.env;
        let mut premises = Vec::new();
        for &premise in step.premises {
            premises.push(env.kernel.only_literal(self.or, premise).map_err(|rejection| env.explain(rejection))?);
        }
        let conclusion = step.conclusion.map(|clause| match env.kernel.terms.binary(self.or, clause) {
            Some((only, Term::FALSE)) => only,
            _ => clause,
        });
        let arguments = &step.arguments[1..];
        let inner_step = Step { premises: &premises, arguments, conclusion, discharge: Discharge::Nothing, ..step };
        let derived = proof.check_step(site, inner_rule, inner_step)?;
        // The two count as one step.
        proof.steps -= 1;
        let own_step = Step { premises: derived.as_slice(), arguments: self.named_rule.as_slice(), ..step };
        proof.check_step(site, own_rule, own_step)
    }
}
