//! Cutting bytes into pieces, where a branch for each byte would mostly be guessed wrong.

/// Calls `visit` with each window of `N` bytes that passes the test, and the index of its last byte.
/// The test should have no branches, so that it runs on many windows at once.
#[inline(always)]
pub fn for_each_cut<const N: usize>(
    bytes: &[u8],
    is_cut: impl Fn(&[u8; N]) -> bool,
    mut visit: impl FnMut(usize, &[u8; N]),
) {
    let mut start = 0;
    while let Some(stretch) = bytes.get(start..start + 63 + N) {
        let mut flags = [0; 64];
        for (index, flag) in flags.iter_mut().enumerate() {
            *flag = u8::from(is_cut(window(stretch, index)));
        }
        let mut cuts = 0;
        for (index, &eight) in flags.as_chunks().0.iter().enumerate() {
            // The product has the lowest bit of each byte in its top byte.
            let bits = u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
            cuts |= bits << (8 * index);
        }
        while cuts != 0 {
            let index = cuts.trailing_zeros() as usize % 64;
            visit(start + index + N - 1, window(stretch, index));
            cuts &= cuts - 1;
        }
        start += 64;
    }
    for start in start..(bytes.len() + 1).saturating_sub(N) {
        if is_cut(window(bytes, start)) {
            visit(start + N - 1, window(bytes, start));
        }
    }
}

#[inline(always)]
fn window<const N: usize>(bytes: &[u8], start: usize) -> &[u8; N] {
    bytes[start..].first_chunk().expect("the windows end with the bytes")
}
