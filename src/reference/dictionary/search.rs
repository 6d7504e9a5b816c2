//! The search for a short block's repeats, in a text that comes before it and in itself.

use crate::lz::Match;
use crate::lz::text::{STRIDE, hasher, match_len, table_bits, word_at};

/// The bytes that the tables of the text hash. One finds any match, and the other a long one.
const SHORT: u32 = 5;
const LONG: u32 = 16;

/// The bytes that the block's own table hashes. A match nearby is cheaper, so a shorter one pays.
const OWN: u32 = 4;

const MOST_BITS: u32 = 18;

/// The text's tables have a slot for so many bytes or fewer. Larger ones gain 2%, but leave the cache.
const BYTES_PER_SLOT: usize = 4;

/// Rough prices in bits: what a matched byte saves, and what a match costs beside its offset's bits.
const BYTE_BITS: i32 = 5;
const MATCH_BITS: i32 = 10;

/// A match of this length is taken without a look at the next place.
const GOOD_LEN: usize = 6;

/// The last place for each hash.
#[derive(Default)]
struct Table {
    places: Vec<u32>,
    shift: u32,
}

impl Table {
    fn clear_for(&mut self, len: usize) {
        let bits = table_bits(MOST_BITS, len / 2);
        self.places.clear();
        self.places.resize(1 << bits, 0);
        self.shift = u64::BITS - bits;
    }

    #[inline(always)]
    fn slot<const BYTES: u32>(&self, bytes: &[u8], at: usize) -> usize {
        let hash = word_at(bytes, at).wrapping_mul(hasher(BYTES.min(8)));
        let longer = || (hash.rotate_left(23) ^ word_at(bytes, at + 8)).wrapping_mul(hasher(8));
        (if BYTES > 8 { longer() } else { hash } >> self.shift) as usize
    }

    #[inline(always)]
    fn get<const BYTES: u32>(&self, bytes: &[u8], at: usize) -> usize {
        self.places[self.slot::<BYTES>(bytes, at)] as usize
    }

    /// Notes the place, and returns the one before it.
    #[inline(always)]
    fn swap<const BYTES: u32>(&mut self, bytes: &[u8], at: usize) -> usize {
        let slot = self.slot::<BYTES>(bytes, at);
        std::mem::replace(&mut self.places[slot], at as u32) as usize
    }
}

/// The tables of a text. They are made once, for all blocks and threads.
#[derive(Default)]
pub struct Tables {
    short: Table,
    long: Table,
}

impl Tables {
    pub fn new(text: &[u8]) -> Self {
        let mut tables = Self::default();
        tables.short.clear_for(text.len() / BYTES_PER_SLOT);
        tables.long.clear_for(text.len() / BYTES_PER_SLOT);
        for at in 0..text.len().saturating_sub(LONG as usize) {
            tables.short.swap::<SHORT>(text, at);
            tables.long.swap::<LONG>(text, at);
        }
        tables
    }
}

#[derive(Clone, Copy, Default)]
struct Candidate {
    /// The bits that it saves.
    gain: i32,
    start: usize,
    end: usize,
    offset: usize,
}

pub struct Searcher {
    /// The text, the block, and a stride of zeros.
    bytes: Vec<u8>,
    text_len: usize,
    end: usize,
    own: Table,
    matches: Vec<Match>,
}

impl Searcher {
    pub fn new(text: &[u8]) -> Self {
        let (own, matches) = Default::default();
        Self { bytes: text.to_vec(), text_len: text.len(), end: 0, own, matches }
    }

    #[inline(always)]
    pub fn parse(&mut self, tables: &Tables, block: &[u8]) -> &[Match] {
        self.bytes.truncate(self.text_len);
        self.bytes.extend_from_slice(block);
        self.end = self.bytes.len();
        self.bytes.extend([0; STRIDE]);
        self.own.clear_for(block.len());
        self.matches.clear();

        let (mut at, mut anchor, mut last_offset) = (self.text_len, self.text_len, 0);
        while at + OWN as usize <= self.end {
            let mut best = self.best(tables, at, anchor, last_offset);
            at += 1;
            if best.gain == 0 {
                continue;
            }
            while best.end - best.start < GOOD_LEN
                && let next = self.best(tables, at, anchor, last_offset)
                && next.gain > best.gain
            {
                (best, at) = (next, at + 1);
            }
            let (literals, len) = (best.start - anchor, best.end - best.start);
            self.matches.push(Match {
                literals: literals as u32,
                len: len as u32,
                offset: best.offset as u32,
            });
            // Of the places that it covers, one near each end is remembered.
            self.own.swap::<OWN>(&self.bytes, best.start + 2);
            self.own.swap::<OWN>(&self.bytes, best.end - 2);
            (at, anchor, last_offset) = (best.end, best.end, best.offset);
        }
        &self.matches
    }

    /// The match through this place that saves the most. It reaches back no further than `anchor`.
    #[inline(always)]
    fn best(&mut self, tables: &Tables, at: usize, anchor: usize, last_offset: usize) -> Candidate {
        let bytes = &self.bytes[..];
        let sources = [
            at - last_offset,
            tables.long.get::<LONG>(bytes, at),
            tables.short.get::<SHORT>(bytes, at),
            self.own.swap::<OWN>(bytes, at),
        ];
        let (first_four, mut best) = (word_at(bytes, at) as u32, Candidate::default());
        for source in sources {
            let offset = at.wrapping_sub(source);
            if word_at(bytes, source) as u32 != first_four || source >= at || offset == best.offset
            {
                continue;
            }
            let end = self.end.min(at + match_len(bytes, source, at));
            let pairs = bytes[..source].iter().rev().zip(bytes[anchor..at].iter().rev());
            let start = at - pairs.take_while(|(earlier, later)| earlier == later).count();
            let offset_bits = if offset == last_offset { 0 } else { offset.ilog2() as i32 };
            let gain = BYTE_BITS * (end - start) as i32 - MATCH_BITS - offset_bits;
            if gain > best.gain {
                best = Candidate { gain, start, end, offset };
            }
        }
        best
    }
}
