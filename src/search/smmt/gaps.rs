//! What the trimmer asks of the theory: the clause behind a lemma, and clauses that close a gap.
//!
//! MonoSAT does not log what its theories propagate at the top level, nor the clauses with which it defines some atoms.
//! So a step may need literals that the theory implies, beside those that unit propagation gives.

use rustc_hash::FxHashSet;

use super::lemmas::{Assumptions, Lemmas};
use crate::search::clausal::{self, Drat, Mode, Priority, Refutation};
use crate::trusted::clausal::Lit;
use crate::trusted::error::{Error, Result};

/// The most literals, beside fixed ones, of a clause that is likely to close further gaps.
const REUSABLE: usize = 3;

pub(super) struct Explainer<'a, 'v> {
    pub lemmas: Lemmas<'a, 'v>,
    every_lemma: bool,
    /// The short clauses that have closed gaps.
    fillers: Vec<Vec<Lit>>,
    /// The number of fixed literals for which the fillers were last sought.
    examined: Option<usize>,
    /// Why the trimmer was told to stop.
    failure: Option<Error>,
}

impl<'a, 'v> Explainer<'a, 'v> {
    pub fn new(lemmas: Lemmas<'a, 'v>, every_lemma: bool) -> Self {
        Explainer { lemmas, every_lemma, fillers: Vec::new(), examined: None, failure: None }
    }

    /// Trims a proof. The inner error is the trimmer's own.
    pub fn refute(&mut self, proof: &Drat) -> Result<std::result::Result<Refutation, clausal::Error>> {
        let (formula, stop) = (&self.lemmas.problem.formula, self.lemmas.stop);
        let mut outcome = clausal::refute(formula, proof, Priority::TheoryLast, self, stop);
        // MonoSAT deletes the clauses that an unlogged unit satisfies, and those may be needed to get on from it.
        if matches!(outcome, Err(clausal::Error::Invalid { .. })) && !self.fillers.is_empty() {
            self.lemmas.prover.forget_assumptions();
            self.examined = None;
            let mode = Mode { ignores_deletions: true, ..Priority::TheoryLast.into() };
            outcome = clausal::refute(formula, proof, mode, self, stop);
        }
        self.failure.take().map_or(Ok(outcome), Err)
    }

    fn or_stop<T>(&mut self, outcome: Result<T>) -> std::result::Result<T, clausal::Error> {
        outcome.map_err(|error| {
            self.failure = Some(error);
            clausal::Error::Stopped
        })
    }

    /// Clauses that are false or unit under the assumptions. Those that the fixed literals alone call for come first,
    /// since they serve many steps.
    fn fill(&mut self, at: Assumptions<'_>) -> Result<Vec<Vec<Lit>>> {
        let mut found = self.recall(at);
        if found.is_empty() && self.examined.replace(at.fixed.len()) != Some(at.fixed.len()) {
            self.discover(Assumptions { assumed: &[], ..at })?;
            found = self.recall(at);
        }
        if found.is_empty() && !at.assumed.is_empty() { self.discover(at) } else { Ok(found) }
    }

    /// The fillers that propagate, each given those before it.
    fn recall(&self, at: Assumptions<'_>) -> Vec<Vec<Lit>> {
        let mut holding = at.literals();
        let propagates = |clause: &&Vec<Lit>| {
            let mut open = clause.iter().filter(|&&literal| !holding.contains(&!literal));
            let (unit, None) = (open.next(), open.next()) else { return false };
            unit.is_none_or(|&unit| holding.insert(unit))
        };
        self.fillers.iter().filter(propagates).cloned().collect()
    }

    /// A conflict, or else the clauses for the bits and atoms that the theory implies.
    fn discover(&mut self, at: Assumptions<'_>) -> Result<Vec<Vec<Lit>>> {
        let mut found = Vec::from_iter(self.lemmas.refute(at)?);
        if found.is_empty() {
            let (problem, holding) = (self.lemmas.problem, at.literals());
            let both = |literal: Lit| [literal, !literal];
            let is_open = |&literal: &Lit| !holding.contains(&literal) && !holding.contains(&!literal);
            let bits = problem.vectors.values().flatten().copied().filter(is_open);
            found = self.implied_bits(at, bits.flat_map(both).collect())?;
            let atoms = problem.statements.iter().filter_map(|statement| statement.atom).filter(is_open);
            for literal in atoms.flat_map(both) {
                found.extend(self.lemmas.refute(Assumptions { assumed: &[at.assumed, &[!literal]].concat(), ..at })?);
            }
        }
        let fixed = Assumptions { assumed: &[], ..at }.literals();
        let is_short = |clause: &&Vec<Lit>| clause.iter().filter(|&&l| !fixed.contains(&!l)).count() <= REUSABLE;
        self.fillers.extend(found.iter().filter(is_short).cloned());
        Ok(found)
    }

    /// The clauses for those candidates that the axioms imply. Each model rules out all that it makes false.
    fn implied_bits(&mut self, at: Assumptions<'_>, mut candidates: Vec<Lit>) -> Result<Vec<Vec<Lit>>> {
        candidates.retain(|&bit| self.lemmas.prover.constrains(bit));
        let mut found = Vec::new();
        while let Some(literal) = candidates.pop() {
            candidates.iter().for_each(|&other| self.lemmas.prover.prefer(!other));
            match self.lemmas.solve(Assumptions { assumed: &[at.assumed, &[!literal]].concat(), ..at })? {
                Some(clause) => found.push(clause),
                None => candidates.retain(|&other| self.lemmas.prover.holds(other)),
            }
        }
        Ok(found)
    }
}

impl Assumptions<'_> {
    fn literals(self) -> FxHashSet<Lit> {
        self.fixed.iter().chain(self.assumed).copied().collect()
    }
}

impl clausal::Theory for Explainer<'_, '_> {
    fn variables(&self) -> usize {
        self.lemmas.variables.count()
    }

    fn wants_every_lemma(&self) -> bool {
        self.every_lemma
    }

    fn explain(&mut self, lemma: &[Lit], fixed: &[Lit]) -> std::result::Result<Option<Vec<Lit>>, clausal::Error> {
        let assumed: Vec<Lit> = lemma.iter().map(|&literal| !literal).collect();
        let outcome = self.lemmas.refute(Assumptions { fixed, assumed: &assumed });
        self.or_stop(outcome)
    }

    fn propagate(&mut self, fixed: &[Lit], assumed: &[Lit]) -> std::result::Result<Vec<Vec<Lit>>, clausal::Error> {
        let outcome = self.fill(Assumptions { fixed, assumed });
        self.or_stop(outcome)
    }
}
