//! The variables that anchors bind, and the facts that this hides.
//!
//! An anchor's `(:= x t)` is the hypothesis `x = t`. A variable is the same term wherever it is bound, so an anchor
//! that binds `x` again must hide what was derived of the outer `x`: else `x = 1` from outside and `x = 2` from inside
//! would prove anything. A fact is hidden if it has a free variable that
//!
//! - is *constrained* where the fact was made, that is, free in a hypothesis there, and
//! - is bound by an anchor that was opened since.
//!
//! A fact holds for all values of a variable that is not constrained, and so for the inner one too.
//!
//! A *depth* is a number of open anchors.

use rustc_hash::FxHashMap;

use crate::trusted::kernel::{Bounded, Kernel, Term};

/// One of an anchor's arguments.
#[derive(Clone, Copy)]
pub(super) struct AnchorEntry {
    pub(super) variable: Term,
    /// The variable itself, if the anchor only fixes it.
    pub(super) value: Term,
    /// The problem's constant with the name and the sort of an assigned variable, for `sides`.
    pub(super) hidden_constant: Option<Term>,
}

impl AnchorEntry {
    pub(super) fn fixed(variable: Term) -> AnchorEntry {
        AnchorEntry { variable, value: variable, hidden_constant: None }
    }

    pub(super) fn is_assignment(&self) -> bool {
        self.variable != self.value
    }
}

#[derive(Clone, Copy, Default)]
struct VariableState {
    /// The depth inside the innermost anchor that binds it; 0 if none does.
    bound_at: usize,
    /// What that anchor assigns to it, with the assignments before it carried out.
    value: Option<Term>,
    /// The least depth at which it is constrained.
    constrained_at: Option<usize>,
}

/// What lets most steps skip looking at their variables.
#[derive(Clone, Copy, Default)]
struct ContextSummary {
    has_assignment: bool,
    /// The depth inside the innermost anchor that binds a variable which is constrained outside it; 0 if none does.
    /// No fact of this depth or more is hidden.
    hides_below: usize,
}

/// What the end of an anchor returns to.
#[derive(Clone, Copy)]
struct ContextMark {
    trail: usize,
    summary: ContextSummary,
}

#[derive(Clone, Default)]
pub(super) struct AnchorContext {
    variables: FxHashMap<Term, VariableState>,
    /// Each variable whose state has changed, with its state before that.
    trail: Vec<(Term, VariableState)>,
    /// One for each open anchor.
    marks: Vec<ContextMark>,
    summary: ContextSummary,
}

impl AnchorContext {
    /// The state of a variable, to be changed until the innermost anchor ends.
    fn state_mut(&mut self, variable: Term) -> &mut VariableState {
        let state = self.variables.entry(variable).or_default();
        self.trail.push((variable, *state));
        state
    }

    /// Opens an anchor with these entries, which are lasting.
    pub(super) fn enter(&mut self, kernel: &mut Kernel, entries: &[AnchorEntry]) -> Bounded<()> {
        self.marks.push(ContextMark { trail: self.trail.len(), summary: self.summary });
        let depth = self.marks.len();
        for entry in entries {
            let state = self.state_mut(entry.variable);
            state.bound_at = depth;
            state.value = None;
            if state.constrained_at.is_some() {
                self.summary.hides_below = depth;
            }
        }
        for entry in entries.iter().filter(|entry| entry.is_assignment()) {
            let earlier = self.assignments(kernel, entry.value)?;
            let value = if earlier.is_empty() { entry.value } else { kernel.substitute(entry.value, &earlier)? };
            kernel.commit();
            self.state_mut(entry.variable).value = Some(value);
            self.summary.has_assignment = true;
            self.constrain(kernel, entry.variable)?;
            self.constrain(kernel, entry.value)?;
        }
        Ok(())
    }

    pub(super) fn leave(&mut self) {
        let mark = self.marks.pop().expect("an anchor is open");
        self.summary = mark.summary;
        for (variable, earlier) in self.trail.drain(mark.trail..).rev() {
            self.variables.insert(variable, earlier);
        }
    }

    pub(super) fn is_bound(&self, variable: Term) -> bool {
        self.variables.get(&variable).is_some_and(|state| state.bound_at > 0)
    }

    /// Notes that this lasting term is in a hypothesis of the innermost anchor.
    pub(super) fn constrain(&mut self, kernel: &mut Kernel, term: Term) -> Bounded<()> {
        let depth = self.marks.len();
        for variable in kernel.free_variables(term)? {
            self.state_mut(variable).constrained_at.get_or_insert(depth);
        }
        Ok(())
    }

    /// A free variable of the term that is constrained at `depth`, and has been bound again since. If there is one,
    /// what was known of the term at that depth does not hold here.
    #[inline]
    pub(super) fn hidden_variable(&self, kernel: &mut Kernel, term: Term, depth: usize) -> Bounded<Option<Term>> {
        if depth >= self.summary.hides_below {
            return Ok(None);
        }
        for variable in kernel.free_variables(term)? {
            if let Some(state) = self.variables.get(&variable)
                && state.constrained_at.is_some_and(|least| least <= depth)
                && state.bound_at > depth
            {
                return Ok(Some(variable));
            }
        }
        Ok(None)
    }

    /// The free variables of a term that have a value here, each with that value. An assignment is hidden like a fact.
    pub(super) fn assignments(&self, kernel: &mut Kernel, term: Term) -> Bounded<Vec<(Term, Term)>> {
        let mut assignments = Vec::new();
        if !self.summary.has_assignment {
            return Ok(assignments);
        }
        for variable in kernel.free_variables(term)? {
            if let Some(&VariableState { bound_at, value: Some(value), .. }) = self.variables.get(&variable)
                && self.hidden_variable(kernel, value, bound_at)?.is_none()
            {
                assignments.push((variable, value));
            }
        }
        Ok(assignments)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn binding_a_constrained_variable_again_hides_its_facts_and_the_values_that_have_it() {
        let kernel = &mut Kernel::new();
        let [x, y, z] = [b"x", b"y", b"z"].map(|name| kernel.terms.variable(name, Term::BOOL));
        kernel.commit();
        let mut context = AnchorContext::default();
        let x_is_y = AnchorEntry { variable: x, value: y, hidden_constant: None };
        context.enter(kernel, &[AnchorEntry::fixed(y), AnchorEntry::fixed(z), x_is_y]).unwrap();
        context.enter(kernel, &[AnchorEntry::fixed(y), AnchorEntry::fixed(z)]).unwrap();
        assert_eq!(context.hidden_variable(kernel, y, 1), Ok(Some(y)));
        assert_eq!(context.assignments(kernel, x), Ok(vec![]));
        // No hypothesis had `z`, and none had `y` outside the first anchor.
        assert_eq!(context.hidden_variable(kernel, z, 1), Ok(None));
        assert_eq!(context.hidden_variable(kernel, y, 0), Ok(None));
        context.leave();
        assert_eq!(context.hidden_variable(kernel, y, 1), Ok(None));
        assert_eq!(context.assignments(kernel, x), Ok(vec![(x, y)]));
    }

    #[test]
    #[should_panic = "an anchor is open"]
    fn no_anchor_ends_that_did_not_begin() {
        AnchorContext::default().leave();
    }
}
