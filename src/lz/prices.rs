//! What literals and matches would cost, judged by those that came before.

use super::Match;
use crate::huffman::MAX_CODE_BITS;
use crate::huffman::bytes::counts::{LOG_FRACTION_BITS, log2};

/// Prices are in sixteenths of a bit.
const FRACTION_BITS: u32 = 4;

/// A format's prices. They are only estimates: the codes are made once the choices are.
pub trait Prices: Clone {
    /// Counts matches whose literals start at `bytes`, and halves the weight of all earlier ones.
    fn learn(&mut self, bytes: &[u8], matches: &[Match]);

    fn literal(&self, byte: u8) -> u32;

    /// What the next match will cost for having so many literals before it.
    fn literal_count(&self, _literals: usize) -> u32 {
        0
    }

    /// The rest of that match's price but its offset's, by its length, up to 256 at least.
    fn lengths(&self, literals: usize, is_last_offset: bool) -> &[u32];

    fn offset(&self, offset: u32) -> u32;

    /// The price of one of the recent offsets, counted from the one before the last.
    fn recent_offset(&self, _age: usize) -> u32 {
        0
    }
}

/// The counts of one code's symbols, and the prices that follow from them.
#[derive(Clone)]
pub struct Tally<const N: usize> {
    pub counts: [u32; N],
    pub prices: [u32; N],
}

impl<const N: usize> Tally<N> {
    /// One bit, as a price.
    pub const BIT: u32 = 1 << FRACTION_BITS;

    /// With nothing counted, every symbol is guessed to take so many bits.
    pub fn flat(bits: u32) -> Self {
        Self { counts: [0; N], prices: [bits * Self::BIT; N] }
    }

    pub fn add(&mut self, symbol: impl Into<usize>) {
        self.counts[symbol.into()] += 1;
    }

    /// Works out the prices, and then halves the counts.
    pub fn settle(&mut self) {
        let total: u32 = self.counts.iter().sum();
        if total == 0 {
            return;
        }
        // A symbol that has not come up yet counts as a quarter, so that it keeps a chance.
        let whole = log2(4 * total + N as u32 / 4);
        for (price, count) in self.prices.iter_mut().zip(&mut self.counts) {
            let bits =
                whole.saturating_sub(log2(4 * *count + 1)) >> (LOG_FRACTION_BITS - FRACTION_BITS);
            *price = bits.clamp(Self::BIT, (MAX_CODE_BITS as u32 + 1) * Self::BIT);
            *count -= *count / 2;
        }
    }
}
