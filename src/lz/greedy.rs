//! The greedy search looks each position up in a hash table, and takes the first match it meets.
//!
//! With one table it is like zstd's `fast` strategy, and with two like `dfast`.

use std::hint::select_unpredictable;

use super::compare::{STRIDE, WORD_LEN, match_len, skip_step, word_at};
use super::hash::{multiplier, table_bits};
use super::matches::{BATCH, Match, Sink, Start};
use super::neighbourhood::{Input, Neighbourhood};
use crate::base::buffer::grow_to;
use crate::kernel::{Kernel, accelerated};

/// The parameters of a greedy search.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Greedy {
    /// The bytes that the first table hashes.
    pub short_bytes: u32,
    /// That table has up to 2^`short_bits` slots.
    pub short_bits: u32,
    /// The same for a second table, which hashes eight bytes and takes precedence. 0 for none.
    pub long_bits: u32,
    /// The literals after which the search starts to skip, up to [`Self::MAX_SKIP_AFTER`].
    pub skip_after: usize,
}

/// A candidate that matches fewer bytes than this is a hash collision.
const MIN_CANDIDATE_LEN: usize = 4;

/// What a new offset costs more than the last one, in matched bytes.
const NEW_OFFSET_BYTES: usize = 2;

/// Every table has room for any `u16` as a slot, which saves the bounds check.
const MAX_SLOTS: usize = 1 << u16::BITS;

/// The memory of the two hash tables, which is reused from input to input.
#[derive(Default)]
pub struct TableMemory {
    short: Vec<u32>,
    long: Vec<u32>,
}

/// A slot holds the last position that was inserted there plus a *salt*: 32 further bits of that
/// position's hash. A look-up subtracts its own salt. After a collision the salts differ, so the
/// result is nearly always far beyond the input, and is rejected without a look at any bytes.
struct HashTable<'a> {
    entries: &'a mut [u32; MAX_SLOTS],
    multiplier: u64,
    hash_shift: u32,
}

impl<'a> HashTable<'a> {
    fn new(memory: &'a mut Vec<u32>, hashed_len: u32, bits: u32) -> Self {
        let bits = bits.max(1);
        let entries = grow_to(memory, MAX_SLOTS);
        entries[..1 << bits].fill(0);
        let entries = entries.try_into().expect("it was grown to this length");
        Self { entries, multiplier: multiplier(hashed_len), hash_shift: u64::BITS - bits }
    }

    /// The same table by value, which lets a loop keep its fields in registers.
    #[inline(always)]
    fn reborrow(&mut self) -> HashTable<'_> {
        HashTable { entries: self.entries, ..*self }
    }

    /// Inserts the position of a word. Returns the last one with that hash, or else any number.
    #[inline(always)]
    fn insert(&mut self, word: u64, pos: usize) -> usize {
        let hash = word.wrapping_mul(self.multiplier);
        let slot = (hash >> self.hash_shift) as u16;
        let salt = (hash >> u16::BITS) as u32;
        let entry = &mut self.entries[usize::from(slot)];
        std::mem::replace(entry, salt.wrapping_add(pos as u32)).wrapping_sub(salt) as usize
    }
}

/// The short table, and the long one, which is used only if `HAS_LONG`.
struct HashTables<'a, const HAS_LONG: bool> {
    short: HashTable<'a>,
    long: HashTable<'a>,
}

impl<'a, const HAS_LONG: bool> HashTables<'a, HAS_LONG> {
    #[inline(always)]
    fn new([short, long]: [HashTable<'a>; 2]) -> Self {
        Self { short, long }
    }

    /// Inserts a position, and returns a source for it, which may be out of reach.
    #[inline(always)]
    fn insert<S: Sink>(&mut self, here: Neighbourhood, pos: usize) -> usize {
        let short = self.short.insert(here.word(0), pos);
        if !HAS_LONG {
            return short;
        }
        let long = self.long.insert(here.word(0), pos);
        select_unpredictable(S::reaches(long, pos), long, short)
    }

    /// Of the positions that a match covers, inserts only one near each end.
    #[inline(always)]
    fn insert_match(&mut self, input: Input, here: Neighbourhood, pos: usize, end: usize) {
        if let Some(at_end) = input.around(end) {
            self.short.insert(here.word(2), pos + 2);
            self.short.insert(at_end.word(-1), end - 1);
            if HAS_LONG {
                self.long.insert(here.word(2), pos + 2);
                self.long.insert(at_end.word(-2), end - 2);
            }
        }
    }

    /// Measures the match with `source`, or at the last offset if `is_repeat`. With a long table,
    /// returns the match at the next position instead if that is better.
    #[inline(always)]
    fn best_candidate<S: Sink>(
        &mut self,
        input: Input,
        here: Neighbourhood,
        Cursor { pos, last_offset, .. }: Cursor,
        source: usize,
        is_repeat: bool,
    ) -> Candidate {
        let start = if is_repeat { Start::Next } else { Start::Here };
        let source = select_unpredictable(is_repeat, pos - last_offset + 1, source);
        let first = Candidate::measure(input, here, start, source);
        if !HAS_LONG {
            return first;
        }
        // Measuring costs less than a branch. So where the long table has no source, the first
        // candidate is measured again, from the next position.
        let long = self.long.insert(here.word(1), pos + 1);
        let same_offset = source + usize::from(!is_repeat);
        let next_source = select_unpredictable(S::reaches(long, pos + 1), long, same_offset);
        let next = Candidate::measure(input, here, Start::Next, next_source);
        let is_better = next.len > first.len + NEW_OFFSET_BYTES * usize::from(is_repeat);
        select_unpredictable(is_better, next, first)
    }
}

/// A possible match, measured up to a stride.
#[derive(Clone, Copy)]
struct Candidate {
    start: Start,
    source: usize,
    len: usize,
}

impl Candidate {
    #[inline(always)]
    fn measure(input: Input, here: Neighbourhood, start: Start, source: usize) -> Self {
        Self { start, source, len: here.match_len(start, input.around(source)) }
    }
}

/// How far the search has come.
#[derive(Clone, Copy)]
struct Cursor {
    pos: usize,
    anchor: usize,
    last_offset: usize,
}

impl Greedy {
    /// Once the search skips, its step grows by one after each so many literals.
    pub const MAX_SKIP_AFTER: usize = 32;

