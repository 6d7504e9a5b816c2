//! Unpacking 64 runs at once, each in a 16-bit lane, with no table in memory.
//!
//! Canonical codes grow with their length, so a code's length can be read off its value. Length and
//! value give its rank, and a permute turns ranks into symbols. Every step yields one symbol of
//! each run, so the results are transposed on their way out.

use std::arch::x86_64::*;
use std::array::from_fn;

use bytemuck::cast;

use super::ByteTable;
use crate::huffman::{ByteCode, MAX_CODE_BITS};
use crate::kernel::runs::{self, Run};

const LANES: usize = 32;

/// Two groups of lanes take turns, to fill each other's waiting.
const GROUPS: usize = 2;

/// Each lane loads 16 bytes for a round. They serve as two windows of five codes.
const ROUND_SYMBOLS: usize = 10;

/// As many rounds as fit the 64 bytes that a lane gets from one transposition.
const TILE_ROUNDS: usize = 6;

/// Two symbols of every lane in each row.
type Tile = [__m512i; LANES];

/// The indices of a permute, worked out while compiling.
macro_rules! indices {
    ($len:expr, |$index:ident| $value:expr) => {{
        let mut indices = [0; $len];
        let mut $index = 0;
        while $index < $len {
            indices[$index] = $value as _;
            $index += 1;
        }
        indices
    }};
}

/// Decodes all but the last few symbols of each run.
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,bmi2")]
pub fn unpack(code: &ByteCode, input: &[u8], runs: &mut [Run], output: &mut [u8]) {
    runs::assert_in_bounds(runs, input, output);
    let tables = Tables::new(code);
    for runs in runs.chunks_mut(GROUPS * LANES) {
        // Spare lanes shadow the last run.
        let lane_run =
            |group: usize, lane: usize| &runs[(group * LANES + lane).min(runs.len() - 1)];
        let mut bits: [[u32; LANES]; GROUPS] =
            from_fn(|group| from_fn(|lane| lane_run(group, lane).bit as u32));
        let rounds = runs.iter().map(|run| run.symbols.len()).min().unwrap_or(0) / ROUND_SYMBOLS;
        let mut tiles = [[_mm512_setzero_si512(); LANES]; GROUPS];

        for first_round in (0..rounds).step_by(TILE_ROUNDS) {
            let tile_rounds = TILE_ROUNDS.min(rounds - first_round);
            for round in 0..tile_rounds {
                // SAFETY: the runs are within reach, and none has been decoded to its end.
                unsafe { decode_round(&tables, input, &mut bits, &mut tiles, round) };
            }
            let (done, len) = (first_round * ROUND_SYMBOLS, tile_rounds * ROUND_SYMBOLS);
            for (tile, runs) in tiles.iter().zip(runs.chunks(LANES)) {
                for (row, run) in transpose(tile).into_iter().zip(runs) {
                    let place = output[run.symbols.start + done..][..len].as_mut_ptr();
                    // SAFETY: the mask confines the store to the `len` bytes of `place`.
                    unsafe { _mm512_mask_storeu_epi8(place.cast(), (1 << len) - 1, row) };
                    // There are too many streams for the CPU to see where they are heading.
                    _mm_prefetch::<_MM_HINT_T1>(place.wrapping_add(192).cast());
                }
            }
            for &bit in bits.as_flattened() {
                _mm_prefetch::<_MM_HINT_T1>(
                    input.as_ptr().wrapping_add(bit as usize / 8 + 160).cast(),
                );
            }
        }
        for (run, &bit) in runs.iter_mut().zip(bits.as_flattened()) {
            run.bit = bit as usize;
            run.symbols.start += rounds * ROUND_SYMBOLS;
        }
    }
}

/// The code, in the shape of permutes and compares.
struct Tables {
    /// The length of the code that starts with each seven bits, or 8 if it is longer than those.
    short_lengths: [__m512i; 2],
    /// The highest 16 bits that start with a code of at most 8, 9 and 10 bits.
    last_windows: [__m512i; 3],
    /// By length, what to add to a code to get its rank.
    rank_offsets: __m512i,
    symbols: ByteTable,
}

