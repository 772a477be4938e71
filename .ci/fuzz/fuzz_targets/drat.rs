#![no_main]

kanon_fuzz::target!(Some(kanon::Format::Drat), kanon_fuzz::clausal::check);
