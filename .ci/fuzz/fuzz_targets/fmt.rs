#![no_main]

kanon_fuzz::hidden_target!(fmt);

kanon_fuzz::mutate_subterms!();
