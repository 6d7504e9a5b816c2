//! The bit-packing writer: count, build the code, pack, and put the header in front.

use super::header::{Header, Kind, MAX_CHUNK_LEN, STORED_OFFSET, write_start};
use super::{LONG_CHUNK, entry_points, symbol_table};
use crate::huffman::bytes::code::ByteCode;
use crate::huffman::bytes::counts::{ByteCounts, count_bytes, entropy_bits};
use crate::kernel::{Kernel, Packer, accelerated};

/// Counting takes longer than packing, so chunks of this length and more are only sampled.
const SAMPLE_FROM: usize = 64 << 10;
const SAMPLE_PIECE: usize = 32;
/// Odd, so that records of a round size are sampled in all their parts.
const SAMPLE_ONE_IN: usize = 7;

/// A sample is trusted if the packed size is within one part in so many of what it foretold.
const FORETOLD_WITHIN_ONE_IN: usize = 32;

/// A prime, so that the second sample meets other parts of any records than the first.
const SECOND_SAMPLE_STEP: usize = 509;
const SECOND_SAMPLE_PIECE: usize = 16;
/// So small a sample of pure noise still shows 7.75 bits for each byte.
const NOISE_QUARTER_BITS: u64 = 31;

/// A code must save a bit in so many bytes to be worth packing and unpacking.
const WORTHWHILE_ONE_IN: u64 = 16;
/// A byte that is one in so many saves more than that alone, and is quicker to find.
const COMMON_ONE_IN: u64 = 32;

/// From this length on, entry points cost little enough for as many strips as the scalar kernels have lanes.
const STRIPS_FROM: usize = 512;
const FEW_STRIPS: usize = 5;
/// Strips that are a multiple of this apart would crowd the same sets of the cache.
const CROWDING_DISTANCE: usize = 256;

/// A fitted chunk ends only at a multiple of this.
const FITTING_STEP: usize = 8 << 10;
/// What a new code must save in its first step: less than its table, for it goes on saving after that.
const NEW_CODE_BITS: u64 = 8 * 55;

