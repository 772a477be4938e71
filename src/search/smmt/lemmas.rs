//! Proves clauses from the definitions of a problem's lines: chooses which to add, and which witnesses to offer.

use rustc_hash::FxHashMap;

use super::prover::Prover;
use super::support::{Support, Triple};
use super::witness::Finder;
use crate::search::clausal::number_in_file;
use crate::trusted::clausal::{ClauseId, Lit, Stop, Variables};
use crate::trusted::error::Result;
use crate::trusted::formats::smmt::definition::GnfDefinition;
use crate::trusted::formats::smmt::gnf::Gnf;

/// A line by its number, and a value of its atom. A constraint counts as true.
type Claim = (usize, bool);

/// What can contradict a claim.
enum Means<'a> {
    /// The definition of the opposite literal, which is among the axioms.
    Axioms,
    /// The bounds from the claim's own definition.
    Bounds(Box<Finder<'a>>),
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

pub(super) struct Lemmas<'a, 'v> {
    pub problem: &'a Gnf,
    /// The problem's, and then the certificate's.
    pub variables: &'v Variables,
    support: Support,
    pub stop: Stop<'a>,
    pub prover: Prover<'a>,
    /// By variable: the lines that have it as their atom.
    lines: FxHashMap<usize, Vec<usize>>,
    /// For the claims that have been met.
    means: FxHashMap<Claim, Means<'a>>,
    /// The definitions that were made and are not used yet.
    spare: FxHashMap<Claim, GnfDefinition<'a>>,
    /// The clauses that the LRAT checker has derived for callers.
    pub proved: FxHashMap<Vec<Lit>, ClauseId>,
}

impl<'a, 'v> Lemmas<'a, 'v> {
    pub fn new(prover: Prover<'a>, variables: &'v Variables, support: Support) -> Self {
        let problem = prover.theory.gnf();
        let mut lines: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for (line, statement) in problem.statements.iter().enumerate() {
            statement.atom.iter().for_each(|atom| lines.entry(atom.variable()).or_default().push(line));
        }
        Lemmas {
            problem,
            variables,
            support,
            stop: prover.theory.stop(),
            prover,
            lines,
            means: FxHashMap::default(),
            spare: FxHashMap::default(),
            proved: FxHashMap::default(),
        }
    }

    /// A clause of negated assumptions that holds in the theory, if one is found.
    pub fn refute(&mut self, at: Assumptions<'_>) -> Result<Option<Vec<Lit>>> {
        let clause = self.search(at)?;
        Ok(self.remember(clause))
    }

    /// The same from the axioms so far. If there is none, the prover is left with a model.
    pub fn solve(&mut self, at: Assumptions<'_>) -> Result<Option<Vec<Lit>>> {
        let clause = self.prover.solve(at.fixed, at.assumed, self.stop)?;
        Ok(self.remember(clause))
    }

    /// Notes the number of a clause that was just derived.
    fn remember(&mut self, clause: Option<Vec<Lit>>) -> Option<Vec<Lit>> {
        if let Some(clause) = &clause {
            self.proved.insert(clause.clone(), self.prover.last_clause());
        }
        clause
    }

    /// Tries the cheap means first: nearly always, one atom of the lemma and one bound or propagation are enough.
    fn search(&mut self, at: Assumptions<'_>) -> Result<Option<Vec<Lit>>> {
        let named = self.claims(at.assumed);
        let lemma = at.assumed.iter().map(|&literal| number_in_file(self.variables, !literal));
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
            if finder.find(given, &mut greatest, stop)?
                && let Some(clause) = self.prover.add_bound(&mut finder.witness, at.fixed, at.assumed)?
            {
                return Ok(Some(clause));
            }
        }
        Ok(None)
    }

    fn definition(&mut self, (line, value): Claim) -> Result<GnfDefinition<'a>> {
        self.spare.remove(&(line, value)).map_or_else(|| self.prover.theory.definition(line, value), Ok)
    }

    /// Gets the means to contradict a claim.
    fn prepare(&mut self, claim @ (line, value): Claim) -> Result<()> {
        if self.means.contains_key(&claim) {
            return Ok(());
        }
        let own = self.definition(claim)?;
        if own.atom().is_none() {
            self.prover.add_definition(&own)?;
        } else if !own.is_monotonic() || own.inputs().is_empty() {
            // Without inputs the atom is a constant, and either side may be the only one that is defined.
            self.add_definition((line, !value))?;
        }
        let means = if own.is_monotonic() {
            Means::Bounds(Box::new(Finder::new(own)))
        } else {
            if own.atom().is_some() {
                self.spare.insert(claim, own);
            }
            Means::Axioms
        };
        self.means.insert(claim, means);
        Ok(())
    }

    /// Makes axioms of the clauses that force a claim where it holds.
    fn add_definition(&mut self, claim: Claim) -> Result<()> {
        if let Some(Means::Bounds(finder)) = self.means.get(&claim) {
            return Ok(self.prover.add_definition(finder.witness.definition())?);
        }
        let definition = self.definition(claim)?;
        self.prover.add_definition(&definition)?;
        self.spare.insert(claim, definition);
        Ok(())
    }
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
