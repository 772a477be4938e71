//! Notes, while a proof is checked, what is to become of its holes and of the steps that called the trimmer.

use std::sync::Mutex;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::tools::commands::premises;
use crate::tools::locked;
use crate::trusted::error::Result;
use crate::trusted::eunoia::messages::Site;
use crate::trusted::holes::{HoleProver, Justification, OpenHoles};
use crate::trusted::kernel::{Kernel, RuleId, Step, Term};
use crate::trusted::proof::StepObserver;
use crate::trusted::syntax::{Location, Sexp};

/// A step that is to be replaced by its proof, or dropped.
pub(super) struct Edit {
    pub(super) conclusion: Term,
    /// `None` for a premise outside the core.
    premises: Vec<Option<Term>>,
    /// Whether the trimmer has shown it.
    pub(super) is_refuted: bool,
    pub(super) is_skipped: bool,
    /// Whether it can go if no step names it. A skeleton may state one lemma many times.
    pub(super) is_optional: bool,
}

impl Edit {
    /// The names and formulas of the premises that its proof needs, each formula once.
    pub(super) fn needed<'a>(&self, command: Sexp<'a>) -> impl Iterator<Item = (Sexp<'a>, Term)> {
        let mut seen = FxHashSet::default();
        let premises = premises(command).zip(&self.premises);
        premises.filter_map(move |(name, premise)| Some((name, premise.filter(|&formula| seen.insert(formula))?)))
    }
}

/// The edits of one file, by line and column.
pub(super) struct Edits {
    file: String,
    by_place: Mutex<FxHashMap<(u64, u64), Edit>>,
}

impl Edits {
    pub(super) fn of_file(file: &str) -> Edits {
        Edits { file: file.to_owned(), by_place: Mutex::default() }
    }

    /// The first edit of a step counts.
    fn add(&self, at: &Location, edit: Edit) {
        if at.file == self.file {
            locked(&self.by_place).entry((at.line, at.column)).or_insert(edit);
        }
    }

    pub(super) fn take(&self, at: &Location) -> Option<Edit> {
        locked(&self.by_place).remove(&(at.line, at.column))
    }
}

impl StepObserver for Edits {
    fn after(&self, kernel: &mut Kernel, site: Site<'_>, _: RuleId, step: &Step<'_>, conclusion: Option<Term>) {
        let (Some(conclusion), Some(core)) = (conclusion, kernel.confirmed_core()) else { return };
        let core: FxHashSet<Term> = core.iter().copied().collect();
        let premises = step.premises.iter().map(|premise| core.get(&premise.formula()).copied()).collect();
        kernel.commit();
        let edit = Edit { conclusion, premises, is_refuted: true, is_skipped: false, is_optional: false };
        self.add(&site.command.location(), edit);
    }
}

/// Lets a prover try, and then notes the holes that are filled.
pub(super) struct Recorder<'a> {
    pub(super) prover: &'a dyn HoleProver,
    pub(super) edits: &'a Edits,
}

impl HoleProver for Recorder<'_> {
    fn prove(&self, holes: &mut OpenHoles<'_>) -> Result<()> {
        self.prover.prove(holes)?;
        for (obligation, justification) in holes.all() {
            if !holes.is_complete(justification) {
                continue;
            }
            let is_needed = |at: usize| !matches!(justification, Justification::Propositional(used) if !used[at]);
            let premises = obligation.premises.iter().enumerate();
            let edit = Edit {
                conclusion: obligation.conclusion,
                premises: premises.map(|(at, &premise)| is_needed(at).then_some(premise)).collect(),
                is_refuted: matches!(justification, Justification::Propositional(_)),
                is_skipped: *justification == Justification::Unused,
                is_optional: obligation.is_lemma && !obligation.is_local && obligation.conclusion != Term::FALSE,
            };
            self.edits.add(&holes.step(obligation).location, edit);
        }
        Ok(())
    }
}
