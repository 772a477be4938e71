#![no_main]

use kanon::{Format, Input};

const PROOF: &[u8] = include_bytes!("../../../examples/smmt/pipes.proof");
const PROBLEM: &[u8] = include_bytes!("../../../examples/smmt/pipes.gnf");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (file, mut options) = (kanon_fuzz::file(".support", bytes), kanon_fuzz::options(Some(Format::Smmt)));
    options.witnesses = Some(file.path().into());
    kanon_fuzz::confine(&mut options);
    drop(kanon::check(&options, Input::bytes("proof", PROOF), Some(Input::bytes("problem", PROBLEM))));
});
