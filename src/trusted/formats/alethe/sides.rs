//! Tells apart two things that a proof calls by one name.
//!
//! Alethe's specification applies an anchor's assignments to the left side of an equation only. So veriT writes:
//!
//! ```text
//! (anchor :step t :args ((y S) (z S) (:= x y) (:= y z)))
//! (step t.1 (cl (= (f x y) (f y z))) ...)
//! ```
//!
//! On the left, `y` is the variable that is assigned `z`. On the right, it is another: the value of `x`. Kanon takes
//! assignments as hypotheses, and `x = y` with `y = z` would make the two one. So it renames the assigned variable, in
//! the anchor and on the left of each equation:
//!
//! ```text
//! hypotheses: x = y, y' = z      step: (= (f x y') (f y z))
//! ```
//!
//! The same happens if the `y` in the value is a constant of the problem. The reader then takes every later `y` for the
//! variable, so on the right the constant is put back.
//!
//! This only chooses which hypotheses an anchor has and which clause a step claims, before `context` and the kernel see
//! either. They check what was chosen, so a mistake here can refuse a proof, but cannot make a wrong one pass.

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::{AnchorContext, AnchorEntry};
use crate::trusted::kernel::{Bounded, Kernel, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
enum EquationSide {
    Left,
    Right,
}

/// How the open anchors use a variable.
#[derive(Clone, Copy, Default)]
struct VariableUse {
    /// Whether it is bound by one of them and occurs in a value, so that assigning to it would give it a second
    /// meaning.
    is_in_value: bool,
    /// The variable that stands for it on the left.
    renamed: Option<Term>,
}

/// The lengths of `Sides::trail` and `Sides::values` outside an anchor.
#[derive(Clone, Copy)]
struct SidesMark {
    trail: usize,
    values: usize,
}

/// A literal `(= a b)`, read with one of `a` and `b` as its left side.
struct OrientedEquation {
    left: Term,
    right: Term,
    /// Whether the assignments turn the left side into the right.
    is_reflexive: bool,
}

#[derive(Clone, Default)]
pub(super) struct Sides {
    uses: FxHashMap<Term, VariableUse>,
    /// Each variable whose use has changed, with its use before that.
    trail: Vec<(Term, VariableUse)>,
    /// The values that the open anchors assign.
    values: Vec<Term>,
    /// One for each open anchor.
    marks: Vec<SidesMark>,
    /// For a renamed variable that hides a constant, that constant. It outlives the anchor, as do the `:named` terms
    /// that have the variable.
    constants: FxHashMap<Term, Term>,
    /// Whether any variable has been renamed. Until then, every literal is taken as it is written.
    has_renamed: bool,
}

impl Sides {
    /// A variable that no open anchor has mentioned has the default use.
    fn use_of(&self, variable: Term) -> VariableUse {
        self.uses.get(&variable).copied().unwrap_or_default()
    }

    fn set_use(&mut self, variable: Term, new: VariableUse) {
        self.trail.push((variable, self.use_of(variable)));
        self.uses.insert(variable, new);
    }

    /// Opens an anchor, and rewrites its entries. The context is that outside the anchor.
    pub(super) fn enter(
        &mut self,
        kernel: &mut Kernel,
        context: &AnchorContext,
        entries: &mut [AnchorEntry],
    ) -> Bounded<()> {
        self.marks.push(SidesMark { trail: self.trail.len(), values: self.values.len() });

        // A variable that the anchor fixes starts afresh.
        let mut fixed = FxHashSet::default();
        for entry in entries.iter() {
            if !entry.is_assignment() && fixed.insert(entry.variable) {
                self.set_use(entry.variable, VariableUse::default());
            }
        }

        // A value belongs to the right side. Note the variables that it has.
        for entry in entries.iter_mut().filter(|entry| entry.is_assignment()) {
            if !fixed.contains(&entry.value) {
                entry.value = self.meaning(kernel, context, entry.value, EquationSide::Right)?;
            }
            self.values.push(entry.value);
            for free in kernel.free_variables(entry.value)? {
                let is_in_value = fixed.contains(&free) || context.is_bound(free);
                self.set_use(free, VariableUse { is_in_value, ..self.use_of(free) });
            }
        }

        // Rename each assigned variable whose name a value uses, for a variable or for a constant.
        for entry in entries.iter_mut().filter(|entry| entry.is_assignment()) {
            let variable = entry.variable;
            let is_in_value = self.use_of(variable).is_in_value;
            let mut is_ambiguous = is_in_value;
            if let Some(constant) = entry.hidden_constant
                && !context.is_bound(variable)
                && !fixed.contains(&variable)
                && self.some_value_has(kernel, constant)?
            {
                self.constants.insert(variable, constant);
                is_ambiguous = true;
            }
            let mut renamed = None;
            if is_ambiguous {
                entry.variable = self.fresh_variable(kernel, variable);
                renamed = Some(entry.variable);
                self.has_renamed = true;
            }
            self.set_use(variable, VariableUse { is_in_value, renamed });
        }
        Ok(())
    }

    pub(super) fn leave(&mut self) {
        let mark = self.marks.pop().expect("an anchor is open");
        for (variable, earlier) in self.trail.drain(mark.trail..).rev() {
            self.uses.insert(variable, earlier);
        }
        self.values.truncate(mark.values);
    }

    /// A variable of the same sort. The trail grows with each renaming, so no open anchor has another with its tag.
    fn fresh_variable(&self, kernel: &mut Kernel, variable: Term) -> Term {
        let name = kernel.terms.string(b"left");
        let sort = kernel.terms.type_of_variable(variable);
        kernel.terms.tagged_variable(name, &format!("#{}", self.trail.len()), sort)
    }

    fn some_value_has(&self, kernel: &mut Kernel, constant: Term) -> Bounded<bool> {
        // A term that was made before the constant cannot contain it.
        let parts = kernel.terms.subterms(&self.values, |part| part >= constant);
        kernel.charge(16 * (parts.len() + self.values.len()) as u64)?;
        Ok(parts.contains(&constant))
    }

    /// What a term, as the reader gives it, means on one side.
    fn meaning(&self, kernel: &mut Kernel, context: &AnchorContext, term: Term, side: EquationSide) -> Bounded<Term> {
        if !self.has_renamed {
            return Ok(term);
        }
        let mut replacements = Vec::new();
        for variable in kernel.free_variables(term)? {
            if side == EquationSide::Left
                && let Some(renamed) = self.use_of(variable).renamed
            {
                replacements.push((variable, renamed));
            } else if let Some(&constant) = self.constants.get(&variable)
                && !context.is_bound(variable)
            {
                replacements.push((variable, constant));
            }
        }
        if replacements.is_empty() { Ok(term) } else { kernel.substitute(term, &replacements) }
    }

    /// The formula that a literal claims.
    #[inline]
    pub(super) fn literal(
        &self,
        kernel: &mut Kernel,
        context: &AnchorContext,
        equals: Term,
        term: Term,
    ) -> Bounded<Term> {
        if self.has_renamed { self.renamed_literal(kernel, context, equals, term) } else { Ok(term) }
    }

    /// A literal that is no equation is a left side. veriT may write an equation with its left side second: it is read
    /// so if that makes it reflexive under the assignments, and the usual reading does not.
    #[cold]
    fn renamed_literal(&self, kernel: &mut Kernel, context: &AnchorContext, equals: Term, term: Term) -> Bounded<Term> {
        let Some((first, second)) = kernel.terms.binary(equals, term) else {
            return self.meaning(kernel, context, term, EquationSide::Left);
        };
        let mut orient = |left: Term, right: Term| -> Bounded<OrientedEquation> {
            let left = self.meaning(kernel, context, left, EquationSide::Left)?;
            let right = self.meaning(kernel, context, right, EquationSide::Right)?;
            let assignments = context.assignments(kernel, left)?;
            let image = kernel.substitute(left, &assignments)?;
            Ok(OrientedEquation { left, right, is_reflexive: kernel.symmetric_equal(equals, image, right)? })
        };
        let usual = orient(first, second)?;
        if !usual.is_reflexive {
            let turned = orient(second, first)?;
            if turned.is_reflexive {
                return Ok(kernel.terms.apply2(equals, turned.right, turned.left));
            }
        }
        Ok(kernel.terms.apply2(equals, usual.left, usual.right))
    }
}
