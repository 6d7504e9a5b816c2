//! The kernel for x86-64 with AVX2 and BMI2. The methods of [`Kernel`](super::Kernel) say what each
//! function does, and the comments here say how.

mod picture;

use std::arch::x86_64::*;

use bytemuck::cast;

pub use picture::add_predictions;

pub use super::portable::{decode, encode, lane_count};
use super::{BATCH, ByteSet, PrefixSums, opaque, portable};

pub fn name() -> &'static str {
    "avx2"
}

pub fn is_supported() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("lzcnt")
        && is_x86_feature_detected!("movbe")
        && is_x86_feature_detected!("popcnt")
}

/// Gives the compiler these instruction sets for whatever is inlined into `work`.
#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,movbe,popcnt")]
pub fn run<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// BMI2 shifts without a copy, but only by a number that the compiler does not know.
#[inline(never)]
#[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,movbe,popcnt")]
pub fn run_with_shift<T>(count: u64, work: impl FnOnce(u64) -> T) -> T {
    work(opaque(count))
}

#[inline]
#[target_feature(enable = "avx2")]
pub fn shuffle(bytes: [u8; 16], indices: [u8; 16]) -> [u8; 16] {
    cast(_mm_shuffle_epi8(cast(bytes), cast(indices)))
}

/// Each multiply-and-add joins neighbours: into pairs, fours and eights of digits.
#[inline]
#[target_feature(enable = "avx2")]
pub fn digits_to_number(digits: [u8; 16]) -> u64 {
    let pairs = _mm_maddubs_epi16(cast(digits), _mm_set1_epi16(1 << 8 | 10));
    let fours = _mm_madd_epi16(pairs, _mm_set1_epi32(1 << 16 | 100));
    let narrow_fours = _mm_packus_epi32(fours, fours);
    let eights = _mm_madd_epi16(narrow_fours, _mm_set1_epi32(1 << 16 | 10_000));
    let [high, low, ..]: [u32; 4] = cast(eights);
    u64::from(high) * 100_000_000 + u64::from(low)
}

/// Tests 128 bytes at a time against the set, and looks closer only when one is missing from it.
#[target_feature(enable = "avx2")]
pub fn find_bytes(input: &[u8], set: &mut ByteSet) {
    let (groups, rest) = input.as_chunks::<128>();
    let mut bitmap = Bitmap::new(set);
    for group in groups {
        let vectors: [__m256i; 4] = cast(*group);
        let [a, b, c, d] = vectors.map(|bytes| bitmap.missing(bytes));
        let missing = _mm256_or_si256(_mm256_or_si256(a, b), _mm256_or_si256(c, d));
        if _mm256_testz_si256(missing, missing) == 0 {
            portable::insert_bytes(group, set);
            bitmap = Bitmap::new(set);
        }
    }
    portable::insert_bytes(rest, set);
}

/// A set of bytes as tables for byte shuffles: a byte's top bit picks the register, its low four
/// bits the entry, and the three between them the bit.
struct Bitmap([__m256i; 2]);

impl Bitmap {
    #[target_feature(enable = "avx2")]
    fn new(set: &ByteSet) -> Self {
        let mut halves = [[0_u8; 16]; 2];
        for (row, flags) in set.as_chunks::<16>().0.iter().enumerate() {
            for (entry, &flag) in halves[row / 8].iter_mut().zip(flags) {
                *entry |= u8::from(flag) << (row % 8);
            }
        }
        Self(halves.map(|half| cast([half; 2])))
    }

    /// Nonzero in the lane of each byte that is not in the set.
    #[target_feature(enable = "avx2")]
    fn missing(&self, bytes: __m256i) -> __m256i {
        // A shuffle gives zero for an index with its top bit set, so only one half answers.
        let low = _mm256_shuffle_epi8(self.0[0], bytes);
        let high =
            _mm256_shuffle_epi8(self.0[1], _mm256_xor_si256(bytes, _mm256_set1_epi8(i8::MIN)));
        let rows = _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), _mm256_set1_epi8(7));
        let bits = _mm256_shuffle_epi8(cast([[1_u8, 2, 4, 8, 16, 32, 64, 128]; 4]), rows);
        _mm256_andnot_si256(_mm256_or_si256(low, high), bits)
    }
}

/// Multiplying eight bytes by this makes each the sum of itself and those before it.
const PREFIX_SUM_MULTIPLIER: u64 = u64::from_le_bytes([1; 8]);

/// Gives each of the eight bytes a 32-bit lane.
#[target_feature(enable = "avx2")]
fn widen(bytes: u64) -> __m256i {
    _mm256_cvtepu8_epi32(_mm_cvtsi64_si128(bytes as i64))
}

