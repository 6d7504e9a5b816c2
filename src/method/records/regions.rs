//! Finds the regions of a span that hold records.
//!
//! The span is divided into cells, and a sample from the middle of each gives its layout. Where
//! the layout changes, a binary search finds the boundary.

use std::ops::Range;

use super::detect::{Layout, SAMPLE_LEN, detect_layout};
use crate::kernel::{Kernel, accelerated};

const MAX_CELL_LEN: usize = 64 << 10;

/// A short span gets shorter cells, so that no single sample decides.
const MIN_CELLS: usize = 5;

/// This many like cells in a row make a change of content. Fewer are a stack trace or a comment.
const MIN_RUN_CELLS: usize = 2;

/// The regions of a span that look like records, in order.
pub fn find_regions(kernel: Kernel, bytes: &[u8]) -> Vec<(Range<usize>, Layout)> {
    // Samples and regions start at even positions, so as not to cut a unit of UTF-16.
    let layout_at = |position: usize| accelerated!(kernel, detect_layout(&bytes[position & !1..]));
    let cell_len = MAX_CELL_LEN.min(bytes.len() / MIN_CELLS).max(1);
    let sample_start = |cell: usize| cell * cell_len + cell_len.saturating_sub(SAMPLE_LEN) / 2;
    let cell_count = bytes.len() / cell_len;
    let cells = cell_layouts(cell_count, |cell| layout_at(sample_start(cell)));

    // The first long run sets the first layout. With no such run, the middle cell does.
    let runs = || cells.chunk_by(|left, right| left == right);
    let mut layout = match runs().find(|run| run.len() >= MIN_RUN_CELLS) {
        Some(run) => run[0],
        None => cells.get(cell_count / 2).copied().flatten(),
    };
    let mut regions = Vec::new();
    let mut start = 0;
    let mut cell = 0;
    for run in runs() {
        let new_layout = run[0];
        if run.len() >= MIN_RUN_CELLS && new_layout != layout {
            let range = sample_start(cell - 1).max(start)..sample_start(cell);
            let boundary = find_boundary(range, |position| layout_at(position) == new_layout);
            let boundary = (boundary & !1).clamp(start, bytes.len());
            if let Some(layout) = layout {
                regions.push((start..boundary, layout));
            }
            start = boundary;
            layout = new_layout;
        }
        cell += run.len();
    }
    if let Some(layout) = layout {
        regions.push((start..bytes.len(), layout));
    }
    regions
}

/// A cell between two like ones is not looked at, since alone it makes no change of content. Nor are
/// three between like records, which would lose more by two cuts than they gain.
fn cell_layouts(count: usize, layout_of: impl Fn(usize) -> Option<Layout>) -> Vec<Option<Layout>> {
    let mut cells = vec![None; count];
    for cell in (0..count).step_by(4) {
        cells[cell] = layout_of(cell);
    }
    for distance in [2, 1] {
        for cell in (distance..count).step_by(2 * distance) {
            let before = cells[cell - distance];
            let is_enclosed = cells.get(cell + distance) == Some(&before);
            let is_implied = is_enclosed && (distance == 1 || before.is_some());
            cells[cell] = if is_implied { before } else { layout_of(cell) };
        }
    }
    cells
}

/// Finds about the first sample in the range that has the new layout, and returns its middle.
fn find_boundary(range: Range<usize>, has_new_layout: impl Fn(usize) -> bool) -> usize {
    let mut low = range.start;
    let mut high = range.end;
    while high > low + SAMPLE_LEN / 2 {
        let middle = low.midpoint(high);
        if has_new_layout(middle) {
            high = middle;
        } else {
            low = middle;
        }
    }
    high + SAMPLE_LEN / 2
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn regions_lie_in_order_within_a_span_of_any_length() {
        let mut rng = fastrand::Rng::with_seed(1);
        let lines: [&[u8]; 4] =
            [b"1,2,3\n", b"10:00:01 sent 5\n", b"{\"a\":1,\"b\":2},", b"\x01\x02\x03"];
        for _ in 0..300 {
            let parts =
                (0..4).map(|_| lines[rng.usize(..4)].repeat(rng.usize(..2000) >> rng.u32(..6)));
            let bytes = Vec::from_iter(parts).concat();
            let found = find_regions(Kernel::default(), &bytes);
            let ends = found.iter().flat_map(|(range, _)| [range.start, range.end]);
            assert!(ends.chain([bytes.len()]).is_sorted(), "{found:?}");
        }
    }
}
