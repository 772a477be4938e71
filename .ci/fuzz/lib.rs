//! What the fuzz targets share. A target fails on a panic, a hang, or `valid` for a problem that is satisfiable.

pub mod subterms;

use std::time::Duration;

use kanon::{Format, Input, Options, Verdict};

/// A satisfiable problem with a symbol of each kind that the examples use.
const SATISFIABLE: &str = "(declare-sort U 0) (declare-const p Bool) (declare-const q Bool) (declare-const a U)
    (declare-const b U) (declare-fun f (U) U) (declare-const i Int) (declare-const x Real)
    (assert p) (assert (or (not p) q)) (assert (= a b)) (assert (< 0 i 2)) (assert (forall ((u U)) (= (f u) u)))";

/// Options under which every limit is reached quickly. Where the format is left open, a check also goes on after an
/// error and tries to fill holes.
pub fn options(format: Option<Format>) -> Options {
    let mut options = Options::default();
    (options.format, options.jobs) = (format, Some(1));
    (options.max_work, options.max_memory) = (Some(2_000_000), Some(100 << 20));
    options.timeout = Some(Duration::from_secs(2));
    (options.keep_going, options.oracle.fill_holes) = (format.is_none(), format.is_none());
    options
}

/// A temporary file with these bytes.
pub fn file(suffix: &str, bytes: &[u8]) -> tempfile::NamedTempFile {
    let file = tempfile::Builder::new().suffix(suffix).tempfile().expect("a temporary file");
    std::fs::write(&file, bytes).expect("room for a temporary file");
    file
}

/// Reads the bytes as a problem, the byte 0xff, and a proof. Without that byte they are a proof of a satisfiable problem.
pub fn check(checker: &kanon::Checker, bytes: &[u8]) {
    let split = bytes.iter().position(|&byte| byte == 0xff);
    let (problem, proof) = split.map_or((SATISFIABLE.as_bytes(), bytes), |at| (&bytes[..at], &bytes[at + 1..]));
    let report = checker.check(Input::bytes("proof", proof), Some(Input::bytes("problem", problem)));
    assert!(split.is_some() || report.verdict != Verdict::Valid, "a satisfiable problem is refuted");
    drop(report.error.map(|error| error.to_string()));
}

/// A target for the readers of one format and of its problems.
#[macro_export]
macro_rules! target {
    ($format:expr) => {
        static CHECKER: std::sync::LazyLock<kanon::Checker> =
            std::sync::LazyLock::new(|| kanon::Checker::new($crate::options($format)));
        libfuzzer_sys::fuzz_target!(|bytes: &[u8]| $crate::check(&CHECKER, bytes));
    };
}

/// Has a target's inputs mutated as S-expressions.
#[macro_export]
macro_rules! mutate_subterms {
    () => {
        libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
            $crate::subterms::mutate(data, size, most, seed)
        });
    };
}
