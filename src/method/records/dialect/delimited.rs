//! Tables: CSV and its kin, and the rows of PostgreSQL's `COPY`.

use memchr::{memchr, memrchr};

use super::{Grammar, Key, LAST_PLACE, mixed, next_place};
use crate::method::records::value::{MAX_VALUE_LEN, find_from};

/// The table that rows belong to until a heading names another.
const FIRST_TABLE: Key = LAST_PLACE + 1;

pub struct Table {
    pub separator: u8,
}

impl Table {
    /// A zero is the padding behind a member of a tar.
    #[inline(always)]
    fn ends_field(&self, byte: u8) -> bool {
        (byte == self.separator) | (byte == b'\n') | (byte == b'\r') | (byte == 0)
    }

    /// A quote counts only around a whole field, so a stray one spoils no more than its own.
    #[inline(always)]
    fn field_end(&self, bytes: &[u8], at: usize) -> Option<usize> {
        if *bytes.get(at)? == b'"' {
            let mut inside = at + 1;
            while let Some(quote) = find_from(bytes, inside, |byte| byte == b'"') {
                match *bytes.get(quote + 1)? {
                    b'"' => inside = quote + 2,
                    next if self.ends_field(next) => return Some(quote + 1),
                    _ => break,
                }
            }
        }
        find_from(bytes, at, |byte| self.ends_field(byte))
    }

    /// The start of the next line with a separator in it. Those before are comments and headings.
    fn next_row(&self, bytes: &[u8], at: usize) -> Option<usize> {
        let separator = at + memchr(self.separator, &bytes[at..])?;
        let before = memchr::memrchr2(b'\n', 0, &bytes[at..separator]);
        Some(before.map_or(at, |index| at + index + 1))
    }
}

impl Grammar for Table {
    #[inline(always)]
    fn value_len(&self, bytes: &[u8], at: usize) -> Option<usize> {
        Some(self.field_end(bytes, at)? - at).filter(|&len| len <= MAX_VALUE_LEN)
    }

    fn next_value(&self, bytes: &[u8], mut at: usize) -> Option<usize> {
        loop {
            at = if *bytes.get(at)? == self.separator {
                at + 1
            } else {
                self.next_row(bytes, at + 1)?
            };
            match self.field_end(bytes, at)? {
                end if end - at > MAX_VALUE_LEN => at = end,
                _ => return Some(at),
            }
        }
    }

    fn next_key(&mut self, key: Key, text: &[u8]) -> Key {
        let heading = text.trim_ascii_end();
        let heading = &heading[memrchr(b'\n', heading).map_or(0, |index| index + 1)..];
        if heading.starts_with(b"COPY ") || text.contains(&0) {
            return mixed(0, text) & !LAST_PLACE | FIRST_TABLE;
        }
        let (mut key, mut is_quoted) = (key.max(FIRST_TABLE), false);
        for &byte in text {
            match byte {
                b'"' => is_quoted = !is_quoted,
                b'\n' | b'\r' if !is_quoted => key &= !LAST_PLACE,
                _ if byte == self.separator && !is_quoted => key = next_place(key),
                _ => {}
            }
        }
        if text.ends_with(b"\n") { key & !LAST_PLACE } else { key }
    }
}
