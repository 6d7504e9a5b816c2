//! Splits a stream into chunks where its counts change so much that a new code pays for its table.

use super::LONG_CHUNK_LEN;
use crate::huffman::bytes::counts::{ByteCounts, count_bytes, entropy_bits};
use crate::kernel::{Kernel, accelerated};

/// A chunk grows by pieces of this length.
const PIECE_LEN: usize = 8 << 10;

/// What a new code must save on its first piece, in all and for each of its symbols. Each symbol takes
/// room in the table, time in the heap, and makes two samples of one source look a little unlike.
const MIN_SAVING_BITS: u64 = 400;
const MIN_SAVING_BITS_PER_SYMBOL: u64 = 6;

/// Calls `emit` with each chunk of the stream, and that chunk's counts.
pub fn split(kernel: Kernel, stream: &[u8], mut emit: impl FnMut(&[u8], &ByteCounts)) {
    if (1..=PIECE_LEN).contains(&stream.len()) {
        return emit(stream, &accelerated!(kernel, count_bytes([stream])));
    }
    let mut chunk = 0..0;
    let mut chunk_counts = [0; 256];
    let mut chunk_bits = 0;
    for piece in stream.chunks(PIECE_LEN) {
        let piece_counts = count_bytes([piece]);
        let joint_counts = std::array::from_fn(|byte| chunk_counts[byte] + piece_counts[byte]);
        let (piece_bits, joint_bits) =
            accelerated!(kernel, (estimate_bits(&piece_counts), estimate_bits(&joint_counts)));
        let new_code_pays = joint_bits > chunk_bits + piece_bits + min_saving_bits(&piece_counts);
        if new_code_pays || chunk.len() + piece.len() > LONG_CHUNK_LEN {
            emit(&stream[chunk.clone()], &chunk_counts);
            chunk.start = chunk.end;
            chunk_counts = piece_counts;
            chunk_bits = piece_bits;
        } else {
            chunk_counts = joint_counts;
            chunk_bits = joint_bits;
        }
        chunk.end += piece.len();
    }
    if !chunk.is_empty() {
        emit(&stream[chunk], &chunk_counts);
    }
}

fn min_saving_bits(counts: &ByteCounts) -> u64 {
    let symbols: u32 = counts.iter().map(|&count| u32::from(count > 0)).sum();
    MIN_SAVING_BITS + MIN_SAVING_BITS_PER_SYMBOL * u64::from(symbols)
}

/// The payload's bits for these counts: the entropy, corrected for a byte that makes up more than half.
#[inline(always)]
fn estimate_bits(counts: &ByteCounts) -> u64 {
    let mut total = 0;
    let mut max_count = 0;
    for &count in counts {
        total += count;
        max_count = count.max(max_count);
    }
    if max_count == total {
        // A chunk of one repeated byte has no payload.
        0
    } else if max_count > total / 2 {
        // Even the commonest byte takes a whole bit, and leaves the others half of the codes.
        let others = counts.map(|count| if count == max_count { 0 } else { count });
        u64::from(total) + entropy_bits(&others)
    } else {
        entropy_bits(counts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chunk_lens(stream: &[u8]) -> Vec<usize> {
        let mut lens = Vec::new();
        split(Kernel::default(), stream, |chunk, counts| {
            assert_eq!(*counts, count_bytes([chunk]));
            lens.push(chunk.len());
        });
        lens
    }

    #[test]
    fn a_chunk_ends_where_the_counts_change_or_before_it_is_too_long() {
        let two_alphabets = [b"ab".repeat(8192), b"cd".repeat(5000)].concat();
        assert_eq!(chunk_lens(&two_alphabets), [16_384, 10_000]);
        assert_eq!(chunk_lens(&b"ab".repeat(75_000)), [150_000]);
        assert_eq!(chunk_lens(&b"ab".repeat(75_001)), [147_456, 2546]);
        assert!(chunk_lens(&[]).is_empty());
    }
}