impl Tables {
    fn new(code: &ByteCode) -> Self {
        // The highest 16 bits that start with a code of at most this length. Among 256 symbols some
        // code has at most 8 bits, so from there on this is not negative.
        let last_window = |length: usize| {
            let end = usize::from(code.first_code(length)) + code.symbols_of_length(length).len();
            ((end as i32) << (16 - length)) - 1
        };
        let mut short_lengths = [1_u8; 128];
        for length in 1..8 {
            short_lengths[((last_window(length) + 1) >> 9) as usize..].fill(length as u8 + 1);
        }
        let mut rank_offsets = [0_u16; LANES];
        let mut rank = 0_u16;
        for (length, offset) in rank_offsets.iter_mut().enumerate().take(MAX_CODE_BITS + 1).skip(1)
        {
            *offset = rank.wrapping_sub(code.first_code(length));
            rank += code.symbols_of_length(length).len() as u16;
        }
        Self {
            short_lengths: cast(short_lengths),
            last_windows: [8, 9, 10].map(|length| cast([last_window(length) as u16; LANES])),
            rank_offsets: cast(rank_offsets),
            symbols: ByteTable::new(|rank| code.symbols().get(rank).copied().unwrap_or(0)),
        }
    }

    /// Takes one code off each lane's window. Returns the ranks, and adds the lengths to `used`.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2")]
    fn step(&self, window: &mut [__m512i; 4], used: &mut __m512i) -> __m512i {
        const LOW_BYTES: u64 = 0x5555_5555_5555_5555;
        let [top, second, third, fourth] = *window;
        let [low, high] = self.short_lengths;
        let mut lengths =
            _mm512_maskz_permutex2var_epi8(LOW_BYTES, low, _mm512_srli_epi16::<9>(top), high);
        for (limit, length) in self.last_windows.into_iter().zip([9, 10, 11]) {
            lengths = _mm512_mask_mov_epi16(
                lengths,
                _mm512_cmpgt_epu16_mask(top, limit),
                _mm512_set1_epi16(length),
            );
        }
        *window = [
            _mm512_shldv_epi16(top, second, lengths),
            _mm512_shldv_epi16(second, third, lengths),
            _mm512_shldv_epi16(third, fourth, lengths),
            _mm512_sllv_epi16(fourth, lengths),
        ];
        *used = _mm512_add_epi16(*used, lengths);
        let codes = _mm512_shldv_epi16(_mm512_setzero_si512(), top, lengths);
        _mm512_add_epi16(codes, _mm512_permutexvar_epi16(lengths, self.rank_offsets))
    }
}

/// Decodes ten symbols of every lane into five rows of its tile.
///
/// # Safety
/// The input must have 16 bytes from each of the bit positions on.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2")]
unsafe fn decode_round(
    tables: &Tables,
    input: &[u8],
    bits: &mut [[u32; LANES]; GROUPS],
    tiles: &mut [Tile; GROUPS],
    round: usize,
) {
    // SAFETY: the caller vouches for these loads.
    let loaded = unsafe { [Loaded::new(input, &bits[0]), Loaded::new(input, &bits[1])] };
    let skipped = [low_bits(&bits[0]), low_bits(&bits[1])];
    let mut used = skipped;
    let mut ranks = [[_mm512_setzero_si512(); ROUND_SYMBOLS]; GROUPS];
    // Written out, so that every index is a constant and the state stays in registers.
    macro_rules! decode_window {
        ($($symbol:literal)*) => {
            let mut windows = [loaded[0].window(used[0]), loaded[1].window(used[1])];
            $(
                ranks[0][$symbol] = tables.step(&mut windows[0], &mut used[0]);
                ranks[1][$symbol] = tables.step(&mut windows[1], &mut used[1]);
            )*
        };
    }
    decode_window!(0 1 2 3 4);
    decode_window!(5 6 7 8 9);

    for group in 0..GROUPS {
        let rows = &mut tiles[group][round * ROUND_SYMBOLS / 2..][..ROUND_SYMBOLS / 2];
        for (row, &[first, second]) in rows.iter_mut().zip(ranks[group].as_chunks().0) {
            *row = tables.symbols.get(_mm512_or_si512(first, _mm512_slli_epi16::<8>(second)));
        }
        let advance: [__m256i; 2] = cast(_mm512_sub_epi16(used[group], skipped[group]));
        let [low, high]: [__m512i; 2] = cast(bits[group]);
        bits[group] = cast([
            _mm512_add_epi32(low, _mm512_cvtepu16_epi32(advance[0])),
            _mm512_add_epi32(high, _mm512_cvtepu16_epi32(advance[1])),
        ]);
    }
}

/// Each lane's position within its byte.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn low_bits(bits: &[u32; LANES]) -> __m512i {
    const LOW_HALVES: [u16; LANES] = indices!(LANES, |lane| 2 * lane);
    let [low, high]: [__m512i; 2] = cast(*bits);
    _mm512_and_si512(_mm512_permutex2var_epi16(low, cast(LOW_HALVES), high), _mm512_set1_epi16(7))
}

/// 16 bytes of each lane as two numbers, eight lanes to a register.
struct Loaded {
    first: [__m512i; 4],
    second: [__m512i; 4],
}

