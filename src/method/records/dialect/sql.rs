//! `INSERT` statements, with one row each or many.

use memchr::{memchr2, memmem};

use super::{Grammar, Key, LAST_PLACE, mixed, next_place};
use crate::method::records::value::{MAX_VALUE_LEN, find_from};

pub struct Sql;

/// Where the literal that starts here ends. Names of columns and tables are not literals.
#[inline(always)]
fn literal_end(bytes: &[u8], at: usize) -> Option<usize> {
    match *bytes.get(at..at + 4)? {
        [b'\'', ..] => {
            let mut inside = at + 1;
            loop {
                let found = find_from(bytes, inside, |byte| (byte == b'\'') | (byte == b'\\'))?;
                match *bytes.get(found..found + 2)? {
                    [b'\\', _] | [_, b'\''] => inside = found + 2,
                    [_, b',' | b')' | b' ' | b'\n' | b'\r' | b':'] => return Some(found + 1),
                    _ => return None,
                }
            }
        }
        [b'0'..=b'9' | b'-', ..]
        | [b'N', b'U', b'L', b'L']
        | [b't', b'r', b'u', b'e']
        | [b'f', b'a', b'l', b's'] => {
            find_from(bytes, at, |byte| matches!(byte, b',' | b'(' | b')' | b'\n'))
        }
        _ => None,
    }
}

impl Grammar for Sql {
    fn first_record(&self, start: &[u8]) -> usize {
        memchr::memchr(b'(', start).unwrap_or(0)
    }

    #[inline(always)]
    fn value_len(&self, bytes: &[u8], at: usize) -> Option<usize> {
        Some(literal_end(bytes, at)? - at).filter(|&len| len <= MAX_VALUE_LEN)
    }

    fn next_value(&self, bytes: &[u8], mut at: usize) -> Option<usize> {
        loop {
            at += 1 + memchr2(b'(', b',', &bytes[at..])?;
            at += bytes[at..].iter().take_while(|byte| byte.is_ascii_whitespace()).count();
            match literal_end(bytes, at) {
                Some(end) if end - at <= MAX_VALUE_LEN => return Some(at),
                end => at = end.unwrap_or(at),
            }
        }
    }

    fn next_key(&mut self, mut key: Key, mut text: &[u8]) -> Key {
        if let Some(start) = memmem::rfind(text, b"INSERT ") {
            text = &text[start..];
            key = mixed(0, text.split(|&byte| byte == b'(').next().unwrap_or_default());
        }
        let mut is_quoted = false;
        for &byte in text {
            match byte {
                b'\'' => is_quoted = !is_quoted,
                b'(' if !is_quoted => key = key & !LAST_PLACE | (LAST_PLACE + 1),
                b',' if !is_quoted => key = next_place(key),
                _ => {}
            }
        }
        key
    }
}
