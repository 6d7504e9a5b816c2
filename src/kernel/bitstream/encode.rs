//! Packing with machine words: look up several codes, then append them at once.

use super::bit_writer::{BitWriter, Due, MAX_PUT_BITS, Singles};
use super::{Kernel, accelerated};
use crate::base::buffer::grow_to;
use crate::huffman::MAX_CODE_BITS;
use crate::huffman::bytes::code::ByteCode;

/// Filling the table of pairs pays once a chunk has this many bytes for each distinct one.
const PAIRS_PAY_FROM: usize = 160;

/// Codes above their length in the low byte.
type Entry = u32;

/// The entry for every two bytes, read as a little-endian number. It halves the look-ups.
#[derive(Default)]
pub struct PairTable(Vec<Entry>);

/// A table in which no entry has more bits than two codes, whatever code it is left over from.
#[derive(Clone, Copy)]
struct Pairs<'a>(&'a [Entry; 1 << 16]);

impl PairTable {
    /// Fills in the pairs that can occur, and leaves the rest as it is.
    #[inline(always)]
    fn fill(&mut self, code: &ByteCode, singles: &Singles) -> Pairs<'_> {
        let singles: [Entry; 256] = std::array::from_fn(|byte| {
            (singles.codes[byte] as u32) << 8 | u32::from(singles.lengths[byte])
        });
        let table = grow_to(&mut self.0, 1 << 16);
        let width = code.symbols().iter().max().map_or(0, |&byte| usize::from(byte) + 1);
        let width = width.next_multiple_of(32);
        for &second in code.symbols() {
            let row = &mut table[usize::from(second) << 8..][..width];
            let second = singles[usize::from(second)];
            for (pair, &first) in row.iter_mut().zip(&singles) {
                *pair = ((first & !0xFF) << (second & 0xFF)) + (first & 0xFF) + second;
            }
        }
        Pairs(table.first_chunk().expect("the table was grown to this length"))
    }
}

pub fn pack(
    kernel: Kernel,
    code: &ByteCode,
    pairs: &mut PairTable,
    input: &[u8],
    output: &mut Vec<u8>,
    strip_ends: &mut [usize],
) {
    let singles = &Singles::new(code);
    let pairs = (input.len() >= PAIRS_PAY_FROM * code.symbols().len())
        .then(|| accelerated!(kernel, pairs.fill(code, singles)));
    macro_rules! pack_with {
        ($pack_strip:expr, $($table:expr),+) => {
            accelerated!(kernel, BitWriter::pack_strips(input, output, strip_ends,
                #[inline(always)] |due| $pack_strip(due, $($table),+)))
        };
    }
    // A code of n bits is used about once in 2^n symbols, which gives the mean length in 2048ths.
    // It tells how many codes will nearly always fit a word.
    let shares = (1..=MAX_CODE_BITS).map(|n| (code.symbols_of_length(n).len() * n * 2048) >> n);
    match (pairs, shares.sum::<usize>()) {
        (Some(pairs), ..6_000) => pack_with!(pack_pairs::<6>, singles, pairs),
        (Some(pairs), ..11_000) => pack_with!(pack_pairs::<4>, singles, pairs),
        (Some(pairs), _) => pack_with!(pack_pairs::<3>, singles, pairs),
        (None, _) => pack_with!(pack_singles, singles),
    }
}

#[inline(always)]
fn pack_singles(due: Due, singles: &Singles) {
    let (writer, strip) = due.into_parts();
    const N: usize = MAX_PUT_BITS as usize / MAX_CODE_BITS;
    let (groups, rest) = strip.as_chunks::<N>();
    // SAFETY: the writer has room for this strip, and each of its bytes is put once.
    unsafe {
        for group in groups {
            writer.put_codes::<N, true>(|index| singles.get(group[index]));
        }
        writer.put_rest(singles, rest);
    }
}

#[inline(always)]
fn pack_pairs<const N: usize>(due: Due, singles: &Singles, Pairs(pairs): Pairs) {
    let (writer, strip) = due.into_parts();
    let groups = strip.as_chunks::<2>().0.as_chunks::<N>().0;
    // SAFETY: the writer has room for this strip, and each of its bytes is put once.
    unsafe {
        for group in groups {
            writer.put_codes::<N, false>(|index| {
                let entry = pairs[usize::from(u16::from_le_bytes(group[index]))];
                (u64::from(entry >> 8), entry)
            });
        }
        writer.put_rest(singles, &strip[2 * N * groups.len()..]);
    }
}
