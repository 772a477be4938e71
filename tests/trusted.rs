//! Compiles `src/trusted` with nothing else of the crate, so that an import from above it fails. The folder's own tests
//! then run here too, with no search behind them. `.ci/trusted` holds it to a list of crates.

#[allow(dead_code, unused_imports, reason = "the rest of the crate uses these")]
#[path = "../src/trusted/mod.rs"]
mod trusted;
