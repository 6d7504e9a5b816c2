//! Scans a block with a tokenizer, and sorts its values into columns.
//!
//! After a value, the scan predicts that its column takes the same edge as last time. If the text
//! agrees, only the next value's length has to be found. Otherwise the tokenizer looks for the next
//! value, and the text up to there is looked up among the column's edges.

use std::collections::HashMap;

use super::MAX_COLUMNS;
use super::column::{Column, Edge, EdgeRun, fold_constants};
use super::dialect::{ColumnKey, Delimited, Dialect, Json, Log, Sql, Tokenizer};
use super::value::value;
use super::window::{WINDOW, hash_range, ranges_equal};
use crate::kernel::{Kernel, accelerated, prefetch_l1};
use crate::method::sequence::max_count;

/// No value comes this close to the end, so that whole windows can be read after each.
const MARGIN: usize = 2 * WINDOW;

/// The first whole record is sought within this many bytes, and within this share of the block.
const MAX_FIRST_RECORD_START: usize = 16 << 10;
const FIRST_RECORD_WITHIN_ONE_IN: usize = 8;

/// With so many columns being written, the CPU does not fetch the bytes ahead on its own.
const PREFETCH_BYTES: usize = 768;

/// An edge that is not within this many slots of the hash table is made a second time.
const MAX_PROBES: usize = 8;
const BYTES_PER_SLOT: usize = 32;
const MAX_SLOTS: usize = 1 << 16;

/// The scan gives up once the edges' text is over half of the bytes so far, and this much more.
const FREE_EDGE_BYTES: usize = 96 << 10;

/// It also gives up once three quarters of the edges were mispredicted, and this many more.
const FREE_MISPREDICTIONS: usize = 1500;

/// An edge's target and length count as this many more bytes of text.
const EDGE_OVERHEAD_BYTES: usize = 16;

#[derive(Clone, Copy, Default)]
struct EdgeSlot {
    column: u32,
    /// 0 marks an empty slot.
    edge_plus_one: u32,
}

/// A scanner's allocations are reused from block to block.
#[derive(Default)]
pub struct Scanner {
    /// Those from `column_count` on are left from the last block.
    columns: Vec<Column>,
    column_count: usize,
    columns_by_key: HashMap<ColumnKey, u32>,
    /// A hash table of all edges by column and text, with linear probing. Its length is a power of
    /// two. An edge is within [`MAX_PROBES`] of its home slot, or has lost its slot to another.
    edge_slots: Vec<EdgeSlot>,
    /// The text and the overhead of all edges so far.
    edge_bytes: usize,
}

impl Scanner {
    /// The first column has one empty value, ahead of all bytes. Returns `None` if the bytes are
    /// too irregular to be records.
    pub fn scan(&mut self, kernel: Kernel, dialect: Dialect, bytes: &[u8]) -> Option<&[Column]> {
        self.reset(bytes.len());
        let outcome = match dialect {
            Dialect::Delimited(separator) => {
                accelerated!(kernel, self.tokenize(Delimited { separator }, bytes))
            }
            Dialect::Json => accelerated!(kernel, self.tokenize(Json::new(), bytes)),
            Dialect::Sql => accelerated!(kernel, self.tokenize(Sql, bytes)),
            Dialect::Log => accelerated!(kernel, self.tokenize(Log, bytes)),
        };
        // The next block's columns may be others, which must not each grow to the longest.
        self.columns.truncate(self.column_count);
        for column in &mut self.columns {
            column.values.shrink_to(column.values.len() * 5 / 4);
        }
        outcome?;
        if self.columns.iter().any(|column| column.values.len() > max_count(bytes.len())) {
            return None;
        }
        accelerated!(kernel, fold_constants(&mut self.columns, bytes));
        Some(&self.columns)
    }

    fn reset(&mut self, block_len: usize) {
        let slot_count = (block_len / BYTES_PER_SLOT).next_power_of_two().clamp(2, MAX_SLOTS);
        self.column_count = 0;
        self.columns_by_key.clear();
        self.edge_slots.clear();
        self.edge_slots.resize(slot_count, EdgeSlot::default());
        self.edge_bytes = 0;
    }

