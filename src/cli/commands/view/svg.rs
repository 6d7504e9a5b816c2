//! This module draws a tree, or the steps that made it, as an SVG picture.
//!
//! Each leaf has a column to itself, and a branch stands midway between its children. So every
//! subtree keeps to its own columns, and nothing can overlap. All lengths are in pixels.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::diagram::{Diagram, DiagramNode};
use super::steps::Step;

/// A character of the 14-pixel monospace font is a little narrower than this.
const CHARACTER_WIDTH: usize = 9;
const LINE_HEIGHT: usize = 19;
/// From a node's top edge to the baseline of its first line.
const FIRST_BASELINE: usize = 18;
/// From the middle of a digit to its baseline.
const HALF_DIGIT_HEIGHT: usize = 5;
const GAP: usize = 12;
/// From a node's top edge to that of its children.
const LEVEL_HEIGHT: usize = 72;
const BRANCH_HEIGHT: usize = 26;
const LEAF_CORNER_RADIUS: usize = 4;
const CAPTION_HEIGHT: usize = 36;
const MIN_NODE_CHARACTERS: usize = 2;

/// The column that a missing child leaves empty.
const MISSING_CHILD_WIDTH: usize = 40;

const LEAF_FILL: &str = "#fff2c8";
const BRANCH_FILL: &str = "#e3eefa";
const NEW_BRANCH_FILL: &str = "#9fe0a8";

#[derive(Clone, Copy, Default)]
struct Point {
    x: usize,
    y: usize,
}

#[derive(Clone, Copy, Default)]
struct Size {
    width: usize,
    height: usize,
}

pub fn draw_tree(diagram: &Diagram, out: &mut dyn Write) -> io::Result<()> {
    let forest = Forest::new(diagram, diagram.root.as_slice(), GAP);
    start_picture(Size { width: forest.right, height: forest.bottom }, "Huffman tree", out)?;
    forest.draw(None, out)?;
    writeln!(out, "</svg>")
}

