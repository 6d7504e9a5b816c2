//! How a chunk is cut into runs, each of which can be decoded without the others.

use std::ops::Range;

use crate::huffman::MAX_CODE_BITS;

/// The most bytes that any kernel loads at once.
const LOAD_BYTES: usize = 16;

/// The part of a run that is still to be decoded.
#[derive(Debug, Clone)]
pub struct Run {
    /// Where its next code starts in the input.
    pub bit: usize,
    /// Where its symbols go in the output.
    pub symbols: Range<usize>,
}

/// The symbols of each of `count` runs. Their numbers differ by one at most.
pub fn bounds(len: usize, count: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count).map(move |run| run * len / count..(run + 1) * len / count)
}

pub fn split(len: usize, run_ends: &[usize]) -> Vec<Run> {
    let starts = std::iter::once(0).chain(run_ends.iter().copied());
    starts.zip(bounds(len, run_ends.len())).map(|(bit, symbols)| Run { bit, symbols }).collect()
}

/// The input that decoding could touch if every code were as long as can be. With this many bytes
/// at hand, the hot loops need not check a single load.
pub fn reach(runs: &[Run]) -> usize {
    let last_bits = runs.iter().map(|run| run.bit + run.symbols.len() * MAX_CODE_BITS);
    last_bits.max().unwrap_or(0) / 8 + LOAD_BYTES
}

/// The check that the unchecked loops rest on.
pub fn assert_in_bounds(runs: &[Run], input: &[u8], output: &[u8]) {
    assert!(reach(runs) <= input.len());
    assert!(
        runs.iter()
            .all(|run| run.symbols.start <= run.symbols.end && run.symbols.end <= output.len())
    );
}
