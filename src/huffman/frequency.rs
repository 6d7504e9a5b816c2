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

    /// Takes counts that were made elsewhere. The counts of a repeated symbol add up.
    ///
    /// # Errors
    /// [`Error::CountOverflow`] if their sum does not fit a `u64`.
    pub fn from_counts(pairs: impl IntoIterator<Item = (S, u64)>) -> Result<Self> {
        let mut counts = BTreeMap::new();
        let mut total = 0_u64;
        for (symbol, count) in pairs {
            if count == 0 {
                continue;
            }
            total = total.checked_add(count).ok_or(Error::CountOverflow)?;
            *counts.entry(symbol).or_insert(0) += count;
        }
        Ok(Self { counts: counts.into_iter().collect() })
    }
}

impl<S> Frequencies<S> {
    /// Takes counts above 0 that are in symbol order already, and whose sum fits a `u64`.
    pub(crate) fn from_sorted(counts: Vec<(S, u64)>) -> Self {
        Self { counts }
    }

    /// Each symbol with its count, in symbol order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&S, u64)> {
        self.counts.iter().map(|(symbol, count)| (symbol, *count))
    }

    /// The sum of all counts.
    pub fn total(&self) -> u64 {
        self.iter().map(|(_, count)| count).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn given_counts_are_sorted_and_added_up_and_zeros_are_left_out() {
        let frequencies = Frequencies::from_counts([('c', 2), ('b', 0), ('a', 1), ('c', 3)]);
        assert_eq!(frequencies.unwrap().counts, [('a', 1), ('c', 5)]);
    }

    #[test]
    fn the_total_may_reach_the_largest_u64_but_not_pass_it() {
        let with_count = |count| Frequencies::from_counts([('a', u64::MAX - 1), ('b', count)]);
        assert_eq!(with_count(1).unwrap().total(), u64::MAX);
        assert!(matches!(with_count(2), Err(Error::CountOverflow)));
    }
}
