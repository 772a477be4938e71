//! Evaluates terms in a model. It is given the built-in operators, and they call it back for their arguments.

mod binders;
mod call;
mod datatypes;
mod meanings;
mod reading;
mod splits;

pub(crate) use binders::Case;
pub(super) use binders::every;
pub(super) use call::Call;
pub(super) use datatypes::{construct, data};
pub(super) use reading::Choice;
pub(crate) use reading::Reading;
pub(crate) use splits::{Question, Splits};

use rustc_hash::FxHashMap;

use super::model::{Model, Unknown};
use super::value::Value;
use super::world::{Meaning, Sort, World};
use crate::trusted::kernel::{Kernel, Kind, Term};

/// The applications that one evaluator may look at, and how deeply they may be nested.
const FUEL: u32 = 30_000;
const DEEPEST: u32 = 600;

/// A symbol of SMT-LIB or of a solver. Indices and the sort after `as` count as arguments.
pub(crate) struct Operator {
    /// Separated by spaces.
    pub(crate) names: &'static str,
    pub(crate) arity: usize,
    pub(crate) role: Role,
    value: fn(&mut Call<'_, '_>) -> Option<Value>,
}

/// How much of an operator's meaning a signature may choose.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Fixed,
    /// Which of the values with some property it is.
    Witness,
    /// All of it: only a solver's habit says what it is.
    Skolem,
}

pub(crate) const fn operator(
    names: &'static str,
    arity: usize,
    value: fn(&mut Call<'_, '_>) -> Option<Value>,
) -> Operator {
    Operator { names, arity, role: Role::Fixed, value }
}

pub(crate) const fn witness(
    names: &'static str,
    arity: usize,
    value: fn(&mut Call<'_, '_>) -> Option<Value>,
) -> Operator {
    Operator { names, arity, role: Role::Witness, value }
}

pub(crate) const fn skolem(
    names: &'static str,
    arity: usize,
    value: fn(&mut Call<'_, '_>) -> Option<Value>,
) -> Operator {
    Operator { names, arity, role: Role::Skolem, value }
}

/// Evaluates terms in one model, which it extends at random wherever that is silent.
pub(crate) struct Evaluator<'a> {
    pub(crate) world: &'a mut World,
    pub(crate) model: &'a mut Model,
    pub(crate) reading: &'a mut Reading,
    /// If there are any, they take the place of the reading, and of the meanings of skolems.
    pub(crate) splits: Option<&'a mut Splits>,
    operators: &'static [&'static Operator],
    /// The bound variables, innermost last.
    bound: Vec<(Term, Option<Value>)>,
    /// The values of terms without variables, and of those with, under `bound`.
    known: [FxHashMap<Term, Option<Value>>; 2],
    fuel: u32,
    /// About as many applications would take the time that regular expressions have taken.
    matching: u32,
    depth: u32,
}

