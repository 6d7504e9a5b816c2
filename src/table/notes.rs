//! This module words the notes on lines that were skipped, and on rows that perhaps should have been.

use super::dialect::Dialect;
use super::header::Header;
use super::lines::Line;
use super::row::{ParsedRow, Row};
use super::text::{excerpt, has_digit};

/// Of the lines that are skipped, so many are named one by one.
const MAX_NAMED_LINES: usize = 20;

/// A line of so many words, and no number, is a title.
const MIN_WORDS_IN_SENTENCE: usize = 3;

/// Names every skipped line that is not plainly a comment, a header or a title.
pub fn skipped_lines(
    skipped: &[Line],
    dialect: Dialect,
    header_line: Option<usize>,
) -> Vec<String> {
    // A line such as `Pixel histogram` does not fix where the rows start, but needs no note either.
    let header_line = header_line.or_else(|| {
        let candidates = Header::candidates(skipped, dialect, "");
        Header::choose(&candidates, dialect).map(|header| header.line)
    });
    let lines =
        Vec::from_iter(skipped.iter().filter(|line| needs_note(line, dialect, header_line)));
    let mut notes = Vec::new();
    for line in lines.iter().take(MAX_NAMED_LINES) {
        notes.push(format!(
            "line {}: skipped {}, which is no row",
            line.number,
            excerpt(line.text)
        ));
    }
    if lines.len() > MAX_NAMED_LINES {
        notes
            .push(format!("skipped {} more lines that are no rows", lines.len() - MAX_NAMED_LINES));
    }
    notes
}

fn needs_note(line: &Line, dialect: Dialect, header_line: Option<usize>) -> bool {
    if header_line == Some(line.number) {
        return has_digit(line.text);
    }
    let is_title = match header_line {
        Some(header_line) => line.number < header_line,
        None => {
            line.cells.len() != 2 && line.text.split_whitespace().count() >= MIN_WORDS_IN_SENTENCE
        }
    };
    dialect.could_be_faulty_row(line) || !(is_title || line.starts_with_hash())
}

pub fn skipped_title(row: &ParsedRow) -> String {
    let note = skipped_row(row, "a title");
    if row.has_title_name() {
        note
    } else {
        note + "; if it names the space character, write `space`"
    }
}

pub fn skipped_total(row: &ParsedRow) -> String {
    skipped_row(row, "a row of totals")
}

fn skipped_row(row: &ParsedRow, taken_as: &str) -> String {
    let text = excerpt(&format!("{} {}", row.name, row.typed));
    format!("line {}: skipped {text} as {taken_as}", row.line)
}

pub fn kept_title(row: &ParsedRow) -> String {
    kept_row(row) + "; if it is a title, put # and a space before it"
}

pub fn kept_total(row: &ParsedRow) -> String {
    kept_row(row) + ", though its count is the total of the others"
}

fn kept_row(row: &ParsedRow) -> String {
    format!("line {}: {} is taken as a symbol", row.line, excerpt(&row.name))
}

pub fn zero_weights(rows: &[Row]) -> Option<String> {
    let zeros = rows.iter().filter(|row| row.weight == 0);
    let names =
        Vec::from_iter(zeros.map(|row| format!("{} (line {})", excerpt(&row.name), row.line)));
    if names.is_empty() {
        return None;
    }
    Some(format!("left out for a weight of 0: {}", names.join(", ")))
}
