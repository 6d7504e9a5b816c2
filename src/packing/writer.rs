//! The bit-packing writer counts a chunk's bytes, builds their code, and writes the header and the payload.
//!
//! Start at [`ChunkWriter::write_chunk`]. The public methods differ in how they cut a stream into chunks.

use super::header::{self, ChunkKind, MAX_CHUNK_LEN, STORED_BIAS};
use super::{payload, sampling, splitting, symbol_table};
use crate::huffman::bytes::code::ByteCode;
use crate::huffman::bytes::counts::{ByteCounts, count_bytes, entropy_bits};
use crate::kernel::{BitstreamEncoder, Kernel, accelerated};

/// A code must save a bit in so many bytes to be worth the time of encoding and decoding.
const MAX_BYTES_PER_SAVED_BIT: u64 = 16;
/// A byte that makes up more than one in so many saves that much alone, and is quicker to test for.
const COMMON_BYTE_ONE_IN: u64 = 32;

/// A longer chunk always pays for a table if it is not uniform.
const SHORT_CHUNK_LEN: usize = 1024;

/// Writes chunks, and keeps the memory of its encoding tables from one to the next.
pub struct ChunkWriter {
    kernel: Kernel,
    encoder: BitstreamEncoder,
}

/// The kind of chunk that was written.
enum Outcome {
    Stored,
    Repeated,
    Huffman { estimated_bits: usize, payload_bits: usize },
}

impl ChunkWriter {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, encoder: BitstreamEncoder::new(kernel) }
    }

    /// Appends the stream in chunks of about equal length, none longer than `max_chunk_len`.
    pub fn write(&mut self, stream: &[u8], max_chunk_len: usize, output: &mut Vec<u8>) {
        let chunk_count = stream.len().div_ceil(max_chunk_len).max(1);
        let chunk_len = stream.len().div_ceil(chunk_count).max(1);
        let mut was_stored = false;
        for chunk in stream.chunks(chunk_len) {
            let is_long = chunk.len() >= sampling::MIN_CHUNK_LEN;
            // Noise mostly goes on, as in the low bytes of floats.
            if is_long && was_stored && sampling::looks_uniform(chunk) {
                self.store(chunk, output);
                continue;
            }
            let sampled = if is_long { self.try_write_sampled(chunk, output) } else { None };
            let outcome =
                sampled.unwrap_or_else(|| self.write_chunk(chunk, &count_bytes([chunk]), output));
            was_stored = matches!(outcome, Outcome::Stored);
        }
    }

    /// Appends the stream, and starts a new chunk wherever a new code pays for itself.
    pub fn write_split(&mut self, stream: &[u8], output: &mut Vec<u8>) {
        splitting::split(self.kernel, stream, |chunk, counts| {
            self.write_chunk(chunk, counts, output);
        });
    }

    /// Appends one chunk, whose bytes have these counts.
    pub fn write_counted(&mut self, chunk: &[u8], counts: &ByteCounts, output: &mut Vec<u8>) {
        self.write_chunk(chunk, counts, output);
    }

    /// Appends the stream without a code.
    pub fn store(&self, stream: &[u8], output: &mut Vec<u8>) {
        for chunk in stream.chunks(MAX_CHUNK_LEN) {
            header::write_kind_and_len(ChunkKind::Stored, chunk.len(), output);
            let stored = chunk.iter().map(|byte| byte.wrapping_add(STORED_BIAS));
            accelerated!(self.kernel, output.extend(stored));
        }
    }

    /// Writes the smallest kind of chunk. The counts may be estimates, but none may be 0 for a byte
    /// that occurs.
    fn write_chunk(&mut self, chunk: &[u8], counts: &ByteCounts, output: &mut Vec<u8>) -> Outcome {
        if let Some(byte) = repeated_byte(chunk, counts) {
            header::write_kind_and_len(ChunkKind::Repeated, chunk.len(), output);
            output.push(byte);
            return Outcome::Repeated;
        }
        if !accelerated!(
            self.kernel,
            is_nearly_uniform(counts) || is_too_short_for_a_table(chunk, counts)
        ) && let Some(code) = accelerated!(self.kernel, ByteCode::for_counts(counts))
        {
            let chunk_start = output.len();
            header::write_kind_and_len(ChunkKind::Huffman, chunk.len(), output);
            let table_start = output.len();
            let estimated_bits = accelerated!(self.kernel, code.cost_bits(counts));
            let payload_bits = self.write_huffman(&code, chunk, estimated_bits, output);
            if output.len() - table_start < chunk.len() {
                return Outcome::Huffman { estimated_bits, payload_bits };
            }
            output.truncate(chunk_start);
        }
        self.store(chunk, output);
        Outcome::Stored
    }

    /// Writes the symbol table, the payload's length, the pad count and the payload.
    /// Returns the payload's bits.
    fn write_huffman(
        &mut self,
        code: &ByteCode,
        chunk: &[u8],
        estimated_bits: usize,
        output: &mut Vec<u8>,
    ) -> usize {
        symbol_table::write(code, output);
        let size_start = output.len();
        header::write_payload_size(estimated_bits, output);
        let payload_start = output.len();
        let payload_bits = payload::write(&mut self.encoder, code, chunk, output);
        if payload_bits != estimated_bits {
            // The counts came from a sample. The true size nearly always takes as many bytes as the
            // estimate, so the payload need not move.
            let mut true_size = Vec::new();
            header::write_payload_size(payload_bits, &mut true_size);
            output.splice(size_start..payload_start, true_size);
        }
        payload_bits
    }

    /// Writes the chunk with a code made from a sample. If the sample turns out to be misleading,
    /// leaves the output as it was and returns `None`.
    fn try_write_sampled(&mut self, chunk: &[u8], output: &mut Vec<u8>) -> Option<Outcome> {
        let counts = sampling::estimate_counts(self.kernel, chunk);
        let chunk_start = output.len();
        let outcome = self.write_chunk(chunk, &counts, output);
        let is_trusted = match outcome {
            Outcome::Repeated => true,
            Outcome::Huffman { estimated_bits, payload_bits } => {
                sampling::is_within_tolerance(estimated_bits, payload_bits)
            }
            // There is no payload to compare the estimate with.
            Outcome::Stored => sampling::confirms_incompressible(chunk),
        };
        if !is_trusted {
            output.truncate(chunk_start);
        }
        is_trusted.then_some(outcome)
    }
}

