//! Proves two terms equal by descending to where they differ: through applications, binders and defined functions.

use rustc_hash::FxHashMap;

use super::script::{Fact, mismatch};
use super::translator::Translator;
use crate::search::notation::{Shape, shape};
use crate::trusted::holes::{Attempt, Unproved};
use crate::trusted::kernel::{Attribute, Term};

/// How often the provers may fail on the way back from a difference.
const MOST_FAILURES: usize = 8;

type Pair = (Term, Term);

/// What is done where two terms differ and no premise equates them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Differences {
    Refused,
    Searched,
}

/// How an equation follows from others.
enum Plan {
    /// From these, for the last arguments of its left side.
    Congruence(Vec<Pair>),
    /// From this one, and that between its right side and the other term.
    Through(Fact),
    None,
}

impl Translator<'_> {
    pub(super) fn by_congruence(&mut self, premises: &[Fact], claim: Term) -> Attempt<Fact> {
        let (a, b) = self.script.sides(claim).ok_or_else(mismatch)?;
        self.equate(a, b, premises, Differences::Refused)
    }

    /// The formula, from a fact that differs from it only in places.
    pub(super) fn adapt(&mut self, fact: Fact, formula: Term, known: &[Fact]) -> Attempt<Fact> {
        if fact.formula == formula {
            return Ok(fact);
        }
        let equation = self.equate(fact.formula, formula, known, Differences::Searched)?;
        self.script.derive("eq_resolve", &[fact, equation], &[])
    }

    /// That the terms are equal. Each of the `known` equations is used in the direction that is needed.
    pub(super) fn equate(&mut self, a: Term, b: Term, known: &[Fact], differences: Differences) -> Attempt<Fact> {
        let given: FxHashMap<Pair, Fact> =
            known.iter().filter_map(|&fact| Some((self.script.sides(fact.formula)?, fact))).collect();
        let mut done = FxHashMap::<Pair, Option<Fact>>::default();
        let mut failures = Vec::new();
        let mut pending = vec![((a, b), None)];
        while let Some((pair, plan)) = pending.pop() {
            if done.contains_key(&pair) {
                continue;
            } else if let Some(fact) = self.at_once(pair, &given)? {
                done.insert(pair, Some(fact));
                continue;
            }
            let Some(plan) = plan else {
                let plan = self.plan(pair)?;
                let parts = self.parts(&plan, pair);
                pending.push((pair, Some(plan)));
                pending.extend(parts.into_iter().map(|part| (part, None)));
                continue;
            };
            let parts: Option<Vec<Fact>> = self.parts(&plan, pair).iter().map(|part| done[part]).collect();
            let mut fact = self.maybe(|this| this.carry_out(plan, pair, &parts.ok_or_else(mismatch)?))?;
            if fact.is_none() && differences == Differences::Searched && failures.len() < MOST_FAILURES {
                let claim = self.script.equation(pair.0, pair.1);
                match if known.is_empty() { self.valid(claim) } else { self.search(known, claim) } {
                    Ok(found) => fact = Some(found),
                    Err(fatal @ Unproved::Fatal(_)) => return Err(fatal),
                    Err(failure) => failures.push((pair, failure)),
                }
            }
            done.insert(pair, fact);
        }
        // Only the failure of the whole says that it is false.
        done[&(a, b)]
            .ok_or_else(|| failures.pop().filter(|(pair, _)| *pair == (a, b)).map_or_else(mismatch, |own| own.1))
    }

    fn at_once(&mut self, (a, b): Pair, given: &FxHashMap<Pair, Fact>) -> Attempt<Option<Fact>> {
        Ok(match (given.get(&(a, b)), given.get(&(b, a))) {
            (Some(&fact), _) => Some(fact),
            _ if a == b => Some(self.script.derive("refl", &[], &[a])?),
            (_, Some(&reversed)) => Some(self.script.derive("symm", &[reversed], &[])?),
            _ => None,
        })
    }

    fn plan(&mut self, (a, b): Pair) -> Attempt<Plan> {
        if let Some(reduct) = self.beta_reduct(a)? {
            let equation = self.script.equation(a, reduct);
            return Ok(self
                .maybe(|this| this.script.derive("beta-reduce", &[], &[equation]))?
                .map_or(Plan::None, Plan::Through));
        }
        if let Some(flat) = self.as_one_implication(a).filter(|_| self.as_one_implication(b).is_none()) {
            let equation = self.script.equation(a, flat);
            return Ok(self.maybe(|this| this.valid(equation))?.map_or(Plan::None, Plan::Through));
        }
        let builder = &mut self.script.env.builder();
        Ok(match (shape(builder, a)?, shape(builder, b)?) {
            (
                Shape::Application { head, indices, arguments },
                Shape::Application { head: other, indices: theirs, arguments: images },
            ) if head == other && indices == theirs && arguments.len() == images.len() => {
                Plan::Congruence(arguments.into_iter().zip(images).collect())
            }
            (
                Shape::Binder { binder, variables, body },
                Shape::Binder { binder: other, variables: theirs, body: image },
            ) if binder == other && variables.len() == theirs.len() => {
                if variables == theirs {
                    Plan::Congruence(vec![(body, image)])
                } else {
                    self.maybe(|this| this.rename(a, &variables, &theirs))?.map_or(Plan::None, Plan::Through)
                }
            }
            _ => Plan::None,
        })
    }

    fn parts(&self, plan: &Plan, (_, b): Pair) -> Vec<Pair> {
        match plan {
            Plan::Congruence(pairs) => pairs.clone(),
            Plan::Through(first) => {
                self.script.sides(first.formula).map(|(_, middle)| (middle, b)).into_iter().collect()
            }
            Plan::None => Vec::new(),
        }
    }

    fn carry_out(&mut self, plan: Plan, (a, b): Pair, parts: &[Fact]) -> Attempt<Fact> {
        let kernel = &self.script.env.kernel;
        let fact = match (plan, kernel.attribute(kernel.terms.spine(a).0)) {
            (Plan::None, _) => return Err(mismatch()),
            (Plan::Through(first), _) => self.script.derive("trans", &[first, parts[0]], &[])?,
            (_, Attribute::List { .. }) => self.script.derive("nary_cong", parts, &[a])?,
            (_, Attribute::ArgumentList(_)) => self.script.derive("pairwise_cong", parts, &[a])?,
            _ => self.script.derive("cong", parts, &[a])?,
        };
        if self.script.sides(fact.formula) == Some((a, b)) { Ok(fact) } else { Err(mismatch()) }
    }

    /// Z3 prints `(=> p (=> q r))` as `(=> (and p q) r)`.
    fn as_one_implication(&mut self, mut formula: Term) -> Option<Term> {
        let (symbols, terms) = (self.script.symbols, self.script.terms());
        let mut antecedents = Vec::new();
        while let Some((antecedent, consequent)) = terms.binary(symbols.implies, formula) {
            antecedents.push(antecedent);
            formula = consequent;
        }
        let all = (antecedents.len() > 1).then(|| terms.prepend(symbols.and, &antecedents, Term::TRUE))?;
        Some(terms.apply2(symbols.implies, all, formula))
    }

    /// The body of a `lambda` with its arguments, if the term is such an application.
    fn beta_reduct(&mut self, term: Term) -> Attempt<Option<Term>> {
        let kernel = &mut self.script.env.kernel;
        let (head, operands) = kernel.terms.spine(term);
        let (true, [list, body, arguments @ ..]) = (head == self.script.symbols.lambda, &operands[..]) else {
            return Ok(None);
        };
        let variables: Vec<Term> = kernel.terms.elements(Term::CONS, *list).collect();
        if variables.len() != arguments.len() {
            return Ok(None);
        }
        let replacements: Vec<Pair> = variables.into_iter().zip(arguments.iter().copied()).collect();
        Ok(Some(kernel.substitute(*body, &replacements)?))
    }

    /// That the term equals itself with other variables. Where those are bound inside it, they give way.
    fn rename(&mut self, term: Term, old: &[Term], new: &[Term]) -> Attempt<Fact> {
        let (mut from, mut to) = (old.to_vec(), new.to_vec());
        for &variable in new.iter().filter(|variable| !old.contains(variable)) {
            let terms = self.script.terms();
            let name = format!("||{}", terms.len());
            to.push(terms.variable(name.as_bytes(), terms.type_of_variable(variable)));
            from.push(variable);
        }
        let arguments = [term, self.script.terms().list(&from), self.script.terms().list(&to)];
        let fact = self.script.derive("alpha_equiv", &[], &arguments)?;
        let renamed = self.script.sides(fact.formula).and_then(|(_, side)| self.script.env.kernel.abstraction(side));
        if renamed.is_some_and(|renamed| renamed.variables == new) { Ok(fact) } else { Err(mismatch()) }
    }
}
