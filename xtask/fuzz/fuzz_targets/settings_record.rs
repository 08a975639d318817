#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| lcdbridge_fuzz::settings_record(input));