impl<'a> Evaluator<'a> {
    pub(crate) fn with_operators(
        operators: &'static [&'static Operator],
        world: &'a mut World,
        model: &'a mut Model,
        reading: &'a mut Reading,
    ) -> Evaluator<'a> {
        Evaluator {
            world,
            model,
            reading,
            splits: None,
            operators,
            bound: Vec::new(),
            known: Default::default(),
            fuel: FUEL,
            matching: 0,
            depth: 0,
        }
    }

    /// What it has done so far, in applications.
    pub(crate) fn work(&self) -> u32 {
        self.matching.saturating_add(FUEL - self.fuel)
    }

    pub(crate) fn truth(&mut self, formula: Term) -> Option<bool> {
        if let Value::Bool(truth) = self.value(formula)? { Some(truth) } else { None }
    }

    pub(crate) fn value(&mut self, term: Term) -> Option<Value> {
        if term == Term::TRUE || term == Term::FALSE {
            return Some(Value::Bool(term == Term::TRUE));
        } else if let Some(literal) = self.world.kernel.terms.value(term) {
            return Some(literal.into());
        }
        let table = usize::from(self.world.kernel.terms.has_variable(term));
        if let Some(value) = self.known[table].get(&term) {
            return value.clone();
        }
        self.fuel = self.fuel.checked_sub(1).filter(|_| self.depth < DEEPEST)?;
        self.depth += 1;
        let value = self.compute(term).filter(Value::is_small).or_else(|| self.supposed(term));
        self.depth -= 1;
        self.known[table].insert(term, value.clone());
        value
    }

    fn compute(&mut self, term: Term) -> Option<Value> {
        if self.world.kernel.terms.kind(term) == Kind::Variable {
            let bound = self.bound.iter().rev().find(|(variable, _)| *variable == term).map(|(_, value)| value.clone());
            return bound.unwrap_or_else(|| self.uninterpreted(term));
        }
        let (head, arguments) = self.world.kernel.terms.spine(term);
        let meaning = self.world.meaning(head);
        let ty = self.world.type_of(term)?;
        if matches!(meaning, Meaning::None) {
            if self.world.is_valuation(head) {
                return self.valuation(term);
            }
            self.world.meaningless = Some(head).filter(|&head| self.world.kernel.name(head).is_some());
            return None;
        }
        let sort = self.world.sort(ty)?;
        if arguments.len() < meaning.arity() {
            return self.tabulate(term, sort);
        } else if arguments.len() > meaning.arity() {
            if self.world.is_own(head) && matches!(meaning, Meaning::Uninterpreted) {
                self.prepare_function(head, &arguments);
            }
            let (function, argument) = self.world.kernel.terms.children(term)?;
            return match self.value(function) {
                Some(Value::Map(map)) => map.get(&self.value(argument)?),
                _ => self.reduce(head, &arguments),
            };
        }
        let operators = self.operators;
        let is_split = self.splits.is_some();
        let mut call = Call { evaluator: self, head, arguments: &arguments, ty };
        let value = match meaning {
            Meaning::Operator { position, .. } if is_split && operators[position].role == Role::Skolem => None,
            Meaning::Operator { position, .. } => (operators[position].value)(&mut call),
            Meaning::Constructor { index, fields, .. } => datatypes::construct(&mut call, index, fields),
            Meaning::Selector { constructor, field } => datatypes::select(&mut call, constructor, field),
            Meaning::Program { program, .. } => self.unfold(program, term, ty),
            Meaning::Uninterpreted | Meaning::None => self.uninterpreted(term),
        };
        // A signature may give an application another width than SMT-LIB does.
        value.filter(|value| !matches!(value, Value::Bits(width, _) if sort != Sort::Bits(*width)))
    }

    /// Often lets a function of many arguments tell the first ones that it gets from all others.
    fn prepare_function(&mut self, function: Term, arguments: &[Term]) -> Option<()> {
        if !self.model.lacks_wide_function(function, arguments.len()) || self.world.rng.u32(..4) == 0 {
            return None;
        }
        let values: Option<Vec<Value>> =
            arguments.iter().map(|&term| self.value(term).filter(Value::is_plain)).collect();
        // An argument may have applied it too.
        if !self.model.lacks_wide_function(function, arguments.len()) {
            return None;
        }
        self.model.single_out(self.world, function, values?)
    }

    fn uninterpreted(&mut self, term: Term) -> Option<Value> {
        let ty = self.world.type_of(term)?;
        self.model.value(self.world, Unknown::Term(term), ty)
    }
}

/// The head of an application, and its arguments with how each is attached.
pub(crate) fn spine(kernel: &Kernel, mut term: Term) -> (Term, Vec<(Kind, Term)>) {
    let mut arguments = Vec::new();
    while let (kind @ (Kind::Apply | Kind::Opaque), Some((head, argument))) =
        (kernel.terms.kind(term), kernel.terms.children(term))
    {
        arguments.push((kind, argument));
        term = head;
    }
    arguments.reverse();
    (term, arguments)
}
