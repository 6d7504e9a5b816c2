//! Moves the bits of 32 strips into 16-bit lanes, and the decoded bytes out again.
//!
//! [`Positions`] loads [`LoadedBytes`], from which a [`BitWindow`] is cut for the decoder to shift through.
//! The decoder fills a [`Tile`], and [`transpose`] turns that into one vector for each strip.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{opaque, vector};

pub const LANES: usize = 32;

/// How far beyond a lane's position the input is prefetched, in bytes.
const INPUT_PREFETCH_DISTANCE: usize = 160;

/// Two bytes of every lane in each row.
pub type Tile = [__m512i; LANES];

/// Where each lane is in the input.
pub struct Positions {
    bytes: [u32; LANES],
    /// How many bits of that byte the lane has used.
    pub used: __m512i,
}

impl Positions {
    pub fn new(bits: [usize; LANES]) -> Self {
        Self { bytes: bits.map(|bit| (bit / 8) as u32), used: cast(bits.map(|bit| bit as u16 % 8)) }
    }

    pub fn bits(&self) -> impl Iterator<Item = usize> {
        let used: [u16; LANES] = cast(self.used);
        self.bytes.into_iter().zip(used).map(|(byte, used)| 8 * byte as usize + usize::from(used))
    }

    /// Moves each lane to `used` bits after the start of its byte.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    pub fn advance(&mut self, used: __m512i) {
        let steps: [__m256i; 2] = cast(_mm512_srli_epi16::<3>(used));
        let [low, high]: [__m512i; 2] = cast(self.bytes);
        self.bytes = cast([
            _mm512_add_epi32(low, _mm512_cvtepu16_epi32(steps[0])),
            _mm512_add_epi32(high, _mm512_cvtepu16_epi32(steps[1])),
        ]);
        self.used = _mm512_and_si512(used, _mm512_set1_epi16(7));
    }

    /// Prefetches each lane's input. There are too many streams for the hardware prefetcher.
    #[inline]
    #[target_feature(enable = "sse")]
    pub fn prefetch(&self, input: &[u8]) {
        for &byte in &self.bytes {
            _mm_prefetch::<_MM_HINT_T0>(
                input.as_ptr().wrapping_add(byte as usize + INPUT_PREFETCH_DISTANCE).cast(),
            );
        }
    }

    /// Loads 16 bytes for each lane. These are plain loads, because gathers are slow on many CPUs.
    ///
    /// # Safety
    /// The input must have 16 bytes from each position on.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw")]
    pub unsafe fn load(&self, input: &[u8]) -> LoadedBytes {
        debug_assert!(self.bytes.iter().all(|&byte| byte as usize + 16 <= input.len()));
        // SAFETY: the caller guarantees the bytes. The volatile read is of a plain reference; it
        // makes the position come from memory, which is quicker than out of a vector register.
        let load_one = |lane: usize| unsafe {
            let byte = std::ptr::read_volatile(&self.bytes[lane]);
            _mm_loadu_si128(input.as_ptr().add(byte as usize).cast())
        };
        // Half-width inserts leave the shuffle units free.
        let load_two =
            |lane: usize| opaque!(ymm_reg, _mm256_set_m128i(load_one(lane + 1), load_one(lane)));
        let mut loaded = LoadedBytes([_mm512_setzero_si512(); 8]);
        for (index, four) in loaded.0.iter_mut().enumerate() {
            let front = _mm512_castsi256_si512(load_two(4 * index));
            *four = _mm512_inserti64x4::<1>(front, load_two(4 * index + 2));
        }
        loaded
    }
}

/// 16 bytes of each lane, four lanes to a register.
pub struct LoadedBytes([__m512i; 8]);

/// From two of those registers: the first 16 bits of their eight lanes, then the second, up to 64.
/// The two bytes of each word swap places, because the stream has the high one first.
///
/// ```text
/// before   | a0 a1 a2 .. a15 | b0 b1 b2 .. b15 | .. | h0 h1 h2 .. h15 |    lanes a to h, by byte
/// after    | a1 a0  b1 b0 .. h1 h0 | a3 a2 .. h3 h2 | a5 a4 .. h5 h4 | a7 a6 .. h7 h6 |
/// ```
const WORD_ORDER: __m512i = vector!(u8, |i| i % 16 / 2 * 16 + i / 16 * 2 + 1 - i % 2);

