//! Gives the `N` bytes at any position of a slice, with a single comparison as the bounds check.

/// Every window of `N` bytes, by its start. Slicing would test both ends, and in a way that the
/// compiler cannot match with the tests that a loop makes anyway.
#[derive(Clone, Copy)]
pub struct ByteWindows<'a, const N: usize> {
    bytes: &'a [u8],
    /// The number of positions at which a whole window starts.
    count: usize,
}

impl<'a, const N: usize> ByteWindows<'a, N> {
    #[inline(always)]
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, count: (bytes.len() + 1).saturating_sub(N) }
    }

    #[inline(always)]
    pub fn get(self, start: usize) -> Option<&'a [u8; N]> {
        // SAFETY: each of the first `count` positions has `N` bytes from there on.
        (start < self.count).then(|| unsafe { &*self.bytes.as_ptr().add(start).cast() })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_is_there_just_where_slicing_finds_one() {
        for len in 0..8 {
            let bytes = &b"abcdefg"[..len];
            for start in (0..10).chain([usize::MAX]) {
                let sliced = bytes.get(start..).and_then(<[u8]>::first_chunk::<4>);
                assert_eq!(ByteWindows::new(bytes).get(start), sliced);
            }
        }
    }
}
