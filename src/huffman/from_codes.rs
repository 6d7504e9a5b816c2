//! The way back from codes to a tree, for a decoder that is given only the codes.

use super::{BitStr, Node, Tree};

impl<S> Tree<S> {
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
}
