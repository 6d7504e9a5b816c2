//! This module reads a quoted cell, as RFC 4180 has them.
//!
//! People also type a quote as a symbol, bare. So a quote opens a cell only if the cell then closes
//! as it should, which is where this differs from a reader of strict CSV.

use super::text::{SEPARATORS, is_line_break};

/// Each opening quote, and the one that closes it.
const QUOTES: [(char, char); 4] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];

/// The longest quoted cell that is looked for, which keeps the time linear.
const MAX_QUOTED_LEN: usize = 1024;

/// Whether a quoted cell may have both a line break and a digit.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Quoting {
    /// No: those were two bare quotes in different rows.
    SymbolsOnly,
    /// Yes, if the cell is a remark as a spreadsheet saves one.
    WithRemarks,
}

/// The contents of the quoted cell that the text starts with, and what follows the cell.
pub fn split_quoted(text: &str, quoting: Quoting) -> Option<(String, &str)> {
    let &(open, close) = QUOTES.iter().find(|&&(open, _)| text.starts_with(open))?;
    let mut cell = String::new();
    let mut rest = &text[open.len_utf8()..];
    loop {
        let (end, _) =
            rest.char_indices().take(MAX_QUOTED_LEN).find(|&(_, character)| character == close)?;
        cell += &rest[..end];
        rest = &rest[end + close.len_utf8()..];
        let Some(after_pair) = rest.strip_prefix(close) else { break };
        if is_lone_quote(&cell, close, after_pair) {
            return Some((close.into(), after_pair));
        }
        // A doubled quote stands for one.
        cell.push(close);
        rest = after_pair;
        if cell.len() > MAX_QUOTED_LEN {
            return None;
        }
    }
    if spans_rows(&cell, open, quoting) {
        return None;
    }
    if cell == "\r\n" {
        cell = "\n".to_owned();
    }
    Some((cell, rest))
}

/// Whether a cell that has come to a pair of quotes is `"\""` or `"""`, as people type the quote itself.
fn is_lone_quote(before_pair: &str, quote: char, after_pair: &str) -> bool {
    let cell_goes_on = after_pair.starts_with(|next: char| next == quote || next.is_alphanumeric());
    before_pair == "\\" || (before_pair.is_empty() && !cell_goes_on)
}

/// Whether what looks like a quoted cell is the text between two bare quotes in different rows.
fn spans_rows(cell: &str, open: char, quoting: Quoting) -> bool {
    // A bare quote would have ended its cell at once.
    let could_be_bare = cell.starts_with(char::is_whitespace) || cell.starts_with(SEPARATORS);
    let is_remark = quoting == Quoting::WithRemarks && open == '"' && !could_be_bare;
    !is_remark
        && cell.contains(is_line_break)
        && cell.contains(|character: char| character.is_ascii_digit())
}
