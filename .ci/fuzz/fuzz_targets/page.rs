#![no_main]

kanon_fuzz::hidden_target!(page);

kanon_fuzz::mutate_subterms!();
