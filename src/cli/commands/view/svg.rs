//! The tree as a picture.
//!
//! Each leaf has a column to itself, and a branch stands midway between its children. So every
//! subtree keeps to its own columns, and nothing can overlap.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::diagram::{Diagram, Shown};
use super::steps::Stage;

/// All in pixels. A character of the 14-pixel monospace font is a little under 9 wide.
const CHARACTER: usize = 9;
const GAP: usize = 12;
const ROW: usize = 72;
const BRANCH_HEIGHT: usize = 26;
const LINE: usize = 19;
const CAPTION_HEIGHT: usize = 36;

/// The column that a missing child leaves empty.
const MISSING_WIDTH: usize = 40;

const BRANCH_FILL: &str = "#e3eefa";
const NEW_BRANCH_FILL: &str = "#9fe0a8";

/// The middle of a node's top edge.
#[derive(Clone, Copy, Default)]
struct Point {
    x: usize,
    y: usize,
}

/// Trees that stand side by side.
struct Forest<'a> {
    diagram: &'a Diagram,
    /// Until the last merge, no leaf has its codeword.
    has_words: bool,
    /// Those of the nodes that are in it.
    places: Vec<Option<Point>>,
    /// Where the next leaf's column starts.
    right: usize,
    bottom: usize,
}

impl<'a> Forest<'a> {
    fn new(diagram: &'a Diagram, roots: &[usize], top: usize) -> Self {
        let (has_words, places) = (roots.len() == 1, vec![None; diagram.nodes.len()]);
        let mut forest = Self { diagram, has_words, places, right: GAP, bottom: top };
        for &root in roots {
            forest.place(Some(root), top);
        }
        forest
    }

    /// The lines of text in a node, each with its style.
    fn texts(&self, node: &'a Shown) -> Vec<(&'a str, &'static str)> {
        let symbol = node.leaf.as_ref().map(|(symbol, _)| (&**symbol, r#" font-weight="bold""#));
        let word = node.leaf.as_ref().map(|(_, word)| (&**word, r##" fill="#b22""##));
        let weight = node.weight.as_deref().map(|weight| (weight, ""));
        [symbol, weight, word.filter(|_| self.has_words)].into_iter().flatten().collect()
    }

    fn size(&self, node: &'a Shown) -> [usize; 2] {
        let texts = self.texts(node);
        let width =
            CHARACTER * texts.iter().map(|(text, _)| text.width()).fold(2, usize::max) + GAP;
        [width, if node.leaf.is_some() { LINE * texts.len() + GAP / 2 } else { BRANCH_HEIGHT }]
    }

    /// Returns the middle of the node's column.
    fn place(&mut self, index: Option<usize>, y: usize) -> usize {
        let Some(index) = index else { return self.take_column(MISSING_WIDTH) };
        let node = &self.diagram.nodes[index];
        let [width, height] = self.size(node);
        let x = match (&node.leaf, node.children) {
            (Some(_), _) => self.take_column(width),
            (None, [left, right]) => (self.place(left, y + ROW) + self.place(right, y + ROW)) / 2,
        };
        self.places[index] = Some(Point { x, y });
        self.bottom = self.bottom.max(y + height + GAP);
        x
    }

    fn take_column(&mut self, width: usize) -> usize {
        self.right += width + GAP;
        self.right - GAP - width / 2
    }

    fn draw(&self, new: Option<usize>, out: &mut dyn Write) -> io::Result<()> {
        for (index, node) in self.diagram.nodes.iter().enumerate() {
            let Some(Point { x, y }) = self.places[index] else { continue };
            for (bit, child) in node.edges() {
                let to = self.places[child].unwrap_or_default();
                draw_edge(Point { x, y: y + BRANCH_HEIGHT }, to, bit, out)?;
            }
            let [width, height] = self.size(node);
            let (radius, fill) = match node.leaf {
                Some(_) => (4, "#fff2c8"),
                None => (13, if new == Some(index) { NEW_BRANCH_FILL } else { BRANCH_FILL }),
            };
            let frame = format!(r##"x="{}" y="{y}" width="{width}" stroke="#456""##, x - width / 2);
            writeln!(out, r#"<rect {frame} height="{height}" rx="{radius}" fill="{fill}"/>"#)?;
            for (line, (text, style)) in self.texts(node).into_iter().enumerate() {
                let baseline = y + 18 + LINE * line;
                writeln!(out, r#"<text x="{x}" y="{baseline}"{style}>{}</text>"#, escaped(text))?;
            }
        }
        Ok(())
    }
}

pub fn draw_tree(diagram: &Diagram, out: &mut dyn Write) -> io::Result<()> {
    let forest = Forest::new(diagram, diagram.root.as_slice(), GAP);
    start([forest.right, forest.bottom], "Huffman tree", out)?;
    forest.draw(None, out)?;
    writeln!(out, "</svg>")
}

/// The forest at the start and after each merge, one below the other.
pub fn draw_stages(
    diagram: &Diagram,
    stages: impl Iterator<Item = Stage>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (mut body, mut width, mut top) = (Vec::new(), 0, 0);
    for Stage { caption, made, heap, .. } in stages {
        if top > 0 {
            writeln!(body, r##"<line x2="100%" y1="{top}" y2="{top}" stroke="#ccc"/>"##)?;
        }
        let (baseline, text) = (top + 2 * GAP, escaped(&caption));
        writeln!(body, r#"<text x="{GAP}" y="{baseline}" text-anchor="start">{text}</text>"#)?;
        let forest = Forest::new(diagram, &heap, top + CAPTION_HEIGHT);
        forest.draw(made, &mut body)?;
        width = forest.right.max(width).max(CHARACTER * caption.width() + 2 * GAP);
        top = forest.bottom;
    }
    start([width, top], "The merges of a Huffman tree", out)?;
    out.write_all(&body)?;
    writeln!(out, "</svg>")
}

fn start([width, height]: [usize; 2], title: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="DejaVu Sans Mono, Menlo, Consolas, monospace" font-size="14" text-anchor="middle">
<title>{title}</title>
<rect width="{width}" height="{height}" fill="white"/>"#
    )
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
