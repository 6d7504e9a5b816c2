//! Turns columns into sequences and text, and chooses the kind of each list of values.
//!
//! A column is borrowed from an earlier one if it can be. Otherwise it gets a dictionary if its
//! cardinality is low. What is left, a dictionary's words included, becomes numbers or plain text.

use std::cmp::Reverse;

use super::borrow::{self, Trim};
use super::column::Column;
use super::shapes::ParsedNumbers;
use super::statistics::{self, Content};
use super::value::{Value, len_of, prefetch_ahead, start_of, text_of, total_len};
use super::window::{WINDOW, window_at};
use super::{ListKind, MAX_DEPTH, MAX_TEXT_RATIO, words};
use crate::base::zigzag::Zigzag;
use crate::huffman::bytes::counts::count_bytes;
use crate::kernel::accelerated;
use crate::method::sequence::{BufferPool, Effort, Writer, align, indexes_to_steps, sort_and_rank};
use crate::method::{Chunking, Parts};

/// A shorter list is stored as text, which costs less than describing anything else.
const MIN_ANALYSED_LEN: usize = 6;

/// A shorter column has too little to gain from borrowing.
const MIN_BORROWING_LEN: usize = 48;

/// How many earlier columns are tried as the source to borrow from.
const MAX_SOURCES_TRIED: usize = 24;

/// Text of this length gets a stream, and so a method and codes, of its own.
const MIN_OWN_STREAM_LEN: usize = 24 << 10;

/// An earlier column whose text is worth borrowing.
#[derive(Clone, Copy)]
struct SourceColumn<'a> {
    index: usize,
    values: &'a [Value],
}

struct ColumnWriter<'a> {
    bytes: &'a [u8],
    out: Writer<'a>,
    /// The stream for the text of edges and of short lists.
    shared_stream: usize,
    sources: Vec<SourceColumn<'a>>,
    /// The bytes of text that a reader will have made.
    text_len: usize,
}

/// Returns `None` if the columns cannot be stored within the format's limits.
pub fn write(
    bytes: &[u8],
    all_columns: &[Column],
    effort: Effort,
    parts: &mut Parts,
    pool: &mut BufferPool,
) -> Option<()> {
    let mut out = Writer::new(bytes.len(), effort, parts, pool);
    let shared_stream = out.add_stream(Chunking::Chosen);
    let mut writer = ColumnWriter { bytes, out, shared_stream, sources: Vec::new(), text_len: 0 };
    let columns = Vec::from_iter(all_columns.iter().filter(|column| !column.is_folded()));
    writer.write_counts(&columns);
    writer.write_edges(&columns, &indexes_after_folding(all_columns));
    for (index, column) in columns.iter().enumerate() {
        writer.write_column(index, &column.values)?;
        writer.write_choices(column);
    }
    let value_count: usize = columns.iter().map(|column| column.values.len()).sum();
    if value_count > bytes.len() || writer.text_len > MAX_TEXT_RATIO * bytes.len() {
        return None;
    }
    writer.out.finish()
}

/// For each column, how many before it are not folded.
fn indexes_after_folding(columns: &[Column]) -> Vec<u64> {
    let mut indexes = Vec::with_capacity(columns.len());
    let mut next = 0;
    for column in columns {
        indexes.push(next);
        next += u64::from(!column.is_folded());
    }
    indexes
}

impl<'a> ColumnWriter<'a> {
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
        let stream = self.out.stream(self.shared_stream);
        for (column, next_column) in columns.iter().zip(1_u64..) {
            for edge in &column.edges {
                // Most edges lead to the next column.
                targets.push(new_indexes[edge.target as usize].wrapping_sub(next_column).zigzag());
                lens.push(edge.len.into());
                stream.extend(&self.bytes[edge.start as usize..][..edge.len as usize]);
                self.text_len += edge.len as usize;
            }
        }
        self.out.write_unpredicted(targets);
        self.out.write_unpredicted(lens);
        self.out.put(self.shared_stream);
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
        self.out.put(ListKind::Borrowed as usize);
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

