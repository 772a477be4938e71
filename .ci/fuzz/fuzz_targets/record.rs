#![no_main]

kanon_fuzz::hidden_target!(record);
