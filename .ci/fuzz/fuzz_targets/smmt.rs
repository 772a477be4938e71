#![no_main]

kanon_fuzz::target!(Some(kanon::Format::Smmt));
