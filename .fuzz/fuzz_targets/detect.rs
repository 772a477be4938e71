#![no_main]

kanon_fuzz::target!(None);
