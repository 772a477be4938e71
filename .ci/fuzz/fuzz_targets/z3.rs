#![no_main]

kanon_fuzz::target!(Some(kanon::Format::Z3));

kanon_fuzz::mutate_subterms!();
