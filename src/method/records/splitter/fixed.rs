//! Splits rows at fixed offsets. A value keeps its padding, and its column is its offset.

use bitvec::prelude::*;

use super::{ColumnKey, Cuts, Syntax, Text, Tokenizer, ends_row};
use crate::method::records::value::MAX_VALUE_LEN;
use crate::method::records::window::{WINDOW, first_bits};

/// The rest of a longer row is one field.
const MAX_OFFSET: usize = 1024;

/// An offset is blank if at most one row in so many has something there. Such rows are headings.
const STRAY_ROWS_ONE_IN: usize = 16;

/// Unless its last field is ragged, at most one row in so many of a table differs in length from the one before.
const MAX_LENGTH_CHANGES_ONE_IN: usize = 32;

/// A row may differ in length by one part in so many, as it does when a field overflows.
const ROW_SLACK_ONE_IN: usize = 4;

/// The longest value that needs no further splitting.
const MAX_WIDTH: u16 = MAX_VALUE_LEN as u16 - 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Fixed {
    /// The offsets at which a field ends.
    cuts: BitArr!(for MAX_OFFSET, in u32),
    /// Rows of a quite different length are headings and comments, and are passed over. With `None`, all are cut.
    row_len: Option<usize>,
}

impl Fixed {
    /// With no cuts, it only breaks rows into values that are short enough for the format.
    pub const UNCUT: Self = Self { cuts: BitArray::ZERO, row_len: None };

    /// Cuts in front of each run of offsets that are blank in these rows.
    pub fn fitted_to(rows: &[&[u8]]) -> Self {
        let mut filled = [0_u16; MAX_OFFSET];
        for row in rows {
            for (count, &byte) in filled.iter_mut().zip(*row) {
                *count += u16::from(byte != b' ');
            }
        }
        let is_blank =
            |offset: usize| usize::from(filled[offset]) <= rows.len() / STRAY_ROWS_ONE_IN;
        let last_filled = (0..MAX_OFFSET).rfind(|&offset| !is_blank(offset)).unwrap_or(0);
        let mut fixed = Self { row_len: common_len(rows), ..Self::UNCUT };
        for offset in 1..last_filled {
            fixed.cuts.set(offset, is_blank(offset) && !is_blank(offset - 1));
        }
        fixed
    }

    /// Whether the row that starts here is about as long as the table's rows.
    #[inline(always)]
    fn fits(&self, text: Text, start: usize) -> bool {
        let Some(row_len) = self.row_len else { return true };
        let is_exact =
            ends_row(text.at(start + row_len)) && !ends_row(text.before(start + row_len, 1));
        is_exact
            || (text.find(start, ends_row) - start).abs_diff(row_len) <= row_len / ROW_SLACK_ONE_IN
    }

    pub fn has_even_rows(&self) -> bool {
        self.row_len.is_some()
    }

    pub fn field_count(&self) -> usize {
        self.cuts.count_ones() + 1
    }
}

/// The length of the rows, if they are equally long but for a heading here and there.
fn common_len(rows: &[&[u8]]) -> Option<usize> {
    let mut lens = Vec::from_iter(rows.iter().map(|row| row.len()));
    let changes = lens.windows(2).filter(|pair| pair[0] != pair[1]).count();
    if changes > lens.len() / MAX_LENGTH_CHANGES_ONE_IN {
        return None;
    }
    lens.sort_unstable();
    lens.get(lens.len() / 2).copied()
}

impl Tokenizer for Fixed {
    #[inline(always)]
    fn first_value(&self, text: Text, position: usize) -> Option<usize> {
        let start =
            if self.fits(text, position) { position } else { text.find(position, ends_row) };
        self.next_value(text, start)
    }

    #[inline(always)]
    fn next_value(&self, text: Text, position: usize) -> Option<usize> {
        let mut start = position;
        while ends_row(text.at(start)) {
            start = text.find(start, |byte| !ends_row(byte));
            if start == text.end {
                return None;
            }
            if !self.fits(text, start) {
                start = text.find(start, ends_row);
            }
        }
        Some(start)
    }

    #[inline(always)]
    fn value_end(&self, text: Text, start: usize, syntax: Syntax) -> Option<usize> {
        let Syntax::Width(width) = syntax else { return None };
        if ends_row(text.before(start, 1)) && !self.fits(text, start) {
            return None;
        }
        let end = text.up_to(start + usize::from(width)).find(start, ends_row);
        (end > start).then_some(end)
    }

    #[inline(always)]
    fn separator(&self) -> Option<&[u8]> {
        Some(&[])
    }

    #[inline(always)]
    fn cut_row(&self, text: Text, start: usize, cuts: &mut Cuts) -> Option<usize> {
        let end = text.find(start, ends_row);
        if end <= start || !self.fits(text, start) {
            return None;
        }
        cuts.push(start);
        for (&mask, position) in self.cuts.data.iter().zip((start..end).step_by(WINDOW)) {
            cuts.push_bits(position, (mask & first_bits(end - position)).into());
        }
        cuts.push(end);
        Some(end)
    }

    fn next_key(&mut self, key: ColumnKey, edge_text: &[u8]) -> ColumnKey {
        let offset = match key.syntax {
            Syntax::Width(width) if edge_text.is_empty() => usize::from(key.index + width),
            _ => 0,
        };
        let offset = offset.min(MAX_OFFSET - 1);
        let next_cut = self.cuts[offset + 1..].first_one();
        let width = next_cut.map_or(MAX_WIDTH, |distance| MAX_WIDTH.min(distance as u16 + 1));
        ColumnKey { index: offset as u16, syntax: Syntax::Width(width), ..key }
    }
}
