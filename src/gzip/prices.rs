//! Optimal parsing asks [`SymbolPrices`] what a literal or a match would take in a deflate block.

use super::alphabet::{
    DISTANCE_SYMBOLS, LITLEN_SYMBOLS, MAX_MATCH, for_each_piece, split_distance, split_length,
};
use crate::base::raw_bits::Split;
use crate::lz::{MIN_MATCH, Match, Prices, SymbolStats};

/// One extra bit, as a price.
const BIT: u32 = SymbolStats::<LITLEN_SYMBOLS>::BIT;

/// The guessed lengths of the codes, before anything has been counted.
const INITIAL_LITLEN_BITS: u32 = 6;
const INITIAL_DISTANCE_BITS: u32 = 5;

#[derive(Clone)]
pub struct SymbolPrices {
    litlen: SymbolStats<LITLEN_SYMBOLS>,
    distances: SymbolStats<DISTANCE_SYMBOLS>,
    /// The price of each match length, with its extra bits.
    by_len: [u32; MAX_MATCH as usize + 1],
}

impl SymbolPrices {
    pub fn new() -> Self {
        let mut prices = Self {
            litlen: SymbolStats::flat(INITIAL_LITLEN_BITS),
            distances: SymbolStats::flat(INITIAL_DISTANCE_BITS),
            by_len: [0; _],
        };
        prices.price_lengths();
        prices
    }

    fn price_lengths(&mut self) {
        for (len, price) in (0..).zip(&mut self.by_len).skip(MIN_MATCH) {
            let Split { symbol, width, .. } = split_length(len);
            *price = self.litlen.prices[symbol] + width * BIT;
        }
    }
}

impl Prices for SymbolPrices {
    fn learn(&mut self, mut bytes: &[u8], matches: &[Match]) {
        for &found in matches {
            for &byte in &bytes[..found.literals as usize] {
                self.litlen.add(byte);
            }
            bytes = &bytes[found.input_len()..];
            for_each_piece(found, |piece| {
                self.litlen.add(split_length(piece.len).symbol);
                self.distances.add(split_distance(piece.offset).symbol);
            });
        }
        self.litlen.update_prices();
        self.distances.update_prices();
        self.price_lengths();
    }

    #[inline(always)]
    fn literal(&self, byte: u8) -> u32 {
        self.litlen.prices[usize::from(byte)]
    }

    #[inline(always)]
    fn lengths(&self, _literals: usize, _is_last_offset: bool) -> &[u32] {
        &self.by_len
    }

    #[inline(always)]
    fn offset(&self, offset: u32) -> u32 {
        let Split { symbol, width, .. } = split_distance(offset);
        self.distances.prices[symbol] + width * BIT
    }
}
