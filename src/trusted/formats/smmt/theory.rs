//! Proves clauses from the definitions of a problem's lines.
//!
//! Invariant: every model of the problem extends to one of the prover's axioms. Those are the clauses of definitions,
//! with the problem's own variables for the inputs and new ones for the rest, and bounds. So a clause over the
//! problem's variables that the prover derives holds in the theory.

use std::collections::hash_map::Entry;

use rustc_hash::{FxHashMap, FxHashSet};

use super::bound::{self, Ceiling};
use super::definition::{Definition, Role};
use super::gnf::Problem;
use super::support::{Support, Triple};
use super::vocabulary::Vocabulary;
use super::witness::Finder;
use crate::trusted::clausal::{Lit, Prover, Stop};
use crate::trusted::error::Result;
use crate::trusted::eunoia::Env;

/// A line by its number, and a value of its atom. A constraint counts as true.
type Claim = (usize, bool);

/// What can contradict a claim.
enum Means {
    /// The definition of the opposite literal, which is among the axioms.
    Axioms,
    /// The bounds from the claim's own definition.
    Bounds(Box<Finder>),
}

/// How the ceiling of a vector is found.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effort {
    Propagate,
    Solve,
}

/// Literals that are to be shown contradictory.
#[derive(Clone, Copy)]
pub(super) struct Assumptions<'a> {
    pub fixed: &'a [Lit],
    pub assumed: &'a [Lit],
}

pub(super) struct Theory<'a> {
    env: &'a mut Env,
    vocabulary: &'a Vocabulary,
    pub problem: &'a Problem,
    support: Support,
    pub stop: Stop<'a>,
    pub prover: Prover,
    /// By variable: the lines that have it as their atom.
    lines: FxHashMap<usize, Vec<usize>>,
    /// For the claims that have been met.
    means: FxHashMap<Claim, Means>,
    /// The definitions that were made and are not used yet.
    spare: FxHashMap<Claim, Definition>,
    /// The literal for "these bits exceed this ceiling".
    exceeding: FxHashMap<(Vec<Lit>, u64), Lit>,
    /// The clauses that the LRAT checker has derived for callers.
    pub proved: FxHashSet<Vec<Lit>>,
}

impl<'a> Theory<'a> {
    pub fn new(
        env: &'a mut Env,
        vocabulary: &'a Vocabulary,
        problem: &'a Problem,
        support: Support,
        stop: Stop<'a>,
    ) -> Result<Self> {
        let mut lines: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for (line, statement) in problem.statements.iter().enumerate() {
            statement.atom.iter().for_each(|atom| lines.entry(atom.variable()).or_default().push(line));
        }
        let prover = Prover::new(problem.variables.count())?;
        let (means, spare, exceeding, proved) = Default::default();
        Ok(Theory { env, vocabulary, problem, support, stop, prover, lines, means, spare, exceeding, proved })
    }

    /// A clause of negated assumptions that holds in the theory, if one is found.
    pub fn refute(&mut self, at: Assumptions<'_>) -> Result<Option<Vec<Lit>>> {
        let clause = self.search(at)?;
        self.proved.extend(clause.clone());
        Ok(clause)
    }

    /// The same from the axioms so far. If there is none, the prover is left with a model.
    pub fn solve(&mut self, at: Assumptions<'_>) -> Result<Option<Vec<Lit>>> {
        let clause = self.prover.solve(at.fixed, at.assumed, self.stop)?;
        self.proved.extend(clause.clone());
        Ok(clause)
    }

    /// Tries the cheap means first: nearly always, one atom of the lemma and one bound or propagation are enough.
    fn search(&mut self, at: Assumptions<'_>) -> Result<Option<Vec<Lit>>> {
        let named = self.claims(at.assumed);
        let lemma = at.assumed.iter().map(|&literal| self.problem.variables.number(!literal));
        let given = self.support.witness(lemma);
        if let Some(clause) = self.contradict(&named, at, given.as_deref(), Effort::Propagate)? {
            return Ok(Some(clause));
        }
        let constraints = self.problem.statements.iter().enumerate().filter(|(_, statement)| statement.atom.is_none());
        let mut others = self.claims(at.fixed);
        others.extend(constraints.map(|(line, _)| (line, true)));
        others.retain(|claim| !named.contains(claim));
        others.iter().try_for_each(|&claim| self.prepare(claim))?;
        if let Some(clause) = self.prover.solve(at.fixed, at.assumed, self.stop)? {
            return Ok(Some(clause));
        }
        let all = [named, others].concat();
        let effort = if self.problem.vectors.is_empty() { Effort::Propagate } else { Effort::Solve };
        self.contradict(&all, at, given.as_deref(), effort)
    }

    fn claims(&self, literals: &[Lit]) -> Vec<Claim> {
        let claims = |literal: Lit| {
            let lines = self.lines.get(&literal.variable()).into_iter().flatten();
            lines.map(move |&line| (line, self.problem.statements[line].atom == Some(literal)))
        };
        literals.iter().copied().flat_map(claims).collect()
    }

