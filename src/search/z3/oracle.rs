//! The steps that need a search: by Z3's coefficients where it gives some, and otherwise by the built-in provers.

use std::time::Instant;

use super::Rules;
use super::proof::Step;
use super::script::{Fact, mismatch};
use super::translator::Translator;
use crate::search::lemmas::{calculi, provers};
use crate::trusted::Format;
use crate::trusted::eunoia::{Normalization, read_literal};
use crate::trusted::holes::{Attempt, Entry, Goal, Line, Unproved};
use crate::trusted::kernel::Term;
use crate::trusted::syntax::Shape;

impl Translator<'_> {
    pub(super) fn by_oracle(&mut self, step: &Step<'_>, premises: &[Fact]) -> Attempt<Fact> {
        let claim = step.conclusion;
        let premises: Vec<Fact> = premises.iter().copied().filter(|premise| premise.formula != Term::TRUE).collect();
        if let Some(&same) = premises.iter().find(|premise| premise.formula == claim) {
            return Ok(same);
        } else if claim == Term::TRUE || self.script.sides(claim).is_some_and(|(a, b)| a == b) {
            return self.structural(&[], claim);
        } else if self.options.oracle.no_oracle || self.options.oracle.no_builtin_provers {
            return Err(Unproved::undecided("there is no prover to ask"));
        } else if let Some(fact) = self.maybe(|this| this.by_coefficients(step, &premises))? {
            return Ok(fact);
        }
        if premises.is_empty() { self.valid(claim) } else { self.search(&premises, claim) }
    }

    /// The clause of the denied premises and the conclusion holds by Farkas' lemma.
    fn by_coefficients(&mut self, step: &Step<'_>, premises: &[Fact]) -> Attempt<Fact> {
        if self.rules == Rules::Portable || step.indices().next().is_none_or(|theory| theory.source() != b"arith") {
            return Err(mismatch());
        }
        let mut literals: Vec<Term> = premises.iter().map(|premise| self.script.complement(premise.formula)).collect();
        literals.extend(self.script.literals(step.conclusion).into_iter().filter(|&literal| literal != Term::FALSE));
        let or = self.script.symbols.or;
        let clause = self.script.terms().prepend(or, &literals, Term::FALSE);
        let fact = match self.lemmas.get(&clause) {
            Some(Ok(known)) => *known,
            _ => {
                let coefficients = self.coefficients(step, literals.len())?;
                let fact = self.outside(|this| this.script.derive("linear_clause", &[], &[coefficients, clause]))?;
                self.lemmas.insert(clause, Ok(fact));
                fact
            }
        };
        if clause == step.conclusion { Ok(fact) } else { self.by_units(&[&[fact], premises].concat(), step.conclusion) }
    }

    /// A list of so many. Z3 may put the number of a constraint first, and leaves out a 1 at the start or at the end.
    fn coefficients(&mut self, step: &Step<'_>, count: usize) -> Attempt<Term> {
        let method = step.indices().nth(1).map_or(&[][..], |word| word.source());
        let numbers = step.indices().skip(2 + usize::from(method.starts_with(b"lp-")));
        let one = self.script.terms().integer(1);
        let mut coefficients = if method == b"assign-bounds" { vec![one] } else { Vec::new() };
        for number in numbers.take(count).filter(|number| matches!(number.shape(), Shape::Numeral | Shape::Rational)) {
            coefficients.push(read_literal(&mut self.script.env.kernel, number, Normalization::default())?);
        }
        coefficients.resize(count, one);
        Ok(self.script.terms().list(&coefficients))
    }

    /// Derives a fact outside the scope of every lemma, so that it can be cited again.
    pub(super) fn outside(&mut self, derive: impl FnOnce(&mut Self) -> Attempt<Fact>) -> Attempt<Fact> {
        let aside = self.script.step_outside();
        let outcome = self.attempt(derive);
        self.script.step_inside(aside);
        outcome
    }

    /// The claim, from no premise.
    pub(super) fn valid(&mut self, claim: Term) -> Attempt<Fact> {
        if let Some(known) = self.lemmas.get(&claim) {
            return known.clone();
        }
        let outcome = self.outside(|this| this.search(&[], claim));
        if outcome.is_ok() || !self.is_late() {
            self.lemmas.insert(claim, outcome.clone());
        }
        outcome
    }

    pub(super) fn search(&mut self, premises: &[Fact], claim: Term) -> Attempt<Fact> {
        let (start, deadline) = (Instant::now(), self.deadline());
        self.script.env.kernel.commit();
        let goal = Goal { premises: premises.iter().map(|premise| premise.formula).collect(), claim };
        let given: Vec<Line> = (0..premises.len()).map(Line).collect();
        let mut derivation = self.script.env.derivation(&goal)?;
        let outcome = provers::prove(&mut derivation, &given, claim, &self.words, calculi::of(Format::Cpc), deadline);
        let row = outcome
            .as_ref()
            .map_or("not proved by a built-in prover".into(), |found| format!("proved by {}", found.1.name()));
        self.phases.add(&row, 1, start.elapsed());
        let (line, _) = outcome?;
        if derivation.formula(line) != claim {
            return Err(mismatch());
        }
        let lines: Vec<(Term, Entry)> = derivation.entries().map(|(formula, entry)| (formula, entry.clone())).collect();
        drop(derivation);
        self.script.env.kernel.commit();
        Ok(self.script.copy(premises, lines)[line.0])
    }
}
