//! Finds how far a picture of a known stride reaches.
//!
//! Each row votes on whether it resembles the row above. The picture is the run of rows with the
//! largest sum of votes, which is sought forward from a window and then extended backward.

use std::ops::Range;

use super::compare::{PROBE_LEN, SIDE_SHIFT, difference, is_clearly_closer};
use super::stride::MIN_ROWS;
use crate::method::sample::sample_positions;

/// A search ends once the sum of the votes has fallen this far below its best.
const MAX_DROP: i32 = 48;

/// A run with a lower sum of votes is no picture.
const MIN_VOTES: i32 = MIN_ROWS as i32 / 2;

const PROBES_PER_ROW: usize = 4;

/// The whole rows around the window that resemble the rows above them.
#[inline(always)]
pub fn find_extent(bytes: &[u8], window: Range<usize>, stride: usize) -> Option<Range<usize>> {
    let probe_starts = 0..stride.max(PROBE_LEN + PROBES_PER_ROW) - PROBE_LEN;
    let probes = sample_positions(probe_starts, PROBES_PER_ROW).collect();
    let rows = Rows { bytes, stride, probes };
    let mut run = rows.best_run_from(window);
    rows.extend_backward(&mut run)?;
    // The first row has none above it, and part of a row may lie beyond either end.
    let extent = run.start.saturating_sub(2 * stride)..bytes.len().min(run.end + stride);
    (run.votes >= MIN_VOTES && extent.len() >= MIN_ROWS * stride).then_some(extent)
}

/// The rows from one position up to another, and the sum of their votes.
#[derive(Default)]
struct Run {
    start: usize,
    end: usize,
    votes: i32,
}

/// Bytes seen as rows, each of which is named by the position of its first byte.
struct Rows<'a> {
    bytes: &'a [u8],
    stride: usize,
    /// Where in a row it is compared with the row above.
    probes: Vec<usize>,
}

impl Rows<'_> {
    #[inline(always)]
    fn vote(&self, row: usize) -> i32 {
        let Self { bytes, stride, .. } = *self;
        let mut above = 0;
        let mut shifted = 0;
        for probe in &self.probes {
            let position = row + probe;
            above += difference(&bytes[position..], &bytes[position - stride..]);
            shifted += difference(&bytes[position..], &bytes[position - stride + SIDE_SHIFT..]);
        }
        if above + shifted == 0 {
            // A row of one colour says nothing.
            0
        } else if is_clearly_closer(above, shifted) {
            1
        } else {
            -1
        }
    }

    /// Kadane's search for the largest sum, from the window's second row on.
    #[inline(always)]
    fn best_run_from(&self, window: Range<usize>) -> Run {
        let stride = self.stride;
        let mut best = Run::default();
        let mut start = window.start + stride;
        let mut votes = 0;
        for row in (start..=self.bytes.len() - stride).step_by(stride) {
            votes += self.vote(row);
            let may_stop = row > window.end || best.votes > MAX_DROP;
            if votes >= best.votes && votes > 0 {
                best = Run { start, end: row + stride, votes };
            } else if may_stop && votes <= (best.votes - MAX_DROP).max(0) {
                break;
            } else if votes < 0 {
                start = row + stride;
                votes = 0;
            }
        }
        best
    }

    /// Adds earlier rows as far as they raise the run's votes. Returns `None` if the run is empty.
    #[inline(always)]
    fn extend_backward(&self, run: &mut Run) -> Option<()> {
        let row_before = run.start.checked_sub(self.stride)?;
        let mut votes = run.votes;
        for row in (self.stride..=row_before).rev().step_by(self.stride) {
            votes += self.vote(row);
            if votes >= run.votes {
                run.start = row;
                run.votes = votes;
            } else if votes <= run.votes - MAX_DROP {
                break;
            }
        }
        Some(())
    }
}
