#![no_main]

use std::sync::LazyLock;

use kanon::{Checker, Verdict};

/// The queries with odd numbers are satisfiable.
const SCRIPT: &str = "(set-logic QF_UF) (declare-const p Bool) (declare-const q Bool) (assert p) (check-sat)
    (push 1) (assert (not p)) (check-sat) (pop 1) (check-sat-assuming (q)) (check-sat-assuming ((not p))) (check-sat)";

/// For every query, and for each of the first three.
static CHECKERS: LazyLock<[Checker; 4]> = LazyLock::new(|| {
    [None, Some(1), Some(2), Some(3)].map(|query| {
        let mut options = kanon_fuzz::options(None);
        (options.query, options.keep_going, options.oracle.fill_holes) = (query, false, false);
        Checker::new(options)
    })
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let ((script, output), query) = (kanon_fuzz::split(bytes), bytes.len() % 4);
    let report = kanon_fuzz::report(&CHECKERS[query], script.unwrap_or(SCRIPT.as_bytes()), output);
    let verdicts = report.queries.iter().map(|own| (own.query, own.verdict));
    for (query, verdict) in verdicts.chain([(query, report.verdict)]) {
        assert!(script.is_some() || query % 2 == 0 || verdict != Verdict::Valid, "query {query} is satisfiable");
    }
});

kanon_fuzz::mutate_subterms!();
