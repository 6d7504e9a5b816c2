//! Adaptive Huffman coding (Faller, Gallager and Knuth): no table is sent, because both sides
//! update their tree after each byte.
//!
//! A byte that is new is written as the code of a special leaf, the escape, and then as itself.

use super::bits::BitString;

const ROOT: usize = 0;

#[derive(Clone, Copy)]
enum Content {
    Escape,
    Byte(u8),
    /// The place of the child for bit 0. That for bit 1 follows it.
    Children(usize),
}

/// The places are in order of falling weight, with siblings side by side. A tree that can be listed
/// so is a Huffman tree. The escape weighs nothing, and is always last.
struct Tree {
    weights: Vec<u64>,
    parents: Vec<usize>,
    contents: Vec<Content>,
    leaves: [Option<usize>; 256],
}

impl Tree {
    fn new() -> Self {
        Self {
            weights: vec![0],
            parents: vec![ROOT],
            contents: vec![Content::Escape],
            leaves: [None; _],
        }
    }

    fn escape(&self) -> usize {
        self.contents.len() - 1
    }

    fn write_code(&self, mut place: usize, output: &mut BitString) {
        let (mut code, mut width) = (0, 0);
        while place != ROOT {
            (code, width) = (code | u64::from(place.is_multiple_of(2)) << width, width + 1);
            place = self.parents[place];
        }
        output.push(code, width);
    }

    fn put(&mut self, place: usize, content: Content) {
        self.contents[place] = content;
        match content {
            Content::Escape => {}
            Content::Byte(byte) => self.leaves[usize::from(byte)] = Some(place),
            Content::Children(first) => self.parents[first..first + 2].fill(place),
        }
    }

    fn count(&mut self, byte: u8) {
        let mut place = self.leaves[usize::from(byte)].unwrap_or_else(|| {
            let parent = self.escape();
            self.weights.extend([0; 2]);
            self.parents.extend([parent; 2]);
            self.contents.extend([Content::Escape; 2]);
            self.put(parent, Content::Children(parent + 1));
            self.put(parent + 1, Content::Byte(byte));
            parent + 1
        });
        while place != ROOT {
            // Before a node grows it changes places with the first of its weight, which keeps the order.
            let weight = self.weights[place];
            if self.weights[place - 1] == weight {
                let first = self.weights[..place].partition_point(|&other| other > weight);
                // Beside the escape, a node weighs as much as its parent. The two then grow together.
                if first == self.parents[place] && first + 1 < place {
                    self.swap(place, first + 1);
                    place = first + 1;
                    continue;
                } else if first != self.parents[place] {
                    self.swap(place, first);
                    place = first;
                }
            }
            self.weights[place] += 1;
            place = self.parents[place];
        }
        self.weights[ROOT] += 1;
    }

    fn swap(&mut self, one: usize, other: usize) {
        let contents = (self.contents[one], self.contents[other]);
        self.put(one, contents.1);
        self.put(other, contents.0);
    }
}

pub fn encode(input: &[u8]) -> BitString {
    let (mut tree, mut output) = (Tree::new(), BitString::default());
    for &byte in input {
        let leaf = tree.leaves[usize::from(byte)];
        tree.write_code(leaf.unwrap_or(tree.escape()), &mut output);
        if leaf.is_none() {
            output.push(byte.into(), 8);
        }
        tree.count(byte);
    }
    output
}

#[cfg(test)]
mod tests {
    use super::super::bits::BitReader;
    use super::*;

    #[test]
    fn messages_come_back_and_the_tree_stays_a_huffman_tree() {
        for message in super::super::messages() {
            let (mut tree, mut input, mut output) =
                (Tree::new(), BitReader::new(encode(&message)), Vec::new());
            while !input.is_at_end() {
                let mut place = ROOT;
                let byte = loop {
                    match tree.contents[place] {
                        Content::Children(first) => place = first + input.take(1) as usize,
                        Content::Byte(byte) => break byte,
                        Content::Escape => break input.take(8) as u8,
                    }
                };
                output.push(byte);
                tree.count(byte);
                assert!(tree.weights.is_sorted_by(|left, right| left >= right));
            }
            assert_eq!(output, message);
        }
    }
}
