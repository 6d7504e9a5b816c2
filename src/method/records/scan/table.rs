//! The scan's fast path for tables, which takes whole rows for as long as they have the same fields.
//!
//! It works on a batch of rows in three simple loops: the splitter finds where their fields start,
//! each two neighbouring starts become a value, and each column collects its own.

use std::ops::Range;

use crate::method::records::column::{Column, Edge};
use crate::method::records::splitter::{Cuts, Text, Tokenizer, ends_row};
use crate::method::records::value::{MAX_VALUE_LEN, Value, value};

/// A batch has about this many values, which stay in the L1 cache.
const BATCH_LEN: usize = 2048;

/// Columns that the last row went through in order.
pub struct Table<'a> {
    columns: &'a mut [Column],
    /// The edge from the last column back to the first.
    row_edge: Edge,
}

/// The memory of a batch.
#[derive(Default)]
pub struct Batch {
    /// For each row, the start of each field, and where another would start after the last.
    cuts: Cuts,
    values: Vec<Value>,
}

impl<'a> Table<'a> {
    /// The table of these columns, if nothing but the separator led from each to the next.
    #[inline(always)]
    pub fn of(
        columns: &'a mut [Column],
        indexes: Range<usize>,
        separator: &[u8],
        bytes: &[u8],
    ) -> Option<Self> {
        let columns = &mut columns[indexes.clone()];
        let (last, others) = columns.split_last()?;
        let row_edge =
            last.last_edge.filter(|edge| edge.len > 0 && ends_row(bytes[edge.start as usize]))?;
        for (column, next) in others.iter().zip(indexes.start + 1..) {
            let edge = column.last_edge?;
            if edge.target as usize != next || !edge.text(bytes).iter().eq(separator) {
                return None;
            }
        }
        Some(Self { columns, row_edge })
    }

    /// Adds the rows from `start` on to the columns. Returns the start of the first that does not fit.
    #[inline(always)]
    pub fn take_rows(
        &mut self,
        tokenizer: &impl Tokenizer,
        text: Text,
        mut start: usize,
        batch: &mut Batch,
    ) -> usize {
        let stride = self.columns.len() + 1;
        let separator_len = tokenizer.separator().map_or(0, <[u8]>::len) as u32;
        loop {
            let is_full = self.cut_rows(tokenizer, text, &mut start, &mut batch.cuts);
            let cuts = batch.cuts.as_slice();
            let lens = cuts.windows(2).map(|pair| pair[1].wrapping_sub(pair[0] + separator_len));
            batch.values.clear();
            batch.values.extend(
                cuts.iter()
                    .zip(lens)
                    .map(|(&start, len)| value(start as usize, usize::from(len as u8))),
            );
            // Each row has one value too many, from its end to the next row's start. That of the last is added here.
            batch.values.push(0);
            for (index, column) in self.columns.iter_mut().enumerate() {
                column.values.extend(batch.values.chunks_exact(stride).map(|row| row[index]));
            }
            if !is_full {
                return start;
            }
        }
    }

    /// Cuts rows until one does not fit or the batch is full, and returns whether it is.
    #[inline(always)]
    fn cut_rows(
        &self,
        tokenizer: &impl Tokenizer,
        text: Text,
        start: &mut usize,
        cuts: &mut Cuts,
    ) -> bool {
        let edge_len = self.row_edge.len as usize;
        cuts.truncate(0);
        while cuts.len() < BATCH_LEN {
            let first_cut = cuts.len();
            let row_end = tokenizer.cut_row(text, *start, cuts);
            let row = &cuts.as_slice()[first_cut..];
            if let Some(end) = row_end
                && row.len() == self.columns.len() + 1
                && (end - *start < MAX_VALUE_LEN || are_short(row))
                && end + edge_len <= text.end
                && self.row_edge.is_at(text.bytes, end)
            {
                *start = end + edge_len;
            } else {
                cuts.truncate(first_cut);
                return false;
            }
        }
        true
    }
}

/// Whether each field fits a value.
#[inline(always)]
fn are_short(cuts: &[u32]) -> bool {
    cuts.windows(2).fold(0, |max, pair| max.max(pair[1] - pair[0])) < MAX_VALUE_LEN as u32
}