    pub(super) fn parse<S: Sink>(
        self,
        kernel: Kernel,
        memory: &mut TableMemory,
        bytes: &[u8],
        start: usize,
        sink: &mut S,
    ) {
        let short_bits = table_bits(self.short_bits, bytes.len());
        let long_bits = table_bits(self.long_bits, bytes.len());
        let mut short = HashTable::new(&mut memory.short, self.short_bytes, short_bits);
        let mut long = HashTable::new(&mut memory.long, WORD_LEN as u32, long_bits);
        for pos in STRIDE..start.min(bytes.len().saturating_sub(WORD_LEN)) {
            short.insert(word_at(bytes, pos), pos);
            long.insert(word_at(bytes, pos), pos);
        }
        let cursor = &mut Cursor { pos: start.max(STRIDE + 1), anchor: start, last_offset: 1 };
        let batch = &mut [Match::default(); BATCH];
        loop {
            let tables = [short.reborrow(), long.reborrow()];
            let count = match self.long_bits {
                0 => accelerated!(kernel, self.fill::<S, false>(tables, bytes, cursor, batch)),
                _ => accelerated!(kernel, self.fill::<S, true>(tables, bytes, cursor, batch)),
            };
            sink.put(&batch[..count]);
            if count < BATCH {
                return;
            }
        }
    }

    /// Finds matches until the batch is full or the bytes end, and returns how many.
    #[inline(always)]
    fn fill<S: Sink, const HAS_LONG: bool>(
        self,
        tables: [HashTable; 2],
        bytes: &[u8],
        cursor: &mut Cursor,
        batch: &mut [Match; BATCH],
    ) -> usize {
        let mut tables = HashTables::<HAS_LONG>::new(tables);
        let Cursor { mut pos, mut anchor, mut last_offset } = *cursor;
        let input = Input::new(bytes);
        let mut count = 0;
        let skip_bias = Self::MAX_SKIP_AFTER - self.skip_after;
        while let Some(here) = input.around(pos)
            && let Some(at_last_offset) = input.around(pos - last_offset)
        {
            let source = tables.insert::<S>(here, pos);
            // As in zstd, the last offset is tried on four bytes at the next position.
            let is_repeat =
                S::REUSES_OFFSETS && at_last_offset.word(1) as u32 == here.word(1) as u32;
            if !(is_repeat | S::reaches(source, pos)) {
                pos += skip_step(skip_bias + pos - anchor, Self::MAX_SKIP_AFTER);
                continue;
            }
            let current = Cursor { pos, anchor, last_offset };
            let Candidate { start, source, mut len } =
                tables.best_candidate::<S>(input, here, current, source, is_repeat);
            if len < MIN_CANDIDATE_LEN {
                pos += 2;
                continue;
            }

            let match_pos = pos + start as usize;
            if len == STRIDE {
                len += match_len(bytes, source + STRIDE, match_pos + STRIDE);
            }
            let begin = match_pos - here.match_len_before(start, input.around(source));
            let end = match_pos + len;
            if let Some(last) = batch.get(usize::wrapping_sub(count, 1))
                && last.is_covered(anchor, begin)
            {
                anchor -= last.input_len();
                count -= 1;
            }
            last_offset = match_pos - source;
            batch[count % BATCH] = Match::new(anchor, anchor.max(begin)..end, last_offset);
            tables.insert_match(input, here, pos, end);
            count += 1;
            pos = end;
            anchor = end;
            if count == BATCH {
                break;
            }
        }
        *cursor = Cursor { pos, anchor, last_offset };
        count
    }
}
