#![no_main]

use std::sync::LazyLock;

use kanon::{Checker, Format};

/// What the reader takes at a time. It cuts a term where a block ends.
const BLOCK: usize = 1 << 16;

/// With `stats`, the term is read whole.
static CHECKERS: LazyLock<[Checker; 2]> = LazyLock::new(|| {
    [false, true].map(|stats| {
        let mut options = kanon_fuzz::options(Some(Format::Resolute));
        options.stats = stats;
        Checker::new(options)
    })
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (problem, proof) = kanon_fuzz::split(bytes);
    let mut random = fastrand::Rng::with_seed(bytes.iter().map(|&byte| u64::from(byte)).sum());
    let mut proof = proof.to_vec();
    let spaces = (0..proof.len()).filter(|&at| proof[at] == b' ');
    let mut places = random.choose_multiple(spaces, 2);
    places.sort_unstable();
    for at in places.into_iter().rev() {
        proof.splice(at..at, vec![b' '; BLOCK - random.usize(..200)]);
    }
    let reports = CHECKERS.each_ref().map(|checker| kanon_fuzz::check_against(checker, problem, &proof));
    if !reports.iter().any(kanon_fuzz::is_at_limit) {
        let [pieces, whole] = reports;
        assert_eq!(pieces.verdict, whole.verdict, "in pieces: {:?}\nwhole: {:?}", pieces.error, whole.error);
    }
});

kanon_fuzz::mutate_subterms!();
