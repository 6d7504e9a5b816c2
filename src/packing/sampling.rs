//! Estimates a long chunk's counts from a sample, because counting takes longer than encoding.
//!
//! A sample can mislead, so the writer checks it against the outcome, and counts every byte if it did.

use crate::huffman::bytes::counts::{ByteCounts, count_bytes, entropy_bits};
use crate::kernel::Kernel;

/// The sample of a shorter chunk would be too small to give a good code.
pub const MIN_CHUNK_LEN: usize = 64 << 10;

/// The sample is one piece of this length in every `SAMPLE_ONE_IN`.
const PIECE_LEN: usize = 32;
/// Odd, so that structures of a round size are sampled in all their parts.
const SAMPLE_ONE_IN: usize = 7;

/// A sample is trusted if the payload's size is within one part in so many of the estimate.
const TOLERANCE_ONE_IN: usize = 32;

/// A smaller sample has one piece of `SPARSE_PIECE_LEN` in each group of so many bytes.
const SPARSE_GROUP_LEN: usize = 509;
const SPARSE_PIECE_LEN: usize = 16;

/// That sample of random bytes always has more entropy than this, in hundredths of a bit for each byte.
const RANDOM_ENTROPY: u64 = 775;

/// It nearly always has more than this too, which few other bytes reach.
const UNIFORM_ENTROPY: u64 = 789;

/// The chunk's counts, roughly. A byte that the sample missed gets a count of 1, as it needs a code too.
pub fn estimate_counts(kernel: Kernel, chunk: &[u8]) -> ByteCounts {
    let groups = chunk.as_chunks::<{ PIECE_LEN * SAMPLE_ONE_IN }>().0;
    let sample = count_bytes(groups.iter().map(|group| &group[..PIECE_LEN]));
    let mut present = sample.map(|count| count > 0);
    if present.contains(&false) {
        kernel.find_bytes(chunk, &mut present);
    }
    std::array::from_fn(|byte| (sample[byte] * SAMPLE_ONE_IN as u32).max(present[byte].into()))
}

/// Whether the payload came out near enough to the size that the estimated counts gave.
pub fn is_within_tolerance(estimated_bits: usize, payload_bits: usize) -> bool {
    estimated_bits.abs_diff(payload_bits) <= payload_bits / TOLERANCE_ONE_IN
}

/// Whether a second, smaller sample agrees that no code would shrink the chunk.
pub fn confirms_incompressible(chunk: &[u8]) -> bool {
    sparse_sample_entropy(chunk) > RANDOM_ENTROPY
}

/// Whether that sample alone shows that a code would save next to nothing.
pub fn looks_uniform(chunk: &[u8]) -> bool {
    sparse_sample_entropy(chunk) > UNIFORM_ENTROPY
}

/// In hundredths of a bit for each byte.
fn sparse_sample_entropy(chunk: &[u8]) -> u64 {
    let groups = chunk.as_chunks::<SPARSE_GROUP_LEN>().0;
    // The pieces lie at no steady distance, so that no repeating structure is in step with them.
    let start_of = |index: usize| index * index % (SPARSE_GROUP_LEN - SPARSE_PIECE_LEN);
    let pieces = groups
        .iter()
        .enumerate()
        .map(|(index, group)| &group[start_of(index)..][..SPARSE_PIECE_LEN]);
    let sample = count_bytes(pieces);
    let sample_len = (groups.len() * SPARSE_PIECE_LEN) as u64;
    100 * entropy_bits(&sample) / sample_len
}