    /// Writes a list of values in any kind but the borrowed one.
    fn write_list(&mut self, values: &[Value], depth: usize) -> Option<()> {
        let bytes = self.bytes;
        if values.len() < MIN_ANALYSED_LEN {
            return self.write_text(bytes, values);
        }
        let content = statistics::classify(bytes, values);
        let mut ids = self.out.pool.with_capacity(values.len());
        let should_give_up = |seen, distinct| {
            statistics::is_cardinality_too_high(bytes, values, content, seen, distinct)
        };
        match accelerated!(self.out.kernel, words::intern(bytes, values, &mut ids, should_give_up))
        {
            Some(words) => self.write_words(values, ids, words, depth),
            None => {
                self.out.pool.recycle(ids);
                self.write_distinct(values, content, depth)
            }
        }
    }

    fn write_words(
        &mut self,
        values: &[Value],
        ids: Vec<u64>,
        mut words: Vec<Value>,
        depth: usize,
    ) -> Option<()> {
        let bytes = self.bytes;
        self.out.put(ListKind::Words as usize);
        self.out.put(words.len());
        if words.len() < MIN_ANALYSED_LEN {
            self.out.write_ids(ids, words.len(), values, None);
            return self.write_text(bytes, &words);
        }
        if statistics::are_sortable(bytes, &words) {
            // In a sorted dictionary, numbers that are close have ids that are close.
            let mut sorted = words.clone();
            let ranks = sort_and_rank(&mut sorted, |word| words::numeric_key(text_of(bytes, word)));
            let uses_ranks = self.out.write_ids(ids, words.len(), values, Some(&ranks));
            if uses_ranks {
                words = sorted;
            }
        } else {
            self.out.write_ids(ids, words.len(), values, None);
        }
        self.write_distinct(&words, statistics::classify(bytes, &words), depth + 1)
    }

    /// Writes values that a dictionary does not help: as numbers if possible, and otherwise as text.
    fn write_distinct(&mut self, values: &[Value], content: Content, depth: usize) -> Option<()> {
        if content == Content::Text || depth >= MAX_DEPTH {
            return self.write_text(self.bytes, values);
        }
        let kernel = self.out.kernel;
        let mut parsed = ParsedNumbers::with_capacity(values.len(), self.out.pool);
        if accelerated!(kernel, parsed.parse(kernel, self.bytes, values)).is_none() {
            return self.write_text(self.bytes, values);
        }
        let ParsedNumbers { mut shapes, shape_ids, numbers, numeric_values } = parsed;
        self.text_len += total_len(&numeric_values);
        self.out.put(ListKind::Numbers as usize);
        self.out.put(shapes.values.len());
        shapes.text.extend([0; WINDOW]);
        self.write_text(&shapes.text, &shapes.values)?;
        self.out.write_ids(shape_ids, shapes.values.len(), values, None);
        self.out.write_numbers(numbers, &numeric_values);
        Some(())
    }

    /// Returns `None` if every byte occurs in the values, so that none is left to terminate them.
    fn write_text(&mut self, bytes: &[u8], values: &[Value]) -> Option<()> {
        if values.is_empty() {
            return Some(());
        }
        let len = total_len(values) + values.len();
        let stream_index = if len >= MIN_OWN_STREAM_LEN {
            self.out.add_stream(Chunking::Chosen)
        } else {
            self.shared_stream
        };
        let kernel = self.out.kernel;
        let stream = self.out.stream(stream_index);
        let start = stream.len();
        stream.resize(start + len + WINDOW, 0);
        let output = &mut stream[start..];
        let mut terminator = b'\n';
        accelerated!(kernel, gather(bytes, values, terminator, output));
        let occurs_in_values =
            memchr::memchr_iter(terminator, &output[..len]).count() > values.len();
        if occurs_in_values {
            terminator = count_bytes([&output[..len]]).iter().position(|&count| count == 0)? as u8;
            gather(bytes, values, terminator, output);
        }
        stream.truncate(start + len);
        self.text_len += len;
        self.out.put(ListKind::Text as usize);
        self.out.put(stream_index);
        self.out.put(terminator.into());
        Some(())
    }
}

/// Copies each value and a terminator. The output must have a window to spare.
#[inline(always)]
fn gather(bytes: &[u8], values: &[Value], terminator: u8, output: &mut [u8]) {
    let mut position = 0;
    for (index, &value) in values.iter().enumerate() {
        prefetch_ahead(bytes, values, index);
        let len = len_of(value);
        match window_at(bytes, start_of(value)) {
            Some(window) if len <= WINDOW => output[position..][..WINDOW].copy_from_slice(window),
            _ => output[position..][..len].copy_from_slice(text_of(bytes, value)),
        }
        output[position + len] = terminator;
        position += len + 1;
    }
}
