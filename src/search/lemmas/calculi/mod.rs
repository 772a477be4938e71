//! How each format's rules prove axioms and resolve clauses. A rule that the signature lacks leaves a goal open.

mod alethe;
mod alethe_laws;
mod binders;
mod blast;
mod cpc;
mod cpc_arithmetic;
mod cpc_laws;
mod cpc_shortcuts;
mod resolute;
mod resolute_laws;
mod rewrites;

use rustc_hash::FxHashSet;

pub(super) use blast::circuit;
pub(crate) use cpc::gate_rule;

use super::axiom::{Axiom, Prover};
use super::law::Law;
use super::words::Words;
use super::{Attempt, Unproved};
use crate::trusted::Format;
use crate::trusted::eunoia::Builder;
use crate::trusted::holes::{Derivation, Line, Literal, symbol};
use crate::trusted::kernel::{Abstraction, Bounded, Number, Store, Term};

/// A line, read as a set of literals.
#[derive(Clone)]
pub(crate) struct Clause {
    pub(super) line: Line,
    pub(super) literals: Vec<Literal>,
}

/// A pivot, as the resolvent so far has it, and the next clause, which has its complement.
pub(crate) type Link = (Literal, Line);

pub(crate) trait Calculus {
    /// The literals of a fact.
    fn literals(&self, session: &mut Session<'_, '_>, fact: Term) -> Vec<Literal>;

    /// One literal from which [`Calculus::conclude`] gets the claim. The empty clause has none.
    fn target(&self, session: &mut Session<'_, '_>, claim: Term) -> Option<Literal>;

    /// The claim, from a clause that has at most its target.
    fn conclude(&self, session: &mut Session<'_, '_>, clause: Clause, claim: Term) -> Attempt<Line>;

    /// The rule that gets a disjunction from a clause of two or more of its members, if there is one.
    fn weakening_rule(&self) -> Option<&'static str> {
        None
    }

    /// A new line that says the same, for a format whose steps have names.
    fn repeat(&self, _session: &mut Session<'_, '_>, line: Line) -> Attempt<Line> {
        Ok(line)
    }

    fn axiom(&self, session: &mut Session<'_, '_>, axiom: &Axiom) -> Attempt<Clause>;

    /// The lines that state a law. There are none if the format has no rule for it.
    fn law(&self, session: &mut Session<'_, '_>, law: Law) -> Attempt<Vec<Line>>;

    /// The claim, if a few steps give it with no search.
    fn shortcut(
        &self,
        _session: &mut Session<'_, '_>,
        _given: &[Line],
        _claim: Term,
    ) -> Attempt<Option<(Line, Prover)>> {
        Ok(None)
    }

    /// The step that resolves a chain, which leaves these literals.
    fn resolve(&self, session: &mut Session<'_, '_>, first: Line, chain: &[Link], result: &[Literal]) -> Attempt<Line>;

    /// Whether a negation is the same literal as its argument with the other sign.
    fn merges_negation(&self) -> bool {
        true
    }

    /// What replaces a literal whose atom is the negation of `inner` by `inner` with the other sign.
    fn unnegate(&self, session: &mut Session<'_, '_>, literal: Literal, inner: Term) -> Attempt<Link>;

    /// Whether its rules take `exists` for the negation of a `forall`, and have none of their own for it.
    fn defines_exists(&self) -> bool {
        true
    }

    fn witnesses(&self, builder: &mut Builder<'_>, _formula: Term, bound: &Abstraction) -> Bounded<binders::Witnesses> {
        binders::by_choice(builder, bound)
    }

    /// The index at which two arrays differ if they do, where the format has a term for it.
    fn witness(&self, _env: &mut Builder<'_>, _a: Term, _b: Term) -> Option<Term> {
        None
    }

    /// A rule that calls the program for circuits, where the format can blast bit-vectors.
    fn blasting_rule(&self) -> Option<&'static str> {
        None
    }
}

