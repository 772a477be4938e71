//! What terms mean: an evaluator of SMT-LIB that knows symbols by their names, and reads no rule.
//!
//! Evaluation has three outcomes. `None` is a value that it cannot tell, and whatever is decided in spite of a `None`
//! holds for every value in its place.

mod arithmetic;
mod binders;
mod bitvectors;
mod call;
mod collections;
mod datatypes;
mod logic;
mod model;
mod regex;
mod sort;
mod strings;
mod symbols;
mod value;
mod witnesses;

pub(super) use model::{Model, Unknown};
pub(super) use sort::{Sort, product};
pub(super) use symbols::{MEANING_PREFIX, Meaning, Profile, known_names};
pub(super) use value::Value;
pub(super) use witnesses::Reading;

use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::trusted::Workspace;
use crate::trusted::kernel::{Kernel, Kind, Term};
use call::Call;
use logic::every;

/// The applications that one evaluator may look at, and how deeply they may be nested.
const FUEL: u32 = 30_000;
const DEEPEST: u32 = 600;

/// A kernel, with what its sorts and symbols mean.
pub(super) struct World {
    pub(super) kernel: Workspace,
    pub(super) rng: Rng,
    /// The terms below this index are the signature's. Later constants are uninterpreted.
    signature_end: usize,
    /// The programs that give symbols a meaning, by the symbol's name.
    definitions: FxHashMap<String, Term>,
    /// These three have only lasting terms as keys.
    meanings: FxHashMap<Term, Meaning>,
    sorts: FxHashMap<Term, Option<Sort>>,
    domains: FxHashMap<(Term, u32), Option<Rc<[Value]>>>,
    /// The last symbol that was met and has no meaning.
    pub(super) meaningless: Option<Term>,
}

impl World {
    pub(super) fn new(kernel: Workspace, signature_end: usize, programs: &[Term], seed: u64) -> World {
        let defined = |&program: &Term| Some((kernel.name(program)?.strip_prefix(MEANING_PREFIX)?.to_owned(), program));
        let definitions = programs.iter().filter_map(defined).collect();
        let (meanings, sorts, domains) = Default::default();
        let rng = Rng::with_seed(seed);
        World { kernel, rng, signature_end, definitions, meanings, sorts, domains, meaningless: None }
    }

    pub(super) fn type_of(&mut self, term: Term) -> Option<Term> {
        self.kernel.type_of(term).ok()?
    }

    /// Whether this symbol was declared after the signature.
    pub(super) fn is_own(&self, symbol: Term) -> bool {
        symbol.index() >= self.signature_end && self.kernel.terms.kind(symbol) == Kind::Constant
    }

    /// The value of a term that has the same one in every model, as a literal of its type.
    pub(super) fn fold(&mut self, term: Term) -> Option<Term> {
        let (mut model, mut reading) = (Model::default(), Reading::default());
        let value = Evaluator::new(self, &mut model, &mut reading).value(term)?;
        let ty = self.type_of(term).filter(|_| !model.was_consulted() && reading.is_unique())?;
        self.literal(&value, ty)
    }
}

/// Evaluates terms in one model, which it extends at random wherever that is silent.
pub(super) struct Evaluator<'a> {
    world: &'a mut World,
    model: &'a mut Model,
    reading: &'a mut Reading,
    /// The bound variables, innermost last.
    bound: Vec<(Term, Option<Value>)>,
    /// The values of terms without variables, and of those with, under `bound`.
    known: [FxHashMap<Term, Option<Value>>; 2],
    fuel: u32,
    depth: u32,
}

impl<'a> Evaluator<'a> {
    pub(super) fn new(world: &'a mut World, model: &'a mut Model, reading: &'a mut Reading) -> Evaluator<'a> {
        Evaluator { world, model, reading, bound: Vec::new(), known: Default::default(), fuel: FUEL, depth: 0 }
    }

    pub(super) fn truth(&mut self, formula: Term) -> Option<bool> {
        if let Value::Bool(truth) = self.value(formula)? { Some(truth) } else { None }
    }

    pub(super) fn value(&mut self, term: Term) -> Option<Value> {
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
        let mut call = Call { evaluator: self, head, arguments: &arguments, ty };
        let value = match meaning {
            Meaning::Operator(operator) => (operator.value)(&mut call),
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
pub(super) fn spine(kernel: &Kernel, mut term: Term) -> (Term, Vec<(Kind, Term)>) {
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
