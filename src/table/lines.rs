//! Cutting text into records and cells, with quotes as RFC 4180 has them.
//!
//! People also type a quote as a symbol, bare. So one opens a quoted cell only if the cell then
//! closes as it should, which is where this differs from a reader of strict CSV.

use std::borrow::Cow;

use super::aligned;
use super::text::{QUOTES, SEPARATORS, lines};

/// As a separator, this stands for any amount of white space.
pub const BLANKS: char = ' ';

/// As a separator, this stands for a tab or at least two blanks. No line has it as a character.
pub const GAPS: char = '\n';

/// No row has more cells than this, however far to the right it stands.
const MAX_CELLS: usize = 1 << 14;

/// The longest quoted cell that is looked for, which keeps the time linear.
const MAX_QUOTED_LEN: usize = 1024;

/// Whether a quoted cell may have both a line break and a digit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quoting {
    /// No: those were two bare quotes in different rows.
    Typed,
    /// Yes, if it is a note as a spreadsheet saves one.
    WithNotes,
}

#[derive(Clone)]
pub struct Record<'a> {
    /// Counted from 1.
    pub line: usize,
    pub text: &'a str,
    /// A cell of nothing but blanks keeps them.
    pub cells: Vec<Cow<'a, str>>,
}

impl Record<'_> {
    /// The cell in a column, which is empty if the record ends before it.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// The number of cells, up to the last that has more than blanks.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.trim().is_empty()).map_or(0, |last| last + 1)
    }

    pub fn is_filled(&self) -> bool {
        self.width() > 0
    }
}

/// The records of a table of two columns, without the empty cells at their ends.
pub fn records(text: &str, separator: char) -> impl Iterator<Item = Record<'_>> {
    cut(text, separator, Quoting::Typed).map(|mut record| {
        // Blanks are a symbol only in the first cell that has anything, or in quotes.
        let quoted = if record.text.contains(['"', '\'']) { 2 } else { 0 };
        record.cells.truncate(record.width().max(quoted));
        while record.cells.pop_if(|cell| cell.is_empty()).is_some() {}
        record
    })
}

/// The records of a table of more columns, in any of which the symbol may be a blank.
pub fn wide_records(text: &str, separator: char) -> Box<dyn Iterator<Item = Record<'_>> + '_> {
    if separator != GAPS {
        return Box::new(cut(text, separator, Quoting::WithNotes));
    }
    Box::new(lines(text).zip(1..).map(|(text, line)| Record {
        line,
        text,
        cells: aligned::cells(text).take(MAX_CELLS).collect(),
    }))
}

fn cut(text: &str, separator: char, quoting: Quoting) -> impl Iterator<Item = Record<'_>> {
    let (mut rest, mut line) = (text, 1);
    std::iter::from_fn(move || {
        let start = Some(rest).filter(|rest| !rest.is_empty())?;
        let mut cells = Vec::new();
        loop {
            let cell = take_cell(&mut rest, separator, quoting);
            cells.extend((cells.len() < MAX_CELLS).then_some(cell));
            match rest.chars().next() {
                Some(next) if !is_break(next) => rest = &rest[next.len_utf8()..],
                _ => break,
            }
        }
        let (text, first_line) = (&start[..start.len() - rest.len()], line);
        // A program that adds a CR to each LF may meet text that has one already.
        let after_returns = rest.trim_start_matches('\r').strip_prefix('\n');
        rest = after_returns.or(rest.strip_prefix('\r')).unwrap_or(rest);
        line += lines(text).count();
        Some(Record { line: first_line, text, cells })
    })
}

fn is_break(character: char) -> bool {
    matches!(character, '\n' | '\r')
}

/// Takes a cell off the text, up to its separator or the end of its line.
fn take_cell<'a>(rest: &mut &'a str, separator: char, quoting: Quoting) -> Cow<'a, str> {
    let is_padding =
        |c: char| c.is_whitespace() && !is_break(c) && (c != separator || separator == BLANKS);
    let ends_cell =
        |c: char| is_break(c) || c == separator || (separator == BLANKS && c.is_whitespace());
    let unpadded = rest.trim_start_matches(is_padding);
    if let Some((cell, after)) = quoted(unpadded, quoting) {
        let after = if separator == BLANKS { after } else { after.trim_start_matches(is_padding) };
        if after.chars().next().is_none_or(ends_cell) {
            *rest = after;
            return cell.into();
        }
    }
    let text = if separator == BLANKS { unpadded } else { *rest };
    let cell;
    (cell, *rest) = text.split_at(text.find(ends_cell).unwrap_or(text.len()));
    Cow::Borrowed(if cell.trim().is_empty() { cell } else { cell.trim() })
}

/// The contents of the quoted cell that the text starts with, and what follows it.
pub fn quoted(text: &str, quoting: Quoting) -> Option<(String, &str)> {
    let &(open, close) = QUOTES.iter().find(|&&(open, _)| text.starts_with(open))?;
    let (mut cell, mut rest) = (String::new(), &text[open.len_utf8()..]);
    loop {
        let (end, _) =
            rest.char_indices().take(MAX_QUOTED_LEN).find(|&(_, character)| character == close)?;
        cell += &rest[..end];
        rest = &rest[end + close.len_utf8()..];
        // A doubled quote is one. Typed by hand it may also have a backslash, or stand alone among three.
        match rest.strip_prefix(close) {
            Some(after)
                if cell == "\\"
                    || (cell.is_empty() && !after.starts_with(close)) && is_alone(after) =>
            {
                return Some((close.into(), after));
            }
            Some(after) => (cell, rest) = (format!("{cell}{close}"), after),
            None => break,
        }
        if cell.len() > MAX_QUOTED_LEN {
            return None;
        }
    }
    // A bare quote would have ended its cell at once.
    let could_be_bare = cell.starts_with(char::is_whitespace) || cell.starts_with(SEPARATORS);
    let is_note = quoting == Quoting::WithNotes && open == '"' && !could_be_bare;
    let spans_rows = !is_note
        && cell.contains(is_break)
        && cell.contains(|character: char| character.is_ascii_digit());
    (!spans_rows).then(|| (if cell == "\r\n" { "\n".to_owned() } else { cell }, rest))
}

fn is_alone(after: &str) -> bool {
    !after.starts_with(char::is_alphanumeric)
}
