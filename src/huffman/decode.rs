//! Step 4: decode, by following the bits from the root of the tree down to a leaf.
//!
//! Symbols are only at leaves, so the end of each code is known without a separator.

use super::{BitStr, Node, Tree};
use crate::error::{Error, Result};

impl<S: Clone> Tree<S> {
    /// Turns bits back into symbols.
    ///
    /// # Errors
    /// [`Error::UnfinishedCode`] if the bits stop short of a leaf or lead nowhere.
    pub fn decode(&self, bits: &BitStr) -> Result<Vec<S>> {
        let mut symbols = Vec::new();
        let mut remaining = bits.iter().by_vals();
        while remaining.len() > 0 {
            let code_start = bits.len() - remaining.len();
            let symbol = self.walk(&mut remaining).ok_or(Error::UnfinishedCode(code_start))?;
            symbols.push(symbol.clone());
        }
        Ok(symbols)
    }
}

impl<S> Tree<S> {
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
                Node::Branch(children) => {
                    let bit = bits.next()?;
                    node = &self.nodes[children[usize::from(bit)]];
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::huffman::{Bits, Frequencies};

    fn decode(counted: &str, digits: &str) -> Result<String> {
        let tree = Tree::new(&Frequencies::count(counted.chars()));
        let bits: Bits = digits.chars().map(|digit| digit == '1').collect();
        tree.decode(&bits).map(String::from_iter)
    }

    #[test]
    fn an_unfinished_code_is_reported_at_its_first_bit() {
        // The codes are a = 0, b = 10 and c = 11.
        assert_eq!(decode("aabc", "01011").unwrap(), "abc");
        assert!(matches!(decode("aabc", "0101"), Err(Error::UnfinishedCode(3))));
    }

    #[test]
    fn bits_that_lead_nowhere_are_refused() {
        assert!(matches!(decode("a", "001"), Err(Error::UnfinishedCode(2))));
        assert!(matches!(decode("", "0"), Err(Error::UnfinishedCode(0))));
    }
}
