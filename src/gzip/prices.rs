//! What a deflate block would take for a literal or a match.

use super::alphabet::*;
use crate::lz::{MIN_MATCH, Match, Prices, Tally};

type Main = Tally<MAIN_SYMBOLS>;

#[derive(Clone)]
pub struct SymbolPrices {
    main: Main,
    distances: Tally<DISTANCE_SYMBOLS>,
    by_len: [u32; MAX_MATCH as usize + 1],
}

impl SymbolPrices {
    pub fn new() -> Self {
        let mut prices = Self { main: Tally::flat(6), distances: Tally::flat(5), by_len: [0; _] };
        prices.price_lengths();
        prices
    }

    fn price_lengths(&mut self) {
        for (len, price) in (0..).zip(&mut self.by_len).skip(MIN_MATCH) {
            let Split { symbol, width, .. } = split_length(len);
            *price = self.main.prices[symbol] + width * Main::BIT;
        }
    }
}

impl Prices for SymbolPrices {
    fn learn(&mut self, mut bytes: &[u8], matches: &[Match]) {
        for &found in matches {
            bytes[..found.literals as usize].iter().for_each(|&byte| self.main.add(byte));
            bytes = &bytes[(found.literals + found.len) as usize..];
            for_each_piece(found, |piece| {
                self.main.add(split_length(piece.len).symbol);
                self.distances.add(split_distance(piece.offset).symbol);
            });
        }
        self.main.settle();
        self.distances.settle();
        self.price_lengths();
    }

    #[inline(always)]
    fn literal(&self, byte: u8) -> u32 {
        self.main.prices[usize::from(byte)]
    }

    #[inline(always)]
    fn lengths(&self, _: usize, _: bool) -> &[u32] {
        &self.by_len
    }

    #[inline(always)]
    fn offset(&self, offset: u32) -> u32 {
        let Split { symbol, width, .. } = split_distance(offset);
        self.distances.prices[symbol] + width * Main::BIT
    }
}
