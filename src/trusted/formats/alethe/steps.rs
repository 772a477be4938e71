//! Reads a step, and hands it to its rule.

use super::FrontEnd;
use super::workers::Duty;
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, list, parts, symbol};
use crate::trusted::eunoia::{find_rule, rule_at};
use crate::trusted::kernel::{Arguments, Discharge, Fact, RuleId, Step, Term, Value};
use crate::trusted::messages::Site;
use crate::trusted::proof::{Proof, unknown_premise};
use crate::trusted::syntax::{Items, Sexp, Shape};

/// The parts of `(step NAME (cl ...) :rule RULE ...)`.
struct Written<'a> {
    site: Site<'a>,
    clause: Sexp<'a>,
    rule: Sexp<'a>,
    premises: Option<Items<'a>>,
    arguments: Option<Items<'a>>,
    discharged: Option<Items<'a>>,
}

impl<'a> Written<'a> {
    /// The step whose name is the next of the items.
    #[inline]
    fn new(command: Sexp<'a>, mut items: Items<'a>) -> Result<Written<'a>> {
        let (name, clause) = (items.next(), items.next().filter(|clause| clause.head() == b"cl"));
        let (Some(clause), true, Some(rule)) = (clause, items.eat(b":rule"), items.next()) else {
            return Err(Error::expected(command, "(step NAME (cl LITERALS) :rule RULE ...)"));
        };
        let (mut premises, mut arguments, mut discharged) = (None, None, None);
        while let Some(keyword) = items.next() {
            let value = items.value();
            let slot = match keyword.source() {
                b":premises" => &mut premises,
                b":args" => &mut arguments,
                b":discharge" => &mut discharged,
                _ if keyword.shape() == Shape::Keyword => continue,
                _ => return Err(Error::expected(keyword, "an attribute")),
            };
            if slot.replace(list(value.unwrap_or(keyword))?).is_some() {
                return Err(Error::malformed(keyword, "the step has this attribute twice"));
            }
        }
        Ok(Written { site: Site { command, name }, clause, rule, premises, arguments, discharged })
    }
}

impl FrontEnd {
    #[inline]
    pub(super) fn step(&mut self, proof: &mut Proof, command: Sexp<'_>, duty: &mut Duty) -> Result<()> {
        let mut items = list(command)?;
        items.next();
        let name = items.peek().ok_or_else(|| Error::expected(command, "the step's name"))?;
        let closes = self.anchors.last().is_some_and(|anchor| Some(anchor.step) == name.name());
        let fact = Written::new(command, items).and_then(|written| self.derive(proof, written, closes, duty));
        let mut kept = [fact.map_err(|error| error.at(command).in_step(name.text()))?];
        proof.env.kernel.sweep(&mut kept, &mut []);
        self.record(name, kept[0], false)
    }

    #[inline]
    fn derive(&mut self, proof: &mut Proof, written: Written<'_>, closes: bool, duty: &mut Duty) -> Result<Fact> {
        let env = &mut proof.env;
        let site = written.site;
        let rule = rule_at(env, written.rule)?;
        let is_hole = |env: &Env| rule.is_none_or(|rule| env.kernel.forms(rule).any(|form| form.sorry));
        let mut discharge = Discharge::Nothing;
        self.premises.clear();
        if closes {
            let last = self.leave(env, site, written.discharged)?;
            if is_hole(env) {
                env.kernel.close_scope();
            } else {
                self.premises.push(last);
                discharge = Discharge::All;
            }
        }
        let clause = self.clause(env, written.clause)?;
        for name in written.premises.into_iter().flatten() {
            self.premise(env, name)?;
        }
        self.terms.clear();
        for argument in written.arguments.into_iter().flatten() {
            match self.argument(env, argument) {
                Ok(term) => self.terms.push(term),
                Err(error) if error.is_decisive() && is_hole(env) => self.read_names_in(env, argument),
                Err(error) => return Err(error),
            }
        }
        let named = rule.is_some_and(|rule| self.names_a_rule(env, rule)).then(|| self.named(env, site)).transpose()?;
        let context = match named.as_ref().map_or(rule, |named| named.1) {
            Some(rule) if env.kernel.forms(rule).any(|form| form.context.is_some()) => self.equations(env, clause)?,
            _ => Term::NIL,
        };
        let step =
            Step { premises: &self.premises, arguments: &self.terms, conclusion: Some(clause), context, discharge };
        let fact = duty.carry_out(proof, site, step, |proof| match (rule, &named) {
            (Some(rule), Some((_, Some(named)))) => self.check_by_name(proof, site, step, rule, *named),
            (Some(_), Some((name, None))) => proof.step_without_rule(site, name, step),
            (Some(rule), None) => proof.check_step(site, rule, step),
            (None, _) => proof.step_without_rule(site, &written.rule.text(), step),
        })?;
        fact.ok_or_else(|| Error::rejected(site.command, "this step has no conclusion to go on with"))
    }

