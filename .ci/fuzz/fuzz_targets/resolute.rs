#![no_main]

kanon_fuzz::target!(Some(kanon::Format::Resolute));

kanon_fuzz::mutate_subterms!();
