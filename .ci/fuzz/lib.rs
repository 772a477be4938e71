//! What the fuzz targets share. A target fails on a panic, a hang, or `valid` for a problem that is satisfiable.

pub mod clausal;
pub mod subterms;

use std::time::Duration;

use kanon::{Checker, ErrorKind, Format, Input, Options, Report, Verdict};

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
    confine(&mut options);
    options
}

/// Lets a check open only the files that the options name by now, and none that its input names.
pub fn confine(_options: &mut Options) {
    #[cfg(fuzzing)]
    kanon::fuzzing::confine(_options);
}

/// A temporary file with these bytes.
pub fn file(suffix: &str, bytes: &[u8]) -> tempfile::NamedTempFile {
    let file = tempfile::Builder::new().suffix(suffix).tempfile().expect("a temporary file");
    std::fs::write(&file, bytes).expect("room for a temporary file");
    file
}

/// The problem before the byte 0xff, if there is that byte, and the proof after it.
pub fn split(bytes: &[u8]) -> (Option<&[u8]>, &[u8]) {
    bytes.iter().position(|&byte| byte == 0xff).map_or((None, bytes), |at| (Some(&bytes[..at]), &bytes[at + 1..]))
}

/// Checks a proof against a problem, and words the error.
pub fn report(checker: &Checker, problem: &[u8], proof: &[u8]) -> Report {
    let report = checker.check(Input::bytes("proof", proof), Some(Input::bytes("problem", problem)));
    drop(report.error.as_ref().map(ToString::to_string));
    report
}

/// Whether the check gave up, as another way of checking need not.
pub fn is_at_limit(report: &Report) -> bool {
    report.error.as_ref().is_some_and(|error| error.kind() == ErrorKind::Limit)
}

/// Checks a proof against a problem, or else against one that is satisfiable.
pub fn check_against(checker: &Checker, problem: Option<&[u8]>, proof: &[u8]) -> Report {
    let report = report(checker, problem.unwrap_or(SATISFIABLE.as_bytes()), proof);
    assert!(problem.is_some() || report.verdict != Verdict::Valid, "a satisfiable problem is refuted");
    report
}

/// Reads the bytes as a problem, the byte 0xff, and a proof. Without that byte they are a proof of a satisfiable problem.
pub fn check(checker: &Checker, bytes: &[u8]) {
    let (problem, proof) = split(bytes);
    check_against(checker, problem, proof);
}

/// A target that is a function of `kanon::fuzzing`, which only a build for fuzzing has.
#[macro_export]
macro_rules! hidden_target {
    ($entry:ident) => {
        #[cfg(fuzzing)]
        libfuzzer_sys::fuzz_target!(|bytes: &[u8]| kanon::fuzzing::$entry(bytes));
        #[cfg(not(fuzzing))]
        libfuzzer_sys::fuzz_target!(|_bytes: &[u8]| panic!("build this target with `cargo fuzz`"));
    };
}

/// A target for the readers of one format and of its problems.
#[macro_export]
macro_rules! target {
    ($format:expr) => {
        $crate::target!($format, $crate::check);
    };
    ($format:expr, $check:path) => {
        static CHECKER: std::sync::LazyLock<kanon::Checker> =
            std::sync::LazyLock::new(|| kanon::Checker::new($crate::options($format)));
        libfuzzer_sys::fuzz_target!(|bytes: &[u8]| $check(&CHECKER, bytes));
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