/// As many as the widest kernel has lanes.
const MAX_STRIPS: usize = 64;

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

    /// Appends the stream, and starts a new chunk wherever a new code pays for itself.
    pub fn write_fitted(&mut self, stream: &[u8], output: &mut Vec<u8>) {
        let (mut chunk, mut counts, mut bits) = (0..0, [0; 256], 0);
        for piece in stream.chunks(FITTING_STEP) {
            let own = count_bytes([piece]);
            let joint: ByteCounts = std::array::from_fn(|byte| counts[byte] + own[byte]);
            let (own_bits, joint_bits) =
                accelerated!(self.kernel, (least_bits(&own), least_bits(&joint)));
            if joint_bits > bits + own_bits + NEW_CODE_BITS
                || chunk.len() + piece.len() > LONG_CHUNK
            {
                self.write_chunk(&stream[chunk.clone()], &counts, output);
                (chunk.start, counts, bits) = (chunk.end, own, own_bits);
            } else {
                (counts, bits) = (joint, joint_bits);
            }
            chunk.end += piece.len();
        }
        if !chunk.is_empty() {
            self.write_chunk(&stream[chunk], &counts, output);
        }
    }

    /// Appends one chunk, whose bytes have these counts.
    pub fn write_counted(&mut self, chunk: &[u8], counts: &ByteCounts, output: &mut Vec<u8>) {
        self.write_chunk(chunk, counts, output);
    }

    /// Appends the stream without a code.
    pub fn store(&self, stream: &[u8], output: &mut Vec<u8>) {
        for chunk in stream.chunks(MAX_CHUNK_LEN) {
            write_start(Kind::Stored, chunk.len(), output);
            let stored = chunk.iter().map(|byte| byte.wrapping_add(STORED_OFFSET));
            accelerated!(self.kernel, output.extend(stored));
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
            Written::Packed { expected_bits, bits } => {
                expected_bits.abs_diff(bits) <= bits / FORETOLD_WITHIN_ONE_IN
            }
            // Nothing was packed to compare the sample with, so ask a second, smaller one.
            Written::Stored => {
                let groups = chunk.as_chunks::<SECOND_SAMPLE_STEP>().0;
                let second = count_bytes(groups.iter().map(|group| &group[..SECOND_SAMPLE_PIECE]));
                4 * entropy_bits(&second)
                    > (groups.len() * SECOND_SAMPLE_PIECE) as u64 * NOISE_QUARTER_BITS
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
        if let Some(byte) = repeated_byte(chunk, counts) {
            write_start(Kind::Repeated, chunk.len(), output);
            output.push(byte);
            return Written::Repeated;
        }
        if !is_flat(counts)
            && let Some(code) = accelerated!(self.kernel, ByteCode::for_counts(counts))
        {
            write_start(Kind::Huffman, chunk.len(), output);
            let (body, expected_bits) =
                (output.len(), accelerated!(self.kernel, code.cost_bits(counts)));
            let bits = self.pack(&code, chunk, expected_bits, output);
            if output.len() - body < chunk.len() {
                return Written::Packed { expected_bits, bits };
            }
            output.truncate(start);
        }
        self.store(chunk, output);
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
        let strip_ends = &mut [0; MAX_STRIPS][..strip_count(chunk.len())];
        self.packer.pack(code, chunk, strip_ends, output);
        let bits = strip_ends[strip_ends.len() - 1];
        if bits != expected_bits {
            // The true sizes nearly always take as many bytes, so the payload need not move.
            let mut true_sizes = Vec::new();
            Header::write_sizes(bits, &mut true_sizes);
            output.splice(sizes..payload, true_sizes);
        }
        entry_points::write(strip_ends, output);
        bits
    }
}

enum Written {
    Stored,
    Repeated,
    Packed { expected_bits: usize, bits: usize },
}

/// The byte that the whole chunk consists of. The counts only spare other chunks the comparison.
fn repeated_byte(chunk: &[u8], counts: &ByteCounts) -> Option<u8> {
    let (&first, rest) = chunk.split_first()?;
    let is_alone = counts[usize::from(first)] == counts.iter().sum();
    (is_alone && *rest == chunk[..rest.len()]).then_some(first)
}

/// No code is shorter than a bit, but a chunk of one byte over and over needs none.
#[inline(always)]
fn least_bits(counts: &ByteCounts) -> u64 {
    let (total, most) =
        counts.iter().fold((0, 0), |(total, most), &count| (total + count, count.max(most)));
    // Even the commonest byte takes a whole bit, and leaves the others half of the codes.
    if most == total {
        0
    } else if most > total / 2 {
        let others = counts.map(|count| if count == most { 0 } else { count });
        u64::from(total) + entropy_bits(&others)
    } else {
        entropy_bits(counts)
    }
}

/// Whether the bytes are spread so evenly that a code would save next to nothing.
fn is_flat(counts: &ByteCounts) -> bool {
    let total = u64::from(counts.iter().sum::<u32>());
    let is_middling = |&count: &u32| count.wrapping_sub(1) < (total / COMMON_ONE_IN) as u32;
    counts.iter().fold(true, |all, count| all & is_middling(count))
        && entropy_bits(counts) > 8 * total - total / WORTHWHILE_ONE_IN
}

/// More strips let a decoder do more at once, and each costs about a byte and a half.
fn strip_count(len: usize) -> usize {
    match len {
        ..STRIPS_FROM => 1,
        STRIPS_FROM..SAMPLE_FROM => FEW_STRIPS,
        _ if (len / MAX_STRIPS).is_multiple_of(CROWDING_DISTANCE) => MAX_STRIPS - 1,
        _ => MAX_STRIPS,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::varint::ByteReader;
    use crate::packing::ChunkReader;

    #[test]
    fn counts_that_give_no_code_cannot_pass_a_chunk_off_as_one_repeated_byte() {
        for counts in [count_bytes([&b"aaaa"[..]]), [0; 256]] {
            let (mut written, mut copy) = (Vec::new(), [0; 4]);
            ChunkWriter::new(Kernel::default()).write_chunk(b"aaab", &counts, &mut written);
            ChunkReader::new(Kernel::default()).read(&mut ByteReader(&written), &mut copy).unwrap();
            assert_eq!(&copy, b"aaab");
        }
    }
}