/// The byte that the whole chunk consists of. The counts only spare other chunks the comparison.
fn repeated_byte(chunk: &[u8], counts: &ByteCounts) -> Option<u8> {
    let (&first, rest) = chunk.split_first()?;
    let has_all_counts = counts[usize::from(first)] == counts.iter().sum();
    // The last test compares each byte with the one before it.
    if has_all_counts && *rest == chunk[..rest.len()] { Some(first) } else { None }
}

/// Whether a code would save less than its table takes, which is at least a nibble for nearly every symbol.
#[inline(always)]
fn is_too_short_for_a_table(chunk: &[u8], counts: &ByteCounts) -> bool {
    let table_bits = || 4 * counts.iter().filter(|&&count| count > 0).count() as u64;
    chunk.len() < SHORT_CHUNK_LEN && entropy_bits(counts) + table_bits() >= 8 * chunk.len() as u64
}

/// Whether the bytes are spread so evenly that a code would save next to nothing.
#[inline(always)]
fn is_nearly_uniform(counts: &ByteCounts) -> bool {
    let total = u64::from(counts.iter().sum::<u32>());
    let max_count = (total / COMMON_BYTE_ONE_IN) as u32;
    // A count of 0 wraps around, so one comparison tests for 1..=max_count.
    let is_in_range = |&count: &u32| count.wrapping_sub(1) < max_count;
    let are_all_in_range = counts.iter().fold(true, |all, count| all & is_in_range(count));
    are_all_in_range && entropy_bits(counts) > 8 * total - total / MAX_BYTES_PER_SAVED_BIT
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::varint::ByteReader;
    use crate::packing::{ChunkReader, LONG_CHUNK_LEN};

    fn write(stream: &[u8]) -> Vec<u8> {
        let mut output = Vec::new();
        ChunkWriter::new(Kernel::default()).write(stream, LONG_CHUNK_LEN, &mut output);
        output
    }

    fn write_with_counts(chunk: &[u8], counts: &ByteCounts) -> Vec<u8> {
        let mut output = Vec::new();
        ChunkWriter::new(Kernel::default()).write_counted(chunk, counts, &mut output);
        output
    }

    fn assert_decodes_to(chunks: &[u8], expected: &[u8]) {
        let mut stream = vec![0; expected.len()];
        ChunkReader::new(Kernel::default()).read(&mut ByteReader(chunks), &mut stream).unwrap();
        assert!(stream == expected);
    }

    #[test]
    fn a_chunk_gets_a_code_only_if_that_makes_it_smaller() {
        assert_eq!(write(&[1, 0, 0, 1, 1, 1]), [4 * 6 + 2, 0x11, 1, 2, 0b1001_1100, 0]);
        assert_eq!(write(&[1, 0, 0, 1, 1]), [4 * 5, 2, 1, 1, 2, 2]);
        assert_eq!(write(&[7; 5]), [4 * 5 + 1, 7]);
        assert!(write(&[]).is_empty());
    }

    #[test]
    fn counts_that_give_no_code_cannot_pass_a_chunk_off_as_one_repeated_byte() {
        for counts in [count_bytes([&b"aaaa"[..]]), [0; 256]] {
            assert_decodes_to(&write_with_counts(b"aaab", &counts), b"aaab");
        }
    }

    #[test]
    fn the_header_gets_the_true_size_however_wrong_the_estimate_was() {
        let chunk = b"ab".repeat(1001);
        let expected = write(&chunk);
        for estimate in [1, 1000, 1 << 20] {
            let counts = count_bytes([&b"ab"[..]]).map(|count| count * estimate);
            assert_eq!(write_with_counts(&chunk, &counts), expected);
        }
    }

    #[test]
    fn a_byte_that_the_sample_misses_still_gets_a_code() {
        let mut chunk = b"aaab".repeat(20_000);
        chunk[100] = b'c';
        assert_decodes_to(&write(&chunk), &chunk);
    }

    #[test]
    fn a_misleading_sample_gives_way_to_exact_counts() {
        let mut rng = fastrand::Rng::with_seed(7);
        // Only the bytes that are sampled vary. The first range leads to a code, the second to none.
        for max_byte in [15, 255] {
            let byte_at = |position| if position % 224 < 32 { rng.u8(..=max_byte) } else { 200 };
            let chunk = Vec::from_iter((0..100_000).map(byte_at));
            assert!(write(&chunk) == write_with_counts(&chunk, &count_bytes([&chunk[..]])));
        }
    }

    #[test]
    fn noise_is_not_taken_to_go_on_where_only_the_start_of_each_record_is_random() {
        let mut rng = fastrand::Rng::with_seed(7);
        for record_len in [256, 509, 512] {
            let is_random = |position| {
                position < LONG_CHUNK_LEN || (position - LONG_CHUNK_LEN) % record_len < 16
            };
            let byte_at = |position| if is_random(position) { rng.u8(..) } else { rng.u8(..4) };
            let stream = Vec::from_iter((0..2 * LONG_CHUNK_LEN).map(byte_at));
            assert!(write(&stream).len() < LONG_CHUNK_LEN * 3 / 2, "{record_len}");
        }
    }

    #[test]
    fn a_stored_stream_is_cut_at_the_longest_chunk() {
        let stream = vec![3; MAX_CHUNK_LEN + 1];
        let mut output = Vec::new();
        ChunkWriter::new(Kernel::default()).store(&stream, &mut output);
        assert_decodes_to(&output, &stream);
    }
}
