//! This module says which cells of a row are read: the first two in some order, or those that a
//! header of more columns has named.

use super::lines::{GAPS, Line, SPACES};
use super::text::excerpt;
use super::value::is_codeword;

/// The order of the columns in a table of two.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ColumnOrder {
    SymbolsFirst,
    /// As `uniq -c` has it.
    ValuesFirst,
}

/// The columns that matter in a table of more than two, counted from 0.
#[derive(Clone, Copy)]
pub struct NamedColumns {
    pub symbol: usize,
    pub value: usize,
    pub codeword: Option<usize>,
    /// The number of columns in the header.
    pub count: usize,
    /// Whether the last column may be free text.
    pub ends_in_remark: bool,
}

impl NamedColumns {
    pub fn has_codeword(self, line: &Line) -> bool {
        self.codeword.is_some_and(|column| is_codeword(line.cell(column)))
    }

    /// Refuses a line whose cells may have slipped into other columns.
    pub fn check_width(self, line: &Line, separator: char) -> Result<(), String> {
        let width = line.width();
        let fits = match separator {
            // White space cannot show an empty cell, nor where a remark's words end.
            SPACES | GAPS if self.ends_in_remark => width + 1 >= self.count,
            SPACES | GAPS => width == self.count,
            _ => width <= self.count,
        };
        if fits {
            return Ok(());
        }
        let text = excerpt(line.text);
        Err(format!("{text} does not have the {} columns that the header names", self.count))
    }
}
