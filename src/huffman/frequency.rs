//! Step 1: count how often each symbol occurs.

use std::collections::BTreeMap;

use crate::error::{Error, Result};

/// How often each symbol occurs. Symbols that never do are left out.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Frequencies<S> {
    /// In symbol order. The sum of the counts fits a `u64`, so every weight in the tree does.
    counts: Vec<(S, u64)>,
}

impl<S: Ord> Frequencies<S> {
    /// Counts the symbols.
    pub fn count(symbols: impl IntoIterator<Item = S>) -> Self {
        let mut counts = BTreeMap::new();
        for symbol in symbols {
            *counts.entry(symbol).or_insert(0) += 1;
        }
        Self { counts: counts.into_iter().collect() }
    }

    /// Takes counts that were made elsewhere. Those of a repeated symbol add up.
    ///
    /// # Errors
    /// [`Error::CountOverflow`] if their sum does not fit a `u64`.
    pub fn from_counts(pairs: impl IntoIterator<Item = (S, u64)>) -> Result<Self> {
        let mut counts = BTreeMap::new();
        let mut total = 0_u64;
        for (symbol, count) in pairs.into_iter().filter(|&(_, count)| count > 0) {
            total = total.checked_add(count).ok_or(Error::CountOverflow)?;
            *counts.entry(symbol).or_insert(0) += count;
        }
        Ok(Self { counts: counts.into_iter().collect() })
    }
}

impl<S> Frequencies<S> {
    /// Each symbol with its count, in symbol order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&S, u64)> {
        self.counts.iter().map(|(symbol, count)| (symbol, *count))
    }

    /// The sum of all counts.
    pub fn total(&self) -> u64 {
        self.iter().map(|(_, count)| count).sum()
    }
}

/// Counts indexed by byte: what the compressor uses in place of a map.
pub(crate) type ByteCounts = [u32; 256];

impl Frequencies<u16> {
    /// Each index is a symbol.
    #[inline(always)]
    pub(crate) fn of_indices(all: &[u32]) -> Self {
        let mut counts = Vec::with_capacity(all.len());
        for (group, start) in all.chunks(64).zip((0..).step_by(64)) {
            // One bit for each symbol that occurs, so that the others cost no branch.
            let mut present = group
                .iter()
                .enumerate()
                .fold(0_u64, |bits, (index, &count)| bits | u64::from(count > 0) << index);
            counts.extend((0..present.count_ones()).map(|_| {
                let index = present.trailing_zeros();
                present &= present - 1;
                (start + index as u16, u64::from(group[index as usize]))
            }));
        }
        Self { counts }
    }
}

/// Counts the bytes of all the pieces together.
#[inline(always)]
pub(crate) fn count_bytes<'a>(pieces: impl IntoIterator<Item = &'a [u8]>) -> ByteCounts {
    // With one table, equal neighbours would each wait for the other's increment.
    const TABLES: usize = 4;
    let mut tables = [[0_u32; 256]; TABLES];
    for piece in pieces {
        let (groups, rest) = piece.as_chunks::<{ 2 * TABLES }>();
        for group in groups {
            for (index, &byte) in group.iter().enumerate() {
                tables[index % TABLES][usize::from(byte)] += 1;
            }
        }
        for &byte in rest {
            tables[0][usize::from(byte)] += 1;
        }
    }
    std::array::from_fn(|byte| tables.iter().map(|table| table[byte]).sum())
}

/// The bits behind the point in what [`log2`] returns.
pub(crate) const LOG_FRACTION_BITS: u32 = 16;

/// The logarithm of a count, to within 0.01, and 0 for 0.
///
/// It steers the encoder, so it calls no mathematics library: the same choices on every CPU.
#[inline(always)]
pub(crate) fn log2(count: u32) -> u32 {
    // A float's exponent is the whole part of the logarithm, and its fraction x stands for 1 + x.
    let rough = ((count as i32).max(1) as f32).to_bits() - 1_f32.to_bits();
    let (rough, x) = (rough >> 7, rough >> 7 & 0xFFFF);
    // On 0..1, log2(1 + x) is close to x + 0.346 x (1 - x).
    rough + ((((x * (0xFFFF - x)) >> LOG_FRACTION_BITS) * 22_700) >> LOG_FRACTION_BITS)
}

/// The fewest bits that any code could spend on symbols with these counts, to about 1%.
#[inline(always)]
pub(crate) fn entropy_bits(counts: &[u32]) -> u64 {
    let times_log2 = |count: u32| u64::from(count) * u64::from(log2(count));
    let parts: u64 = counts.iter().map(|&count| times_log2(count)).sum();
    times_log2(counts.iter().sum()).saturating_sub(parts) >> LOG_FRACTION_BITS
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_of_counting_agree() {
        let text = b"it was the best of times, it was the worst of times";
        let counts = count_bytes([&text[..13], &text[13..]]);
        assert_eq!(Frequencies::of_indices(&counts), Frequencies::count(text.map(u16::from)));
    }

    #[test]
    fn entropy_is_close_to_the_true_value() {
        assert_eq!(entropy_bits(&[0, 500]), 0);
        assert_eq!(entropy_bits(&[64; 4]), 512);
        assert!(entropy_bits(&[10, 14, 17, 18, 21, 50]).abs_diff(307) <= 2);
    }
}
