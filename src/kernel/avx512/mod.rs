//! The kernel for x86-64 with AVX-512, including its byte permutes (VBMI) and funnel shifts (VBMI2).
//!
//! It has a Huffman encoder (`encode`) and decoder (`decode`, with `lanes`) of its own, which keep their
//! tables in registers. Its other loops are those of `avx2`.

mod decode;
mod encode;
mod lanes;

use std::arch::x86_64::*;

pub use super::avx2::{
    add_predictions, digits_to_number, fill_escapes, find_bytes, prefix_sums, read_fields,
    repeat_values, run, run_with_shift, shuffle,
};
use super::bitstream::decode_table::DecodeTables;
use super::bitstream::encode_table::PairEncodeTable;
use super::bitstream::strips::Strip;
use super::{Kernel, portable};
use crate::huffman::bytes::code::ByteCode;

/// With fewer strips, too many lanes would idle.
const MIN_STRIPS: usize = 24;

pub fn name() -> &'static str {
    "avx512"
}

pub fn is_supported() -> bool {
    super::avx2::is_supported()
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vbmi")
        && is_x86_feature_detected!("avx512vbmi2")
}

#[target_feature(
    enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,avx2,bmi1,bmi2,lzcnt,movbe,popcnt"
)]
pub fn encode(
    _: Kernel,
    code: &ByteCode,
    _: &mut PairEncodeTable,
    input: &[u8],
    output: &mut Vec<u8>,
    strip_ends: &mut [usize],
) {
    encode::encode(code, input, output, strip_ends);
}

pub fn lane_count(strips: usize) -> usize {
    if strips >= MIN_STRIPS { strips } else { portable::lane_count(strips) }
}

#[target_feature(
    enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,avx2,bmi1,bmi2,lzcnt,movbe,popcnt"
)]
pub fn decode(
    kernel: Kernel,
    code: &ByteCode,
    tables: &mut DecodeTables,
    input: &[u8],
    strips: &mut [Strip],
    output: &mut [u8],
) {
    if strips.len() >= MIN_STRIPS {
        decode::decode(code, input, strips, output);
    }
    // The scalar decoder does what is left of each strip.
    portable::decode(kernel, code, tables, input, strips, output);
}

/// A vector of `$lane`s, each worked out from its index while compiling.
macro_rules! vector {
    ($lane:ty, |$index:ident| $value:expr) => {
        const {
            let mut lanes = [0; 64 / size_of::<$lane>()];
            let mut $index = 0;
            while $index < lanes.len() {
                lanes[$index] = $value as $lane;
                $index += 1;
            }
            bytemuck::must_cast::<_, __m512i>(lanes)
        }
    };
}
use vector;

/// An optimisation barrier for a vector. Left alone, the compiler would put off computing it, or merge
/// that into something slower.
macro_rules! opaque {
    ($register_class:ident, $value:expr) => {{
        let mut value = $value;
        // SAFETY: the assembly is only a comment.
        unsafe {
            std::arch::asm!("/* {} */", inout($register_class) value, options(nomem, nostack, preserves_flags));
        }
        value
    }};
}
use opaque;

/// A table of 256 bytes, held in registers.
struct RegisterTable {
    quarters: [__m512i; 4],
    /// Whether every index will be below 128.
    is_low_half_only: bool,
}

impl RegisterTable {
    fn new(entries: [u8; 256], is_low_half_only: bool) -> Self {
        Self { quarters: bytemuck::cast(entries), is_low_half_only }
    }

    /// Looks up 64 bytes at once. A permute reaches half the table, and the top bit picks the half.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
    fn get(&self, indices: __m512i) -> __m512i {
        let low = _mm512_permutex2var_epi8(self.quarters[0], indices, self.quarters[1]);
        if self.is_low_half_only {
            return low;
        }
        let high = _mm512_permutex2var_epi8(self.quarters[2], indices, self.quarters[3]);
        _mm512_mask_blend_epi8(_mm512_movepi8_mask(indices), low, high)
    }
}
