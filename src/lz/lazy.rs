//! The deeper search: try the last places with the same hash, and see whether waiting a byte pays.

use super::text::{
    STRIDE, hasher, match_len, match_len_before, short_match_len, step_after, table_bits, word_at,
};
use super::{BATCH, MIN_MATCH, Match, Sink};
use crate::kernel::{equal_bytes, prefetch_near};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Lazy {
    /// The bytes that are hashed.
    pub bytes: u32,
    pub row_bits: u32,
    /// The most candidates to try for a place, up to a row's.
    pub depth: usize,
    /// The same for the place after a match, which has to do better.
    pub next_depth: usize,
    /// A match of this length is taken without a look at the next place.
    pub good_len: usize,
    /// Whether it also tries the last place with the same three bytes, as tables of numbers need.
    pub finds_triples: bool,
}

const ROW: usize = 16;

/// A match of three bytes pays only nearby, so a small table will do.
const TRIPLE_BITS: u32 = 12;

/// Within a window of this length, all that the search touches is in the L2 cache already.
const CACHED_WINDOW: usize = 64 << 10;

/// A row is asked for this many places before it is needed.
const LOOKAHEAD: usize = 8;

/// The bytes without a match after which it starts to skip.
const PATIENCE: usize = 256;

/// Of a long match, only so many places at each end are remembered: the rest is known from its source.
const REMEMBERED_ENDS: usize = 32;

/// The offset of such a match is tried again for so many matches.
const LONG_OFFSET_TRIES: usize = 4;

/// Rough prices in bits: what a matched byte saves, and what a match costs beside its offset's bits.
const BYTE_BITS: i32 = 6;
const MATCH_BITS: i32 = 4;
/// The same for the last offset and the two before it, which are all that this search tries.
const RECENT_BITS: [i32; 3] = [0, 3, 4];

/// A ring of the latest places with one hash, each with a byte more of its hash.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
pub struct Row {
    tags: [u8; ROW],
    /// Where the newest entry is. Older ones follow it.
    head: u8,
    places: [u32; ROW],
}

/// From the top: the bits that a match saves, its length and its offset. So the larger is the better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate(i64);

impl Candidate {
    /// The length is only measured so far.
    const MAX_LEN: usize = 4 * STRIDE;

    #[inline(always)]
    fn new(gain: i32, len: usize, offset: usize) -> Self {
        Self(i64::from(gain) << 32 | (len << 24 | offset) as i64)
    }

    #[inline(always)]
    fn measure(bytes: &[u8], at: usize, offset: usize, offset_bits: i32) -> Self {
        let mut len = short_match_len(bytes, at - offset, at);
        if len == STRIDE {
            len += match_len(
                &bytes[..bytes.len().min(at + Self::MAX_LEN)],
                at - offset + len,
                at + len,
            );
        }
        Self::new(BYTE_BITS * len as i32 - MATCH_BITS - offset_bits, len, offset)
    }

    /// The same for an offset that is not a recent one.
    #[inline(always)]
    fn measure_new(bytes: &[u8], at: usize, offset: usize) -> Self {
        Self::measure(bytes, at, offset, (offset | 1).ilog2() as i32 + 2)
    }

    fn gain(self) -> i32 {
        (self.0 >> 32) as i32
    }

    fn len(self) -> usize {
        (self.0 >> 24 & 0xFF) as usize
    }

    fn offset(self) -> usize {
        (self.0 & 0xFF_FFFF) as usize
    }
}

struct Searcher<'a, const TRIPLES: bool> {
    bytes: &'a [u8],
    rows: &'a mut [Row],
    triples: &'a mut [u32; 1 << TRIPLE_BITS],
    hasher: u64,
    shift: u32,
    /// The first place that is not in the rows.
    known: usize,
    /// The offset of a long match just before, which the rows may have forgotten. Otherwise 0.
    long_offset: usize,
}

