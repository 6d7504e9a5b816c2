//! Tables of more than two columns, whose header says which two are read.

use std::borrow::Cow;

use super::dialect::{Shape, Values, is_codeword, is_thousands_group};
use super::header::{Role, is_in_sentence_case, is_no_value, is_spaced};
use super::lines::{BLANKS, GAPS, Record, wide_records};
use super::rows::{MAX_HEADINGS, has_title_name};
use super::text::{SEPARATORS, excerpt, malformed};
use super::weight::Weight;
use crate::error::Result;

/// Where the cells that matter stand in each row, counted from 0.
#[derive(Clone, Copy)]
pub struct Columns {
    symbol: usize,
    value: usize,
    codeword: Option<usize>,
    /// The number of columns in the header.
    len: usize,
    ends_in_note: bool,
}

impl Columns {
    /// The symbol's cell and the value's. One that is missing is empty.
    pub fn pick<'a>(self, record: &'a Record) -> Vec<Cow<'a, str>> {
        vec![record.cell(self.symbol).into(), record.cell(self.value).into()]
    }

    pub fn has_codeword(self, record: &Record) -> bool {
        self.codeword.is_some_and(|column| is_codeword(record.cell(column)))
    }

    /// Refuses a record whose cells may have slipped into other columns.
    pub fn check_width(self, record: &Record, separator: char) -> Result<(), String> {
        let width = record.width();
        let fits = match separator {
            // Blanks cannot show an empty cell, nor where a note's words end.
            BLANKS | GAPS if self.ends_in_note => width + 1 >= self.len,
            BLANKS | GAPS => width == self.len,
            _ => width <= self.len,
        };
        if fits {
            return Ok(());
        }
        Err(format!(
            "{} does not have the {} columns that the header names",
            excerpt(record.text),
            self.len
        ))
    }
}

/// A line that names more than two columns.
pub struct WideHeader<'a> {
    record: Record<'a>,
    roles: Vec<Role>,
    columns: Columns,
    pub shape: Shape,
}

impl<'a> WideHeader<'a> {
    /// Of the lines at the top that could be such a header, the one that suits most rows below it.
    pub fn find(text: &'a str, values: Values) -> Option<Self> {
        let mut found: Vec<(Self, usize)> = Vec::new();
        for separator in SEPARATORS.into_iter().chain([BLANKS, GAPS]) {
            let records = Vec::from_iter(wide_records(text, separator).filter(Record::is_filled));
            for (index, record) in records.iter().enumerate().take(MAX_HEADINGS + 1) {
                // A line with tabs or commas has blanks too, but those do not part its cells.
                let is_taken = found.iter().any(|(header, _)| {
                    header.line() == record.line && !header.shape.is_parted_by_blanks()
                });
                let is_under_header = found.iter().any(|(header, _)| {
                    header.shape.separator == separator && !header.is_title_above(record.text)
                });
                if !is_taken
                    && !is_under_header
                    && let Some(header) = Self::of(record, separator, values)
                    && let Some(rows) = header.count_rows(&records[index + 1..])
                {
                    found.push((header, rows));
                }
            }
        }
        let best = found.into_iter().max_by_key(|(header, rows)| {
            (*rows, !header.shape.is_parted_by_blanks(), header.known_names())
        });
        best.map(|(header, _)| header)
    }

    fn of(record: &Record<'a>, separator: char, values: Values) -> Option<Self> {
        let cells = &record.cells[..record.width()];
        let is_row = cells.iter().any(|cell| Weight::parse(cell).is_some() || is_no_value(cell));
        if cells.len() <= 2 || is_row {
            return None;
        }
        // Neither `# symbol count` nor `symbol = count` names three columns.
        let has_marks =
            record.text.starts_with('#') || cells.iter().any(|cell| cell.ends_with(SEPARATORS));
        if has_marks && matches!(separator, BLANKS | GAPS) {
            return None;
        }
        let roles = Vec::from_iter(cells.iter().map(|cell| Role::of(cell)));
        let codeword = best_column(&roles, &Role::CODEWORDS);
        let weight = best_column(&roles, &Role::WEIGHTS);
        // A table of the other kind is still known as one, so that `check` can say what it lacks.
        let value =
            if values == Values::Codewords { codeword.or(weight) } else { weight.or(codeword) }?;
        let symbol = best_column(&roles, &Role::SYMBOLS)?;
        let last = roles.len() - 1;
        let ends_in_note = last != symbol && matches!(roles[last], Role::Note | Role::Unknown);
        let columns = Columns { symbol, value, codeword, len: roles.len(), ends_in_note };
        let shape =
            Shape { separator, indent: 0, has_values_first: false, values, named: Some(columns) };
        Some(Self { record: record.clone(), roles, columns, shape })
    }

