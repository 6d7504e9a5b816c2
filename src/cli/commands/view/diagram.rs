//! A tree as it is shown: nothing but texts and children.

use std::io::{self, Write};

use huff::huffman::{CodeTable, Node, Tree};

use super::code::Code;
use super::source::digits;
use super::weights::Weights;

pub struct Diagram {
    pub nodes: Vec<Shown>,
    pub root: Option<usize>,
}

pub struct Shown {
    /// A leaf's symbol and codeword.
    pub leaf: Option<(String, String)>,
    /// The tree of a typed code has none.
    pub weight: Option<String>,
    /// Those for 0 and for 1.
    pub children: [Option<usize>; 2],
}

impl Shown {
    /// A leaf is `symbol:weight`, and a branch its weight in brackets.
    pub fn label(&self) -> String {
        match (&self.leaf, &self.weight) {
            (Some((symbol, _)), Some(weight)) => format!("{symbol}:{weight}"),
            (Some((symbol, _)), None) => symbol.clone(),
            (None, weight) => format!("({})", weight.as_deref().unwrap_or_default()),
        }
    }

    /// Each child that it has, behind its bit.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        self.children.iter().enumerate().filter_map(|(bit, &child)| Some((bit, child?)))
    }
}

impl Diagram {
    /// Its nodes have the numbers that they have in the tree.
    pub fn of_tree(tree: &Tree<usize>, weights: &Weights) -> Self {
        let codes = CodeTable::new(tree);
        let nodes = tree.nodes().iter().enumerate().map(|(index, node)| {
            let weight = Some(weights.node_weight(tree, index));
            match node {
                Node::Leaf(symbol) => {
                    let leaf = codes.get(symbol).map(|code| (weights.label(*symbol), digits(code)));
                    Shown { leaf, weight, children: [None; 2] }
                }
                Node::Branch(children) => {
                    Shown { leaf: None, weight, children: children.map(Some) }
                }
            }
        });
        Self { nodes: nodes.collect(), root: tree.nodes().len().checked_sub(1) }
    }

    pub fn of_code(code: &Code) -> Self {
        let nodes = code.paths().into_iter().map(|step| Shown {
            leaf: step
                .symbol
                .map(|symbol| (code.symbols.label(symbol), code.words[symbol].clone())),
            weight: None,
            children: step.children,
        });
        Self { nodes: nodes.collect(), root: Some(0) }
    }

    pub fn print(&self, node: usize, indent: &str, out: &mut dyn Write) -> io::Result<()> {
        let node = &self.nodes[node];
        writeln!(out, "{}", node.label())?;
        for (bit, child) in node.edges() {
            let is_last = bit == 1 || node.children[1].is_none();
            let (corner, below) = if is_last { ('└', ' ') } else { ('├', '│') };
            write!(out, "{indent} {corner}─{bit}─ ")?;
            self.print(child, &format!("{indent} {below}    "), out)?;
        }
        Ok(())
    }

    pub fn print_dot(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "digraph huffman {{\n  ordering=out;")?;
        writeln!(out, "  node [fontname=\"sans-serif\"];\n  edge [fontname=\"sans-serif\"];")?;
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let weight = node.weight.as_deref();
            match &node.leaf {
                Some((symbol, word)) => {
                    let text =
                        symbol.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
                    writeln!(
                        out,
                        "  n{index} [shape=box, label=\"{text}\\n{}\"];",
                        weight.unwrap_or(word)
                    )?;
                }
                None => writeln!(out, "  n{index} [label=\"{}\"];", weight.unwrap_or_default())?,
            }
            for (bit, child) in node.edges() {
                writeln!(out, "  n{index} -> n{child} [label=\"{bit}\"];")?;
            }
        }
        writeln!(out, "}}")
    }
}
