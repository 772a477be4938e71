//! Terms, types, programs and rule application. No I/O, and no knowledge of any rule.
//!
//! | file | what it decides |
//! | --- | --- |
//! | `term`, `store`, `nursery`, `number`, `symbol` | when two terms are equal |
//! | `sugar` | which term an application with variadic attributes stands for |
//! | `types` | the type of a term |
//! | `logic` | which terms are formulas |
//! | `instantiate` | matching and evaluation of terms with parameters |
//! | `compile`, `machine` | the value of a program call |
//! | `operators` | the value of an `eo::` or `kanon::` call |
//! | `rule` | whether a step holds; the only source of a [`Fact`] |
//! | `world` | what an operator can ask of the oracle |
//! | `budget`, `observe` | when to give up; what to tell the user |

mod budget;
mod compile;
mod instantiate;
mod logic;
mod machine;
mod number;
mod nursery;
mod observe;
mod operators;
mod rewrite;
mod rule;
mod store;
mod sugar;
mod symbol;
mod term;
mod types;
mod world;

pub(crate) use budget::{Bounded, Budget, DEFAULT_WORK, LARGEST_VALUE, Limit};
pub(crate) use instantiate::Bindings;
pub(crate) use logic::{Breach, Position};
pub(crate) use number::Number;
pub(crate) use observe::{Event, Observer};
pub(crate) use operators::{Operator, Outcome, Yields, or_stuck};
pub(crate) use rule::{Arguments, Discharge, Fact, Input, Premises, Rejection, Rule, RuleId, Step};
pub(crate) use store::Store;
pub(crate) use symbol::{Attribute, Case, Program};
pub(crate) use term::{CATEGORIES, CODE_POINTS, Kind, Term, Value};
pub(crate) use types::TypeFault;
pub(crate) use world::{Notes, Oracle, Standing, World};

use store::{OPEN, PARTIAL, STUCK};

/// Everything that has been declared and proved. A clone is an independent copy in which all terms mean the same.
#[derive(Clone)]
pub(crate) struct Kernel {
    pub(crate) terms: Store,
    pub(crate) budget: Budget,
    pub(crate) observer: Option<Box<Observer>>,
    /// Whether `eo::list_minclude` takes the smaller list first, as it did up to Ethos 0.2.2.
    pub(crate) minclude_smaller_first: bool,
    pub(crate) world: World,
    symbols: Vec<symbol::Symbol>,
    programs: Vec<Program>,
    operators: Vec<&'static Operator>,
    /// The terms of `operators`.
    operator_terms: Vec<Term>,
    types: types::Types,
    logic: logic::Logic,
    code: compile::Code,
    machine: machine::Machine,
    scratch: operators::Scratch,
    proof: rule::Proof,
}

impl Kernel {
    pub(crate) fn new() -> Kernel {
        let mut kernel = Kernel {
            terms: Store::default(),
            budget: Budget::default(),
            observer: None,
            minclude_smaller_first: false,
            world: World::default(),
            symbols: Vec::new(),
            programs: Vec::new(),
            operators: Vec::new(),
            operator_terms: Vec::new(),
            types: Default::default(),
            logic: Default::default(),
            code: Default::default(),
            machine: Default::default(),
            scratch: Default::default(),
            proof: Default::default(),
        };
        // In the order of the constants of `Term`.
        for (kind, name, flags, ty) in [
            (Kind::Constant, "?", OPEN | STUCK, Term::NONE),
            (Kind::Constant, "Type", 0, Term::TYPE),
            (Kind::Constant, "?", OPEN | STUCK, Term::TYPE),
            (Kind::Constant, "...", STUCK | PARTIAL, Term::ANY),
            (Kind::Constant, "()", 0, Term::ANY),
            (Kind::Constant, "Bool", 0, Term::TYPE),
            (Kind::Constant, "true", 0, Term::BOOL),
            (Kind::Constant, "false", 0, Term::BOOL),
            (Kind::Parameter, "eo::self", OPEN, Term::ANY),
            (Kind::Constant, "eo::List", 0, Term::TYPE),
            (Kind::Constant, "eo::List::nil", 0, Term::LIST),
            (Kind::Constant, "eo::List::cons", 0, Term::NONE),
        ] {
            kernel.new_symbol(kind, name, flags, ty);
        }
        let element = kernel.parameter("T", Term::TYPE);
        let cons = kernel.terms.arrows(&[element, Term::LIST], Term::LIST);
        kernel.terms.cache_type(Term::CONS, cons);
        kernel.set_attribute(Term::CONS, Attribute::List { left: false, collapse: false, nil: Term::NIL });
        for operator in operators::all() {
            kernel.install(operator);
        }
        kernel
    }

    /// Ends a command and keeps every term that it built.
    #[inline]
    pub(crate) fn commit(&mut self) {
        self.terms.commit();
        if self.machine.is_idle() {
            self.machine.forget();
            self.types.forget_faults();
            self.budget.next_command();
        }
    }

    /// Ends a command, and drops the terms built since the last `commit`, `sweep` or declaration, except for these
    /// facts and terms, which are updated. Every other young term and fact must not be used again.
    /// Inside an evaluation, which still holds young terms, it does nothing.
    pub(crate) fn sweep(&mut self, facts: &mut [Fact], terms: &mut [Term]) {
        if !self.machine.is_idle() {
            return;
        }
        let floor = self.terms.len() - self.terms.young_count();
        self.terms.sweep(self.proof.roots(facts).chain(terms.iter().copied()));
        self.proof.after_sweep(&self.terms, floor, facts);
        self.scratch.after_sweep(&self.terms, floor);
        terms.iter_mut().for_each(|term| *term = self.terms.moved(floor, *term));
        self.machine.forget();
        self.types.forget_faults();
        self.budget.next_command();
    }
}
