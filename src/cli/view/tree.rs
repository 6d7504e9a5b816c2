//! `huff tree`: the tree in the terminal, the merges that made it, or its Graphviz source.

use std::collections::BTreeSet;
use std::io::{self, Write};

use anyhow::Result;
use huff::Symbol;
use huff::huffman::{Node, Tree};

use super::svg;
use crate::cli::args;

/// Any heap of bytes is shown whole. One of characters could fill gigabytes.
const MAX_HEAP_SHOWN: usize = 256;

pub fn tree(args: &args::Tree, out: &mut dyn Write) -> Result<()> {
    let tree = Tree::new(&args.source.frequencies()?);
    match tree.nodes().len().checked_sub(1) {
        _ if args.dot => dot(&tree, out),
        _ if args.svg => svg::draw(&tree, out),
        None => writeln!(out, "The input is empty, so there is no tree."),
        Some(_) if args.steps => steps(&tree, out),
        Some(root) => draw(&tree, root, "", out),
    }?;
    Ok(())
}

/// A leaf is `symbol:count`, and a branch its weight in brackets.
fn label(tree: &Tree<Symbol>, node: usize) -> String {
    match (&tree.nodes()[node], tree.weights()[node]) {
        (Node::Leaf(symbol), count) => format!("{symbol}:{count}"),
        (Node::Branch(_), weight) => format!("({weight})"),
    }
}

fn draw(tree: &Tree<Symbol>, node: usize, indent: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}", label(tree, node))?;
    if let Node::Branch([left, right]) = tree.nodes()[node] {
        for (child, edge, below) in [(left, " ├─0─ ", " │    "), (right, " └─1─ ", "      ")]
        {
            write!(out, "{indent}{edge}")?;
            draw(tree, child, &format!("{indent}{below}"), out)?;
        }
    }
    Ok(())
}

/// Replays the merges. The heap is listed in the order in which it gives up its nodes.
fn steps(tree: &Tree<Symbol>, out: &mut dyn Write) -> io::Result<()> {
    let entry = |node: usize| (tree.weights()[node], node);
    let listed = |heap: &BTreeSet<(u64, usize)>| {
        let shown = heap.iter().take(MAX_HEAP_SHOWN).map(|&(_, node)| label(tree, node));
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
                label(tree, child)
            });
            heap.insert(entry(parent));
            writeln!(
                out,
                "merge {}: {left} + {right} = {}",
                parent + 1 - leaves,
                label(tree, parent)
            )?;
            writeln!(out, "  heap: {}", listed(&heap))?;
        }
    }
    Ok(())
}

fn dot(tree: &Tree<Symbol>, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph huffman {{\n  ordering=out;")?;
    writeln!(out, "  node [fontname=\"sans-serif\"];\n  edge [fontname=\"sans-serif\"];")?;
    for (index, (node, weight)) in tree.nodes().iter().zip(tree.weights()).enumerate().rev() {
        match node {
            Node::Leaf(symbol) => {
                let text = symbol.to_string().replace('\\', r"\\").replace('"', "\\\"");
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
