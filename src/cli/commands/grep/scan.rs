//! This module finds the selected lines of one block, on the thread that has decoded it.

use std::ops::Range;

use memchr::{memchr, memrchr};

use super::matcher::Matcher;

/// All ranges are indexes into the block.
#[derive(Default)]
pub struct Findings {
    /// From after the block's first newline to after its last, or `None` if it has no newline. The
    /// bytes on either side belong to lines that other blocks may have parts of.
    pub whole_lines: Option<Range<usize>>,
    /// The runs of selected lines among those, with their newlines, in order.
    pub selected: Vec<Range<usize>>,
    /// The matches to show in the selected lines, in order.
    pub matches: Vec<Range<u32>>,
}

pub fn scan(matcher: &Matcher, block: &[u8]) -> Findings {
    let (Some(first), Some(last)) = (memchr(b'\n', block), memrchr(b'\n', block)) else {
        return Findings::default();
    };
    let mut findings = Findings { whole_lines: Some(first + 1..last + 1), ..Findings::default() };
    let text = &block[..last + 1];
    let mut finder = matcher.finder();
    let mut start = first + 1;
    while let Some(line) = finder.next_matching_line(text, start) {
        if matcher.inverts() {
            findings.select(start..line.start);
        } else {
            findings.select(line.start..line.end + 1);
            // A block has at most 16 MiB, and nearly each of its bytes may be a match.
            let in_block = |index| (line.start + index) as u32;
            let matches = finder.matches(&text[line.clone()]);
            findings.matches.extend(matches.map(|it| in_block(it.start)..in_block(it.end)));
        }
        start = line.end + 1;
    }
    if matcher.inverts() {
        findings.select(start..text.len());
    }
    findings
}

impl Findings {
    fn select(&mut self, lines: Range<usize>) {
        match self.selected.last_mut() {
            Some(run) if run.end == lines.start => run.end = lines.end,
            _ if lines.is_empty() => {}
            _ => self.selected.push(lines),
        }
    }
}
