//! Step 2: build the tree with a min-heap.
//!
//! Each symbol starts as a leaf whose weight is its count. The two lightest nodes leave the heap, and
//! a parent with the sum of their weights goes back in. Rare symbols are merged first, so they end up
//! deepest, with the longest codes.

use super::Frequencies;
use super::habits::{Habits, HeapEntry};
use super::heap::MinHeap;

/// A node of a [`Tree`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Node<S> {
    /// A symbol.
    Leaf(S),
    /// A merge of two nodes, given by index: the left one (bit 0), then the right one (bit 1).
    Branch([usize; 2]),
}

/// A Huffman tree.
///
/// Nodes are numbered as they are made: the leaves in symbol order, then one branch for each
/// merge. With the default [`Habits`], of two nodes with equal weight the one with the lower number
/// leaves the heap first, and the first to leave goes on the left.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Tree<S> {
    pub(super) nodes: Vec<Node<S>>,
    pub(super) weights: Vec<u64>,
}

impl<S: Clone> Tree<S> {
    /// Merges the two lightest nodes until one is left.
    #[inline]
    pub fn new(frequencies: &Frequencies<S>) -> Self {
        Self::with_habits(frequencies, Habits::default())
    }

    /// Builds the tree as [`Tree::new`] does, with the habits of some other book.
    #[inline]
    pub fn with_habits(frequencies: &Frequencies<S>, habits: Habits) -> Self {
        let capacity = 2 * frequencies.iter().len();
        let mut nodes = Vec::with_capacity(capacity);
        let mut weights = Vec::with_capacity(capacity);
        nodes.extend(frequencies.iter().map(|(symbol, _)| Node::Leaf(symbol.clone())));
        weights.extend(frequencies.iter().map(|(_, count)| count));

        let leaves = weights.iter().enumerate().map(|(node, &weight)| HeapEntry::new(weight, node));
        let mut heap = MinHeap::build(leaves.collect());
        // Pop two, push one. The node that is popped without a partner is the root.
        while let Some(lighter) = heap.pop()
            && let Some(heavier) = heap.pop()
        {
            let parent = nodes.len();
            let weight = lighter.weight() + heavier.weight();
            heap.push(habits.merged_entry(weight, parent));
            nodes.push(Node::Branch(habits.children(lighter.node(), heavier.node())));
            weights.push(weight);
        }
        Self { nodes, weights }
    }
}

impl<S> Tree<S> {
    /// All nodes in the order in which they were made. The root is the last, if there is any symbol.
    pub fn nodes(&self) -> &[Node<S>] {
        &self.nodes
    }

    /// Each node's weight: the sum of the counts at or below it.
    pub fn weights(&self) -> &[u64] {
        &self.weights
    }

    /// The number of symbols. A tree of `n` leaves has `n - 1` branches.
    #[inline]
    pub(super) fn leaf_count(&self) -> usize {
        self.nodes.len().div_ceil(2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The children of each branch, in the order of the merges.
    fn merges(counts: &[u64], habits: Habits) -> Vec<[usize; 2]> {
        let frequencies = Frequencies::from_counts(counts.iter().copied().enumerate()).unwrap();
        let children = |node: &Node<usize>| match *node {
            Node::Leaf(_) => None,
            Node::Branch(children) => Some(children),
        };
        Tree::with_habits(&frequencies, habits).nodes().iter().filter_map(children).collect()
    }

    #[test]
    fn of_equal_weights_the_oldest_node_leaves_the_heap_first() {
        assert_eq!(merges(&[1, 1, 1, 1, 2], Habits::default()), [[0, 1], [2, 3], [4, 5], [6, 7]]);
    }

    #[test]
    fn if_merged_nodes_go_first_the_newest_of_them_leads() {
        let habits = Habits { merged_goes_first: true, ..Habits::default() };
        assert_eq!(merges(&[1, 1, 1, 1, 2], habits), [[0, 1], [2, 3], [6, 5], [4, 7]]);
    }
}
