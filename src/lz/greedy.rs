//! The quick search: look each place up in a hash table, and take the first match that turns up.

use std::hint::select_unpredictable;

use super::text::{STRIDE, Text, hasher, match_len, step_after, table_bits, word_at};
use super::{BATCH, Match, Sink};
use crate::kernel::{Kernel, accelerated};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Greedy {
    /// The bytes that the first table hashes.
    pub short_bytes: u32,
    pub short_bits: u32,
    /// The size of a second table, which hashes eight bytes and is asked first. 0 for none.
    pub long_bits: u32,
    /// The bytes without a match after which it starts to skip, up to [`Self::MOST_PATIENCE`].
    pub patience: usize,
}

/// A candidate that matches less than this had the same hash only by chance.
const LEAST_LEN: usize = 4;

/// What a new offset costs beside the last one, in matched bytes.
const NEW_OFFSET_BYTES: usize = 2;

/// An entry is a place plus a salt: 32 further bits of that place's hash. Less another salt it is
/// far beyond the input, which exposes nearly all false candidates without a look at their bytes.
type Entries = [u32; 1 << u16::BITS];

#[derive(Default)]
pub struct Tables([Vec<u32>; 2]);

struct Table<'a> {
    entries: &'a mut Entries,
    hasher: u64,
    shift: u32,
}

impl<'a> Table<'a> {
    fn new(memory: &'a mut Vec<u32>, bytes: u32, bits: u32) -> Self {
        let (entries, bits) = (crate::base::buffer::grow_to(memory, 1 << u16::BITS), bits.max(1));
        entries[..1 << bits].fill(0);
        let entries = entries.try_into().expect("it was grown to this length");
        Self { entries, hasher: hasher(bytes), shift: u64::BITS - bits }
    }

    /// The same table by value, which lets a loop keep its fields in registers.
    #[inline(always)]
    fn lend(&mut self) -> Table<'_> {
        Table { entries: self.entries, ..*self }
    }

    /// Notes the place of a word. Returns where its hash was last seen, or else any number.
    #[inline(always)]
    fn swap(&mut self, word: u64, at: usize) -> usize {
        let hash = word.wrapping_mul(self.hasher);
        let (slot, salt) = ((hash >> self.shift) as u16, (hash >> u16::BITS) as u32);
        let entry = &mut self.entries[usize::from(slot)];
        std::mem::replace(entry, salt.wrapping_add(at as u32)).wrapping_sub(salt) as usize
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
    /// Once it skips, its step grows by one after each so many bytes.
    pub const MOST_PATIENCE: usize = 32;

    pub(super) fn parse<S: Sink>(
        self,
        kernel: Kernel,
        Tables([short, long]): &mut Tables,
        bytes: &[u8],
        start: usize,
        sink: &mut S,
    ) {
        let bits = |most: u32| table_bits(most, bytes.len());
        let mut short = Table::new(short, self.short_bytes, bits(self.short_bits));
        let mut long = Table::new(long, 8, bits(self.long_bits));
        for at in STRIDE..start.min(bytes.len().saturating_sub(8)) {
            short.swap(word_at(bytes, at), at);
            long.swap(word_at(bytes, at), at);
        }
        let mut cursor = Cursor { at: start.max(STRIDE + 1), anchor: start, last_offset: 1 };
        let mut matches = [Match::default(); BATCH];
        loop {
            let (tables, cursor, batch) = ([short.lend(), long.lend()], &mut cursor, &mut matches);
            let count = match self.long_bits {
                0 => accelerated!(kernel, self.fill::<S, false>(tables, bytes, cursor, batch)),
                _ => accelerated!(kernel, self.fill::<S, true>(tables, bytes, cursor, batch)),
            };
            sink.put(&matches[..count]);
            if count < BATCH {
                return;
            }
        }
    }

    /// Finds matches until the batch is full or the bytes end, and returns how many.
    #[inline(always)]
    fn fill<S: Sink, const HAS_LONG: bool>(
        self,
        [mut short, mut long]: [Table; 2],
        bytes: &[u8],
        cursor: &mut Cursor,
        matches: &mut [Match; BATCH],
    ) -> usize {
        let Cursor { mut at, mut anchor, mut last_offset } = *cursor;
        let (text, mut count) = (Text::new(bytes), 0);
        let head_start = Self::MOST_PATIENCE - self.patience;
        while let Some(here) = text.around(at)
            && let Some(behind) = text.around(at - last_offset)
        {
            let mut source = short.swap(here.word(0), at);
            if HAS_LONG {
                let far = long.swap(here.word(0), at);
                source = select_unpredictable(S::reaches(far, at), far, source);
            }
            let again = S::REUSES_OFFSETS && behind.word(1) as u32 == here.word(1) as u32;
            if !(again | S::reaches(source, at)) {
                at += step_after(head_start + at - anchor, Self::MOST_PATIENCE);
                continue;
            }

            // The match starts here, or if `late` at the next place.
            let mut late = again;
            source = select_unpredictable(again, at - last_offset + 1, source);
            let mut len = here.len_ahead(late, text.around(source));
            if HAS_LONG {
                // The next place may start a longer match. Measuring costs less than a branch.
                let next = long.swap(here.word(1), at + 1);
                let next = select_unpredictable(
                    S::reaches(next, at + 1),
                    next,
                    source + usize::from(!late),
                );
                let next_len = here.len_ahead(true, text.around(next));
                let is_better = next_len > len + NEW_OFFSET_BYTES * usize::from(again);
                (late, source, len) =
                    select_unpredictable(is_better, (true, next, next_len), (late, source, len));
            }
            if len < LEAST_LEN {
                at += 2;
                continue;
            }
            let found = at + usize::from(late);
            if len == STRIDE {
                len += match_len(bytes, source + STRIDE, found + STRIDE);
            }
            let (begin, end) = (found - here.len_behind(late, text.around(source)), found + len);
            if let Some(last) = matches.get(usize::wrapping_sub(count, 1))
                && last.is_covered(anchor, begin)
            {
                anchor -= (last.literals + last.len) as usize;
                count -= 1;
            }
            last_offset = found - source;
            matches[count % BATCH] = Match::new(anchor, anchor.max(begin)..end, last_offset);

            // Of the places that it covers, one near each end is remembered.
            if let Some(behind_match) = text.around(end) {
                short.swap(here.word(2), at + 2);
                short.swap(behind_match.word(-1), end - 1);
                if HAS_LONG {
                    long.swap(here.word(2), at + 2);
                    long.swap(behind_match.word(-2), end - 2);
                }
            }
            (count, at, anchor) = (count + 1, end, end);
            if count == BATCH {
                break;
            }
        }
        *cursor = Cursor { at, anchor, last_offset };
        count
    }
}
