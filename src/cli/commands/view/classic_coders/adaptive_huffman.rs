//! In adaptive Huffman coding (Faller, Gallager and Knuth) no table is sent, because both sides
//! update their tree after each byte.
//!
//! A byte that is new is written as the code of a special leaf, the escape, and then as itself.

use huff::huffman::Bits;

use super::bits::{Codeword, PushNumber};

const ROOT: usize = 0;

pub fn encode(input: &[u8]) -> Bits {
    let mut tree = AdaptiveTree::new();
    let mut output = Bits::new();
    for &byte in input {
        let leaf = tree.leaves[usize::from(byte)];
        let codeword = tree.codeword(leaf.unwrap_or(tree.escape()));
        // At first the escape is the root, and its codeword is empty.
        if codeword.len > 0 {
            output.push_codeword(codeword);
        }
        if leaf.is_none() {
            output.push_number(byte.into(), u8::BITS);
        }
        tree.update(byte);
    }
    output
}

#[derive(Clone, Copy)]
enum Node {
    Escape,
    Byte(u8),
    /// The index of the child for bit 0, which is odd. The child for bit 1 follows it.
    Branch(usize),
}

/// The nodes are in order of falling weight, with siblings side by side. A tree that can be listed
/// so is a Huffman tree (the sibling property). The escape weighs nothing, and is always last.
struct AdaptiveTree {
    nodes: Vec<Node>,
    weights: Vec<u64>,
    parents: Vec<usize>,
    /// The index of each byte's leaf, once the byte has been seen.
    leaves: [Option<usize>; 256],
}

impl AdaptiveTree {
    fn new() -> Self {
        Self { nodes: vec![Node::Escape], weights: vec![0], parents: vec![ROOT], leaves: [None; _] }
    }

    fn escape(&self) -> usize {
        self.nodes.len() - 1
    }

    /// Climbs from a node to the root, which gives its codeword from the last bit to the first.
    fn codeword(&self, mut index: usize) -> Codeword {
        let mut codeword = Codeword::default();
        while index != ROOT {
            let bit = index.is_multiple_of(2);
            codeword.value |= u64::from(bit) << codeword.len;
            codeword.len += 1;
            index = self.parents[index];
        }
        codeword
    }

    /// Counts a byte, in its leaf and in each branch above that.
    fn update(&mut self, byte: u8) {
        let mut index = match self.leaves[usize::from(byte)] {
            Some(leaf) => leaf,
            None => self.add_leaf(byte),
        };
        while index != ROOT {
            index = self.move_before_equals(index);
            self.weights[index] += 1;
            index = self.parents[index];
        }
        self.weights[ROOT] += 1;
    }

    /// Makes the escape a branch over the new leaf and a new escape, and returns the leaf's index.
    fn add_leaf(&mut self, byte: u8) -> usize {
        let parent = self.escape();
        let leaf = parent + 1;
        self.nodes.extend([Node::Escape; 2]);
        self.weights.extend([0; 2]);
        self.parents.extend([parent; 2]);
        self.put(parent, Node::Branch(leaf));
        self.put(leaf, Node::Byte(byte));
        leaf
    }

    /// Swaps a node with the first of its weight, so that the order holds when the node then grows.
    /// Returns its new index.
    fn move_before_equals(&mut self, mut index: usize) -> usize {
        let weight = self.weights[index];
        if self.weights[index - 1] != weight {
            return index;
        }
        let first = self.weights[..index].partition_point(|&other| other > weight);
        // Beside the escape, a node weighs as much as its parent, and cannot be swapped with that.
        // It goes right behind the parent instead, and from there it may be free to go on.
        if first == self.parents[index] && first + 1 < index {
            self.swap(index, first + 1);
            index = first + 1;
        }
        if first != self.parents[index] {
            self.swap(index, first);
            index = first;
        }
        index
    }

    fn swap(&mut self, left: usize, right: usize) {
        let left_node = self.nodes[left];
        self.put(left, self.nodes[right]);
        self.put(right, left_node);
    }

    /// Stores a node, and makes the links to it point to its new index.
    fn put(&mut self, index: usize, node: Node) {
        self.nodes[index] = node;
        match node {
            Node::Escape => {}
            Node::Byte(byte) => self.leaves[usize::from(byte)] = Some(index),
            Node::Branch(first_child) => self.parents[first_child..first_child + 2].fill(index),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{BitReader, messages};
    use super::*;

    fn read_byte(tree: &AdaptiveTree, input: &mut BitReader) -> u8 {
        let mut index = ROOT;
        loop {
            match tree.nodes[index] {
                Node::Branch(first_child) => index = first_child + input.read(1) as usize,
                Node::Byte(byte) => return byte,
                Node::Escape => return input.read(u8::BITS) as u8,
            }
        }
    }

    #[test]
    fn messages_come_back_and_the_tree_stays_a_huffman_tree() {
        for message in messages() {
            let mut tree = AdaptiveTree::new();
            let mut input = BitReader::new(encode(&message));
            let mut output = Vec::new();
            while !input.is_at_end() {
                let byte = read_byte(&tree, &mut input);
                output.push(byte);
                tree.update(byte);
                assert!(tree.weights.is_sorted_by(|left, right| left >= right));
            }
            assert_eq!(output, message);
        }
    }
}
