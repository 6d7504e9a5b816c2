//! Runs a splitter over text, and sorts its values into the columns of a [`Graph`].
//!
//! After a value, the scan predicts that its column takes the same edge as last time. If the text
//! agrees, only the next value's end has to be found. Otherwise the splitter looks for the next
//! value, and the text up to there is looked up among the column's edges.

use std::ops::Range;

use super::column::Column;
use super::graph::Graph;
use super::splitter::{Splitter, Text, Tokenizer, Words, ends_row};
use super::window::{WINDOW, ranges_equal};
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
            accelerated!(kernel, scan_with(fields, bytes, graph, ends, extents))
        }
        Splitter::Fixed(fixed) => {
            accelerated!(kernel, scan_with(fixed, bytes, graph, ends, extents))
        }
        Splitter::Words => {
            accelerated!(kernel, scan_with(Words::default(), bytes, graph, ends, extents))
        }
    }
}

#[inline(always)]
fn scan_with(
    mut tokenizer: impl Tokenizer,
    bytes: &[u8],
    graph: &mut Graph,
    ends: Ends,
    extents: &mut dyn Iterator<Item = Extent>,
) -> Option<()> {
    for extent in extents {
        let text = Text { bytes, end: extent.inner.end };
        // The current value, and the index of its column.
        let mut value = extent.whole.start..extent.whole.start;
        let mut index = ends.entry;
        loop {
            let column = &mut graph.columns[index];
            let position = value.end;
            column.push(value);
            prefetch_l1(bytes.as_ptr(), position + PREFETCH_BYTES);
            if let Some(edge) = column.last_edge
                && ranges_equal(bytes, edge.start as usize, position, edge.len as usize)
            {
                let start = position + edge.len as usize;
                if edge.target as usize == ends.exit {
                    if start == extent.whole.end {
                        break;
                    }
                } else if start <= text.end
                    && let Some(end) = tokenizer.value_end(text, start, edge.syntax)
                    && end > position
                {
                    index = edge.target as usize;
                    value = start..end;
                    continue;
                }
            }

            let is_first = index == ends.entry;
            let next_start = if is_first {
                tokenizer.first_value(text, extent.inner.start)
            } else {
                tokenizer.next_value(text, position)
            };
            let Some(start) = next_start else {
                graph.take_last_edge(bytes, index, position..extent.whole.end, ends.exit)?;
                break;
            };
            let edge = graph.take_edge(&mut tokenizer, bytes, index, position..start, ends.exit)?;
            let end = tokenizer.value_end(text, start, edge.syntax).unwrap_or(start);
            // Every step but the first must advance.
            let least_end = position + usize::from(!is_first);
            index = edge.target as usize;
            value = start..end.max(least_end);
        }
    }
    Some(())
}
