//! Encodes 64 bytes at a time, with no scalar step.
//!
//! Each 64-bit lane shifts in the codes of its eight bytes, which makes a piece. Each piece then
//! takes over the bits that the one before left short of a byte, and the whole bytes of all eight
//! are compacted for one store.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{RegisterTable, vector};
use crate::huffman::bytes::code::ByteCode;
use crate::kernel::bitstream::strips;

const VECTOR: usize = 64;

/// The bits of an entry that hold the code's length.
const LENGTH_MASK: i8 = 15;

/// Appends the input's codes, and notes the bit position at which each strip ends.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,bmi2,popcnt")]
pub fn encode(code: &ByteCode, input: &[u8], output: &mut Vec<u8>, strip_ends: &mut [usize]) {
    let table = VectorEncodeTable::new(code);
    output.reserve(strips::output_bound(input.len()));
    let start: *mut u8 = output.spare_capacity_mut().as_mut_ptr().cast();
    let zero = _mm512_setzero_si512();
    let mut writer = VectorBitWriter { next: start, latest: zero, bits: zero };

    let (vectors, rest) = input.as_chunks::<VECTOR>();
    // The end is filled up to a vector, and one more pushes out its last bits.
    let mut tail = [[code.symbols()[0]; VECTOR]; 2];
    tail[0][..rest.len()].copy_from_slice(rest);
    let mut bits = 0;
    for (strip, end) in strips::symbol_ranges(input.len(), strip_ends.len()).zip(strip_ends) {
        // SAFETY: each vector is put once, and there is room for all of them.
        unsafe { writer.put(&table, &vectors[strip.start / VECTOR..strip.end / VECTOR]) };
        // A strip may end inside a vector, which is then put with the next strip.
        let straddling = vectors.get(strip.end / VECTOR).unwrap_or(&tail[0]);
        let pending = cast::<_, [usize; 8]>(writer.bits)[0] % 8;
        bits = 8 * (writer.next.addr() - start.addr()) + pending;
        bits += table.cost_bits(straddling, strip.end % VECTOR);
        *end = bits;
    }
    // SAFETY: there is room for the tail too, and after it every bit of the input has been stored.
    unsafe {
        writer.put(&table, &tail);
        output.set_len(output.len() + bits.div_ceil(8));
    }
    // The padding still holds bits of the filler.
    if let Some(last) = output.last_mut() {
        *last &= 0xFF << (bits.wrapping_neg() % 8);
    }
}

/// The two halves of each byte's 16-bit entry, which has its code at the top and its length at the bottom.
struct VectorEncodeTable {
    low: RegisterTable,
    high: RegisterTable,
}

impl VectorEncodeTable {
    #[target_feature(enable = "avx512f,avx512bw")]
    fn new(code: &ByteCode) -> Self {
        let codes = code.codes();
        let lengths = code.lengths();
        let entry = |byte: usize| codes[byte] << (16 - lengths[byte]) | u64::from(lengths[byte]);
        let half = |shift: u32| {
            let entries = std::array::from_fn(|byte| (entry(byte) >> shift) as u8);
            RegisterTable::new(entries, code.symbols().is_ascii())
        };
        Self { low: half(0), high: half(8) }
    }

    /// The bits that the first `len` bytes take.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
    fn cost_bits(&self, bytes: &[u8; VECTOR], len: usize) -> usize {
        let wanted = _mm512_maskz_set1_epi8((1 << len) - 1, LENGTH_MASK);
        let lengths = _mm512_and_si512(self.low.get(cast(*bytes)), wanted);
        _mm512_reduce_add_epi64(sum_bytes(lengths)) as usize
    }
}

struct VectorBitWriter {
    /// The first byte that is not yet whole.
    next: *mut u8,
    /// The latest pieces. The last one ends in the bits that are pending for that byte.
    latest: __m512i,
    /// In every lane, the number of those bits plus any multiple of eight.
    bits: __m512i,
}

