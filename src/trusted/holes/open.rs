//! The holes that are open once a proof is read, and what closes each.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Attempt, Connectives, Derivation, Goal, Line, Trimmer, symbol};
use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Builder, Env};
use crate::trusted::kernel::{LemmaUse, Obligation, Term};
use crate::trusted::proof::{Hole, Proof};
use crate::trusted::{Format, Options};

/// Looks for proofs of the holes' goals. An error ends the check.
pub(crate) trait HoleProver {
    fn prove(&self, holes: &mut OpenHoles<'_>) -> Result<()>;
}

/// Why a hole can be closed.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum Justification {
    /// It is a lemma of a skeleton, and no step rests on it.
    Unused,
    /// Its claim follows by propositional reasoning from the premises that are marked.
    Propositional(Vec<bool>),
    /// These goals, once they are proved.
    Goals(Vec<Goal>),
}

/// What a [`HoleProver`] works on. It can build terms and offer steps, and holds no fact.
pub(crate) struct OpenHoles<'a> {
    pub(in crate::trusted) proof: &'a mut Proof,
    pub(in crate::trusted) trimmer: &'a Trimmer,
    pub(in crate::trusted) options: &'a Options,
    pub(in crate::trusted) format: Format,
    /// The goals whose proofs have been checked.
    pub(in crate::trusted) proved: FxHashSet<Goal>,
    /// Its address tells these holes from those of any other proof, whose terms have the same indices.
    pub(in crate::trusted) identity: Arc<()>,
    holes: Vec<(Obligation, Justification)>,
}

/// Lets the prover try, and closes the holes that are then justified.
pub(in crate::trusted) fn fill(
    proof: &mut Proof,
    options: &Options,
    format: Format,
    is_fragment: bool,
    trimmer: &Trimmer,
    prover: &dyn HoleProver,
) -> Result<()> {
    let holes = justify(&mut proof.env, trimmer, is_fragment)?;
    let mut open =
        OpenHoles { proof, trimmer, options, format, proved: FxHashSet::default(), identity: Arc::new(()), holes };
    prover.prove(&mut open)?;
    for (obligation, justification) in &open.holes {
        if open.is_complete(justification) {
            open.proof.env.kernel.holes.close(obligation.hole);
        }
    }
    Ok(())
}

/// Takes the kernel's obligations, and tells what each needs.
fn justify(env: &mut Env, trimmer: &Trimmer, is_fragment: bool) -> Result<Vec<(Obligation, Justification)>> {
    let mut holes = Vec::new();
    for obligation in std::mem::take(&mut env.kernel.holes.obligations) {
        let justification = match propositional_core(env, trimmer, &obligation)? {
            Some(used) => Justification::Propositional(used),
            None => {
                let goal = |&claim: &Term| Goal { premises: obligation.premises.clone(), claim };
                Justification::Goals(obligation.claims.iter().map(goal).collect())
            }
        };
        for (position, &premise) in obligation.premises.iter().enumerate() {
            let is_dropped = matches!(&justification, Justification::Propositional(used) if !used[position]);
            env.kernel.holes.note_use(premise, if is_dropped { LemmaUse::OutsideCore } else { LemmaUse::Needed });
        }
        // A skeleton may end in a hole that concludes `false` from its lemmas.
        env.kernel.holes.is_skeleton |= !obligation.premises.is_empty() && obligation.conclusion == Term::FALSE;
        holes.push((obligation, justification));
    }
    // Only now is it known which lemmas are needed.
    let kernel = &env.kernel;
    for (obligation, justification) in &mut holes {
        let is_unneeded = match kernel.holes.use_of(obligation.conclusion) {
            // What no step cites may be the result: anything in a fragment, and otherwise `false`.
            Some(LemmaUse::Uncited) => !is_fragment,
            Some(LemmaUse::OutsideCore) => true,
            Some(LemmaUse::Needed) | None => false,
        };
        if kernel.holes.is_skeleton && obligation.is_lemma && is_unneeded && obligation.conclusion != Term::FALSE {
            *justification = Justification::Unused;
        }
    }
    Ok(holes)
}

/// If the obligation has premises and one claim, and they are unsatisfiable with its negation: which are needed.
fn propositional_core(env: &mut Env, trimmer: &Trimmer, obligation: &Obligation) -> Result<Option<Vec<bool>>> {
    let ([_, ..], &[claim]) = (&obligation.premises[..], &obligation.claims[..]) else { return Ok(None) };
    let mut formulas: Vec<(Term, bool)> = Vec::new();
    for &premise in &obligation.premises {
        formulas.push((premise, env.kernel.holes.is_lemma(premise)));
    }
    let denial = env.kernel.terms.apply(symbol(&env.symbols, "not"), claim);
    formulas.push((denial, false));
    let used = trimmer.trim(&mut env.kernel, &Connectives::of(&env.symbols), &formulas)?;
    env.kernel.sweep(&mut [], &mut []);
    Ok(used.ok())
}

impl OpenHoles<'_> {
    /// In the order of the proof.
    pub(crate) fn all(&self) -> &[(Obligation, Justification)] {
        &self.holes
    }

    pub(crate) fn step(&self, obligation: &Obligation) -> &Hole {
        &self.proof.holes[obligation.hole]
    }

    pub(crate) fn is_complete(&self, justification: &Justification) -> bool {
        match justification {
            Justification::Unused | Justification::Propositional(_) => true,
            Justification::Goals(goals) => goals.iter().all(|goal| self.proved.contains(goal)),
        }
    }

    pub(crate) fn builder(&mut self) -> Builder<'_> {
        self.proof.env.builder()
    }

    /// Drops the terms that were built since the last commit.
    pub(crate) fn sweep(&mut self) {
        self.proof.env.kernel.sweep(&mut [], &mut []);
    }

    /// Proves a goal by the steps that `search` takes. That gives the line of the claim, and anything else to pass on.
    pub(crate) fn prove<T>(
        &mut self,
        goal: &Goal,
        search: impl FnOnce(&mut Derivation<'_>) -> Attempt<(Line, T)>,
    ) -> Attempt<T> {
        let mut derivation = Derivation::begin(&mut self.proof.env, goal)?;
        let (line, other) = search(&mut derivation)?;
        derivation.expect_claim(line)?;
        self.proved.insert(goal.clone());
        Ok(other)
    }

    pub(crate) fn warn(&mut self, warning: String) {
        self.proof.env.notes.warn(warning);
    }

    /// Notes a fault, for a check that goes on after one.
    pub(crate) fn fail(&mut self, error: Error) {
        self.proof.failures.push(error);
    }
}
