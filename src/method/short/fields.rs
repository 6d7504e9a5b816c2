//! Turns a block's literals and matches into the symbols of its four fields.

use std::hint::select_unpredictable;

use super::codes::{Counts, LITERALS, MATCH_FIELDS, PerMatchField, Precisions};
use crate::base::buffer::grow_to;
use crate::base::raw_bits::{Split, split};
use crate::huffman::bytes::counts::count_bytes;
use crate::kernel::ByteWindows;
use crate::lz::{MIN_MATCH, Match};

/// A copy of up to this length is one move of the full length, which may overshoot.
pub const WILD_COPY_LEN: usize = 32;

/// The last offset and the one before it, which are encoded as 0 and 1. Any other is encoded as
/// itself plus 1.
#[derive(Clone, Copy)]
pub struct RecentOffsets([u32; 2]);

impl RecentOffsets {
    pub const INITIAL: Self = Self([1, 2]);

    #[inline(always)]
    fn encode(&mut self, offset: u32) -> u32 {
        let [last, previous] = self.0;
        let number = select_unpredictable(offset == previous, 1, offset + 1);
        let number = select_unpredictable(offset == last, 0, number);
        self.0 = [offset, select_unpredictable(number == 0, previous, last)];
        number
    }

    #[inline(always)]
    pub fn decode(&mut self, number: u32) -> u32 {
        let [last, previous] = self.0;
        let recent = select_unpredictable(number == 0, last, previous);
        let offset = select_unpredictable(number < 2, recent, number.wrapping_sub(1));
        self.0 = [offset, select_unpredictable(number == 0, previous, last)];
        offset
    }
}

/// A [`Split`] in half the memory.
#[derive(Clone, Copy, Default)]
pub struct PackedSplit {
    pub symbol: u8,
    pub width: u8,
    pub raw: u32,
}

/// The fields of one block. The value is kept from block to block only to reuse its memory.
#[derive(Default)]
pub struct Fields {
    literals: Vec<u8>,
    literal_count: usize,
    pub matches: Vec<PerMatchField<PackedSplit>>,
}

impl Fields {
    pub fn literals(&self) -> &[u8] {
        &self.literals[..self.literal_count]
    }

    /// Takes a block apart, and counts the symbols.
    #[inline(always)]
    pub fn fill(&mut self, block: &[u8], matches: &[Match], precisions: Precisions) -> Counts {
        let literals = grow_to(&mut self.literals, block.len() + WILD_COPY_LEN);
        let windows = ByteWindows::<WILD_COPY_LEN>::new(block);
        let mut counts = [[0; _]; _];
        let mut recent = RecentOffsets::INITIAL;
        let mut position = 0;
        let mut gathered = 0;
        self.matches.resize(matches.len(), Default::default());
        for (splits, found) in self.matches.iter_mut().zip(matches) {
            let count = found.literals as usize;
            match windows.get(position) {
                Some(window) if count <= WILD_COPY_LEN => {
                    literals[gathered..][..WILD_COPY_LEN].copy_from_slice(window);
                }
                _ => literals[gathered..][..count].copy_from_slice(&block[position..][..count]),
            }
            position += count + found.len as usize;
            gathered += count;
            let numbers =
                [found.literals, found.len - MIN_MATCH as u32, recent.encode(found.offset)];
            for index in 0..MATCH_FIELDS.len() {
                let field = MATCH_FIELDS[index];
                let Split { symbol, width, raw } = split(numbers[index], precisions[field]);
                let symbol = symbol as u8;
                counts[field][usize::from(symbol)] += 1;
                splits[index] = PackedSplit { symbol, width: width as u8, raw };
            }
        }
        self.literal_count = gathered + block.len() - position;
        literals[gathered..self.literal_count].copy_from_slice(&block[position..]);
        counts[LITERALS] = count_bytes([self.literals()]);
        counts
    }
}
