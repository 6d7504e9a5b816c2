//! The kernel for x86-64 with AVX-512, including its byte permutes (VBMI) and funnel shifts (VBMI2).

mod pack;
mod unpack;

use std::arch::x86_64::*;

pub use pack::pack;
pub use unpack::unpack;

pub fn is_supported() -> bool {
    super::avx2::is_supported()
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
        && is_x86_feature_detected!("avx512vbmi")
        && is_x86_feature_detected!("avx512vbmi2")
}

/// A table of 256 bytes, held in registers.
struct ByteTable([__m512i; 4]);

impl ByteTable {
    fn new(entry: impl FnMut(usize) -> u8) -> Self {
        Self(bytemuck::cast(std::array::from_fn::<u8, 256, _>(entry)))
    }

    /// Looks up 64 bytes at once. A permute reaches half the table, and the top bit picks the half.
    #[inline]
    #[target_feature(enable = "avx512f,avx512bw,avx512vbmi")]
    fn get(&self, indices: __m512i) -> __m512i {
        let low = _mm512_permutex2var_epi8(self.0[0], indices, self.0[1]);
        let high = _mm512_permutex2var_epi8(self.0[2], indices, self.0[3]);
        _mm512_mask_blend_epi8(_mm512_movepi8_mask(indices), low, high)
    }
}
