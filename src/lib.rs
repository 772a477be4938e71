//! Kanon checks the proofs of SMT solvers. It knows no proof rule: rules are text, in Eunoia signatures.
//!
//! This file declares a rule and takes a step with it:
//!
//! ```
//! use kanon::{Input, Options, Verdict};
//!
//! let rule = "(declare-const => (-> Bool Bool Bool))
//!             (declare-rule mp ((A Bool) (B Bool)) :premises (A (=> A B)) :conclusion B)
//!             (declare-const p Bool) (declare-const q Bool)
//!             (assume h1 p) (assume h2 (=> p q))";
//! let check = |step: &str| kanon::check(&Options::default(), Input::bytes("tour.eo", format!("{rule} {step}")), None);
//!
//! assert_eq!(check("(step s q :rule mp :premises (h1 h2))").verdict, Verdict::Valid);
//!
//! let report = check("(step s p :rule mp :premises (h1 h2))");
//! assert_eq!(report.verdict, Verdict::Invalid);
//! assert_eq!(report.error.unwrap().step(), Some("s"));
//! ```
//!
//! A solver's proof is held against its problem, under the bundled signature of its format. A [`Checker`] loads each
//! signature once, for any number of proofs and threads:
//!
//! ```
//! use kanon::{Checker, Input, Options, Verdict};
//!
//! let checker = Checker::new(Options::default());
//! let report = checker.check(Input::file("examples/schedule.cpc"), Some(Input::file("examples/schedule.smt2")));
//! assert_eq!(report.verdict, Verdict::Valid);
//! ```
//!
//! # The modules
//!
//! Each uses only those below it.
//!
//! | module | job | a mistake here can |
//! | --- | --- | --- |
//! | `cli` | flags, output, progress | misreport |
//! | `tools` | reports, explanations, batches, rule tests, lint, fmt, lsp, slice, view, elaborate, the search for unsound rules | mislead an author |
//! | `search` | whatever finds things: hints for DRAT, the SAT solver, witnesses, lemma provers, external solvers | refuse a right proof |
//! | `trusted` | syntax, the kernel, Eunoia, SMT-LIB, the formats' scopes, the LRAT checker, holes, the verdict | accept a wrong proof |

#![warn(missing_docs)]

mod cli;
mod search;
mod tools;
mod trusted;

#[doc(hidden)]
pub use cli::main;
pub use search::Usage;
pub use tools::checker::{Checker, check};
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub use tools::fuzzing;
pub use tools::report::{QueryVerdict, Report, Stats};
pub use trusted::{Dialect, Error, ErrorKind, Format, Hole, Input, Location, Options, OracleOptions, Trim, Verdict};
