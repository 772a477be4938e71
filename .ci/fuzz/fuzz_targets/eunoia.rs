#![no_main]

use kanon::{Format, Input};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // These two would have the fuzzer open whatever file it happens to name.
    let text = String::from_utf8_lossy(bytes);
    if !text.replace("minclude", "").contains("include") && !text.contains("reference") {
        drop(kanon::check(&kanon_fuzz::options(Some(Format::Eunoia)), Input::bytes("x.eo", bytes), None));
    }
});

kanon_fuzz::mutate_subterms!();
