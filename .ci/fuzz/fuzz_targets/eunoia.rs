#![no_main]

use kanon::{Format, Input};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    drop(kanon::check(&kanon_fuzz::options(Some(Format::Eunoia)), Input::bytes("x.eo", bytes), None));
});

kanon_fuzz::mutate_subterms!();
