//! The older layout.

use std::io::{self, Read};

use huff::Error;
use huff::legacy::{Decoder, recognise};

use crate::common::forge::legacy;
use crate::common::samples::*;

const CODES: [(u8, &str); 3] = [(b'a', "0"), (b'b', "10"), (b'c', "11")];

fn decode(file: &[u8]) -> Result<Vec<u8>, Error> {
    let mut text = Vec::new();
    let outcome = Decoder::new(file)?.read_to_end(&mut text);
    outcome.map(|_| text).map_err(|error| io::Error::downcast(error).unwrap())
}

#[test]
fn every_pad_count_and_a_long_text_decode() {
    for repeats in (0..=8).chain([300_001]) {
        let file = legacy(&CODES, &"10110".repeat(repeats));
        assert!(recognise(&file) && decode(&file).unwrap() == b"bca".repeat(repeats));
    }
}

#[test]
fn malformed_tables_are_refused() {
    let tables: [&[(u8, &str)]; 7] = [
        &[],
        &[(b'a', "0")],
        &[(b'a', ""), (b'b', "1")],
        &[(b'a', "0"), (b'b', "10")],
        &[(b'a', "0"), (b'a', "1")],
        &[(b'a', "0"), (b'b', "1"), (b'c', "1")],
        &[(b'a', "0"), (b'b', "1"), (b'c', "10")],
    ];
    let cut = legacy(&CODES, "")[..40].to_vec();
    for file in tables.map(|table| legacy(table, "0")).into_iter().chain([cut]) {
        assert!(!recognise(&file) && matches!(decode(&file), Err(Error::MalformedLegacy(_))));
    }
}

#[test]
fn malformed_endings_are_refused() {
    let table = &legacy(&CODES, "")[..52];
    for ending in [&[][..], &[3], &[0, 8], &[0b0000_0001, 2], &[0b0000_0100, 2]] {
        let outcome = decode(&[table, ending].concat());
        assert!(matches!(outcome, Err(Error::MalformedLegacy(_))), "{ending:?}");
    }
}

#[test]
fn neither_ordinary_files_nor_damaged_ones_of_ours_are_recognised() {
    let ordinary = [text(5000), noise(5000), vec![0; 5000], sparse(0, 5000), integers(8, 700)];
    let ours = ordinary.each_ref().map(|original| huff::compress(original));
    for mut file in ordinary.into_iter().chain(ours) {
        for first in 0..=u8::MAX {
            file[0] = first;
            assert!(!recognise(&file));
        }
    }
}