impl VectorBitWriter {
    /// Appends the codes of all the vectors' bytes.
    ///
    /// # Safety
    /// There must be room for 11 bits for each byte, and for a vector beyond.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,popcnt")]
    unsafe fn put(&mut self, table: &VectorEncodeTable, vectors: &[[u8; VECTOR]]) {
        for &bytes in vectors {
            // In this order, interleaving separates each lane's first four bytes from its last four.
            let bytes = _mm512_shuffle_epi32::<0b11_01_10_00>(cast(bytes));
            let low = table.low.get(bytes);
            let high = table.high.get(bytes);
            let (front, front_bits) =
                shift_in(_mm512_setzero_si512(), _mm512_unpacklo_epi8(low, high));
            let (whole, back_bits) = shift_in(front, _mm512_unpackhi_epi8(low, high));
            let bits = _mm512_add_epi64(front_bits, back_bits);
            if _mm512_cmpgt_epu64_mask(bits, _mm512_set1_epi64(64)) == 0 {
                // SAFETY: the caller guarantees the room.
                unsafe { self.put_pieces(whole, bits) };
                continue;
            }
            // Eight codes overflowed a lane, but four cannot.
            let before =
                _mm512_sllv_epi64(_mm512_alignr_epi64::<7>(whole, self.latest), front_bits);
            let front = _mm512_or_si512(before, front);
            for first_lane in [0, 4] {
                let interleaved = vector!(u64, |i| i / 2 + i % 2 * 8);
                let order = _mm512_add_epi64(interleaved, _mm512_set1_epi64(first_lane));
                let bits = _mm512_permutex2var_epi64(front_bits, order, back_bits);
                // SAFETY: as above.
                unsafe { self.put_pieces(_mm512_permutex2var_epi64(front, order, whole), bits) };
            }
        }
    }

    /// Appends the low `bits` of each piece. A piece of fewer than seven bits has earlier bits above them.
    ///
    /// ```text
    /// pieces    | ....aaaaaaaaaaa | .........bbbbbb | ..ccccccccccccc |    lanes of 64 bits
    /// words     | aaaaaaaa aaa... | aaabbbbb b..... | bccccccc cccccc |    each after the pending bits
    /// whole     |    ^            |    ^            |    ^            |    bytes that are kept
    /// packed    aaaaaaaa aaabbbbb bccccccc
    /// ```
    ///
    /// # Safety
    /// There must be room for a vector.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,popcnt")]
    unsafe fn put_pieces(&mut self, pieces: __m512i, bits: __m512i) {
        // Each lane gathers the lengths of the lanes before it, whose sum is where its piece starts.
        const EARLIER_LANES: u64 = 0x7F3F_1F0F_0703_0100;
        let earlier =
            _mm512_maskz_permutexvar_epi8(EARLIER_LANES, vector!(u8, |i| i % 8 * 8), bits);
        let starts = _mm512_add_epi64(self.bits, sum_bytes(earlier));
        let pending = _mm512_and_si512(starts, _mm512_set1_epi64(7));
        let before = _mm512_alignr_epi64::<7>(pieces, self.latest);
        let words = _mm512_shrdv_epi64(_mm512_rorv_epi64(pieces, bits), before, pending);
        // The stream is big-endian.
        let bytes = _mm512_shuffle_epi8(words, vector!(u8, |i| (i % 16) ^ 7));

        let word_bits = _mm512_add_epi64(pending, bits);
        let in_every_byte = _mm512_shuffle_epi8(word_bits, vector!(u8, |i| i & 8));
        let whole = _mm512_cmpge_epu8_mask(in_every_byte, vector!(u8, |i| i % 8 * 8 + 8));
        // Merging into `bytes` spares some AMD cores the false dependency of the zeroing form.
        let packed = _mm512_mask_compress_epi8(bytes, whole, bytes);
        // SAFETY: the caller guarantees the room.
        unsafe {
            _mm512_storeu_si512(self.next.cast(), packed);
            self.next = self.next.add(whole.count_ones() as usize);
        }
        self.latest = pieces;
        self.bits = _mm512_permutexvar_epi64(_mm512_set1_epi64(7), word_bits);
    }
}

/// Shifts the codes of each lane's four entries into its piece, and tells how many bits they have.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2")]
fn shift_in(mut pieces: __m512i, entries: __m512i) -> (__m512i, __m512i) {
    let lengths = _mm512_and_si512(entries, _mm512_set1_epi16(LENGTH_MASK as i16));
    // One entry at the top of the lane and its length at the bottom: the bits, and the shift.
    let first = vector!(u16, |i| i / 4 * 4 + if i % 4 == 3 { 0 } else { 32 });
    for index in 0..4 {
        let order = _mm512_add_epi16(first, _mm512_set1_epi16(index));
        let entry = _mm512_permutex2var_epi16(entries, order, lengths);
        pieces = _mm512_shldv_epi64(pieces, entry, entry);
    }
    (pieces, sum_bytes(lengths))
}

/// The sum of each lane's eight bytes.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn sum_bytes(bytes: __m512i) -> __m512i {
    _mm512_sad_epu8(bytes, _mm512_setzero_si512())
}
