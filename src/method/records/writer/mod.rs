//! Turns columns into sequences and text.
//!
//! This file writes the graph, and borrows a column from an earlier one if it can. [`lists`] chooses
//! among the other kinds of list, with [`numbers`] for values that are made of digits.

mod lists;
mod numbers;

use std::cmp::Reverse;

use super::borrow::{self, Trim};
use super::column::{Column, fold_constants};
use super::dictionary::TableMemory;
use super::statistics;
use super::value::{Value, len_of};
use super::{ListKind, MAX_COLUMNS, MAX_TEXT_RATIO};
use crate::base::zigzag::Zigzag;
use crate::kernel::accelerated;
use crate::method::sequence::{
    BufferPool, Edition, Effort, Writer, align, indexes_to_steps, max_count,
};
use crate::method::{Chunking, Parts};

/// A shorter column has too little to gain from borrowing.
const MIN_BORROWING_LEN: usize = 48;

/// How many earlier columns are tried as the source to borrow from.
const MAX_SOURCES_TRIED: usize = 12;

/// An earlier column whose text is worth borrowing.
#[derive(Clone, Copy)]
struct SourceColumn<'a> {
    index: usize,
    values: &'a [Value],
}

struct ColumnWriter<'a> {
    bytes: &'a [u8],
    effort: Effort,
    table: &'a mut TableMemory,
    out: Writer<'a>,
    /// All text shares this stream, so that a search finds the repeats between columns.
    text_stream: usize,
    sources: Vec<SourceColumn<'a>>,
    /// The bytes of text that a reader will have made.
    text_len: usize,
}

/// The writer's allocations, which are reused from block to block.
#[derive(Default)]
pub struct Memory {
    pool: BufferPool,
    table: TableMemory,
}

/// Returns the edition that a reader needs, or `None` if the columns pass the format's limits.
pub fn write(
    bytes: &[u8],
    all_columns: &mut [Column],
    effort: Effort,
    parts: &mut Parts,
    Memory { pool, table }: &mut Memory,
) -> Option<Edition> {
    accelerated!(parts.kernel, fold_constants(all_columns, bytes));
    let (columns, new_indexes) = in_order_of_first_use(all_columns);
    let value_count: usize = columns.iter().map(|column| column.values.len()).sum();
    if columns.len() > MAX_COLUMNS || value_count > bytes.len() {
        return None;
    }
    let mut out = Writer::new(bytes.len(), effort, Edition::Extended, parts, pool);
    let text_stream = out.add_stream(Chunking::Chosen);
    let mut writer =
        ColumnWriter { bytes, effort, table, out, text_stream, sources: Vec::new(), text_len: 0 };
    writer.write_counts(&columns);
    writer.write_edges(&columns, &new_indexes);
    for (index, column) in columns.iter().enumerate() {
        writer.write_column(index, &column.values)?;
        writer.write_choices(column);
    }
    let has_too_many_values = |column: &&Column| column.values.len() > max_count(bytes.len());
    if writer.text_len > MAX_TEXT_RATIO * bytes.len() || columns.iter().any(has_too_many_values) {
        return None;
    }
    writer.out.finish()
}

/// The columns that are not folded, in the order of a record, and the new index for each old one.
fn in_order_of_first_use(columns: &[Column]) -> (Vec<&Column>, Vec<u64>) {
    let mut order = Vec::from_iter((0..columns.len()).filter(|&index| !columns[index].is_folded()));
    order.sort_by_key(|&index| columns[index].values[0]);
    let mut new_indexes = vec![0; columns.len()];
    for (&index, new_index) in order.iter().zip(0..) {
        new_indexes[index] = new_index;
    }
    (order.into_iter().map(|index| &columns[index]).collect(), new_indexes)
}

impl<'a> ColumnWriter<'a> {
    fn begin(&mut self, kind: ListKind) {
        self.out.require(kind.edition());
        self.out.put(kind as usize);
    }

    fn write_counts(&mut self, columns: &[&Column]) {
        let value_counts = columns.iter().map(|column| column.values.len() as u64);
        let extra_edges = columns.iter().map(|column| column.edges.len() as u64 - 1);
        self.out.put(columns.len());
        self.out.write_numbers(value_counts.collect(), &[]);
        self.out.write_unpredicted(extra_edges.collect());
    }