    #[inline(always)]
    fn tokenize(&mut self, mut tokenizer: impl Tokenizer, bytes: &[u8]) -> Option<()> {
        let limit = bytes.len().checked_sub(MARGIN)?;
        let head_len = (bytes.len() / FIRST_RECORD_WITHIN_ONE_IN).min(MAX_FIRST_RECORD_START);
        let first_record = tokenizer.first_record(&bytes[..head_len]);
        // The current value, and the index of its column.
        let mut start = 0;
        let mut len = 0;
        let mut index = self.add_column(0);
        let mut steps = 0;
        let mut mispredictions = 0;
        loop {
            steps += 1;
            let column = &mut self.columns[index];
            let end = start + len;
            column.values.push(value(start, len));
            prefetch_l1(bytes.as_ptr(), end + PREFETCH_BYTES);
            // Each step must advance, and stay out of the margin.
            if let Some(edge) = column.last_edge
                && ranges_equal(bytes, edge.start as usize, end, edge.len as usize)
                && let next_start = end + edge.len as usize
                && let Some(next_len) = tokenizer.value_len(bytes, next_start)
                && (end + 1..=limit).contains(&(next_start + next_len))
            {
                index = edge.target as usize;
                start = next_start;
                len = next_len;
                continue;
            }
            if let Some(next_start) = tokenizer.next_value(bytes, end.max(first_record))
                && let Some(next_len) = tokenizer.value_len(bytes, next_start)
                && (end + 1..=limit).contains(&(next_start + next_len))
            {
                start = next_start;
                len = next_len;
            } else {
                // The last edge has the rest of the block.
                let edge = self.add_edge(index, end, bytes.len() - end, 0);
                self.take_edge(index, edge);
                return Some(());
            }
            let edge = self.find_or_add_edge(&mut tokenizer, bytes, index, end, start - end);
            index = self.take_edge(index, edge);
            mispredictions += 1;
            let is_irregular = mispredictions > steps - steps / 4 + FREE_MISPREDICTIONS;
            if is_irregular || self.edge_bytes > start / 2 + FREE_EDGE_BYTES {
                return None;
            }
        }
    }

    /// Notes that the column's last value is followed by this edge, and returns the edge's target.
    #[inline(always)]
    fn take_edge(&mut self, column_index: usize, edge_index: usize) -> usize {
        let column = &mut self.columns[column_index];
        let first_value = column.values.len() as u32 - 1;
        column.runs.push(EdgeRun { first_value, edge: edge_index as u32 });
        let edge = column.edges[edge_index];
        column.last_edge = Some(edge);
        edge.target as usize
    }

    /// The index of the column's edge with this text.
    #[inline(always)]
    fn find_or_add_edge(
        &mut self,
        tokenizer: &mut impl Tokenizer,
        bytes: &[u8],
        column_index: usize,
        start: usize,
        len: usize,
    ) -> usize {
        // Many columns have the same text, such as a comma, so each is moved to slots of its own.
        let home = (hash_range(bytes, start, len) >> 40) as usize + 7 * column_index;
        let column = &self.columns[column_index];
        let mut slot_index = 0;
        for probe in home..home + MAX_PROBES {
            slot_index = probe & (self.edge_slots.len() - 1);
            let slot = self.edge_slots[slot_index];
            if slot.edge_plus_one == 0 {
                break;
            }
            let edge_index = slot.edge_plus_one as usize - 1;
            if slot.column as usize == column_index
                && let Some(edge) = column.edges.get(edge_index)
                && edge.len as usize == len
                && ranges_equal(bytes, edge.start as usize, start, len)
            {
                return edge_index;
            }
        }
        let key = tokenizer.next_key(column.key, &bytes[start..][..len]);
        let target = self.find_or_add_column(key);
        let edge_index = self.add_edge(column_index, start, len, target);
        self.edge_slots[slot_index] =
            EdgeSlot { column: column_index as u32, edge_plus_one: edge_index as u32 + 1 };
        edge_index
    }

    fn add_edge(&mut self, column_index: usize, start: usize, len: usize, target: usize) -> usize {
        let edges = &mut self.columns[column_index].edges;
        edges.push(Edge { start: start as u32, len: len as u32, target: target as u32 });
        self.edge_bytes += len + EDGE_OVERHEAD_BYTES;
        edges.len() - 1
    }

    /// Once there are as many columns as the format allows, new keys share the last.
    fn find_or_add_column(&mut self, key: ColumnKey) -> usize {
        match self.columns_by_key.get(&key) {
            Some(&known) => known as usize,
            None if self.column_count == MAX_COLUMNS => MAX_COLUMNS - 1,
            None => {
                self.columns_by_key.insert(key, self.column_count as u32);
                self.add_column(key)
            }
        }
    }

    fn add_column(&mut self, key: ColumnKey) -> usize {
        let index = self.column_count;
        if index == self.columns.len() {
            self.columns.push(Column::default());
        }
        let column = &mut self.columns[index];
        let mut values = std::mem::take(&mut column.values);
        values.clear();
        *column = Column { values, key, ..Column::default() };
        self.column_count += 1;
        index
    }
}
