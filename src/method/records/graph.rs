//! The columns and edges of a block while they are being built, and the tables that find them again.

use std::collections::HashMap;
use std::ops::Range;

use super::MAX_COLUMNS;
use super::column::{Column, Edge};
use super::splitter::{ColumnKey, Syntax, Tokenizer};
use super::window::hash_range;

/// An edge that is not within this many slots of the hash table is made a second time.
const MAX_PROBES: usize = 8;
const BYTES_PER_SLOT: usize = 32;
const MAX_SLOTS: usize = 1 << 16;

/// A reader takes memory for each edge, so a block has at most one for so many bytes, and a few more.
const MIN_BYTES_PER_EDGE: usize = 24;
const FREE_EDGES: usize = 512;

/// Once one splitting has made this many columns, its names are data, and new ones are ignored.
const MAX_NAMED_COLUMNS: usize = 4096;

/// Only so many columns keep their memory for the next block. Thousands of small vectors that stay
/// would fragment the heap.
const MAX_SPARE_COLUMNS: usize = 512;

#[derive(Clone, Copy, Default)]
struct EdgeSlot {
    column: u32,
    /// 0 marks an empty slot.
    edge_plus_one: u32,
}

/// Its allocations are reused from block to block.
#[derive(Default)]
pub struct Graph {
    pub columns: Vec<Column>,
    /// The last block's columns, the first at the end.
    spare_columns: Vec<Column>,
    /// The columns of the current splitting.
    columns_by_key: HashMap<ColumnKey, u32>,
    /// A hash table of all edges by column and text, with linear probing. Its length is a power of
    /// two. An edge is within [`MAX_PROBES`] of its home slot, or has lost its slot to another.
    edge_slots: Vec<EdgeSlot>,
    edges_left: usize,
    /// If a splitting makes more columns than this, the text is given up on.
    pub max_columns: Option<usize>,
}

impl Graph {
    /// Empties the graph, for text of this length.
    pub fn reset(&mut self, text_len: usize) {
        self.spare_columns.clear();
        self.columns.truncate(MAX_SPARE_COLUMNS);
        self.spare_columns.extend(self.columns.drain(..).rev());
        // The next block's columns may be others, which must not each grow to the longest.
        self.spare_columns.iter_mut().for_each(Column::shrink);
        self.forget_keys();
        let slot_count = (text_len / BYTES_PER_SLOT).next_power_of_two().clamp(2, MAX_SLOTS);
        self.edge_slots.clear();
        self.edge_slots.resize(slot_count, EdgeSlot::default());
        self.edges_left = text_len / MIN_BYTES_PER_EDGE + FREE_EDGES;
    }

    /// Lets the next splitting have columns of its own.
    pub fn forget_keys(&mut self) {
        self.columns_by_key.clear();
    }

    pub fn add_column(&mut self) -> usize {
        self.columns.push(self.spare_columns.pop().unwrap_or_default().emptied());
        self.columns.len() - 1
    }

    /// The index of the column's edge that has this text and leads to another value. It may be a new one.
    /// Returns `None` if there are too many edges or columns.
    #[inline(always)]
    pub fn edge(
        &mut self,
        tokenizer: &mut impl Tokenizer,
        bytes: &[u8],
        column: usize,
        text: Range<usize>,
        exit: usize,
    ) -> Option<usize> {
        let is_wanted = |edge: &Edge| edge.target as usize != exit;
        match self.find_edge(bytes, column, text.clone(), is_wanted) {
            Ok(edge) => Some(edge),
            Err(slot) => {
                let key = tokenizer.next_key(self.columns[column].key, &bytes[text.clone()]);
                let target = self.find_or_add_column(key);
                if self.max_columns.is_some_and(|max| self.columns_by_key.len() > max) {
                    return None;
                }
                self.add_edge(slot, column, text, target, self.columns[target].key.syntax)
            }
        }
    }

    /// The same for the text after the last value, which leads to the column `exit`.
    #[inline(always)]
    pub fn last_edge(
        &mut self,
        bytes: &[u8],
        column: usize,
        text: Range<usize>,
        exit: usize,
    ) -> Option<usize> {
        let is_wanted = |edge: &Edge| edge.target as usize == exit;
        match self.find_edge(bytes, column, text.clone(), is_wanted) {
            Ok(edge) => Some(edge),
            Err(slot) => self.add_edge(slot, column, text, exit, Syntax::default()),
        }
    }

    /// The index of the column's edge with this text, or else the slot for a new one.
    #[inline(always)]
    fn find_edge(
        &self,
        bytes: &[u8],
        column: usize,
        text: Range<usize>,
        is_wanted: impl Fn(&Edge) -> bool,
    ) -> Result<usize, usize> {
        // Many columns have the same text, such as a comma, so each is moved to slots of its own.
        let home = (hash_range(bytes, text.start, text.len()) >> 40) as usize + 7 * column;
        let edges = &self.columns[column].edges;
        let mut slot_index = 0;
        for probe in home..home + MAX_PROBES {
            slot_index = probe & (self.edge_slots.len() - 1);
            let slot = self.edge_slots[slot_index];
            if slot.edge_plus_one == 0 {
                break;
            }
            let edge_index = slot.edge_plus_one as usize - 1;
            if slot.column as usize == column
                && let Some(edge) = edges.get(edge_index)
                && edge.len as usize == text.len()
                && is_wanted(edge)
                && edge.is_at(bytes, text.start)
            {
                return Ok(edge_index);
            }
        }
        Err(slot_index)
    }

    fn add_edge(
        &mut self,
        slot: usize,
        column: usize,
        text: Range<usize>,
        target: usize,
        syntax: Syntax,
    ) -> Option<usize> {
        self.edges_left = self.edges_left.checked_sub(1)?;
        let edges = &mut self.columns[column].edges;
        edges.push(Edge {
            start: text.start as u32,
            len: text.len() as u32,
            target: target as u32,
            syntax,
        });
        self.edge_slots[slot] =
            EdgeSlot { column: column as u32, edge_plus_one: edges.len() as u32 };
        Some(edges.len() - 1)
    }

    /// Once the block has half the columns that the format allows, new keys share the last one. The
    /// other half is for the values that are too long to stay whole.
    fn find_or_add_column(&mut self, mut key: ColumnKey) -> usize {
        if self.columns_by_key.len() >= MAX_NAMED_COLUMNS && !self.columns_by_key.contains_key(&key)
        {
            key.name = 0;
        }
        if let Some(&known) = self.columns_by_key.get(&key) {
            return known as usize;
        }
        if self.columns.len() >= MAX_COLUMNS / 2 && !self.columns_by_key.is_empty() {
            return self.columns.len() - 1;
        }
        let index = self.add_column();
        self.columns[index].key = key;
        self.columns_by_key.insert(key, index as u32);
        index
    }
}
