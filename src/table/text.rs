//! From a table's bytes to its text.

use crate::error::{Error, Result};

pub const SEPARATORS: [char; 6] = ['\t', ',', ';', ':', '=', '|'];
pub const QUOTES: [(char, char); 4] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];

pub fn decode(bytes: &[u8]) -> Result<String> {
    let (units, odd_byte) = bytes.as_chunks::<2>();
    let (text, whole) = match byte_order(bytes) {
        Some(to_unit) => {
            let characters = char::decode_utf16(units.iter().copied().map(to_unit));
            let text: String = characters.map_while(Result::ok).collect();
            let whole = odd_byte.is_empty() && text.encode_utf16().count() == units.len();
            (text, whole)
        }
        None => {
            let text = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            (text.to_owned(), text.len() == bytes.len())
        }
    };
    if !whole {
        let reason = "this is neither UTF-8 nor UTF-16: save the table as UTF-8".to_owned();
        return Err(Error::MalformedKey { line: lines(&text).count(), reason });
    }
    Ok(text.trim_start_matches('\u{FEFF}').to_owned())
}

type ToUnit = fn([u8; 2]) -> u16;

/// How to read the units, if text that has digits is UTF-16. That is known by its byte-order mark,
/// or else by the zero bytes in the digits.
fn byte_order(bytes: &[u8]) -> Option<ToUnit> {
    let digits = |to_unit: ToUnit| {
        bytes.as_chunks().0.iter().filter(|&&unit| (0x30..0x3A).contains(&to_unit(unit))).count()
    };
    match (bytes, digits(u16::from_le_bytes), digits(u16::from_be_bytes)) {
        ([0xFF, 0xFE, ..], ..) => Some(u16::from_le_bytes),
        ([0xFE, 0xFF, ..], ..) => Some(u16::from_be_bytes),
        (_, 0, 0) => None,
        (_, little, big) if little > big => Some(u16::from_le_bytes),
        _ => Some(u16::from_be_bytes),
    }
}

pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'))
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
