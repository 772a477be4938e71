#![no_main]

kanon_fuzz::target!(None);

kanon_fuzz::mutate_subterms!();
