//! The lazy search takes the best match at a position, unless the next position has a better one.
//!
//! Its candidates come from a [`RowFinder`].

use std::ops::Range;

use super::compare::{STRIDE, match_len, match_len_before, skip_step};
use super::matches::{BATCH, Match, Sink};
use super::rows::{Candidate, Recent, RowFinder};
use crate::base::buffer::Workspace;

/// The parameters of a lazy search.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Lazy {
    /// The bytes that are hashed.
    pub bytes: u32,
    /// There are up to 2^`row_bits` rows.
    pub row_bits: u32,
    /// The most candidates to try for a position, up to a whole row.
    pub depth: usize,
    /// The same for the next position, once there is a match to beat.
    pub next_depth: usize,
    /// A match of this length is taken without a look at the next position.
    pub good_len: usize,
    /// Whether to try the last position with the same three bytes too, as arrays of numbers need.
    pub finds_triples: bool,
}

/// The search's step grows by one after each so many literals.
const SKIP_INTERVAL: usize = 256;

/// Of a long match, only so many positions at each end are inserted. Its source has the rest.
const INSERTED_END_LEN: usize = 32;

/// The offset of such a match is tried again for so many matches.
const LONG_OFFSET_TRIES: usize = 4;

impl Lazy {
    #[inline(always)]
    pub(super) fn parse<S: Sink, const TRIPLES: bool>(
        self,
        rows: &mut Workspace,
        bytes: &[u8],
        start: usize,
        sink: &mut S,
    ) {
        let triples = &mut [0; _];
        let mut finder = RowFinder::<TRIPLES>::new(bytes, self.bytes, self.row_bits, rows, triples);
        let limit = bytes.len().saturating_sub(STRIDE);
        let mut pos = start.max(1);
        let mut anchor = start;
        let mut recent = Recent::filled_with(1);
        let mut batch = Vec::with_capacity(BATCH);
        let mut long_offset_tries = 0;
        while pos < limit {
            let Some(mut best) = finder.best::<S>(pos, recent, 0, self.depth) else {
                let step = skip_step(pos - anchor, SKIP_INTERVAL);
                if step > 1 {
                    finder.skip::<S>(pos + 1, pos + step);
                }
                pos += step;
                continue;
            };
            while best.len() < self.good_len
                && pos + 1 < limit
                && let Some(next) =
                    finder.best::<S>(pos + 1, recent, best.gain() + 1, self.next_depth)
            {
                best = next;
                pos += 1;
            }
            let offset = best.offset();
            let Range { start: begin, end } = extend::<S>(bytes, pos, best);
            push_match(&mut batch, anchor, begin..end, offset, sink);

            let is_long = end - pos > 2 * INSERTED_END_LEN;
            if is_long {
                finder.long_offset = offset;
                long_offset_tries = LONG_OFFSET_TRIES;
            } else if long_offset_tries == 0 {
                finder.long_offset = 0;
            }
            long_offset_tries = long_offset_tries.saturating_sub(1);
            recent.push(offset);
            if is_long && end < limit {
                finder.skip::<S>(pos + INSERTED_END_LEN, end - INSERTED_END_LEN);
            }
            pos = end;
            anchor = end;
        }
        sink.put(&batch);
    }
}

/// The positions that the candidate at `pos` covers once it is extended in both directions.
#[inline(always)]
fn extend<S: Sink>(bytes: &[u8], pos: usize, candidate: Candidate) -> Range<usize> {
    let offset = candidate.offset();
    let mut end = pos + candidate.len();
    if candidate.len() == Candidate::MAX_LEN {
        end = pos + S::trimmed(candidate.len() + match_len(bytes, end - offset, end));
    }
    pos - match_len_before(bytes, pos - offset, pos)..end
}

/// Adds a match to the batch. If it starts before the anchor, it replaces the last match or is cut.
#[inline(always)]
fn push_match(
    batch: &mut Vec<Match>,
    mut anchor: usize,
    positions: Range<usize>,
    offset: usize,
    sink: &mut impl Sink,
) {
    if let Some(last) = batch.pop_if(|last| last.is_covered(anchor, positions.start)) {
        anchor -= last.input_len();
    }
    if batch.len() == BATCH {
        sink.put(batch);
        batch.clear();
    }
    batch.push(Match::new(anchor, anchor.max(positions.start)..positions.end, offset));
}
