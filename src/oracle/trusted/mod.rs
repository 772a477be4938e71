//! The part of the oracle that a verdict of `valid` rests on. Nothing outside this folder can make a [`Proved`].
//!
//! | file | what is believed |
//! | --- | --- |
//! | `tseitin`, `trimmer`, `operators` | that the clauses given to the LRAT checker follow from the formulas |
//! | `derivation` | that a prover's steps went through the kernel, and end in the claim |
//! | `query`, `interpretation` | that the text of a query is unsatisfiable only if its lemmas hold |
//! | `books` | which holes are filled, and which need not be |

mod books;
mod derivation;
mod interpretation;
mod operators;
mod query;
mod trimmer;
mod tseitin;

pub(super) use books::{Books, Fate};
pub(super) use derivation::{Derivation, Entry, Line};
pub(super) use operators::OPERATORS;
pub(super) use query::{Draft, Query, Referee, conjunction, defining_axiom, some_goal_fails};
pub(super) use trimmer::Trimmer;
pub(super) use tseitin::{Connective, Connectives, Gate, Literal};

use crate::eunoia::Env;
use crate::kernel::Term;

/// That a claim follows from premises. They are lasting, and are facts as the format writes them.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Goal {
    pub(super) premises: Vec<Term>,
    pub(super) claim: Term,
}

/// A goal whose proof was checked.
pub(super) struct Proved(Goal);

/// The signature's symbol of this name. One that it lacks is in no term, and makes any term ill-typed.
pub(super) fn symbol(env: &Env, name: &str) -> Term {
    env.theory_symbol(name).unwrap_or(Term::ANY)
}
