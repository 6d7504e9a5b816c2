//! This module replays the merges that made a tree, for `huff tree --steps`.

use std::collections::BTreeSet;

use huff::huffman::{Habits, Node, Tree};

use super::diagram::Diagram;

/// Any heap of bytes is shown whole. One of characters could fill gigabytes.
const MAX_NODES_SHOWN: usize = 256;

/// The state of the algorithm at the start, or after a merge.
pub struct Step {
    pub caption: String,
    /// The node that the merge made.
    pub new_node: Option<usize>,
    /// The first nodes of the heap, in the order in which it gives them up.
    pub heap: Vec<usize>,
    /// The number of nodes behind those.
    pub hidden_nodes: usize,
}

/// The start, and then each merge. A tree's leaves come first, and then its branches in the order in
/// which they were made.
pub fn steps(tree: &Tree<usize>, habits: Habits, diagram: &Diagram) -> impl Iterator<Item = Step> {
    let leaf_count = tree.nodes().len().div_ceil(2);
    let mut replay = Replay { tree, habits, leaf_count, heap: BTreeSet::new() };
    replay.heap = (0..leaf_count).map(|leaf| replay.heap_entry(leaf)).collect();
    let start = replay.step("start".to_owned(), None);
    let mut branches = leaf_count..tree.nodes().len();
    let merges = std::iter::from_fn(move || Some(replay.merge(branches.next()?, diagram)));
    std::iter::once(start).chain(merges)
}

/// The fields are in the order in which they are compared.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct HeapEntry {
    weight: u64,
    tie_break: isize,
    node: usize,
}

struct Replay<'a> {
    tree: &'a Tree<usize>,
    habits: Habits,
    leaf_count: usize,
    /// A sorted set stands for the heap, as it can be listed in order.
    heap: BTreeSet<HeapEntry>,
}

impl Replay<'_> {
    /// Of equal weights the oldest node is first, unless the habit puts the newest branch first.
    fn heap_entry(&self, node: usize) -> HeapEntry {
        let goes_first = self.habits.merged_goes_first && node >= self.leaf_count;
        let tie_break = if goes_first { -(node as isize) } else { node as isize };
        HeapEntry { weight: self.tree.weights()[node], tie_break, node }
    }

    fn merge(&mut self, branch: usize, diagram: &Diagram) -> Step {
        let Node::Branch([left, right]) = self.tree.nodes()[branch] else {
            unreachable!("only branches follow the leaves")
        };
        self.heap.remove(&self.heap_entry(left));
        self.heap.remove(&self.heap_entry(right));
        self.heap.insert(self.heap_entry(branch));
        let label = |node: usize| diagram.nodes[node].label();
        let number = branch + 1 - self.leaf_count;
        let caption =
            format!("merge {number}: {} + {} = {}", label(left), label(right), label(branch));
        self.step(caption, Some(branch))
    }

    fn step(&self, caption: String, new_node: Option<usize>) -> Step {
        Step {
            caption,
            new_node,
            heap: self.heap.iter().take(MAX_NODES_SHOWN).map(|entry| entry.node).collect(),
            hidden_nodes: self.heap.len().saturating_sub(MAX_NODES_SHOWN),
        }
    }
}
