//! `kanon trim` and `kanon drat-trim`: what a DRAT proof shows, and what it needs of its formula and of itself.

use rustc_hash::FxHashMap;

use super::satisfy::satisfy;
use super::{ClauseId, Drat, Error, Formula, Lit, Mode, NoTheory, ProofScanner, Refutation, Stop, Variables};
use super::{as_set, read_drat, refuse_stronger, refute};
use crate::trusted::clausal::dimacs::{self, Dimacs};
use crate::trusted::clausal::{FileKind, Scanner};
use crate::trusted::input::Opened;

/// How many of something there are, and how many the refutation uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Count {
    pub total: usize,
    pub core: usize,
}

/// The sizes of a valid proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Summary {
    /// The clauses of the formula.
    pub clauses: Count,
    /// Those of them that are theory lemmas.
    pub lemmas: Count,
    /// The clauses that the proof adds.
    pub steps: Count,
}

/// A checked and trimmed DRAT proof, with all that it takes to write it.
#[derive(Debug)]
pub struct Trimmed {
    pub(super) variables: Variables,
    pub(super) formula: Formula,
    pub(super) refutation: Refutation,
    pub(super) summary: Summary,
}

/// A DIMACS formula and its DRAT proof, read and not checked yet.
pub struct DratFiles {
    variables: Variables,
    dimacs: Dimacs,
    proof: Drat,
}

impl DratFiles {
    /// `lemmas` lists the clauses that are theory lemmas. The warnings are about the formula.
    pub fn read(
        proof: Opened,
        formula: &[u8],
        lemmas: Option<&[u8]>,
        warnings: &mut Vec<String>,
        stop: Stop,
    ) -> Result<Self, Error> {
        let mut variables = Variables::default();
        let mut dimacs = dimacs::read(formula, &mut variables, warnings)?;
        if let Some(lemmas) = lemmas {
            mark_lemmas(lemmas, &mut variables, &mut dimacs.formula)?;
        }
        let proof = read_drat(proof, &mut variables, 1, stop)?;
        Ok(DratFiles { variables, dimacs, proof })
    }

    /// Trims the refutation, and has it checked.
    pub fn trim(self, mode: Mode, stop: Stop) -> Result<Trimmed, Error> {
        let mut refutation = self.search(Mode { is_fragment: false, ..mode }, stop)?;
        let DratFiles { variables, dimacs, proof } = self;
        let formula = dimacs.formula;
        let is_in_core = refutation.steps.core(&formula, stop)?;
        (refutation.core, refutation.unused) = formula.ids().partition(|id| is_in_core[id.index()]);
        let summary = Summary {
            clauses: Count { total: formula.len(), core: refutation.core.len() },
            lemmas: Count {
                total: formula.is_lemma.iter().filter(|&&is_lemma| is_lemma).count(),
                core: refutation.core.iter().filter(|id| formula.is_lemma[id.index()]).count(),
            },
            steps: Count { total: proof.additions(), core: refutation.records },
        };
        Ok(Trimmed { variables, formula, refutation, summary })
    }

    /// Has every clause checked that the proof adds. Returns whether they refute the formula.
    pub fn derive(&self, mode: Mode, stop: Stop) -> Result<bool, Error> {
        let derivation = self.search(Mode { is_fragment: true, ..mode }, stop)?;
        let is_refutation = derivation.steps.derive(&self.dimacs.formula, stop)?;
        if !is_refutation {
            self.dimacs.expect_whole()?;
            refuse_stronger(&self.proof, &self.dimacs.formula, stop)?;
        }
        Ok(is_refutation)
    }

    /// Checks that the proof shows the formula to be satisfiable.
    pub fn satisfy(&self, mode: Mode, stop: Stop) -> Result<(), Error> {
        self.dimacs.expect_whole()?;
        satisfy(&self.dimacs.formula, &self.proof, self.variables.count(), mode, stop)
    }

    fn search(&self, mode: Mode, stop: Stop) -> Result<Refutation, Error> {
        let outcome = refute(&self.dimacs.formula, &self.proof, mode, &mut NoTheory, stop);
        if let Err(Error::Invalid { .. }) = outcome {
            refuse_stronger(&self.proof, &self.dimacs.formula, stop)?;
        }
        outcome.map_err(|error| self.dimacs.blame(error))
    }
}

/// Marks as lemmas the clauses of `formula` that `bytes` lists, with or without a header.
fn mark_lemmas(bytes: &[u8], variables: &mut Variables, formula: &mut Formula) -> Result<(), Error> {
    let mut copies: FxHashMap<Vec<Lit>, Vec<ClauseId>> = FxHashMap::default();
    for id in formula.ids() {
        copies.entry(as_set(formula.clause(id))).or_default().push(id);
    }
    let mut scanner = Scanner::text(bytes, FileKind::Lemmas);
    dimacs::header(&mut scanner)?;
    while !dimacs::is_at_end(&mut scanner) {
        let mut clause = Vec::new();
        scanner.clause(variables, &mut clause)?;
        let ids = copies.get_mut(&as_set(&clause)).ok_or_else(|| scanner.error("the formula has no such clause"))?;
        for id in ids.drain(..) {
            formula.is_lemma[id.index()] = true;
        }
    }
    Ok(())
}
