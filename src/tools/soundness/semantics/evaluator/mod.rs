//! Evaluates terms in a model. It is given the built-in operators, and they call it back for their arguments.

mod binders;
mod call;
mod datatypes;
mod reading;

pub(super) use binders::{Case, every};
pub(super) use call::Call;
pub(super) use datatypes::{construct, data};
pub(super) use reading::Choice;
pub(crate) use reading::Reading;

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
    value: fn(&mut Call<'_, '_>) -> Option<Value>,
}

pub(crate) const fn operator(
    names: &'static str,
    arity: usize,
    value: fn(&mut Call<'_, '_>) -> Option<Value>,
) -> Operator {
    Operator { names, arity, value }
}

/// Evaluates terms in one model, which it extends at random wherever that is silent.
pub(crate) struct Evaluator<'a> {
    pub(crate) world: &'a mut World,
    pub(crate) model: &'a mut Model,
    pub(crate) reading: &'a mut Reading,
    operators: &'static [&'static Operator],
    /// The bound variables, innermost last.
    bound: Vec<(Term, Option<Value>)>,
    /// The values of terms without variables, and of those with, under `bound`.
    known: [FxHashMap<Term, Option<Value>>; 2],
    fuel: u32,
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
            operators,
            bound: Vec::new(),
            known: Default::default(),
            fuel: FUEL,
            depth: 0,
        }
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
        let value = self.compute(term).filter(Value::is_small);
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
            self.world.meaningless = Some(head).filter(|&head| self.world.kernel.name(head).is_some());
            return None;
        }
        let sort = self.world.sort(ty)?;
        if arguments.len() < meaning.arity() {
            return self.tabulate(term, sort);
        } else if arguments.len() > meaning.arity() {
            let (function, argument) = self.world.kernel.terms.children(term)?;
            return match self.value(function) {
                Some(Value::Map(map)) => map.get(&self.value(argument)?),
                _ => self.reduce(head, &arguments),
            };
        }
        let operators = self.operators;
        let mut call = Call { evaluator: self, head, arguments: &arguments, ty };
        let value = match meaning {
            Meaning::Operator { position, .. } => (operators[position].value)(&mut call),
            Meaning::Constructor { index, fields, .. } => datatypes::construct(&mut call, index, fields),
            Meaning::Selector { constructor, field } => datatypes::select(&mut call, constructor, field),
            Meaning::Program { program, .. } => self.unfold(program, term, ty),
            Meaning::Uninterpreted | Meaning::None => self.uninterpreted(term),
        };
        // A signature may give an application another width than SMT-LIB does.
        value.filter(|value| !matches!(value, Value::Bits(width, _) if sort != Sort::Bits(*width)))
    }

    fn uninterpreted(&mut self, term: Term) -> Option<Value> {
        let ty = self.world.type_of(term)?;
        self.model.value(self.world, Unknown::Term(term), ty)
    }

    /// The value of what a user's program makes of an application, whose arguments are literals where they can be.
    fn unfold(&mut self, program: Term, term: Term, ty: Term) -> Option<Value> {
        let (mut application, arguments) = spine(&self.world.kernel, term);
        let binds = self.world.kernel.abstraction(term).is_some();
        for (kind, argument) in arguments {
            let value = if binds { None } else { self.value(argument) };
            let literal = value.zip(self.world.type_of(argument)).and_then(|(v, ty)| self.world.literal(&v, ty));
            application = self.world.kernel.terms.pair(kind, application, literal.unwrap_or(argument));
        }
        let result = self.world.kernel.call(program, &[application]).ok()?;
        let fits = self.world.kernel.terms.is_value(result) && self.world.type_of(result) == Some(ty);
        if fits { self.value(result) } else { None }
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
