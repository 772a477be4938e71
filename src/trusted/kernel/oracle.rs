//! What the oracle's operators can ask of the outside, and what they leave behind in a step.

use std::sync::Arc;

use super::{Bounded, Kernel, Term};

/// Decides propositional questions for operators. An answer of `Ok` must rest on a checked refutation.
pub(in crate::trusted) trait Refuter: Send + Sync {
    /// Some of the formulas that are unsatisfiable together, or else why there are none. `roles` is a list for each
    /// connective of the symbols that stand for it.
    fn core(&self, kernel: &mut Kernel, roles: &[Vec<Term>], formulas: &[Term]) -> Bounded<Result<Vec<Term>, String>>;

    /// Whether the DRAT or LRAT file refutes the DIMACS formula, or else why not.
    fn check_file(&self, kernel: &Kernel, dimacs: &str, file: &str) -> Bounded<Result<(), String>>;
}

/// The refuter, and what operators did during the last step.
#[derive(Clone, Default)]
pub(in crate::trusted) struct Oracle {
    /// Without one, a step that asks it something is a hole.
    pub(in crate::trusted) refuter: Option<Arc<dyn Refuter>>,
    /// Outside a step nobody would answer for a claim, so none can be made.
    is_in_step: bool,
    /// The formulas that were taken to be provable. The step is a hole until they are proved.
    claims: Vec<Term>,
    /// The last core that was found, after the roles under which it is unsatisfiable.
    core: Option<(Term, Vec<Term>)>,
    /// Whether the step holds with no lemma outside that core.
    pub(super) is_core_confirmed: bool,
    /// Why an operator failed.
    pub(in crate::trusted) remark: Option<String>,
}

impl Oracle {
    #[inline]
    pub(super) fn begin_step(&mut self) {
        self.is_in_step = true;
        self.is_core_confirmed = false;
        self.core = None;
        self.remark = None;
    }

    /// Gives the step's claims.
    #[inline]
    pub(super) fn end_step(&mut self) -> Vec<Term> {
        self.is_in_step = false;
        std::mem::take(&mut self.claims)
    }

    #[inline]
    pub(super) fn was_asked(&self) -> bool {
        !self.claims.is_empty() || self.core.is_some()
    }

    pub(in crate::trusted) fn is_in_step(&self) -> bool {
        self.is_in_step
    }

    /// Leaves a claim for the step to answer for, and tells whether there is a step to do so.
    pub(in crate::trusted) fn claim(&mut self, formula: Term) -> bool {
        if self.is_in_step {
            self.claims.push(formula);
        }
        self.is_in_step
    }

    pub(super) fn core(&self) -> Option<&[Term]> {
        self.core.as_ref().map(|(_, core)| &core[..])
    }

    /// The core that this step has already found under these roles. That of an earlier step may have been swept.
    pub(in crate::trusted) fn known_core(&self, roles: Term) -> Option<&[Term]> {
        match &self.core {
            Some((own, core)) if self.is_in_step && *own == roles => Some(core),
            _ => None,
        }
    }

    pub(in crate::trusted) fn remember_core(&mut self, roles: Term, core: Vec<Term>) {
        self.core = Some((roles, core));
    }
}

impl Kernel {
    /// The core of the step that was just checked, if the step holds with no lemma outside it.
    pub(crate) fn confirmed_core(&self) -> Option<&[Term]> {
        if self.oracle.is_core_confirmed { self.oracle.core() } else { None }
    }
}
