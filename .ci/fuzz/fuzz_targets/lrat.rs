#![no_main]

kanon_fuzz::target!(Some(kanon::Format::Lrat), kanon_fuzz::clausal::check);
