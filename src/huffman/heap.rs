//! The binary min-heap from which step 2 takes the lightest nodes.
//!
//! A heap is a tree in an array: the children of index `i` are at `2i + 1` and `2i + 2`. Its invariant
//! is that no item is less than its parent, so the least item is at the top, at index 0.
//!
//! ```text
//!         2
//!      5     3        is stored as     2 5 3 8 6 9
//!     8 6   9
//! ```

// `select_unpredictable(c, a, b)` is `if c { a } else { b }`, without a branch for the CPU to mispredict.
use std::hint::select_unpredictable;

pub struct MinHeap<T> {
    items: Vec<T>,
}

impl<T: Ord + Copy> MinHeap<T> {
    /// Makes a heap of the items, by sifting down each parent, from the last one back to the top.
    pub fn build(items: Vec<T>) -> Self {
        let mut heap = Self { items };
        for parent in (0..heap.items.len() / 2).rev() {
            heap.sift_down(parent, heap.items[parent]);
        }
        heap
    }

    /// Adds the item at the end, and sifts it up.
    #[inline]
    pub fn push(&mut self, item: T) {
        self.items.push(item);
        self.sift_up(self.items.len() - 1, item);
    }

    /// Takes out the least item. The last one fills the gap at the top, and is sifted down.
    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        let least = *self.items.first()?;
        let last = self.items.pop()?;
        if !self.items.is_empty() {
            self.sift_down(0, last);
        }
        Some(least)
    }

    /// Puts the item at this index, or above it for as long as the parent is greater.
    #[inline]
    fn sift_up(&mut self, mut index: usize, item: T) {
        while index > 0 {
            let parent = (index - 1) / 2;
            if self.items[parent] <= item {
                break;
            }
            self.items[index] = self.items[parent];
            index = parent;
        }
        self.items[index] = item;
    }

    /// Puts the item at this index, or below it for as long as a child is less.
    #[inline]
    fn sift_down(&mut self, mut index: usize, item: T) {
        let items = &mut self.items[..];
        let last = items.len() - 1;
        while 2 * index < last {
            let left = 2 * index + 1;
            // A lone child stands in for its missing sibling.
            let right = last.min(2 * index + 2);
            let is_right_less = items[right] < items[left];
            let (child, lesser) =
                select_unpredictable(is_right_less, (right, items[right]), (left, items[left]));
            if item <= lesser {
                break;
            }
            items[index] = lesser;
            index = child;
        }
        items[index] = item;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn after_any_pushes_a_pop_gives_the_least_item() {
        let mut rng = fastrand::Rng::with_seed(1);
        for len in 0..100 {
            let mut expected = Vec::from_iter((0..len).map(|_| rng.u8(..50)));
            let mut heap = MinHeap::build(expected.clone());
            for _ in 0..4 * len + 2 {
                if rng.u8(..3) == 0 {
                    expected.push(rng.u8(..50));
                    heap.push(expected[expected.len() - 1]);
                } else {
                    expected.sort_by(|left, right| right.cmp(left));
                    assert_eq!(heap.pop(), expected.pop());
                }
            }
        }
    }
}
