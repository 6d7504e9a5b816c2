//! The kernel for x86-64 with AVX2 and BMI2.

use std::arch::x86_64::*;

use bytemuck::cast;

use super::{ByteSet, portable};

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
            portable::mark(group, set);
            bitmap = Bitmap::new(set);
        }
    }
    portable::mark(rest, set);
}

/// A set of bytes in the shape of byte shuffles: a byte's top bit picks the register, its low four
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

    /// Nonzero in the place of each byte that is not in the set.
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
