//! Finds the boundaries between runs or characters, without a hard-to-predict branch for each byte.
//!
//! ```text
//! for each window of N bytes:
//!     if is_boundary(window): visit(position of the window's last byte, window)
//! ```
//!
//! The test runs on 64 windows at a time, and only the set bits of the resulting mask are visited.

/// The windows that are tested at a time: one for each bit of a mask.
const GROUP: usize = u64::BITS as usize;

/// Calls `visit` with each window of `N` bytes that passes the test, and the position of its last
/// byte. The test should have no branches, so that the compiler can vectorize it.
#[inline(always)]
pub fn for_each_boundary<const N: usize>(
    bytes: &[u8],
    is_boundary: impl Fn(&[u8; N]) -> bool,
    mut visit: impl FnMut(usize, &[u8; N]),
) {
    let mut start = 0;
    while let Some(group) = bytes.get(start..start + (GROUP - 1) + N) {
        let mut flags = [0; GROUP];
        for (index, flag) in flags.iter_mut().enumerate() {
            *flag = u8::from(is_boundary(window(group, index)));
        }
        let mut mask = to_mask(&flags);
        while mask != 0 {
            let index = mask.trailing_zeros() as usize % GROUP;
            visit(start + index + N - 1, window(group, index));
            mask &= mask - 1;
        }
        start += GROUP;
    }
    for start in start..(bytes.len() + 1).saturating_sub(N) {
        if is_boundary(window(bytes, start)) {
            visit(start + N - 1, window(bytes, start));
        }
    }
}

/// Packs flags of 0 or 1 into a bit each, with the first flag lowest.
#[inline(always)]
fn to_mask(flags: &[u8; GROUP]) -> u64 {
    let mut mask = 0;
    for (index, &eight) in flags.as_chunks().0.iter().enumerate() {
        // The product has the lowest bit of each byte in its top byte.
        let bits = u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        mask |= bits << (8 * index);
    }
    mask
}

#[inline(always)]
fn window<const N: usize>(bytes: &[u8], start: usize) -> &[u8; N] {
    bytes[start..].first_chunk().expect("the windows end with the bytes")
}
