//! Packing with machine words: gather several codes, then append them with one store.

use super::{Kernel, runs};
use crate::buffer::grown;
use crate::huffman::ByteCode;

/// A word has room for this many bits beside the seven that may be waiting for a whole byte.
pub const MAX_PUT_BITS: u32 = 56;

/// Filling the table of pairs pays once a chunk has this many bytes for each distinct one.
const PAIRS_PAY_FROM: usize = 160;

/// Appends bits to a buffer that has eight bytes to spare.
pub struct BitWriter<'a> {
    output: &'a mut [u8],
    whole_bytes: usize,
    /// The latest bits are the lowest. `waiting` of them are not yet part of a whole byte.
    bits: u64,
    waiting: u32,
}

impl<'a> BitWriter<'a> {
    /// Appends the low `length` bits, from 1 to [`MAX_PUT_BITS`]. The others must be zero.
    #[inline(always)]
    pub fn put(&mut self, bits: u64, length: u32) {
        self.bits = self.bits << length | bits;
        self.waiting += length;
        let word = self.bits.wrapping_shl(self.waiting.wrapping_neg());
        self.output[self.whole_bytes..][..8].copy_from_slice(&word.to_be_bytes());
        self.whole_bytes += self.waiting as usize / 8;
        self.waiting %= 8;
    }

    /// Hands each run of the input to `pack_run`, and notes where its bits end.
    #[inline(always)]
    pub fn pack_runs(
        input: &[u8],
        output: &'a mut [u8],
        run_ends: &mut [usize],
        mut pack_run: impl FnMut(&mut Self, &[u8]),
    ) {
        let mut writer = Self { output, whole_bytes: 0, bits: 0, waiting: 0 };
        for (symbols, end) in runs::bounds(input.len(), run_ends.len()).zip(run_ends) {
            pack_run(&mut writer, &input[symbols]);
            *end = 8 * writer.whole_bytes + writer.waiting as usize;
        }
    }

    /// Appends `N` entries at once if they fit, which they nearly always do.
    #[inline(always)]
    fn put_group<const N: usize>(&mut self, entry: impl Fn(usize) -> Entry) {
        let (mut bits, mut sum) = (0_u64, 0_u32);
        for index in 0..N {
            let entry = entry(index);
            // A shift reads only the low bits of its count, and those are the length.
            bits = bits.wrapping_shl(entry) | u64::from(entry >> 8);
            sum = sum.wrapping_add(entry);
        }
        if sum & 0xFF <= MAX_PUT_BITS {
            self.put(bits, sum & 0xFF);
        } else {
            // Without the barrier, the entries would be kept in registers for this rare case.
            for index in 0..std::hint::black_box(N) {
                self.put_entry(entry(index));
            }
        }
    }

    #[inline(always)]
    pub fn put_entry(&mut self, entry: Entry) {
        self.put(u64::from(entry >> 8), entry & 0xFF);
    }
}

/// One code or two, above their length in the low byte.
pub type Entry = u32;

pub fn entries(code: &ByteCode) -> [Entry; 256] {
    let codes = code.codes();
    std::array::from_fn(|byte| u32::from(codes[byte]) << 8 | u32::from(code.lengths()[byte]))
}

/// The entry for every two bytes, read as a little-endian number. It halves the look-ups.
#[derive(Default)]
pub struct PairTable(Vec<Entry>);

impl PairTable {
    /// Fills in the pairs that can occur, and leaves the rest as it is.
    #[inline(always)]
    fn fill(&mut self, code: &ByteCode, singles: &[Entry; 256]) -> &[Entry; 1 << 16] {
        let table = grown(&mut self.0, 1 << 16);
        let width = code.symbols().iter().max().map_or(0, |&byte| usize::from(byte) + 1);
        let width = width.next_multiple_of(32);
        for &second in code.symbols() {
            let row = &mut table[usize::from(second) << 8..][..width];
            let second = singles[usize::from(second)];
            for (pair, &first) in row.iter_mut().zip(singles) {
                *pair = ((first & !0xFF) << (second & 0xFF)) + (first & 0xFF) + second;
            }
        }
        table.first_chunk().expect("the table was grown to this length")
    }
}

pub fn pack(
    kernel: Kernel,
    code: &ByteCode,
    pairs: &mut PairTable,
    input: &[u8],
    output: &mut [u8],
    run_ends: &mut [usize],
) {
    let singles = &entries(code);
    if input.len() < PAIRS_PAY_FROM * code.symbols().len() {
        return pack_singles(kernel, singles, input, output, run_ends);
    }
    let pairs = kernel.accelerate(
        #[inline(always)]
        || pairs.fill(code, singles),
    );
    // A code of n bits is used about once in 2^n symbols, which gives the mean length in 2048ths.
    let lengths = code.lengths().iter().map(|&length| (u32::from(length) * 2048) >> length);
    let pack_pairs = match lengths.sum::<u32>() {
        ..6_000 => pack_pairs::<6>,
        6_000..11_000 => pack_pairs::<4>,
        _ => pack_pairs::<3>,
    };
    pack_pairs(kernel, singles, pairs, input, output, run_ends);
}

fn pack_singles(
    kernel: Kernel,
    singles: &[Entry; 256],
    input: &[u8],
    output: &mut [u8],
    run_ends: &mut [usize],
) {
    kernel.accelerate(
        #[inline(always)]
        || {
            BitWriter::pack_runs(
                input,
                output,
                run_ends,
                #[inline(always)]
                |writer, run| {
                    let (groups, rest) = run.as_chunks::<6>();
                    for group in groups {
                        writer.put_group::<6>(|index| singles[usize::from(group[index])]);
                    }
                    for &byte in rest {
                        writer.put_entry(singles[usize::from(byte)]);
                    }
                },
            );
        },
    );
}

fn pack_pairs<const N: usize>(
    kernel: Kernel,
    singles: &[Entry; 256],
    pairs: &[Entry; 1 << 16],
    input: &[u8],
    output: &mut [u8],
    run_ends: &mut [usize],
) {
    kernel.accelerate(
        #[inline(always)]
        || {
            BitWriter::pack_runs(
                input,
                output,
                run_ends,
                #[inline(always)]
                |writer, run| {
                    let groups = run.as_chunks::<2>().0.as_chunks::<N>().0;
                    for group in groups {
                        writer.put_group::<N>(|index| {
                            pairs[usize::from(u16::from_le_bytes(group[index]))]
                        });
                    }
                    for &byte in &run[2 * N * groups.len()..] {
                        writer.put_entry(singles[usize::from(byte)]);
                    }
                },
            );
        },
    );
}
