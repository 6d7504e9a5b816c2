//! Step 3: give each symbol its code. Encoding looks up one symbol after another in that table.

use std::collections::BTreeMap;

use bitvec::field::BitField;

use super::canonical::{MAX_CODE_BITS, canonical_codes};
use super::length_limit::limited_lengths;
use super::{BitStr, Bits, Node, Tree};
use crate::error::{Error, Result};

/// Each symbol's code. No code is a prefix of another.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CodeTable<S> {
    codes: BTreeMap<S, Bits>,
}

impl<S: Ord + Clone> CodeTable<S> {
    /// Each symbol's path from the root, with 0 for left and 1 for right. A lone symbol gets `0`.
    pub fn new(tree: &Tree<S>) -> Self {
        let mut codes = BTreeMap::new();
        // The nodes that are still to be visited, each with the path that leads to it.
        let mut stack = Vec::new();
        if let Some(root) = tree.nodes().last() {
            stack.push((root, Bits::new()));
        }
        while let Some((node, mut path)) = stack.pop() {
            match node {
                Node::Leaf(symbol) => {
                    if path.is_empty() {
                        path.push(false);
                    }
                    codes.insert(symbol.clone(), path);
                }
                Node::Branch([left, right]) => {
                    for (child, bit) in [(*left, false), (*right, true)] {
                        let mut child_path = path.clone();
                        child_path.push(bit);
                        stack.push((&tree.nodes()[child], child_path));
                    }
                }
            }
        }
        Self { codes }
    }

    /// The form that `.huf` files use: no code is longer than 11 bits, and the codes count upward
    /// by length and then by symbol, so that the lengths alone describe them.
    ///
    /// With more than 2,048 symbols the limit grows to the fewest bits that can tell them apart.
    pub fn canonical(tree: &Tree<S>) -> Self {
        let fixed_code_bits = tree.leaf_count().next_power_of_two().ilog2() as usize;
        let lengths = limited_lengths(tree, MAX_CODE_BITS.max(fixed_code_bits));
        let values = canonical_codes::<64>(&lengths);
        let mut codes = BTreeMap::new();
        for ((node, &length), value) in tree.nodes().iter().zip(&lengths).zip(values) {
            if let Node::Leaf(symbol) = node {
                let mut code = Bits::repeat(false, length.into());
                code.store_be(value);
                codes.insert(symbol.clone(), code);
            }
        }
        Self { codes }
    }

    /// The symbol's code, if it has one.
    pub fn get(&self, symbol: &S) -> Option<&BitStr> {
        self.codes.get(symbol).map(Bits::as_bitslice)
    }

    /// Each symbol with its code, in symbol order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&S, &BitStr)> {
        self.codes.iter().map(|(symbol, code)| (symbol, code.as_bitslice()))
    }

    /// Writes the symbols' codes one after another.
    ///
    /// # Errors
    /// [`Error::UnknownSymbol`] if one of them has no code.
    pub fn encode(&self, symbols: impl IntoIterator<Item = S>) -> Result<Bits> {
        let mut bits = Bits::new();
        for (index, symbol) in symbols.into_iter().enumerate() {
            let code = self.get(&symbol).ok_or(Error::UnknownSymbol(index))?;
            bits.extend_from_bitslice(code);
        }
        Ok(bits)
    }

    /// Turns bits back into symbols. Unlike [`Tree::decode`], this also reads a canonical code, whose
    /// paths are not those of the tree that it was made from.
    ///
    /// # Errors
    /// [`Error::UnfinishedCode`] if the last bits are not a whole code.
    pub fn decode(&self, bits: &BitStr) -> Result<Vec<S>> {
        let codes = self.iter().map(|(symbol, code)| (code, symbol.clone())).collect();
        let tree = Tree::from_codes(codes).unwrap_or_else(Tree::empty);
        tree.decode(bits)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::huffman::Frequencies;

    #[test]
    fn a_symbol_without_a_code_is_reported_by_its_index() {
        let table = CodeTable::new(&Tree::new(&Frequencies::count("ab".chars())));
        assert!(matches!(table.encode("abxa".chars()), Err(Error::UnknownSymbol(2))));
    }

    #[test]
    fn the_length_limit_grows_only_when_the_symbols_need_it() {
        let longest_code = |symbols: u64| {
            // One heavy symbol pushes all the others a level down.
            let counts = (0..symbols).map(|symbol| (symbol, if symbol == 0 { 1 << 20 } else { 1 }));
            let table =
                CodeTable::canonical(&Tree::new(&Frequencies::from_counts(counts).unwrap()));
            table.iter().map(|(_, code)| code.len()).max()
        };
        assert_eq!(longest_code(2048), Some(11));
        assert_eq!(longest_code(2049), Some(12));
        assert_eq!(longest_code(4096), Some(12));
    }
}
