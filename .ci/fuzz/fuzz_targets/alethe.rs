#![no_main]

kanon_fuzz::target!(Some(kanon::Format::Alethe));

kanon_fuzz::mutate_subterms!();
