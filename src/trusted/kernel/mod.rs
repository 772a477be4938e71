//! Terms, types, programs and rule application. No I/O, and no knowledge of any rule.
//!
//! | file | what it decides |
//! | --- | --- |
//! | `term`, `store`, `tables`, `number`, `symbol` | when two terms are equal |
//! | `sugar` | which term an application with variadic attributes stands for |
//! | `types` | the type of a term |
//! | `logic` | which terms are formulas |
//! | `instantiate` | matching and evaluation of terms with parameters |
//! | `compile`, `machine`, `memo` | the value of a program call |
//! | `operators` | the value of an `eo::` or `kanon::` call |
//! | `rule` | the formula that a rule gives for a step |
//! | `facts` | what becomes a [`Fact`], and when there is a [`Certificate`] |
//! | `fingerprint` | whether another thread has checked the very step at hand |
//! | `holes`, `oracle` | which steps are taken on trust, and what would fill them |
//! | `rewrite` | how a term is rebuilt for a comparison |
//! | `budget` | when to give up |
//!
//! Code outside the trusted folder may hold a kernel, and build and evaluate terms in it. All that makes a fact, a
//! rule or a symbol's meaning, or sweeps terms, is `pub(in crate::trusted)`. Such code must not replace the kernel
//! or its store by a copy: nothing here could tell.

mod budget;
mod compile;
mod facts;
mod fingerprint;
mod holes;
mod instantiate;
mod logic;
mod machine;
mod memo;
mod number;
mod operators;
mod oracle;
mod rewrite;
mod rule;
mod store;
mod sugar;
mod symbol;
mod tables;
mod term;
mod types;

pub(crate) use budget::{Bounded, Budget, DEFAULT_WORK, LARGEST_VALUE, Limit};
pub(crate) use facts::Fact;
pub(in crate::trusted) use facts::{Certificate, Voucher};
pub(in crate::trusted) use holes::LemmaUse;
pub(crate) use holes::Obligation;
pub(crate) use instantiate::Bindings;
pub(crate) use logic::{Breach, Position};
pub(crate) use machine::CallObserver;
pub(crate) use number::Number;
pub(crate) use operators::{Abstraction, or_stuck};
pub(in crate::trusted) use operators::{Evaluated, Operator, Yields};
pub(in crate::trusted) use oracle::Refuter;
pub(crate) use rule::{Arguments, Discharge, Premises, Rejection, Rule, RuleId, RuleInput, Step};
pub(crate) use store::Store;
pub(crate) use symbol::{Attribute, Case, Program};
pub(in crate::trusted) use term::CATEGORIES;
pub(crate) use term::{CODE_POINTS, Kind, Term, Value};
pub(crate) use types::TypeFault;

use std::sync::Arc;

use store::{OPEN, PARTIAL, STUCK};

/// Everything that has been declared and proved. A clone is an independent copy in which all terms mean the same.
#[derive(Clone)]
pub(crate) struct Kernel {
    pub(crate) terms: Store,
    pub(crate) budget: Budget,
    pub(crate) observer: Option<Arc<dyn CallObserver>>,
    /// Whether `eo::list_minclude` takes the smaller list first, as it did up to Ethos 0.2.2.
    pub(in crate::trusted) minclude_smaller_first: bool,
    pub(in crate::trusted) oracle: oracle::Oracle,
    pub(in crate::trusted) holes: holes::Holes,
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
    forms: rule::RuleForms,
    facts: facts::Facts,
    fingerprints: fingerprint::Fingerprints,
}

impl Kernel {
    pub(in crate::trusted) fn new() -> Kernel {
        let mut kernel = Kernel {
            terms: Store::default(),
            budget: Budget::default(),
            observer: None,
            minclude_smaller_first: false,
            oracle: Default::default(),
            holes: Default::default(),
            symbols: Vec::new(),
            programs: Vec::new(),
            operators: Vec::new(),
            operator_terms: Vec::new(),
            types: Default::default(),
            logic: Default::default(),
            code: Default::default(),
            machine: Default::default(),
            scratch: Default::default(),
            forms: Default::default(),
            facts: Default::default(),
            fingerprints: Default::default(),
        };
        // In the order of the constants of `Term`.
        for (kind, name, flags, ty) in [
            (Kind::Constant, "?", OPEN | STUCK, Term::ANY),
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
            self.end_command();
        }
    }

    /// Ends a command, and drops the terms built since the last `commit`, `sweep` or declaration, except for these
    /// facts and terms, which are updated. Every other young term and fact must not be used again.
    /// Inside an evaluation, which still holds young terms, it does nothing.
    pub(in crate::trusted) fn sweep(&mut self, facts: &mut [Fact], terms: &mut [Term]) {
        if !self.machine.is_idle() {
            return;
        }
        let floor = self.terms.len() - self.terms.young_count();
        self.terms.sweep(self.facts.roots(facts).chain(terms.iter().copied()));
        self.facts.after_sweep(&self.terms, floor, facts);
        self.scratch.after_sweep(&self.terms, floor);
        for term in terms {
            *term = self.terms.moved(floor, *term);
        }
        self.end_command();
    }

    /// Empties the caches that may hold young terms, and starts to count work anew.
    #[inline]
    fn end_command(&mut self) {
        self.machine.forget();
        self.types.forget_faults();
        self.budget.next_command();
    }
}
