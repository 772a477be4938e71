//! What fills a hole. The search for it is outside this folder.
//!
//! | file | what it decides |
//! | --- | --- |
//! | `open` | which holes must be proved, and which are filled in the end |
//! | `derivation` | that a prover's steps went through the kernel, and end in the claim |
//! | `operators` | what a rule can ask: a core, a refutation, or that a formula be proved later |
//! | `trimmer`, `tseitin` | the clauses of formulas, for the LRAT checker |

mod derivation;
mod open;
mod operators;
mod trimmer;
mod tseitin;

pub(crate) use derivation::{Attempt, Derivation, Entry, Goal, Line, Unproved};
pub(super) use open::fill;
pub(crate) use open::{HoleProver, Justification, OpenHoles};
pub(super) use operators::OPERATORS;
pub(super) use trimmer::Trimmer;
pub(crate) use tseitin::{Connective, Connectives, Gate, Literal};

use super::eunoia::Symbols;
use super::kernel::Term;

/// The signature's symbol of this name. One that it lacks is in no term, and makes any term ill-typed.
pub(crate) fn symbol(symbols: &Symbols, name: &str) -> Term {
    symbols.theory_symbol(name).unwrap_or(Term::ANY)
}
