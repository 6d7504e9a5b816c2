//! Rebuilds a tree from its codes, for a decoder that is given only the codes.

use super::{BitStr, Node, Tree};

impl<S> Tree<S> {
    /// The tree whose paths are these codes, if they are a complete prefix code, or a lone `0`.
    /// That tree serves only for decoding, and has no weights.
    pub(crate) fn from_codes(mut codes: Vec<(&BitStr, S)>) -> Option<Self> {
        // In this order the leaves come from left to right, so siblings meet on top of the stack.
        codes.sort_unstable_by_key(|&(code, _)| code);
        let is_lone_zero = matches!(codes[..], [(code, _)] if code.len() == 1 && !code[0]);

        let mut tree = Self::empty();
        // The path and the index of each node that has no parent yet.
        let mut stack: Vec<(&BitStr, usize)> = Vec::new();
        for (code, symbol) in codes {
            // A lone symbol is the root itself.
            let mut path = if is_lone_zero { BitStr::empty() } else { code };
            tree.nodes.push(Node::Leaf(symbol));
            while let Some(&(left_path, left)) = stack.last()
                && let Some(parent_path) = parent_of_siblings(left_path, path)
            {
                stack.pop();
                let right = tree.nodes.len() - 1;
                tree.nodes.push(Node::Branch([left, right]));
                path = parent_path;
            }
            stack.push((path, tree.nodes.len() - 1));
        }
        let only_root_is_left = matches!(stack[..], [(path, _)] if path.is_empty());
        only_root_is_left.then_some(tree)
    }

    pub(super) fn empty() -> Self {
        Self { nodes: Vec::new(), weights: Vec::new() }
    }
}

/// The path of the node whose left and right child have these paths, if there is one.
fn parent_of_siblings<'a>(left: &BitStr, right: &'a BitStr) -> Option<&'a BitStr> {
    let (left_bit, left_parent) = left.split_last()?;
    let (right_bit, right_parent) = right.split_last()?;
    let are_siblings = !*left_bit && *right_bit && left_parent == right_parent;
    are_siblings.then_some(right_parent)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::huffman::Bits;

    fn makes_a_tree(codes: &str) -> bool {
        let to_bits = |code: &str| Bits::from_iter(code.chars().map(|digit| digit == '1'));
        let codes = Vec::from_iter(codes.split_whitespace().map(to_bits));
        Tree::from_codes(codes.iter().map(|code| (code.as_bitslice(), ())).collect()).is_some()
    }

    #[test]
    fn only_a_complete_prefix_code_or_a_lone_zero_makes_a_tree() {
        for codes in ["0", "0 1", "11 0 10", "00 01 10 11"] {
            assert!(makes_a_tree(codes), "{codes}");
        }
        for codes in ["", "1", "00", "0 0", "1 1", "0 10", "00 01", "0 00 11", "0 1 1", "0 1 10 11"]
        {
            assert!(!makes_a_tree(codes), "{codes}");
        }
    }
}
