//! Names that mean one thing on the left of an equation and another on the right.
//!
//! Under `(:= x y) (:= y z)`, veriT writes `(= (f x y) (f y z))`: the `y` on the left is the one that is assigned, and
//! that on the right is the value of `x`. Here the assigned one gets a name of its own. This only chooses which
//! formula a step is taken to claim, and the kernel checks that formula, so nothing here can make a wrong proof pass.

use rustc_hash::FxHashMap;

use super::context::{Context, Entry};
use crate::trusted::kernel::{Bounded, Kernel, Term};

#[derive(Clone, Copy, Default)]
struct Uses {
    /// The variable that stands for it on the left.
    left: Option<Term>,
    /// Whether an open anchor has it in a value.
    in_value: bool,
}

#[derive(Clone, Default)]
pub(super) struct Sides {
    uses: FxHashMap<Term, Uses>,
    trail: Vec<(Term, Uses)>,
    /// The values that the open anchors assign.
    values: Vec<Term>,
    /// For each open anchor, the lengths of the trail and of the values outside it.
    outer: Vec<(usize, usize)>,
    /// For a variable that was written where a constant of its name was meant, that constant. It outlives the anchor,
    /// as the `:named` terms do that have the variable.
    constants: FxHashMap<Term, Term>,
    /// Whether any name has had two meanings.
    split: bool,
}

impl Sides {
    fn set(&mut self, variable: Term, uses: Uses) {
        self.trail.push((variable, self.uses.insert(variable, uses).unwrap_or_default()));
    }

    fn get(&self, variable: Term) -> Uses {
        self.uses.get(&variable).copied().unwrap_or_default()
    }

    /// Opens an anchor, and renames each variable that it assigns and whose earlier meaning some value needs.
    /// `hidden` has the constant that each entry's name hides, if any.
    pub(super) fn enter(
        &mut self,
        kernel: &mut Kernel,
        context: &Context,
        entries: &mut [Entry],
        hidden: &[Option<Term>],
    ) -> Bounded<()> {
        self.outer.push((self.trail.len(), self.values.len()));
        let fixed: rustc_hash::FxHashSet<Term> = entries.iter().filter(|(x, t)| x == t).map(|&(x, _)| x).collect();
        fixed.iter().for_each(|&variable| self.set(variable, Uses::default()));
        for (_, value) in entries.iter_mut().filter(|(x, t)| x != t) {
            *value = if fixed.contains(value) { *value } else { self.side(kernel, context, *value, false)? };
            self.values.push(*value);
            for free in kernel.free_variables(*value)? {
                self.set(free, Uses { in_value: fixed.contains(&free) || context.is_bound(free), ..self.get(free) });
            }
        }
        for ((variable, _), &constant) in entries.iter_mut().zip(hidden).filter(|((x, t), _)| x != t) {
            let mut uses = Uses { left: None, ..self.get(*variable) };
            let constant = constant.filter(|_| !context.is_bound(*variable) && !fixed.contains(variable));
            let constant = constant.map_or(Ok(None), |constant| self.needed(kernel, constant))?;
            self.constants.extend(constant.map(|constant| (*variable, constant)));
            if let (true, Some((_, sort))) = (uses.in_value || constant.is_some(), kernel.terms.children(*variable)) {
                let name = kernel.terms.string(b"left");
                uses.left = Some(kernel.terms.tagged_variable(name, &format!("#{}", self.trail.len()), sort));
                self.split = true;
            }
            self.set(*variable, uses);
            *variable = uses.left.unwrap_or(*variable);
        }
        Ok(())
    }

    /// The constant, if a value has it.
    fn needed(&self, kernel: &mut Kernel, constant: Term) -> Bounded<Option<Term>> {
        let parts = kernel.terms.subterms(&self.values, |part| part >= constant);
        kernel.charge(16 * (parts.len() + self.values.len()) as u64)?;
        Ok(parts.contains(&constant).then_some(constant))
    }

    pub(super) fn leave(&mut self) {
        let Some((trail, values)) = self.outer.pop() else { return };
        self.uses.extend(self.trail.drain(trail..).rev());
        self.values.truncate(values);
    }

    /// What a term means on the left or on the right.
    fn side(&self, kernel: &mut Kernel, context: &Context, term: Term, left: bool) -> Bounded<Term> {
        let meaning = |variable: Term| {
            let constant = || self.constants.get(&variable).copied().filter(|_| !context.is_bound(variable));
            Some((variable, self.get(variable).left.filter(|_| left).or_else(constant)?))
        };
        let free = if self.split { kernel.free_variables(term)? } else { Vec::new() };
        match &free.into_iter().filter_map(meaning).collect::<Vec<_>>()[..] {
            [] => Ok(term),
            meanings => kernel.substitute(term, meanings),
        }
    }

    /// The formula that a literal claims.
    #[inline]
    pub(super) fn literal(&self, kernel: &mut Kernel, context: &Context, equals: Term, term: Term) -> Bounded<Term> {
        if self.split { self.split_literal(kernel, context, equals, term) } else { Ok(term) }
    }

    /// veriT may turn an equation round. It is taken so if the assignments then make its sides the same, and only then.
    #[cold]
    fn split_literal(&self, kernel: &mut Kernel, context: &Context, equals: Term, term: Term) -> Bounded<Term> {
        let Some((a, b)) = kernel.terms.binary(equals, term) else { return self.side(kernel, context, term, true) };
        let mut reading = |from: Term, to: Term| {
            let (from, to) = (self.side(kernel, context, from, true)?, self.side(kernel, context, to, false)?);
            let assignments = context.assignments(kernel, from)?;
            let image = kernel.substitute(from, &assignments)?;
            Ok((from, to, kernel.symmetric_equal(equals, image, to)?))
        };
        let (a, b) = match (reading(a, b)?, reading(b, a)?) {
            ((_, _, false), (b, a, true)) | ((a, b, _), _) => (a, b),
        };
        Ok(kernel.terms.apply2(equals, a, b))
    }
}