/// Draws the forest at the start and after each merge, one below the other.
pub fn draw_steps(
    diagram: &Diagram,
    steps: impl Iterator<Item = Step>,
    out: &mut dyn Write,
) -> io::Result<()> {
    // The picture starts with its size, which is known only at the end.
    let mut body = Vec::new();
    let mut size = Size::default();
    for step in steps {
        let top = size.height;
        if top > 0 {
            writeln!(body, r##"<line x2="100%" y1="{top}" y2="{top}" stroke="#ccc"/>"##)?;
        }
        let baseline = top + 2 * GAP;
        let caption = escape_xml(&step.caption);
        writeln!(body, r#"<text x="{GAP}" y="{baseline}" text-anchor="start">{caption}</text>"#)?;
        let forest = Forest::new(diagram, &step.heap, top + CAPTION_HEIGHT);
        forest.draw(step.new_node, &mut body)?;
        let caption_width = CHARACTER_WIDTH * step.caption.width() + 2 * GAP;
        size.width = size.width.max(forest.right).max(caption_width);
        size.height = forest.bottom;
    }
    start_picture(size, "The merges of a Huffman tree", out)?;
    out.write_all(&body)?;
    writeln!(out, "</svg>")
}

/// Trees that stand side by side.
struct Forest<'a> {
    diagram: &'a Diagram,
    /// Until the last merge, no leaf has its codeword.
    shows_codewords: bool,
    /// The middle of the top edge of each node that is in the forest.
    positions: Vec<Option<Point>>,
    /// Where the next leaf's column starts.
    right: usize,
    bottom: usize,
}

impl<'a> Forest<'a> {
    fn new(diagram: &'a Diagram, roots: &[usize], top: usize) -> Self {
        let mut forest = Self {
            diagram,
            shows_codewords: roots.len() == 1,
            positions: vec![None; diagram.nodes.len()],
            right: GAP,
            bottom: top,
        };
        for &root in roots {
            forest.lay_out(Some(root), top);
        }
        forest
    }

    /// The lines of text in a node, each with its attributes.
    fn text_lines(&self, node: &'a DiagramNode) -> Vec<(&'a str, &'static str)> {
        let mut lines = Vec::new();
        if let Some(leaf) = &node.leaf {
            lines.push((leaf.symbol.as_str(), r#" font-weight="bold""#));
        }
        if let Some(weight) = &node.weight {
            lines.push((weight.as_str(), ""));
        }
        if let Some(leaf) = &node.leaf
            && self.shows_codewords
        {
            lines.push((leaf.codeword.as_str(), r##" fill="#b22""##));
        }
        lines
    }

    fn size(&self, node: &'a DiagramNode) -> Size {
        let lines = self.text_lines(node);
        let characters =
            lines.iter().map(|(text, _)| text.width()).fold(MIN_NODE_CHARACTERS, usize::max);
        let height =
            if node.leaf.is_some() { LINE_HEIGHT * lines.len() + GAP / 2 } else { BRANCH_HEIGHT };
        Size { width: CHARACTER_WIDTH * characters + GAP, height }
    }

    /// Gives a position to each node of a subtree whose top is at `y`, and returns its root's `x`.
    fn lay_out(&mut self, root: Option<usize>, y: usize) -> usize {
        let Some(root) = root else { return self.take_column(MISSING_CHILD_WIDTH) };
        let node = &self.diagram.nodes[root];
        let size = self.size(node);
        let x = if node.leaf.is_some() {
            self.take_column(size.width)
        } else {
            let left = self.lay_out(node.children[0], y + LEVEL_HEIGHT);
            let right = self.lay_out(node.children[1], y + LEVEL_HEIGHT);
            (left + right) / 2
        };
        self.positions[root] = Some(Point { x, y });
        self.bottom = self.bottom.max(y + size.height + GAP);
        x
    }

    /// Returns the middle of the new column.
    fn take_column(&mut self, width: usize) -> usize {
        self.right += width + GAP;
        self.right - GAP - width / 2
    }

    fn draw(&self, new_node: Option<usize>, out: &mut dyn Write) -> io::Result<()> {
        for (index, node) in self.diagram.nodes.iter().enumerate() {
            let Some(top) = self.positions[index] else { continue };
            for (bit, child) in node.edges() {
                let from = Point { x: top.x, y: top.y + BRANCH_HEIGHT };
                let to = self.positions[child].unwrap_or_default();
                draw_edge(from, to, bit, out)?;
            }
            let fill = match node.leaf {
                Some(_) => LEAF_FILL,
                None if new_node == Some(index) => NEW_BRANCH_FILL,
                None => BRANCH_FILL,
            };
            self.draw_node(node, top, fill, out)?;
        }
        Ok(())
    }

    fn draw_node(
        &self,
        node: &'a DiagramNode,
        top: Point,
        fill: &str,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let Point { x, y } = top;
        let Size { width, height } = self.size(node);
        let radius = if node.leaf.is_some() { LEAF_CORNER_RADIUS } else { BRANCH_HEIGHT / 2 };
        let outline = format!(r##"x="{}" y="{y}" width="{width}" stroke="#456""##, x - width / 2);
        writeln!(out, r#"<rect {outline} height="{height}" rx="{radius}" fill="{fill}"/>"#)?;
        for (line, (text, attributes)) in self.text_lines(node).into_iter().enumerate() {
            let baseline = y + FIRST_BASELINE + LINE_HEIGHT * line;
            let text = escape_xml(text);
            writeln!(out, r#"<text x="{x}" y="{baseline}"{attributes}>{text}</text>"#)?;
        }
        Ok(())
    }
}

fn start_picture(size: Size, title: &str, out: &mut dyn Write) -> io::Result<()> {
    let Size { width, height } = size;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14" text-anchor="middle">
<title>{title}</title>
<rect width="{width}" height="{height}" fill="white"/>"#
    )
}

/// Draws a line, with the bit on a white disc in its middle.
fn draw_edge(from: Point, to: Point, bit: usize, out: &mut dyn Write) -> io::Result<()> {
    let x = (from.x + to.x) / 2;
    let y = (from.y + to.y) / 2;
    writeln!(out, r##"<path d="M{} {}L{} {}" stroke="#456"/>"##, from.x, from.y, to.x, to.y)?;
    writeln!(out, r#"<circle cx="{x}" cy="{y}" r="8" fill="white"/>"#)?;
    writeln!(out, r##"<text x="{x}" y="{}" fill="#b22">{bit}</text>"##, y + HALF_DIGIT_HEIGHT)
}

fn escape_xml(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