    /// How many of the records below read as its rows, or `None` if they show it to be a title, such
    /// as `Letter frequencies in English`.
    fn count_rows(&self, below: &[Record]) -> Option<usize> {
        let rows = Vec::from_iter(below.iter().filter(|record| self.shape.read(record).is_ok()));
        let fills_columns = |record: &Record| {
            let filled = record.cells.iter().filter(|cell| !cell.is_empty()).count();
            filled >= self.columns.len && !record.text.starts_with('#')
        };
        let is_header = if self.could_be_title() {
            let is_title = |row| self.shape.read(row).is_ok_and(|entry| has_title_name(&entry));
            rows.iter()
                .any(|row| fills_columns(row) && !self.could_have_thousands(row) && !is_title(row))
        } else if self.shape.separator == BLANKS {
            // A second line of title may have as many words as the first.
            !rows.is_empty() || below.last().is_some_and(fills_columns)
        } else {
            !rows.is_empty() || below.iter().any(fills_columns)
        };
        is_header.then_some(rows.len())
    }

    fn could_be_title(&self) -> bool {
        let names = self.roles.iter().filter(|&&role| role != Role::Unnamed).count();
        names <= 2 || (self.shape.separator == BLANKS && self.known_names() < names)
    }

    /// Whether it is the title, if the line below it looks like a header too.
    pub fn is_title_above(&self, lower: &str) -> bool {
        let text = self.record.text;
        let separator = self.shape.separator;
        let is_prose = if self.shape.is_parted_by_blanks() {
            is_in_sentence_case(text)
        } else {
            is_spaced(text, separator) && !is_spaced(lower, separator)
        };
        is_prose || text.starts_with("# ") || self.could_be_title()
    }

    /// Whether the row could be `a 1 000`.
    fn could_have_thousands(&self, row: &Record) -> bool {
        let next = self.columns.value + 1;
        self.roles.get(next) == Some(&Role::Unknown) && is_thousands_group(row.cell(next))
    }

    fn known_names(&self) -> usize {
        self.roles.iter().filter(|role| !matches!(role, Role::Unknown | Role::Unnamed)).count()
    }

    pub fn line(&self) -> usize {
        self.record.line
    }

    pub fn has_row_on(&self, line: usize, text: &str) -> bool {
        let record = self.shape.records(text).find(|record| record.line == line);
        record.is_some_and(|record| self.shape.read(&record).is_ok())
    }

    /// Refuses a table of codewords where weights are wanted, and the other way round.
    pub fn check(&self) -> Result<()> {
        let has_codewords = Role::CODEWORDS.contains(&self.roles[self.columns.value]);
        let reason = match (self.shape.values, has_codewords) {
            (Values::Codewords, false) => "no column of codes: a table of weights is for --key",
            (Values::Weights | Values::Counts, true) => {
                "no column of counts: a table of codewords is for --code"
            }
            _ => return Ok(()),
        };
        Err(malformed(self.line(), format!("the header names {reason}")))
    }

    /// Says which column was taken, wherever another was as good.
    pub fn doubts(&self) -> Vec<String> {
        let of_symbols = self.doubt(self.columns.symbol, "symbol");
        let of_values = self.doubt(self.columns.value, self.shape.values.noun());
        of_symbols.into_iter().chain(of_values).collect()
    }

    /// Warns of rows such as `a,1,700`, whose next cell may be the rest of the weight.
    pub fn note_of_split_weights(&self, text: &str) -> Option<String> {
        let next = self.columns.value + 1;
        let holds_numbers = self.roles.get(next)?.holds_numbers();
        if holds_numbers || next == self.columns.symbol || self.shape.values == Values::Codewords {
            return None;
        }
        let mut rows = self.shape.records(text).filter(|record| {
            record.line > self.line()
                && self.could_have_split_weight(record)
                && self.shape.read(record).is_ok()
        });
        let first = rows.next()?;
        let others = match rows.count() {
            0 => String::new(),
            count => format!(" (and {count} more below)"),
        };
        Some(format!(
            "line {}{others}: the weight is taken as {}, and {} as the next column; if they are one number, write it with no thousands separator and with a decimal point",
            first.line,
            first.cell(self.columns.value),
            excerpt(first.cell(next)),
        ))
    }

    fn could_have_split_weight(&self, row: &Record) -> bool {
        let weight = row.cell(self.columns.value);
        let next = row.cell(self.columns.value + 1);
        let digits = next.bytes().take_while(u8::is_ascii_digit).count();
        let marks: &[char] = match self.shape.separator {
            ',' if digits > 0 => &[','],
            BLANKS if digits == 3 => &[' ', '\u{A0}', '\u{2009}', '\u{202F}'],
            _ => return false,
        };
        // Quotes or a wider gap show that the two cells are apart.
        weight.ends_with(|last: char| last.is_ascii_digit())
            && Weight::parse(next).is_some()
            && marks.iter().any(|mark| row.text.contains(&format!("{weight}{mark}{next}")))
    }

    fn doubt(&self, taken: usize, noun: &str) -> Option<String> {
        let rival = (0..self.roles.len())
            .find(|&other| other != taken && self.roles[other].rivals(self.roles[taken]))?;
        let [taken, rival] = [taken, rival]
            .map(|column| format!("column {} ({})", column + 1, excerpt(self.record.cell(column))));
        Some(format!("{taken} is taken as the {noun}s, and not {rival}"))
    }
}

/// The first column with the most wanted role.
fn best_column(roles: &[Role], wanted: &[Role]) -> Option<usize> {
    wanted.iter().find_map(|wanted| roles.iter().position(|role| role == wanted))
}
