//! The scalar encoder looks up several codes, joins them in a machine word, and appends them at once.

use super::bit_writer::{BitWriter, Fit, MAX_PUT_BITS, ReservedStrip};
use super::encode_table::{ByteEncodeTable, PairEncodeTable, PairEntries};
use crate::huffman::MAX_CODE_BITS;
use crate::huffman::bytes::code::ByteCode;
use crate::kernel::{Kernel, accelerated};

/// Filling the table of pairs pays once a chunk has this many bytes for each distinct one.
const PAIRS_PAY_FROM: usize = 160;

/// Mean code lengths are in fixed point, with this standing for one bit.
const ONE_BIT: usize = 2048;
/// Below this mean length, 2.9 bits, six pairs of codes nearly always fit a word.
const SIX_PAIRS_BELOW: usize = 6_000;
/// Below this mean length, 5.4 bits, four pairs do.
const FOUR_PAIRS_BELOW: usize = 11_000;

/// Appends the input's codes, and notes the bit position at which each strip ends.
pub fn encode(
    kernel: Kernel,
    code: &ByteCode,
    pairs: &mut PairEncodeTable,
    input: &[u8],
    output: &mut Vec<u8>,
    strip_ends: &mut [usize],
) {
    let bytes = &ByteEncodeTable::new(code);
    macro_rules! encode_with {
        ($encode_strip:expr, $($table:expr),+) => {
            accelerated!(kernel, BitWriter::write_strips(input, output, strip_ends,
                #[inline(always)] |strip| $encode_strip(strip, $($table),+)))
        };
    }
    if input.len() < PAIRS_PAY_FROM * code.symbols().len() {
        return encode_with!(encode_bytes, bytes);
    }
    let pairs = accelerated!(kernel, pairs.fill(code, bytes));
    match mean_code_length(code) {
        ..SIX_PAIRS_BELOW => encode_with!(encode_pairs::<6>, bytes, pairs),
        SIX_PAIRS_BELOW..FOUR_PAIRS_BELOW => encode_with!(encode_pairs::<4>, bytes, pairs),
        _ => encode_with!(encode_pairs::<3>, bytes, pairs),
    }
}

/// An estimate, in units of which [`ONE_BIT`] make a bit: a code of n bits is used about once in 2^n symbols.
#[inline(always)]
fn mean_code_length(code: &ByteCode) -> usize {
    let share = |length| (code.symbols_of_length(length).len() * length * ONE_BIT) >> length;
    (1..=MAX_CODE_BITS).map(share).sum()
}

/// Encodes a strip with a look-up for each byte.
#[inline(always)]
fn encode_bytes(strip: ReservedStrip, bytes: &ByteEncodeTable) {
    const CODES_PER_PUT: usize = MAX_PUT_BITS as usize / MAX_CODE_BITS;
    let (writer, symbols) = strip.into_parts();
    let (groups, rest) = symbols.as_chunks::<CODES_PER_PUT>();
    // SAFETY: the writer has room for this strip, and each of its bytes is put once.
    unsafe {
        for group in groups {
            writer.put_codes::<CODES_PER_PUT>(Fit::Always, |index| bytes.get(group[index]));
        }
        writer.put_rest(bytes, rest);
    }
}

/// Encodes a strip with a look-up for each pair of bytes, and a store for every `N` pairs.
#[inline(always)]
fn encode_pairs<const N: usize>(strip: ReservedStrip, bytes: &ByteEncodeTable, pairs: PairEntries) {
    let (writer, symbols) = strip.into_parts();
    let groups = symbols.as_chunks::<2>().0.as_chunks::<N>().0;
    // SAFETY: the writer has room for this strip, and each of its bytes is put once.
    unsafe {
        for group in groups {
            writer.put_codes::<N>(Fit::Usually, |index| pairs.get(group[index]));
        }
        writer.put_rest(bytes, &symbols[2 * N * groups.len()..]);
    }
}
