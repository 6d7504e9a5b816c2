//! Code lengths from a tree, made to fit a limit.
//!
//! A code of `n` bits takes up 2^-n of all possible bit sequences, and in a complete code these
//! shares add up to exactly 1 (the Kraft sum). Cutting long codes down to the limit overdraws that
//! space, so other codes must grow to pay for it.

use super::{Node, Tree};

/// Each leaf's depth, changed as little as this method can so that none exceeds `limit`.
/// The limit must be below 64 and leave room for all the leaves.
pub fn limited_lengths<S>(tree: &Tree<S>, limit: usize) -> Vec<u8> {
    let leaves = tree.nodes().len().div_ceil(2);
    if leaves < 2 {
        return vec![1; leaves];
    }
    let mut lengths = vec![0_u8; tree.nodes().len()];
    // Nodes left the heap in order of weight, so undoing the merges meets the heaviest first.
    let mut heaviest_first = vec![0; leaves + 1];
    let mut found = 0;
    for (parent, node) in tree.nodes().iter().enumerate().skip(leaves).rev() {
        if let Node::Branch([left, right]) = *node {
            for child in [right, left] {
                lengths[child] = lengths[parent] + 1;
                heaviest_first[found] = child;
                found += usize::from(child < leaves);
            }
        }
    }
    lengths.truncate(leaves);
    heaviest_first.truncate(leaves);

    if usize::from(lengths[heaviest_first[leaves - 1]]) > limit {
        let mut ends = [0; 64];
        for (length, end) in ends[..limit].iter_mut().enumerate() {
            *end = heaviest_first.partition_point(|&leaf| usize::from(lengths[leaf]) <= length);
        }
        ends[limit] = leaves;
        rebalance(&mut ends[..=limit], |rank| tree.weights()[heaviest_first[rank]]);
        for length in 1..=limit {
            for &leaf in &heaviest_first[ends[length - 1]..ends[length]] {
                lengths[leaf] = length as u8;
            }
        }
    }
    lengths
}

/// Brings the Kraft sum back to 1. With the symbols ranked from the heaviest, those from
/// `ends[n - 1]` up to `ends[n]` have `n` bits, so moving an end changes one symbol's length.
fn rebalance(ends: &mut [usize], weight: impl Fn(usize) -> u64) {
    let limit = ends.len() - 1;
    // Space is counted in codes of the greatest length.
    let share = |length: usize| 1_i64 << (limit - length);
    let used = (1..=limit).map(|length| (ends[length] - ends[length - 1]) as i64 * share(length));
    let mut debt = used.sum::<i64>() - share(0);

    // Lengthen the code that costs the fewest bits for each unit of debt that it pays.
    while debt > 0 {
        let mut cheapest = (0, f64::INFINITY);
        for length in (1..limit).filter(|&length| ends[length - 1] < ends[length]) {
            let price = weight(ends[length] - 1) as f64 / share(length + 1).min(debt) as f64;
            if price <= cheapest.1 {
                cheapest = (length, price);
            }
        }
        ends[cheapest.0] -= 1;
        debt -= share(cheapest.0 + 1);
    }
    // The last payment may have been too large. Spend the change where it saves the most.
    while let Some(length) = (2..=limit)
        .filter(|&length| ends[length - 1] < ends[length] && share(length) <= -debt)
        .max_by_key(|&length| u128::from(weight(ends[length - 1])) << length)
    {
        ends[length - 1] += 1;
        debt += share(length);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::huffman::Frequencies;

    /// The true optimum, by the package-merge algorithm.
    fn fewest_bits(mut counts: Vec<u64>, limit: usize) -> u64 {
        counts.sort_unstable();
        let mut row = counts.clone();
        for _ in 1..limit {
            row = row.chunks_exact(2).map(|pair| pair[0] + pair[1]).chain(counts.clone()).collect();
            row.sort_unstable();
        }
        row[..2 * counts.len() - 2].iter().sum()
    }

    #[test]
    fn limited_codes_are_complete_and_nearly_optimal() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..2000 {
            let spread = rng.f64() * 30.0;
            let counts: Vec<u64> =
                (0..rng.usize(2..=256)).map(|_| (rng.f64() * spread).exp2() as u64).collect();
            let frequencies = Frequencies::from_counts(counts.iter().copied().enumerate()).unwrap();
            let lengths = limited_lengths(&Tree::new(&frequencies), 11);
            assert!(lengths.iter().all(|length| (1..=11).contains(length)));
            assert_eq!(lengths.iter().map(|length| 2048 >> length).sum::<u32>(), 2048);
            let bits: u64 =
                lengths.iter().zip(&counts).map(|(&n, count)| u64::from(n) * count).sum();
            let fewest = fewest_bits(counts, 11);
            assert!((fewest..=fewest + fewest / 90).contains(&bits), "{bits} against {fewest}");
        }
    }
}
