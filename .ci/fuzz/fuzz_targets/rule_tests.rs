#![no_main]

kanon_fuzz::hidden_target!(rule_tests);

kanon_fuzz::mutate_subterms!();
