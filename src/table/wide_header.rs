//! This module finds a header that names more than two columns, and picks the two that are read.

use super::columns::{ColumnOrder, NamedColumns};
use super::dialect::Dialect;
use super::header::{MAX_TITLE_LINES, has_space_after, is_in_sentence_case};
use super::lines::{GAPS, Line, SPACES, wide_lines};
use super::text::{SEPARATORS, excerpt, malformed};
use super::value::ValueKind;
use super::vocabulary::{Role, is_missing_value};
use super::weight::{GROUP_DIGITS, Weight, is_thousands_group};
use crate::error::Result;

/// The space, and the no-break and thin spaces that also separate thousands.
const THOUSANDS_SPACES: [char; 4] = [' ', '\u{A0}', '\u{2009}', '\u{202F}'];

pub struct WideHeader<'a> {
    line: Line<'a>,
    roles: Vec<Role>,
    columns: NamedColumns,
    pub dialect: Dialect,
}

impl<'a> WideHeader<'a> {
    /// Of the lines at the top that could be such a header, finds the one that suits most rows below it.
    pub fn find(text: &'a str, kind: ValueKind) -> Option<Self> {
        let mut candidates: Vec<(Self, usize)> = Vec::new();
        for separator in SEPARATORS.into_iter().chain([SPACES, GAPS]) {
            let lines = Vec::from_iter(wide_lines(text, separator).filter(Line::is_filled));
            for (index, line) in lines.iter().enumerate().take(MAX_TITLE_LINES + 1) {
                if !candidates.iter().any(|(header, _)| header.rules_out(line, separator))
                    && let Some(header) = Self::parse(line, separator, kind)
                    && let Some(row_count) = header.count_rows(&lines[index + 1..])
                {
                    candidates.push((header, row_count));
                }
            }
        }
        let (best, _) = candidates.into_iter().max_by_key(|(header, row_count)| {
            (*row_count, !header.dialect.is_space_separated(), header.known_names())
        })?;
        Some(best)
    }

    pub fn line_number(&self) -> usize {
        self.line.number
    }

    /// Whether the line with this number reads as one of the header's rows.
    pub fn has_row_on(&self, number: usize, text: &str) -> bool {
        let line = self.dialect.lines(text).find(|line| line.number == number);
        line.is_some_and(|line| self.dialect.parse_row(&line).is_ok())
    }

    /// Whether this line is the title, given that a lower one looks like a header too.
    pub fn is_title_above(&self, lower: &str) -> bool {
        let text = self.line.text;
        let separator = self.dialect.separator;
        let is_prose = if self.dialect.is_space_separated() {
            is_in_sentence_case(text)
        } else {
            has_space_after(separator, text) && !has_space_after(separator, lower)
        };
        is_prose || text.starts_with("# ") || self.could_be_title()
    }

    /// Refuses a table of codewords where weights are wanted, and the other way round.
    pub fn check_kind(&self) -> Result<()> {
        let has_codewords = Role::CODEWORDS.contains(&self.roles[self.columns.value]);
        let wants_codewords = self.dialect.kind == ValueKind::Codewords;
        if has_codewords == wants_codewords {
            return Ok(());
        }
        let reason = if wants_codewords {
            "no column of codes: a table of weights is for --key"
        } else {
            "no column of counts: a table of codewords is for --code"
        };
        Err(malformed(self.line.number, format!("the header names {reason}")))
    }

    /// Warns wherever the columns could have been meant otherwise.
    pub fn notes(&self, text: &str) -> Vec<String> {
        let notes = [
            self.note_of_other_column(self.columns.symbol, "symbol"),
            self.note_of_other_column(self.columns.value, self.dialect.kind.noun()),
            self.note_of_split_weights(text),
        ];
        notes.into_iter().flatten().collect()
    }

    /// Whether this candidate keeps a line, split at `separator`, from being one too.
    fn rules_out(&self, line: &Line, separator: char) -> bool {
        // A line with tabs or commas has spaces too, but those do not separate its cells.
        let is_same_line = self.line.number == line.number && !self.dialect.is_space_separated();
        let is_under_header =
            self.dialect.separator == separator && !self.is_title_above(line.text);
        is_same_line || is_under_header
    }

    fn parse(line: &Line<'a>, separator: char, kind: ValueKind) -> Option<Self> {
        let cells = &line.cells[..line.width()];
        let is_row =
            cells.iter().any(|cell| Weight::parse(cell).is_some() || is_missing_value(cell));
        if cells.len() <= 2 || is_row {
            return None;
        }
        // Neither `# symbol count` nor `symbol = count` names three columns.
        let has_punctuation =
            line.starts_with_hash() || cells.iter().any(|cell| cell.ends_with(SEPARATORS));
        if has_punctuation && matches!(separator, SPACES | GAPS) {
            return None;
        }
        let roles = Vec::from_iter(cells.iter().map(|cell| Role::of(cell)));
        let columns = pick_columns(&roles, kind)?;
        let dialect = Dialect {
            separator,
            indent: 0,
            order: ColumnOrder::SymbolsFirst,
            kind,
            named_columns: Some(columns),
        };
        Some(Self { line: line.clone(), roles, columns, dialect })
    }

