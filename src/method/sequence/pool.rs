//! A pool of vectors for reuse, since fresh memory takes longer to get than to fill.

use crate::base::budget::ChargedVec;

/// No more vectors are in use at once, apart from those that are held for links.
const MAX_POOLED: usize = 6;

/// A reused vector may have twice the capacity that was asked for, and this much more. Without a
/// bound, every vector in use would in time be as large as the largest.
const MAX_EXTRA_CAPACITY: usize = 4096;

/// A vector of numbers: a plain one for the writer, or a charged one for the reader.
pub trait Buffer {
    fn capacity(&self) -> usize;
    fn clear(&mut self);
}

impl Buffer for Vec<u64> {
    fn capacity(&self) -> usize {
        self.capacity()
    }

    fn clear(&mut self) {
        self.clear();
    }
}

impl Buffer for ChargedVec<u64> {
    fn capacity(&self) -> usize {
        self.capacity()
    }

    fn clear(&mut self) {
        self.clear();
    }
}

/// The capacity of a new vector for `len` numbers. The next block may need a few more.
pub fn with_headroom(len: usize) -> usize {
    len + len / 16
}

/// Empty vectors, the least recently used first.
pub struct BufferPool<B = Vec<u64>>(Vec<B>);

impl<B> Default for BufferPool<B> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<B: Buffer> BufferPool<B> {
    /// Takes out a vector whose capacity suits `len` numbers, if there is one.
    pub fn take(&mut self, len: usize) -> Option<B> {
        let fits = |buffer: &B| (len..=2 * len + MAX_EXTRA_CAPACITY).contains(&buffer.capacity());
        let index = self.0.iter().rposition(fits)?;
        Some(self.0.remove(index))
    }

    pub fn recycle(&mut self, mut buffer: B) {
        if self.0.len() == MAX_POOLED {
            self.0.remove(0);
        }
        buffer.clear();
        self.0.push(buffer);
    }

    pub fn free(&mut self) {
        self.0.clear();
    }
}

impl BufferPool {
    #[inline(always)]
    pub fn collect(&mut self, numbers: impl ExactSizeIterator<Item = u64>) -> Vec<u64> {
        let mut buffer = self.with_capacity(numbers.len());
        buffer.extend(numbers);
        buffer
    }

    pub fn with_capacity(&mut self, len: usize) -> Vec<u64> {
        self.take(len).unwrap_or_else(|| Vec::with_capacity(with_headroom(len)))
    }
}
