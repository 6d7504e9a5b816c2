//! A diagram is a tree as it is shown, with nothing but texts and children. This module makes one
//! from a Huffman tree or a typed code, and prints it as text or as Graphviz source.

use std::io::{self, Write};

use huff::huffman::{CodeTable, Node, Tree};

use super::code::{Code, as_digits};
use super::weights::Weights;

/// What is printed in place of the tree of an empty input.
pub const NO_TREE: &str = "The input is empty, so there is no tree.";

pub struct Diagram {
    pub nodes: Vec<DiagramNode>,
    /// An empty input has no root.
    pub root: Option<usize>,
}

pub struct DiagramNode {
    pub leaf: Option<Leaf>,
    /// The tree of a typed code has no weights.
    pub weight: Option<String>,
    /// The children for 0 and for 1.
    pub children: [Option<usize>; 2],
}

pub struct Leaf {
    pub symbol: String,
    pub codeword: String,
}

impl DiagramNode {
    /// A leaf is `symbol:weight`, and a branch its weight in brackets.
    pub fn label(&self) -> String {
        match (&self.leaf, &self.weight) {
            (Some(leaf), Some(weight)) => format!("{}:{weight}", leaf.symbol),
            (Some(leaf), None) => leaf.symbol.clone(),
            (None, weight) => format!("({})", weight.as_deref().unwrap_or_default()),
        }
    }

    /// The bit and the index of each child that the node has.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        self.children.iter().enumerate().filter_map(|(bit, &child)| Some((bit, child?)))
    }

    fn dot_attributes(&self) -> String {
        let weight = self.weight.as_deref();
        let Some(leaf) = &self.leaf else {
            return format!("label=\"{}\"", weight.unwrap_or_default());
        };
        let symbol = leaf.symbol.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
        format!("shape=box, label=\"{symbol}\\n{}\"", weight.unwrap_or(&leaf.codeword))
    }
}

impl Diagram {
    /// The nodes keep the indices that they have in the tree.
    pub fn from_tree(tree: &Tree<usize>, weights: &Weights) -> Self {
        let codes = CodeTable::new(tree);
        let nodes = tree.nodes().iter().zip(tree.weights()).map(|(node, &weight)| match *node {
            Node::Leaf(symbol) => DiagramNode {
                leaf: codes.get(&symbol).map(|codeword| Leaf {
                    symbol: weights.label(symbol),
                    codeword: as_digits(codeword),
                }),
                weight: Some(weights.show_symbol_weight(symbol, weight)),
                children: [None; 2],
            },
            Node::Branch(children) => DiagramNode {
                leaf: None,
                weight: Some(weights.show_weight(weight)),
                children: children.map(Some),
            },
        });
        Self { nodes: nodes.collect(), root: tree.nodes().len().checked_sub(1) }
    }

    pub fn from_code(code: &Code) -> Self {
        let leaf = |symbol| Leaf {
            symbol: code.symbols.label(symbol),
            codeword: code.codewords[symbol].clone(),
        };
        let nodes = code.tree().into_iter().map(|node| DiagramNode {
            leaf: node.symbol.map(leaf),
            weight: None,
            children: node.children,
        });
        Self { nodes: nodes.collect(), root: Some(Code::ROOT) }
    }

    /// Prints a subtree, with `indent` before each line but its first.
    pub fn print_text(&self, root: usize, indent: &str, out: &mut dyn Write) -> io::Result<()> {
        let node = &self.nodes[root];
        writeln!(out, "{}", node.label())?;
        for (bit, child) in node.edges() {
            let is_last = bit == 1 || node.children[1].is_none();
            let corner = if is_last { '└' } else { '├' };
            let below_corner = if is_last { ' ' } else { '│' };
            write!(out, "{indent} {corner}─{bit}─ ")?;
            self.print_text(child, &format!("{indent} {below_corner}    "), out)?;
        }
        Ok(())
    }

    pub fn print_dot(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "digraph huffman {{\n  ordering=out;")?;
        writeln!(out, "  node [fontname=\"sans-serif\"];\n  edge [fontname=\"sans-serif\"];")?;
        for (index, node) in self.nodes.iter().enumerate().rev() {
            writeln!(out, "  n{index} [{}];", node.dot_attributes())?;
            for (bit, child) in node.edges() {
                writeln!(out, "  n{index} -> n{child} [label=\"{bit}\"];")?;
            }
        }
        writeln!(out, "}}")
    }
}
