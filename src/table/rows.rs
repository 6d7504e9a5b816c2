//! Telling a table's rows from its title, header, comments and totals.

use std::collections::HashMap;

use super::Symbol;
use super::dialect::{Entry, Shape, Values, could_be_symbol};
use super::header::{Certainty, Header, has_only_units, is_no_value};
use super::lines::Record;
use super::text::{excerpt, malformed};
use super::weight::{self, Notation, Weight};
use crate::error::{Error, Result};

/// More lines than this above the first row are no title, but a table in the wrong form.
pub const MAX_HEADINGS: usize = 20;

/// Of the lines that are skipped, so many are named one by one.
const MAX_NOTES: usize = 20;

/// A line of so many words, and no number, is a title.
const WORDS_IN_SENTENCE: usize = 3;

const TOTAL_NAMES: [&str; 10] =
    ["total", "totals", "sum", "summe", "gesamt", "somme", "suma", "итого", "合计", "合計"];

/// A row with one of these names and a number may be a title.
const TITLE_NAMES: [&str; 8] =
    ["exercise", "example", "problem", "question", "table", "figure", "chapter", "aufgabe"];

/// What is known of where the rows start.
#[derive(Clone, Copy)]
pub enum Top {
    /// Below the header on this line, and right below it if it is certain.
    Header(usize, Certainty),
    /// At the first line that reads as a row, unless that is a title such as `Exercise 3`.
    Open,
    /// The same, but whatever the header and the separator, as releases 1.1 and 1.2 had it.
    AsInOldKeys,
}

impl Top {
    fn header_line(self) -> Option<usize> {
        match self {
            Self::Header(line, _) => Some(line),
            Self::Open | Self::AsInOldKeys => None,
        }
    }

    /// Whether the first line that reads as a row may be a title all the same.
    fn allows_title(self, shape: Shape, first: &Entry) -> bool {
        match self {
            Self::Header(_, Certainty::Certain) => false,
            Self::Header(_, Certainty::Likely) => has_title_name(first),
            Self::Header(_, Certainty::Doubtful) | Self::Open => shape.is_parted_by_blanks(),
            Self::AsInOldKeys => true,
        }
    }

    /// Whether a line above the first row must be a row itself, because of the header above it.
    fn demands_row(self, record: &Record, shape: Shape) -> bool {
        match self {
            Self::Header(line, certainty) if record.line > line && !is_rule(record) => {
                certainty == Certainty::Certain || is_row_without_value(record, shape)
            }
            _ => false,
        }
    }

    /// The error for a line that is no row.
    fn fault(self, record: &Record, reason: String) -> Error {
        match self.header_line() {
            Some(line) if record.line > line => {
                malformed(record.line, format!("{reason} (line {line} is taken as the header)"))
            }
            _ => malformed(record.line, reason),
        }
    }
}

/// The rows, and what there is to say of the other lines.
pub fn read(text: &str, shape: Shape, top: Top) -> Result<(Vec<Entry>, Vec<String>)> {
    let (mut entries, skipped) = part_lines(text, shape, top)?;
    let mut notes = notes_of_skipped(&skipped, shape, top);
    notes.extend(drop_total(&mut entries));
    if starts_like_title(&entries, shape) {
        if top.allows_title(shape, &entries[0]) {
            let title = entries.remove(0);
            notes.push(note_of_dropped(&title, "a title; if it is the space, write `space`"));
        } else {
            notes.extend(note_of_kept_title(&entries[0]));
        }
    }
    notes.extend(note_of_kept_total(&entries));
    check_distinct(&entries)?;
    check_marks(&entries)?;
    Ok((entries, notes))
}

/// The rows, and the other lines. Those may stand only above the rows, or start with `#`.
fn part_lines(text: &str, shape: Shape, top: Top) -> Result<(Vec<Entry>, Vec<Record<'_>>)> {
    let (mut entries, mut skipped, mut faults) = (Vec::new(), Vec::new(), Vec::new());
    for record in shape.records(text).filter(|record| !is_blank(record, shape)) {
        if is_heading(&record, shape, top) {
            if shape.read(&record).is_ok_and(|entry| entry.symbol.is_some()) {
                let reason =
                    format!("{} is a row, but stands above the header", excerpt(record.text));
                return Err(malformed(record.line, reason));
            }
            skipped.push(record);
            continue;
        }
        let reason =
            match shape.read(&record).or_else(|reason| shape.read_stray(&record).ok_or(reason)) {
                Ok(entry) if is_comment(&entry) => String::new(),
                Ok(entry) => {
                    entries.push(entry);
                    continue;
                }
                Err(reason) => reason,
            };
        if !record.text.starts_with('#') {
            if !entries.is_empty()
                || top.demands_row(&record, shape)
                || shape.resembles_row(&record)
            {
                return Err(top.fault(&record, reason));
            }
            faults.push(top.fault(&record, reason));
            if faults.len() > MAX_HEADINGS {
                return Err(faults.swap_remove(1));
            }
        }
        skipped.push(record);
    }
    if entries.is_empty() {
        let no_row = format!("there is no symbol with a {}", shape.values.noun());
        return Err(faults.pop().unwrap_or(malformed(1, no_row)));
    }
    Ok((entries, skipped))
}

