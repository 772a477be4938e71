//! Z3's skolem functions and names. Each is a variable, which the whole proof supposes to equal its definition.
//!
//! At the end that hypothesis is refuted for all values of the variable, and so for the definition itself. The kernel
//! allows this only if the variable is in no assertion, in no earlier definition, and not in its own.

use rustc_hash::{FxHashMap, FxHashSet};

use super::equations::Differences;
use super::proof::{Kind, Step};
use super::script::{Fact, Script, mismatch};
use super::translator::Translator;
use crate::trusted::holes::{Attempt, symbol};
use crate::trusted::kernel::{Kind as TermKind, Term};

pub(super) struct Definition {
    variable: Term,
    value: Term,
    /// That they are equal.
    fact: Fact,
}

/// A declared symbol applied to variables, and the term that a step takes it for.
type Meaning = (Term, Term);

/// `(not (forall xs P))` or `(exists xs P)`, and the formula that has Z3's terms in it.
struct Skolemization {
    /// The universal formula that these terms are a counterexample to.
    universal: Term,
    /// Its body with those terms.
    instance: Term,
    /// Each variable of that, with its term if the body has it.
    terms: Vec<(Term, Option<Term>)>,
}

impl Translator<'_> {
    /// Opens a scope for each symbol that these steps define, after those that its definition has.
    pub(super) fn define(&mut self, positions: &[usize]) -> Attempt<()> {
        let steps = positions.iter().map(|&position| &self.proof.steps[position]);
        let mut steps: Vec<&Step<'_>> = steps.filter(|step| step.kind == Kind::Defining).collect();
        // The step that applies a definition states it more plainly than its premise does.
        steps.sort_by_key(|step| step.premises.is_empty());
        let mut values = FxHashMap::default();
        for step in steps {
            self.script.env.kernel.commit();
            for (application, meaning) in self.meanings(step.conclusion) {
                let (variable, parameters) = self.script.terms().spine(application);
                let lambda = self.script.symbols.lambda;
                let value =
                    if parameters.is_empty() { meaning } else { self.script.binding(lambda, &parameters, meaning) };
                let free = self.script.env.kernel.free_variables(value)?;
                if free.iter().all(|&other| self.is_declared(other)) {
                    values.entry(variable).or_insert((value, free));
                }
            }
        }
        // A variable that is met again before it is defined is in a cycle, and then none of that is defined.
        let mut entered = FxHashSet::default();
        let mut pending: Vec<(Term, bool)> = self.proof.declared.iter().map(|&variable| (variable, false)).collect();
        while let Some((variable, is_due)) = pending.pop() {
            let Some((value, free)) = values.get(&variable).cloned() else { continue };
            if !is_due && entered.insert(variable) {
                pending.push((variable, true));
                pending.extend(free.into_iter().map(|other| (other, false)));
            } else if is_due && free.iter().all(|other| !values.contains_key(other)) {
                values.remove(&variable);
                let equation = self.script.equation(variable, value);
                self.definitions.push(Definition { variable, value, fact: self.script.suppose(equation) });
            }
        }
        self.script.keep();
        Ok(())
    }

    /// Closes those scopes. The fact is `false`, except in a fragment.
    pub(super) fn undefine(&mut self, mut fact: Fact) -> Attempt<()> {
        while let Some(Definition { variable, value, .. }) = self.definitions.pop() {
            self.script.env.kernel.commit();
            if fact.formula != Term::FALSE {
                fact = self.script.discharge(fact)?;
                continue;
            }
            let denial = self.script.deny(fact)?;
            let always = self.generalize(denial, &[variable])?;
            let values = self.script.terms().list(&[value]);
            let differs = self.script.derive("instantiate", &[always], &[values])?;
            let same = self.script.derive("refl", &[], &[value])?;
            fact = self.script.derive("contra", &[same, differs], &[])?;
        }
        Ok(())
    }

    pub(super) fn defining(&mut self, step: &Step<'_>) -> Attempt<Fact> {
        let claim = step.conclusion;
        if let Some(skolemization) = self.skolemization(claim) {
            return self.skolemize(&skolemization, claim);
        }
        let mut equations = Vec::new();
        for meaning in self.meanings(claim) {
            equations.extend(self.maybe(|this| this.unfold(meaning))?);
        }
        let Some((variables, body)) = self.bound_by(self.script.symbols.forall, claim) else {
            return self.structural(&equations, claim);
        };
        let fact = self.structural(&equations, body)?;
        self.generalize(fact, &variables)
    }

    /// Their names start with a bar, which no other has.
    fn is_declared(&self, variable: Term) -> bool {
        let terms = &self.script.env.kernel.terms;
        let name = terms.split(TermKind::Variable, variable).and_then(|(name, _)| terms.value(name));
        matches!(name, Some(crate::trusted::kernel::Value::String(codes)) if codes.first() == Some(&u32::from(b'|')))
    }

    /// Whether this is a declared symbol, applied to different bound variables.
    fn is_name(&self, term: Term) -> bool {
        let terms = &self.script.env.kernel.terms;
        let (head, arguments) = terms.spine(term);
        let mut seen = FxHashSet::default();
        let is_parameter =
            |&own: &Term| terms.kind(own) == TermKind::Variable && !self.is_declared(own) && seen.insert(own);
        self.is_declared(head) && arguments.iter().all(is_parameter)
    }

    /// What the conclusion of a step takes declared symbols for.
    fn meanings(&mut self, claim: Term) -> Vec<Meaning> {
        if let Some(skolemization) = self.skolemization(claim) {
            return self.witnesses(&skolemization);
        }
        let symbols = self.script.symbols;
        let body = self.bound_by(symbols.forall, claim).map_or(claim, |(_, body)| body);
        if let Some((a, b)) = self.script.sides(body) {
            return [(b, a), (a, b)].into_iter().filter(|&(name, _)| self.is_name(name)).take(1).collect();
        }
        let mut clauses: Vec<Term> = self.script.terms().elements(symbols.and, body).collect();
        clauses.push(body);
        let clauses: Vec<Vec<Term>> = clauses.into_iter().map(|clause| self.script.literals(clause)).collect();
        if let [first, second, _] = &clauses[..]
            && let ([_, then], &[test, otherwise]) = (&first[..], &second[..])
            && let (Some((name, a)), Some((other, b))) = (self.script.sides(*then), self.script.sides(otherwise))
            && name == other
            && self.is_name(name)
        {
            return vec![(name, self.script.terms().apply_all(symbols.ite, &[test, a, b]))];
        }
        let (&first, rest) = clauses[0].split_first().expect("a clause has a literal");
        let rest = if let [only] = *rest { only } else { self.script.terms().prepend(symbols.or, rest, Term::FALSE) };
        let meaning =
            self.script.negated(first).map_or_else(|| (first, self.script.complement(rest)), |name| (name, rest));
        if self.is_name(meaning.0) { vec![meaning] } else { Vec::new() }
    }

    /// That the application equals the term, by its symbol's definition.
    fn unfold(&mut self, (application, meaning): Meaning) -> Attempt<Fact> {
        let (head, arguments) = self.script.terms().spine(application);
        let definition = self.definitions.iter().find(|own| own.variable == head).ok_or_else(mismatch)?;
        let mut fact = definition.fact;
        if !arguments.is_empty() {
            let mut premises = vec![fact];
            for argument in arguments {
                premises.push(self.script.derive("refl", &[], &[argument])?);
            }
            fact = self.script.derive("ho_cong", &premises, &[])?;
        }
        let (_, value) = self.script.sides(fact.formula).ok_or_else(mismatch)?;
        if value == meaning {
            return Ok(fact);
        }
        let equation = self.script.equation(value, meaning);
        let reduced = match self.maybe(|this| this.script.derive("beta-reduce", &[], &[equation]))? {
            Some(reduced) => reduced,
            None => self.equate(value, meaning, &[], Differences::Searched)?,
        };
        self.script.derive("trans", &[fact, reduced], &[])
    }

    fn skolemization(&mut self, claim: Term) -> Option<Skolemization> {
        let symbols = self.script.symbols;
        let (left, right) = self.script.sides(claim)?;
        let (variables, body, image) = match self.script.negated(left) {
            Some(universal) => {
                let (variables, body) = self.bound_by(symbols.forall, universal)?;
                // Z3 may cancel two negations.
                let depth = |script: &Script<'_>, formula| {
                    std::iter::successors(Some(formula), |&own| script.negated(own)).count()
                };
                let has_cancelled = depth(&self.script, right) < depth(&self.script, body);
                (variables, body, if has_cancelled { self.script.not(right) } else { self.script.negated(right)? })
            }
            None => {
                let (variables, body) = self.bound_by(symbols.exists, left)?;
                (variables, self.script.not(body), self.script.not(right))
            }
        };
        let found = self.replacements(&variables, body, image)?;
        // Of two variables that are the same, the later binds.
        let term = |position: usize| {
            found.get(&variables[position]).filter(|_| !variables[position + 1..].contains(&variables[position]))
        };
        let terms = (0..variables.len()).map(|position| (variables[position], term(position).copied())).collect();
        Some(Skolemization { universal: self.script.binding(symbols.forall, &variables, body), instance: image, terms })
    }

    /// The names that the image has in place of these variables. `None` if it differs in shape.
    fn replacements(&self, variables: &[Term], body: Term, image: Term) -> Option<FxHashMap<Term, Term>> {
        let terms = &self.script.env.kernel.terms;
        let mut found = FxHashMap::default();
        let mut seen = FxHashSet::default();
        let mut pending = vec![(body, image)];
        while let Some((a, b)) = pending.pop() {
            if a == b || !seen.insert((a, b)) {
                continue;
            } else if variables.contains(&a) && self.is_name(b) {
                found.insert(a, b);
                continue;
            }
            let ((f, x), (g, y)) = terms.split(TermKind::Apply, a).zip(terms.split(TermKind::Apply, b))?;
            pending.extend([(f, g), (x, y)]);
        }
        Some(found)
    }

    fn witnesses(&mut self, skolemization: &Skolemization) -> Vec<Meaning> {
        let witness = symbol(&self.script.env.symbols, "@quantifiers_skolemize");
        let terms = self.script.terms();
        let of_formula = terms.pair(TermKind::Opaque, witness, skolemization.universal);
        let mut meanings = Vec::new();
        for (position, &(_, term)) in skolemization.terms.iter().enumerate() {
            let index = terms.integer(position as i64);
            meanings.extend(term.map(|term| (term, terms.pair(TermKind::Opaque, of_formula, index))));
        }
        meanings
    }

    /// The universal formula implies its instance, and is false only if that is.
    fn skolemize(&mut self, skolemization: &Skolemization, claim: Term) -> Attempt<Fact> {
        let Skolemization { universal, instance, ref terms } = *skolemization;
        let equations = self
            .witnesses(skolemization)
            .into_iter()
            .map(|meaning| self.unfold(meaning))
            .collect::<Attempt<Vec<_>>>()?;
        let (left, _) = self.script.sides(claim).ok_or_else(mismatch)?;
        let is_existential = self.script.negated(left).is_none();
        let terms: Vec<Term> = terms.iter().map(|&(variable, term)| term.unwrap_or(variable)).collect();
        let mut facts = vec![self.instantiate(universal, &terms)?];
        let denial = self.script.not(universal);
        let denial = self.script.suppose(denial);
        let counterexample = self.script.derive("skolemize", &[denial], &[])?;
        let fails = self.script.not(instance);
        let fails = self.adapt(counterexample, fails, &equations)?;
        facts.push(self.script.discharge(fails)?);
        if is_existential {
            facts.push(self.dual(left)?.0);
        }
        self.search(&facts, claim)
    }
}
