//! Decodes 64 strips at once, each in a 16-bit lane, with no table in memory.
//!
//! Two permutes tell a code's length from its first ten bits. Canonical codes count upward, so
//! length and value give its rank, and a last permute turns ranks into symbols. Every step yields
//! one symbol of each strip, so the results are transposed on their way out.

use std::arch::x86_64::*;
use std::array::from_fn;

use bytemuck::cast;

use super::lanes::{BitWindow, LANES, Positions, Tile, transpose};
use super::{RegisterTable, opaque, vector};
use crate::huffman::MAX_CODE_BITS;
use crate::huffman::bytes::code::ByteCode;
use crate::kernel::bitstream::strips::{self, Strip};

/// Two groups of lanes take turns, to hide each other's latency.
const GROUPS: usize = 2;

/// Each lane loads 16 bytes for a round. They serve as two windows of five codes.
const ROUND_SYMBOLS: usize = 10;

/// As many rounds as fit the 64 bytes that a lane gets from one transposition.
const TILE_ROUNDS: usize = 6;

/// How far beyond a store the output is prefetched, in bytes.
const OUTPUT_PREFETCH_DISTANCE: usize = 192;

/// A mask for the high byte of each lane.
const HIGH_BYTES: u64 = 0xAAAA_AAAA_AAAA_AAAA;

/// Decodes all but the last few symbols of each strip.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,bmi2")]
pub fn decode(code: &ByteCode, input: &[u8], strips: &mut [Strip], output: &mut [u8]) {
    strips::assert_in_bounds(strips, input, output);
    let table = VectorDecodeTable::new(code);
    for strips in strips.chunks_mut(GROUPS * LANES) {
        // Spare lanes duplicate the last strip.
        let lanes: [[&Strip; LANES]; GROUPS] =
            from_fn(|group| from_fn(|lane| &strips[(group * LANES + lane).min(strips.len() - 1)]));
        let mut positions = lanes.map(|strips| Positions::new(strips.map(|strip| strip.next_bit)));
        let starts = lanes.map(|strips| strips.map(|strip| strip.symbols.start));
        let rounds =
            strips.iter().map(|strip| strip.symbols.len()).min().unwrap_or(0) / ROUND_SYMBOLS;
        let mut tiles = [[_mm512_setzero_si512(); LANES]; GROUPS];

        for first_round in (0..rounds).step_by(TILE_ROUNDS) {
            let tile_rounds = TILE_ROUNDS.min(rounds - first_round);
            // SAFETY: the input has the strips' bound, and each has this many rounds left.
            unsafe { decode_rounds(&table, input, &mut positions, &mut tiles, tile_rounds) };
            let rest = &mut output[first_round * ROUND_SYMBOLS..];
            let len = tile_rounds * ROUND_SYMBOLS;
            for group in 0..GROUPS {
                // SAFETY: each strip lies within the output, and has that many symbols left.
                unsafe { store(&table, &mut tiles[group], &starts[group], len, rest) };
                positions[group].prefetch(input);
            }
        }
        for (strip, bit) in strips.iter_mut().zip(positions.iter().flat_map(Positions::bits)) {
            strip.next_bit = bit;
            strip.symbols.start += rounds * ROUND_SYMBOLS;
        }
    }
}

/// The code, as tables for permute instructions.
struct VectorDecodeTable {
    /// For each first seven bits, the row of `lengths` that goes with them.
    rows: [__m512i; 2],
    /// In each row, the code's length for each next three bits. The eleventh never decides it.
    lengths: [__m512i; 2],
    /// By length, what to add to a code to get its rank.
    rank_offsets: __m512i,
    symbols: RegisterTable,
}

impl VectorDecodeTable {
    fn new(code: &ByteCode) -> Self {
        let mut by_ten_bits = [0_u8; 1 << 10];
        let mut rank_offsets = [0_u16; LANES];
        let mut rank = 0_u16;
        for (length, offset) in (1..=MAX_CODE_BITS).zip(&mut rank_offsets[1..]) {
            by_ten_bits[usize::from(code.first_code(length)) << 10 >> length..].fill(length as u8);
            *offset = rank.wrapping_sub(code.first_code(length));
            rank += code.symbols_of_length(length).len() as u16;
        }
        // Row 0 stays empty. Of the others there is at most one for each length, and one for each
        // change to 9, 10 and 11 bits.
        let mut lengths = [[0; 8]; 16];
        let mut row = 0;
        let rows: [u8; 128] = from_fn(|seven_bits| {
            let next = by_ten_bits.as_chunks().0[seven_bits];
            row += usize::from(next != lengths[row]);
            lengths[row] = next;
            row as u8
        });
        let symbols = from_fn(|rank| code.symbols().get(rank).copied().unwrap_or(0));
        Self {
            rows: cast(rows),
            lengths: cast(lengths),
            rank_offsets: cast(rank_offsets),
            symbols: RegisterTable::new(symbols, code.symbols().len() <= 128),
        }
    }

