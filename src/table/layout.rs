//! This module detects a table's dialect and its header, once for all its rows.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::columns::ColumnOrder::{self, SymbolsFirst, ValuesFirst};
use super::dialect::Dialect;
use super::header::{Certainty, Header};
use super::lines::{Line, SPACES, two_column_lines};
use super::row::ParsedRow;
use super::rows::RowsStart;
use super::text::{SEPARATORS, split_at_breaks};
use super::value::ValueKind;
use super::weight::Weight;
use super::wide_header::WideHeader;
use crate::error::Result;

/// The layout is detected on this much of the text's start. Old keys depend on the number.
const SAMPLE_BYTES: usize = 64 << 10;

pub struct Layout {
    pub dialect: Dialect,
    pub start: RowsStart,
    /// What the header calls the values. It never tells counts from other weights.
    pub kind_in_header: Option<ValueKind>,
    /// These say what was chosen, wherever the table could have been meant otherwise.
    pub notes: Vec<String>,
}

impl Layout {
    pub fn detect(text: &str, kind: ValueKind) -> Result<Self> {
        let two_columns = Self::detect_two_columns(text, kind);
        let Some(header) = WideHeader::find(sample(text), kind) else { return Ok(two_columns) };
        if two_columns.overrules(&header, sample(text)) {
            return Ok(two_columns);
        }
        header.check_kind()?;
        let kind_in_header = match kind {
            ValueKind::Weights | ValueKind::Counts => ValueKind::Weights,
            ValueKind::Codewords => ValueKind::Codewords,
        };
        Ok(Self {
            dialect: header.dialect,
            start: RowsStart::BelowHeader(header.line_number(), Certainty::Certain),
            kind_in_header: Some(kind_in_header),
            notes: header.notes(text),
        })
    }

    fn detect_two_columns(text: &str, kind: ValueKind) -> Self {
        let best = best_dialect(text, kind);
        let lines = sample_lines(text, best.separator);
        let mut notes = Vec::new();

        let candidates = header_candidates(&lines, best);
        let header = Header::choose(&candidates, best);
        if let Some(header) = header
            && let Some(note) = note_of_two_headers(&candidates, header)
        {
            notes.push(note);
        }
        let start = match header {
            // Two words such as `Pixel histogram` are as likely a title.
            Some(header) if header.kind().is_some() || best.separator != SPACES => {
                RowsStart::BelowHeader(header.line, header.certainty)
            }
            _ => RowsStart::AtFirstRow,
        };

        let readings = Readings::new(&lines, best);
        let order = match readings.evident_order(text, header) {
            Some(order) => order,
            None => {
                let order = readings.guess_order();
                notes.push(note_of_guessed_order(order, kind));
                order
            }
        };
        let kind_in_header = header.and_then(Header::kind);
        Self { dialect: Dialect { order, ..best }, start, kind_in_header, notes }
    }

    /// Whether this layout's header holds against a wider one. Of two headers the upper one holds,
    /// unless it reads as a title.
    fn overrules(&self, wide: &WideHeader, sample: &str) -> bool {
        let RowsStart::BelowHeader(line, certainty) = self.start else { return false };
        if self.kind_in_header.is_none() || line == wide.line_number() {
            return false;
        }
        let has_same_separator = self.dialect.separator == wide.dialect.separator;
        if line < wide.line_number() {
            return has_same_separator && certainty == Certainty::Certain;
        }
        let own_header = split_at_breaks(sample).nth(line - 1).unwrap_or_default();
        !wide.has_row_on(line, sample) && (!has_same_separator || wide.is_title_above(own_header))
    }
}

fn sample(text: &str) -> &str {
    &text[..text.floor_char_boundary(SAMPLE_BYTES)]
}

/// The lines of the sample that are not empty.
fn sample_lines(text: &str, separator: char) -> Vec<Line<'_>> {
    two_column_lines(sample(text), separator).filter(|line| !line.cells.is_empty()).collect()
}

