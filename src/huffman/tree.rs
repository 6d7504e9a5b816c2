//! Step 2: build the tree with a min-heap. Decoding is a walk down it.

use super::habits::{Entry, Habits};
use super::heap::MinHeap;
use super::{BitStr, Frequencies};
use crate::error::{Error, Result};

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

    /// The same with the habits of some other book.
    #[inline]
    pub fn with_habits(frequencies: &Frequencies<S>, habits: Habits) -> Self {
        let capacity = 2 * frequencies.iter().len();
        let (mut nodes, mut weights) = (Vec::with_capacity(capacity), Vec::with_capacity(capacity));
        nodes.extend(frequencies.iter().map(|(symbol, _)| Node::Leaf(symbol.clone())));
        weights.extend(frequencies.iter().map(|(_, count)| count));

        let leaves = weights.iter().enumerate().map(|(node, &weight)| Entry::new(weight, node));
        let mut heap = MinHeap::build(leaves.collect());
        // Pop two, push one.
        while let (Some(lighter), Some(heavier)) = (heap.pop(), heap.pop()) {
            let weight = lighter.weight() + heavier.weight();
            heap.push(habits.merged_entry(weight, nodes.len()));
            nodes.push(Node::Branch(habits.children(lighter.node(), heavier.node())));
            weights.push(weight);
        }
        Self { nodes, weights }
    }

    /// Turns bits back into symbols.
    ///
    /// # Errors
    /// [`Error::UnfinishedCode`] if the bits stop short of a leaf or lead nowhere.
    pub fn decode(&self, bits: &BitStr) -> Result<Vec<S>> {
        let mut symbols = Vec::new();
        let mut bits_left = bits.iter().by_vals();
        while bits_left.len() > 0 {
            let start = bits.len() - bits_left.len();
            symbols.push(self.walk(&mut bits_left).ok_or(Error::UnfinishedCode(start))?.clone());
        }
        Ok(symbols)
    }
}

impl<S> Tree<S> {
    /// All nodes in the order of their making. The root is the last, if there is any symbol.
    pub fn nodes(&self) -> &[Node<S>] {
        &self.nodes
    }

    /// Each node's weight: the sum of the counts at or below it.
    pub fn weights(&self) -> &[u64] {
        &self.weights
    }

    /// Takes bits until they lead from the root to a leaf. `None` if they end first, or lead nowhere.
    pub fn walk(&self, bits: &mut impl Iterator<Item = bool>) -> Option<&S> {
        let mut node = self.nodes.last()?;
        // A lone symbol has no path, so its code is a single 0.
        if self.nodes.len() == 1 && bits.next()? {
            return None;
        }
        loop {
            match node {
                Node::Leaf(symbol) => return Some(symbol),
                Node::Branch(children) => node = &self.nodes[children[usize::from(bits.next()?)]],
            }
        }
    }
}
