//! The language Eunoia: names, terms and declarations, on top of the kernel.
//!
//! | file | what it decides |
//! | --- | --- |
//! | `symbols` | what a name stands for |
//! | `terms`, `literals` | the term that a text stands for |
//! | `namesakes` | which meaning a name has as an argument, if a problem has given it several |
//! | `commands` | which command declares what |
//! | `constants`, `sorts`, `datatypes`, `programs`, `rules`, `logic` | what each declaration means |
//! | `well_founded` | which datatypes have a model |
//! | `loader`, `on_demand`, `source` | which files are read, and when |
//! | `messages` | nothing: it is the trait through which errors are worded |
//!
//! Nothing here makes a fact. The commands that do are in `formats::script`. What is visible outside the trusted folder
//! reads terms and looks up names, and needs an [`Env`], which only a sandbox gives out.

mod commands;
mod constants;
mod datatypes;
mod literals;
mod loader;
mod logic;
pub(crate) mod messages;
mod namesakes;
mod on_demand;
mod programs;
mod rules;
mod sorts;
mod source;
mod symbols;
mod terms;
mod well_founded;

pub(super) use commands::{declare, echo, load_declarations, set_option};
pub(super) use constants::{declare_symbol, make_macro, read_definition, read_parameters};
pub(super) use datatypes::{DatatypeSyntax, declare_datatypes, repeat_datatypes};
pub(crate) use literals::{Normalization, read_literal};
pub(crate) use loader::{begin_file, named_file};
pub(super) use loader::{has_read, included_file, load};
pub(super) use on_demand::{end_signature, load_everything, load_explanations, load_fallbacks, reveal_everything};
pub(crate) use rules::{Declaration, Rules, find_rule, rule_at};
pub(crate) use sorts::read_sort;
pub(super) use sorts::{define_sort, function_sort, older_sort_type, sort_type};
pub(crate) use source::{BUNDLED, Source};
pub(crate) use symbols::{Layer, Symbols};
pub(super) use terms::{AMONG_REALS, read_term_of_type};
pub(crate) use terms::{read_term, read_terms};

use rustc_hash::FxHashMap;

use self::messages::{Messages, Notes};
use crate::trusted::error::{Error, Result};
use crate::trusted::kernel::{Kernel, Rejection, Term};
use crate::trusted::syntax::{Items, Mark, Name, Sexp, Shape};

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
        Settings {
            parse_let: true,
            normalize_decimals: true,
            normalize_hexadecimals: true,
            normalize_numerals: false,
            reference_macros: false,
            require_false: false,
        }
    }
}

/// Everything that has been declared. Each format reads its terms into one.
#[derive(Clone)]
pub(crate) struct Env {
    pub(crate) kernel: Kernel,
    pub(crate) symbols: Symbols,
    pub(crate) rules: Rules,
    pub(crate) notes: Notes,
    pub(crate) messages: &'static dyn Messages,
    /// Whether the file being read is a signature, where literals are as written and `let` is no keyword.
    pub(crate) in_signature: bool,
    /// Whether an integer among reals is read as a real, which cvc5's `--proof-log` and its older releases need.
    pub(super) integers_adapt: bool,
    /// Whether the problem gives a name a second meaning. Types then tell which one an argument has.
    pub(super) has_overloads: bool,
    /// The sorts with arguments that a problem has mentioned, for `smtlib::instances`. Each that z3 is sure to have
    /// comes with the end of the names where it was written.
    pub(super) instances: FxHashMap<Term, Option<Mark>>,
    pub(super) settings: Settings,
    pub(super) loader: loader::Loader,
    on_demand: on_demand::OnDemand,
    datatypes: datatypes::Datatypes,
    special_forms: terms::SpecialForms,
    /// A buffer for the operands of the term being read.
    operands: Vec<Term>,
}

/// What search may do with an [`Env`]: build terms, and look up names.
pub(crate) struct Builder<'a> {
    pub(crate) kernel: &'a mut Kernel,
    pub(crate) symbols: &'a Symbols,
}

impl Env {
    /// An environment with nothing but what Eunoia builds in.
    pub(super) fn new(mut kernel: Kernel, messages: &'static dyn Messages) -> Env {
        let special_forms = terms::SpecialForms::declare(&mut kernel);
        let mut built_in = vec![Term::TYPE, Term::BOOL, Term::TRUE, Term::FALSE, Term::LIST, Term::NIL, Term::CONS];
        built_in.extend(special_forms.placeholders);
        built_in.extend(kernel.operators().map(|(_, term)| term));
        Env {
            symbols: Symbols::new(&kernel, &built_in),
            kernel,
            rules: Rules::default(),
            notes: Notes::default(),
            messages,
            in_signature: true,
            integers_adapt: false,
            has_overloads: false,
            instances: FxHashMap::default(),
            settings: Settings::default(),
            loader: Default::default(),
            on_demand: Default::default(),
            datatypes: Default::default(),
            special_forms,
            operands: Vec::new(),
        }
    }