/// Each separator, with the symbols first and then with the values first.
pub fn two_column_dialects(text: &str, kind: ValueKind) -> impl Iterator<Item = Dialect> {
    SEPARATORS.into_iter().chain([SPACES]).flat_map(move |separator| {
        let indent = common_indent(&sample_lines(text, separator), kind);
        [SymbolsFirst, ValuesFirst].map(|order| Dialect {
            separator,
            indent,
            order,
            kind,
            named_columns: None,
        })
    })
}

/// The number of empty columns that all lines with a value start with.
fn common_indent(lines: &[Line], kind: ValueKind) -> usize {
    let has_value = |line: &&Line| {
        line.cells.len() > 1 && line.cells.iter().any(|cell| kind.parse(cell).is_ok())
    };
    let indent = |line: &Line| {
        let empty_cells = line.cells.iter().take_while(|cell| cell.is_empty()).count();
        empty_cells.min(line.cells.len() - 2)
    };
    lines.iter().filter(has_value).map(indent).min().unwrap_or(0)
}

/// The first of the dialects with the highest score.
fn best_dialect(text: &str, kind: ValueKind) -> Dialect {
    let total_score = |dialect: Dialect| -> usize {
        sample_lines(text, dialect.separator).iter().map(|line| score(dialect, line)).sum()
    };
    two_column_dialects(text, kind)
        .min_by_key(|&dialect| Reverse(total_score(dialect)))
        .expect("there are dialects for any text")
}

/// How much a line speaks for a dialect. The plainer its symbol is, the more it counts.
fn score(dialect: Dialect, line: &Line) -> usize {
    const SINGLE_SYMBOL: usize = 8;
    const ONE_WORD: usize = 6;
    const NUMBER: usize = 4;
    /// A faulty row still speaks for its separator.
    const FAULTY_ROW: usize = 3;
    /// A name with a space in it is no worse than a row that is split at that space and fails.
    const PHRASE: usize = FAULTY_ROW;
    /// Such a name is the first part of a line with several rows on it.
    const NAME_WITH_SEPARATOR: usize = 2;
    /// A title has its space whatever the rows have.
    const TITLE: usize = 1;

    let Ok(row) = dialect.parse_row(line) else {
        return if dialect.is_faulty_row(line) { FAULTY_ROW } else { 0 };
    };
    if !row.is_named() {
        SINGLE_SYMBOL
    } else if dialect.separator == SPACES && row.has_title_name() {
        TITLE
    } else if row.name.contains(['\t', '=', ':', '|']) {
        NAME_WITH_SEPARATOR
    } else if row.name.contains(char::is_whitespace) || row.name.contains([',', ';']) {
        PHRASE
    } else if Weight::parse(&row.name).is_some() {
        NUMBER
    } else {
        ONE_WORD
    }
}

fn header_candidates(lines: &[Line], dialect: Dialect) -> Vec<Header> {
    let is_row = |line: &Line| dialect.parse_row(line).is_ok_and(|row| !row.has_title_name());
    match lines.iter().position(is_row) {
        Some(first_row) => Header::candidates(&lines[..first_row], dialect, lines[first_row].text),
        None => Header::candidates(lines, dialect, ""),
    }
}

/// If a line above the header could be the header too, the lower one could be a faulty row.
fn note_of_two_headers(candidates: &[Header], header: Header) -> Option<String> {
    let upper = candidates
        .iter()
        .find(|other| other.line < header.line && other.certainty != Certainty::Doubtful)?;
    Some(format!("line {} is taken as the header, and line {} as a title", header.line, upper.line))
}

fn note_of_guessed_order(order: ColumnOrder, kind: ValueKind) -> String {
    let noun = kind.noun();
    let columns = match order {
        SymbolsFirst => "the first column is taken as the symbols, and the second",
        ValuesFirst => "the second column is taken as the symbols, and the first",
    };
    format!("{columns} as the {noun}s; a header such as `{noun},symbol` would settle it")
}

