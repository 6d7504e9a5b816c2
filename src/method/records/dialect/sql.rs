//! The tokenizer for SQL's `INSERT` statements, with one row each or many. Each literal is a value.

use memchr::{memchr, memchr2, memmem};

use super::{ColumnKey, IN_ROW, Tokenizer, first_field, hash_text, next_field, skip_whitespace};
use crate::method::records::value::MAX_VALUE_LEN;
use crate::method::records::window::find_from;

pub struct Sql;

/// Where the literal that starts here ends. Names of columns and tables are not literals.
#[inline(always)]
fn literal_end(bytes: &[u8], start: usize) -> Option<usize> {
    match *bytes.get(start..start + 4)? {
        [b'\'', ..] => string_end(bytes, start),
        [b'0'..=b'9' | b'-', ..]
        | [b'N', b'U', b'L', b'L']
        | [b't', b'r', b'u', b'e']
        | [b'f', b'a', b'l', b's'] => {
            find_from(bytes, start, |byte| matches!(byte, b',' | b'(' | b')' | b'\n'))
        }
        _ => None,
    }
}

/// A quote within a string is escaped by a backslash or by another quote.
#[inline(always)]
fn string_end(bytes: &[u8], start: usize) -> Option<usize> {
    let mut position = start + 1;
    loop {
        let found = find_from(bytes, position, |byte| (byte == b'\'') | (byte == b'\\'))?;
        match *bytes.get(found..found + 2)? {
            [b'\\', _] | [_, b'\''] => position = found + 2,
            [_, b',' | b')' | b' ' | b'\n' | b'\r' | b':'] => return Some(found + 1),
            _ => return None,
        }
    }
}

impl Tokenizer for Sql {
    fn first_record(&self, head: &[u8]) -> usize {
        memchr(b'(', head).unwrap_or(0)
    }

    #[inline(always)]
    fn value_len(&self, bytes: &[u8], start: usize) -> Option<usize> {
        let len = literal_end(bytes, start)? - start;
        (len <= MAX_VALUE_LEN).then_some(len)
    }

    fn next_value(&self, bytes: &[u8], mut position: usize) -> Option<usize> {
        loop {
            let delimiter = position + memchr2(b'(', b',', &bytes[position..])?;
            let start = skip_whitespace(bytes, delimiter + 1);
            position = match literal_end(bytes, start) {
                Some(end) if end - start <= MAX_VALUE_LEN => return Some(start),
                Some(end) => end,
                None => start,
            };
        }
    }

    fn next_key(&mut self, mut key: ColumnKey, mut text: &[u8]) -> ColumnKey {
        if let Some(statement) = memmem::rfind(text, b"INSERT ") {
            text = &text[statement..];
            let up_to_table_name = text.split(|&byte| byte == b'(').next().unwrap_or_default();
            key = hash_text(0, up_to_table_name);
        }
        let mut is_quoted = false;
        for &byte in text {
            match byte {
                b'\'' => is_quoted = !is_quoted,
                b'(' if !is_quoted => key = first_field(key) | IN_ROW,
                b',' if !is_quoted => key = next_field(key),
                _ => {}
            }
        }
        key
    }
}
