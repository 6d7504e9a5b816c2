//! Step 3: give each symbol its code. Encoding is a look-up in that table.

use std::collections::BTreeMap;

use bitvec::field::BitField;

use super::canonical::{MAX_CODE_BITS, canonical_codes};
use super::length_limit::limited_lengths;
use super::{BitStr, Bits, Node, Tree};
use crate::error::{Error, Result};

/// Each symbol's code. No code is the start of another.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CodeTable<S> {
    codes: BTreeMap<S, Bits>,
}

impl<S: Ord + Clone> CodeTable<S> {
    /// Each symbol's path from the root, with 0 for left and 1 for right. A lone symbol gets `0`.
    pub fn new(tree: &Tree<S>) -> Self {
        let mut codes = BTreeMap::new();
        let mut pending = Vec::from_iter(tree.nodes().last().map(|root| (root, Bits::new())));
        while let Some((node, mut path)) = pending.pop() {
            match node {
                Node::Leaf(symbol) => {
                    path.resize(path.len().max(1), false);
                    codes.insert(symbol.clone(), path);
                }
                Node::Branch(children) => {
                    for (&child, bit) in children.iter().zip([false, true]) {
                        let mut path = path.clone();
                        path.push(bit);
                        pending.push((&tree.nodes()[child], path));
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
        let symbols = tree.nodes().len().div_ceil(2);
        let limit = MAX_CODE_BITS.max(symbols.next_power_of_two().ilog2() as usize);
        let lengths = limited_lengths(tree, limit);
        let mut codes = BTreeMap::new();
        for ((node, &length), number) in
            tree.nodes().iter().zip(&lengths).zip(canonical_codes::<64>(&lengths))
        {
            if let Node::Leaf(symbol) = node {
                let mut code = Bits::repeat(false, length.into());
                code.store_be(number);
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
            bits.extend_from_bitslice(self.get(&symbol).ok_or(Error::UnknownSymbol(index))?);
        }
        Ok(bits)
    }

    /// Turns bits back into symbols. It also reads a canonical code, whose tree is another.
    ///
    /// # Errors
    /// [`Error::UnfinishedCode`] if the last bits are not a whole code.
    pub fn decode(&self, bits: &BitStr) -> Result<Vec<S>> {
        let tree =
            Tree::of_codes(self.iter().map(|(symbol, code)| (code, symbol.clone())).collect());
        tree.unwrap_or_else(Tree::empty).decode(bits)
    }
}
