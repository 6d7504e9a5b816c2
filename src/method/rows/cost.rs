//! Estimates what one field would take as a sequence, from its values in a sample of rows.

use super::decimals::Decimals;
use crate::base::zigzag::Zigzag;
use crate::huffman::bytes::counts::{LOG_FRACTION_BITS, log2};
use crate::lz::hash::MULTIPLIER_64;
use crate::method::sequence::estimate_bits;

/// The sample is several runs of consecutive rows, from all over the block.
pub const RUNS: usize = 8;
pub const RUN_ROWS: usize = 16;
pub const SAMPLED_ROWS: usize = RUNS * RUN_ROWS;

/// Two fields that the sample finds as cheap as one do better apart, with all their rows to learn
/// from. So a field of eight bytes costs one part in this many more.
const WIDE_FIELD_PENALTY_ONE_IN: u64 = 10;

/// Floats are taken as decimals even if that looks larger by one part in this many.
const DECIMALS_TOLERANCE_ONE_IN: u64 = 16;

/// What an exception's gap takes in the sparse form.
const EXCEPTION_GAP_BITS: u64 = 8;

/// With more decimals than these, any float passes for a decimal.
const MAX_F32_DECIMALS: usize = 5;
const MAX_F64_DECIMALS: usize = 10;

/// A large amount overflows with the most decimals, so this usual number of them is tried too.
const USUAL_DECIMALS: usize = 2;

/// Most fields are no decimals, which a first look at one value in this many shows.
const FIRST_LOOK_ONE_IN: usize = 8;

/// One decimal in this many may become an exception, if the others then need fewer digits.
const OUTLIER_ONE_IN: usize = 64;

/// A narrower field is coded well enough without a dictionary.
const MIN_DICTIONARY_WIDTH: usize = 4;

/// Fewer pairs of equal values may be chance.
const MIN_EQUAL_PAIRS: u32 = 6;

/// A field with one common value and at most this many unique ones takes about so many bits a row.
const MAX_NEARLY_CONSTANT_UNIQUES: usize = 3;
const NEARLY_CONSTANT_BITS: u64 = 2;

/// Neighbours are often the same, which makes a dictionary look smaller than it is. To make up for
/// that, each row costs a bit more, and each unique value this many.
const UNIQUE_VALUE_BITS: usize = 4;

type FieldSample = [u64; SAMPLED_ROWS];

#[derive(Clone, Copy)]
pub struct FieldCost {
    /// The estimate for the sampled rows.
    pub bits: u64,
    /// The number of decimals, if the field is best taken as such floats.
    pub decimals: Option<usize>,
}

#[inline(always)]
pub fn field_cost(values: FieldSample, width: usize) -> FieldCost {
    if values.iter().all(|&value| value == values[0]) {
        return FieldCost { bits: 0, decimals: None };
    }
    let mut bits = numeric_bits(&values, width).min(dictionary_bits(&values, width));
    if width == 8 {
        bits += bits / WIDE_FIELD_PENALTY_ONE_IN;
    }
    if let Some(count) = count_decimals(&values, width) {
        let decimal_bits = decimal_bits(&values, width, count);
        if decimal_bits <= bits + bits / DECIMALS_TOLERANCE_ONE_IN {
            return FieldCost { bits: decimal_bits, decimals: Some(count) };
        }
    }
    FieldCost { bits, decimals: None }
}

/// The size as floats with `count` decimals.
#[inline(always)]
fn decimal_bits(values: &FieldSample, width: usize, count: usize) -> u64 {
    let mut integers = *values;
    let mut exceptions = Vec::new();
    Decimals::new(width, count).encode(&mut integers, &mut exceptions);
    exceptions.retain(|&exception| exception != 0);
    let gap_bits = EXCEPTION_GAP_BITS * exceptions.len() as u64;
    // An exception that repeats, such as NaN, is paid for once.
    exceptions.dedup();
    let exception_bits = (8 * width * exceptions.len()) as u64;
    numeric_bits(&integers, 8).min(dictionary_bits(values, width)) + gap_bits + exception_bits
}

