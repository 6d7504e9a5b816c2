//! This module decodes a table's bytes as UTF-8 or UTF-16, and quotes its text in messages.

use crate::error::{Error, Result};

/// The characters that may separate cells, besides white space.
pub const SEPARATORS: [char; 6] = ['\t', ',', ';', ':', '=', '|'];

/// Reads one code unit of UTF-16, in some byte order.
type ReadUnit = fn([u8; 2]) -> u16;

/// The text, without its byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let decoded = match detect_utf_16(bytes) {
        Some(read_unit) => decode_utf_16(bytes, read_unit),
        None => decode_utf_8(bytes),
    };
    match decoded {
        Ok(text) => Ok(text.trim_start_matches('\u{FEFF}').to_owned()),
        Err(valid_start) => Err(malformed(
            split_at_breaks(&valid_start).count(),
            "this is neither UTF-8 nor UTF-16: save the table as UTF-8".to_owned(),
        )),
    }
}

/// The error is the text before the first invalid byte.
fn decode_utf_8(bytes: &[u8]) -> Result<String, String> {
    let text = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid()).to_owned();
    if text.len() == bytes.len() { Ok(text) } else { Err(text) }
}

/// The error is the text before the first invalid code unit.
fn decode_utf_16(bytes: &[u8], read_unit: ReadUnit) -> Result<String, String> {
    let (units, odd_byte) = bytes.as_chunks::<2>();
    let characters = char::decode_utf16(units.iter().copied().map(read_unit));
    let text: String = characters.map_while(Result::ok).collect();
    let is_complete = odd_byte.is_empty() && text.encode_utf16().count() == units.len();
    if is_complete { Ok(text) } else { Err(text) }
}

/// UTF-16 is known by its byte-order mark, or else by the zero bytes in its digits.
fn detect_utf_16(bytes: &[u8]) -> Option<ReadUnit> {
    match bytes {
        [0xFF, 0xFE, ..] => return Some(u16::from_le_bytes),
        [0xFE, 0xFF, ..] => return Some(u16::from_be_bytes),
        _ => {}
    }
    let little_endian_digits = count_digits(bytes, u16::from_le_bytes);
    let big_endian_digits = count_digits(bytes, u16::from_be_bytes);
    if little_endian_digits > big_endian_digits {
        Some(u16::from_le_bytes)
    } else if big_endian_digits > 0 {
        Some(u16::from_be_bytes)
    } else {
        None
    }
}

fn count_digits(bytes: &[u8], read_unit: ReadUnit) -> usize {
    let (units, _) = bytes.as_chunks();
    let digits = u16::from(b'0')..=u16::from(b'9');
    units.iter().filter(|&&unit| digits.contains(&read_unit(unit))).count()
}

/// Splits text at each LF, CR or CR LF, whatever its quotes say.
pub fn split_at_breaks(text: &str) -> impl Iterator<Item = &str> {
    text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'))
}

pub fn is_line_break(character: char) -> bool {
    matches!(character, '\n' | '\r')
}

pub fn has_digit(text: &str) -> bool {
    text.contains(char::is_numeric)
}

pub fn malformed(line: usize, reason: String) -> Error {
    Error::MalformedKey { line, reason }
}

/// The start of some text, in quotes and with escapes, for a message.
pub fn excerpt(text: &str) -> String {
    const MAX_CHARACTERS: usize = 36;
    match text.char_indices().nth(MAX_CHARACTERS) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
