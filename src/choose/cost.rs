//! The cost model: the one rule by which all methods are compared.
//!
//! A body's *price* is its length, plus a surcharge for how slow it is to decode. Of the bodies that
//! have been written, the cheapest is kept. Writing takes time, so each candidate first gives a low
//! estimate of its length, and is written only if that would beat the best so far:
//!
//! ```text
//! price(length, method) = length * (1 + the method's read cost * the level's weight)
//! write a candidate if    price(its low estimate) + a negligible gain < the best price so far
//! ```
//!
//! So a method that a block did not get was either dearer, or never written. These are the reasons
//! for the second case:
//!
//! | The method is not written if | See |
//! |---|---|
//! | the level does not look for its kind | [`level`](super::level) |
//! | its own estimate finds nothing, or not clearly more than plain coding does. `rows` and `runs` raise theirs, for the time that they take to write | [`estimate::sample`](super::estimate::sample) |
//! | below level 7, another transform promised more from the same sample, and its estimate does not clearly beat what that one came to | [`block`](super::block) |
//! | it is a search, and probes or a trial put its low estimate above the best price | [`regions`](super::regions), [`estimate::search`](super::estimate::search) |
//! | it is `records`, and on a piece a search leaves next to nothing, or promises clearly less | [`records`](super::records) |

/// What a level minds.
#[derive(Debug, Clone, Copy)]
pub struct CostModel {
    /// How much of a read cost counts, in percent. With 0, only size matters.
    pub read_weight: usize,
    /// By how much an estimate from a sample is taken to be too high, in percent.
    pub estimate_margin: usize,
    /// Whether a gain is passed up if it is negligible beside the length of its block.
    pub skips_negligible_gains: bool,
}

/// A gain of one part in so many of a block is not worth another pass over it.
pub const NEGLIGIBLE_ONE_IN: usize = 2048;

/// The read cost, in percent, of a stream that has a method of its own in place of plain chunks.
pub const NESTING_READ_COST: usize = 11;

/// The read cost, in percent, of Huffman codes in place of stored bytes.
pub const CODING_READ_COST: usize = 25;

/// A length, real or estimated, and the [read cost](crate::method::Method::read_cost) that goes with it.
#[derive(Debug, Clone, Copy)]
pub struct Cost {
    pub len: usize,
    pub read_cost: usize,
}

impl Cost {
    /// For a candidate of which nothing is known, and which is therefore written.
    pub const UNKNOWN: Self = Self::of_len(0);

    /// For a method that is as quick to read as any.
    pub const fn of_len(len: usize) -> Self {
        Self { len, read_cost: 0 }
    }
}

impl CostModel {
    pub fn price(self, cost: Cost) -> usize {
        let surcharge = percent_of(percent_of(cost.len, cost.read_cost), self.read_weight);
        cost.len.saturating_add(surcharge)
    }

    /// Whether a candidate with this low estimate could beat the best price for a block.
    pub fn is_worth_writing(self, low: Cost, best_price: usize, block_len: usize) -> bool {
        let negligible =
            if self.skips_negligible_gains { block_len / NEGLIGIBLE_ONE_IN } else { 0 };
        self.price(low).saturating_add(negligible) < best_price
    }

    /// The low end of an estimate from a sample.
    pub fn low_estimate(self, len: usize) -> usize {
        len - percent_of(len, self.estimate_margin)
    }
}

pub fn percent_of(len: usize, percent: usize) -> usize {
    scaled(len, percent, 100)
}

/// `len * numerator / denominator`, with no overflow on the way. It is the most there is for a denominator of 0.
pub fn scaled(len: usize, numerator: usize, denominator: usize) -> usize {
    let product = (len as u64).saturating_mul(numerator as u64);
    let quotient = product.checked_div(denominator as u64).unwrap_or(u64::MAX);
    quotient.try_into().unwrap_or(usize::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::choose::level::Level;
    use crate::method::records;

    #[test]
    fn records_must_save_a_tenth_by_default_and_only_a_byte_from_level_7() {
        let read_cost = records::METHODS[0].read_cost;
        for (level, len, wins) in [
            (Level::Default, 899, true),
            (Level::Default, 902, false),
            (Level::Seven, 999, true),
            (Level::Seven, 1000, false),
        ] {
            let price = level.params().cost.price(Cost { len, read_cost });
            assert_eq!(price < 1000, wins, "{level:?} {len}");
        }
    }

    #[test]
    fn a_candidate_is_written_unless_its_low_estimate_is_beaten() {
        for (level, estimate, best_price, is_written) in [
            (Level::Default, 500_000, usize::MAX, true),
            (Level::Default, 500_000, 450_000, true),
            (Level::Default, 500_000, 430_000, false),
            (Level::Default, 10, 400, false),
            (Level::Seven, 10, 400, true),
            (Level::Seven, 500_000, 260_000, true),
            (Level::Seven, 500_000, 240_000, false),
        ] {
            let model = level.params().cost;
            let low = Cost::of_len(model.low_estimate(estimate));
            let answer = model.is_worth_writing(low, best_price, 1_000_000);
            assert_eq!(answer, is_written, "{level:?} {estimate} {best_price}");
        }
    }
}