/// The rows that the sample gives in each order of columns. If both columns are numbers, both
/// orders give rows.
struct Readings {
    /// The dialect with the highest score.
    best: Dialect,
    symbols_first: Vec<ParsedRow>,
    values_first: Vec<ParsedRow>,
}

impl Readings {
    fn new(lines: &[Line], best: Dialect) -> Self {
        let rows = |order| {
            let dialect = Dialect { order, ..best };
            lines.iter().filter_map(|line| dialect.parse_row(line).ok()).collect()
        };
        Self { best, symbols_first: rows(SymbolsFirst), values_first: rows(ValuesFirst) }
    }

    /// The order, if anything in the table shows it. The strongest evidence comes first.
    fn evident_order(&self, text: &str, header: Option<Header>) -> Option<ColumnOrder> {
        if let Some(order) = self.only_possible_order().or(header.and_then(Header::order)) {
            return Some(order);
        }
        if self.best.separator == SPACES && split_at_breaks(sample(text)).all(is_from_uniq) {
            return Some(ValuesFirst);
        }
        if self.symbols_first.len() > self.values_first.len() {
            return Some(SymbolsFirst);
        }
        // Of two columns of numbers, one with fractions has the weights if the other has none.
        match (has_fractions(&self.symbols_first), has_fractions(&self.values_first)) {
            (true, false) => Some(SymbolsFirst),
            (false, true) => Some(ValuesFirst),
            _ if self.best.kind == ValueKind::Counts && is_from_huff_key(text) => {
                Some(SymbolsFirst)
            }
            _ => None,
        }
    }

    /// An order is possible if it reads at least half as many rows as the other.
    fn only_possible_order(&self) -> Option<ColumnOrder> {
        let is_possible = |own: &[ParsedRow], other: &[ParsedRow]| {
            !own.is_empty() && 2 * own.len() >= other.len()
        };
        let symbols_first = is_possible(&self.symbols_first, &self.values_first);
        let values_first = is_possible(&self.values_first, &self.symbols_first);
        match (symbols_first, values_first) {
            (true, true) => None,
            (true, false) => Some(SymbolsFirst),
            (false, true) => Some(ValuesFirst),
            (false, false) => Some(self.best.order),
        }
    }

    /// The symbols come first, unless only the other column could be symbols.
    fn guess_order(&self) -> ColumnOrder {
        let loses_rows = self.symbols_first.len() < self.values_first.len();
        if loses_rows || (self.best.order == ValuesFirst && !self.first_column_could_be_symbols()) {
            ValuesFirst
        } else {
            SymbolsFirst
        }
    }

    fn first_column_could_be_symbols(&self) -> bool {
        let rows = &self.symbols_first;
        let distinct = HashSet::<&str>::from_iter(rows.iter().map(|row| &*row.name));
        let allows_names = self.best.kind != ValueKind::Counts;
        distinct.len() == rows.len() && (allows_names || !rows.iter().any(ParsedRow::is_named))
    }
}

fn has_fractions(rows: &[ParsedRow]) -> bool {
    rows.iter().any(|row| !row.weight.is_whole())
}

/// `uniq -c` right-aligns a count in seven columns, and then puts a space.
fn is_from_uniq(line: &str) -> bool {
    const COUNT_WIDTH: usize = 7;
    let Some((count, rest)) = line.split_at_checked(COUNT_WIDTH) else { return line.is_empty() };
    count.starts_with("  ") && count.trim_start().parse::<u32>().is_ok() && rest.starts_with(' ')
}

/// `huff key` writes the digits in their order, each before a tab.
fn is_from_huff_key(text: &str) -> bool {
    text.lines().is_sorted() && text.lines().all(|line| line.find('\t') == Some(1))
}
