//! The older layout.

use std::io::{self, ErrorKind, Read};

use huff::Error;
use huff::legacy::{Decoder, MAX_TABLE_LEN, recognise};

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

#[track_caller]
fn assert_malformed(file: &[u8], words: &str) {
    let outcome = decode(file);
    assert!(
        matches!(outcome, Err(Error::MalformedLegacy(reason)) if reason.contains(words)),
        "{words}: {outcome:?}"
    );
}

#[test]
fn malformed_tables_are_refused() {
    const NO_CODE: &str = "not a complete prefix code";
    let with_table = |table: &[(u8, &str)]| legacy(table, "0");
    // The field of `a` lacks the 1 that goes ahead of its code.
    let mut unmarked = with_table(&CODES);
    unmarked[17] = 0;
    for (file, words) in [
        (with_table(&[]), NO_CODE),
        (with_table(&[(b'a', "")]), NO_CODE),
        (with_table(&[(b'a', "0")]), NO_CODE),
        (with_table(&[(b'a', ""), (b'b', "1")]), NO_CODE),
        (with_table(&[(b'a', "0"), (b'b', "10")]), NO_CODE),
        (with_table(&[(b'a', "0"), (b'a', "1")]), "a symbol twice"),
        (with_table(&[(b'a', "0"), (b'b', "1"), (b'c', "1")]), NO_CODE),
        (with_table(&[(b'a', "0"), (b'b', "1"), (b'c', "10")]), NO_CODE),
        (unmarked, NO_CODE),
        (with_table(&CODES)[..51].to_vec(), "cut short"),
        (Vec::new(), "cut short"),
    ] {
        assert!(!recognise(&file));
        assert_malformed(&file, words);
    }
}

#[test]
fn malformed_endings_are_refused() {
    const NO_PADDING: &str = "does not end in padding";
    let table = &legacy(&CODES, "")[..52];
    for (ending, words) in [
        (&[][..], NO_PADDING),
        (&[3], NO_PADDING),
        (&[0, 8], NO_PADDING),
        (&[0b0000_0001, 2], NO_PADDING),
        (&[0b0000_0010, 2], NO_PADDING),
        (&[0b0000_0100, 2], "in the middle of a code"),
    ] {
        assert_malformed(&[table, ending].concat(), words);
    }
}

/// A file with this code for the symbol `first`, and others that make a complete code of `count` symbols.
fn with_first_code(first: u8, code: &str, count: usize) -> Vec<u8> {
    let sibling = |len: usize| {
        let other_bit = if code[..len].ends_with('0') { '1' } else { '0' };
        format!("{}{other_bit}", &code[..len - 1])
    };
    let mut others = Vec::from_iter((1..=code.len()).map(sibling));
    while 1 + others.len() < count {
        others.sort_by_key(String::len);
        let short = others.remove(0);
        others.extend([format!("{short}0"), format!("{short}1")]);
    }
    let symbols = (0..=u8::MAX).filter(|&symbol| symbol != first);
    let mut table = vec![(first, code)];
    table.extend(symbols.zip(others.iter().map(String::as_str)));
    legacy(&table, code)
}

#[test]
fn the_largest_table_with_the_longest_code_is_recognised_from_its_start() {
    let file = with_first_code(b'a', &"0".repeat(127), 255);
    assert!(recognise(&file[..MAX_TABLE_LEN]) && !recognise(&file[..MAX_TABLE_LEN - 1]));
    assert_eq!(decode(&file).unwrap(), b"a");
}

#[test]
fn a_table_that_starts_with_our_magic_number_is_not_recognised() {
    let code = format!("000110{}", "0".repeat(120));
    let [ours, other] = [b'U', b'V'].map(|first| with_first_code(first, &code, 0xC8));
    assert!(huff::is_compressed(&ours) && !recognise(&ours) && recognise(&other));
}

struct Broken;

impl Read for Broken {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(ErrorKind::BrokenPipe.into())
    }
}

#[test]
fn a_failed_read_is_not_called_malformed() {
    let file = legacy(&CODES, "0");
    let in_table = Decoder::new(file[..9].chain(Broken));
    assert!(matches!(in_table, Err(Error::Read(_))));
    let mut decoder = Decoder::new(file.chain(Broken)).unwrap();
    assert_eq!(decoder.read_to_end(&mut Vec::new()).unwrap_err().kind(), ErrorKind::BrokenPipe);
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
