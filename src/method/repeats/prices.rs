//! Tells the optimal parser how many bits the streams would take for a literal or a match.

use super::fields::*;
use crate::lz::{MIN_MATCH, Match, Prices, SymbolStats};

type ByteTally = SymbolStats<256>;

/// The lengths that have prices of their own.
const PRICED_LENGTHS: usize = 257;

/// The values of a token's field for the literals.
const TOKEN_COUNTS: usize = LITERALS_ESCAPE as usize + 1;

#[derive(Clone)]
pub struct StreamPrices {
    coder: OffsetCoder,
    /// The last offset, and the recent ones before it.
    history: [u32; HISTORY],
    literals: ByteTally,
    tokens: ByteTally,
    literal_counts: ByteTally,
    lengths: ByteTally,
    offset_codes: ByteTally,
    /// The part of a token's price that is due to its count of literals. The parser pays it as it
    /// passes the literals, so that paths with different numbers of them can be compared.
    token_counts: SymbolStats<TOKEN_COUNTS>,
    /// The rest of a token's price, and that of the length's extra byte. The indices are whether the
    /// offset is the last one, the count of literals, and the length.
    by_len: [[[u32; PRICED_LENGTHS]; TOKEN_COUNTS]; 2],
}

impl StreamPrices {
    /// Starts with a rough number of bits for every symbol of each stream.
    pub fn new(coder: OffsetCoder) -> Self {
        let mut prices = Self {
            coder,
            history: [INITIAL_OFFSET; _],
            literals: SymbolStats::flat(6),
            tokens: SymbolStats::flat(6),
            literal_counts: SymbolStats::flat(4),
            lengths: SymbolStats::flat(4),
            offset_codes: SymbolStats::flat(4 + coder.precision),
            token_counts: SymbolStats::flat(2),
            by_len: [[[0; _]; _]; _],
        };
        prices.price_lengths();
        prices
    }

    fn price_lengths(&mut self) {
        for (is_new, by_count) in [true, false].into_iter().zip(&mut self.by_len) {
            for (count, by_len) in (0..).zip(by_count) {
                for (len, price) in (0..).zip(by_len).skip(MIN_MATCH) {
                    let token = self.tokens.prices[usize::from(token(is_new, count, len))];
                    let extra = self.lengths.prices[usize::from(extra_byte(len))];
                    let already_paid = self.token_counts.prices[count as usize];
                    *price = token.saturating_sub(already_paid)
                        + if len >= LEN_ESCAPE { extra } else { 0 };
                }
            }
        }
    }
}

impl Prices for StreamPrices {
    fn learn(&mut self, mut bytes: &[u8], matches: &[Match]) {
        for &Match { literals, len, offset } in matches {
            for &byte in &bytes[..literals as usize] {
                self.literals.add(byte);
            }
            bytes = &bytes[(literals + len) as usize..];
            let age = self.history.iter().position(|&recent| recent == offset);
            let is_new_offset = age != Some(0);
            self.tokens.add(token(is_new_offset, literals, len));
            self.token_counts.add(literals.min(LITERALS_ESCAPE) as u8);
            if literals >= LITERALS_ESCAPE {
                self.literal_counts.add(extra_byte(literals));
            }
            if len >= LEN_ESCAPE {
                self.lengths.add(extra_byte(len));
            }
            if is_new_offset {
                let code = match age {
                    Some(age) => age as u8 - 1,
                    None => self.coder.split(offset).0,
                };
                self.offset_codes.add(code);
                self.history.rotate_right(1);
                self.history[0] = offset;
            }
        }
        let Self { literals, tokens, literal_counts, lengths, offset_codes, .. } = self;
        for tally in [literals, tokens, literal_counts, lengths, offset_codes] {
            tally.update_prices();
        }
        self.token_counts.update_prices();
        self.price_lengths();
    }

    #[inline(always)]
    fn literal(&self, byte: u8) -> u32 {
        self.literals.prices[usize::from(byte)]
    }

    #[inline(always)]
    fn literal_count(&self, literals: usize) -> u32 {
        let extra = self.literal_counts.prices[usize::from(extra_byte(literals as u32))];
        self.token_counts.prices[literals.min(TOKEN_COUNTS - 1)]
            + if literals >= TOKEN_COUNTS - 1 { extra } else { 0 }
    }

    #[inline(always)]
    fn lengths(&self, literals: usize, is_last_offset: bool) -> &[u32] {
        &self.by_len[usize::from(is_last_offset)][literals.min(TOKEN_COUNTS - 1)]
    }

    #[inline(always)]
    fn offset(&self, offset: u32) -> u32 {
        let (code, width, _) = self.coder.split(offset);
        self.offset_codes.prices[usize::from(code)] + width * ByteTally::BIT
    }

    #[inline(always)]
    fn recent_offset(&self, age: usize) -> u32 {
        self.offset_codes.prices[age]
    }
}
