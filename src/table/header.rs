//! This module finds the header of a table of two columns, and tells it from a title.

use std::cmp::Ordering;

use super::columns::ColumnOrder;
use super::dialect::Dialect;
use super::lines::Line;
use super::value::ValueKind;
use super::vocabulary::{Meaning, is_missing_value};

/// More lines than this above the first row are no title, but a table in the wrong form.
pub const MAX_TITLE_LINES: usize = 20;

/// How sure it is that a line which names the columns is a header, and not a title.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Certainty {
    /// Such as `symbol,count`.
    Certain,
    /// Such as `symbol count`: between spaces, any title of two words has two cells.
    Likely,
    /// Such as `Letter frequencies`, or `Letter frequencies, English`.
    Doubtful,
}

/// A line whose two cells could be the names of the columns.
#[derive(Clone, Copy)]
pub struct Header {
    pub line: usize,
    pub certainty: Certainty,
    meanings: [Meaning; 2],
}

impl Header {
    /// The lines that could be the header, among those above the row whose text is `first_row`.
    pub fn candidates(lines: &[Line], dialect: Dialect, first_row: &str) -> Vec<Self> {
        let mut candidates = Vec::new();
        for line in lines {
            let Some(header) = Self::parse(line, dialect, first_row) else { continue };
            // Units may be a header, but do not replace one.
            if candidates.is_empty() || !has_only_units(line) || header.is_final() {
                candidates.push(header);
            }
        }
        candidates
    }

    /// The first candidate that nothing can replace, or else the last of those that name the most.
    pub fn choose(candidates: &[Self], dialect: Dialect) -> Option<Self> {
        if let Some(&header) = candidates.iter().find(|header| header.is_final()) {
            return Some(header);
        }
        candidates.iter().copied().max_by_key(|header| {
            // Only between spaces does a title, such as `Letter frequencies`, name both columns.
            (header.kind().is_some(), header.names_symbols() && !dialect.is_space_separated())
        })
    }

    /// The order of the columns, unless both names mean the same.
    pub fn order(self) -> Option<ColumnOrder> {
        let [first, second] = self.meanings;
        match first.cmp(&second) {
            Ordering::Less => Some(ColumnOrder::SymbolsFirst),
            Ordering::Greater => Some(ColumnOrder::ValuesFirst),
            Ordering::Equal => None,
        }
    }

    /// The kind of values that the header names, if it names any.
    pub fn kind(self) -> Option<ValueKind> {
        let [first, second] = self.meanings;
        match first.max(second) {
            Meaning::Weights | Meaning::PerhapsWeights => Some(ValueKind::Weights),
            Meaning::Codewords => Some(ValueKind::Codewords),
            Meaning::Symbols | Meaning::Unknown => None,
        }
    }

    fn parse(line: &Line, dialect: Dialect, first_row: &str) -> Option<Self> {
        let [first, second] = line.cells.get(dialect.indent..)? else { return None };
        let meanings = [Meaning::of(first), Meaning::of(second)];
        // `level,n/a` and `n,many` are faulty rows.
        if is_missing_value(second)
            || matches!(meanings, [Meaning::Unknown | Meaning::PerhapsWeights, Meaning::Unknown])
        {
            return None;
        }
        let mut header = Self { line: line.number, certainty: Certainty::Certain, meanings };
        if header.reads_as_title(line, dialect, first_row) {
            header.certainty = Certainty::Doubtful;
        } else if dialect.is_space_separated() {
            header.certainty = Certainty::Likely;
        }
        Some(header)
    }

    fn reads_as_title(self, line: &Line, dialect: Dialect, first_row: &str) -> bool {
        let text = line.text.trim();
        if dialect.is_space_separated() {
            return is_in_sentence_case(text) || is_singular_and_plural(text);
        }
        if text.starts_with("# ") {
            return true;
        }
        if !has_space_after(dialect.separator, text) {
            return false;
        }
        if !has_space_after(dialect.separator, first_row) {
            return true;
        }
        // The rows are punctuated like prose too, so only the words can tell.
        let names_both_columns = self.kind().is_some() && self.names_symbols();
        let has_phrase = line.cells.iter().any(|cell| cell.contains(' '));
        let contradicts_rows = self.order().is_some_and(|order| order != dialect.order);
        !names_both_columns && (has_phrase || contradicts_rows)
    }

    fn names_symbols(self) -> bool {
        self.meanings.contains(&Meaning::Symbols)
    }

    /// Whether this is the header even if a line below it looks like one too.
    fn is_final(self) -> bool {
        self.certainty == Certainty::Certain && self.kind().is_some()
    }
}

/// Whether only the first word has a capital, as in a title and not in a list of columns.
pub fn is_in_sentence_case(text: &str) -> bool {
    let mut words = text.split_whitespace();
    words.next().is_some_and(|first| first.starts_with(char::is_uppercase))
        && words.next().is_some_and(|second| second.starts_with(char::is_lowercase))
}

/// Whether the text is two words such as `letter counts`. The names of columns agree in number.
fn is_singular_and_plural(text: &str) -> bool {
    let are_plural = text.split_whitespace().map(|word| word.ends_with(['s', 'S']));
    are_plural.eq([false, true])
}

/// Whether a space follows the separator, as it does in prose.
pub fn has_space_after(separator: char, text: &str) -> bool {
    separator != '\t' && text.contains(&format!("{separator} "))
}

/// Whether the line only gives the columns' units, as `(char),(times)` does.
pub fn has_only_units(line: &Line) -> bool {
    let is_bracketed = |cell: &str| cell.starts_with(['(', '[']) && cell.ends_with([')', ']']);
    let filled = Vec::from_iter(line.cells.iter().filter(|cell| !cell.is_empty()));
    filled.len() > 1 && filled.iter().all(|cell| is_bracketed(cell))
}
