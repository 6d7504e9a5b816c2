//! Vectors that are used again, since fresh memory takes longer to get than to fill.

use crate::base::budget::ChargedVec;

/// More are never in use at once, but for those that links keep.
const MOST_SPARES: usize = 6;

/// A writer's vector of numbers, or a reader's.
pub trait Vector {
    fn capacity(&self) -> usize;
    fn clear(&mut self);
}

impl Vector for Vec<u64> {
    fn capacity(&self) -> usize {
        self.capacity()
    }

    fn clear(&mut self) {
        self.clear();
    }
}

impl Vector for ChargedVec<u64> {
    fn capacity(&self) -> usize {
        self.capacity()
    }

    fn clear(&mut self) {
        self.clear();
    }
}

/// The capacity of a new vector for so many numbers. The next block's may be a few more.
pub fn roomy(len: usize) -> usize {
    len + len / 16
}

/// Empty vectors, the one that has waited longest first.
pub struct Spares<V = Vec<u64>>(Vec<V>);

impl<V> Default for Spares<V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<V: Vector> Spares<V> {
    /// One with room for so many numbers. One that is far too long is passed over, or in time every
    /// vector would be the longest.
    pub fn take(&mut self, len: usize) -> Option<V> {
        let fits = |vector: &V| (len..=2 * len + 4096).contains(&vector.capacity());
        let index = self.0.iter().rposition(fits)?;
        Some(self.0.remove(index))
    }

    pub fn give(&mut self, mut vector: V) {
        if self.0.len() == MOST_SPARES {
            self.0.remove(0);
        }
        vector.clear();
        self.0.push(vector);
    }

    pub fn free(&mut self) {
        self.0.clear();
    }
}

impl Spares {
    #[inline(always)]
    pub fn collect(&mut self, numbers: impl ExactSizeIterator<Item = u64>) -> Vec<u64> {
        let mut vector = self.with_capacity(numbers.len());
        vector.extend(numbers);
        vector
    }

    pub fn with_capacity(&mut self, len: usize) -> Vec<u64> {
        self.take(len).unwrap_or_else(|| Vec::with_capacity(roomy(len)))
    }
}
