//! The code lengths of [`Tree`](super::Tree)'s tree, without the heap. It serves short chunks,
//! for which the heap would take longer than all the rest.
//!
//! Branches are made in order of weight. So with the leaves sorted, the two lightest nodes are
//! always among the first two leaves and the first two branches that are left (van Leeuwen).

use super::ByteCounts;
use super::canonical::MAX_CODE_BITS;
use super::limit::rebalance;

/// The counts must add up to less than this.
pub const TOTAL_LIMIT: u32 = 1 << 16;

/// The weight of a node that is not there.
const NONE: u32 = 1 << 30;

/// Each byte's limited length, unless fewer than two bytes occur.
#[inline(always)]
pub fn limited_lengths(counts: &ByteCounts) -> Option<[u8; 256]> {
    let (sorted, leaves) = lightest_first(counts);
    let merges = leaves.checked_sub(1).filter(|&merges| merges > 0)?;
    let (mut leaf_weights, mut branch_weights) = ([NONE; 258], [NONE; 258]);
    for (weight, key) in leaf_weights.iter_mut().zip(&sorted[..leaves]) {
        *weight = key >> 8;
    }
    // How many branches had been merged into others when each was made.
    let mut taken_before = [0_u8; 256];
    let mut taken = 0_u8;
    for merge in 0..merges {
        let (branch, leaf) = (usize::from(taken), 2 * merge - usize::from(taken));
        let [leaf, next_leaf] = [leaf_weights[leaf], leaf_weights[leaf + 1]];
        let [branch, next_branch] = [branch_weights[branch], branch_weights[branch + 1]];
        branch_weights[merge] = (leaf + next_leaf.min(branch)).min(branch + next_branch);
        taken_before[merge] = taken;
        taken += u8::from(branch < next_leaf) + u8::from(next_branch < leaf);
    }

    // The branches of one depth were made in a row, right after those of the next depth.
    let mut ends = [0; MAX_CODE_BITS + 1];
    let mut level = merges - 1..merges;
    for depth in 1..MAX_CODE_BITS {
        let below = usize::from(taken_before[level.start])..level.start;
        ends[depth] = ends[depth - 1] + 2 * level.len() - below.len();
        level = below;
    }
    ends[MAX_CODE_BITS] = leaves;
    rebalance(&mut ends, |rank| leaf_weights[leaves - 1 - rank].into());
    let mut lengths = [0; 256];
    for length in 1..=MAX_CODE_BITS {
        for &key in &sorted[leaves - ends[length]..leaves - ends[length - 1]] {
            lengths[usize::from(key as u8)] = length as u8;
        }
    }
    Some(lengths)
}

/// The bytes that occur, each under its count, and how many they are.
#[inline(always)]
fn lightest_first(counts: &ByteCounts) -> ([u32; 256], usize) {
    let (mut keys, mut len) = ([0; 256], 0);
    for (byte, &count) in (0..).zip(counts) {
        keys[len % 256] = count << 8 | byte;
        len += usize::from(count > 0);
    }
    // In a short chunk most counts are small, and each of those has a bucket to itself.
    const BUCKETS: usize = 64;
    let bucket = |key: u32| (key as usize >> 8).min(BUCKETS - 1);
    let mut places = [0_u32; BUCKETS];
    keys[..len].iter().for_each(|&key| places[bucket(key)] += 1);
    places.iter_mut().fold(0, |place, size| place + std::mem::replace(size, place));
    let (mut sorted, first_large) = ([0; 256], places[BUCKETS - 1] as usize);
    for &key in &keys[..len] {
        sorted[places[bucket(key)] as usize % 256] = key;
        places[bucket(key)] += 1;
    }
    sorted[first_large..len].sort_unstable();
    (sorted, len)
}
