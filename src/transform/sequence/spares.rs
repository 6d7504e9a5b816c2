//! Vectors that are used again, since fresh memory takes longer to get than to fill.

#[derive(Default)]
pub struct Spares<T>(Vec<Vec<T>>);

impl<T> Spares<T> {
    /// More are never in use at once, but for those that links keep.
    const MOST: usize = 6;

    #[inline(always)]
    pub fn collect(&mut self, items: impl ExactSizeIterator<Item = T>) -> Vec<T> {
        let mut vector = self.with_capacity(items.len());
        vector.extend(items);
        vector
    }

    /// One that is far too long is passed over, or in time every vector would be the longest.
    pub fn with_capacity(&mut self, len: usize) -> Vec<T> {
        let fits = |vector: &Vec<T>| (len..=2 * len + 4096).contains(&vector.capacity());
        match self.0.iter().rposition(fits) {
            Some(index) => self.0.remove(index),
            None => Vec::with_capacity(len + len / 16),
        }
    }

    pub fn give(&mut self, mut vector: Vec<T>) {
        if self.0.len() == Self::MOST {
            self.0.remove(0);
        }
        vector.clear();
        self.0.push(vector);
    }
}