/// The size with frame of reference or with delta encoding, whichever is less.
#[inline(always)]
fn numeric_bits(values: &FieldSample, width: usize) -> u64 {
    let unused_bits = 64 - 8 * width;
    let sign_extend = |number: u64| ((number << unused_bits) as i64 >> unused_bits) as u64;
    let mut deltas = [0; SAMPLED_ROWS];
    for (deltas, run) in deltas.chunks_mut(RUN_ROWS).zip(values.chunks(RUN_ROWS)) {
        for (row, delta) in deltas.iter_mut().enumerate() {
            // The first row of a run has none before it, and takes the second's delta.
            let row = row.max(1);
            *delta = sign_extend(run[row].wrapping_sub(run[row - 1])).zigzag();
        }
    }
    let bits_above_min = |numbers: &FieldSample| {
        let min = numbers.iter().fold(u64::MAX, |min, &number| min.min(number));
        estimate_bits(numbers.iter().map(|number| number - min))
    };
    bits_above_min(&deltas).min(bits_above_min(values))
}

/// The size with dictionary encoding, or `u64::MAX` if that does not suit the field. As in the
/// birthday problem, n values with p equal pairs suggest a cardinality of n^2 / 2p.
#[inline(always)]
fn dictionary_bits(values: &FieldSample, width: usize) -> u64 {
    const HASH_BITS: u32 = 13;
    if width < MIN_DICTIONARY_WIDTH {
        return u64::MAX;
    }
    let mut counts = [0_u8; 1 << HASH_BITS];
    let mut equal_pairs = 0;
    let mut uniques = 0;
    let mut max_count = 0;
    for value in values {
        let hash = (value ^ value >> 29).wrapping_mul(MULTIPLIER_64);
        let count = &mut counts[(hash >> (64 - HASH_BITS)) as usize];
        equal_pairs += u32::from(*count);
        uniques = uniques + usize::from(*count == 0) - usize::from(*count == 1);
        *count += 1;
        max_count = u32::from(*count).max(max_count);
    }
    // One common value, such as 0, says nothing of the others.
    let equal_pairs = equal_pairs - max_count * (max_count - 1) / 2;
    let others = SAMPLED_ROWS as u32 - max_count;
    if equal_pairs < MIN_EQUAL_PAIRS {
        let is_nearly_constant = uniques <= MAX_NEARLY_CONSTANT_UNIQUES;
        return if is_nearly_constant {
            NEARLY_CONSTANT_BITS * SAMPLED_ROWS as u64
        } else {
            u64::MAX
        };
    }
    let cardinality = others * others / 2 / equal_pairs + 1;
    let id_bits = (u64::from(log2(cardinality)) * u64::from(others)) >> LOG_FRACTION_BITS;
    id_bits + (SAMPLED_ROWS + UNIQUE_VALUE_BITS * uniques) as u64
}

/// The fewest decimals that suit nearly all of the floats that are decimals. Returns `None` unless
/// three quarters of the nonzero values are.
#[inline(always)]
fn count_decimals(values: &FieldSample, width: usize) -> Option<usize> {
    let max_decimals = match width {
        4 => MAX_F32_DECIMALS,
        8 => MAX_F64_DECIMALS,
        _ => return None,
    };
    // How many nonzero values have `count` decimals, judged by one value in `one_in`.
    let exact = |count: usize, one_in: usize| {
        let decimals = Decimals::new(width, count);
        let is_exact = |&&bits: &&u64| bits != 0 && decimals.to_integer(bits).is_some();
        values.iter().step_by(one_in).filter(is_exact).count() * one_in
    };
    let nonzeros = values.iter().filter(|&&bits| bits != 0).count();
    let first_look =
        exact(max_decimals, FIRST_LOOK_ONE_IN).max(exact(USUAL_DECIMALS, FIRST_LOOK_ONE_IN));
    if first_look <= nonzeros / 2 {
        return None;
    }
    let all = exact(max_decimals, 1).max(exact(USUAL_DECIMALS, 1));
    if 4 * all < 3 * nonzeros {
        return None;
    }
    (0..=max_decimals).find(|&count| exact(count, 1) >= all - all / OUTLIER_ONE_IN)
}
