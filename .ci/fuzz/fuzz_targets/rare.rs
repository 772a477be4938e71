#![no_main]

use kanon::{Format, Input};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = kanon_fuzz::file(".rare", bytes);
    let mut options = kanon_fuzz::options(Some(Format::Cpc));
    options.signatures = vec![concat!(env!("CARGO_MANIFEST_DIR"), "/../../signatures/rewrites/lists.eo").into()];
    options.signatures.push(concat!(env!("CARGO_MANIFEST_DIR"), "/../../signatures/smtlib/all.eo").into());
    options.with = vec![file.path().into()];
    drop(kanon::check(&options, Input::bytes("proof", ""), None));
});

kanon_fuzz::mutate_subterms!();
