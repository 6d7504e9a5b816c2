//! The text of key files. What can be read can be printed, read again and used.
#![no_main]

use huff::{Key, Options};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    if let Ok(table) = huff::Table::parse(text) {
        assert!(!table.show(table.rows().iter().map(|row| row.weight).sum()).is_empty());
    }
    let Ok(key) = Key::parse(text) else { return };
    if key.frequencies().total() > 0 {
        assert_eq!(key.to_string().parse::<Key>().unwrap(), key);
    }
    huff_fuzz::check_round_trip(Options::new().key(key), text);
});
