//! The offsets of the latest matches are worth trying again, and formats name them cheaply.

/// The last `N` offsets, newest first. A run of matches with one offset counts once.
#[derive(Clone, Copy)]
pub struct RecentOffsets<T, const N: usize>(pub [T; N]);

impl<T: Copy + PartialEq, const N: usize> RecentOffsets<T, N> {
    #[inline(always)]
    pub fn filled_with(offset: T) -> Self {
        Self([offset; N])
    }

    #[inline(always)]
    pub fn last(&self) -> T {
        self.0[0]
    }

    /// Makes this offset the last, and drops the oldest, unless it is the last already.
    #[inline(always)]
    pub fn push(&mut self, offset: T) {
        let old = self.0;
        if offset != old[0] {
            self.0 = std::array::from_fn(|age| if age == 0 { offset } else { old[age - 1] });
        }
    }
}
