//! This module splits text into lines and cells. A line break between quotes does not end a line.

use std::borrow::Cow;

use super::aligned;
use super::quotes::{Quoting, split_quoted};
use super::text::{is_line_break, split_at_breaks};

/// As a separator, this stands for any amount of white space.
pub const SPACES: char = ' ';

/// As a separator, this stands for a tab or at least two spaces. No line has it as a character.
pub const GAPS: char = '\n';

/// No row has more cells than this, however far to the right it stands.
const MAX_CELLS: usize = 1 << 14;

/// A line of the text, split at some separator.
#[derive(Clone)]
pub struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    pub text: &'a str,
    /// Cells are trimmed, but one that has only white space keeps it, as that may be the symbol.
    pub cells: Vec<Cow<'a, str>>,
}

impl Line<'_> {
    /// The cell in a column, which is empty if the line ends before it.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// The number of cells, up to the last that has more than white space.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.trim().is_empty()).map_or(0, |last| last + 1)
    }

    pub fn is_filled(&self) -> bool {
        self.width() > 0
    }

    /// Whether the line starts as a comment does. It may also be the row of the symbol `#`.
    pub fn starts_with_hash(&self) -> bool {
        self.text.starts_with('#')
    }

    fn without_empty_end(mut self) -> Self {
        // White space at the end is a symbol only if it is in quotes, in one of the two columns.
        let min_cells = if self.text.contains(['"', '\'']) { 2 } else { 0 };
        self.cells.truncate(self.width().max(min_cells));
        while self.cells.last().is_some_and(|cell| cell.is_empty()) {
            self.cells.pop();
        }
        self
    }
}

/// The lines of a table of two columns, without the empty cells at their ends.
pub fn two_column_lines(text: &str, separator: char) -> impl Iterator<Item = Line<'_>> {
    Splitter::new(text, separator, Quoting::SymbolsOnly).map(Line::without_empty_end)
}

/// The lines of a table of more columns, in any of which the symbol may be white space.
pub fn wide_lines(text: &str, separator: char) -> Box<dyn Iterator<Item = Line<'_>> + '_> {
    if separator != GAPS {
        return Box::new(Splitter::new(text, separator, Quoting::WithRemarks));
    }
    Box::new(split_at_breaks(text).zip(1..).map(|(text, number)| Line {
        number,
        text,
        cells: aligned::cells(text).take(MAX_CELLS).collect(),
    }))
}

/// An iterator over lines whose cells are split at a separator other than [`GAPS`].
struct Splitter<'a> {
    rest: &'a str,
    /// The number of the line that `rest` starts with.
    number: usize,
    separator: char,
    quoting: Quoting,
}

impl<'a> Splitter<'a> {
    fn new(text: &'a str, separator: char, quoting: Quoting) -> Self {
        Self { rest: text, number: 1, separator, quoting }
    }

    /// Takes the cells up to the end of the line.
    fn take_cells(&mut self) -> Vec<Cow<'a, str>> {
        let mut cells = Vec::new();
        loop {
            let cell = match self.take_quoted_cell() {
                Some(cell) => Cow::Owned(cell),
                None => Cow::Borrowed(self.take_bare_cell()),
            };
            if cells.len() < MAX_CELLS {
                cells.push(cell);
            }
            match self.rest.strip_prefix(|next| !is_line_break(next)) {
                Some(after_separator) => self.rest = after_separator,
                None => return cells,
            }
        }
    }

    fn take_quoted_cell(&mut self) -> Option<String> {
        let (cell, mut after) = split_quoted(self.skip_padding(self.rest), self.quoting)?;
        if self.separator != SPACES {
            after = self.skip_padding(after);
        }
        if after.starts_with(|next| !self.ends_cell(next)) {
            return None;
        }
        self.rest = after;
        Some(cell)
    }

    fn take_bare_cell(&mut self) -> &'a str {
        if self.separator == SPACES {
            self.rest = self.skip_padding(self.rest);
        }
        let end = self.rest.find(|character| self.ends_cell(character)).unwrap_or(self.rest.len());
        let (cell, after) = self.rest.split_at(end);
        self.rest = after;
        if cell.trim().is_empty() { cell } else { cell.trim() }
    }

    /// Skips white space within the line, but not a tab that is the separator.
    fn skip_padding(&self, text: &'a str) -> &'a str {
        text.trim_start_matches(|character: char| {
            let is_separator = character == self.separator && self.separator != SPACES;
            character.is_whitespace() && !is_line_break(character) && !is_separator
        })
    }

    fn ends_cell(&self, character: char) -> bool {
        is_line_break(character)
            || character == self.separator
            || (self.separator == SPACES && character.is_whitespace())
    }

    fn skip_line_break(&mut self) {
        // A program that adds a CR to each LF may meet text that has one already.
        let after_line_feed = self.rest.trim_start_matches('\r').strip_prefix('\n');
        self.rest = after_line_feed.or(self.rest.strip_prefix('\r')).unwrap_or(self.rest);
    }
}

impl<'a> Iterator for Splitter<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        if self.rest.is_empty() {
            return None;
        }
        let start = self.rest;
        let cells = self.take_cells();
        let text = &start[..start.len() - self.rest.len()];
        let line = Line { number: self.number, text, cells };
        self.skip_line_break();
        self.number += split_at_breaks(text).count();
        Some(line)
    }
}
