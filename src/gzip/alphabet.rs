//! A deflate block has two alphabets (RFC 1951, section 3.2.5).
//!
//! The *litlen* alphabet has the literals, the end of the block and the match lengths. The other has
//! the *distances*, which is deflate's word for offsets. Extra bits follow a length or a distance.

use crate::base::raw_bits::{Split, split};
use crate::huffman::bytes::counts::entropy_bits;
use crate::lz::{MIN_MATCH, Match};

pub const WINDOW: usize = 32 << 10;
pub const MAX_MATCH: u32 = 258;

pub const END_OF_BLOCK: usize = 256;
pub const FIRST_LENGTH_SYMBOL: usize = 257;
pub const LITLEN_SYMBOLS: usize = 286;
pub const DISTANCE_SYMBOLS: usize = 30;

/// There are four length symbols for each power of two, and two distance symbols.
const LENGTH_PRECISION: u32 = 2;
const DISTANCE_PRECISION: u32 = 1;

/// Most matches have no more literals before them than this. It is faster always to handle so many,
/// and mask out the surplus, than to run a loop whose end the CPU cannot predict.
pub const FEW_LITERALS: usize = 3;

/// A match length as its litlen symbol and extra bits. The longest has a symbol of its own.
#[inline(always)]
pub fn split_length(len: u32) -> Split {
    let Split { symbol, width, raw } = split(len - MIN_MATCH as u32, LENGTH_PRECISION);
    match len {
        MAX_MATCH => Split { symbol: LITLEN_SYMBOLS - 1, width: 0, raw: 0 },
        _ => Split { symbol: FIRST_LENGTH_SYMBOL + symbol, width, raw },
    }
}

/// An offset as its distance symbol and extra bits.
#[inline(always)]
pub fn split_distance(offset: u32) -> Split {
    split(offset - 1, DISTANCE_PRECISION)
}

/// Cuts a match into pieces of [`MIN_MATCH`] to [`MAX_MATCH`] bytes, and visits each.
#[inline(always)]
pub fn for_each_piece(mut rest: Match, mut visit: impl FnMut(Match)) {
    while rest.len > MAX_MATCH {
        let len = MAX_MATCH.min(rest.len - MIN_MATCH as u32);
        visit(Match { len, ..rest });
        rest = Match { literals: 0, len: rest.len - len, ..rest };
    }
    visit(rest);
}

/// How often each symbol occurs in a block, and the total of the extra bits.
#[derive(Clone)]
pub struct SymbolCounts {
    pub litlen: [u32; LITLEN_SYMBOLS],
    pub distances: [u32; DISTANCE_SYMBOLS],
    pub extra_bits: u64,
}

impl SymbolCounts {
    pub const ZERO: Self = Self { litlen: [0; _], distances: [0; _], extra_bits: 0 };

    /// Counts the first `len` bytes.
    #[inline(always)]
    pub fn add_literals(&mut self, bytes: &[u8], len: usize) {
        match bytes.first_chunk::<FEW_LITERALS>() {
            Some(few) if len <= FEW_LITERALS => {
                for (index, &byte) in few.iter().enumerate() {
                    self.litlen[usize::from(byte)] += u32::from(index < len);
                }
            }
            _ => {
                for &byte in &bytes[..len] {
                    self.litlen[usize::from(byte)] += 1;
                }
            }
        }
    }

    #[inline(always)]
    pub fn add_match(&mut self, piece: Match) {
        let length = split_length(piece.len);
        let distance = split_distance(piece.offset);
        self.litlen[length.symbol] += 1;
        self.distances[distance.symbol] += 1;
        self.extra_bits += u64::from(length.width + distance.width);
    }

    pub fn plus(&self, other: &Self) -> Self {
        Self {
            litlen: std::array::from_fn(|symbol| self.litlen[symbol] + other.litlen[symbol]),
            distances: std::array::from_fn(|symbol| {
                self.distances[symbol] + other.distances[symbol]
            }),
            extra_bits: self.extra_bits + other.extra_bits,
        }
    }

    /// What the symbols would take with ideal codes, without their extra bits.
    #[inline(always)]
    pub fn entropy_bits(&self) -> u64 {
        entropy_bits(&self.litlen) + entropy_bits(&self.distances)
    }
}
