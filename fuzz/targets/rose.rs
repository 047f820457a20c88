#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| lineid::fuzzing::rose(input));
