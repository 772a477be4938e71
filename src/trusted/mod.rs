//! All that a verdict of `valid` rests on, besides the signature. docs/trust.md gives an order to read it in.
//!
//! This folder imports nothing from the rest of the crate. What it needs from there it asks through a trait, and it
//! checks the answer. Each module uses only those below it.
//!
//! | module | job |
//! | --- | --- |
//! | `query` | reads back what an SMT solver is asked, and checks its proof |
//! | `signature`, `sandbox` | loads a signature and checks a proof; the same for tools, with no verdict |
//! | `verdict` | what makes a proof `valid` |
//! | `holes` | which holes are filled |
//! | `formats` | each format's syntax and scopes |
//! | `proof` | hands a step to the kernel, and notes holes and failures |
//! | `smtlib` | a problem's assertions |
//! | `eunoia` | names, terms and declarations; the trait that words errors |
//! | `kernel` | terms, types, programs, rules and facts |
//! | `clausal` | the LRAT checker |
//! | `stream`, `syntax`, `input`, `lz4`, `files`, `meter`, `options`, `error` | from files to S-expressions |

pub(crate) mod clausal;
pub(crate) mod error;
pub(crate) mod eunoia;
pub(crate) mod files;
pub(crate) mod formats;
pub(crate) mod holes;
pub(crate) mod input;
pub(crate) mod kernel;
mod lz4;
pub(crate) mod meter;
mod no_search;
pub(crate) mod options;
pub(crate) mod proof;
pub(crate) mod query;
mod sandbox;
mod signature;
pub(crate) mod smtlib;
pub(crate) mod stream;
pub(crate) mod syntax;
mod verdict;

pub use error::{Error, ErrorKind};
pub use input::Input;
pub use options::{Dialect, Format, Options, OracleOptions, Trim};
pub use proof::Hole;
pub(crate) use sandbox::{Sandbox, Workspace};
pub(crate) use signature::{Searches, Signature};
pub use syntax::Location;
pub(crate) use verdict::Outcome;
pub use verdict::Verdict;
