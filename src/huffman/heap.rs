//! A binary min-heap.
//!
//! Which way an item sinks, and how far, is a coin toss, and a wrong guess costs the CPU more than
//! several steps. So this heap has no branch that depends on the items.

use std::hint::select_unpredictable;

/// Each item is no larger than its children, which for index `i` are at `2i` and `2i + 1`.
pub struct MinHeap<T> {
    /// The items are at `1..=len`. The filler completes the last level.
    slots: Vec<T>,
    len: usize,
    filler: T,
}

impl<T: Ord + Copy> MinHeap<T> {
    /// No item may ever be larger than the `filler`.
    #[inline(always)]
    pub fn new(items: impl ExactSizeIterator<Item = T>, filler: T) -> Self {
        let len = items.len();
        let mut slots = vec![filler; (len + 1).next_power_of_two().max(2)];
        slots[1..].iter_mut().zip(items).for_each(|(slot, item)| *slot = item);
        let mut heap = Self { slots, len, filler };
        for index in (1..=len / 2).rev() {
            heap.sift_down(index, heap.slots[index]);
        }
        heap
    }

    #[inline(always)]
    pub fn peek(&self) -> Option<T> {
        (self.len > 0).then(|| self.slots[1])
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<T> {
        let smallest = self.peek()?;
        let last = std::mem::replace(&mut self.slots[self.len], self.filler);
        self.len -= 1;
        if self.len < self.slots.len() / 2 {
            self.slots.truncate(self.slots.len() / 2);
        }
        if self.len > 0 {
            self.replace_smallest(last);
        }
        Some(smallest)
    }

    /// A pop and a push for the price of one.
    #[inline(always)]
    pub fn replace_smallest(&mut self, item: T) {
        self.sift_down(1, item);
    }

    /// Follows the smaller children to the bottom, and at each level leaves the lesser of that
    /// child and the item in hand.
    #[inline(always)]
    fn sift_down(&mut self, mut hole: usize, mut item: T) {
        let slots = &mut self.slots[..];
        while let Some(&[left, right]) = slots.as_chunks().0.get(hole) {
            let child = select_unpredictable(right < left, right, left);
            (slots[hole], item) = select_unpredictable(child < item, (child, item), (item, child));
            hole = 2 * hole + usize::from(right < left);
        }
        slots[hole] = item;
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
            let mut heap = MinHeap::new(items.iter().copied(), u8::MAX);
            items.sort_unstable();
            assert_eq!(Vec::from_iter(std::iter::from_fn(|| heap.pop())), items);
        }
    }
}
