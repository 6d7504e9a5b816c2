//! The kernel for 64-bit ARM with NEON. The methods of [`Kernel`](super::Kernel) say what each function
//! does, and the comments here say how.

mod picture;

use std::arch::aarch64::*;

use bytemuck::{cast, pod_read_unaligned};
pub use picture::add_predictions;

// ARM's registers are enough for the scalar loops, and NEON has no permute that is wide enough for a table of codes.
pub use super::portable::{
    decode, digits_to_number, encode, lane_count, read_fields, run, run_with_shift,
};
use super::{BATCH, ByteSet, PrefixSums, portable};

pub fn name() -> &'static str {
    "neon"
}

pub fn is_supported() -> bool {
    std::arch::is_aarch64_feature_detected!("neon")
}

/// An index beyond the table gives 0.
#[inline]
#[target_feature(enable = "neon")]
pub fn shuffle(bytes: [u8; 16], indices: [u8; 16]) -> [u8; 16] {
    cast(vqtbl1q_u8(cast(bytes), cast(indices)))
}

/// Tests 64 bytes at a time against the set, and looks closer only when one is missing from it.
#[target_feature(enable = "neon")]
pub fn find_bytes(input: &[u8], set: &mut ByteSet) {
    let (groups, rest) = input.as_chunks::<64>();
    let mut bitmap = bitmap_of(set);
    for group in groups {
        let mut are_known = vdupq_n_u8(u8::MAX);
        for bytes in cast::<_, [uint8x16_t; 4]>(*group) {
            let bits = vshlq_u8(vdupq_n_u8(1), cast(vandq_u8(bytes, vdupq_n_u8(7))));
            let entries = vqtbl2q_u8(bitmap, vshrq_n_u8::<3>(bytes));
            are_known = vandq_u8(are_known, vtstq_u8(entries, bits));
        }
        if vminvq_u8(are_known) == 0 {
            portable::insert_bytes(group, set);
            bitmap = bitmap_of(set);
        }
    }
    portable::insert_bytes(rest, set);
}

/// The set as a table for `vqtbl2q_u8`. A byte's top five bits pick the entry, and its low three the bit.
fn bitmap_of(set: &ByteSet) -> uint8x16x2_t {
    let entry = |index: usize| {
        set[8 * index..][..8].iter().rfold(0, |bits, &flag| bits << 1 | u8::from(flag))
    };
    let [low, high] = cast::<[u8; 32], _>(std::array::from_fn(entry));
    uint8x16x2_t(low, high)
}

/// Makes each byte the sum of itself and those before it, by adding copies that are moved up.
#[inline]
#[target_feature(enable = "neon")]
fn byte_prefix_sums(mut bytes: uint8x16_t) -> uint8x16_t {
    let zero = vdupq_n_u8(0);
    bytes = vaddq_u8(bytes, vextq_u8::<15>(zero, bytes));
    bytes = vaddq_u8(bytes, vextq_u8::<14>(zero, bytes));
    bytes = vaddq_u8(bytes, vextq_u8::<12>(zero, bytes));
    vaddq_u8(bytes, vextq_u8::<8>(zero, bytes))
}

/// The number of escapes before each one is the index of its extra.
#[target_feature(enable = "neon")]
pub fn fill_escapes(fields: &mut [u8; BATCH], escape: u8, extras: &[u8; BATCH + 16]) -> usize {
    let mut taken = 0;
    for fields in fields.as_chunks_mut::<16>().0 {
        let is_escape = vceqq_u8(cast(*fields), vdupq_n_u8(escape));
        let counts = byte_prefix_sums(vshrq_n_u8::<7>(is_escape));
        let next = pod_read_unaligned(&extras[taken % BATCH..][..16]);
        let own_extras = vqtbl1q_u8(next, vsubq_u8(counts, vdupq_n_u8(1)));
        *fields = cast(vbslq_u8(is_escape, own_extras, cast(*fields)));
        taken += usize::from(vgetq_lane_u8::<15>(counts));
    }
    taken
}

/// Eight outputs need at most the current value and the eight after it, which three vectors hold.
#[target_feature(enable = "neon")]
pub fn repeat_values(flags: &[u8; BATCH], values: &[u32; BATCH + 8], held: &mut [u32; BATCH]) {
    /// Multiplying eight bytes by this makes each the sum of itself and those before it.
    const PREFIX_SUM_MULTIPLIER: u64 = u64::from_le_bytes([1; 8]);
    let mut index = 0;
    for (held, &flags) in held.as_chunks_mut::<8>().0.iter_mut().zip(flags.as_chunks().0) {
        let steps = (u64::from_le_bytes(flags) >> 7 & PREFIX_SUM_MULTIPLIER)
            .wrapping_mul(PREFIX_SUM_MULTIPLIER);
        let [first, second] = pod_read_unaligned(bytemuck::cast_slice(&values[index..][..8]));
        let table = uint8x16x3_t(first, second, cast(vdupq_n_u32(values[index + 8])));
        let wide = vmovl_u8(vcreate_u8(steps));
        // The value `n` steps on has the bytes 4n to 4n + 3 of the table.
        let pick = |steps| {
            let bytes = vmlaq_n_u32(vdupq_n_u32(0x0302_0100), steps, 0x0404_0404);
            vqtbl3q_u8(table, cast(bytes))
        };
        *held = cast([pick(vmovl_u16(vget_low_u16(wide))), pick(vmovl_high_u16(wide))]);
        index += (steps >> 56) as usize;
    }
}

/// Sums within a vector, and then adds all that came before it.
#[target_feature(enable = "neon")]
pub fn prefix_sums(numbers: &mut [u32; BATCH], start: u32) -> PrefixSums<'_> {
    let zero = vdupq_n_u32(0);
    let mut before = vdupq_n_u32(start);
    for numbers in numbers.as_chunks_mut::<4>().0 {
        let mut sums: uint32x4_t = cast(*numbers);
        sums = vaddq_u32(sums, vextq_u32::<3>(zero, sums));
        sums = vaddq_u32(sums, vextq_u32::<2>(zero, sums));
        *numbers = cast(vaddq_u32(sums, before));
        before = vaddq_u32(before, vdupq_laneq_u32::<3>(sums));
    }
    // SAFETY: each lane has had all before it added once, which the tests check.
    unsafe { PrefixSums::new(numbers) }
}
