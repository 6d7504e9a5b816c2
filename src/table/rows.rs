//! This module tells a table's rows from its title, header, comments and totals.

use super::dialect::{Dialect, could_be_symbol};
use super::header::{Certainty, MAX_TITLE_LINES, has_only_units};
use super::lines::Line;
use super::row::ParsedRow;
use super::symbol::Symbol;
use super::text::{excerpt, has_digit, malformed};
use super::value::ValueKind;
use super::vocabulary::is_missing_value;
use super::weight::Weight;
use super::{checks, notes};
use crate::error::{Error, Result};

/// What is known of where the rows start.
#[derive(Clone, Copy)]
pub enum RowsStart {
    /// Below the header on this line, and right below it if the header is certain.
    BelowHeader(usize, Certainty),
    /// At the first line that reads as a row, unless that is a title such as `Exercise 3`.
    AtFirstRow,
    /// The same, but whatever the header and the separator, as releases 1.1 and 1.2 had it.
    AsInOldKeys,
}

impl RowsStart {
    fn header_line(self) -> Option<usize> {
        match self {
            Self::BelowHeader(line, _) => Some(line),
            Self::AtFirstRow | Self::AsInOldKeys => None,
        }
    }

    /// Whether the first line that reads as a row may be a title all the same.
    fn allows_title(self, first: &ParsedRow, dialect: Dialect) -> bool {
        match self {
            Self::BelowHeader(_, Certainty::Certain) => false,
            Self::BelowHeader(_, Certainty::Likely) => first.has_title_name(),
            Self::BelowHeader(_, Certainty::Doubtful) | Self::AtFirstRow => {
                dialect.is_space_separated()
            }
            Self::AsInOldKeys => true,
        }
    }

    /// Whether a line above the first row must be a row itself, because of the header above it.
    fn demands_row(self, line: &Line, dialect: Dialect) -> bool {
        let Self::BelowHeader(header_line, certainty) = self else { return false };
        if line.number <= header_line || is_underline(line) {
            return false;
        }
        certainty == Certainty::Certain || is_row_without_value(line, dialect)
    }

    /// The error for a line that is no row.
    fn error(self, line: &Line, mut reason: String) -> Error {
        if let Some(header_line) = self.header_line()
            && line.number > header_line
        {
            reason += &format!(" (line {header_line} is taken as the header)");
        }
        malformed(line.number, reason)
    }
}

/// Returns the rows, and notes on the other lines.
pub fn read(
    text: &str,
    dialect: Dialect,
    start: RowsStart,
) -> Result<(Vec<ParsedRow>, Vec<String>)> {
    let (mut rows, skipped) = classify_lines(text, dialect, start)?;
    let mut notes = notes::skipped_lines(&skipped, dialect, start.header_line());
    if rows.len() > 1
        && let Some(total) = rows.pop_if(|last| last.is_total())
    {
        notes.push(notes::skipped_total(&total));
    }
    if starts_like_title(&rows, dialect) {
        let first = &rows[0];
        if start.allows_title(first, dialect) {
            notes.push(notes::skipped_title(first));
            rows.remove(0);
        } else if first.has_title_name() && !first.has_codeword {
            notes.push(notes::kept_title(first));
        }
    }
    if let Some(last) = possible_total(&rows) {
        notes.push(notes::kept_total(last));
    }
    checks::check_distinct(&rows)?;
    checks::check_decimal_marks(&rows)?;
    Ok((rows, notes))
}

/// Returns the rows, and the skipped lines. Those may stand only above the rows, or start with `#`.
fn classify_lines(
    text: &str,
    dialect: Dialect,
    start: RowsStart,
) -> Result<(Vec<ParsedRow>, Vec<Line<'_>>)> {
    let mut rows = Vec::new();
    let mut skipped = Vec::new();
    // Why each line of the title is no row, in case the table turns out to be in the wrong form.
    let mut title_errors = Vec::new();
    for line in dialect.lines(text).filter(|line| !is_blank(line, dialect)) {
        if is_header_or_above(&line, dialect, start) {
            check_no_row_above_header(&line, dialect)?;
            skipped.push(line);
            continue;
        }
        match parse_row(&line, dialect) {
            Ok(row) => rows.push(row),
            Err(_) if line.starts_with_hash() => skipped.push(line),
            Err(reason) => {
                let error = start.error(&line, reason);
                if !rows.is_empty()
                    || start.demands_row(&line, dialect)
                    || dialect.is_faulty_row(&line)
                {
                    return Err(error);
                }
                title_errors.push(error);
                if title_errors.len() > MAX_TITLE_LINES {
                    // The first line may really be a title or a header, so the second is blamed.
                    return Err(title_errors.swap_remove(1));
                }
                skipped.push(line);
            }
        }
    }
    if rows.is_empty() {
        let no_row = format!("there is no symbol with a {}", dialect.kind.noun());
        return Err(title_errors.pop().unwrap_or(malformed(1, no_row)));
    }
    Ok((rows, skipped))
}