    fn write_edges(&mut self, columns: &[&Column], new_indexes: &[u64]) {
        let mut targets = Vec::new();
        let mut lens = Vec::new();
        let stream = self.out.stream(self.text_stream);
        for (column, next_column) in columns.iter().zip(1_u64..) {
            for edge in &column.edges {
                // Most edges lead to the next column.
                targets.push(new_indexes[edge.target as usize].wrapping_sub(next_column).zigzag());
                lens.push(edge.len.into());
                stream.extend(edge.text(self.bytes));
                self.text_len += edge.len as usize;
            }
        }
        self.out.write_unpredicted(targets);
        self.out.write_unpredicted(lens);
        self.out.put(self.text_stream);
    }

    /// Writes which edge each value takes, if the column has several.
    fn write_choices(&mut self, Column { values, edges, runs, .. }: &Column) {
        if edges.len() <= 1 {
            return;
        }
        let mut choices = self.out.pool.with_capacity(values.len());
        let ends = runs[1..].iter().map(|run| run.first_value as usize).chain([values.len()]);
        for (run, end) in runs.iter().zip(ends) {
            choices.resize(end, run.edge.into());
        }
        self.out.write_ids(choices, edges.len(), values, None);
    }

    fn write_column(&mut self, index: usize, values: &'a [Value]) -> Option<()> {
        if values.len() < MIN_BORROWING_LEN || !statistics::is_varied_text(self.bytes, values) {
            return self.write_list(values, 1);
        }
        match self.best_source(values) {
            Some((source, trim)) => self.write_borrowed(index, values, source, trim)?,
            None => self.write_list(values, 1)?,
        }
        self.sources.push(SourceColumn { index, values });
        Some(())
    }

    /// The column that saves most by being borrowed from. The nearest wins a tie.
    fn best_source(&self, values: &[Value]) -> Option<(SourceColumn<'a>, Trim)> {
        // A column of less than half the length has no value for most records.
        let long_enough =
            self.sources.iter().filter(|source| source.values.len() >= values.len() / 2);
        let estimates = long_enough.rev().take(MAX_SOURCES_TRIED).filter_map(|&source| {
            let (trim, saving) = borrow::estimate_saving(self.bytes, values, source.values)?;
            Some((source, trim, saving))
        });
        let (source, trim, _) = estimates.min_by_key(|&(_, _, saving)| Reverse(saving))?;
        Some((source, trim))
    }

    fn write_borrowed(
        &mut self,
        column_index: usize,
        values: &[Value],
        source: SourceColumn,
        trim: Trim,
    ) -> Option<()> {
        let aligned = align(values, source.values);
        let mut indexes = self.out.pool.collect(aligned.map(|index| index as u64));
        let mut flags = self.out.pool.with_capacity(values.len());
        let mut prefixes = Vec::new();
        let mut suffixes = Vec::new();
        let mut unborrowed = Vec::new();
        accelerated!(self.out.kernel, {
            for (&value, &index) in values.iter().zip(&indexes) {
                let affixes =
                    borrow::affixes(self.bytes, value, source.values[index as usize], trim);
                flags.push(u64::from(affixes.is_none()));
                match affixes {
                    Some([prefix, suffix]) => {
                        prefixes.push(prefix);
                        suffixes.push(suffix);
                        // A reader makes new text only for a value that is more than its core.
                        self.text_len +=
                            if len_of(prefix | suffix) > 0 { len_of(value) } else { 0 };
                    }
                    None => unborrowed.push(value),
                }
            }
        });
        self.begin(ListKind::Borrowed);
        self.out.put(column_index - source.index);
        self.out.put(trim.front);
        self.out.put(trim.back);
        indexes_to_steps(&mut indexes);
        self.out.write_unpredicted(indexes);
        self.out.write_flags(flags, values);
        self.write_list(&prefixes, 2)?;
        self.write_list(&suffixes, 2)?;
        self.write_list(&unborrowed, 2)
    }
}
