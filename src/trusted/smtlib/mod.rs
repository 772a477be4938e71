//! SMT-LIB: the sorts and terms of problems and of Alethe and RESOLUTE proofs, and the commands of problems.
//!
//! A theory's symbols are whatever the signature declares under SMT-LIB's names. A problem has one meaning or is
//! refused, and docs/problems.md lists the refusals.
//!
//! | file | what it decides |
//! | --- | --- |
//! | `problem` | which query is meant, and which formulas are asserted |
//! | `levels` | what `pop` and the resets undo, and which options are refused |
//! | `declarations` | what a declaration or a definition means |
//! | `reference` | the same under Eunoia's `reference`, whose terms are in Eunoia's notation |
//! | `assertions`, `folding` | whether an assumption is an assertion |
//! | `sorts`, `terms` | the sort or the term that a text stands for; binders, `let` and `:named` |
//! | `application`, `indices`, `cases` | applications and their conversions; `(_ f i)`; `match` and testers |
//! | `resolution`, `instances` | the one meaning of a name in a problem, and of a parametric constructor |
//! | `names`, `logic` | which names a problem can give a meaning; which ones its logic has |
//! | `overloads` | which meaning of a name a proof takes |
//! | `verbatim` | how terms that only look different are kept apart, for RESOLUTE |

mod application;
mod assertions;
mod cases;
mod declarations;
mod folding;
mod indices;
mod instances;
mod levels;
mod logic;
mod names;
mod overloads;
mod problem;
mod reference;
mod resolution;
mod sorts;
mod terms;
mod verbatim;

pub(crate) use problem::Problem;
pub(super) use sorts::{is_sort, sort};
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
pub(super) struct TheorySymbols {
    pub(super) int: Option<Term>,
    pub(super) real: Option<Term>,
    pub(super) to_real: Option<Term>,
    pub(super) negate: Option<Term>,
    /// The binary `+`, `*` and `-`.
    ring: [Option<Term>; 3],
    pub(super) divide: Option<Term>,
    comparisons: [Option<Term>; 4],
    pub(super) and: Option<Term>,
    pub(super) or: Option<Term>,
    pub(super) equals: Option<Term>,
    pub(super) lambda: Option<Term>,
    wrappers: Option<verbatim::Wrappers>,
}

impl TheorySymbols {
    fn of(env: &Env) -> TheorySymbols {
        let symbol = |name| env.symbols.theory_symbol(name);
        let mut minus = env.symbols.meanings_in(Layer::Signature, env.symbols.names.intern("-"));
        let subtraction = minus.find(|&symbol| env.kernel.attribute(symbol) == Attribute::Associative { left: true });
        TheorySymbols {
            int: symbol("Int"),
            real: symbol("Real"),
            to_real: symbol("to_real"),
            negate: negation(&env.kernel, &env.symbols),
            ring: [symbol("+"), symbol("*"), subtraction],
            divide: symbol("/"),
            comparisons: ["<", "<=", ">", ">="].map(symbol),
            and: symbol("and"),
            or: symbol("or"),
            equals: symbol("="),
            lambda: symbol("lambda"),
            wrappers: verbatim::Wrappers::of(env),
        }
    }
}

/// The signature's unary `-`.
pub(crate) fn negation(kernel: &Kernel, symbols: &Symbols) -> Option<Term> {
    let mut meanings = symbols.meanings_in(Layer::Signature, symbols.names.intern("-"));
    meanings.find(|&symbol| kernel.attribute(symbol) == Attribute::None)
}

/// The signature's symbol of this name, which reading `at` cannot do without.
pub(super) fn required(env: &Env, at: Sexp<'_>, name: &str) -> Result<Term> {
    env.symbols
        .theory_symbol(name)
        .ok_or_else(|| Error::malformed(at, format!("this needs a symbol `{name}`, which the signature lacks")))
}
