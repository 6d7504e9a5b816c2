//! A format estimates the prices of literals and matches from those that came before.

use super::matches::{Match, Sink};
use crate::huffman::MAX_CODE_BITS;
use crate::huffman::bytes::counts::{LOG_FRACTION_BITS, log2};

/// Prices are in sixteenths of a bit.
const FRACTION_BITS: u32 = 4;

/// A sink that can tell what matches would cost.
pub trait Format: Sink {
    type Prices: Prices;

    /// The prices before anything has been counted.
    fn prices(&self) -> Self::Prices;
}

/// A format's prices. They are only estimates, since the codes are built after the parse.
pub trait Prices: Clone {
    /// Counts matches whose literals start at `bytes`, and halves the weight of all earlier ones.
    fn learn(&mut self, bytes: &[u8], matches: &[Match]);

    fn literal(&self, byte: u8) -> u32;

    /// What the next match will cost for having so many literals before it.
    fn literal_count(&self, _literals: usize) -> u32 {
        0
    }

    /// The rest of that match's price, without its offset, for each length up to 256 at least.
    fn lengths(&self, literals: usize, is_last_offset: bool) -> &[u32];

    fn offset(&self, offset: u32) -> u32;

    /// The price of one of the recent offsets. Age 0 is the one before the last.
    fn recent_offset(&self, _age: usize) -> u32 {
        0
    }
}

/// The counts of one alphabet's symbols, and the prices that follow from them.
#[derive(Clone)]
pub struct SymbolStats<const N: usize> {
    pub counts: [u32; N],
    pub prices: [u32; N],
}

impl<const N: usize> SymbolStats<N> {
    /// One bit, as a price.
    pub const BIT: u32 = 1 << FRACTION_BITS;

    const MAX_PRICE: u32 = (MAX_CODE_BITS as u32 + 1) * Self::BIT;

    /// With nothing counted, every symbol is guessed to take so many bits.
    pub fn flat(bits: u32) -> Self {
        Self { counts: [0; N], prices: [bits * Self::BIT; N] }
    }

    pub fn add(&mut self, symbol: impl Into<usize>) {
        self.counts[symbol.into()] += 1;
    }

    /// Prices each symbol at `log2(total / count)`, and then halves the counts.
    pub fn update_prices(&mut self) {
        /// A symbol that has not occurred counts as a quarter, so that the parser may still use it.
        const SCALE: u32 = 4;
        let total: u32 = self.counts.iter().sum();
        if total == 0 {
            return;
        }
        let log_total = log2(SCALE * total + N as u32 / SCALE);
        for (price, count) in self.prices.iter_mut().zip(&mut self.counts) {
            let log_ratio = log_total.saturating_sub(log2(SCALE * *count + 1));
            let estimate = log_ratio >> (LOG_FRACTION_BITS - FRACTION_BITS);
            *price = estimate.clamp(Self::BIT, Self::MAX_PRICE);
            *count -= *count / 2;
        }
    }
}
