//! Splits rows at a separator. A value's column is its place in the row.

use super::{ColumnKey, Cuts, Syntax, Text, Tokenizer, ends_row, hash_text};
use crate::method::records::window::wide_mask_of;

/// Fields beyond this index share its column.
const MAX_INDEX: u16 = 4095;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Fields {
    pub separator: u8,
}

impl Fields {
    #[inline(always)]
    fn ends_field(self, byte: u8) -> bool {
        (byte == self.separator) | ends_row(byte)
    }

    /// Quotes count only around a whole field, so a stray one spoils no more than its own.
    #[inline(always)]
    fn quoted_field_end(self, text: Text, start: usize) -> Option<usize> {
        let mut position = start + 1;
        loop {
            let quote = text.find(position, |byte| byte == b'"');
            match text.at(quote + 1) {
                b'"' => position = quote + 2,
                next => return (quote < text.end && self.ends_field(next)).then_some(quote + 1),
            }
        }
    }
}

impl Tokenizer for Fields {
    /// Rows without a separator are comments and headings, and are passed over.
    #[inline(always)]
    fn next_value(&self, text: Text, position: usize) -> Option<usize> {
        if position < text.end && text.at(position) == self.separator {
            return Some(position + 1);
        }
        let separator = text.find(position, |byte| byte == self.separator);
        if separator == text.end {
            return None;
        }
        let row_end = text.bytes[position..separator].iter().rposition(|&byte| ends_row(byte));
        Some(row_end.map_or(separator + 1, |offset| position + offset + 1))
    }

    #[inline(always)]
    fn value_end(&self, text: Text, start: usize, _: Syntax) -> Option<usize> {
        if text.at(start) == b'"'
            && let Some(end) = self.quoted_field_end(text, start)
        {
            return Some(end);
        }
        Some(text.find(start, |byte| self.ends_field(byte)))
    }

    #[inline(always)]
    fn separator(&self) -> Option<&[u8]> {
        Some(std::slice::from_ref(&self.separator))
    }

    /// Here all quotes count. A stray one mostly spoils the number of fields, so that the row is left.
    #[inline(always)]
    fn cut_row(&self, text: Text, start: usize, cuts: &mut Cuts) -> Option<usize> {
        cuts.push(start);
        let mut position = start;
        // All ones if the last window ended within quotes.
        let mut carry = 0;
        let max_cuts = cuts.len() + usize::from(MAX_INDEX);
        while cuts.len() <= max_cuts {
            let window = text.wide_window(position)?;
            let quotes = wide_mask_of(window, |byte| byte == b'"');
            let quoted = if quotes == 0 { carry } else { prefix_parity(quotes) ^ carry };
            let row_ends = wide_mask_of(window, ends_row);
            let separators = wide_mask_of(window, |byte| byte == self.separator) & !quoted;
            let up_to_row_end = row_ends ^ row_ends.wrapping_sub(1);
            cuts.push_bits(position + 1, (separators | row_ends) & up_to_row_end);
            if row_ends != 0 {
                let offset = row_ends.trailing_zeros();
                return (quoted >> offset & 1 == 0).then_some(position + offset as usize);
            }
            carry = (quoted.cast_signed() >> (u64::BITS - 1)).cast_unsigned();
            position += window.len();
        }
        None
    }

    fn next_key(&mut self, key: ColumnKey, edge_text: &[u8]) -> ColumnKey {
        match edge_text.last() {
            Some(&byte) if byte == self.separator => {
                ColumnKey { index: MAX_INDEX.min(key.index + 1), ..key }
            }
            _ => ColumnKey { group: new_table(edge_text).unwrap_or(key.group), index: 0, ..key },
        }
    }
}

/// Each bit is the parity of the mask's bits up to it. For quotes, that marks what they enclose.
#[inline(always)]
fn prefix_parity(mut mask: u64) -> u64 {
    for shift in [1, 2, 4, 8, 16, 32] {
        mask ^= mask << shift;
    }
    mask
}

/// An empty line or padding between two rows starts a table, which is named by its last heading.
fn new_table(gap: &[u8]) -> Option<u32> {
    let inner_lines = gap.split(|&byte| byte == b'\n').skip(1);
    let has_empty_line = inner_lines.filter(|line| line.trim_ascii().is_empty()).count() > 1;
    let heading = gap.trim_ascii_end().rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
    let starts_table = gap.contains(&0) || has_empty_line && !heading.is_empty();
    starts_table.then(|| hash_text(heading))
}
