//! What the streams would take for a literal or a match.

use super::fields::*;
use crate::lz::{MIN_MATCH, Match, Prices, RECENT_OFFSETS, Tally};

type Bytes = Tally<256>;

/// The lengths that have prices of their own.
const LENGTHS: usize = 257;

/// The values of a token's field for the literals.
const COUNTS: usize = FULL_LITERALS as usize + 1;

#[derive(Clone)]
pub struct StreamPrices {
    coder: OffsetCoder,
    /// The last offset, and the recent ones before it.
    history: [u32; 1 + RECENT_OFFSETS],
    literals: Bytes,
    tokens: Bytes,
    literal_counts: Bytes,
    lengths: Bytes,
    offset_codes: Bytes,
    /// A token's price in two parts. This one is paid while its literals are passed, so that ways
    /// with different numbers of them can be compared.
    token_counts: Tally<COUNTS>,
    /// The other, and the extra byte's, by whether the offset is the last, the count and the length.
    by_len: [[[u32; LENGTHS]; COUNTS]; 2],
}

impl StreamPrices {
    pub fn new(coder: OffsetCoder) -> Self {
        let mut prices = Self {
            coder,
            history: [1; _],
            literals: Tally::flat(6),
            tokens: Tally::flat(6),
            literal_counts: Tally::flat(4),
            lengths: Tally::flat(4),
            offset_codes: Tally::flat(4 + coder.precision),
            token_counts: Tally::flat(2),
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
                    *price = token.saturating_sub(self.token_counts.prices[count as usize])
                        + if len >= FULL_LEN { extra } else { 0 };
                }
            }
        }
    }
}

impl Prices for StreamPrices {
    fn learn(&mut self, mut bytes: &[u8], matches: &[Match]) {
        for &Match { literals, len, offset } in matches {
            bytes[..literals as usize].iter().for_each(|&byte| self.literals.add(byte));
            bytes = &bytes[(literals + len) as usize..];
            let age = self.history.iter().position(|&recent| recent == offset);
            self.tokens.add(token(age != Some(0), literals, len));
            self.token_counts.add(literals.min(FULL_LITERALS) as u8);
            if literals >= FULL_LITERALS {
                self.literal_counts.add(extra_byte(literals));
            }
            if len >= FULL_LEN {
                self.lengths.add(extra_byte(len));
            }
            if age != Some(0) {
                self.offset_codes.add(age.map_or(self.coder.split(offset).0, |age| age as u8 - 1));
                self.history.rotate_right(1);
                self.history[0] = offset;
            }
        }
        let Self { literals, tokens, literal_counts, lengths, offset_codes, .. } = self;
        [literals, tokens, literal_counts, lengths, offset_codes]
            .into_iter()
            .for_each(Tally::settle);
        self.token_counts.settle();
        self.price_lengths();
    }

    #[inline(always)]
    fn literal(&self, byte: u8) -> u32 {
        self.literals.prices[usize::from(byte)]
    }

    #[inline(always)]
    fn literal_count(&self, literals: usize) -> u32 {
        let extra = self.literal_counts.prices[usize::from(extra_byte(literals as u32))];
        self.token_counts.prices[literals.min(COUNTS - 1)]
            + if literals >= COUNTS - 1 { extra } else { 0 }
    }

    #[inline(always)]
    fn lengths(&self, literals: usize, is_last_offset: bool) -> &[u32] {
        &self.by_len[usize::from(is_last_offset)][literals.min(COUNTS - 1)]
    }

    #[inline(always)]
    fn offset(&self, offset: u32) -> u32 {
        let (code, width, _) = self.coder.split(offset);
        self.offset_codes.prices[usize::from(code)] + width * Bytes::BIT
    }

    #[inline(always)]
    fn recent_offset(&self, age: usize) -> u32 {
        self.offset_codes.prices[age]
    }
}
