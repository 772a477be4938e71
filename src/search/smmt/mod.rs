//! Replays MonoSAT's certificates on the trusted [`GnfTheory`], which checks every definition, witness and step.
//!
//! | module | job |
//! | --- | --- |
//! | `gaps` | what the search for hints asks of the theory |
//! | `lemmas`, `prover` | which definitions and bounds prove a lemma, and by which steps |
//! | `witness`, `network`, `support` | which witness to try |

mod gaps;
mod lemmas;
mod network;
mod prover;
mod support;
#[cfg(test)]
mod tests;
mod witness;

use std::cell::RefCell;
use std::time::Instant;

use self::gaps::Explainer;
use self::lemmas::Lemmas;
use self::prover::Prover;
use self::support::Support;
use super::Phases;
use super::clausal::{self, Refutation, number_in_file};
use crate::trusted::clausal::{ClauseId, Lit};
use crate::trusted::error::{Error, Result};
use crate::trusted::formats::smmt::{GnfTheory, SolverFiles, TheorySearch};

pub(crate) struct Replay<'a> {
    /// Whether the theory lemmas outside the core are justified too.
    pub(crate) every_lemma: bool,
    pub(crate) phases: &'a Phases,
    /// Where to write a certificate that holds, if that is wanted.
    pub(crate) output: Option<&'a RefCell<WithoutTheories>>,
}

/// The problem's clauses with the definitions and bounds that were used, and a DRAT refutation of those.
#[derive(Default)]
pub(crate) struct WithoutTheories {
    pub(crate) cnf: Vec<u8>,
    pub(crate) drat: Vec<u8>,
}

impl TheorySearch for Replay<'_> {
    fn replay<'a>(&self, mut theory: GnfTheory<'a>, files: SolverFiles<'_>) -> Result<GnfTheory<'a>> {
        let SolverFiles { certificate, support, wording } = files;
        let mut variables = theory.gnf().variables.clone();
        let proof = clausal::read_with_lemmas(&certificate, &mut variables).map_err(&wording)?;
        drop(certificate);
        // The certificate's own variables must not be taken for a definition's.
        while theory.variable_count() < variables.count() {
            theory.new_variable();
        }

        let start = Instant::now();
        let lemmas = Lemmas::new(Prover::new(theory)?, &variables, Support::read(support));
        let mut explainer = Explainer::new(lemmas, self.every_lemma);
        let refutation = explainer.refute(&proof)?.map_err(&wording)?;
        let Lemmas { mut prover, proved, .. } = explainer.lemmas;
        let lemmas: Vec<ClauseId> = refutation.theory_lemmas().iter().map(|lemma| proved[lemma]).collect();
        prover.theory.refute(&lemmas, &refutation.steps).map_err(&wording)?;
        self.phases.add("refutation, with its theory lemmas", lemmas.len(), start.elapsed());
        if let Some(output) = self.output {
            output.replace(without_theories(&prover, &refutation)?);
        }
        Ok(prover.theory)
    }
}

fn without_theories(prover: &Prover<'_>, refutation: &Refutation) -> Result<WithoutTheories> {
    let gnf = prover.theory.gnf();
    let number = |literal| number_in_file(&gnf.variables, literal);
    let greatest = (0..gnf.own_variables).map(|variable| number(Lit::new(variable, true))).max().unwrap_or(0);
    if greatest > i64::from(i32::MAX) {
        return Err(Error::input(format!("variable {greatest} is too great for other checkers to read")));
    }
    let name = |literal: Lit| match literal.variable().checked_sub(gnf.own_variables) {
        None => number(literal),
        Some(new) => (greatest + 1 + new as i64) * if literal.is_positive() { 1 } else { -1 },
    };
    let mut files = WithoutTheories::default();
    let known = [prover.clauses(true), prover.clauses(false)];
    clausal::write_joined((&gnf.formula, refutation), known, &name, &mut files.cnf, &mut files.drat)
        .map_err(|error| Error::input(format!("cannot write the result: {error}")))?;
    Ok(files)
}
