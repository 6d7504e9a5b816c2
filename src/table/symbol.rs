//! This module has the type of a symbol, and the ways to spell one that cannot be seen.

use std::fmt;

/// A character or a byte. An ASCII character and its byte are the same symbol.
///
/// Characters come first, by code point, and then the bytes above ASCII. A symbol prints as
/// itself if it can be seen, and otherwise as `space`, `\n`, `\xFF`, `\u{200B}` and so on.
///
/// ```
/// use huff::Symbol;
///
/// assert_eq!(Symbol::from(b'a'), Symbol::from('a'));
/// assert_eq!(Symbol::from('中').to_string(), "中");
/// assert_eq!(Symbol::from(b' ').to_string(), "space");
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

/// This is added to a byte above ASCII, so that its number is no character's.
const HIGH_BYTE_OFFSET: u32 = char::MAX as u32 + 1;

/// The first spelling of each is the one that is printed.
const NAMES: [(char, &[&str]); 7] = [
    (' ', &["space", "sp", "blank", r"\s"]),
    ('\n', &[r"\n", "newline", "lf"]),
    ('\r', &[r"\r", "return", "cr"]),
    ('\t', &[r"\t", "tab"]),
    ('\\', &[r"\", r"\\"]),
    ('"', &["\"", "\\\""]),
    ('\'', &["'", r"\'"]),
];

impl From<char> for Symbol {
    fn from(character: char) -> Self {
        Self(character.into())
    }
}

impl From<u8> for Symbol {
    fn from(byte: u8) -> Self {
        let offset = if byte.is_ascii() { 0 } else { HIGH_BYTE_OFFSET };
        Self(offset + u32::from(byte))
    }
}

impl Symbol {
    /// The character, unless this is a byte above ASCII.
    pub fn as_char(self) -> Option<char> {
        char::from_u32(self.0)
    }

    /// The bytes that it stands for in a file: one, or a character's UTF-8.
    pub fn encode(self, buffer: &mut [u8; 4]) -> &[u8] {
        if let Some(character) = self.as_char() {
            return character.encode_utf8(buffer).as_bytes();
        }
        buffer[0] = self.0 as u8;
        &buffer[..1]
    }

    pub(crate) fn number(self) -> u32 {
        self.0
    }

    /// The symbol as a hexadecimal escape, which no program takes for anything else.
    pub(crate) fn escaped(self) -> String {
        match self.as_char() {
            Some('\u{80}'..) => format!(r"\u{{{:X}}}", self.0),
            _ => format!(r"\x{:02X}", self.0 as u8),
        }
    }

    /// Reads what printing wrote, or another common spelling.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        if let Ok(character) = text.parse::<char>() {
            return Some(character.into());
        }
        let text = text.to_ascii_lowercase();
        if let Some(character) = character_named(&text) {
            return Some(character.into());
        }
        if let Some(digits) = text.strip_prefix(r"\x").or(text.strip_prefix("0x")) {
            let byte = u8::try_from(parse_hex(digits)?).ok()?;
            return Some(byte.into());
        }
        let digits = between(&text, r"\u{", "}").or(text.strip_prefix("u+"))?;
        char::from_u32(parse_hex(digits)?).map(Self::from)
    }
}

/// Looks up one of the [`NAMES`], which may be in brackets, as in `<space>`.
fn character_named(text: &str) -> Option<char> {
    let in_brackets =
        between(text, "(", ")").or(between(text, "<", ">")).or(between(text, "[", "]"));
    let name = in_brackets.unwrap_or(text);
    let &(character, _) = NAMES.iter().find(|(_, names)| names.contains(&name))?;
    Some(character)
}

fn between<'a>(text: &'a str, open: &str, close: &str) -> Option<&'a str> {
    text.strip_prefix(open)?.strip_suffix(close)
}

fn parse_hex(digits: &str) -> Option<u32> {
    if digits.starts_with('+') {
        return None;
    }
    u32::from_str_radix(digits, 16).ok()
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = NAMES.iter().find(|(character, _)| Some(*character) == self.as_char());
        match (name, self.as_char()) {
            (Some((_, names)), _) => f.pad(names[0]),
            (_, Some(character)) if character.escape_debug().len() == 1 => character.fmt(f),
            _ => f.pad(&self.escaped()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_symbol_is_read_as_it_was_printed() {
        let characters = ('\0'..='\u{3100}').chain('\u{FE00}'..='\u{10100}').chain([char::MAX]);
        for symbol in (0..=u8::MAX).map(Symbol::from).chain(characters.map(Symbol::from)) {
            let text = symbol.to_string();
            assert!(!text.contains(|c: char| c.is_control() || c.is_whitespace()), "{text:?}");
            assert_eq!(Symbol::parse(&text), Some(symbol));
        }
    }
}
