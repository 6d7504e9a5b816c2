//! The tokenizer for logs, and any other lines.
//!
//! A value is a token with a digit in it, or a quoted string. The text before a value decides its
//! column, so that "from " leads to one column in every kind of line.

use memchr::memrchr;

use super::{ColumnKey, Tokenizer, hash_text};
use crate::method::records::value::MAX_VALUE_LEN;
use crate::method::records::window::{WINDOW, find_from, mask_of, window_at};

/// This much text before a value says what it is. Less is hashed together with the previous key.
const MIN_CONTEXT_LEN: usize = 10;

/// Text further back is left out, or each new word there would make new columns.
const MAX_CONTEXT_LEN: usize = 32;

/// These bits of a key count the short contexts in a row. A longer chain starts over, so that a
/// long list makes only so many columns.
const CHAIN_MASK: ColumnKey = 31;

pub struct Log;

struct Token {
    len: usize,
    has_digit: bool,
}

#[inline(always)]
fn is_digit(byte: u8) -> bool {
    byte.wrapping_sub(b'0') < 10
}

#[inline(always)]
fn is_alphanumeric(byte: u8) -> bool {
    is_digit(byte) | ((byte | 0x20).wrapping_sub(b'a') < 26)
}

/// Whether the byte is one of `+,-./:`.
#[inline(always)]
fn is_connector(byte: u8) -> bool {
    (byte.wrapping_sub(b'+') < 5) | (byte == b':')
}

/// The token that starts here. Dates, addresses and ids are one token: besides letters and digits,
/// it takes in a connector that a digit follows, and a dash that a letter follows.
#[inline(always)]
fn token_at(bytes: &[u8], start: usize) -> Option<Token> {
    let mut len = 0;
    let mut has_digit = false;
    loop {
        let window = window_at(bytes, start + len)?;
        let digits = mask_of(window, is_digit);
        let alphanumerics = mask_of(window, is_alphanumeric);
        let connectors = mask_of(window, is_connector);
        let dashes = mask_of(window, |byte| byte == b'-');
        let in_token = alphanumerics | connectors & digits >> 1 | dashes & alphanumerics >> 1;
        // Whether the window's last byte belongs depends on the next, so it is looked at again.
        let run = (in_token.trailing_ones() as usize).min(WINDOW - 1);
        has_digit |= (digits.trailing_zeros() as usize) < run;
        len += run;
        if run < WINDOW - 1 {
            return Some(Token { len, has_digit });
        }
    }
}

/// The length of the string that starts here, with its quotes, if it ends in the same line.
#[inline(always)]
fn quoted_len(bytes: &[u8], start: usize) -> Option<usize> {
    let end = find_from(bytes, start + 1, |byte| (byte == b'"') | (byte == b'\n'))?;
    (bytes[end] == b'"').then_some(end + 1 - start)
}

impl Tokenizer for Log {
    #[inline(always)]
    fn value_len(&self, bytes: &[u8], start: usize) -> Option<usize> {
        let len = match *bytes.get(start)? {
            b'"' => quoted_len(bytes, start)?,
            _ => token_at(bytes, start).filter(|token| token.has_digit)?.len,
        };
        (len <= MAX_VALUE_LEN).then_some(len)
    }

    #[inline(always)]
    fn next_value(&self, bytes: &[u8], mut position: usize) -> Option<usize> {
        loop {
            let found = find_from(bytes, position, |byte| is_digit(byte) | (byte == b'"'))?;
            let mut start = found;
            let len = if bytes[found] == b'"' {
                quoted_len(bytes, found)
            } else {
                let before = bytes[position..found].iter().rev();
                start -= before.take_while(|byte| byte.is_ascii_alphabetic()).count();
                Some(token_at(bytes, start)?.len)
            };
            position = match len {
                Some(..=MAX_VALUE_LEN) => return Some(start),
                Some(len) => start + len,
                None => found + 1,
            };
        }
    }

    fn next_key(&mut self, key: ColumnKey, text: &[u8]) -> ColumnKey {
        let newline = memrchr(b'\n', text);
        let line = &text[newline.unwrap_or(0)..];
        let context = &line[line.len().saturating_sub(MAX_CONTEXT_LEN)..];
        let chain_len = key & CHAIN_MASK;
        if newline.is_some() || context.len() >= MIN_CONTEXT_LEN || chain_len == CHAIN_MASK {
            hash_text(1, context) & !CHAIN_MASK
        } else {
            hash_text(key, context) & !CHAIN_MASK | (chain_len + 1)
        }
    }
}
