#![no_main]

use kanon::{Checker, Format};

/// LRAT gets a second thread from this many bytes on, and DRAT from about this many lines.
const BYTES: usize = 1 << 18;
const LINES: usize = 17_000;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((choice, (formula, proof))) = bytes.split_first().map(|(one, rest)| (one, kanon_fuzz::split(rest))) else {
        return;
    };
    let (end, nothing) = if proof.contains(&0) { (0, b"d\0") } else { (b'\n', b"  ") };
    let lines: Vec<&[u8]> = proof.split_inclusive(|&byte| byte == end).collect();
    let (format, long) = if choice % 2 == 0 {
        let copies = (LINES / lines.len().max(1)).min(4 * BYTES / proof.len().max(1));
        (Format::Drat, Vec::from_iter(lines.iter().map(|line| line.repeat(copies + 1))).concat())
    } else {
        // Those bytes then end inside the proof.
        (Format::Lrat, [&nothing.repeat(BYTES.saturating_sub(proof.len() / 2) / 2), proof].concat())
    };
    let reports = [1, 2].map(|jobs| {
        let mut options = kanon_fuzz::options(Some(format));
        options.jobs = Some(jobs);
        kanon_fuzz::clausal::check_against(&Checker::new(options), formula, &long)
    });
    if !reports.iter().any(kanon_fuzz::is_at_limit) {
        let [one, two] = reports.map(|report| (report.verdict, report.error));
        assert_eq!(one, two);
    }
});
