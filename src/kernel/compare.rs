//! Compares a few bytes at once. Only instructions that every CPU of an architecture has are used, so
//! no [`Kernel`](super::Kernel) is needed.

/// A bit for each pair of bytes, lowest first, set if they are equal. `N` is 16 or 32.
#[inline(always)]
pub fn equal_bytes<const N: usize>(left: &[u8; N], right: &[u8; N]) -> u32 {
    let pairs = left.as_chunks().0.iter().zip(right.as_chunks().0);
    pairs.rfold(0, |bits, (left, right)| bits << 16 | equal_16(left, right))
}

/// The sum of the absolute differences between the pairs of bytes, each limited to `cap`.
#[inline(always)]
pub fn capped_abs_diff_sum<const N: usize>(left: &[u8; N], right: &[u8; N], cap: u8) -> u32 {
    let mut differences = [0; N];
    for (index, difference) in differences.iter_mut().enumerate() {
        *difference = left[index].abs_diff(right[index]).min(cap);
    }
    sum_bytes(&differences)
}

/// The sum of the bytes. `N` is a multiple of 16.
#[inline(always)]
pub fn sum_bytes<const N: usize>(bytes: &[u8; N]) -> u32 {
    // SAFETY: every x86-64 CPU has SSE2.
    #[cfg(target_arch = "x86_64")]
    return unsafe {
        use std::arch::x86_64::{_mm_add_epi64, _mm_sad_epu8, _mm_setzero_si128};
        let zero = _mm_setzero_si128();
        let mut sums = zero;
        for &group in bytes.as_chunks::<16>().0 {
            sums = _mm_add_epi64(sums, _mm_sad_epu8(bytemuck::must_cast(group), zero));
        }
        bytemuck::must_cast::<_, [u64; 2]>(sums).iter().sum::<u64>() as u32
    };
    #[cfg(not(target_arch = "x86_64"))]
    bytes.iter().map(|&byte| u32::from(byte)).sum()
}

/// The indices of the flags that are set, without a branch for each of the others.
/// `N` is a multiple of 64.
#[inline(always)]
pub fn true_indices<const N: usize>(flags: &[bool; N]) -> impl Iterator<Item = usize> {
    let bytes: &[u8] = bytemuck::cast_slice(flags);
    let mut start = 0;
    // A bit for each of the 64 flags before `start` that is set, and has not been returned yet.
    let mut bits = 0_u64;
    std::iter::from_fn(
        #[inline(always)]
        move || {
            while bits == 0 {
                let halves = bytes.get(start..start + 64)?.as_chunks().0.iter();
                bits = halves
                    .rfold(0, |bits, half| bits << 32 | u64::from(!equal_bytes(half, &[0; 32])));
                start += 64;
            }
            let index = start - 64 + bits.trailing_zeros() as usize;
            bits &= bits - 1;
            Some(index % N)
        },
    )
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn equal_16(left: &[u8; 16], right: &[u8; 16]) -> u32 {
    use std::arch::x86_64::{_mm_cmpeq_epi8, _mm_movemask_epi8};

    use bytemuck::must_cast;
    // SAFETY: every x86-64 CPU has SSE2.
    unsafe { _mm_movemask_epi8(_mm_cmpeq_epi8(must_cast(*left), must_cast(*right))) as u32 }
}

/// NEON has no instruction for a mask, so each byte keeps its own bit, and neighbours are added up.
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
#[inline(always)]
fn equal_16(left: &[u8; 16], right: &[u8; 16]) -> u32 {
    use std::arch::aarch64::{vandq_u8, vceqq_u8, vgetq_lane_u16, vpaddq_u8};

    use bytemuck::must_cast;
    const BITS: [[u8; 8]; 2] = [[1, 2, 4, 8, 16, 32, 64, 128]; 2];
    // SAFETY: this is compiled only for targets that have NEON.
    unsafe {
        let bits = vandq_u8(vceqq_u8(must_cast(*left), must_cast(*right)), must_cast(BITS));
        let halves = (0..3).fold(bits, |sums, _| vpaddq_u8(sums, sums));
        vgetq_lane_u16::<0>(must_cast(halves)).into()
    }
}

#[cfg(not(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")
)))]
use equal_16_by_words as equal_16;

/// The same in 64-bit words, for any other CPU.
#[cfg(any(
    test,
    not(any(
        target_arch = "x86_64",
        all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")
    ))
))]
#[inline(always)]
fn equal_16_by_words(left: &[u8; 16], right: &[u8; 16]) -> u32 {
    const LOW_SEVENS: u64 = u64::from_le_bytes([0x7F; 8]);
    let pairs = left.as_chunks().0.iter().zip(right.as_chunks().0);
    pairs.rfold(0, |bits, (&left, &right)| {
        let differences = u64::from_le_bytes(left) ^ u64::from_le_bytes(right);
        // The top bit of each byte is set if that byte of `differences` is 0.
        let zeros = !(((differences & LOW_SEVENS) + LOW_SEVENS) | differences | LOW_SEVENS);
        // The product has the top bit of each byte in its top byte.
        bits << 8 | ((zeros >> 7).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u32
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_ways_mark_exactly_the_equal_bytes() {
        let mut rng = fastrand::Rng::with_seed(9);
        for _ in 0..2000 {
            let mut bytes = || [(); 16].map(|()| rng.choice([0, 1, 0x7F, 0x80, 0xFF]).unwrap());
            let left = bytes();
            let right = bytes();
            let expected =
                (0..16).map(|index| u32::from(left[index] == right[index]) << index).sum::<u32>();
            assert_eq!(equal_bytes(&left, &right), expected);
            assert_eq!(equal_16_by_words(&left, &right), expected);
        }
    }
}
