//! The deeper search: try the last places with the same hash, and see whether waiting a byte pays.

use super::text::{
    STRIDE, hasher, match_len, match_len_before, short_match_len, table_bits, word_at,
};
use super::{BATCH, MIN_MATCH, Match, Sink};
use crate::kernel::{equal_bytes, prefetch_near};

#[derive(Debug, Clone, Copy)]
pub struct Lazy {
    /// The bytes that are hashed.
    pub bytes: u32,
    pub row_bits: u32,
    /// The most candidates to try for a place, up to a row's.
    pub depth: usize,
}

const ROW: usize = 16;

/// A row is asked for this many places before it is needed.
const LOOKAHEAD: usize = 8;

/// Steps grow by a byte after this many bytes without a match, so that noise is soon passed.
const PATIENCE: usize = 256;

/// After this many they are short again, or the end of the noise would be missed.
const FRESH_START: usize = 64 << 10;

/// Of a long match, only so many places at each end are remembered: the rest is known from its source.
const REMEMBERED_ENDS: usize = 48;

/// A match of this length is taken without a look at the next byte.
const GOOD_LEN: usize = 64;

/// Rough prices in bits: what a matched byte saves, and what a match costs beside its offset's bits.
const BYTE_BITS: i32 = 4;
const MATCH_BITS: i32 = 4;
/// The same for the last offset and the two before it, which are all that this search tries.
const RECENT_BITS: [i32; 3] = [0, 3, 4];

#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Places([u32; ROW]);

/// For each hash a ring of the latest places, each with a byte more of its hash.
#[derive(Default)]
pub struct Rows {
    places: Vec<Places>,
    tags: Vec<[u8; ROW]>,
    /// Where each ring's newest entry is. Older ones follow it.
    heads: Vec<u8>,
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

struct Searcher<'a> {
    bytes: &'a [u8],
    places: &'a mut [Places],
    tags: &'a mut [[u8; ROW]],
    heads: &'a mut [u8],
    hasher: u64,
    shift: u32,
    depth: usize,
    /// The first place that is not in the rows.
    known: usize,
}

impl Searcher<'_> {
    #[inline(always)]
    fn row_and_tag(&self, at: usize) -> (usize, u8) {
        let hash = word_at(self.bytes, at).wrapping_mul(self.hasher) >> self.shift;
        ((hash >> 8) as usize, hash as u8)
    }

    #[inline(always)]
    fn remember_up_to(&mut self, end: usize) {
        for at in self.known..end {
            let (coming, _) = self.row_and_tag(at + LOOKAHEAD);
            prefetch_near(self.places.as_ptr(), coming);
            prefetch_near(self.tags.as_ptr(), coming);
            prefetch_near(self.heads.as_ptr(), coming);
            let (row, tag) = self.row_and_tag(at);
            let head = usize::from(self.heads[row].wrapping_sub(1)) % ROW;
            (self.heads[row], self.tags[row][head]) = (head as u8, tag);
            self.places[row].0[head] = at as u32;
        }
        self.known = end;
    }

    /// The match at this place that saves the most, if that is more than `to_beat`.
    #[inline(always)]
    fn best<S: Sink>(&mut self, at: usize, recent: [usize; 3], to_beat: i32) -> Option<Candidate> {
        self.remember_up_to(at);
        let (bytes, (row, tag)) = (self.bytes, self.row_and_tag(at));
        let head = usize::from(self.heads[row]);
        let mut hits = (equal_bytes(&self.tags[row], &[tag; ROW]) as u16).rotate_right(head as u32);
        let mut offsets = [0; ROW];
        let count = self.depth.min(hits.count_ones() as usize);
        for offset in &mut offsets[..count] {
            let place = self.places[row].0[(head + hits.trailing_zeros() as usize) % ROW] as usize;
            prefetch_near(bytes.as_ptr(), place);
            (*offset, hits) = (at - place, hits & (hits - 1));
        }
        let mut best = Candidate::new(to_beat + 1, 0, 0);
        if S::REUSES_OFFSETS {
            for (offset, bits) in recent.into_iter().zip(RECENT_BITS) {
                best = best.max(Candidate::measure(bytes, at, offset, bits));
            }
        }
        for &offset in offsets[..count].iter().take_while(|&&offset| offset <= S::MAX_OFFSET) {
            best = best.max(Candidate::measure(bytes, at, offset, 2 + (offset | 1).ilog2() as i32));
        }
        (best.len() >= MIN_MATCH).then_some(best)
    }
}

impl Lazy {
    #[inline(always)]
    pub(super) fn parse<S: Sink>(self, rows: &mut Rows, bytes: &[u8], start: usize, sink: &mut S) {
        let bits = table_bits(self.row_bits, bytes.len() / ROW);
        let mut searcher = Searcher {
            bytes,
            places: cleared(&mut rows.places, 1 << bits),
            tags: cleared(&mut rows.tags, 1 << bits),
            heads: cleared(&mut rows.heads, 1 << bits),
            hasher: hasher(self.bytes),
            shift: 64 - 8 - bits,
            depth: self.depth,
            known: 0,
        };
        let end = bytes.len().saturating_sub(STRIDE);
        let (mut at, mut anchor, mut recent) = (start.max(1), start, [1; 3]);
        let mut matches = Vec::with_capacity(BATCH);
        while at < end {
            let Some(mut found) = searcher.best::<S>(at, recent, 0) else {
                let step = 1 + (at - anchor) % FRESH_START / PATIENCE;
                if step > 1 {
                    searcher.remember_up_to(at + 1);
                    searcher.known = at + step;
                }
                at += step;
                continue;
            };
            while found.len() < GOOD_LEN
                && at + 1 < end
                && let Some(next) = searcher.best::<S>(at + 1, recent, found.gain() + 1)
            {
                (found, at) = (next, at + 1);
            }
            let (offset, mut stop) = (found.offset(), at + found.len());
            if found.len() == Candidate::MAX_LEN {
                stop += match_len(bytes, stop - offset, stop);
            }
            let before = match_len_before(bytes, at - offset, at);
            // A match that reaches back over nearly all of the one before replaces it.
            let is_covered = |last: &mut Match| at + last.len as usize <= anchor + before + 2;
            if let Some(last) = matches.pop_if(is_covered) {
                anchor -= (last.literals + last.len) as usize;
            }
            if matches.len() == BATCH {
                sink.put(&matches);
                matches.clear();
            }
            let begin = anchor.max(at - before);
            matches.push(Match::new(anchor, begin..stop, offset));
            if offset != recent[0] {
                recent = [offset, recent[0], recent[1]];
            }
            if stop - at > 2 * REMEMBERED_ENDS + STRIDE && stop < end {
                searcher.remember_up_to(at + REMEMBERED_ENDS);
                searcher.known = stop - REMEMBERED_ENDS;
            }
            (at, anchor) = (stop, stop);
        }
        sink.put(&matches);
    }
}

fn cleared<T: Copy + Default>(memory: &mut Vec<T>, len: usize) -> &mut [T] {
    memory.clear();
    memory.resize(len, T::default());
    memory
}
