//! The symbols of a deflate block: one alphabet for literals and lengths, and one for distances.

pub use crate::base::raw_bits::Split;
use crate::base::raw_bits::split;
use crate::huffman::bytes::counts::entropy_bits;
use crate::lz::{MIN_MATCH, Match};

pub const WINDOW: usize = 32 << 10;
pub const MAX_MATCH: u32 = 258;

pub const END_OF_BLOCK: usize = 256;
pub const MAIN_SYMBOLS: usize = 286;
pub const DISTANCE_SYMBOLS: usize = 30;

/// Most matches have no more literals before them. To handle so many, and let those that are none
/// count for nothing, is quicker than a loop whose end the CPU cannot foresee.
pub const FEW_LITERALS: usize = 3;

#[inline(always)]
pub fn split_length(len: u32) -> Split {
    let Split { symbol, width, raw } = split(len - MIN_MATCH as u32, 2);
    match len {
        MAX_MATCH => Split { symbol: MAIN_SYMBOLS - 1, width: 0, raw: 0 },
        _ => Split { symbol: END_OF_BLOCK + 1 + symbol, width, raw },
    }
}

#[inline(always)]
pub fn split_distance(offset: u32) -> Split {
    split(offset - 1, 1)
}

/// The match as pieces that the format can hold.
#[inline(always)]
pub fn for_each_piece(mut found: Match, mut visit: impl FnMut(Match)) {
    while found.len > MAX_MATCH {
        let len = MAX_MATCH.min(found.len - MIN_MATCH as u32);
        visit(Match { len, ..found });
        found = Match { literals: 0, len: found.len - len, ..found };
    }
    visit(found);
}

/// How often each symbol occurs in a block.
#[derive(Clone)]
pub struct Counts {
    pub main: [u32; MAIN_SYMBOLS],
    pub distances: [u32; DISTANCE_SYMBOLS],
    pub raw_bits: u64,
}

impl Counts {
    pub const NONE: Self = Self { main: [0; _], distances: [0; _], raw_bits: 0 };

    /// Counts the first `len` bytes.
    #[inline(always)]
    pub fn add_literals(&mut self, bytes: &[u8], len: usize) {
        match bytes.first_chunk::<FEW_LITERALS>() {
            Some(few) if len <= FEW_LITERALS => {
                for (index, &byte) in few.iter().enumerate() {
                    self.main[usize::from(byte)] += u32::from(index < len);
                }
            }
            _ => bytes[..len].iter().for_each(|&byte| self.main[usize::from(byte)] += 1),
        }
    }

    #[inline(always)]
    pub fn add_match(&mut self, found: Match) {
        let (length, distance) = (split_length(found.len), split_distance(found.offset));
        self.main[length.symbol] += 1;
        self.distances[distance.symbol] += 1;
        self.raw_bits += u64::from(length.width + distance.width);
    }

    pub fn joined(&self, other: &Self) -> Self {
        Self {
            main: std::array::from_fn(|symbol| self.main[symbol] + other.main[symbol]),
            distances: std::array::from_fn(|symbol| {
                self.distances[symbol] + other.distances[symbol]
            }),
            raw_bits: self.raw_bits + other.raw_bits,
        }
    }

    #[inline(always)]
    pub fn entropy_bits(&self) -> u64 {
        entropy_bits(&self.main) + entropy_bits(&self.distances)
    }
}
