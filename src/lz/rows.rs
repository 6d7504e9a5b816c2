//! The lazy search's match finder keeps the latest positions for each hash in a row, as zstd's does.
//!
//! Invariant: a row is a ring, whose newest entry is at `head` and whose older ones follow it. So
//! offsets only grow along a row. Every position in the rows is below `next_to_insert`, and an
//! entry that was never written is position 0.

use super::compare::{STRIDE, WORD_LEN, match_len, short_match_len, word_at};
use super::hash::{TAG_BITS, hash_word, multiplier, slot_and_tag, table_bits};
use super::matches::{MIN_MATCH, Sink};
use super::recent::RecentOffsets;
use crate::kernel::{equal_bytes, prefetch_l1};

/// One vector comparison checks all the tags of a row.
const ROW_LEN: usize = 16;

/// A match of three bytes pays only nearby, so a small table will do.
const TRIPLE_BITS: u32 = 12;

/// Within a window of this length, all that the search touches is in the L2 cache already.
const CACHED_WINDOW: usize = 64 << 10;

/// A row is prefetched this many positions before it is needed.
const PREFETCH_DISTANCE: usize = 8;

/// Rough prices in bits: what a matched byte saves, and what a match costs beside its offset.
const BYTE_BITS: i32 = 6;
const MATCH_BITS: i32 = 4;
/// What a new offset costs beside its raw bits.
const OFFSET_CODE_BITS: i32 = 2;
/// What the last offset and the two before it cost. This search tries no older ones.
const RECENT_BITS: [i32; 3] = [0, 3, 4];

pub type Recent = RecentOffsets<usize, { RECENT_BITS.len() }>;

/// The last position for each hash of three bytes.
pub type TripleTable = [u32; 1 << TRIPLE_BITS];

/// The latest positions with one hash, and their tags.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct Row {
    tags: [u8; ROW_LEN],
    head: u8,
    positions: [u32; ROW_LEN],
}

impl Row {
    /// Replaces the oldest entry.
    #[inline(always)]
    fn push(&mut self, tag: u8, pos: usize) {
        let head = usize::from(self.head.wrapping_sub(1)) % ROW_LEN;
        self.head = head as u8;
        self.tags[head] = tag;
        self.positions[head] = pos as u32;
    }

    #[inline(always)]
    fn hits(&self, tag: u8) -> Hits<'_> {
        let head = usize::from(self.head);
        let mask = (equal_bytes(&self.tags, &[tag; ROW_LEN]) as u16).rotate_right(head as u32);
        Hits { positions: &self.positions, head, mask }
    }
}

/// The entries of a row that have a given tag.
#[derive(Clone, Copy)]
struct Hits<'a> {
    positions: &'a [u32; ROW_LEN],
    head: usize,
    /// Bit 0 stands for the newest entry, and bit 15 for the oldest.
    mask: u16,
}

impl Hits<'_> {
    #[inline(always)]
    fn newest(self) -> usize {
        self.positions[(self.head + self.mask.trailing_zeros() as usize) % ROW_LEN] as usize
    }

    #[inline(always)]
    fn drop_newest(&mut self) {
        self.mask &= self.mask - 1;
    }

    #[inline(always)]
    fn prefetch_sources(mut self, bytes: &[u8]) {
        while self.mask != 0 {
            prefetch_l1(bytes.as_ptr(), self.newest());
            self.drop_newest();
        }
    }
}

/// A possible match, packed so that the larger number is the better one.
///
/// | Bits | 63 to 32 | 31 to 24 | 23 to 0 |
/// |---|---|---|---|
/// | Field | Gain: the bits that it saves | Length | Offset |
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Candidate(i64);

impl Candidate {
    /// A candidate is measured no further than this.
    pub const MAX_LEN: usize = 4 * STRIDE;

    #[inline(always)]
    fn new(gain: i32, len: usize, offset: usize) -> Self {
        Self(i64::from(gain) << 32 | (len << 24 | offset) as i64)
    }

    #[inline(always)]
    fn measure(bytes: &[u8], pos: usize, offset: usize, offset_bits: i32) -> Self {
        let mut len = short_match_len(bytes, pos - offset, pos);
        if len == STRIDE {
            let limited = &bytes[..bytes.len().min(pos + Self::MAX_LEN)];
            len += match_len(limited, pos - offset + len, pos + len);
        }
        Self::new(BYTE_BITS * len as i32 - MATCH_BITS - offset_bits, len, offset)
    }

    /// The same for an offset that is not a recent one.
    #[inline(always)]
    fn measure_new(bytes: &[u8], pos: usize, offset: usize) -> Self {
        Self::measure(bytes, pos, offset, (offset | 1).ilog2() as i32 + OFFSET_CODE_BITS)
    }

    #[inline(always)]
    pub fn gain(self) -> i32 {
        (self.0 >> 32) as i32
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        (self.0 >> 24 & 0xFF) as usize
    }

    #[inline(always)]
    pub fn offset(self) -> usize {
        (self.0 & 0xFF_FFFF) as usize
    }
}