/// A prefix sum over 16 fields at a time tells each escape which extra is its own.
///
/// ```text
/// fields    2  E  5  E  E  1
/// escapes   0  1  1  2  3  3    a running count, and so one more than each extra's index
/// result    2  x0 5  x1 x2 1
/// ```
#[target_feature(enable = "avx2,popcnt")]
pub fn fill_escapes(fields: &mut [u8; BATCH], escape: u8, extras: &[u8; BATCH + 16]) -> usize {
    let mut taken = 0;
    for fields in fields.as_chunks_mut::<16>().0 {
        let is_escape = _mm_cmpeq_epi8(cast(*fields), _mm_set1_epi8(escape as i8));
        // A comparison gives -1, so the counts come out negated, and flipping -n gives n - 1.
        let mut counts = _mm_add_epi8(is_escape, _mm_slli_si128::<1>(is_escape));
        counts = _mm_add_epi8(counts, _mm_slli_si128::<2>(counts));
        counts = _mm_add_epi8(counts, _mm_slli_si128::<4>(counts));
        counts = _mm_add_epi8(counts, _mm_slli_si128::<8>(counts));
        let indices = _mm_xor_si128(counts, _mm_set1_epi8(-1));
        let next = bytemuck::pod_read_unaligned(&extras[taken % BATCH..][..16]);
        *fields = cast(_mm_blendv_epi8(cast(*fields), _mm_shuffle_epi8(next, indices), is_escape));
        taken += _mm_movemask_epi8(is_escape).count_ones() as usize;
    }
    taken
}

/// Eight fields of up to 24 bits lie within one vector. Each lane picks the two words that its
/// field starts in and may end in, and shifts them together.
#[target_feature(enable = "avx2")]
pub fn read_fields(widths: &[u8], bits: &[u8], mut position: usize, fields: &mut [u32]) -> usize {
    let (eights, rest) = fields.as_chunks_mut::<8>();
    for (fields, &widths) in eights.iter_mut().zip(widths.as_chunks().0) {
        debug_assert!(widths.iter().all(|&width| width <= 24));
        let widths = u64::from_le_bytes(widths);
        let Some(words) = bits.get(position / 8..position / 8 + 32) else { return usize::MAX };
        let words = bytemuck::pod_read_unaligned(words);
        let ends = widths.wrapping_mul(PREFIX_SUM_MULTIPLIER);
        let starts = _mm256_add_epi32(widen(ends << 8), _mm256_set1_epi32(position as i32 & 7));
        let word = _mm256_srli_epi32::<5>(starts);
        let skipped = _mm256_and_si256(starts, _mm256_set1_epi32(31));
        let low = _mm256_permutevar8x32_epi32(words, word);
        let high = _mm256_permutevar8x32_epi32(words, _mm256_add_epi32(word, _mm256_set1_epi32(1)));
        let both = _mm256_or_si256(
            _mm256_srlv_epi32(low, skipped),
            _mm256_sllv_epi32(high, _mm256_sub_epi32(_mm256_set1_epi32(32), skipped)),
        );
        let beyond = _mm256_sllv_epi32(_mm256_set1_epi32(-1), widen(widths));
        *fields = cast(_mm256_andnot_si256(beyond, both));
        position += (ends >> 56) as usize;
    }
    portable::read_fields(&widths[8 * eights.len()..], bits, position, rest)
}

/// Each of eight outputs is the current value, or one of the eight after it.
///
/// ```text
/// top bits   0   1   0   1   1
/// steps      0   1   1   2   3     their prefix sum
/// held       v0  v1  v1  v2  v3
/// ```
#[target_feature(enable = "avx2")]
pub fn repeat_values(flags: &[u8; BATCH], values: &[u32; BATCH + 8], held: &mut [u32; BATCH]) {
    let mut index = 0;
    for (held, &flags) in held.as_chunks_mut::<8>().0.iter_mut().zip(flags.as_chunks().0) {
        let steps = (u64::from_le_bytes(flags) >> 7 & PREFIX_SUM_MULTIPLIER)
            .wrapping_mul(PREFIX_SUM_MULTIPLIER);
        let next = bytemuck::pod_read_unaligned(bytemuck::cast_slice(&values[index + 1..][..8]));
        let lanes = _mm256_sub_epi32(widen(steps), _mm256_set1_epi32(1));
        let current = _mm256_set1_epi32(values[index] as i32);
        *held = cast(_mm256_blendv_epi8(
            _mm256_permutevar8x32_epi32(next, lanes),
            current,
            _mm256_srai_epi32::<31>(lanes),
        ));
        index += (steps >> 56) as usize;
    }
}

/// Sums within each half, adds the low half's total to the high half, and then all that came before.
#[target_feature(enable = "avx2")]
pub fn prefix_sums(numbers: &mut [u32; BATCH], start: u32) -> PrefixSums<'_> {
    let mut before = _mm256_set1_epi32(start as i32);
    for numbers in numbers.as_chunks_mut::<8>().0 {
        let mut sums: __m256i = cast(*numbers);
        sums = _mm256_add_epi32(sums, _mm256_slli_si256::<4>(sums));
        sums = _mm256_add_epi32(sums, _mm256_slli_si256::<8>(sums));
        let totals = _mm256_shuffle_epi32::<0xFF>(sums);
        let swapped = _mm256_permute2x128_si256::<0x01>(totals, totals);
        sums = _mm256_add_epi32(sums, _mm256_blend_epi32::<0x0F>(swapped, _mm256_setzero_si256()));
        *numbers = cast(_mm256_add_epi32(sums, before));
        before = _mm256_add_epi32(before, _mm256_add_epi32(totals, swapped));
    }
    // SAFETY: each lane has had all before it added once, which the tests check.
    unsafe { PrefixSums::new(numbers) }
}
