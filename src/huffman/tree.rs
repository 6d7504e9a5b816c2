//! Step 2: build the tree with a min-heap. Decoding is a walk down it.

use super::heap::{Entry, MinHeap, Packed, Weighted, Wide};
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
/// merge. Of two nodes with equal weight the one with the lower number leaves the heap first, and
/// the first to leave goes on the left.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Tree<S> {
    nodes: Vec<Node<S>>,
    weights: Vec<u64>,
}

impl<S: Clone> Tree<S> {
    /// Merges the two lightest nodes until one is left.
    #[inline]
    pub fn new(frequencies: &Frequencies<S>) -> Self {
        let capacity = 2 * frequencies.iter().len();
        let mut nodes = Vec::with_capacity(capacity);
        let mut weights = Vec::with_capacity(capacity);
        nodes.extend(frequencies.iter().map(|(symbol, _)| Node::Leaf(symbol.clone())));
        weights.extend(frequencies.iter().map(|(_, count)| count));

        let mut tree = Self { nodes, weights };
        if Packed::suits(tree.nodes.len(), frequencies.total()) {
            tree.merge::<Packed>();
        } else {
            tree.merge::<Wide>();
        }
        tree
    }

    fn merge<E: Entry>(&mut self) {
        let mut heap = MinHeap::<E>::new(&self.weights);
        while let (Some(left), Some(right)) = (heap.pop(), heap.peek()) {
            let weight = left.weight + right.weight;
            heap.replace_lightest(Weighted { weight, node: self.nodes.len() });
            self.nodes.push(Node::Branch([left.node, right.node]));
            self.weights.push(weight);
        }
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

    /// The tree whose paths are these codes, if they are a complete prefix code, or a lone `0`.
    /// It serves only for walking, and has no weights.
    pub(crate) fn of_codes(mut codes: Vec<(&BitStr, S)>) -> Option<Self> {
        codes.sort_unstable_by_key(|&(code, _)| code);
        let mut tree = Self::empty();
        let start = usize::from(matches!(codes[..], [(code, _)] if code.len() == 1 && !code[0]));
        // In this order the leaves come from left to right, so two nodes that end the same path but
        // for its last bit meet on top of the stack.
        let mut open: Vec<(&BitStr, usize)> = Vec::new();
        for (code, symbol) in codes {
            let mut path = &code[start..];
            tree.nodes.push(Node::Leaf(symbol));
            while let Some((last, parent)) = path.split_last().filter(|(last, _)| **last)
                && let Some((_, left)) = open.pop_if(|(left, _)| {
                    left.split_last().is_some_and(|(bit, above)| *bit != *last && above == parent)
                })
            {
                tree.nodes.push(Node::Branch([left, tree.nodes.len() - 1]));
                path = parent;
            }
            open.push((path, tree.nodes.len() - 1));
        }
        matches!(open[..], [(path, _)] if path.is_empty()).then_some(tree)
    }

    pub(crate) fn empty() -> Self {
        Self { nodes: Vec::new(), weights: Vec::new() }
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
