//! [`CopySearch`] grows the index's hits into copies.
//!
//! A small edit ends a copy, and after it the bytes mostly go on as before. So the recent
//! displacements are tried again on the bytes that follow, as zstd tries its repeat offsets. A copy
//! that is found that way is a *repeat*. It needs no landmark, and may be far shorter.

use super::copy::{FarCopy, MIN_COPY_LEN, RecentDisplacements};
use super::sources::Sources;
use crate::lz::landmarks::HASHED_LEN;

/// How far after a copy the search looks for a repeat.
const REPEAT_SEARCH_LEN: usize = 2000;

/// A new displacement costs some bytes, so its copy must end so far beyond the one before.
const MIN_NEW_COPY_GAIN: usize = 24;

/// A new copy extends backward over up to so many bytes of earlier ones, which may be chance repeats.
const MAX_OVERLAP: usize = 256;

/// An earlier copy is dropped if the new one overlaps all but fewer than so many of its bytes.
const MIN_UNCOVERED_LEN: usize = MIN_COPY_LEN / 2;

/// Where the span next matches at one of the recent displacements.
#[derive(Clone, Copy)]
struct Repeat {
    start: usize,
    displacement: u64,
}

/// Invariant: `copies` are in order and do not overlap, and `next_repeat` is the first repeat that
/// was seen after the last of them.
pub struct CopySearch<'a> {
    sources: Sources<'a>,
    bytes: &'a [u8],
    copies: &'a mut Vec<FarCopy>,
    recent: RecentDisplacements,
    next_repeat: Option<Repeat>,
}

impl<'a> CopySearch<'a> {
    /// `displacement` is a guess for the first copy.
    pub fn new(
        sources: Sources<'a>,
        bytes: &'a [u8],
        displacement: u64,
        copies: &'a mut Vec<FarCopy>,
    ) -> Self {
        let recent = RecentDisplacements::filled_with(displacement);
        let mut search = Self { sources, bytes, copies, recent, next_repeat: None };
        search.next_repeat = search.find_repeat();
        search
    }

    /// The end of the last copy.
    pub fn anchor(&self) -> usize {
        self.copies.last().map_or(0, FarCopy::end)
    }

    /// Whether the copies have passed all the bytes that the landmark at `pos` hashes.
    pub fn covers_landmark(&self, pos: usize) -> bool {
        pos + HASHED_LEN <= self.anchor()
    }

    /// Takes one repeat after another, as long as they start at or before `limit`.
    pub fn take_repeats_up_to(&mut self, limit: usize) {
        while let Some(Repeat { start, displacement }) = self.next_repeat
            && start <= limit
        {
            self.next_repeat = None;
            let source = displacement.wrapping_add(start as u64);
            let len = self.sources.match_len(source, &self.bytes[start..]);
            // Only a failed read makes a repeat shorter than this.
            if len >= MIN_COPY_LEN {
                self.push(FarCopy { start, len, source });
            }
        }
    }

    /// Takes the copy around the landmark at `pos`, if `source` does match it and the copy pays.
    pub fn try_source(&mut self, pos: usize, source: u64) {
        let end = pos + self.sources.match_len(source, &self.bytes[pos..]);
        if end < (pos + HASHED_LEN).max(self.anchor() + MIN_NEW_COPY_GAIN) {
            return;
        }
        let earliest = self.anchor().min(pos).saturating_sub(MAX_OVERLAP);
        let start = pos - self.sources.match_len_before(source, &self.bytes[earliest..pos]);
        while self.copies.last().is_some_and(|last| start < last.start + MIN_UNCOVERED_LEN) {
            self.copies.pop();
        }
        let start = start.max(self.anchor());
        let displacement = source.wrapping_sub(pos as u64);
        let source = displacement.wrapping_add(start as u64);
        self.push(FarCopy { start, len: end - start, source });
    }

    fn push(&mut self, copy: FarCopy) {
        self.recent.push(copy.displacement());
        self.copies.push(copy);
        self.next_repeat = self.find_repeat();
    }

    /// The first repeat after the anchor. In a tie, the last displacement wins.
    fn find_repeat(&mut self) -> Option<Repeat> {
        let anchor = self.anchor();
        let mut end = self.bytes.len().min(anchor + REPEAT_SEARCH_LEN);
        let mut first: Option<Repeat> = None;
        for displacement in self.recent.0 {
            let source = displacement.wrapping_add(anchor as u64);
            let Some(gap) = self.sources.first_match(source, &self.bytes[anchor..end]) else {
                continue;
            };
            let start = anchor + gap;
            if first.is_none_or(|first| start < first.start) {
                first = Some(Repeat { start, displacement });
                // The other displacement matters only if it matches earlier.
                end = end.min(start + HASHED_LEN);
            }
        }
        first
    }
}
