//! Dictionary encoding for numbers of low cardinality, which is the format's lookup form.

use super::Form;
use super::cost::estimate_bits;
use super::ids::{IdInfo, replace_with_ranks};
use super::writer::Writer;
use crate::base::zigzag::Zigzag;
use crate::kernel::accelerated;
use crate::lz::hash::MULTIPLIER_64;

/// A dictionary for a whole sequence is tried only if its entries are used this often on average,
/// and are few enough for the hash table.
const MIN_USES_PER_ENTRY: usize = 3;
const MAX_ENTRIES: usize = 1 << 15;

/// A dictionary for residuals is taken without an estimate, so its limits are tighter.
const MIN_USES_PER_RESIDUAL: usize = 4;
const MAX_RESIDUAL_ENTRIES: usize = 2048;

/// A lookup is another pass for the reader, so it must save one part in this many.
const MIN_SAVING_ONE_IN: u64 = 16;

/// The hash table is at most a quarter full, so only numbers that were made to collide need more probes.
const SLOTS_PER_ENTRY: usize = 4;
const MAX_SLOT_BITS: u32 = (SLOTS_PER_ENTRY * MAX_ENTRIES).ilog2();
const MAX_PROBES: usize = 32;

/// If nearly all numbers up to this index are distinct, a dictionary will not pay.
const EARLY_CHECK_INDEX: usize = 1024;
const MAX_EARLY_ENTRIES: usize = 1000;

impl Writer<'_> {
    /// Writes the lookup form if it clearly takes less than `rival_bits`. Returns whether it did.
    pub(super) fn write_lookup_if_smaller(
        &mut self,
        values: &[u64],
        positions: &[u32],
        rival_bits: u64,
    ) -> bool {
        let max_entries = (values.len() / MIN_USES_PER_ENTRY).min(MAX_ENTRIES);
        let mut ids = self.pool.with_capacity(values.len());
        let Some(unsorted) = accelerated!(self.kernel, intern(values, max_entries, &mut ids))
        else {
            self.pool.recycle(ids);
            return false;
        };
        let mut sorted = unsorted.clone();
        let ranks = sort_and_rank(&mut sorted, |value| value);
        let info = IdInfo { cardinality: sorted.len(), positions, ranks: Some(&ranks) };
        let best = self.choose_id_encoding(&ids, info);
        let mut dictionary = if best.encoding.uses_ranks() { sorted } else { unsorted };

        let deltas = dictionary.windows(2).map(|pair| pair[1].wrapping_sub(pair[0]).zigzag());
        let bits = best.bits + estimate_bits(deltas);
        let is_smaller = bits < rival_bits - rival_bits / MIN_SAVING_ONE_IN;
        if is_smaller {
            self.begin_lookup(values.len(), &mut dictionary);
            self.write_ids_as(best.encoding, &mut ids, info);
        }
        self.pool.recycle(ids);
        is_smaller
    }

    /// Writes the lookup form if the residuals have few distinct values. Returns whether it did.
    pub(super) fn write_lookup_if_few(&mut self, residuals: &[u64]) -> bool {
        let max_entries = (residuals.len() / MIN_USES_PER_RESIDUAL).min(MAX_RESIDUAL_ENTRIES);
        let mut ids = self.pool.with_capacity(residuals.len());
        let dictionary = accelerated!(self.kernel, intern(residuals, max_entries, &mut ids));
        let are_few = match dictionary {
            // A single value is a constant.
            Some(mut dictionary) if dictionary.len() > 1 => {
                sort_by_frequency(&mut dictionary, &mut ids);
                self.begin_lookup(residuals.len(), &mut dictionary);
                self.write_sparse_or_coded(&ids);
                true
            }
            _ => false,
        };
        self.pool.recycle(ids);
        are_few
    }

    /// Writes all of the form but its ids. The dictionary is delta-encoded in place.
    fn begin_lookup(&mut self, count: usize, dictionary: &mut [u64]) {
        self.begin(Form::Lookup, count);
        self.put(dictionary.len());
        self.begin_delta(dictionary);
        self.write_coded(dictionary);
    }
}

/// Gives the most frequent entries the lowest ids, whose codes need no raw bits.
fn sort_by_frequency(dictionary: &mut [u64], ids: &mut [u64]) {
    let mut counts = vec![0_u64; dictionary.len()];
    for &id in ids.iter() {
        counts[id as usize] += 1;
    }
    let mut counted = Vec::from_iter(counts.into_iter().zip(dictionary.iter().copied()));
    // Equally frequent entries go by their values, whose differences are stored.
    let key = |(count, value): (u64, u64)| !count << u32::BITS | value.min(u32::MAX.into());
    let ranks = sort_and_rank(&mut counted, key);
    for (entry, (_, value)) in dictionary.iter_mut().zip(counted) {
        *entry = value;
    }
    replace_with_ranks(ids, &ranks);
}

/// Returns the distinct values in order of first use, and appends each value's index among them to
/// `ids`. Gives up if there are more than `max_entries`, or look set to be.
#[inline(always)]
fn intern(values: &[u64], max_entries: usize, ids: &mut Vec<u64>) -> Option<Vec<u64>> {
    let bits = (SLOTS_PER_ENTRY * max_entries).next_power_of_two().ilog2().clamp(1, MAX_SLOT_BITS);
    // A hash table with linear probing. A slot has an id plus 1, or 0 if it is empty.
    let mut slots = vec![0_u32; 1 << bits];
    let mut dictionary = Vec::new();
    for (index, &value) in values.iter().enumerate() {
        let hash = (value ^ value >> 32).wrapping_mul(MULTIPLIER_64);
        let mut slot = (hash >> (64 - bits)) as usize;
        let mut probes = 0;
        while slots[slot] != 0 && dictionary[slots[slot] as usize - 1] != value {
            slot = (slot + 1) % (1 << bits);
            probes += 1;
            if probes >= MAX_PROBES {
                return None;
            }
        }
        if slots[slot] == 0 {
            dictionary.push(value);
            slots[slot] = dictionary.len() as u32;
            let is_mostly_distinct =
                index == EARLY_CHECK_INDEX && dictionary.len() > MAX_EARLY_ENTRIES;
            if dictionary.len() > max_entries || is_mostly_distinct {
                return None;
            }
        }
        ids.push(u64::from(slots[slot] - 1));
    }
    Some(dictionary)
}

/// Sorts the items stably, and returns the new index for each old one.
pub fn sort_and_rank<T: Copy>(items: &mut [T], key: impl Fn(T) -> u64) -> Vec<u32> {
    // A key and an index make one number, which is sorted without branches.
    let indexed = items.iter().zip(0_u128..);
    let mut order =
        Vec::from_iter(indexed.map(|(&item, index)| u128::from(key(item)) << u64::BITS | index));
    order.sort_unstable();
    let unsorted = items.to_vec();
    let mut ranks = vec![0; items.len()];
    for (rank, entry) in order.into_iter().enumerate() {
        let index = entry as u32 as usize;
        ranks[index] = rank as u32;
        items[rank] = unsorted[index];
    }
    ranks
}
