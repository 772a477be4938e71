//! The variables that anchors bind.
//!
//! An anchor's `(:= x t)` is the hypothesis `x = t`. A variable is the same term wherever it is bound, so an anchor
//! that binds `x` again must hide whatever the hypotheses outside it say of `x`.

use rustc_hash::FxHashMap;

use crate::trusted::kernel::{Bounded, Kernel, Term};

/// A variable of an anchor and its value. One that is only fixed is its own value.
pub(super) type Entry = (Term, Term);

#[derive(Clone, Copy, Default)]
struct Variable {
    /// The depth of the innermost anchor that binds it; 0 if none does.
    bound: usize,
    /// What that anchor assigns to it, with the assignments before it carried out.
    value: Option<Term>,
    /// The least depth at which a hypothesis has it free.
    constrained: Option<usize>,
}

#[derive(Clone, Default)]
pub(super) struct Context {
    variables: FxHashMap<Term, Variable>,
    /// The earlier state of each variable that changed.
    trail: Vec<(Term, Variable)>,
    /// For each open anchor, the length of the trail and the summary outside it.
    outer: Vec<(usize, Summary)>,
    summary: Summary,
}

/// What lets most steps skip looking at their variables.
#[derive(Clone, Copy, Default)]
struct Summary {
    /// Whether some variable was given a value.
    assigns: bool,
    /// The depth of the innermost anchor that binds a variable which is constrained outside it; 0 if none does.
    hides: usize,
}

impl Context {
    fn update(&mut self, variable: Term, change: impl FnOnce(&mut Variable)) {
        let state = self.variables.entry(variable).or_default();
        self.trail.push((variable, *state));
        change(state);
    }

    /// Opens an anchor with these entries, which are lasting.
    pub(super) fn enter(&mut self, kernel: &mut Kernel, entries: &[Entry]) -> Bounded<()> {
        self.outer.push((self.trail.len(), self.summary));
        let depth = self.outer.len();
        for &(variable, _) in entries {
            if self.variables.get(&variable).is_some_and(|state| state.constrained.is_some()) {
                self.summary.hides = depth;
            }
            self.update(variable, |state| (state.bound, state.value) = (depth, None));
        }
        for &(variable, value) in entries.iter().filter(|(variable, value)| variable != value) {
            let earlier = self.assignments(kernel, value)?;
            let resolved = if earlier.is_empty() { value } else { kernel.substitute(value, &earlier)? };
            kernel.commit();
            self.update(variable, |state| state.value = Some(resolved));
            self.summary.assigns = true;
            self.constrain(kernel, variable)?;
            self.constrain(kernel, value)?;
        }
        Ok(())
    }

    pub(super) fn leave(&mut self) {
        let Some((length, summary)) = self.outer.pop() else { return };
        self.summary = summary;
        for (variable, state) in self.trail.drain(length..).rev() {
            self.variables.insert(variable, state);
        }
    }

    pub(super) fn is_bound(&self, variable: Term) -> bool {
        self.variables.get(&variable).is_some_and(|state| state.bound > 0)
    }

    /// Notes that this lasting term is in a hypothesis of the innermost anchor.
    pub(super) fn constrain(&mut self, kernel: &mut Kernel, term: Term) -> Bounded<()> {
        let depth = self.outer.len();
        for variable in kernel.free_variables(term)? {
            self.update(variable, |state| state.constrained = state.constrained.or(Some(depth)));
        }
        Ok(())
    }

    /// A variable that keeps what is known at `depth` from holding here: hypotheses there speak of it, and it has been
    /// bound again since.
    #[inline]
    pub(super) fn hidden_variable(&self, kernel: &mut Kernel, known: Term, depth: usize) -> Bounded<Option<Term>> {
        if self.summary.hides <= depth {
            return Ok(None);
        }
        let hidden = |state: &Variable| state.bound > depth && state.constrained.is_some_and(|least| least <= depth);
        Ok(kernel.free_variables(known)?.into_iter().find(|free| self.variables.get(free).is_some_and(hidden)))
    }

    /// The free variables of a term that have a value here, each with that value.
    pub(super) fn assignments(&self, kernel: &mut Kernel, term: Term) -> Bounded<Vec<Entry>> {
        let mut assignments = Vec::new();
        for variable in if self.summary.assigns { kernel.free_variables(term)? } else { Vec::new() } {
            if let Some(&Variable { bound, value: Some(value), .. }) = self.variables.get(&variable)
                && self.hidden_variable(kernel, value, bound)?.is_none()
            {
                assignments.push((variable, value));
            }
        }
        Ok(assignments)
    }
}
