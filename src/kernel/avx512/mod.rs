//! The kernel for x86-64 with AVX-512, including its byte permutes (VBMI) and funnel shifts (VBMI2).

mod lanes;
mod pack;
mod unpack;

use std::arch::x86_64::*;

pub use super::avx2::{
    add_predictions, fill_escapes, find_bytes, hold_values, read_fields, run, run_with_shift,
    running_sums, shuffle,
};
use super::lookup::Tables;
use super::pack::PairTable;
use super::strips::Strip;
use super::{Kernel, portable};
use crate::huffman::bytes::code::ByteCode;

/// With fewer strips, too many lanes would idle.
const FEWEST_STRIPS: usize = 24;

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
pub fn pack(
    _: Kernel,
    code: &ByteCode,
    _: &mut PairTable,
    input: &[u8],
    output: &mut Vec<u8>,
    strip_ends: &mut [usize],
) {
    pack::pack(code, input, output, strip_ends);
}

pub fn lanes_for(strips: usize) -> usize {
    if strips >= FEWEST_STRIPS { strips } else { portable::lanes_for(strips) }
}

#[target_feature(
    enable = "avx512f,avx512bw,avx512vbmi,avx512vbmi2,avx2,bmi1,bmi2,lzcnt,movbe,popcnt"
)]
pub fn unpack(
    kernel: Kernel,
    code: &ByteCode,
    tables: &mut Tables,
    input: &[u8],
    strips: &mut [Strip],
    output: &mut [u8],
) {
    if strips.len() >= FEWEST_STRIPS {
        unpack::unpack(code, input, strips, output);
    }
    portable::unpack(kernel, code, tables, input, strips, output);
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

/// The same vector, worked out here and now. Left alone, the compiler would put it off or merge it
/// into something slower.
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
struct ByteTable {
    quarters: [__m512i; 4],
    /// Whether every index will be below 128.
    is_half: bool,
}

impl ByteTable {
    fn new(entries: [u8; 256], is_half: bool) -> Self {
        Self { quarters: bytemuck::cast(entries), is_half }
    }

    /// Looks up 64 bytes at once. A permute reaches half the table, and the top bit picks the half.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
    fn get(&self, indices: __m512i) -> __m512i {
        let low = _mm512_permutex2var_epi8(self.quarters[0], indices, self.quarters[1]);
        if self.is_half {
            return low;
        }
        let high = _mm512_permutex2var_epi8(self.quarters[2], indices, self.quarters[3]);
        _mm512_mask_blend_epi8(_mm512_movepi8_mask(indices), low, high)
    }
}
