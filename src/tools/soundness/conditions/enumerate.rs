//! The instances of a shape: every choice of small sorts, widths, indices and lengths of lists that is well-typed.
//! Each other parameter becomes a constant.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::type_of;
use super::unfold::{self, Shape, Stop};
use crate::search::notation::Printer;
use crate::tools::soundness::instance::{Claim, Form};
use crate::tools::soundness::semantics::{Sort, World, spine};
use crate::trusted::kernel::{Attribute, Bindings, Kind, Term};

const LONGEST_LIST: usize = 2;
const MOST_CHOICES: u32 = 40_000;
const MOST_CLAIMS: usize = 2000;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Sort,
    Width,
    Index,
    /// With its operator.
    List(Term),
    /// What a requirement says that it is.
    Computed(Term),
    Any,
}

/// The parameters of a shape in the order of their choice, each with the terms that can be built from then on.
type Plan = Vec<(Term, Role, Vec<Term>)>;

pub(super) struct Enumeration<'a> {
    world: &'a mut World,
    sorts: &'a [Term],
    widest: i64,
    /// By parameter, position in its list, and type.
    constants: FxHashMap<(Term, usize, Term), Term>,
    stand_ins: FxHashSet<Term>,
    claims: Vec<Claim>,
    choices: u32,
    /// What is covered: the sorts of the constants that are no bit-vectors, and the roles that were limited.
    covered: BTreeSet<String>,
    roles: Vec<Role>,
}

