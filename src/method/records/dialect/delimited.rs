//! The tokenizer for delimited text: CSV and its kin, and the rows of PostgreSQL's `COPY`.

use memchr::{memchr, memrchr, memrchr2};

use super::{ColumnKey, IN_ROW, Tokenizer, first_field, hash_text, next_field};
use crate::method::records::value::MAX_VALUE_LEN;
use crate::method::records::window::find_from;

pub struct Delimited {
    pub separator: u8,
}

impl Delimited {
    /// A zero is the padding after a member of a tar.
    #[inline(always)]
    fn ends_field(&self, byte: u8) -> bool {
        (byte == self.separator) | (byte == b'\n') | (byte == b'\r') | (byte == 0)
    }

    /// Quotes count only around a whole field, so a stray one spoils no more than its own.
    #[inline(always)]
    fn field_end(&self, bytes: &[u8], start: usize) -> Option<usize> {
        if *bytes.get(start)? == b'"' {
            let mut position = start + 1;
            while let Some(quote) = find_from(bytes, position, |byte| byte == b'"') {
                match *bytes.get(quote + 1)? {
                    b'"' => position = quote + 2,
                    next if self.ends_field(next) => return Some(quote + 1),
                    _ => break,
                }
            }
        }
        find_from(bytes, start, |byte| self.ends_field(byte))
    }

    /// The start of the next line with a separator in it. Those before are comments and headings.
    fn next_row(&self, bytes: &[u8], position: usize) -> Option<usize> {
        let separator = position + memchr(self.separator, &bytes[position..])?;
        let line_break = memrchr2(b'\n', 0, &bytes[position..separator]);
        Some(line_break.map_or(position, |offset| position + offset + 1))
    }
}

impl Tokenizer for Delimited {
    #[inline(always)]
    fn value_len(&self, bytes: &[u8], start: usize) -> Option<usize> {
        let len = self.field_end(bytes, start)? - start;
        (len <= MAX_VALUE_LEN).then_some(len)
    }

    fn next_value(&self, bytes: &[u8], mut position: usize) -> Option<usize> {
        loop {
            let start = if *bytes.get(position)? == self.separator {
                position + 1
            } else {
                self.next_row(bytes, position + 1)?
            };
            let end = self.field_end(bytes, start)?;
            if end - start <= MAX_VALUE_LEN {
                return Some(start);
            }
            position = end;
        }
    }

    fn next_key(&mut self, key: ColumnKey, text: &[u8]) -> ColumnKey {
        if starts_new_table(text) {
            return first_field(hash_text(0, text)) | IN_ROW;
        }
        let mut key = key.max(IN_ROW);
        let mut is_quoted = false;
        for &byte in text {
            match byte {
                b'"' => is_quoted = !is_quoted,
                b'\n' | b'\r' if !is_quoted => key = first_field(key),
                _ if byte == self.separator && !is_quoted => key = next_field(key),
                _ => {}
            }
        }
        if text.ends_with(b"\n") { first_field(key) } else { key }
    }
}

/// Whether the text ends in a `COPY` line, or has the padding between two members of a tar.
fn starts_new_table(text: &[u8]) -> bool {
    let trimmed = text.trim_ascii_end();
    let last_line = &trimmed[memrchr(b'\n', trimmed).map_or(0, |newline| newline + 1)..];
    last_line.starts_with(b"COPY ") || text.contains(&0)
}
