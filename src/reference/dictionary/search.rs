//! This lazy search finds a short block's matches, in the dictionary's text and in the block itself.
//!
//! The block is placed right after the text, so one kind of position serves for both.

use crate::lz::Match;
use crate::lz::compare::{STRIDE, WORD_LEN, common_suffix_len, match_len, word_at};
use crate::lz::hash::{extend_hash, hash_word, table_bits};

/// The bytes that the text's two tables hash. One finds any match, and the other a long one.
const SHORT_HASH_LEN: usize = 5;
const LONG_HASH_LEN: usize = 16;

/// The bytes that the block's table hashes. A match nearby is cheaper, so a shorter one pays.
const BLOCK_HASH_LEN: usize = 4;

const MAX_HASH_BITS: u32 = 18;

/// The text's tables have a slot for so many bytes or fewer. Larger ones gain 2%, but leave the cache.
const BYTES_PER_SLOT: usize = 4;

/// Rough prices in bits: what a matched byte saves, and what a match costs beside its offset's bits.
const BYTE_BITS: i32 = 5;
const MATCH_BITS: i32 = 10;

/// A match of this length is taken without a look at the next position.
const GOOD_LEN: usize = 6;

/// A table that hashes `HASH_LEN` bytes, which is at most 8 or else 16.
///
/// Invariant: a slot holds the last position that was inserted with its hash, or else 0.
#[derive(Default)]
struct HashTable<const HASH_LEN: usize> {
    positions: Vec<u32>,
    hash_shift: u32,
}

impl<const HASH_LEN: usize> HashTable<HASH_LEN> {
    /// Empties the table, and gives it at least `len` slots if [`MAX_HASH_BITS`] allows.
    fn reset(&mut self, len: usize) {
        let bits = table_bits(MAX_HASH_BITS, len / 2);
        self.positions.clear();
        self.positions.resize(1 << bits, 0);
        self.hash_shift = u64::BITS - bits;
    }

    #[inline(always)]
    fn slot(&self, bytes: &[u8], pos: usize) -> usize {
        let mut hash = hash_word(word_at(bytes, pos), HASH_LEN.min(WORD_LEN) as u32);
        if HASH_LEN > WORD_LEN {
            hash = extend_hash(hash, word_at(bytes, pos + WORD_LEN));
        }
        (hash >> self.hash_shift) as usize
    }

    #[inline(always)]
    fn get(&self, bytes: &[u8], pos: usize) -> usize {
        self.positions[self.slot(bytes, pos)] as usize
    }

    /// Inserts the position, and returns the one that it replaces.
    #[inline(always)]
    fn insert(&mut self, bytes: &[u8], pos: usize) -> usize {
        let slot = self.slot(bytes, pos);
        std::mem::replace(&mut self.positions[slot], pos as u32) as usize
    }
}

/// The hash tables of a dictionary's text. They are built once, for all blocks and threads.
#[derive(Default)]
pub struct TextIndex {
    short: HashTable<SHORT_HASH_LEN>,
    long: HashTable<LONG_HASH_LEN>,
}

impl TextIndex {
    pub fn new(text: &[u8]) -> Self {
        let mut index = Self::default();
        index.short.reset(text.len() / BYTES_PER_SLOT);
        index.long.reset(text.len() / BYTES_PER_SLOT);
        for pos in 0..text.len().saturating_sub(LONG_HASH_LEN) {
            index.short.insert(text, pos);
            index.long.insert(text, pos);
        }
        index
    }
}

/// A possible match. The default stands for none.
#[derive(Clone, Copy, Default)]
struct Candidate {
    /// The bits that the match saves.
    gain: i32,
    start: usize,
    end: usize,
    offset: usize,
}

/// One thread's match finder for the blocks of one dictionary.
pub struct DictionaryMatcher {
    /// The text, the block, and a stride of zeros that comparisons may read.
    bytes: Vec<u8>,
    text_len: usize,
    block_end: usize,
    block_table: HashTable<BLOCK_HASH_LEN>,
    matches: Vec<Match>,
}

impl DictionaryMatcher {
    pub fn new(text: &[u8]) -> Self {
        Self {
            bytes: text.to_vec(),
            text_len: text.len(),
            block_end: 0,
            block_table: HashTable::default(),
            matches: Vec::new(),
        }
    }

    /// Finds the block's matches. The index must be that of this match finder's text.
    #[inline(always)]
    pub fn parse(&mut self, index: &TextIndex, block: &[u8]) -> &[Match] {
        self.load(block);
        let mut pos = self.text_len;
        let mut anchor = self.text_len;
        let mut last_offset = 0;
        while pos + BLOCK_HASH_LEN <= self.block_end {
            let mut best = self.best(index, pos, anchor, last_offset);
            pos += 1;
            if best.gain == 0 {
                continue;
            }
            while best.end - best.start < GOOD_LEN {
                let next = self.best(index, pos, anchor, last_offset);
                if next.gain <= best.gain {
                    break;
                }
                best = next;
                pos += 1;
            }
            self.matches.push(Match::new(anchor, best.start..best.end, best.offset));
            // Of the positions that the match covers, only one near each end is inserted.
            self.block_table.insert(&self.bytes, best.start + 2);
            self.block_table.insert(&self.bytes, best.end - 2);
            pos = best.end;
            anchor = best.end;
            last_offset = best.offset;
        }
        &self.matches
    }

    /// Replaces the last block with this one.
    #[inline(always)]
    fn load(&mut self, block: &[u8]) {
        self.bytes.truncate(self.text_len);
        self.bytes.extend_from_slice(block);
        self.block_end = self.bytes.len();
        self.bytes.extend([0; STRIDE]);
        self.block_table.reset(block.len());
        self.matches.clear();
    }

    /// The match through `pos` that saves the most. It extends backward no further than `anchor`.
    #[inline(always)]
    fn best(
        &mut self,
        index: &TextIndex,
        pos: usize,
        anchor: usize,
        last_offset: usize,
    ) -> Candidate {
        let bytes = &self.bytes[..];
        let sources = [
            pos - last_offset,
            index.long.get(bytes, pos),
            index.short.get(bytes, pos),
            self.block_table.insert(bytes, pos),
        ];
        let prefix = word_at(bytes, pos) as u32;
        let mut best = Candidate::default();
        for source in sources {
            let offset = pos.wrapping_sub(source);
            if word_at(bytes, source) as u32 != prefix || source >= pos || offset == best.offset {
                continue;
            }
            let end = self.block_end.min(pos + match_len(bytes, source, pos));
            let start = pos - common_suffix_len(&bytes[..source], &bytes[anchor..pos]);
            let offset_bits = if offset == last_offset { 0 } else { offset.ilog2() as i32 };
            let gain = BYTE_BITS * (end - start) as i32 - MATCH_BITS - offset_bits;
            if gain > best.gain {
                best = Candidate { gain, start, end, offset };
            }
        }
        best
    }
}
