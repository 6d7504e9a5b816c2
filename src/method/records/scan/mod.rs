//! Runs a splitter over text, and sorts its values into the columns of a [`Graph`].
//!
//! After each value, the scan must find the edge to the next one, and then that value's end. It takes
//! the first of these ways that works, each slower than the one before:
//!
//! | To find | It tries |
//! |---|---|
//! | Many values at once | Whole rows of a [`table`] |
//! | The edge | The one that the column took last, then the one that last had such text ([`edge_cache`]), then the splitter |
//! | The value's end | The length of the column's last value, if this one looks like that, and then the splitter |

mod edge_cache;
mod table;

use std::ops::Range;

use self::edge_cache::EdgeCache;
use self::table::{Batch, Table};
use super::column::{Column, Edge};
use super::graph::Graph;
use super::splitter::{Splitter, Text, Tokenizer, Words, ends_row};
use super::window::WINDOW;
use crate::kernel::{Kernel, accelerated, prefetch_l1};

/// No value comes this close to the end, so that whole windows can be read after each.
const MARGIN: usize = 2 * WINDOW;

/// The first whole row is sought within this many bytes, and within this share of the block.
const MAX_FIRST_ROW_START: usize = 16 << 10;
const FIRST_ROW_WITHIN_ONE_IN: usize = 8;

/// With so many columns being written, the CPU does not fetch the bytes ahead on its own.
const PREFETCH_BYTES: usize = 768;

/// Text to be split. Values lie only in its inner part.
struct Extent {
    whole: Range<usize>,
    inner: Range<usize>,
}

impl Extent {
    #[inline(always)]
    fn text<'a>(&self, bytes: &'a [u8]) -> Text<'a> {
        Text { bytes, end: self.inner.end }
    }
}

/// The columns at which the walk through an extent starts and ends.
#[derive(Clone, Copy)]
struct Ends {
    /// It gets an empty value at the start of each extent.
    entry: usize,
    exit: usize,
}

/// Builds the graph of a block. The first column has one empty value, ahead of all bytes.
/// Returns `None` if the block is too short, or has too many edges.
pub fn scan_block(
    kernel: Kernel,
    splitter: Splitter,
    bytes: &[u8],
    graph: &mut Graph,
) -> Option<()> {
    let end = bytes.len().checked_sub(MARGIN)?;
    // With a whole row first, the columns come in a row's order, and each can refer to those before it.
    let head = &bytes[..(end / FIRST_ROW_WITHIN_ONE_IN).min(MAX_FIRST_ROW_START)];
    let cut_row_len = head.iter().position(|&byte| ends_row(byte)).unwrap_or(0);
    let start =
        cut_row_len + head[cut_row_len..].iter().take_while(|&&byte| ends_row(byte)).count();

    graph.reset(bytes.len());
    let first = graph.add_column();
    let extent = Extent { whole: 0..bytes.len(), inner: start..end };
    scan(
        kernel,
        splitter,
        bytes,
        graph,
        Ends { entry: first, exit: first },
        &mut [extent].into_iter(),
    )
}

/// Splits each value of a column, without its quotes, into new columns. The column is left with an
/// empty value in the place of each, and a new one with an empty value after each takes over its edges.
pub fn split_column(
    kernel: Kernel,
    splitter: Splitter,
    bytes: &[u8],
    graph: &mut Graph,
    entry: usize,
) -> Option<()> {
    let exit = graph.add_column();
    graph.columns[exit] = std::mem::take(&mut graph.columns[entry]);
    let ranges = Vec::from_iter(graph.columns[exit].ranges());
    let Column { values, long_ends, .. } = &mut graph.columns[exit];
    values.clear();
    long_ends.clear();
    for range in &ranges {
        graph.columns[exit].push(range.end..range.end);
    }
    graph.forget_keys();
    let mut extents =
        ranges.into_iter().map(|whole| Extent { inner: unquoted(bytes, whole.clone()), whole });
    scan(kernel, splitter, bytes, graph, Ends { entry, exit }, &mut extents)
}

pub fn unquoted(bytes: &[u8], range: Range<usize>) -> Range<usize> {
    match bytes[range.clone()] {
        [b'"', .., b'"'] | [b'\'', .., b'\''] => range.start + 1..range.end - 1,
        _ => range,
    }
}

fn scan(
    kernel: Kernel,
    splitter: Splitter,
    bytes: &[u8],
    graph: &mut Graph,
    ends: Ends,
    extents: &mut dyn Iterator<Item = Extent>,
) -> Option<()> {
    match splitter {
        Splitter::Fields(fields) => {
            accelerated!(kernel, Scanner::new(fields, bytes, graph, ends).scan(extents))
        }
        Splitter::Fixed(fixed) => {
            accelerated!(kernel, Scanner::new(fixed, bytes, graph, ends).scan(extents))
        }
        Splitter::Words => {
            accelerated!(kernel, Scanner::new(Words::default(), bytes, graph, ends).scan(extents))
        }
    }
}