/// Reads a line with the table's separator or another one, or says why it is no row.
fn parse_row(line: &Line, dialect: Dialect) -> Result<ParsedRow, String> {
    match dialect.parse_row(line) {
        Ok(row) if row.is_comment() => Err(format!(
            "{} is no row, and a comment must start its line with #",
            excerpt(line.text)
        )),
        Ok(row) => Ok(row),
        Err(reason) => dialect.parse_with_other_separator(line).ok_or(reason),
    }
}

fn check_no_row_above_header(line: &Line, dialect: Dialect) -> Result<()> {
    if dialect.parse_row(line).is_ok_and(|row| !row.is_named()) {
        let reason = format!("{} is a row, but stands above the header", excerpt(line.text));
        return Err(malformed(line.number, reason));
    }
    Ok(())
}

fn is_blank(line: &Line, dialect: Dialect) -> bool {
    // A table that is copied from Markdown may bring its fences along.
    let is_fence = line.text.starts_with("```") && !has_digit(line.text);
    line.cells.is_empty() || (dialect.named_columns.is_some() && !line.is_filled()) || is_fence
}

/// Whether the line is skipped for where it stands, though it may have the cells of a row.
fn is_header_or_above(line: &Line, dialect: Dialect, start: RowsStart) -> bool {
    start.header_line().is_some_and(|header_line| line.number <= header_line)
        && (dialect.named_columns.is_some() || dialect.parse_row(line).is_ok())
}

/// Whether the line only underlines the header, as `|---|---|` does.
fn is_underline(line: &Line) -> bool {
    let has_stroke = ["--", "==", "__", "──"].iter().any(|stroke| line.text.contains(stroke));
    has_stroke && !line.text.contains(char::is_alphanumeric)
}

/// Whether the line is `a`, `a many`, `alpha n/a` or `(char) (times)`, none of which is a title.
fn is_row_without_value(line: &Line, dialect: Dialect) -> bool {
    match &dialect.cells(line)[..] {
        [name] => Symbol::parse(name).is_some(),
        [name, value] => {
            Symbol::parse(name).is_some() || is_missing_value(value) || has_only_units(line)
        }
        _ => false,
    }
}

/// `Exercise 3` reads as a row with a name, but above single symbols it stands out.
fn starts_like_title(rows: &[ParsedRow], dialect: Dialect) -> bool {
    let [first, others @ ..] = rows else { return false };
    if others.is_empty() || others.iter().any(ParsedRow::is_named) || could_be_symbol(&first.name) {
        return false;
    }
    // A number is no title, though release 1.1 took it for one in a key.
    if dialect.kind != ValueKind::Counts && Weight::parse(&first.name).is_some() {
        return false;
    }
    // `Exercise 3.2` is a title, and `vowel 0.4` a row.
    first.weight.is_whole() || first.weight.numerator > first.weight.denominator
}

/// The last row, if it alone has a name, and its count is the sum of the others.
fn possible_total(rows: &[ParsedRow]) -> Option<&ParsedRow> {
    let (last, others) = rows.split_last()?;
    let sum = others.iter().try_fold(0_u128, |sum, row| sum.checked_add(row.weight.numerator))?;
    let could_be_total = others.len() > 1
        && last.is_named()
        && !last.has_codeword
        && !others.iter().any(ParsedRow::is_named)
        && rows.iter().all(|row| row.weight.is_whole())
        && sum == last.weight.numerator;
    could_be_total.then_some(last)
}
