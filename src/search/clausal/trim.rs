//! `kanon trim`: what a DRAT proof needs of its formula and of itself.

use rustc_hash::FxHashMap;

use super::{ClauseId, Dialect, Error, Format, Formula, Lit, NoTheory, Priority, Refutation, Stop, Variables};
use super::{read_drat, refute, sniff};
use crate::trusted::clausal::{FileKind, Scanner, dimacs};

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

/// Trims a DRAT `proof` of the DIMACS `formula`, and has it checked. `lemmas` lists the clauses that are theory lemmas.
pub fn trim(
    proof: &[u8],
    formula: &[u8],
    lemmas: Option<&[u8]>,
    priority: Priority,
    stop: Stop,
) -> Result<Trimmed, Error> {
    if let Some((Format::Lrat, _)) = sniff(proof) {
        return Err(Error::Search("this proof is LRAT, and only DRAT can be trimmed".into()));
    }
    let mut variables = Variables::default();
    let mut formula = dimacs::read(formula, &mut variables)?;
    if let Some(lemmas) = lemmas {
        mark_lemmas(lemmas, &mut variables, &mut formula)?;
    }
    let proof = read_drat(proof, Dialect::Plain, &mut variables)?;
    let mut refutation = refute(&formula, &proof, priority, &mut NoTheory, stop)?;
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

/// Marks as lemmas the clauses of `formula` that `bytes` lists, with or without a header.
fn mark_lemmas(bytes: &[u8], variables: &mut Variables, formula: &mut Formula) -> Result<(), Error> {
    let as_set = |mut clause: Vec<Lit>| {
        clause.sort_unstable();
        clause.dedup();
        clause
    };
    let mut copies: FxHashMap<Vec<Lit>, Vec<ClauseId>> = FxHashMap::default();
    for id in formula.ids() {
        copies.entry(as_set(formula.clause(id).to_vec())).or_default().push(id);
    }
    let mut scanner = Scanner::text(bytes, FileKind::Lemmas);
    dimacs::header(&mut scanner)?;
    while !dimacs::is_at_end(&mut scanner) {
        let mut clause = Vec::new();
        scanner.clause(variables, &mut clause)?;
        let ids = copies.get_mut(&as_set(clause)).ok_or_else(|| scanner.error("the formula has no such clause"))?;
        for id in ids.drain(..) {
            formula.is_lemma[id.index()] = true;
        }
    }
    Ok(())
}