    pub(super) fn datatype_parameters(&self, datatype: Term) -> Option<&[Term]> {
        self.datatypes.by_sort.get(&datatype).map(|datatype| &datatype.parameters[..])
    }

    pub(crate) fn builder(&mut self) -> Builder<'_> {
        Builder { kernel: &mut self.kernel, symbols: &self.symbols }
    }

    /// Reads something whose bindings end with it, whether it succeeds or not.
    pub(super) fn scoped<T>(&mut self, read: impl FnOnce(&mut Env) -> Result<T>) -> Result<T> {
        let mark = self.symbols.mark();
        let outcome = read(self);
        self.symbols.undo(mark);
        outcome
    }

    /// The type of a term that was written at `at`.
    #[inline]
    pub(super) fn type_of(&mut self, at: Sexp<'_>, term: Term) -> Result<Term> {
        if let Some(ty) = self.kernel.type_of(term)? {
            return Ok(ty);
        }
        self.kernel.infer(term)?.map_err(|(culprit, fault)| self.explain(Rejection::IllTyped(culprit, fault)).at(at))
    }

    pub(super) fn expect_type(&mut self, at: Sexp<'_>, term: Term, expected: Term) -> Result<()> {
        let found = self.type_of(at, term)?;
        if found == expected {
            Ok(())
        } else {
            Err(self.explain(Rejection::WrongType { term, expected, found }).at(at))
        }
    }

    // The next four only pass on to `messages`.

    pub(crate) fn show(&mut self, term: Term) -> String {
        self.messages.show(&mut self.kernel, term)
    }

    pub(super) fn explain(&mut self, rejection: Rejection) -> Error {
        self.messages.rejection(&mut self.kernel, &self.rules, rejection, None)
    }

    pub(crate) fn stuck(&mut self, error: Error, term: Term) -> Error {
        self.messages.stuck(&mut self.kernel, &self.rules, error, term)
    }

    pub(super) fn contrast(&mut self, error: Error, expected: Term, found: Term) -> Error {
        self.messages.contrast(&mut self.kernel, error, expected, found)
    }
}

impl AsMut<Env> for Env {
    fn as_mut(&mut self) -> &mut Env {
        self
    }
}

/// The name of an expression that must be a symbol.
#[inline]
pub(crate) fn symbol(at: Sexp<'_>) -> Result<Name> {
    at.name().ok_or_else(|| Error::expected(at, "a symbol"))
}

/// The items of an expression that must be a list.
#[inline]
pub(crate) fn list(at: Sexp<'_>) -> Result<Items<'_>> {
    at.list().ok_or_else(|| Error::expected(at, "a list"))
}

/// The `N` items of an expression that must look like `form`.
#[inline]
pub(crate) fn parts<'a, const N: usize>(at: Sexp<'a>, form: &str) -> Result<[Sexp<'a>; N]> {
    at.exactly().ok_or_else(|| Error::expected(at, form))
}

/// Takes the next `N` items of an expression that must start like `form`.
#[inline]
fn take<'a, const N: usize>(items: &mut Items<'a>, at: Sexp<'_>, form: &str) -> Result<[Sexp<'a>; N]> {
    let mut taken = [items.peek().ok_or_else(|| Error::expected(at, form))?; N];
    for item in &mut taken {
        *item = items.next().ok_or_else(|| Error::expected(at, form))?;
    }
    Ok(taken)
}

/// The items of `(name ...)`, which can also be written `name` if nothing follows the name.
pub(super) fn name_and_rest<'a>(at: Sexp<'a>, form: &str) -> Result<(Sexp<'a>, Items<'a>)> {
    let mut items = at.list().unwrap_or(at.alone());
    let [name] = take(&mut items, at, form)?;
    Ok((name, items))
}

/// The value of a numeral that counts something.
pub(crate) fn count(at: Sexp<'_>) -> Result<u32> {
    match at.text().parse() {
        Ok(count) if at.shape() == Shape::Numeral => Ok(count),
        _ => Err(Error::expected(at, "a numeral below 2^32")),
    }
}