struct Scanner<'a, T> {
    tokenizer: T,
    bytes: &'a [u8],
    graph: &'a mut Graph,
    ends: Ends,
    edge_cache: EdgeCache,
    batch: Batch,
}

/// Where an edge leads.
enum Step {
    Value { column: usize, range: Range<usize> },
    EndOfExtent,
}

impl<'a, T: Tokenizer> Scanner<'a, T> {
    #[inline(always)]
    fn new(tokenizer: T, bytes: &'a [u8], graph: &'a mut Graph, ends: Ends) -> Self {
        Self {
            tokenizer,
            bytes,
            graph,
            ends,
            edge_cache: EdgeCache::default(),
            batch: Batch::default(),
        }
    }

    #[inline(always)]
    fn scan(mut self, extents: &mut dyn Iterator<Item = Extent>) -> Option<()> {
        for extent in extents {
            let start = extent.whole.start;
            let mut step = Step::Value { column: self.ends.entry, range: start..start };
            while let Step::Value { column, range } = step {
                let position = range.end;
                self.graph.columns[column].push(range);
                prefetch_l1(self.bytes.as_ptr(), position + PREFETCH_BYTES);
                step = self.next_step(&extent, column, position)?;
            }
        }
        Some(())
    }

    /// Finds and notes the edge after the column's last value, which ends at `position`.
    /// Returns `None` if there are too many edges.
    #[inline(always)]
    fn next_step(&mut self, extent: &Extent, column: usize, mut position: usize) -> Option<Step> {
        if let Some(edge) = self.graph.columns[column].last_edge
            && edge.is_at(self.bytes, position)
        {
            position = self.take_rows(extent, column, edge, position);
            if let Some(step) = self.follow(extent, edge, position) {
                return Some(step);
            }
        }

        let slot = EdgeCache::slot(self.bytes, column, position);
        if let Some(edge_index) = self.edge_cache.get(slot)
            && let Some(&edge) = self.graph.columns[column].edges.get(edge_index)
            && edge.is_at(self.bytes, position)
            && let Some(step) = self.follow(extent, edge, position)
        {
            self.graph.columns[column].take_edge(edge_index);
            return Some(step);
        }

        let (edge_index, step) = self.search(extent, column, position)?;
        self.graph.columns[column].take_edge(edge_index);
        self.edge_cache.set(slot, edge_index);
        Some(step)
    }

    /// If the edge at this position ends a row of a table, takes the rows that come next.
    /// Returns the position of the edge after the last row.
    #[inline(always)]
    fn take_rows(&mut self, extent: &Extent, column: usize, edge: Edge, position: usize) -> usize {
        let first_column = edge.target as usize;
        let edge_len = edge.len as usize;
        if let Some(separator) = self.tokenizer.separator()
            && first_column <= column
            && first_column != self.ends.exit
            && let Some(mut table) =
                Table::of(&mut self.graph.columns, first_column..column + 1, separator, self.bytes)
        {
            let text = extent.text(self.bytes);
            return table.take_rows(&self.tokenizer, text, position + edge_len, &mut self.batch)
                - edge_len;
        }
        position
    }

    /// Where a known edge leads whose text stands at this position, unless what follows does not suit it.
    #[inline(always)]
    fn follow(&mut self, extent: &Extent, edge: Edge, position: usize) -> Option<Step> {
        let text = extent.text(self.bytes);
        let start = position + edge.len as usize;
        let column = edge.target as usize;
        if column == self.ends.exit {
            return (start == extent.whole.end).then_some(Step::EndOfExtent);
        }
        // A table's splitter finds an end as quickly as it could be predicted.
        if self.tokenizer.separator().is_none()
            && let Some(end) = self.graph.columns[column].predict_end(self.bytes, start)
            && end <= text.end
        {
            return Some(Step::Value { column, range: start..end });
        }
        if start > text.end {
            return None;
        }
        let end = self.tokenizer.value_end(text, start, edge.syntax)?;
        (end > position).then_some(Step::Value { column, range: start..end })
    }

    /// Has the splitter find the next value. Returns the index of the edge to it too, which may be a new one.
    #[inline(always)]
    fn search(&mut self, extent: &Extent, column: usize, position: usize) -> Option<(usize, Step)> {
        let Self { tokenizer, bytes, graph, ends, .. } = self;
        let text = extent.text(bytes);
        let is_first = column == ends.entry;
        let next_start = if is_first {
            tokenizer.first_value(text, extent.inner.start)
        } else {
            tokenizer.next_value(text, position)
        };
        let Some(start) = next_start else {
            let edge_index =
                graph.last_edge(bytes, column, position..extent.whole.end, ends.exit)?;
            return Some((edge_index, Step::EndOfExtent));
        };
        let edge_index = graph.edge(tokenizer, bytes, column, position..start, ends.exit)?;
        let edge = graph.columns[column].edges[edge_index];
        let end = tokenizer.value_end(text, start, edge.syntax).unwrap_or(start);
        // Every step but the first must advance.
        let least_end = position + usize::from(!is_first);
        Some((
            edge_index,
            Step::Value { column: edge.target as usize, range: start..end.max(least_end) },
        ))
    }
}
