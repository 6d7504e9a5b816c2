//! Labels a column for a report: by the name before its values, or else by its place in the row.
//!
//! The format knows no fields. So a row is pieced together from the edges and from an example of each
//! value, and its separators are counted.

use crate::method::records::splitter::ends_row;

/// A label has at most so many bytes of the text before a value.
const MAX_NAME_LEN: usize = 32;

/// These end the item before a name, whatever the separator is.
const ITEM_ENDS: &[u8] = b",;|\t";

/// These stand around a value or within it, and so separate no fields.
const NO_SEPARATORS: &[u8] = b"()[]{}<>=-./_@";

/// Deeper brackets are ignored.
const MAX_DEPTH: usize = 8;

/// A row, up to the start of a value.
#[derive(Clone, Default)]
pub struct Row {
    /// The first that an edge of the row has ended in. Until then, spaces separate.
    separator: Option<u8>,
    /// The end of the last edge, if that is a name.
    name: Option<Vec<u8>>,
    /// Whether the last edge has no text.
    follows_value: bool,
    len: usize,
    /// The separators since the start of the row or of the innermost bracket, and those around that.
    fields_before: usize,
    outer_fields: Vec<usize>,
    is_quoted: bool,
    is_within_word: bool,
}

impl Row {
    pub fn followed_by(&self, value: &[u8], edge_text: &[u8]) -> Self {
        let last_line = edge_text.rsplit(|&byte| ends_row(byte)).next().unwrap_or_default();
        let mut row = Self::default();
        if last_line.len() == edge_text.len() {
            row = self.clone();
            // A value may be padded with spaces, but a separator within it is only text.
            row.push(if self.separator.is_none() { value } else { &[] });
        }
        if row.separator.is_none()
            && let Some(separator) = separator_at_end(last_line)
        {
            row.separator = Some(separator);
            row.fields_before = 0;
        }
        row.push(last_line);
        Self {
            name: name_at_end(last_line, row.separator),
            follows_value: edge_text.is_empty(),
            ..row
        }
    }

    fn push(&mut self, text: &[u8]) {
        let separator = self.separator.unwrap_or(b' ');
        for &byte in text {
            let is_padding = byte == b' ' && !self.is_within_word;
            match byte {
                b'"' => self.is_quoted = !self.is_quoted,
                _ if self.is_quoted || is_padding => {}
                _ if byte == separator => self.fields_before += 1,
                // A list with commas is counted from its bracket, as that of an SQL row is.
                b'(' | b'[' if separator == b',' && self.outer_fields.len() < MAX_DEPTH => {
                    self.outer_fields.push(std::mem::take(&mut self.fields_before));
                }
                b')' | b']' => {
                    self.fields_before = self.outer_fields.pop().unwrap_or(self.fields_before)
                }
                _ => {}
            }
            self.is_within_word = byte != b' ';
        }
        self.len += text.len();
    }

    /// The name, or else the field. In an aligned table, values follow each other and have offsets.
    pub fn label(&self) -> Vec<u8> {
        match &self.name {
            Some(name) => name.clone(),
            None if self.follows_value && self.separator.is_none() => {
                format!("offset {}", self.len).into_bytes()
            }
            None => format!("field {}", self.fields_before + 1).into_bytes(),
        }
    }
}

/// The separator that an edge's text ends in, but for spaces, quotes and a prefix such as that of `N'text'`.
fn separator_at_end(edge_text: &[u8]) -> Option<u8> {
    let last =
        *edge_text.iter().rfind(|byte| !byte.is_ascii_uppercase() && !b" \"'".contains(byte))?;
    // A colon with other text is that of a name or a message.
    let is_colon_in_text = last == b':' && edge_text.len() > 1;
    let is_symbol = last.is_ascii() && !last.is_ascii_alphanumeric();
    (is_symbol && !is_colon_in_text && !NO_SEPARATORS.contains(&last)).then_some(last)
}

/// The last item of an edge's text, if that has a letter or is a name in JSON. A long one loses its start.
fn name_at_end(edge_text: &[u8], separator: Option<u8>) -> Option<Vec<u8>> {
    let ends_item = |byte: &u8| ITEM_ENDS.contains(byte) || separator == Some(*byte);
    let item = edge_text.rsplit(ends_item).next()?.trim_ascii();
    let has_letter = item.iter().any(|byte| byte.is_ascii_alphabetic() || !byte.is_ascii());
    if !(item.len() > 1 && has_letter || item.ends_with(b"\":")) {
        return None;
    }
    if item.len() <= MAX_NAME_LEN {
        return Some(item.to_vec());
    }
    let is_within_character = |byte: &&u8| (0x80..0xC0).contains(*byte);
    let end = item[item.len() - MAX_NAME_LEN..].iter().skip_while(is_within_character);
    Some(b"...".iter().chain(end).copied().collect())
}
