//! Reads the code lengths off a tree, and shortens those that exceed a limit.
//!
//! A code of `n` bits takes up 2^-n of all possible bit sequences, and in a complete code these
//! shares add up to exactly 1 (the Kraft sum). Cutting long codes down to the limit takes the sum
//! above 1, so other codes must grow until it is 1 again. The choice among them is greedy, and comes
//! within about 1% of the optimum that package-merge finds.

use super::{Node, Tree};

/// Each leaf's depth, changed as little as this method can so that none exceeds `limit`.
/// The limit must be below 64 and leave room for all the leaves.
pub fn limited_lengths<S>(tree: &Tree<S>, limit: usize) -> Vec<u8> {
    let leaves = tree.leaf_count();
    if leaves < 2 {
        return vec![1; leaves];
    }
    let (mut lengths, heaviest_first) = leaf_depths(tree);
    let lightest = heaviest_first[leaves - 1];
    if usize::from(lengths[lightest]) <= limit {
        return lengths;
    }

    // The leaves `heaviest_first[ends[n - 1]..ends[n]]` have codes of `n` bits.
    let mut ends = [0; 64];
    for (length, end) in ends[..limit].iter_mut().enumerate() {
        *end = heaviest_first.partition_point(|&leaf| usize::from(lengths[leaf]) <= length);
    }
    // This cuts all longer codes down to the limit.
    ends[limit] = leaves;
    restore_kraft_sum(&mut ends[..=limit], |rank| tree.weights()[heaviest_first[rank]]);
    for length in 1..=limit {
        for &leaf in &heaviest_first[ends[length - 1]..ends[length]] {
            lengths[leaf] = length as u8;
        }
    }
    lengths
}

/// Returns the depth of each leaf, and the leaves' indices from the heaviest to the lightest.
#[inline(always)]
fn leaf_depths<S>(tree: &Tree<S>) -> (Vec<u8>, Vec<usize>) {
    let leaves = tree.leaf_count();
    let mut depths = vec![0_u8; tree.nodes().len()];
    // Nodes left the heap in order of weight, so undoing the merges meets the heaviest first.
    let mut heaviest_first = vec![0; leaves + 1];
    let mut leaves_found = 0;
    for (parent, node) in tree.nodes().iter().enumerate().skip(leaves).rev() {
        if let Node::Branch([left, right]) = *node {
            for child in [right, left] {
                depths[child] = depths[parent] + 1;
                // A child that is no leaf is overwritten by the next, which saves the CPU a branch.
                heaviest_first[leaves_found] = child;
                leaves_found += usize::from(child < leaves);
            }
        }
    }
    depths.truncate(leaves);
    heaviest_first.truncate(leaves);
    (depths, heaviest_first)
}

/// Brings the Kraft sum back to 1. With the symbols ranked from the heaviest, those from
/// `ends[n - 1]` up to `ends[n]` have `n` bits, so moving an end changes one symbol's length.
fn restore_kraft_sum(ends: &mut [usize], weight_of_rank: impl Fn(usize) -> u64) {
    let limit = ends.len() - 1;
    // The sum is kept in units of 2^-limit, so that `share(0)` stands for 1.
    let share = |length: usize| 1_i64 << (limit - length);
    let shares = (1..=limit).map(|length| (ends[length] - ends[length - 1]) as i64 * share(length));
    let mut excess = shares.sum::<i64>() - share(0);

    // Lengthen the code that costs the fewest bits for each unit of excess that it removes.
    // The candidates are the lightest symbol of each length.
    while excess > 0 {
        let mut best_length = 0;
        let mut best_cost = f64::INFINITY;
        for length in (1..limit).filter(|&length| ends[length - 1] < ends[length]) {
            let removed = share(length + 1).min(excess);
            let cost = weight_of_rank(ends[length] - 1) as f64 / removed as f64;
            if cost <= best_cost {
                best_length = length;
                best_cost = cost;
            }
        }
        ends[best_length] -= 1;
        excess -= share(best_length + 1);
    }
    // The last step may have taken the sum below 1. Shorten the codes that save the most bits for
    // each unit that they add. The candidates are the heaviest symbol of each length.
    while let Some(length) = (2..=limit)
        .filter(|&length| ends[length - 1] < ends[length] && share(length) <= -excess)
        .max_by_key(|&length| u128::from(weight_of_rank(ends[length - 1])) << length)
    {
        ends[length - 1] += 1;
        excess += share(length);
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

    #[test]
    fn lengths_change_only_if_one_exceeds_the_limit() {
        let counts = [1, 1, 2, 4, 8, 16].into_iter().enumerate();
        let tree = Tree::new(&Frequencies::from_counts(counts).unwrap());
        assert_eq!(limited_lengths(&tree, 5), [5, 5, 4, 3, 2, 1]);
        assert_eq!(limited_lengths(&tree, 4), [4, 4, 4, 4, 2, 1]);
        assert_eq!(limited_lengths(&tree, 3), [3, 3, 3, 3, 2, 2]);
    }
}
