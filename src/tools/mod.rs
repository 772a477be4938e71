//! What is built around the checker. Nothing here can make a verdict: a report only repeats the trusted folder's.

pub(crate) mod added;
pub(crate) mod batch;
pub(crate) mod certify;
pub(crate) mod checker;
mod commands;
mod conveniences;
pub(crate) mod core;
pub(crate) mod detect;
pub(crate) mod digest;
pub(crate) mod display;
pub(crate) mod elaborate;
pub(crate) mod explain;
pub(crate) mod folders;
mod foreign;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
pub(crate) mod layout;
pub(crate) mod library;
pub(crate) mod lint;
pub(crate) mod lsp;
pub(crate) mod mutate;
pub(crate) mod observe;
mod own_signature;
pub(crate) mod pool;
pub(crate) mod report;
pub(crate) mod rule_tests;
mod run;
mod script;
pub(crate) mod slice;
pub(crate) mod soundness;
pub(crate) mod view;
mod z3;

pub(crate) use crate::trusted::syntax::locked;
