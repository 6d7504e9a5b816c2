//! Packing 64 bytes at a time: look up their codes, and merge neighbours until a 64-bit lane holds
//! four or eight of them. Only appending those pieces is left to scalar code.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::ByteTable;
use crate::huffman::ByteCode;
use crate::kernel::bit_writer::{BitWriter, MAX_PUT_BITS, Singles};

/// The vectors that are merged before their pieces are appended.
const BATCH: usize = 32;

/// A vector yields 16 pieces at most.
const MAX_PIECES: usize = 16 * BATCH;

#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,bmi1,bmi2,movbe,popcnt")]
pub fn pack(code: &ByteCode, input: &[u8], output: &mut Vec<u8>, run_ends: &mut [usize]) {
    let singles = Singles::new(code);
    // Each byte's entry has 16 bits: the length in the top four, the code in the rest.
    let low = ByteTable::new(|byte| singles.codes[byte] as u8);
    let high = ByteTable::new(|byte| (singles.codes[byte] >> 8) as u8 | singles.lengths[byte] << 4);
    // Interleaving works within 16-byte lanes. In this order it yields the two halves of the input.
    let halves_side_by_side = _mm512_setr_epi64(0, 4, 1, 5, 2, 6, 3, 7);
    let mut pieces = [0_u64; MAX_PIECES];

    BitWriter::pack_runs(input, output, run_ends, |writer, run| {
        let (vectors, rest) = run.as_chunks::<64>();
        for batch in vectors.chunks(BATCH) {
            let mut count = 0;
            for vector in batch {
                let bytes = _mm512_permutexvar_epi64(halves_side_by_side, cast(*vector));
                let (low, high) = (low.get(bytes), high.get(bytes));
                for half in [_mm512_unpacklo_epi8(low, high), _mm512_unpackhi_epi8(low, high)] {
                    let (merged, kept) = merge(half);
                    pieces[count..][..8].copy_from_slice(&cast::<_, [u64; 8]>(merged));
                    count += kept;
                }
            }
            for &piece in &pieces[..count] {
                // SAFETY: a piece fits a word, and holds the codes of its own bytes of the run.
                unsafe { writer.put(piece >> 8, piece as u32 & 0xFF) };
            }
        }
        // SAFETY: these bytes were in no vector.
        unsafe { writer.put_rest(&singles, rest) };
    });
}

/// Merges 32 entries into pieces, each with its length in the low byte, and tells how many.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,popcnt")]
fn merge(entries: __m512i) -> (__m512i, usize) {
    let (codes, lengths) =
        (_mm512_and_si512(entries, _mm512_set1_epi16(0xFFF)), _mm512_srli_epi16::<12>(entries));

    let first = _mm512_and_si512(codes, _mm512_set1_epi32(0xFFFF));
    let first = _mm512_sllv_epi32(first, _mm512_srli_epi32::<16>(lengths));
    let codes = _mm512_or_si512(first, _mm512_srli_epi32::<16>(codes));
    let lengths = _mm512_madd_epi16(lengths, _mm512_set1_epi16(1));

    let first = _mm512_and_si512(codes, _mm512_set1_epi64(0xFFFF_FFFF));
    let first = _mm512_sllv_epi64(first, _mm512_srli_epi64::<32>(lengths));
    let codes = _mm512_or_si512(first, _mm512_srli_epi64::<32>(codes));
    let lengths = _mm512_sad_epu8(lengths, _mm512_setzero_si512());

    // Four codes always fit a piece. Eight usually do, and then the odd lane is dropped.
    let (next_codes, next_lengths) =
        (_mm512_unpackhi_epi64(codes, codes), _mm512_unpackhi_epi64(lengths, lengths));
    let sums = _mm512_add_epi64(lengths, next_lengths);
    let fit =
        _mm512_mask_cmple_epu64_mask(0b0101_0101, sums, _mm512_set1_epi64(MAX_PUT_BITS.into()));
    let codes =
        _mm512_mask_or_epi64(codes, fit, _mm512_sllv_epi64(codes, next_lengths), next_codes);
    let lengths = _mm512_mask_mov_epi64(lengths, fit, sums);

    let pieces = _mm512_or_si512(_mm512_slli_epi64::<8>(codes), lengths);
    let keep = !(fit << 1);
    // Merging into `pieces` spares some AMD cores the false dependency of the zeroing form.
    (_mm512_mask_compress_epi64(pieces, keep, pieces), keep.count_ones() as usize)
}
