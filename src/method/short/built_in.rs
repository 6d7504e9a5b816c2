//! The built-in codes may be used by every short block, and are part of the format.
//!
//! They are Huffman's codes for the counts in pieces of up to 2,000 bytes of source code, prose,
//! markup and settings from Debian's packages.

use std::sync::OnceLock;

use super::codes::{Codes, Precisions};

const PRECISIONS: Precisions = [7, 1, 2, 1];

/// The length of each symbol's code, as a hexadecimal digit: for literals, counts, lengths and offsets.
const LENGTHS: [&str; 4] = [
    "\
    BBBBBBBBBA6BBBBB BBBBBBBBBBBBBBBB 3B78ABB8778B7767 8889999A9A78988B \
    A798878997BA8877 8B7778A9AAB9A9B7 A575546765A85655 6A55467787A9A9BB \
    BBBBBBBBBBBBBBBB BBBBBBBBBBBBBBBB BBBBBBBBBBBBBBBB BBBBBBBBBBBBBBBB \
    BBBBBBBBBBBBBBBB ABBBBBBBBBBBBBBB BBBBBBBBBBBBBBBB BBBBBBBBBBBBBBBB",
    "2344343445689ABBBBBBBBBBBBBBBBBB",
    "B233444545555666679AABBBBBBBBBBBBBBBBBBBBBBBBBBBBBBBBBBBBBBB",
    "466B986654433434445568BBBBBBBBBBB",
];

pub fn built_in() -> &'static Codes {
    static CODES: OnceLock<Codes> = OnceLock::new();
    CODES.get_or_init(|| {
        let lengths = LENGTHS.map(|digits| {
            let mut digits = digits.chars().filter_map(|digit| digit.to_digit(16));
            std::array::from_fn(|_| digits.next().unwrap_or(0) as u8)
        });
        Codes::of_lengths(lengths, PRECISIONS).expect("the built-in codes are complete")
    })
}
