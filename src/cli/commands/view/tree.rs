//! `huff tree`: the tree in the terminal, the merges that made it, or its Graphviz source.

use std::collections::BTreeSet;
use std::io::{self, Write};

use anyhow::{Result, ensure};
use huff::huffman::{Node, Tree};

use super::svg;
use super::weights::Weights;
use crate::cli::arguments as args;

/// Any heap of bytes is shown whole. One of characters could fill gigabytes.
const MAX_HEAP_SHOWN: usize = 256;

/// Nobody can read a larger tree.
const MAX_SYMBOLS: usize = 10_000;

pub fn tree(args: &args::Tree, out: &mut dyn Write) -> Result<()> {
    let weights = &args.source.weights()?;
    ensure!(
        weights.len() <= MAX_SYMBOLS,
        "a tree is drawn for at most 10,000 symbols, and this has {}; `huff codes` lists any number",
        weights.len()
    );
    let tree = &Tree::new(&weights.frequencies);
    match tree.nodes().len().checked_sub(1) {
        _ if args.dot => dot(tree, weights, out),
        _ if args.svg => svg::draw(tree, weights, out),
        None => writeln!(out, "The input is empty, so there is no tree."),
        Some(_) if args.steps => steps(tree, weights, out),
        Some(root) => draw(tree, weights, root, "", out),
    }?;
    Ok(())
}

/// A leaf is `symbol:weight`, and a branch its weight in brackets.
fn label(tree: &Tree<usize>, weights: &Weights, node: usize) -> String {
    match (&tree.nodes()[node], weights.node_weight(tree, node)) {
        (&Node::Leaf(symbol), weight) => format!("{}:{weight}", weights.label(symbol)),
        (Node::Branch(_), weight) => format!("({weight})"),
    }
}

fn draw(
    tree: &Tree<usize>,
    weights: &Weights,
    node: usize,
    indent: &str,
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "{}", label(tree, weights, node))?;
    if let Node::Branch([left, right]) = tree.nodes()[node] {
        for (child, edge, below) in [(left, " ├─0─ ", " │    "), (right, " └─1─ ", "      ")]
        {
            write!(out, "{indent}{edge}")?;
            draw(tree, weights, child, &format!("{indent}{below}"), out)?;
        }
    }
    Ok(())
}

/// Replays the merges. The heap is listed in the order in which it gives up its nodes.
fn steps(tree: &Tree<usize>, weights: &Weights, out: &mut dyn Write) -> io::Result<()> {
    let entry = |node: usize| (tree.weights()[node], node);
    let listed = |heap: &BTreeSet<(u64, usize)>| {
        let shown = heap.iter().take(MAX_HEAP_SHOWN).map(|&(_, node)| label(tree, weights, node));
        let more = heap.len().checked_sub(MAX_HEAP_SHOWN).filter(|&more| more > 0);
        Vec::from_iter(shown.chain(more.map(|more| format!("and {more} more")))).join(" ")
    };
    let leaves = tree.nodes().len().div_ceil(2);
    let mut heap = BTreeSet::from_iter((0..leaves).map(entry));
    writeln!(out, "start\n  heap: {}", listed(&heap))?;
    for (parent, node) in tree.nodes().iter().enumerate() {
        if let Node::Branch(children) = *node {
            let [left, right] = children.map(|child| {
                heap.remove(&entry(child));
                label(tree, weights, child)
            });
            heap.insert(entry(parent));
            writeln!(
                out,
                "merge {}: {left} + {right} = {}",
                parent + 1 - leaves,
                label(tree, weights, parent)
            )?;
            writeln!(out, "  heap: {}", listed(&heap))?;
        }
    }
    Ok(())
}

fn dot(tree: &Tree<usize>, weights: &Weights, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph huffman {{\n  ordering=out;")?;
    writeln!(out, "  node [fontname=\"sans-serif\"];\n  edge [fontname=\"sans-serif\"];")?;
    for (index, node) in tree.nodes().iter().enumerate().rev() {
        let weight = weights.node_weight(tree, index);
        match node {
            Node::Leaf(symbol) => {
                let text = weights.label(*symbol).replace('\\', r"\\").replace('"', "\\\"");
                let text = text.replace('&', "&amp;");
                writeln!(out, "  n{index} [shape=box, label=\"{text}\\n{weight}\"];")?;
            }
            Node::Branch(children) => {
                writeln!(out, "  n{index} [label=\"{weight}\"];")?;
                for (bit, child) in children.iter().enumerate() {
                    writeln!(out, "  n{index} -> n{child} [label=\"{bit}\"];")?;
                }
            }
        }
    }
    writeln!(out, "}}")
}
