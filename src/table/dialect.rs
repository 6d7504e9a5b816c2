//! A dialect is a table's separator and its columns. This module reads one line as a row in a given
//! dialect, and judges whether a line that fails was meant as a row.

use std::borrow::Cow;

use super::columns::{ColumnOrder, NamedColumns};
use super::lines::{GAPS, Line, SPACES, two_column_lines, wide_lines};
use super::row::ParsedRow;
use super::symbol::Symbol;
use super::text::{SEPARATORS, excerpt, has_digit};
use super::value::ValueKind;
use super::weight::is_thousands_group;

/// Anything longer is a sentence, and not the name of a symbol.
const MAX_NAME_CHARACTERS: usize = 40;

/// A name of up to this length, such as `s1` or `EOF`, is no title.
const MAX_SHORT_NAME_CHARACTERS: usize = 3;

#[derive(Clone, Copy)]
pub struct Dialect {
    pub separator: char,
    /// The number of empty columns before the table.
    pub indent: usize,
    pub order: ColumnOrder,
    pub kind: ValueKind,
    /// If a header names more than two columns, these take the place of `indent` and `order`.
    pub named_columns: Option<NamedColumns>,
}

impl Dialect {
    pub fn lines(self, text: &str) -> Box<dyn Iterator<Item = Line<'_>> + '_> {
        match self.named_columns {
            Some(_) => wide_lines(text, self.separator),
            None => Box::new(two_column_lines(text, self.separator)),
        }
    }

    pub fn is_space_separated(self) -> bool {
        matches!(self.separator, SPACES | GAPS)
    }

