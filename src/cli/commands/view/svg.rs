//! The tree as a picture.
//!
//! Each leaf has a column to itself, and a branch stands midway between its children. So every
//! subtree keeps to its own columns, and nothing can overlap.

use std::io::{self, Write};

use huff::huffman::{CodeTable, Node, Tree};
use unicode_width::UnicodeWidthStr;

use super::source::digits;
use super::weights::Weights;

/// All in pixels. A character of the 14-pixel monospace font is a little under 9 wide.
const CHARACTER: usize = 9;
const GAP: usize = 12;
const ROW: usize = 72;
const BRANCH_HEIGHT: usize = 26;
const LEAF_HEIGHT: usize = 63;

/// The middle of a node's top edge.
#[derive(Clone, Copy, Default)]
struct Point {
    x: usize,
    y: usize,
}

struct Layout<'a> {
    tree: &'a Tree<usize>,
    /// The lines of text in each node.
    texts: Vec<Vec<String>>,
    places: Vec<Point>,
    /// Where the next leaf's column starts.
    right: usize,
}

impl Layout<'_> {
    fn box_width(&self, node: usize) -> usize {
        CHARACTER * self.texts[node].iter().map(|text| text.width()).fold(2, usize::max) + GAP
    }

    fn place(&mut self, node: usize, y: usize) -> usize {
        let x = match self.tree.nodes()[node] {
            Node::Branch([left, right]) => {
                (self.place(left, y + ROW) + self.place(right, y + ROW)) / 2
            }
            Node::Leaf(_) => {
                let width = self.box_width(node);
                self.right += width + GAP;
                self.right - GAP - width / 2
            }
        };
        self.places[node] = Point { x, y };
        x
    }
}

pub fn draw(tree: &Tree<usize>, weights: &Weights, out: &mut dyn Write) -> io::Result<()> {
    let codes = CodeTable::new(tree);
    let texts = tree.nodes().iter().enumerate().map(|(index, node)| {
        match (node, weights.node_weight(tree, index)) {
            (Node::Leaf(symbol), weight) => vec![
                weights.label(*symbol),
                weight,
                codes.get(symbol).map(digits).unwrap_or_default(),
            ],
            (Node::Branch(_), weight) => vec![weight],
        }
    });
    let mut layout = Layout {
        tree,
        texts: texts.collect(),
        places: vec![Point::default(); tree.nodes().len()],
        right: GAP,
    };
    if let Some(root) = tree.nodes().len().checked_sub(1) {
        layout.place(root, GAP);
    }
    let width = layout.right;
    let height = layout.places.iter().map(|place| place.y).max().unwrap_or(0) + LEAF_HEIGHT + GAP;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14" text-anchor="middle">
<title>Huffman tree</title>
<rect width="{width}" height="{height}" fill="white"/>"#
    )?;
    for (index, node) in tree.nodes().iter().enumerate() {
        let (Point { x, y }, width) = (layout.places[index], layout.box_width(index));
        let frame = format!(r##"x="{}" y="{y}" width="{width}" stroke="#456""##, x - width / 2);
        match node {
            Node::Leaf(_) => {
                writeln!(out, r##"<rect {frame} height="{LEAF_HEIGHT}" rx="4" fill="#fff2c8"/>"##)?;
                let styles = [r#" font-weight="bold""#, "", r##" fill="#b22""##];
                for (line, (text, style)) in layout.texts[index].iter().zip(styles).enumerate() {
                    writeln!(
                        out,
                        r#"<text x="{x}" y="{}"{style}>{}</text>"#,
                        y + 18 + 19 * line,
                        escaped(text)
                    )?;
                }
            }
            Node::Branch(children) => {
                for (bit, &child) in children.iter().enumerate() {
                    draw_edge(Point { x, y: y + BRANCH_HEIGHT }, layout.places[child], bit, out)?;
                }
                writeln!(
                    out,
                    r##"<rect {frame} height="{BRANCH_HEIGHT}" rx="13" fill="#e3eefa"/>"##
                )?;
                writeln!(out, r#"<text x="{x}" y="{}">{}</text>"#, y + 18, layout.texts[index][0])?;
            }
        }
    }
    writeln!(out, "</svg>")
}

fn draw_edge(from: Point, to: Point, bit: usize, out: &mut dyn Write) -> io::Result<()> {
    let (x, y) = ((from.x + to.x) / 2, (from.y + to.y) / 2);
    writeln!(out, r##"<path d="M{} {}L{} {}" stroke="#456"/>"##, from.x, from.y, to.x, to.y)?;
    writeln!(out, r#"<circle cx="{x}" cy="{y}" r="8" fill="white"/>"#)?;
    writeln!(out, r##"<text x="{x}" y="{}" fill="#b22">{bit}</text>"##, y + 5)
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
