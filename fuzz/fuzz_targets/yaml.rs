#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| hyperdelta::fuzzing::yaml(text));