    /// The symbol's cell, then the value's, and then any that should not be there.
    pub fn cells<'a>(self, line: &'a Line) -> Vec<Cow<'a, str>> {
        if let Some(columns) = self.named_columns {
            return vec![line.cell(columns.symbol).into(), line.cell(columns.value).into()];
        }
        let cells = line.cells.iter().skip(self.indent).map(|cell| Cow::Borrowed(&**cell));
        let mut cells = Vec::from_iter(cells);
        match self.order {
            ColumnOrder::SymbolsFirst => self.repair_symbols_first(line, &mut cells),
            ColumnOrder::ValuesFirst => {
                self.repair_values_first(line, &mut cells);
                if cells.len() > 1 {
                    cells.swap(0, 1);
                }
            }
        }
        cells
    }

    /// Restores a symbol that was taken for a separator, and a `%` that was taken for a cell.
    fn repair_symbols_first<'a>(self, line: &'a Line, cells: &mut Vec<Cow<'a, str>>) {
        let leading_spaces = line.text.len() - line.text.trim_start().len();
        let has_spaces = self.separator == SPACES;
        match &cells[..] {
            // In `  45`, the first space is the symbol.
            [value] if has_spaces && leading_spaces > 1 && self.kind.parse(value).is_ok() => {
                let first_character = &line.text[..line.text.ceil_char_boundary(1)];
                cells.insert(0, first_character.into());
            }
            // `a 45 %`
            [_, _, sign] if has_spaces && sign == "%" => {
                cells.pop();
                cells[1].to_mut().push('%');
            }
            // In `,,45`, the first comma is the symbol.
            [first, second, _] if first.is_empty() && second.trim().is_empty() => {
                cells.splice(..2, [Cow::Owned(self.separator.into())]);
            }
            _ => {}
        }
    }

    /// Restores the symbol in `45  `, which is the white space behind the separator.
    fn repair_values_first<'a>(self, line: &'a Line, cells: &mut Vec<Cow<'a, str>>) {
        if self.separator == SPACES
            && let [value] = &cells[..]
            && let Some(symbol) = line.text.trim_start().get(value.len() + 1..)
        {
            cells.push(symbol.into());
        }
    }

    /// Reads a line, or says why it is no row.
    pub fn parse_row(self, line: &Line) -> Result<ParsedRow, String> {
        if let Some(columns) = self.named_columns {
            columns.check_width(line, self.separator)?;
        }
        if line.cells.iter().take(self.indent).any(|cell| !cell.is_empty()) {
            return Err(format!("{} starts in another column than the table", excerpt(line.text)));
        }
        let cells = self.cells(line);
        let [name, value] = &cells[..] else {
            return Err(self.explain_cell_count(line, &cells));
        };
        // A line that ends in a comma or a semicolon, as in a program, is a row all the same.
        let value = value.trim_end_matches([',', ';']);
        let weight = self.kind.parse(value)?;
        if name.is_empty() {
            return Err(format!(
                "{} has a {} but no symbol: remove a row of totals, and put a separator in quotes",
                excerpt(line.text),
                self.kind.noun()
            ));
        }
        let symbol = Symbol::parse(name);
        if symbol.is_none() && !is_valid_name(name) {
            return Err(format!("{} is no symbol and no name for one", excerpt(name)));
        }
        Ok(ParsedRow {
            line: line.number,
            name: name.to_string(),
            symbol,
            typed: value.trim().to_owned(),
            weight,
            has_codeword: self.named_columns.is_some_and(|columns| columns.has_codeword(line)),
        })
    }

    /// Says what is wrong with a line that has more or fewer than two cells.
    fn explain_cell_count(self, line: &Line, cells: &[Cow<str>]) -> String {
        let text = excerpt(line.text);
        let noun = self.kind.noun();
        match cells.get(2) {
            Some(third) if is_thousands_group(third) => format!(
                "{text} has a third column, or a thousands separator: a row is one symbol and its {noun}"
            ),
            Some(_) => format!(
                "{text} has a third column: a row is one symbol and its {noun}, unless a header such as `symbol,{noun},note` names more"
            ),
            None => format!(
                "expected one symbol and its {noun}, separated as in the other rows, not {text}"
            ),
        }
    }

    /// Reads a row that was typed with another separator than the others, if it can mean only one thing.
    pub fn parse_with_other_separator(self, line: &Line) -> Option<ParsedRow> {
        let has_own_separator = self.separator != SPACES && line.cells.len() > 1;
        if self.order == ColumnOrder::ValuesFirst
            || self.named_columns.is_some()
            || has_own_separator
        {
            return None;
        }
        let parse_with = |separator| {
            let line = two_column_lines(line.text, separator).next()?;
            Self { separator, indent: 0, ..self }.parse_row(&line).ok()
        };
        let separators = SEPARATORS.into_iter().chain([SPACES]);
        let mut readings = separators.filter_map(parse_with).filter(|row| !row.is_named());
        let first = readings.next()?;
        if readings.any(|other| other.symbol != first.symbol || other.typed != first.typed) {
            return None;
        }
        Some(ParsedRow { line: line.number, ..first })
    }

    /// Whether a line that is no row was surely meant as one: it has one symbol and a number, and is
    /// not a sentence.
    pub fn is_faulty_row(self, line: &Line) -> bool {
        let cells = self.cells(line);
        let Some((first, others @ [second, ..])) = cells.split_first() else { return false };
        let is_sentence =
            self.separator == SPACES && others.len() > 1 && second.chars().all(char::is_alphabetic);
        first != "#"
            && could_be_symbol(first)
            && others.iter().any(|cell| has_digit(cell))
            && !is_sentence
    }

    /// Whether a line that is no row could have been meant as one.
    pub fn could_be_faulty_row(self, line: &Line) -> bool {
        if has_digit(line.text) {
            return true;
        }
        match &self.cells(line)[..] {
            [first, _] if first == "#" => !self.is_space_separated(),
            [first] | [first, _] => could_be_symbol(first),
            _ => false,
        }
    }
}

/// Whether the cell is a symbol or a short name.
pub fn could_be_symbol(cell: &str) -> bool {
    let is_short_name = !cell.is_empty() && cell.chars().nth(MAX_SHORT_NAME_CHARACTERS).is_none();
    is_short_name || Symbol::parse(cell).is_some()
}

fn is_valid_name(name: &str) -> bool {
    !name.trim().is_empty() && name.chars().nth(MAX_NAME_CHARACTERS).is_none()
}
