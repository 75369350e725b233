//! Any configuration file is accepted, or refused with a message and a line that it has.

#![no_main]

use vtringd::config::Config;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    if let Err((line, message)) = Config::parse(file) {
        let line_ends = file.iter().filter(|byte| b"\r\n".contains(byte)).count();
        assert!((1..=line_ends + 1).contains(&line) && !message.is_empty());
    }
});