impl Loaded {
    /// Plain loads, because gathers are slow on many CPUs.
    ///
    /// # Safety
    /// The input must have 16 bytes from each of the bit positions on.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    unsafe fn new(input: &[u8], bits: &[u32; LANES]) -> Self {
        const BIG_ENDIAN: [u8; 64] = indices!(64, |byte| (byte % 16) ^ 7);
        // SAFETY: the caller vouches for the bytes. The volatile read is of a plain reference; it
        // makes the position come from memory, which is quicker than out of a vector register.
        let load = |lane: usize| unsafe {
            _mm_loadu_si128(
                input.as_ptr().add(std::ptr::read_volatile(&bits[lane]) as usize / 8).cast(),
            )
        };
        let every_other_lane = |lane: usize| {
            let bytes = _mm512_inserti32x4::<1>(_mm512_castsi128_si512(load(lane)), load(lane + 2));
            let bytes = _mm512_inserti32x4::<3>(
                _mm512_inserti32x4::<2>(bytes, load(lane + 4)),
                load(lane + 6),
            );
            _mm512_shuffle_epi8(bytes, cast(BIG_ENDIAN))
        };
        let mut loaded =
            Self { first: [_mm512_setzero_si512(); 4], second: [_mm512_setzero_si512(); 4] };
        for register in 0..4 {
            let (even, odd) = (every_other_lane(8 * register), every_other_lane(8 * register + 1));
            loaded.first[register] = _mm512_unpacklo_epi64(even, odd);
            loaded.second[register] = _mm512_unpackhi_epi64(even, odd);
        }
        loaded
    }

    /// The 64 bits that follow the first `used` (below 64), across four registers, highest first.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi2")]
    fn window(&self, used: __m512i) -> [__m512i; 4] {
        // From 16 lanes: one quarter of each, then the quarter below it.
        const UPPER: [u16; LANES] = indices!(LANES, |index| 4 * (index % 16) + 3 - index / 16);
        const LOWER: [u16; LANES] = indices!(LANES, |index| 4 * (index % 16) + 1 - index / 16);
        const SPREAD: [[u16; LANES]; 4] = [
            indices!(LANES, |index| index / 4),
            indices!(LANES, |index| index / 4 + 8),
            indices!(LANES, |index| index / 4 + 16),
            indices!(LANES, |index| index / 4 + 24),
        ];
        // The shift reads only the low six bits of its count.
        let shifted = |register: usize| {
            let counts = _mm512_permutexvar_epi16(cast(SPREAD[register]), used);
            _mm512_shldv_epi64(self.first[register], self.second[register], counts)
        };
        let [a, b, c, d] = [shifted(0), shifted(1), shifted(2), shifted(3)];
        let quarters = |indices: [u16; LANES]| {
            let front = _mm512_permutex2var_epi16(a, cast(indices), b);
            let back = _mm512_permutex2var_epi16(c, cast(indices), d);
            [_mm512_shuffle_i64x2::<0x44>(front, back), _mm512_shuffle_i64x2::<0xEE>(front, back)]
        };
        let ([top, second], [third, fourth]) = (quarters(UPPER), quarters(LOWER));
        [top, second, third, fourth]
    }
}

/// Transposes 32 × 32 pairs of bytes: 8 × 8 squares within 16-byte lanes, then the squares.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn transpose(tile: &Tile) -> Tile {
    let mut squares = *tile;
    for rows in squares.as_chunks_mut::<8>().0 {
        // Interleaving the two halves of eight rows, three times over, transposes them.
        for _ in 0..3 {
            let before = *rows;
            for row in 0..4 {
                rows[2 * row] = _mm512_unpacklo_epi16(before[row], before[row + 4]);
                rows[2 * row + 1] = _mm512_unpackhi_epi16(before[row], before[row + 4]);
            }
        }
    }
    let mut transposed = squares;
    for row in 0..8 {
        let [a, b, c, d] = [squares[row], squares[row + 8], squares[row + 16], squares[row + 24]];
        let (front_ab, back_ab) =
            (_mm512_shuffle_i64x2::<0x44>(a, b), _mm512_shuffle_i64x2::<0xEE>(a, b));
        let (front_cd, back_cd) =
            (_mm512_shuffle_i64x2::<0x44>(c, d), _mm512_shuffle_i64x2::<0xEE>(c, d));
        transposed[row] = _mm512_shuffle_i64x2::<0x88>(front_ab, front_cd);
        transposed[row + 8] = _mm512_shuffle_i64x2::<0xDD>(front_ab, front_cd);
        transposed[row + 16] = _mm512_shuffle_i64x2::<0x88>(back_ab, back_cd);
        transposed[row + 24] = _mm512_shuffle_i64x2::<0xDD>(back_ab, back_cd);
    }
    transposed
}