impl LoadedBytes {
    /// The window after the first `used` bits, which are fewer than 8.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2")]
    pub fn first_window(&self, used: __m512i) -> BitWindow {
        self.window([WORD_ORDER; 4], used)
    }

    /// The window after the first `used` bits, which are fewer than 72.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2")]
    pub fn later_window(&self, used: __m512i) -> BitWindow {
        let skipped = _mm512_srli_epi16::<3>(used);
        let order = |first_lane: i8| {
            let spread = _mm512_add_epi8(vector!(u8, |i| i & 14), _mm512_set1_epi8(2 * first_lane));
            _mm512_add_epi8(WORD_ORDER, _mm512_permutexvar_epi8(spread, skipped))
        };
        let orders = [order(0), order(8), order(16), order(24)];
        self.window(orders, _mm512_and_si512(used, _mm512_set1_epi16(7)))
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2")]
    fn window(&self, orders: [__m512i; 4], skipped_bits: __m512i) -> BitWindow {
        let eight = |i| _mm512_permutex2var_epi8(self.0[2 * i], orders[i], self.0[2 * i + 1]);
        let mut window = BitWindow(transpose_quarters([eight(0), eight(1), eight(2), eight(3)]));
        window.skip(skipped_bits);
        window
    }
}

/// At least 57 coming bits of each lane, across four registers, highest first.
///
/// ```text
///               lane 0   lane 1   ..   lane 31
/// register 0    0-15     0-15          0-15       the bits that are looked up
/// register 1    16-31    16-31         16-31      a skip shifts each register up, and fills it
/// register 2    32-47    32-47         32-47      from the one below
/// register 3    48-63    48-63         48-63
/// ```
pub struct BitWindow([__m512i; 4]);

impl BitWindow {
    /// The next 16 bits of each lane.
    pub fn top(&self) -> __m512i {
        self.0[0]
    }

    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi2")]
    pub fn skip(&mut self, bits: __m512i) {
        let [top, second, third, fourth] = self.0;
        self.0 = [
            _mm512_shldv_epi16(top, second, bits),
            _mm512_shldv_epi16(second, third, bits),
            _mm512_shldv_epi16(third, fourth, bits),
            _mm512_sllv_epi16(fourth, bits),
        ];
    }
}

/// Calls `visit` with each lane's 64 bytes. First 8 × 8 squares within quarters are transposed, then the squares.
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
pub fn transpose(tile: &mut Tile, mut visit: impl FnMut(usize, __m512i)) {
    for rows in tile.as_chunks_mut::<8>().0 {
        // Interleaving the two halves of eight rows, three times over, transposes them.
        for _ in 0..3 {
            let before = *rows;
            for row in 0..4 {
                rows[2 * row] = _mm512_unpacklo_epi16(before[row], before[row + 4]);
                rows[2 * row + 1] = _mm512_unpackhi_epi16(before[row], before[row + 4]);
            }
        }
    }
    for row in 0..8 {
        let lanes = transpose_quarters([tile[row], tile[row + 8], tile[row + 16], tile[row + 24]]);
        for (index, bytes) in lanes.into_iter().enumerate() {
            visit(row + 8 * index, bytes);
        }
    }
}

/// Transposes the 4 × 4 quarters of four vectors.
///
/// ```text
/// a0 a1 a2 a3        a0 a1 b0 b1        a0 b0 c0 d0
/// b0 b1 b2 b3   ->   c0 c1 d0 d1   ->   a1 b1 c1 d1      each is a quarter: 16 bytes
/// c0 c1 c2 c3        a2 a3 b2 b3        a2 b2 c2 d2
/// d0 d1 d2 d3        c2 c3 d2 d3        a3 b3 c3 d3
/// ```
#[inline]
#[target_feature(enable = "avx512f")]
fn transpose_quarters([a, b, c, d]: [__m512i; 4]) -> [__m512i; 4] {
    let fronts = [_mm512_shuffle_i64x2::<0x44>(a, b), _mm512_shuffle_i64x2::<0x44>(c, d)];
    let backs = [_mm512_shuffle_i64x2::<0xEE>(a, b), _mm512_shuffle_i64x2::<0xEE>(c, d)];
    [
        _mm512_shuffle_i64x2::<0x88>(fronts[0], fronts[1]),
        _mm512_shuffle_i64x2::<0xDD>(fronts[0], fronts[1]),
        _mm512_shuffle_i64x2::<0x88>(backs[0], backs[1]),
        _mm512_shuffle_i64x2::<0xDD>(backs[0], backs[1]),
    ]
}
