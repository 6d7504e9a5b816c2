//! Cutting text into records and cells, with quotes as RFC 4180 has them.
//!
//! People also type a quote as a symbol, bare. So one opens a quoted cell only if the cell then
//! closes as it should, which is where this differs from a reader of strict CSV.

use std::borrow::Cow;

use super::text::QUOTES;

/// As a separator, this stands for any amount of white space.
pub const BLANKS: char = ' ';

/// No row has more cells than this, however far to the right it stands.
const MAX_CELLS: usize = 1 << 14;

/// The longest quoted cell that is looked for, which keeps the time linear.
const MAX_QUOTED_LEN: usize = 1024;

pub struct Record<'a> {
    /// Counted from 1.
    pub line: usize,
    pub text: &'a str,
    /// Without the empty ones at the end. A cell of nothing but blanks keeps them.
    pub cells: Vec<Cow<'a, str>>,
}

pub fn records(text: &str, separator: char) -> impl Iterator<Item = Record<'_>> {
    let (mut rest, mut line) = (text, 1);
    std::iter::from_fn(move || {
        let start = Some(rest).filter(|rest| !rest.is_empty())?;
        let mut cells = Vec::new();
        loop {
            let cell = take_cell(&mut rest, separator);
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
        line += super::text::lines(text).count();
        // Blanks are a symbol only in the first cell that has anything.
        let kept =
            cells.iter().rposition(|cell| !cell.trim().is_empty()).map_or(0, |last| last + 1);
        cells.truncate(kept.max(if text.contains(['"', '\'']) { cells.len().min(2) } else { 0 }));
        while cells.pop_if(|cell| cell.is_empty()).is_some() {}
        Some(Record { line: first_line, text, cells })
    })
}

fn is_break(character: char) -> bool {
    matches!(character, '\n' | '\r')
}

/// Takes a cell off the text, up to its separator or the end of its line.
fn take_cell<'a>(rest: &mut &'a str, separator: char) -> Cow<'a, str> {
    let is_padding =
        |c: char| c.is_whitespace() && !is_break(c) && (c != separator || separator == BLANKS);
    let ends_cell =
        |c: char| is_break(c) || c == separator || (separator == BLANKS && c.is_whitespace());
    let unpadded = rest.trim_start_matches(is_padding);
    if let Some((cell, after)) = quoted(unpadded) {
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
fn quoted(text: &str) -> Option<(String, &str)> {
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
    // Across lines and around a number, these were two bare quotes in different rows.
    let spans_rows =
        cell.contains(is_break) && cell.contains(|character: char| character.is_ascii_digit());
    (!spans_rows).then(|| (if cell == "\r\n" { "\n".to_owned() } else { cell }, rest))
}

fn is_alone(after: &str) -> bool {
    !after.starts_with(char::is_alphanumeric)
}
