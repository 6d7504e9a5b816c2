//! A min-heap of tree nodes, laid out as a tournament.
//!
//! As in any binary min-heap, no parent is heavier than its children, so the lightest node is on
//! top. Here each node has a seat in the bottom row, and a parent is a copy of its lighter child:
//!
//! ```text
//!           2                               3
//!       2       3       pop()           5       3
//!     5   2   9   3     ----->        5   -   9   3
//! ```
//!
//! A change to one seat replays the matches above it. That path is known beforehand, while the path
//! of an item that sinks from the top is found step by step, which takes a CPU twice as long.

use std::hint::select_unpredictable;

/// Of two with the same weight, the one with the lower number is the lighter.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Weighted {
    pub weight: u64,
    pub node: usize,
}

pub struct MinHeap<E> {
    /// The top is at 1, and the children of `i` are at `2i` and `2i + 1`.
    entries: Vec<E>,
    top: E,
}

impl<E: Entry> MinHeap<E> {
    /// A heap of the nodes 0, 1, 2 and so on, with these weights.
    #[inline(always)]
    pub fn new(weights: &[u64]) -> Self {
        let seats = weights.len().next_power_of_two();
        let mut entries = vec![E::EMPTY; 2 * seats];
        for (node, (entry, &weight)) in entries[seats..].iter_mut().zip(weights).enumerate() {
            *entry = E::new(Weighted { weight, node }, seats + node);
        }
        for parent in (1..seats).rev() {
            entries[parent] = entries[2 * parent].min(entries[2 * parent + 1]);
        }
        Self { top: entries[1], entries }
    }

    #[inline(always)]
    pub fn peek(&self) -> Option<Weighted> {
        (self.top != E::EMPTY).then(|| self.top.item())
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Weighted> {
        let lightest = self.peek()?;
        self.replay(self.top.seat(), E::EMPTY);
        Some(lightest)
    }

    /// A pop and a push for the price of one. The heap must not be empty.
    #[inline(always)]
    pub fn replace_lightest(&mut self, item: Weighted) {
        self.replay(self.top.seat(), E::new(item, self.top.seat()));
    }

    /// Puts the entry in its seat, and on the way up lets the lighter of each two go on.
    #[inline(always)]
    fn replay(&mut self, mut index: usize, mut winner: E) {
        while index > 1 {
            let rival = self.entries[index ^ 1];
            self.entries[index] = winner;
            winner = select_unpredictable(rival < winner, rival, winner);
            index /= 2;
        }
        self.top = winner;
    }
}

/// An item and its seat. Entries sort as their items do.
pub trait Entry: Ord + Copy {
    /// Heavier than any item.
    const EMPTY: Self;

    fn new(item: Weighted, seat: usize) -> Self;
    fn item(self) -> Weighted;
    fn seat(self) -> usize;
}

/// An entry for any tree.
pub type Wide = (Weighted, usize);

impl Entry for Wide {
    const EMPTY: Self = (Weighted { weight: u64::MAX, node: usize::MAX }, 0);

    fn new(item: Weighted, seat: usize) -> Self {
        (item, seat)
    }

    fn item(self) -> Weighted {
        self.0
    }

    fn seat(self) -> usize {
        self.1
    }
}

/// Weight, node and seat in one word, so that one comparison also breaks the tie.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Packed(u64);

impl Packed {
    /// Whether it has room for every node of a tree with so many leaves, and this weight in all.
    pub fn suits(leaves: usize, total: u64) -> bool {
        leaves <= 1 << 15 && total < 1 << 32
    }
}

impl Entry for Packed {
    const EMPTY: Self = Self(u64::MAX);

    fn new(Weighted { weight, node }: Weighted, seat: usize) -> Self {
        Self(weight << 32 | (node as u64) << 16 | seat as u64)
    }

    fn item(self) -> Weighted {
        Weighted { weight: self.0 >> 32, node: usize::from((self.0 >> 16) as u16) }
    }

    fn seat(self) -> usize {
        usize::from(self.0 as u16)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drained<E: Entry>(weights: &[u64]) -> Vec<Weighted> {
        let mut heap = MinHeap::<E>::new(weights);
        Vec::from_iter(std::iter::from_fn(|| heap.pop()))
    }

    #[test]
    fn nodes_come_out_by_weight_and_then_by_number() {
        let mut rng = fastrand::Rng::with_seed(1);
        for len in (0..100).chain([1 << 15]) {
            let weights = Vec::from_iter((0..len).map(|_| rng.u64(..50)));
            let mut sorted =
                Vec::from_iter((0..len).map(|node| Weighted { weight: weights[node], node }));
            sorted.sort_unstable();
            assert_eq!(drained::<Wide>(&weights), sorted);
            assert_eq!(drained::<Packed>(&weights), sorted);
        }
    }
}
