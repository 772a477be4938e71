//! The language Eunoia: names, terms, commands and includes, on top of the kernel.
//!
//! An [`Env`] is a kernel with names for what it holds. Every format reads into one, and gives it its steps.

mod commands;
mod constants;
mod datatypes;
mod explain;
mod includes;
mod literals;
mod logic;
mod on_demand;
mod positivity;
mod print;
mod programs;
mod reference;
mod rules;
mod script;
mod source;
mod steps;
mod terms;

pub(crate) use datatypes::{SortReader, written as written_datatypes};
pub(crate) use explain::NO_FORMULA;
pub(crate) use literals::{Numerals, literal};
pub(crate) use print::Printer;
pub(crate) use rules::Declaration;
pub(crate) use source::{BUNDLED, Source};
pub(crate) use steps::{Debt, Ledger, Site};
pub use steps::{Hole, Usage};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Error, Result};
use crate::kernel::{Kernel, Term};
use crate::syntax::{Mark, Name, Names, Scopes, Sexp};

/// The two sets of names. A proof sees both, its own first. A signature sees only its own, so that a file of it that is
/// loaded late means what it would have meant at the start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layer {
    Signature,
    Proof,
}

/// What `set-option` can change. The first four bear on proofs and references, never on signatures.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub(crate) parse_let: bool,
    pub(crate) normalize_decimals: bool,
    pub(crate) normalize_hexadecimals: bool,
    pub(crate) normalize_numerals: bool,
    pub(crate) reference_macros: bool,
    pub(crate) require_false: bool,
}

