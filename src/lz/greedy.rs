//! The quick search: look each place up in a hash table, and take the first match that turns up.

use std::hint::select_unpredictable;

use super::text::{
    STRIDE, hasher, match_len, match_len_before, short_match_len, step_after, table_bits, word_at,
};
use super::{BATCH, Match, Sink};
use crate::kernel::{Kernel, accelerated};

#[derive(Debug, Clone, Copy)]
pub struct Greedy {
    /// The bytes that the first table hashes.
    pub short_bytes: u32,
    pub short_bits: u32,
    /// The size of a second table, which hashes eight bytes and is asked first. 0 for none.
    pub long_bits: u32,
}

/// The bytes without a match after which it starts to skip.
const PATIENCE: usize = 64;

/// A candidate that matches less than this had the same hash only by chance.
const LEAST_LEN: usize = 4;

/// What a new offset costs beside the last one, in matched bytes.
const NEW_OFFSET_BYTES: usize = 2;

const MAX_TABLE_BITS: u32 = 16;

/// An entry is a place in its top 24 bits, and below them more bits of that place's hash. These
/// expose most false candidates without a look at their bytes.
type Entries = [u32; 1 << MAX_TABLE_BITS];

#[derive(Default)]
pub struct Tables([Vec<u32>; 2]);

struct Table<'a> {
    entries: &'a mut Entries,
    hasher: u64,
    mask: usize,
}

impl<'a> Table<'a> {
    fn new(memory: &'a mut Vec<u32>, bytes: u32, bits: u32) -> Self {
        let entries = crate::buffer::grown(memory, 1 << MAX_TABLE_BITS);
        entries[..1 << bits].fill(0);
        let entries = entries.try_into().expect("it was grown to this length");
        Self { entries, hasher: hasher(bytes), mask: (1 << bits) - 1 }
    }

    /// Notes the place of a word. Returns how far back its hash was last seen, or a number above
    /// any offset.
    #[inline(always)]
    fn swap(&mut self, word: u64, at: usize) -> u32 {
        let hash = word.wrapping_mul(self.hasher) >> (64 - MAX_TABLE_BITS - 8);
        let entry = (at as u32) << 8 | u32::from(hash as u8);
        let slot = &mut self.entries[(hash >> 8) as usize & self.mask];
        // Where the low bits differ, the rotation puts that on top.
        entry.wrapping_sub(std::mem::replace(slot, entry)).rotate_right(8)
    }
}

/// How far the search has come.
#[derive(Clone, Copy)]
struct Cursor {
    at: usize,
    /// The end of the last match.
    anchor: usize,
    last_offset: usize,
}

impl Greedy {
    pub(super) fn parse<S: Sink>(
        self,
        kernel: Kernel,
        Tables([short, long]): &mut Tables,
        bytes: &[u8],
        start: usize,
        sink: &mut S,
    ) {
        let mut short =
            Table::new(short, self.short_bytes, table_bits(self.short_bits, bytes.len()));
        let mut long = Table::new(long, 8, table_bits(self.long_bits, bytes.len()));
        for at in 1..start.min(bytes.len().saturating_sub(8)) {
            short.swap(word_at(bytes, at), at);
            long.swap(word_at(bytes, at), at);
        }
        let mut cursor = Cursor { at: start.max(1), anchor: start, last_offset: 1 };
        let mut matches = [Match::default(); BATCH];
        loop {
            let (tables, cursor, batch) = ([&mut short, &mut long], &mut cursor, &mut matches);
            let count = match self.long_bits {
                0 => accelerated!(kernel, fill::<S, false>(tables, bytes, cursor, batch)),
                _ => accelerated!(kernel, fill::<S, true>(tables, bytes, cursor, batch)),
            };
            sink.put(&matches[..count]);
            if count < BATCH {
                return;
            }
        }
    }
}

/// Finds matches until the batch is full or the bytes end, and returns how many.
#[inline(always)]
fn fill<S: Sink, const HAS_LONG: bool>(
    [short, long]: [&mut Table; 2],
    bytes: &[u8],
    cursor: &mut Cursor,
    matches: &mut [Match; BATCH],
) -> usize {
    let Cursor { mut at, mut anchor, mut last_offset } = *cursor;
    let (end, mut count) = (bytes.len().saturating_sub(STRIDE + 2), 0);
    let is_offset = |distance: u32| (distance as usize) <= S::MAX_OFFSET.min((1 << 24) - 1);
    while at < end && count < BATCH {
        let word = word_at(bytes, at);
        let mut distance = short.swap(word, at);
        if HAS_LONG {
            let far = long.swap(word, at);
            distance = select_unpredictable(is_offset(far), far, distance);
        }
        let again =
            S::REUSES_OFFSETS && word_at(bytes, at + 1 - last_offset) as u32 == (word >> 8) as u32;
        if !(again | is_offset(distance)) {
            at += step_after(at - anchor, PATIENCE);
            continue;
        }
        let mut offset = select_unpredictable(again, last_offset, distance as usize);
        let first = at;
        at += usize::from(again);
        let mut len = short_match_len(bytes, at - offset, at);
        if HAS_LONG {
            // The next place may start a longer match. Both are measured, which costs less than a branch.
            let next = long.swap(word_at(bytes, first + 1), first + 1);
            let next = select_unpredictable(is_offset(next), next as usize, offset);
            let next_len = short_match_len(bytes, first + 1 - next, first + 1);
            let better = next_len > len + NEW_OFFSET_BYTES * usize::from(again);
            (at, offset, len) =
                select_unpredictable(better, (first + 1, next, next_len), (at, offset, len));
        }
        if len < LEAST_LEN {
            at = first + 2;
            continue;
        }
        if len == STRIDE {
            len += match_len(bytes, at - offset + STRIDE, at + STRIDE);
        }
        let stop = at + len;
        let before = match_len_before(bytes, at - offset, at);
        if let Some(last) = matches.get(count.wrapping_sub(1))
            && last.is_covered(anchor, at - before)
        {
            anchor -= (last.literals + last.len) as usize;
            count -= 1;
        }
        matches[count] = Match::new(anchor, anchor.max(at - before)..stop, offset);
        (count, at, anchor, last_offset) = (count + 1, stop, stop, offset);
        if at < end {
            short.swap(word_at(bytes, first + 2), first + 2);
            short.swap(word_at(bytes, at - 1), at - 1);
            if HAS_LONG {
                long.swap(word_at(bytes, first + 2), first + 2);
                long.swap(word_at(bytes, at - 2), at - 2);
            }
        }
    }
    *cursor = Cursor { at, anchor, last_offset };
    count
}
