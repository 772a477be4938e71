#![no_main]

kanon_fuzz::target!(Some(kanon::Format::Smmt), kanon_fuzz::clausal::check);
