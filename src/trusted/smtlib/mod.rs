//! SMT-LIB 2.6: the sorts and terms of problems and of Alethe and RESOLUTE proofs, and the commands of problems.
//!
//! Theory symbols are whatever the signature declares under SMT-LIB's names. The few that reading itself needs are in
//! [`Theory`].

mod application;
mod assertions;
mod cases;
mod declarations;
mod indices;
mod levels;
mod logic;
mod problem;
mod reference;
mod resolution;
mod sorts;
mod terms;
mod verbatim;
mod vocabulary;

pub(crate) use problem::Problem;
pub(crate) use sorts::sort;
pub(crate) use terms::TermReader;

use crate::trusted::error::{Error, Result};
use crate::trusted::eunoia::{Env, Layer, Symbols};
use crate::trusted::kernel::{Attribute, Kernel, Term};
use crate::trusted::syntax::Sexp;

/// How a format's solvers see a problem.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub(crate) definitions: Definitions,
    /// Whether `(let ((x a) (y b)) t)` stays, as `(@let (@bind ((x A) (y B)) t) (@list a b))`, or is expanded.
    pub(crate) keep_lets: bool,
    /// Whether an assumption may have the sides of an equation the other way round.
    pub(crate) symmetric: bool,
}

/// What the name of a `define-fun` stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Definitions {
    /// Its `lambda`, which stays where it is applied.
    Lambdas,
    /// Its `lambda`, which is reduced where it is applied.
    Inlined,
    /// A constant, which the problem asserts to equal its `lambda`.
    Symbols,
}

/// The signature's symbols that have a part in reading. A signature need not have those that a problem does not use.
#[derive(Clone, Copy)]
pub(crate) struct Theory {
    pub(crate) int: Option<Term>,
    pub(crate) real: Option<Term>,
    pub(crate) to_real: Option<Term>,
    pub(crate) negate: Option<Term>,
    pub(crate) divide: Option<Term>,
    pub(crate) equals: Option<Term>,
    pub(crate) and: Option<Term>,
    pub(crate) or: Option<Term>,
    pub(crate) lambda: Option<Term>,
    marks: Option<verbatim::Marks>,
}

impl Theory {
    pub(crate) fn of(env: &Env) -> Theory {
        let [int, real, to_real, divide, equals, and, or, lambda] =
            ["Int", "Real", "to_real", "/", "=", "and", "or", "lambda"].map(|name| env.symbols.theory_symbol(name));
        let negate = negation(&env.kernel, &env.symbols);
        Theory { int, real, to_real, negate, divide, equals, and, or, lambda, marks: verbatim::Marks::of(env) }
    }
}

/// The signature's unary `-`.
pub(crate) fn negation(kernel: &Kernel, symbols: &Symbols) -> Option<Term> {
    let mut meanings = symbols.meanings_in(Layer::Signature, symbols.names.intern("-"));
    meanings.find(|&symbol| kernel.attribute(symbol) == Attribute::None)
}

/// The signature's symbol of this name, which reading `at` cannot do without.
pub(crate) fn required(env: &Env, at: Sexp<'_>, name: &str) -> Result<Term> {
    env.symbols
        .theory_symbol(name)
        .ok_or_else(|| Error::malformed(at, format!("this needs a symbol `{name}`, which the signature lacks")))
}