    /// How many of the lines below read as rows, or `None` if they show this line to be a title, such
    /// as `Letter frequencies in English`.
    fn count_rows(&self, below: &[Line]) -> Option<usize> {
        let row_count = below.iter().filter(|line| self.dialect.parse_row(line).is_ok()).count();
        let is_header = if self.could_be_title() {
            below.iter().any(|line| self.is_plainly_wide_row(line))
        } else if row_count > 0 {
            true
        } else if self.dialect.separator == SPACES {
            // A second line of title may have as many words as the first.
            below.last().is_some_and(|line| self.fills_columns(line))
        } else {
            below.iter().any(|line| self.fills_columns(line))
        };
        is_header.then_some(row_count)
    }

    fn could_be_title(&self) -> bool {
        let names = self.roles.iter().filter(|&&role| role != Role::Unnamed).count();
        names <= 2 || (self.dialect.separator == SPACES && self.known_names() < names)
    }

    fn known_names(&self) -> usize {
        self.roles.iter().filter(|role| !matches!(role, Role::Unknown | Role::Unnamed)).count()
    }

    fn fills_columns(&self, line: &Line) -> bool {
        let filled = line.cells.iter().filter(|cell| !cell.is_empty()).count();
        filled >= self.columns.count && !line.starts_with_hash()
    }

    /// Whether the line is a row with all the columns, and neither `a 1 000` nor `Exercise 3 b`.
    fn is_plainly_wide_row(&self, line: &Line) -> bool {
        let next = self.columns.value + 1;
        let could_have_thousands =
            self.roles.get(next) == Some(&Role::Unknown) && is_thousands_group(line.cell(next));
        self.fills_columns(line)
            && !could_have_thousands
            && self.dialect.parse_row(line).is_ok_and(|row| !row.has_title_name())
    }

    /// Says which column was taken, if another was as good.
    fn note_of_other_column(&self, taken: usize, noun: &str) -> Option<String> {
        let other = (0..self.roles.len())
            .find(|&other| other != taken && self.roles[other].competes_with(self.roles[taken]))?;
        let describe =
            |column| format!("column {} ({})", column + 1, excerpt(self.line.cell(column)));
        Some(format!("{} is taken as the {noun}s, and not {}", describe(taken), describe(other)))
    }

    /// Warns of rows such as `a,1,700`, whose next cell may be the rest of the weight.
    fn note_of_split_weights(&self, text: &str) -> Option<String> {
        let next = self.columns.value + 1;
        let next_role = self.roles.get(next)?;
        if next_role.holds_numbers()
            || next == self.columns.symbol
            || self.dialect.kind == ValueKind::Codewords
        {
            return None;
        }
        let mut rows = self.dialect.lines(text).filter(|line| {
            line.number > self.line.number
                && self.could_have_split_weight(line)
                && self.dialect.parse_row(line).is_ok()
        });
        let first = rows.next()?;
        let others = match rows.count() {
            0 => String::new(),
            count => format!(" (and {count} more below)"),
        };
        Some(format!(
            "line {}{others}: the weight is taken as {}, and {} as the next column; if they are one number, write it with no thousands separator and with a decimal point",
            first.number,
            first.cell(self.columns.value),
            excerpt(first.cell(next)),
        ))
    }

    fn could_have_split_weight(&self, line: &Line) -> bool {
        let weight = line.cell(self.columns.value);
        let next = line.cell(self.columns.value + 1);
        let digits = next.bytes().take_while(u8::is_ascii_digit).count();
        let marks: &[char] = match self.dialect.separator {
            ',' if digits > 0 => &[','],
            SPACES if digits == GROUP_DIGITS => &THOUSANDS_SPACES,
            _ => return false,
        };
        // Quotes or a wider gap show that the two cells are apart.
        weight.ends_with(|last: char| last.is_ascii_digit())
            && Weight::parse(next).is_some()
            && marks.iter().any(|mark| line.text.contains(&format!("{weight}{mark}{next}")))
    }
}

fn pick_columns(roles: &[Role], kind: ValueKind) -> Option<NamedColumns> {
    let symbol = best_column(roles, &Role::SYMBOLS)?;
    let codeword = best_column(roles, &Role::CODEWORDS);
    let weight = best_column(roles, &Role::WEIGHTS);
    // A table of the other kind is still known as one, so that `check_kind` can say what it lacks.
    let value = match kind {
        ValueKind::Codewords => codeword.or(weight)?,
        ValueKind::Weights | ValueKind::Counts => weight.or(codeword)?,
    };
    let last = roles.len() - 1;
    let ends_in_remark = last != symbol && matches!(roles[last], Role::Remark | Role::Unknown);
    Some(NamedColumns { symbol, value, codeword, count: roles.len(), ends_in_remark })
}

/// The first column with the most wanted role.
fn best_column(roles: &[Role], wanted: &[Role]) -> Option<usize> {
    wanted.iter().find_map(|wanted| roles.iter().position(|role| role == wanted))
}
