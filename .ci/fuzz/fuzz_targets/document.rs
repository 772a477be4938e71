#![no_main]

kanon_fuzz::hidden_target!(document);

kanon_fuzz::mutate_subterms!();