    /// Contradicts one of the claims by propagation, or by a bound.
    fn contradict(
        &mut self,
        claims: &[Claim],
        at: Assumptions<'_>,
        given: Option<&[Triple]>,
        effort: Effort,
    ) -> Result<Option<Vec<Lit>>> {
        claims.iter().try_for_each(|&claim| self.prepare(claim))?;
        if let Some(clause) = self.prover.assume(at.fixed, at.assumed)? {
            return Ok(Some(clause));
        }
        for claim in claims {
            let Some(Means::Bounds(finder)) = self.means.get_mut(claim) else { continue };
            let (prover, stop) = (&mut self.prover, self.stop);
            let mut greatest = |bits: &[Lit]| greatest(prover, at, bits, effort, stop);
            if let Some(ceilings) = finder.find(given, &mut greatest, stop)?
                && let Some(clause) = self.use_bound(*claim, &ceilings, at)?
            {
                return Ok(Some(clause));
            }
        }
        Ok(None)
    }

    fn definition(&mut self, (line, value): Claim) -> Result<Definition> {
        let made = || Definition::of(self.env, self.vocabulary, self.problem, &self.problem.statements[line], value);
        self.spare.remove(&(line, value)).map_or_else(made, Ok)
    }

    /// Gets the means to contradict a claim.
    fn prepare(&mut self, claim @ (line, value): Claim) -> Result<()> {
        if self.means.contains_key(&claim) {
            return Ok(());
        }
        let (own, atom) = (self.definition(claim)?, self.problem.statements[line].atom);
        let means = if atom.is_none() {
            add(&mut self.prover, &own, None)?;
            Means::Axioms
        } else if own.is_monotonic() {
            Means::Bounds(Box::new(Finder::new(own, value)))
        } else {
            self.spare.insert(claim, own);
            match self.means.get(&(line, !value)) {
                Some(Means::Bounds(finder)) => add(&mut self.prover, finder.definition(), atom)?,
                _ => {
                    let opposite = self.definition((line, !value))?;
                    add(&mut self.prover, &opposite, atom)?;
                    self.spare.insert((line, !value), opposite);
                }
            }
            Means::Axioms
        };
        self.means.insert(claim, means);
        Ok(())
    }

    /// Adds the bound that a model of the claim's definition gave, and derives the conflict with it.
    fn use_bound(&mut self, claim: Claim, ceilings: &[Ceiling], at: Assumptions<'_>) -> Result<Option<Vec<Lit>>> {
        let (Some(Means::Bounds(finder)), Some(atom)) = (self.means.get(&claim), self.problem.statements[claim.0].atom)
        else {
            return Ok(None);
        };
        let mut clause = vec![if claim.1 { !atom } else { atom }];
        for &(input, ceiling) in ceilings {
            clause.push(match finder.definition().inputs[input].bits[..] {
                [bit] => bit,
                ref bits => match self.exceeding.entry((bits.to_vec(), ceiling)) {
                    Entry::Occupied(entry) => *entry.get(),
                    Entry::Vacant(entry) => {
                        let literal = *entry.insert(self.prover.add_variable());
                        bound::exceeds(literal, bits, ceiling).try_for_each(|clause| self.prover.add(&clause))?;
                        literal
                    }
                },
            });
        }
        if clause.iter().all(|&literal| self.prover.holds(!literal)) {
            return Ok(self.prover.contradict(&clause)?);
        }
        self.prover.add(&clause)?;
        Ok(self.prover.solve(at.fixed, at.assumed, self.stop)?)
    }
}

/// Makes axioms of a definition's clauses.
pub(super) fn add(prover: &mut Prover, definition: &Definition, atom: Option<Lit>) -> Result<()> {
    let mut literals = Vec::with_capacity(definition.roles.len());
    for (variable, &role) in definition.roles.iter().enumerate() {
        literals.push(match (role, atom) {
            (Role::Atom, Some(literal)) | (Role::Shared(literal), _) => literal,
            (Role::Input(input), _) => {
                let input = &definition.inputs[input as usize];
                input.bits[variable - input.copy.start]
            }
            _ => prover.add_variable(),
        });
    }
    let mut clause = Vec::new();
    for id in definition.clauses.ids() {
        clause.clear();
        clause.extend(definition.clauses.clause(id).iter().map(|&own| literals[own.variable()].with_sign_of(own)));
        prover.add(&clause)?;
    }
    Ok(())
}

/// A ceiling for some bits, found from the top: each is 1 unless that is refuted, given those above it.
/// The prover has the assumptions, before and after.
fn greatest(prover: &mut Prover, at: Assumptions<'_>, bits: &[Lit], effort: Effort, stop: Stop) -> Result<u64> {
    let open = |prover: &Prover, bit: Lit| !prover.holds(bit) && !prover.holds(!bit) && prover.constrains(bit);
    if bits.len() == 1 || !bits.iter().any(|&bit| open(prover, bit)) {
        return Ok(bits.iter().rfold(0, |higher, &bit| higher << 1 | u64::from(!prover.holds(!bit))));
    }
    let possible: Vec<bool> = bits.iter().map(|&bit| !prover.holds(!bit)).collect();
    let (mut assumed, mut ceiling) = (at.assumed.to_vec(), 0);
    for (&bit, possible) in bits.iter().zip(possible).rev() {
        assumed.push(bit);
        let is_one = possible
            && match effort {
                Effort::Propagate => prover.assume(at.fixed, &assumed)?.is_none(),
                Effort::Solve => prover.solve(at.fixed, &assumed, stop)?.is_none(),
            };
        if !is_one {
            assumed.pop();
        }
        ceiling = ceiling << 1 | u64::from(is_one);
    }
    prover.assume(at.fixed, at.assumed)?;
    Ok(ceiling)
}
