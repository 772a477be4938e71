#![no_main]

kanon_fuzz::target!(Some(kanon::Format::Cpc));

kanon_fuzz::mutate_subterms!();
