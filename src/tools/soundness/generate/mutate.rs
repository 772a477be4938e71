//! Small changes to terms, and to instances that a rule accepted.

use super::Generator;
use crate::tools::soundness::instance::Form;
use crate::tools::soundness::semantics::{Value, spine};
use crate::trusted::kernel::{Attribute, Bindings, Kind, Store, Term};

impl Generator<'_> {
    /// Inputs like those with these values of the parameters. What the rule determines is mostly computed anew.
    pub(crate) fn mutant(&mut self, form: &Form, mut values: Bindings) -> Option<Vec<Term>> {
        let all: Vec<Term> = form.parameters.iter().filter_map(|parameter| values.get(parameter).copied()).collect();
        let parts = self.remember_parts(&all);
        if let Some((from, to)) = self.theme.swap.filter(|_| self.chance(30)) {
            let images = self.retyped(&all, from, to);
            values
                .values_mut()
                .for_each(|value| *value = replace(&mut self.world.kernel.terms, *value, images.clone()));
            return self.inputs(form, values);
        }
        values.retain(|parameter, _| !form.outputs.contains(parameter) || self.theme.keeps_outputs);
        let kept: Vec<Term> = form.parameters.iter().copied().filter(|kept| values.contains_key(kept)).collect();
        for _ in 0..self.world.rng.u32(2..5) / 2 {
            let parameter = *self.world.rng.choice(&kept)?;
            match (self.world.rng.u32(..10), values.get(&parameter)) {
                (0..2, _) | (_, None) => drop(values.remove(&parameter)),
                (2..6, Some(&value)) => drop(values.insert(parameter, self.variant(value)?)),
                _ => {
                    let old = *self.world.rng.choice(&parts)?;
                    let new = self.variant(old)?;
                    for parameter in &kept {
                        let terms = &mut self.world.kernel.terms;
                        values
                            .entry(*parameter)
                            .and_modify(|value| *value = replace(terms, *value, Bindings::from_iter([(old, new)])));
                    }
                }
            }
        }
        self.earlier.clear();
        self.inputs(form, values)
    }

    /// For each literal and constant of one sort in the terms, one of another sort: with the same value, if it can.
    fn retyped(&mut self, roots: &[Term], from: Term, to: Term) -> Bindings {
        let mut images = Bindings::from_iter([(from, to)]);
        for leaf in self.world.kernel.terms.subterms(roots, |_| true) {
            if self.world.kernel.terms.children(leaf).is_none() && self.world.type_of(leaf) == Some(from) {
                let value = self.world.kernel.terms.value(leaf).map(Value::from);
                let literal = value.and_then(|value| self.world.literal(&value, to));
                images.insert(leaf, literal.unwrap_or_else(|| self.vocabulary.constant(self.world, to)));
            }
        }
        images
    }

    /// The term, a variant, one of its operands, or its elements in another order.
    pub(super) fn related(&mut self, other: Term) -> Option<Term> {
        let (head, mut operands, is_list) = self.operands(other);
        match self.world.rng.u32(..6) {
            0 => self.variant(other),
            1 => self.world.rng.choice(operands).map(|(_, operand)| operand),
            2 if is_list => {
                self.world.rng.shuffle(&mut operands);
                self.rebuild(head, &operands, is_list)
            }
            _ => Some(other),
        }
    }

    /// Makes the terms and their operands, at any depth, earlier terms, and gives them.
    pub(crate) fn remember_parts(&mut self, roots: &[Term]) -> Vec<Term> {
        let (mut parts, mut visited) = (roots.to_vec(), 0);
        while let Some(&part) = parts.get(visited).filter(|_| visited < 200) {
            visited += 1;
            let operands = self.operands(part).1.into_iter().map(|(_, operand)| operand);
            parts.extend(operands.filter(|operand| !parts.contains(operand)).collect::<Vec<_>>());
            self.earlier.extend(self.world.type_of(part).map(|ty| (part, ty)));
            if self.world.kernel.terms.kind(part) == Kind::Variable && !self.variables.contains(&part) {
                self.variables.push(part);
            }
        }
        parts
    }

    /// The head and the arguments as they are written, and whether those are the elements of a list.
    fn operands(&mut self, term: Term) -> (Term, Vec<(Kind, Term)>, bool) {
        let kernel = &mut self.world.kernel;
        let (head, arguments) = spine(kernel, term);
        if let (Attribute::List { left: false, collapse: false, .. }, &[(_, first), _]) =
            (kernel.attribute(head), &arguments[..])
            && kernel.nil_for_element(head, first) == Ok(Some(kernel.terms.end(head, term)))
        {
            return (head, kernel.terms.elements(head, term).map(|element| (Kind::Apply, element)).collect(), true);
        }
        (head, arguments, false)
    }

    /// A well-typed term that differs in one place, and mostly has the same type.
    pub(super) fn variant(&mut self, term: Term) -> Option<Term> {
        self.retry(4, |this| this.change(term).filter(|&new| new != term && this.world.type_of(new).is_some()))
    }

    fn change(&mut self, term: Term) -> Option<Term> {
        self.spend()?;
        let (ty, (head, mut operands, is_list)) = (self.world.type_of(term)?, self.operands(term));
        let count = operands.len().max(1);
        let (here, there) = (self.world.rng.usize(..count), self.world.rng.usize(..count));
        if is_list && (1..self.theme.length).contains(&operands.len()) && self.chance(50) {
            let copies = vec![operands[there]; self.theme.length - count];
            operands.splice(here..here, copies);
            return self.rebuild(head, &operands, is_list);
        }
        match self.world.rng.u32(if operands.is_empty() { 15..20 } else { 0..20 }) {
            0..9 => operands[here].1 = self.change(operands[here].1)?,
            9 => operands.swap(here, there),
            10 if is_list && count > 1 => drop(operands.remove(here)),
            11 if is_list => {
                let ty = self.world.type_of(operands[there].1)?;
                operands.insert(self.world.rng.usize(..=count), (Kind::Apply, self.term(ty, 1)?));
            }
            10..13 => return Some(operands[here].1).filter(|&operand| self.has_type(operand, ty)),
            13..15 => return self.with_other_head(&operands, ty),
            15 => {
                self.earlier.extend([(term, ty); 8]);
                let reuse = std::mem::replace(&mut self.theme.reuse, 60);
                let wrapped = self.compound(ty, 0);
                self.theme.reuse = reuse;
                return wrapped;
            }
            16 => return self.earlier_of(ty),
            17 => return self.leaf(ty),
            _ => return self.term(ty, 1),
        }
        self.rebuild(head, &operands, is_list)
    }

    fn with_other_head(&mut self, operands: &[(Kind, Term)], ty: Term) -> Option<Term> {
        self.retry(6, |this| {
            let hole = this.new_hole(Term::ANY)?;
            let head = this.invent_head(this.hole(hole)?, operands, ty)?;
            let is_list = matches!(this.world.kernel.attribute(head), Attribute::List { .. });
            let plain: Vec<(Kind, Term)> = operands.iter().map(|&(_, operand)| (Kind::Apply, operand)).collect();
            let open = this.rebuild(head, &plain, is_list)?;
            this.fill(open, ty, 0).filter(|&term| this.has_type(term, ty))
        })
    }

    fn rebuild(&mut self, head: Term, operands: &[(Kind, Term)], is_list: bool) -> Option<Term> {
        let kernel = &mut self.world.kernel;
        if is_list {
            let elements: Vec<Term> = operands.iter().map(|&(_, element)| element).collect();
            return kernel.application(head, &elements).ok().filter(|&list| kernel.terms.is_value(list));
        }
        Some(operands.iter().fold(head, |function, &(kind, operand)| kernel.terms.pair(kind, function, operand)))
    }
}

/// The term with every occurrence of some others, bound or free, replaced at once. Nothing is evaluated.
pub(crate) fn replace(terms: &mut Store, root: Term, mut images: Bindings) -> Term {
    let mut above = terms.subterms(&[root], |term| !images.contains_key(&term));
    above.sort_unstable();

    for term in above {
        if let Some((left, right)) = terms.children(term) {
            let image = |child: Term| images.get(&child).copied().unwrap_or(child);
            let rebuilt = terms.pair(terms.kind(term), image(left), image(right));
            images.insert(term, rebuilt);
        }
    }
    images.get(&root).copied().unwrap_or(root)
}
