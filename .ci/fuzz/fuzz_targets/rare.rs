#![no_main]

use kanon::{Format, Input};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = kanon_fuzz::file(".rare", bytes);
    let mut options = kanon_fuzz::options(Some(Format::Cpc));
    options.signatures = vec!["kanon:rewrites/lists.eo".into(), "kanon:smtlib/all.eo".into()];
    options.with = vec![file.path().into()];
    kanon_fuzz::confine(&mut options);
    drop(kanon::check(&options, Input::bytes("proof", ""), None));
});

kanon_fuzz::mutate_subterms!();
