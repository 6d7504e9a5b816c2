//! The bit-packing writer: count, build the code, pack, and put the header in front.

use super::header::{Header, Kind, STORED_OFFSET, write_start};
use super::{entry_points, symbol_table};
use crate::huffman::{ByteCode, ByteCounts, count_bytes, entropy_bits};
use crate::kernel::{Kernel, Packer, accelerated};

/// Counting takes longer than packing, so chunks of this length and more are only sampled.
const SAMPLE_FROM: usize = 64 << 10;
const SAMPLE_PIECE: usize = 32;
/// Odd, so that records of a round size are sampled in all their parts.
const SAMPLE_ONE_IN: usize = 7;

/// As many as the widest kernel has lanes.
const MAX_RUNS: usize = 64;

pub struct ChunkWriter {
    kernel: Kernel,
    packer: Packer,
}

impl ChunkWriter {
    pub fn new(kernel: Kernel) -> Self {
        Self { kernel, packer: Packer::new(kernel) }
    }

    /// Appends the stream in even chunks of up to `chunk_len` bytes.
    pub fn write(&mut self, stream: &[u8], chunk_len: usize, output: &mut Vec<u8>) {
        let count = stream.len().div_ceil(chunk_len).max(1);
        for chunk in stream.chunks(stream.len().div_ceil(count).max(1)) {
            if chunk.len() < SAMPLE_FROM || !self.write_from_sample(chunk, output) {
                self.write_chunk(chunk, &count_bytes([chunk]), output);
            }
        }
    }

    /// Writes the chunk with a code made from a sample, unless that turns out to be misleading.
    fn write_from_sample(&mut self, chunk: &[u8], output: &mut Vec<u8>) -> bool {
        let groups = chunk.as_chunks::<{ SAMPLE_PIECE * SAMPLE_ONE_IN }>().0;
        let sample = count_bytes(groups.iter().map(|group| &group[..SAMPLE_PIECE]));
        let mut present = sample.map(|count| count > 0);
        if present.contains(&false) {
            self.kernel.find_bytes(chunk, &mut present);
        }
        let counts = std::array::from_fn(|byte| {
            (sample[byte] * SAMPLE_ONE_IN as u32).max(present[byte].into())
        });

        let start = output.len();
        let trusted = match self.write_chunk(chunk, &counts, output) {
            Written::Repeated => true,
            Written::Packed { expected_bits, bits } => expected_bits.abs_diff(bits) <= bits / 32,
            // Nothing was packed to compare the sample with, so ask a second, smaller one.
            Written::Stored => {
                let groups = chunk.as_chunks::<509>().0;
                let second = count_bytes(groups.iter().map(|group| &group[..16]));
                entropy_bits(&second) > groups.len() as u64 * 16 * 31 / 4
            }
        };
        if !trusted {
            output.truncate(start);
        }
        trusted
    }

    /// Writes the smallest kind of chunk. Every byte in it must have a count.
    fn write_chunk(&mut self, chunk: &[u8], counts: &ByteCounts, output: &mut Vec<u8>) -> Written {
        let start = output.len();
        if !is_flat(counts) {
            let Some(code) = accelerated!(self.kernel, ByteCode::for_counts(counts)) else {
                write_start(Kind::Repeated, chunk.len(), output);
                output.push(chunk[0]);
                return Written::Repeated;
            };
            write_start(Kind::Huffman, chunk.len(), output);
            let (body, expected_bits) =
                (output.len(), accelerated!(self.kernel, code.cost_bits(counts)));
            let bits = self.pack(&code, chunk, expected_bits, output);
            if output.len() - body < chunk.len() {
                return Written::Packed { expected_bits, bits };
            }
            output.truncate(start);
        }
        write_start(Kind::Stored, chunk.len(), output);
        let stored = chunk.iter().map(|byte| byte.wrapping_add(STORED_OFFSET));
        accelerated!(self.kernel, output.extend(stored));
        Written::Stored
    }

    /// Writes the symbol table, the payload's sizes, the payload and its entry points.
    /// Returns the payload's bits.
    fn pack(
        &mut self,
        code: &ByteCode,
        chunk: &[u8],
        expected_bits: usize,
        output: &mut Vec<u8>,
    ) -> usize {
        symbol_table::write(code, output);
        let sizes = output.len();
        Header::write_sizes(expected_bits, output);
        let payload = output.len();
        let run_ends = &mut [0; MAX_RUNS][..run_count(chunk.len())];
        self.packer.pack(code, chunk, run_ends, output);
        let bits = run_ends[run_ends.len() - 1];
        if bits != expected_bits {
            // The true sizes nearly always take as many bytes, so the payload need not move.
            let mut true_sizes = Vec::new();
            Header::write_sizes(bits, &mut true_sizes);
            output.splice(sizes..payload, true_sizes);
        }
        entry_points::write(run_ends, output);
        bits
    }
}

enum Written {
    Stored,
    Repeated,
    Packed { expected_bits: usize, bits: usize },
}

/// Whether the bytes are spread so evenly that a code would save next to nothing.
fn is_flat(counts: &ByteCounts) -> bool {
    let total = u64::from(counts.iter().sum::<u32>());
    // A byte that has 1/32 of them saves more than that alone, and is quicker to find.
    let is_middling = |&count: &u32| count.wrapping_sub(1) < (total / 32) as u32;
    counts.iter().fold(true, |all, count| all & is_middling(count))
        && entropy_bits(counts) > 8 * total - total / 16
}

/// More runs let a decoder do more at once, and each costs about a byte and a half.
fn run_count(len: usize) -> usize {
    match len {
        ..512 => 1,
        512..SAMPLE_FROM => 5,
        // Runs that are a large power of two apart would crowd the same sets of the cache.
        _ if (len / MAX_RUNS).is_multiple_of(256) => MAX_RUNS - 1,
        _ => MAX_RUNS,
    }
}
