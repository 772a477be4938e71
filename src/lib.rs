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
//! | module | job | trusted |
//! | --- | --- | --- |
//! | `cli` | commands, output, progress | no |
//! | `batch`, `digest`, `slice`, `rule_tests`, `lint`, `pool` | tools around the checker | no |
//! | `soundness` | the search for unsound rules | no |
//! | `checker`, `report` | from files to a verdict | yes |
//! | `oracle` | trimming, lemma provers, the external solver | no: its output is checked |
//! | `formats` | each format's syntax and scoping, and SMT-LIB | yes |
//! | `eunoia` | signatures: names, sugar, includes | yes |
//! | `clausal` | DIMACS, DRAT trimming, and the LRAT checker that has the last word | that checker |
//! | `kernel` | terms, types, programs, operators, rule application | yes |
//! | `syntax`, `input`, `files` | bytes to S-expressions | yes |
//! | `meter` | how far a check has come | no |

#![warn(missing_docs)]

mod batch;
mod checker;
mod clausal;
mod cli;
mod digest;
mod error;
mod eunoia;
mod files;
mod formats;
mod input;
mod kernel;
mod lint;
mod meter;
mod options;
mod oracle;
mod pool;
mod report;
mod rule_tests;
mod slice;
mod soundness;
mod syntax;

pub use checker::{Checker, check};
#[doc(hidden)]
pub use cli::main;
pub use error::{Error, ErrorKind};
pub use eunoia::{Hole, Usage};
pub use input::Input;
pub use options::{Dialect, Format, Options};
pub use oracle::{OracleOptions, Trim};
pub use report::{Report, Stats, Verdict};
pub use syntax::Location;
