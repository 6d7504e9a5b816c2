//! The merges that made a tree, replayed.

use std::collections::BTreeSet;

use huff::huffman::{Habits, Node, Tree};

use super::diagram::Diagram;

/// The start, or a merge.
pub struct Stage {
    pub caption: String,
    /// The node that the merge made.
    pub made: Option<usize>,
    /// The first nodes of the heap, in the order in which it gives them up.
    pub heap: Vec<usize>,
    /// The number of nodes behind those.
    pub more: usize,
}

/// Any heap of bytes is shown whole. One of characters could fill gigabytes.
const MAX_HEAP_SHOWN: usize = 256;

pub fn stages(
    tree: &Tree<usize>,
    habits: Habits,
    diagram: &Diagram,
) -> impl Iterator<Item = Stage> {
    let leaves = tree.nodes().len().div_ceil(2);
    let entry = move |node: usize| {
        let goes_first = habits.merged_goes_first && node >= leaves;
        (tree.weights()[node], if goes_first { -(node as isize) } else { node as isize })
    };
    let mut heap = BTreeSet::from_iter((0..leaves).map(entry));
    [None].into_iter().chain((leaves..tree.nodes().len()).map(Some)).map(move |made| {
        let mut caption = "start".to_owned();
        if let Some(parent) = made
            && let Node::Branch([left, right]) = tree.nodes()[parent]
        {
            heap.remove(&entry(left));
            heap.remove(&entry(right));
            heap.insert(entry(parent));
            let [left, right, sum] = [left, right, parent].map(|node| diagram.nodes[node].label());
            caption = format!("merge {}: {left} + {right} = {sum}", parent + 1 - leaves);
        }
        let shown = heap.iter().take(MAX_HEAP_SHOWN).map(|(_, turn)| turn.unsigned_abs());
        Stage {
            caption,
            made,
            heap: shown.collect(),
            more: heap.len().saturating_sub(MAX_HEAP_SHOWN),
        }
    })
}
