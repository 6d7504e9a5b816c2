//! The lazy search's match finder keeps the latest positions for each hash in a row, as zstd's does.
//!
//! Invariant: a row has its newest entry first, so offsets only grow along it. Every position in the
//! rows is below `next_to_insert`, and an entry that was never written is position 0.

use super::compare::{STRIDE, WORD_LEN, bytes_at, match_len, word_at};
use super::hash::{TAG_BITS, hash_word, multiplier, slot_and_tag, table_bits};
use super::matches::{MAX_LEN, MIN_MATCH, Sink};
use super::recent::RecentOffsets;
use crate::base::buffer::Workspace;
use crate::kernel::{ByteWindows, equal_bytes, prefetch_l1};

/// A row fills one cache line.
const ROW_LEN: usize = 16;

/// A match of three bytes pays only nearby, so a small table will do.
const TRIPLE_BITS: u32 = 12;

/// Within a window of this length, all that the search touches is in the L2 cache already.
const CACHED_WINDOW: usize = 64 << 10;

/// A row is prefetched this many positions before it is needed.
const PREFETCH_DISTANCE: usize = 16;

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

/// The latest positions with one hash. Each entry has a position above its tag.
type Row = [u32; ROW_LEN];

const _: () = assert!(MAX_LEN <= 1 << (u32::BITS - TAG_BITS));

/// Drops the oldest entry.
#[inline(always)]
fn push(row: &mut Row, tag: u8, pos: usize) {
    row.copy_within(..ROW_LEN - 1, 1);
    row[0] = (pos as u32) << TAG_BITS | u32::from(tag);
}

/// The entries of a row that have a given tag.
#[derive(Clone, Copy)]
struct Hits<'a> {
    row: &'a Row,
    /// A bit for each byte of the row, which is set only in the tag of a hit.
    mask: u64,
}

impl<'a> Hits<'a> {
    #[inline(always)]
    fn new(row: &'a Row, tag: u8) -> Self {
        const TAG_BYTES: u64 = 0x1111_1111_1111_1111;
        let halves: [[u8; 32]; 2] = bytemuck::must_cast(row.map(u32::to_le));
        let [low, high] = halves.map(|half| u64::from(equal_bytes(&half, &[tag; 32])));
        Self { row, mask: (high << 32 | low) & TAG_BYTES }
    }

    #[inline(always)]
    fn newest(self) -> usize {
        let index = self.mask.trailing_zeros() as usize / size_of::<u32>();
        (self.row[index % ROW_LEN] >> TAG_BITS) as usize
    }

    #[inline(always)]
    fn drop_newest(&mut self) {
        self.mask &= self.mask - 1;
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
    fn with_gain(gain: i32) -> Self {
        Self(i64::from(gain) << 32)
    }

    /// One multiplication puts the length into its own field and into the gain.
    #[inline(always)]
    fn new(len: usize, offset: usize, offset_bits: i32) -> Self {
        const PER_BYTE: i64 = (BYTE_BITS as i64) << 32 | 1 << 24;
        Self(PER_BYTE * len as i64 + offset as i64 - Self::with_gain(MATCH_BITS + offset_bits).0)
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

/// The position for which a match is sought, with its first bytes at hand.
#[derive(Clone, Copy)]
struct Target<'a> {
    bytes: &'a [u8],
    strides: ByteWindows<'a, STRIDE>,
    pos: usize,
    first_stride: &'a [u8; STRIDE],
}

impl Target<'_> {
    #[inline(always)]
    fn measure(self, offset: usize, offset_bits: i32) -> Candidate {
        let Self { bytes, pos, .. } = self;
        let source = self.strides.get(pos - offset).expect("a source is before its target");
        let equal = equal_bytes(source, self.first_stride);
        let mut len = equal.trailing_ones() as usize;
        if equal == u32::MAX {
            let limited = &bytes[..bytes.len().min(pos + Candidate::MAX_LEN)];
            len += match_len(limited, pos - offset + STRIDE, pos + STRIDE);
        }
        Candidate::new(len, offset, offset_bits)
    }

    /// The same for an offset that is not a recent one.
    #[inline(always)]
    fn measure_new(self, offset: usize) -> Candidate {
        self.measure(offset, (offset | 1).ilog2() as i32 + OFFSET_CODE_BITS)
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
        memory: &'a mut Workspace,
        triples: &'a mut TripleTable,
    ) -> Self {
        let bits = table_bits(max_bits, bytes.len() / ROW_LEN);
        let (rows, _) = memory.zeros(ROW_LEN << bits).as_chunks_mut();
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

    #[inline(always)]
    fn prefetch_row(&self, row: usize) {
        prefetch_l1(self.rows.as_ptr(), row);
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
            push(&mut self.rows[row], tag, pos);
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
        let mut hits = Hits::new(&self.rows[row], tag);

        let target = Target {
            bytes,
            strides: ByteWindows::new(bytes),
            pos,
            first_stride: bytes_at(bytes, pos),
        };
        let mut best = Candidate::with_gain(gain_to_beat + 1);
        if S::REUSES_OFFSETS {
            for (offset, bits) in recent.0.into_iter().zip(RECENT_BITS) {
                best = best.max(target.measure(offset, bits));
            }
        }
        if TRIPLES {
            // A source beyond the window is moved into it: to measure in vain costs less than a branch.
            best = best.max(target.measure_new((pos - triple).min(S::MAX_OFFSET)));
        }
        if !S::REUSES_OFFSETS && self.long_offset > 0 {
            best = best.max(target.measure_new(self.long_offset));
        }
        for _ in 0..depth.min(hits.mask.count_ones() as usize) {
            let offset = pos - hits.newest();
            // A window that takes in the longest block needs no check.
            if S::MAX_OFFSET < MAX_LEN - 1 && offset > S::MAX_OFFSET {
                break;
            }
            best = best.max(target.measure_new(offset));
            hits.drop_newest();
        }
        (best.len() >= MIN_MATCH).then_some(best)
    }
}