impl<'a> Enumeration<'a> {
    pub(super) fn new(world: &'a mut World, sorts: &'a [Term], widest: i64) -> Enumeration<'a> {
        let (constants, stand_ins, claims, covered, roles) = Default::default();
        Enumeration { world, sorts, widest, constants, stand_ins, claims, choices: 0, covered, roles }
    }

    pub(super) fn is_exhausted(&self) -> bool {
        self.choices > MOST_CHOICES || self.claims.len() > MOST_CLAIMS
    }

    /// The claims, if there is one, and what they cover.
    pub(super) fn finish(self) -> Option<(Vec<Claim>, String)> {
        let sorts = Vec::from_iter(self.covered).join(", ");
        let parts = [
            (!sorts.is_empty()).then(|| format!("terms of {sorts}")),
            self.roles.contains(&Role::Width).then(|| format!("widths 1 to {}", self.widest)),
            self.roles.contains(&Role::Index).then(|| format!("indices -1 to {}", 2 * self.widest)),
            self.roles
                .iter()
                .any(|role| matches!(role, Role::List(_)))
                .then(|| format!("lists of up to {LONGEST_LIST}")),
        ];
        let covers = parts.into_iter().flatten().collect::<Vec<_>>().join("; ");
        (!self.claims.is_empty()).then(|| (self.claims, if covers.is_empty() { "every step".into() } else { covers }))
    }

    pub(super) fn add(&mut self, form: &Form, shape: &Shape) -> Result<(), Stop> {
        let plan = self.plan(form, shape);
        self.roles.extend(plan.iter().map(|&(_, role, _)| role));
        match self.choose(form, shape, &plan, &mut Bindings::default()) {
            Err(Stop::Stuck) => Ok(()),
            outcome => outcome,
        }
    }

    fn plan(&mut self, form: &Form, shape: &Shape) -> Plan {
        let kernel = &mut self.world.kernel;
        let roots: Vec<Term> = [shape.conclusion].into_iter().chain(shape.inputs.iter().copied()).collect();
        let (mut order, mut widths) = (Vec::new(), Vec::new());
        for parameter in kernel.terms.parameters(&roots) {
            let ty = type_of(kernel, parameter);
            widths.extend(kernel.terms.parameters(&[ty]));
            order.extend(
                kernel
                    .terms
                    .parameters(&[ty, parameter])
                    .into_iter()
                    .filter(|p| !order.contains(p))
                    .collect::<Vec<_>>(),
            );
        }
        let all = kernel.terms.subterms(&roots, |term| !kernel.terms.is_ground(term));
        let mut plan: Plan = order.iter().map(|&p| (p, self.role(form, shape, p, &all, &widths), Vec::new())).collect();
        // A list takes the sorts of its elements from the other terms.
        plan.sort_by_key(|&(_, role, _)| (matches!(role, Role::Computed(_)), role == Role::List(Term::CONS)));
        let terms = &self.world.kernel.terms;
        // Only what is certain to be evaluated, and to be part of the step, must be well-typed.
        let certain = terms.subterms(&roots, |term| !terms.is_ground(term) && terms.kind(term) != Kind::Call);
        for term in certain.into_iter().filter(|&term| terms.kind(term).is_compound()) {
            let inside = terms.parameters(&[term]);
            if let Some((_, _, ready)) = plan.iter_mut().rfind(|(parameter, ..)| inside.contains(parameter)) {
                ready.push(term);
            }
        }
        plan
    }

    fn role(&mut self, form: &Form, shape: &Shape, parameter: Term, all: &[Term], widths: &[Term]) -> Role {
        let ty = type_of(&mut self.world.kernel, parameter);
        if ty == Term::TYPE {
            return Role::Sort;
        } else if widths.contains(&parameter) {
            return Role::Width;
        } else if let Some(value) = self.requirement(shape.conclusion, parameter) {
            return Role::Computed(value);
        } else if let Some(operator) =
            form.joined(&shape.inputs, parameter).or((ty == Term::LIST).then_some(Term::CONS))
        {
            return Role::List(operator);
        }
        let is_integer = self.world.sort(ty) == Some(Sort::Int);
        for &term in all {
            let kernel = &self.world.kernel;
            let (head, arguments) = spine(kernel, term);
            let operands: Vec<Term> = match kernel.terms.split(Kind::Call, term) {
                Some((_, tuple)) => kernel.terms.tuple_items(tuple).collect(),
                None => [head].into_iter().chain(arguments.iter().map(|&(_, argument)| argument)).collect(),
            };
            let is_call = kernel.terms.kind(term) == Kind::Call && operands.len() > 1;
            let is_segment = kernel.attribute(parameter) == Attribute::Segment;
            match kernel.attribute(operands[0]) {
                _ if !operands.contains(&parameter) => {}
                Attribute::List { .. } if is_segment || is_call && operands[1] == parameter => {
                    return Role::List(operands[0]);
                }
                Attribute::ArgumentList(cons) if is_segment => return Role::List(cons),
                _ if is_integer && self.needs_numeral(term, parameter) => return Role::Index,
                _ => {}
            }
        }
        Role::Any
    }

    /// The call that the conclusion's first requirement equates with the parameter.
    fn requirement(&self, conclusion: Term, parameter: Term) -> Option<Term> {
        let terms = &self.world.kernel.terms;
        let (_, tuple) = terms.split(Kind::Call, conclusion).filter(|call| call.0 == self.world.kernel.requires())?;
        let [call, side, _] = terms.tuple_items(tuple).collect::<Vec<_>>()[..] else { return None };
        (side == parameter && !terms.parameters(&[call]).contains(&parameter)).then_some(call)
    }

    /// Whether a call computes with the integer, or SMT-LIB wants a numeral in its place.
    fn needs_numeral(&mut self, term: Term, integer: Term) -> bool {
        let terms = &self.world.kernel.terms;
        let (kind, (left, right)) = (terms.kind(term), terms.children(term).unwrap_or((term, term)));
        let head = terms.spine(term).0;
        let name = self.world.kernel.name(if kind == Kind::Call { left } else { head }).unwrap_or_default();
        if kind == Kind::Call {
            return !matches!(name, "eo::typeof" | "eo::requires") && !name.starts_with("eo::list_");
        }
        let (plain, position) = (super::query::takes_numerals(name), terms.spine(left).1.len());
        let domain = self.world.profile(head).and_then(|profile| profile.domains.get(position).copied());
        let quoted = domain.is_some_and(|domain| self.world.kernel.terms.kind(domain) == Kind::Quote);
        right == integer && (plain || quoted || kind == Kind::Opaque)
    }

    fn choose(
        &mut self,
        form: &Form,
        shape: &Shape,
        plan: &[(Term, Role, Vec<Term>)],
        values: &mut Bindings,
    ) -> Result<(), Stop> {
        let Some(((parameter, role, ready), rest)) = plan.split_first() else {
            return self.conclude(form, shape, values);
        };
        for value in self.candidates(*parameter, *role, values)? {
            self.choices += 1;
            // Each choice has the whole budget of work.
            self.world.kernel.commit();
            if self.is_exhausted() {
                return Err(Stop::too_large());
            }
            values.insert(*parameter, value);
            let outcome = ready.iter().try_for_each(|&term| self.admit(form, shape, term, values));
            match outcome.and_then(|()| self.choose(form, shape, rest, values)) {
                Ok(()) | Err(Stop::Stuck) => {}
                unsupported => return unsupported,
            }
        }
        values.remove(parameter);
        Ok(())
    }

    fn instance(&mut self, term: Term, values: &Bindings) -> Result<Term, Stop> {
        unfold::instance(&mut self.world.kernel, term, values, &self.stand_ins)
    }

    /// Stuck if the term is ill-typed, or is a premise that is false in every model.
    fn admit(&mut self, form: &Form, shape: &Shape, term: Term, values: &Bindings) -> Result<(), Stop> {
        let instance = self.instance(term, values)?;
        let premise = form.is_premise(&shape.inputs, term);
        let useless =
            self.world.type_of(instance).is_none() || premise && self.world.fold(instance) == Some(Term::FALSE);
        if useless { Err(Stop::Stuck) } else { Ok(()) }
    }

    fn candidates(&mut self, parameter: Term, role: Role, values: &Bindings) -> Result<Vec<Term>, Stop> {
        let declared = type_of(&mut self.world.kernel, parameter);
        let ty = self.instance(declared, values)?;
        let terms = &mut self.world.kernel.terms;
        Ok(match role {
            Role::Sort => self.sorts.to_vec(),
            Role::Width => (1..=self.widest).map(|width| terms.integer(width)).collect(),
            Role::Index => (-1..=2 * self.widest).map(|index| terms.integer(index)).collect(),
            Role::Computed(call) => vec![self.instance(call, values)?],
            Role::Any => self.constant(parameter, 0, ty).into_iter().collect(),
            Role::List(operator) => self.lists(parameter, operator, ty, values)?,
        })
    }

    fn constant(&mut self, parameter: Term, position: usize, ty: Term) -> Option<Term> {
        // Characters occur only in strings, and sequences in nothing.
        let sort = self.world.sort(ty).filter(|&sort| sort != Sort::Char)?;
        let mut parts = self.world.kernel.terms.subterms(&[ty], |_| sort != Sort::String).into_iter().skip(1);
        parts
            .all(|part| !matches!(self.world.sort(part), Some(Sort::Char | Sort::String | Sort::Sequence(_))))
            .then_some(())?;
        let constant =
            *self.constants.entry((parameter, position, ty)).or_insert_with(|| self.world.kernel.declare("", ty));
        self.stand_ins.insert(constant);
        Some(constant)
    }

    /// The elements have the list's type, or in an `eo::List` all that of one other term.
    fn lists(&mut self, parameter: Term, operator: Term, ty: Term, values: &Bindings) -> Result<Vec<Term>, Stop> {
        let mut types = vec![ty];
        if operator == Term::CONS {
            let others = values.values().filter(|&value| self.stand_ins.contains(value));
            types = others.map(|&other| type_of(&mut self.world.kernel, other)).collect();
            types.extend(if types.is_empty() { self.sorts } else { &[] });
            types.sort_unstable();
            types.dedup();
        }
        let mut lists = Vec::new();
        for ty in types {
            let elements: Vec<Term> = (0..LONGEST_LIST).filter_map(|i| self.constant(parameter, i, ty)).collect();
            let Some(&first) = elements.first() else { continue };
            let nil = self.world.kernel.nil_for_element(operator, first)?.ok_or(Stop::Stuck)?;
            for length in 0..=LONGEST_LIST {
                let list = self.world.kernel.terms.prepend(operator, &elements[..length], nil);
                lists.extend((!lists.contains(&list)).then_some(list));
            }
        }
        Ok(lists)
    }

    fn conclude(&mut self, form: &Form, shape: &Shape, values: &Bindings) -> Result<(), Stop> {
        let inputs = shape.inputs.iter().map(|&input| self.instance(input, values)).collect::<Result<Vec<_>, _>>()?;
        let conclusion = self.instance(shape.conclusion, values)?;
        let claim = Claim { conclusion, ..form.step(self.world, &inputs).ok_or(Stop::Stuck)? };
        let formulas = [&claim.premises[..], &[conclusion]].concat();
        if formulas.iter().any(|&formula| self.world.type_of(formula) != Some(Term::BOOL)) {
            return Err(Stop::Stuck);
        }
        let mut covered = Vec::new();
        for term in self.world.kernel.terms.subterms(&formulas, |_| true) {
            let ty = type_of(&mut self.world.kernel, term);
            let (head, arguments) = self.world.kernel.terms.spine(term);
            let last = arguments
                .len()
                .saturating_sub(usize::from(matches!(self.world.kernel.attribute(head), Attribute::List { .. })));
            let types: Vec<Term> = arguments[..last].iter().map(|&a| type_of(&mut self.world.kernel, a)).collect();
            match self.world.sort(ty) {
                // SMT-LIB has no vectors of width 0, and no characters.
                _ if types.iter().any(|&ty| matches!(self.world.sort(ty), Some(Sort::Bits(0) | Sort::Char))) => {
                    return Err(Stop::Stuck);
                }
                _ if !self.stand_ins.contains(&term) => {}
                Some(Sort::Bits(_)) if self.roles.contains(&Role::Width) => {}
                Some(Sort::String) => covered.push("String".into()),
                _ => covered.push(Printer::brief(&mut self.world.kernel).print(ty)),
            }
        }
        self.covered.extend(covered);
        if !self.claims.iter().any(|other| (&other.premises, other.conclusion) == (&claim.premises, conclusion)) {
            self.claims.push(claim);
        }
        Ok(())
    }
}
