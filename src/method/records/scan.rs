//! Walking through a block, to sort its values into columns.

use std::collections::HashMap;

use super::MAX_COLUMNS;
use super::column::{Column, Edge, Turn, fuse_constants};
use super::dialect::{Dialect, Grammar, Json, Key, Log, Sql, Table};
use super::value::{WINDOW, hash_of, is_same, value};
use crate::kernel::{Kernel, accelerated, prefetch_near};
use crate::method::sequence::max_count;

/// No value comes this close to the end, so that whole windows can be read behind each.
const MARGIN: usize = 2 * WINDOW;

/// The first whole record is sought within so many bytes.
const LONGEST_RECORD: usize = 16 << 10;

/// With so many columns being written, the CPU does not fetch the bytes ahead on its own.
const LOOKAHEAD: usize = 768;

/// The edges are found by a hash. One that is not within so many slots is made a second time.
const MOST_PROBES: usize = 8;
const MAX_SLOT_BITS: u32 = 16;

/// The scan gives up once the edges' text is over half of the bytes so far, and this much more.
const PATIENCE: usize = 96 << 10;

/// It also gives up once three quarters of the edges are not the one taken last, and this many more.
const FREE_SURPRISES: usize = 1500;

/// What an edge takes beside its text, in bytes of text that it is as bad as.
const EDGE_TOLL: usize = 16;

/// It is kept from block to block, for its memory alone.
#[derive(Default)]
pub struct Scanner {
    columns: Vec<Column>,
    /// The columns of this block.
    used: usize,
    by_key: HashMap<Key, u32>,
    /// A column and one of its edges, counted from 1.
    slots: Vec<[u32; 2]>,
    /// The bytes that the edges so far stand for.
    edge_bytes: usize,
}

impl Scanner {
    /// The first column has one empty value, ahead of all bytes. `None` if these are no records.
    pub fn scan(&mut self, kernel: Kernel, dialect: Dialect, bytes: &[u8]) -> Option<&[Column]> {
        self.by_key.clear();
        self.slots.clear();
        self.slots
            .resize((bytes.len() / 32).next_power_of_two().clamp(2, 1 << MAX_SLOT_BITS), [0; 2]);
        (self.used, self.edge_bytes) = (0, 0);
        let outcome = match dialect {
            Dialect::Table(separator) => {
                accelerated!(kernel, self.walk(Table { separator }, bytes))
            }
            Dialect::Json => accelerated!(kernel, self.walk(Json::new(), bytes)),
            Dialect::Sql => accelerated!(kernel, self.walk(Sql, bytes)),
            Dialect::Log => accelerated!(kernel, self.walk(Log, bytes)),
        };
        // The next block's columns may be others, which must not each grow to the longest.
        self.columns.truncate(self.used);
        self.columns.iter_mut().for_each(|it| it.values.shrink_to(it.values.len() * 5 / 4));
        outcome?;
        if self.columns.iter().any(|column| column.values.len() > max_count(bytes.len())) {
            return None;
        }
        accelerated!(kernel, fuse_constants(&mut self.columns, bytes));
        Some(&self.columns)
    }

    #[inline(always)]
    fn walk(&mut self, mut grammar: impl Grammar, bytes: &[u8]) -> Option<()> {
        let end = bytes.len().checked_sub(MARGIN)?;
        let (mut index, mut start, mut len) = (self.add_column(0), 0, 0);
        let first_record = grammar.first_record(&bytes[..(bytes.len() / 8).min(LONGEST_RECORD)]);
        let (mut steps, mut surprises) = (0, 0);
        loop {
            steps += 1;
            let (column, at) = (&mut self.columns[index], start + len);
            column.values.push(value(start, len));
            prefetch_near(bytes.as_ptr(), at + LOOKAHEAD);
            if let Some(edge) = column.last
                && is_same(bytes, edge.start as usize, at, edge.len as usize)
                && let Some(found) = grammar.value_len(bytes, at + edge.len as usize)
                && (at + 1..=end).contains(&(at + edge.len as usize + found))
            {
                (index, start, len) = (edge.target as usize, at + edge.len as usize, found);
                continue;
            }
            let next = grammar.next_value(bytes, at.max(first_record));
            let found = next.and_then(|next| Some((next, grammar.value_len(bytes, next)?)));
            let Some(found) = found.filter(|(next, len)| (at + 1..=end).contains(&(next + len)))
            else {
                let edge = self.add_edge(index, at, bytes.len() - at, 0);
                self.turn(index, edge);
                return Some(());
            };
            (start, len) = found;
            let edge = self.edge_for(&mut grammar, bytes, index, at, start - at);
            index = self.turn(index, edge);
            surprises += 1;
            let is_orderly = surprises <= steps - steps / 4 + FREE_SURPRISES;
            (is_orderly && self.edge_bytes <= start / 2 + PATIENCE).then_some(())?;
        }
    }

    /// Notes that the column's last value is followed by this edge, and returns its target.
    #[inline(always)]
    fn turn(&mut self, index: usize, edge: usize) -> usize {
        let column = &mut self.columns[index];
        column.turns.push(Turn { value: column.values.len() as u32 - 1, edge: edge as u32 });
        column.last.insert(column.edges[edge]).target as usize
    }

    /// The column's edge with this text, which is made if need be.
    #[inline(always)]
    fn edge_for(
        &mut self,
        grammar: &mut impl Grammar,
        bytes: &[u8],
        index: usize,
        start: usize,
        len: usize,
    ) -> usize {
        let first = (hash_of(bytes, start, len) >> 40) as usize + 7 * index;
        let (column, mut slot) = (&self.columns[index], 0);
        for probe in first..first + MOST_PROBES {
            slot = probe & (self.slots.len() - 1);
            let [owner, number] = self.slots[slot].map(|it| it as usize);
            if number == 0 {
                break;
            }
            if let Some(edge) = column.edges.get(number - 1).filter(|_| owner == index)
                && edge.len as usize == len
                && is_same(bytes, edge.start as usize, start, len)
            {
                return number - 1;
            }
        }
        let key = grammar.next_key(column.key, &bytes[start..][..len]);
        let target = match self.by_key.get(&key) {
            Some(&known) => known as usize,
            None if self.used == MAX_COLUMNS => MAX_COLUMNS - 1,
            None => {
                self.by_key.insert(key, self.used as u32);
                self.add_column(key)
            }
        };
        let edge = self.add_edge(index, start, len, target);
        self.slots[slot] = [index as u32, edge as u32 + 1];
        edge
    }

    fn add_edge(&mut self, index: usize, start: usize, len: usize, target: usize) -> usize {
        let edges = &mut self.columns[index].edges;
        edges.push(Edge { start: start as u32, len: len as u32, target: target as u32 });
        self.edge_bytes += len + EDGE_TOLL;
        edges.len() - 1
    }

    fn add_column(&mut self, key: Key) -> usize {
        if self.used == self.columns.len() {
            self.columns.push(Column::default());
        }
        let column = &mut self.columns[self.used];
        let mut values = std::mem::take(&mut column.values);
        values.clear();
        *column = Column { values, key, ..Column::default() };
        self.used += 1;
        self.used - 1
    }
}