pub(crate) fn of(format: Format) -> &'static dyn Calculus {
    match format {
        Format::Alethe => &alethe::Alethe,
        Format::Resolute => &resolute::Resolute,
        _ => &cpc::Cpc,
    }
}

/// A derivation under way, and the symbols to build its terms from.
pub(crate) struct Session<'a, 'b> {
    pub(crate) steps: &'a mut Derivation<'b>,
    pub(crate) words: &'a Words,
}

impl Session<'_, '_> {
    fn terms(&mut self) -> &mut Store {
        &mut self.steps.kernel_mut().terms
    }

    pub(super) fn formula(&mut self, literal: Literal) -> Term {
        self.words.formula(&mut self.steps.kernel_mut().terms, literal)
    }

    /// The `or`-list of the literals.
    fn clause(&mut self, literals: &[Literal]) -> Term {
        self.words.clause(&mut self.steps.kernel_mut().terms, literals)
    }

    fn equation(&mut self, a: Term, b: Term) -> Term {
        self.words.equation(&mut self.steps.kernel_mut().terms, a, b)
    }

    fn number(&mut self, sort: Term, number: &Number) -> Term {
        self.words.number(&mut self.steps.kernel_mut().terms, sort, number)
    }

    fn index(&mut self, position: usize) -> Term {
        self.terms().integer(position as i64)
    }

    /// The signature's symbol of this name, applied.
    fn apply(&mut self, name: &str, arguments: &[Term]) -> Attempt<Term> {
        let head = symbol(self.steps.builder().symbols, name);
        Ok(self.steps.kernel_mut().application(head, arguments)?)
    }

    /// What a program of the rule's file gives, for a step that must state it.
    fn compute(&mut self, rule: &str, program: &str, arguments: &[Term]) -> Attempt<Term> {
        let failed = || Unproved::undecided(format!("its proof needs a result of `{program}`"));
        if !self.steps.has_rule(rule)? {
            return Err(failed());
        }
        let builder = self.steps.builder();
        let callee = builder.symbols.inner_meanings(program).next().ok_or_else(failed)?;
        let result = builder.kernel.call(callee, arguments)?;
        if builder.kernel.terms.is_value(result) { Ok(result) } else { Err(failed()) }
    }

    fn negated(&self, formula: Term) -> Option<Term> {
        self.steps.kernel().terms.unary(self.words.not, formula)
    }

    fn is_double_negation(&self, formula: Term) -> bool {
        self.negated(formula).and_then(|inner| self.negated(inner)).is_some()
    }

    /// The resolvent of a chain, which has these literals. An empty chain takes no step.
    pub(super) fn resolve(
        &mut self,
        calculus: &dyn Calculus,
        first: Line,
        chain: &[Link],
        mut literals: Vec<Literal>,
    ) -> Attempt<Clause> {
        let mut seen = FxHashSet::default();
        literals.retain(|&literal| seen.insert(literal));
        Ok(Clause {
            line: if chain.is_empty() { first } else { calculus.resolve(self, first, chain, &literals)? },
            literals,
        })
    }

    /// The same clause with no atom that is a negation.
    pub(super) fn normalize(&mut self, calculus: &dyn Calculus, clause: Clause) -> Attempt<Clause> {
        let plain = |session: &Self, literal: Literal| match session.negated(literal.atom) {
            Some(inner) if literal.positive && calculus.merges_negation() => Literal::no(inner),
            _ => literal,
        };
        let (mut chain, mut literals) = (Vec::new(), clause.literals);
        literals.iter_mut().for_each(|literal| *literal = plain(self, *literal));
        while let Some((literal, inner)) = literals.iter().find_map(|&l| self.negated(l.atom).map(|inner| (l, inner))) {
            chain.push(calculus.unnegate(self, literal, inner)?);
            let next = plain(self, Literal { atom: inner, positive: !literal.positive });
            literals.iter_mut().filter(|own| **own == literal).for_each(|own| *own = next);
            self.steps.kernel_mut().charge(literals.len() as u64)?;
        }
        self.resolve(calculus, clause.line, &chain, literals)
    }
}
