//! A binary min-heap.
//!
//! Which child is smaller is a coin toss, and a wrong guess costs the CPU more than the rest of a
//! step. So this heap picks the child by arithmetic, and has the one extra operation that
//! Huffman's algorithm wants: replacing the smallest item.

/// Each item is no larger than its children, which for index `i` are at `2i + 1` and `2i + 2`.
pub struct MinHeap<T>(Vec<T>);

impl<T: Ord + Copy> MinHeap<T> {
    pub fn new(items: Vec<T>) -> Self {
        let mut heap = Self(items);
        for index in (0..heap.0.len() / 2).rev() {
            heap.sift_down(index, heap.0[index]);
        }
        heap
    }

    pub fn peek(&self) -> Option<T> {
        self.0.first().copied()
    }

    pub fn pop(&mut self) -> Option<T> {
        let smallest = self.peek()?;
        let last = self.0.pop()?;
        if !self.0.is_empty() {
            self.replace_smallest(last);
        }
        Some(smallest)
    }

    /// A pop and a push for the price of one.
    pub fn replace_smallest(&mut self, item: T) {
        self.sift_down(0, item);
    }

    /// Moves smaller children up into the hole until `item` belongs there.
    #[inline]
    fn sift_down(&mut self, mut hole: usize, item: T) {
        let items = &mut self.0[..];
        while let Some(&left) = items.get(2 * hole + 1) {
            let right = *items.get(2 * hole + 2).unwrap_or(&left);
            let smaller = std::hint::select_unpredictable(right < left, right, left);
            if item <= smaller {
                break;
            }
            items[hole] = smaller;
            hole = 2 * hole + 1 + usize::from(right < left);
        }
        items[hole] = item;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_come_out_in_order() {
        let mut rng = fastrand::Rng::with_seed(1);
        for len in 0..100 {
            let mut items: Vec<u8> = (0..len).map(|_| rng.u8(..50)).collect();
            let mut heap = MinHeap::new(items.clone());
            items.sort_unstable();
            assert_eq!(Vec::from_iter(std::iter::from_fn(|| heap.pop())), items);
        }
    }
}