/// Names every line that is not plainly a comment, a header or a title.
fn notes_of_skipped(skipped: &[Record], shape: Shape, top: Top) -> Vec<String> {
    let header = top.header_line().or_else(|| Some(Header::find(skipped.iter(), shape, "")?.0));
    let is_doubtful = |record: &&Record| {
        let is_sentence =
            record.cells.len() != 2 && record.text.split_whitespace().count() >= WORDS_IN_SENTENCE;
        let is_title = header.map_or(is_sentence, |header| record.line < header);
        match header == Some(record.line) {
            true => record.text.contains(char::is_numeric),
            false => shape.could_be_row(record) || !(is_title || record.text.starts_with('#')),
        }
    };
    let mut doubtful = skipped.iter().filter(is_doubtful);
    let note = |record: &Record| {
        format!("line {}: skipped {}, which is no row", record.line, excerpt(record.text))
    };
    let mut notes = Vec::from_iter(doubtful.by_ref().take(MAX_NOTES).map(note));
    let unnamed = doubtful.count();
    notes.extend((unnamed > 0).then(|| format!("skipped {unnamed} more lines that are no rows")));
    notes
}

/// A table that is copied from Markdown may bring its fences along.
fn is_blank(record: &Record, shape: Shape) -> bool {
    record.cells.is_empty()
        || (shape.named.is_some() && !record.is_filled())
        || (record.text.starts_with("```") && !record.text.contains(char::is_numeric))
}

/// Whether it is the header or above it, though it may have the cells of a row.
fn is_heading(record: &Record, shape: Shape, top: Top) -> bool {
    top.header_line().is_some_and(|line| record.line <= line)
        && (shape.named.is_some() || shape.read(record).is_ok())
}

/// Whether it is `Exercise 3` or the like.
pub fn has_title_name(entry: &Entry) -> bool {
    is_called(entry, &TITLE_NAMES)
}

/// Whether it is `a`, `a many`, `alpha n/a` or `(char) (times)`, none of which is a line of a title.
fn is_row_without_value(record: &Record, shape: Shape) -> bool {
    match &shape.columns(record)[..] {
        [name] => Symbol::parse(name).is_some(),
        [name, value] => {
            Symbol::parse(name).is_some() || is_no_value(value) || has_only_units(record)
        }
        _ => false,
    }
}

fn is_comment(entry: &Entry) -> bool {
    is_named(entry) && entry.name.starts_with("# ") && !entry.has_codeword
}

/// Whether it only underlines the header, as `|---|---|` does.
fn is_rule(record: &Record) -> bool {
    let has_stroke = ["--", "==", "__", "──"].iter().any(|stroke| record.text.contains(stroke));
    has_stroke && !record.text.contains(char::is_alphanumeric)
}

fn is_named(entry: &Entry) -> bool {
    entry.symbol.is_none()
}

fn is_called(entry: &Entry, names: &[&str]) -> bool {
    names.contains(&entry.name.trim_end_matches(':').to_lowercase().as_str())
}

fn note_of_dropped(entry: &Entry, kind: &str) -> String {
    let row = excerpt(&format!("{} {}", entry.name, entry.typed));
    format!("line {}: skipped {row} as {kind}", entry.line)
}

/// `Total 58` reads as a row with a name.
fn drop_total(entries: &mut Vec<Entry>) -> Option<String> {
    if entries.len() <= 1 {
        return None;
    }
    let total = entries.pop_if(|last| is_called(last, &TOTAL_NAMES) && !last.has_codeword)?;
    Some(note_of_dropped(&total, "a row of totals"))
}

/// `Exercise 3` reads as a row with a name too, but above single symbols it stands out.
fn starts_like_title(entries: &[Entry], shape: Shape) -> bool {
    let [first, others @ ..] = entries else { return false };
    !others.is_empty()
        && !others.iter().any(is_named)
        && !could_be_symbol(&first.name)
        // A number is no title, though release 1.1 took it for one in a key.
        && (shape.values == Values::Counts || Weight::parse(&first.name).is_none())
        && (first.weight.denominator == 1 || first.weight.numerator > first.weight.denominator)
}

fn note_of_kept_title(first: &Entry) -> Option<String> {
    if !has_title_name(first) || first.has_codeword {
        return None;
    }
    let name = excerpt(&first.name);
    Some(format!(
        "line {}: {name} is taken as a symbol; if it is a title, put # before it",
        first.line
    ))
}

fn note_of_kept_total(entries: &[Entry]) -> Option<String> {
    let (last, others) = entries.split_last()?;
    let sum = others.iter().try_fold(0_u128, |sum, entry| sum.checked_add(entry.weight.numerator));
    let could_be_total = others.len() > 1
        && is_named(last)
        && !last.has_codeword
        && entries.iter().all(|entry| entry.weight.denominator == 1)
        && !others.iter().any(is_named)
        && sum == Some(last.weight.numerator);
    could_be_total.then(|| {
        format!(
            "line {}: {} is taken as a symbol, though its count is the total of the others",
            last.line,
            excerpt(&last.name)
        )
    })
}

fn check_distinct(entries: &[Entry]) -> Result<()> {
    let mut lines = HashMap::with_capacity(entries.len());
    for entry in entries {
        if let Some(first) = lines.insert(entry.symbol.ok_or(&entry.name), entry.line) {
            let symbol =
                entry.symbol.map_or_else(|| excerpt(&entry.name), |symbol| symbol.to_string());
            return Err(malformed(
                entry.line,
                format!("the symbol {symbol} is already on line {first}"),
            ));
        }
    }
    Ok(())
}

/// `1,700` is a decimal number only if another row shows that its mark is the decimal one.
fn check_marks(entries: &[Entry]) -> Result<()> {
    for mark in ['.', ','] {
        let mut marked = entries
            .iter()
            .filter(|entry| entry.weight.notation == Notation::Decimal(Some(mark)))
            .peekable();
        if let Some(&first) = marked.peek()
            && marked.all(|entry| entry.weight.is_ambiguous)
        {
            return Err(malformed(first.line, weight::fault(&first.typed)));
        }
    }
    Ok(())
}
