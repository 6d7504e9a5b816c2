//! Logs, and any other lines. A value is a word with a digit in it, or a quoted string. Its column
//! is told by the text before it, so that "from " leads to one column in every kind of line.

use memchr::memrchr;

use super::{Grammar, Key, mixed};
use crate::method::records::value::{MAX_VALUE_LEN, WINDOW, find_from, mask_of, window_at};

/// So much text before a value says what it is. Less is taken together with what came before that.
const TELLING_LEN: usize = 10;

/// Text further back is left out, or each new word there would make new columns.
const CONTEXT_LEN: usize = 32;

/// The low bits of a key count the short texts in a row. A list that is longer starts over.
const LAST_IN_ROW: Key = 31;

pub struct Log;

#[inline(always)]
fn is_digit(byte: u8) -> bool {
    byte.wrapping_sub(b'0') < 10
}

#[inline(always)]
fn is_letter_or_digit(byte: u8) -> bool {
    is_digit(byte) | ((byte | 0x20).wrapping_sub(b'a') < 26)
}

/// The length of the word here, and whether it has a digit. Dates, addresses and ids are one word:
/// `.`, `:`, `,`, `/` and `+` join what they stand in if a digit follows, and `-` if a letter does too.
#[inline(always)]
fn word_at(bytes: &[u8], at: usize) -> Option<(usize, bool)> {
    let (mut len, mut has_digit) = (0, false);
    loop {
        let window = window_at(bytes, at + len)?;
        let (digits, letters) = (mask_of(window, is_digit), mask_of(window, is_letter_or_digit));
        let joints = mask_of(window, |byte| (byte.wrapping_sub(b'+') < 5) | (byte == b':'));
        let dashes = mask_of(window, |byte| byte == b'-');
        let inside = letters | joints & digits >> 1 | dashes & letters >> 1;
        // What the last byte of a window is depends on the next.
        let more = (inside.trailing_ones() as usize).min(WINDOW - 1);
        has_digit |= (digits.trailing_zeros() as usize) < more;
        len += more;
        if more < WINDOW - 1 {
            return Some((len, has_digit));
        }
    }
}

#[inline(always)]
fn quoted_len(bytes: &[u8], at: usize) -> Option<usize> {
    let end = find_from(bytes, at + 1, |byte| (byte == b'"') | (byte == b'\n'))?;
    (bytes[end] == b'"').then_some(end + 1 - at)
}

impl Grammar for Log {
    #[inline(always)]
    fn value_len(&self, bytes: &[u8], at: usize) -> Option<usize> {
        let len = match *bytes.get(at)? {
            b'"' => quoted_len(bytes, at)?,
            _ => word_at(bytes, at).filter(|&(_, has_digit)| has_digit)?.0,
        };
        (len <= MAX_VALUE_LEN).then_some(len)
    }

    #[inline(always)]
    fn next_value(&self, bytes: &[u8], mut at: usize) -> Option<usize> {
        loop {
            let found = find_from(bytes, at, |byte| is_digit(byte) | (byte == b'"'))?;
            let (start, len) = if bytes[found] == b'"' {
                (found, quoted_len(bytes, found))
            } else {
                let letters =
                    bytes[at..found].iter().rev().take_while(|byte| byte.is_ascii_alphabetic());
                let start = found - letters.count();
                (start, Some(word_at(bytes, start)?.0))
            };
            match len {
                Some(..=MAX_VALUE_LEN) => return Some(start),
                Some(len) => at = start + len,
                None => at = found + 1,
            }
        }
    }

    fn next_key(&mut self, key: Key, text: &[u8]) -> Key {
        let line = memrchr(b'\n', text).map(|index| &text[index..]);
        let context = line.unwrap_or(text);
        let context = &context[context.len().saturating_sub(CONTEXT_LEN)..];
        let in_row = key & LAST_IN_ROW;
        if line.is_some() || context.len() >= TELLING_LEN || in_row == LAST_IN_ROW {
            mixed(1, context) & !LAST_IN_ROW
        } else {
            mixed(key, context) & !LAST_IN_ROW | (in_row + 1)
        }
    }
}