/// With `TRIPLES`, the finder also tries the last position with the same three bytes.
pub struct RowFinder<'a, const TRIPLES: bool> {
    bytes: &'a [u8],
    rows: &'a mut [Row],
    triples: &'a mut TripleTable,
    multiplier: u64,
    hash_shift: u32,
    next_to_insert: usize,
    /// The offset of a recent long match, which the rows may have forgotten. Otherwise 0.
    pub long_offset: usize,
}

impl<'a, const TRIPLES: bool> RowFinder<'a, TRIPLES> {
    /// Clears up to 2^`max_bits` rows. `triples` must be zeros.
    #[inline(always)]
    pub fn new(
        bytes: &'a [u8],
        hashed_len: u32,
        max_bits: u32,
        rows: &'a mut Vec<Row>,
        triples: &'a mut TripleTable,
    ) -> Self {
        let bits = table_bits(max_bits, bytes.len() / ROW_LEN);
        rows.clear();
        rows.resize(1 << bits, Row::default());
        Self {
            bytes,
            rows,
            triples,
            multiplier: multiplier(hashed_len),
            hash_shift: u64::BITS - TAG_BITS - bits,
            next_to_insert: 0,
            long_offset: 0,
        }
    }

    #[inline(always)]
    fn triple_entry(&mut self, word: u64) -> &mut u32 {
        let hash = hash_word(word, MIN_MATCH as u32);
        &mut self.triples[(hash >> (u64::BITS - TRIPLE_BITS)) as usize]
    }

    #[inline(always)]
    fn row_and_tag(&self, word: u64) -> (usize, u8) {
        slot_and_tag(word.wrapping_mul(self.multiplier) >> self.hash_shift)
    }

    /// A row lies in two cache lines.
    #[inline(always)]
    fn prefetch_row(&self, row: usize) {
        let row = self.rows.as_ptr().wrapping_add(row).cast::<u8>();
        prefetch_l1(row, 0);
        prefetch_l1(row, size_of::<Row>() - 1);
    }

    #[inline(always)]
    fn insert_up_to<S: Sink>(&mut self, end: usize) {
        let bytes = self.bytes;
        let start = self.next_to_insert.min(end);
        for (pos, &word) in (start..).zip(bytes[start..end + (WORD_LEN - 1)].array_windows()) {
            if S::MAX_OFFSET > CACHED_WINDOW {
                let (coming_row, _) = self.row_and_tag(word_at(bytes, pos + PREFETCH_DISTANCE));
                self.prefetch_row(coming_row);
            }
            let word = u64::from_le_bytes(word);
            if TRIPLES {
                *self.triple_entry(word) = pos as u32;
            }
            let (row, tag) = self.row_and_tag(word);
            self.rows[row].push(tag, pos);
        }
        self.next_to_insert = end;
    }

    /// Inserts the positions before `start`, and leaves out those from there to `end`.
    #[inline(always)]
    pub fn skip<S: Sink>(&mut self, start: usize, end: usize) {
        self.insert_up_to::<S>(start);
        self.next_to_insert = end;
    }

    /// The match at `pos` that saves the most bits, if that is more than `gain_to_beat`. At most
    /// `depth` entries of the row are tried.
    #[inline(always)]
    pub fn best<S: Sink>(
        &mut self,
        pos: usize,
        recent: Recent,
        gain_to_beat: i32,
        depth: usize,
    ) -> Option<Candidate> {
        let bytes = self.bytes;
        let word = word_at(bytes, pos);
        let (row, tag) = self.row_and_tag(word);
        if S::MAX_OFFSET <= CACHED_WINDOW {
            self.prefetch_row(row);
        }
        self.insert_up_to::<S>(pos);
        let triple = if TRIPLES { *self.triple_entry(word) as usize } else { 0 };
        let mut hits = self.rows[row].hits(tag);
        if S::MAX_OFFSET > CACHED_WINDOW {
            hits.prefetch_sources(bytes);
        }

        let mut best = Candidate::new(gain_to_beat + 1, 0, 0);
        if S::REUSES_OFFSETS {
            for (offset, bits) in recent.0.into_iter().zip(RECENT_BITS) {
                best = best.max(Candidate::measure(bytes, pos, offset, bits));
            }
        }
        if TRIPLES {
            // A source beyond the window is moved into it: to measure in vain costs less than a branch.
            best = best.max(Candidate::measure_new(bytes, pos, (pos - triple).min(S::MAX_OFFSET)));
        }
        if !S::REUSES_OFFSETS && self.long_offset > 0 {
            best = best.max(Candidate::measure_new(bytes, pos, self.long_offset));
        }
        for _ in 0..depth.min(hits.mask.count_ones() as usize) {
            let offset = pos - hits.newest();
            if offset > S::MAX_OFFSET {
                break;
            }
            best = best.max(Candidate::measure_new(bytes, pos, offset));
            hits.drop_newest();
        }
        (best.len() >= MIN_MATCH).then_some(best)
    }
}