    /// The `or`-list of the literals, however few they are.
    #[inline]
    fn clause(&mut self, env: &mut Env, clause: Sexp<'_>) -> Result<Term> {
        self.terms.clear();
        for literal in list(clause)?.skip(1) {
            let term = self.problem.reader.term(env, literal)?;
            env.expect_type(literal, term, Term::BOOL)?;
            self.terms.push(self.sides.literal(&mut env.kernel, &self.context, self.equals, term)?);
        }
        Ok(env.kernel.terms.prepend(self.or, &self.terms, Term::FALSE))
    }

    #[inline]
    fn premise(&mut self, env: &mut Env, name: Sexp<'_>) -> Result<()> {
        let proved = name.name().and_then(|key| self.facts.get(key)).ok_or_else(|| unknown_premise(name))?;
        if let Some(variable) = self.context.hidden_variable(&mut env.kernel, proved.fact.formula(), proved.depth)? {
            let message =
                format!("`{}` speaks of an outer `{}`, which an anchor hides", name.text(), env.show(variable));
            return Err(Error::rejected(name, message));
        }
        self.premises.push(proved.fact);
        Ok(())
    }

    /// A term; or an `eo::List`, of the elements of a `rare-list` or of the two sides of a `:=`.
    #[inline]
    fn argument(&mut self, env: &mut Env, at: Sexp<'_>) -> Result<Term> {
        let reader = &mut self.problem.reader;
        match (at.head(), at.shape()) {
            // An index stays an integer in a logic whose numerals are reals.
            (_, Shape::Numeral) if reader.real_numerals => {
                reader.real_numerals = false;
                let numeral = reader.term(env, at);
                reader.real_numerals = true;
                numeral
            }
            (b"", _) if at.source() == b"rare-list" => Ok(Term::NIL),
            (b"rare-list", _) => {
                let elements = list(at)?.skip(1).map(|item| reader.term(env, item)).collect::<Result<Vec<_>>>()?;
                Ok(env.kernel.terms.list(&elements))
            }
            (b":=", _) => {
                let [_, target, value] = parts(at, "(:= NAME TERM)")?;
                let (name, value) = (target.exactly().map_or(target, |[name, _]| name), reader.term(env, value)?);
                let (of, scope) = (env.type_of(at, value)?, reader.scope(env));
                let variable = symbol(name).and_then(|_| reader.bind_variable(env, name, of));
                reader.leave(env, scope);
                Ok(env.kernel.terms.list(&[variable?, value]))
            }
            _ => reader.term(env, at),
        }
    }

    /// cvc5 gives a hole arguments that are no terms. They are left out, but later steps use the names that they give.
    #[cold]
    fn read_names_in(&mut self, env: &mut Env, argument: Sexp<'_>) {
        let mut pending = vec![argument];
        while let Some(part) = pending.pop() {
            if part.head() == b"!" {
                // A term that cannot be read gives no name, and a step that uses the name fails then.
                self.problem.reader.term(env, part).ok();
            } else {
                pending.extend(part.list().into_iter().flatten().collect::<Vec<_>>().into_iter().rev());
            }
        }
    }

    /// The `eo::List` of the equations that the context has for the free variables of a clause.
    fn equations(&self, env: &mut Env, clause: Term) -> Result<Term> {
        let assignments = self.context.assignments(&mut env.kernel, clause)?;
        let terms = &mut env.kernel.terms;
        let equations: Vec<Term> = assignments.iter().map(|&(x, value)| terms.apply2(self.equals, x, value)).collect();
        Ok(terms.list(&equations))
    }

    /// Whether the rule is declared with `:args ($named_rule)`. The first argument of its step is then the name of
    /// another rule, which gets the other arguments and the premises. What that derives is this rule's one premise.
    #[inline]
    fn names_a_rule(&self, env: &Env, rule: RuleId) -> bool {
        let first = env.kernel.forms(rule).next().map(|form| &form.arguments);
        matches!(first, Some(Arguments::Each(each)) if !each.is_empty() && each[..] == *self.named_rule.as_slice())
    }

    /// The name that is the step's first argument, and the rule of that name.
    fn named(&self, env: &mut Env, site: Site<'_>) -> Result<(String, Option<RuleId>)> {
        let Some(Value::String(name)) = self.terms.first().and_then(|&name| env.kernel.terms.value(name)) else {
            return Err(Error::rejected(site.command, "the first argument of this step must name a rule, in quotes"));
        };
        let name: String = name.iter().filter_map(|&code| char::from_u32(code)).collect();
        let rule = find_rule(env, &name)?;
        Ok((name, rule))
    }

    /// Checks a step by the rule that it names, and then by its own. The named rule sees a unit clause as its literal.
    fn check_by_name(
        &self,
        proof: &mut Proof,
        site: Site<'_>,
        step: Step<'_>,
        own: RuleId,
        named: RuleId,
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
        let inner = Step { premises: &premises, arguments, conclusion, discharge: Discharge::Nothing, ..step };
        let derived = proof.check_step(site, named, inner)?;
        // The two count as one step.
        proof.steps -= 1;
        let outer = Step { premises: derived.as_slice(), arguments: self.named_rule.as_slice(), ..step };
        proof.check_step(site, own, outer)
    }
}