    /// Takes one code off each lane's window. Returns the ranks, and adds the lengths to `used`.
    ///
    /// ```text
    /// top           s s s s s s s t | t t . . . . . .     one lane: seven bits, and the next three
    /// seven_high    0 s s s s s s s | t t t . . . . .
    /// row_high      0 0 0 0 r r r r | t t t . . . . .     the high byte is looked up in `rows`
    /// shifted by 5  0 0 0 0 0 0 0 0 | 0 r r r r t t t     and this in `lengths`
    /// ```
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2")]
    fn step(&self, window: &mut BitWindow, used: &mut __m512i) -> __m512i {
        let top = window.top();
        let Self { rows, lengths, rank_offsets, .. } = self;
        // The row takes the place of the seven bits, right above the next three.
        let seven_high = _mm512_srli_epi16::<1>(top);
        let row_high = _mm512_mask2_permutex2var_epi8(rows[0], seven_high, HIGH_BYTES, rows[1]);
        let lengths =
            _mm512_permutex2var_epi8(lengths[0], _mm512_srli_epi16::<5>(row_high), lengths[1]);
        window.skip(lengths);
        *used = opaque!(zmm_reg, _mm512_add_epi16(*used, lengths));
        let codes = _mm512_shldv_epi16(_mm512_setzero_si512(), top, lengths);
        opaque!(zmm_reg, _mm512_add_epi16(codes, _mm512_permutexvar_epi16(lengths, *rank_offsets)))
    }
}

/// Each round decodes ten ranks of every lane into five rows of its tile.
///
/// # Safety
/// Decoding this many rounds must stay within [`strips::input_bound`], which the input must have.
#[inline(never)]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2")]
unsafe fn decode_rounds(
    table: &VectorDecodeTable,
    input: &[u8],
    positions: &mut [Positions; GROUPS],
    tiles: &mut [Tile; GROUPS],
    rounds: usize,
) {
    for round in 0..rounds.min(TILE_ROUNDS) {
        // SAFETY: the caller guarantees that these loads are within the input.
        let loaded = unsafe { [positions[0].load(input), positions[1].load(input)] };
        let mut used = [positions[0].used, positions[1].used];
        let mut earlier_ranks = [_mm512_setzero_si512(); GROUPS];
        // Written out, so that every index is a constant and the state stays in registers.
        macro_rules! decode_window {
            ($window:ident: $($symbol:literal)*) => {
                let mut windows = [loaded[0].$window(used[0]), loaded[1].$window(used[1])];
                $(for group in 0..GROUPS {
                    let ranks = table.step(&mut windows[group], &mut used[group]);
                    let earlier = std::mem::replace(&mut earlier_ranks[group], ranks);
                    // Every second symbol, two ranks of each lane make a row of the tile.
                    if $symbol & 1 > 0 {
                        tiles[group][round * ROUND_SYMBOLS / 2 + $symbol / 2] =
                            _mm512_mask_shuffle_epi8(earlier, HIGH_BYTES, ranks, vector!(u8, |i| i & 14));
                    }
                })*
            };
        }
        decode_window!(first_window: 0 1 2 3 4);
        decode_window!(later_window: 5 6 7 8 9);
        positions[0].advance(used[0]);
        positions[1].advance(used[1]);
    }
}

/// Writes the symbols for the first `len` ranks of each lane.
///
/// # Safety
/// The output must have `len` bytes, fewer than 64, from each of the starts on.
#[inline(never)]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
unsafe fn store(
    table: &VectorDecodeTable,
    tile: &mut Tile,
    starts: &[usize; LANES],
    len: usize,
    output: &mut [u8],
) {
    debug_assert!(len < 64 && starts.iter().all(|start| start + len <= output.len()));
    transpose(tile, |lane, ranks| {
        let target = output.as_mut_ptr().wrapping_add(starts[lane]);
        // SAFETY: the mask confines the store to the bytes that the caller guarantees.
        unsafe { _mm512_mask_storeu_epi8(target.cast(), (1 << len) - 1, table.symbols.get(ranks)) };
        // There are too many streams for the hardware prefetcher.
        _mm_prefetch::<_MM_HINT_T1>(target.wrapping_add(OUTPUT_PREFETCH_DISTANCE).cast());
    });
}