impl<const TRIPLES: bool> Searcher<'_, TRIPLES> {
    #[inline(always)]
    fn triple_of(&mut self, word: u64) -> &mut u32 {
        let hash = word.wrapping_mul(hasher(MIN_MATCH as u32));
        &mut self.triples[(hash >> (64 - TRIPLE_BITS)) as usize]
    }

    #[inline(always)]
    fn row_and_tag(&self, word: u64) -> (usize, u8) {
        let hash = word.wrapping_mul(self.hasher) >> self.shift;
        ((hash >> 8) as usize, hash as u8)
    }

    #[inline(always)]
    fn prefetch_row(&self, row: usize) {
        let row = self.rows.as_ptr().wrapping_add(row).cast::<u8>();
        [0, size_of::<Row>() - 1].into_iter().for_each(|byte| prefetch_near(row, byte));
    }

    #[inline(always)]
    fn remember_up_to<S: Sink>(&mut self, end: usize) {
        let (bytes, start) = (self.bytes, self.known.min(end));
        for (at, &word) in (start..).zip(bytes[start..end + 7].array_windows()) {
            if S::MAX_OFFSET > CACHED_WINDOW {
                self.prefetch_row(self.row_and_tag(word_at(bytes, at + LOOKAHEAD)).0);
            }
            let word = u64::from_le_bytes(word);
            if TRIPLES {
                *self.triple_of(word) = at as u32;
            }
            let (row, tag) = self.row_and_tag(word);
            let row = &mut self.rows[row];
            let head = usize::from(row.head.wrapping_sub(1)) % ROW;
            (row.head, row.tags[head], row.places[head]) = (head as u8, tag, at as u32);
        }
        self.known = end;
    }

    /// The match at this place that saves the most, if that is more than `to_beat`.
    #[inline(always)]
    fn best<S: Sink>(
        &mut self,
        at: usize,
        recent: [usize; 3],
        to_beat: i32,
        depth: usize,
    ) -> Option<Candidate> {
        let (bytes, word) = (self.bytes, word_at(self.bytes, at));
        let (row, tag) = self.row_and_tag(word);
        if S::MAX_OFFSET <= CACHED_WINDOW {
            self.prefetch_row(row);
        }
        self.remember_up_to::<S>(at);
        let triple = if TRIPLES { *self.triple_of(word) as usize } else { 0 };
        let Row { tags, head, places } = &self.rows[row];
        let head = usize::from(*head);
        let mut hits = (equal_bytes(tags, &[tag; ROW]) as u16).rotate_right(head as u32);
        let place_of = |hits: u16| places[(head + hits.trailing_zeros() as usize) % ROW] as usize;
        if S::MAX_OFFSET > CACHED_WINDOW {
            let mut coming = hits;
            while coming != 0 {
                prefetch_near(bytes.as_ptr(), place_of(coming));
                coming &= coming - 1;
            }
        }
        let mut best = Candidate::new(to_beat + 1, 0, 0);
        if S::REUSES_OFFSETS {
            for (offset, bits) in recent.into_iter().zip(RECENT_BITS) {
                best = best.max(Candidate::measure(bytes, at, offset, bits));
            }
        }
        if TRIPLES {
            // To measure in vain costs less than a branch.
            best = best.max(Candidate::measure_new(bytes, at, (at - triple).min(S::MAX_OFFSET)));
        }
        if !S::REUSES_OFFSETS && self.long_offset > 0 {
            best = best.max(Candidate::measure_new(bytes, at, self.long_offset));
        }
        for _ in 0..depth.min(hits.count_ones() as usize) {
            let offset = at - place_of(hits);
            if offset > S::MAX_OFFSET {
                break;
            }
            best = best.max(Candidate::measure_new(bytes, at, offset));
            hits &= hits - 1;
        }
        (best.len() >= MIN_MATCH).then_some(best)
    }
}

impl Lazy {
    #[inline(always)]
    pub(super) fn parse<S: Sink, const TRIPLES: bool>(
        self,
        rows: &mut Vec<Row>,
        bytes: &[u8],
        start: usize,
        sink: &mut S,
    ) {
        let bits = table_bits(self.row_bits, bytes.len() / ROW);
        rows.clear();
        rows.resize(1 << bits, Row::default());
        let triples = &mut [0; _];
        let mut searcher = Searcher::<TRIPLES> {
            bytes,
            rows,
            triples,
            hasher: hasher(self.bytes),
            shift: 64 - 8 - bits,
            known: 0,
            long_offset: 0,
        };
        let end = bytes.len().saturating_sub(STRIDE);
        let (mut at, mut anchor, mut recent) = (start.max(1), start, [1; 3]);
        let mut matches: Vec<Match> = Vec::with_capacity(BATCH);
        let mut tries_left = 0;
        while at < end {
            let Some(mut found) = searcher.best::<S>(at, recent, 0, self.depth) else {
                let step = step_after(at - anchor, PATIENCE);
                if step > 1 {
                    searcher.remember_up_to::<S>(at + 1);
                    searcher.known = at + step;
                }
                at += step;
                continue;
            };
            while found.len() < self.good_len
                && at + 1 < end
                && let Some(next) =
                    searcher.best::<S>(at + 1, recent, found.gain() + 1, self.next_depth)
            {
                (found, at) = (next, at + 1);
            }
            let (offset, mut stop) = (found.offset(), at + found.len());
            if found.len() == Candidate::MAX_LEN {
                stop = at + S::trimmed(found.len() + match_len(bytes, stop - offset, stop));
            }
            let before = match_len_before(bytes, at - offset, at);
            if let Some(last) = matches.pop_if(|last| last.is_covered(anchor, at - before)) {
                anchor -= (last.literals + last.len) as usize;
            }
            if matches.len() == BATCH {
                sink.put(&matches);
                matches.clear();
            }
            let begin = anchor.max(at - before);
            matches.push(Match::new(anchor, begin..stop, offset));
            if stop - at > 2 * REMEMBERED_ENDS {
                (searcher.long_offset, tries_left) = (offset, LONG_OFFSET_TRIES);
            } else if tries_left == 0 {
                searcher.long_offset = 0;
            }
            tries_left = tries_left.saturating_sub(1);
            if offset != recent[0] {
                recent = [offset, recent[0], recent[1]];
            }
            if stop - at > 2 * REMEMBERED_ENDS && stop < end {
                searcher.remember_up_to::<S>(at + REMEMBERED_ENDS);
                searcher.known = stop - REMEMBERED_ENDS;
            }
            (at, anchor) = (stop, stop);
        }
        sink.put(&matches);
    }
}
