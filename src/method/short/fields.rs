//! A block's literals and matches as symbols.

use std::hint::select_unpredictable;

use super::codes::{Counts, Precisions};
use crate::base::buffer::grow_to;
use crate::base::raw_bits::split;
use crate::huffman::bytes::counts::count_bytes;
use crate::kernel::ByteWindows;
use crate::lz::{MIN_MATCH, Match};

/// The literals before nearly every match are moved in one piece of this length.
pub const PIECE: usize = 32;

/// The last offset and the one before it, which have the numbers 0 and 1.
#[derive(Clone, Copy)]
pub struct Recent([u32; 2]);

impl Recent {
    pub const FIRST: Self = Self([1, 2]);

    #[inline(always)]
    fn number_of(&mut self, offset: u32) -> u32 {
        let [last, previous] = self.0;
        let number = select_unpredictable(offset == previous, 1, offset + 1);
        let number = select_unpredictable(offset == last, 0, number);
        self.0 = [offset, select_unpredictable(number == 0, previous, last)];
        number
    }

    #[inline(always)]
    pub fn offset_of(&mut self, number: u32) -> u32 {
        let [last, previous] = self.0;
        let recent = select_unpredictable(number == 0, last, previous);
        let offset = select_unpredictable(number < 2, recent, number.wrapping_sub(1));
        self.0 = [offset, select_unpredictable(number == 0, previous, last)];
        offset
    }
}

#[derive(Clone, Copy, Default)]
pub struct Number {
    pub symbol: u8,
    pub raw_bits: u8,
    pub raw: u32,
}

/// It is kept from block to block, for its memory alone.
#[derive(Default)]
pub struct Fields {
    literals: Vec<u8>,
    literal_count: usize,
    /// Each match's count of literals, length and offset.
    pub matches: Vec<[Number; 3]>,
}

impl Fields {
    pub fn literals(&self) -> &[u8] {
        &self.literals[..self.literal_count]
    }

    /// Takes a block apart, and counts the symbols.
    #[inline(always)]
    pub fn fill(&mut self, block: &[u8], matches: &[Match], precisions: Precisions) -> Counts {
        let (literals, pieces) =
            (grow_to(&mut self.literals, block.len() + PIECE), ByteWindows::<PIECE>::of(block));
        let (mut counts, mut recent, mut at, mut taken) = ([[0; _]; _], Recent::FIRST, 0, 0);
        self.matches.resize(matches.len(), Default::default());
        for (numbers, found) in self.matches.iter_mut().zip(matches) {
            let count = found.literals as usize;
            match pieces.get(at) {
                Some(piece) if count <= PIECE => literals[taken..][..PIECE].copy_from_slice(piece),
                _ => literals[taken..][..count].copy_from_slice(&block[at..][..count]),
            }
            (at, taken) = (at + count + found.len as usize, taken + count);
            let values =
                [found.literals, found.len - MIN_MATCH as u32, recent.number_of(found.offset)];
            for index in 0..3 {
                let parts = split(values[index], precisions[1 + index]);
                let symbol = parts.symbol as u8;
                counts[1 + index][usize::from(symbol)] += 1;
                numbers[index] = Number { symbol, raw_bits: parts.width as u8, raw: parts.raw };
            }
        }
        self.literal_count = taken + block.len() - at;
        literals[taken..self.literal_count].copy_from_slice(&block[at..]);
        counts[0] = count_bytes([self.literals()]);
        counts
    }
}