impl Default for Settings {
    fn default() -> Settings {
        let (parse_let, normalize_decimals, normalize_hexadecimals) = (true, true, true);
        let (normalize_numerals, reference_macros, require_false) = (false, false, false);
        Settings {
            parse_let,
            normalize_decimals,
            normalize_hexadecimals,
            normalize_numerals,
            reference_macros,
            require_false,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Env {
    pub(crate) kernel: Kernel,
    pub(crate) names: Names,
    /// Where new names go.
    pub(crate) layer: Layer,
    /// Whether the file being read is a signature, where literals are as written and `let` is no keyword.
    pub(crate) in_signature: bool,
    /// Whether a numeral among reals is read as a real, which cvc5's `--proof-log` needs.
    pub(crate) numerals_adapt: bool,
    pub(crate) settings: Settings,
    pub(crate) ledger: Ledger,
    symbols: [Scopes<Term>; 2],
    /// What a problem or a proof sees of the signature's layer. It is fixed when the signature ends.
    shown: Scopes<Term>,
    /// The end of the built-in names in the signature's layer.
    built_in: Mark,
    forms: terms::Forms,
    rules: rules::Rules,
    includes: includes::Includes,
    on_demand: on_demand::OnDemand,
    datatypes: FxHashMap<Term, datatypes::Datatype>,
    /// The datatypes' parameters that reach a place that is not strictly positive.
    negative_parameters: FxHashSet<Term>,
    script: script::Script,
    reference: Option<reference::Reference>,
    /// The operands of the term being read.
    operands: Vec<Term>,
}

impl Env {
    /// An environment with nothing but what Eunoia builds in.
    pub(crate) fn new(mut kernel: Kernel) -> Env {
        let (names, mut symbols) = (Names::default(), Scopes::default());
        let forms = terms::Forms::declare(&mut kernel);
        let constants = [Term::TYPE, Term::BOOL, Term::TRUE, Term::FALSE, Term::LIST, Term::NIL, Term::CONS];
        for term in constants.into_iter().chain(forms.terms()).chain(kernel.operators().map(|(_, term)| term)) {
            symbols.bind(names.intern(kernel.name(term).unwrap_or_default()), term);
        }
        Env {
            kernel,
            names,
            layer: Layer::Signature,
            in_signature: true,
            numerals_adapt: false,
            settings: Settings::default(),
            ledger: Ledger::default(),
            built_in: symbols.mark(),
            symbols: [symbols, Scopes::default()],
            shown: Scopes::default(),
            forms,
            rules: Default::default(),
            includes: Default::default(),
            on_demand: Default::default(),
            datatypes: Default::default(),
            negative_parameters: Default::default(),
            script: Default::default(),
            reference: None,
            operands: Vec::new(),
        }
    }

    /// A copy that shares nothing, in which to read one proof.
    pub(crate) fn fork(&self) -> Env {
        Env { names: self.names.fork(), ..self.clone() }.for_proof()
    }

    /// Ends the signature: what is read from here on is a problem or a proof.
    pub(crate) fn for_proof(mut self) -> Env {
        if self.layer == Layer::Signature {
            self.shown = self.names_to_show();
        }
        self.kernel.budget.start_afresh();
        Env { layer: Layer::Proof, in_signature: false, ..self }
    }

    /// Accounts for one command of a proof, and for the memory outside the kernel: the environment's, and what the
    /// front end has `held`.
    #[inline]
    pub(crate) fn charge_command(&mut self, held: impl FnOnce() -> usize) -> Result<()> {
        if self.kernel.budget.memory.is_some() {
            let names = self.symbols.iter().map(Scopes::bytes).sum::<usize>() + self.script.bytes();
            self.kernel.budget.held = held() + names + self.ledger.bytes();
        }
        Ok(self.kernel.charge(64)?)
    }

    /// Gives a name a meaning in the current layer. The term must be lasting by the next sweep.
    #[inline]
    pub(crate) fn bind(&mut self, name: Name, term: Term) {
        self.symbols[self.layer as usize].bind(name, term);
    }

    #[inline]
    pub(crate) fn mark(&self) -> Mark {
        self.symbols[self.layer as usize].mark()
    }

    /// Undoes the current layer's bindings since the mark.
    #[inline]
    pub(crate) fn undo(&mut self, mark: Mark) {
        self.symbols[self.layer as usize].undo(mark);
    }

    /// Reads something whose bindings end with it, whether it succeeds or not.
    pub(crate) fn scoped<T>(&mut self, read: impl FnOnce(&mut Env) -> Result<T>) -> Result<T> {
        let mark = self.mark();
        let outcome = read(self);
        self.undo(mark);
        outcome
    }

    /// The meanings of a name in one layer that can be seen from here, latest first.
    #[inline]
    pub(crate) fn meanings_in(&self, layer: Layer, name: Name) -> impl Iterator<Item = Term> {
        let from_proof = layer == Layer::Signature && self.layer == Layer::Proof;
        let scopes = if from_proof { &self.shown } else { &self.symbols[layer as usize] };
        scopes.all(name).copied()
    }

    /// The meanings of a name inside the signature, latest first. They depend on which files have been loaded on demand.
    pub(crate) fn inner_meanings(&self, name: &str) -> impl Iterator<Item = Term> {
        self.symbols[Layer::Signature as usize].all(self.names.intern(name)).copied()
    }

    /// The meanings that a name had in the current layer at the mark, latest first.
    pub(crate) fn meanings_before(&self, mark: Mark, name: Name) -> impl Iterator<Item = Term> {
        self.symbols[self.layer as usize].before(mark, name).copied()
    }

    /// Whether the current layer has bound the name since the mark.
    pub(crate) fn is_bound_since(&self, mark: Mark, name: Name) -> bool {
        self.symbols[self.layer as usize].is_bound_since(mark, name)
    }

    /// The meanings of a name that can be seen from here, latest first.
    #[inline]
    pub(crate) fn meanings(&self, name: Name) -> impl Iterator<Item = Term> {
        let own = self.meanings_in(Layer::Proof, name).take_while(|_| self.layer == Layer::Proof);
        own.chain(self.meanings_in(Layer::Signature, name))
    }

    #[inline]
    pub(crate) fn meaning(&self, name: Name) -> Option<Term> {
        let own = self.symbols[self.layer as usize].get(name);
        own.or_else(|| self.shown.get(name)).copied()
    }

    /// What the signature last declared under this name for proofs to see, whatever a proof or problem has made of the name.
    pub(crate) fn theory_symbol(&self, name: &str) -> Option<Term> {
        self.meanings_in(Layer::Signature, self.names.intern(name)).next()
    }
}

/// The name of an expression that must be a symbol.
#[inline]
pub(crate) fn symbol(at: Sexp<'_>) -> Result<Name> {
    at.name().ok_or_else(|| Error::expected(at, "a symbol"))
}

/// The items of an expression that must be a list.
#[inline]
pub(crate) fn list(at: Sexp<'_>) -> Result<crate::syntax::Items<'_>> {
    at.list().ok_or_else(|| Error::expected(at, "a list"))
}

/// The `N` items of an expression that must look like `form`.
#[inline]
pub(crate) fn parts<'a, const N: usize>(at: Sexp<'a>, form: &str) -> Result<[Sexp<'a>; N]> {
    at.exactly().ok_or_else(|| Error::expected(at, form))
}

/// The value of a numeral that counts something.
pub(crate) fn count(at: Sexp<'_>) -> Result<u32> {
    let numeral = at.shape() == crate::syntax::Shape::Numeral;
    at.text().parse().ok().filter(|_| numeral).ok_or_else(|| Error::expected(at, "a numeral below 2^32"))
}
