//! Telling a table's rows from its title, header, comments and totals.

use std::collections::HashMap;

use super::header::Header;
use super::records::{Record, records};
use super::shape::{Entry, Shape, Values, could_be_symbol};
use super::text::{excerpt, malformed};
use super::weight::{self, Notation, Weight};
use crate::error::Result;

/// More lines than this above the first row are no title, but a table in the wrong form.
const MAX_HEADINGS: usize = 20;

/// Of the lines that are skipped, so many are named one by one.
const MAX_NOTES: usize = 20;

/// A line of so many words, and no number, is a title.
const WORDS_IN_SENTENCE: usize = 3;

const TOTAL_NAMES: [&str; 10] =
    ["total", "totals", "sum", "summe", "gesamt", "somme", "suma", "итого", "合计", "合計"];

/// The rows, and what there is to say of the other lines.
pub fn read(text: &str, shape: Shape) -> Result<(Vec<Entry>, Vec<String>)> {
    let (mut entries, skipped) = part_lines(text, shape)?;
    let mut notes = notes_of_skipped(&skipped, shape);
    drop_title_and_total(&mut entries, shape, &mut notes);
    check_distinct(&entries)?;
    check_marks(&entries)?;
    Ok((entries, notes))
}

/// The rows, and the other lines. Those may stand only above the rows, or start with `#`.
fn part_lines(text: &str, shape: Shape) -> Result<(Vec<Entry>, Vec<Record<'_>>)> {
    let (mut entries, mut skipped, mut faults) = (Vec::new(), Vec::new(), Vec::new());
    for record in records(text, shape.separator).filter(|record| !is_blank(record)) {
        let reason = match shape
            .read(&record)
            .or_else(|reason| shape.read_stray(&record).ok_or(reason))
        {
            Ok(entry) if entry.symbol.is_none() && entry.name.starts_with("# ") => String::new(),
            Ok(entry) => {
                entries.push(entry);
                continue;
            }
            Err(reason) => reason,
        };
        if !record.text.starts_with('#') {
            if !entries.is_empty() || shape.resembles_row(&record) {
                return Err(malformed(record.line, reason));
            }
            faults.push(malformed(record.line, reason));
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
fn notes_of_skipped(skipped: &[Record], shape: Shape) -> Vec<String> {
    let header = Header::find(skipped.iter(), shape.indent).map(|(index, _)| index);
    let is_doubtful = |&(index, record): &(usize, &Record)| {
        let is_sentence =
            record.cells.len() != 2 && record.text.split_whitespace().count() >= WORDS_IN_SENTENCE;
        let is_title = header.map_or(is_sentence, |header| index < header);
        match header == Some(index) {
            true => record.text.contains(char::is_numeric),
            false => shape.could_be_row(record) || !(is_title || record.text.starts_with('#')),
        }
    };
    let mut doubtful = skipped.iter().enumerate().filter(is_doubtful);
    let note = |(_, record): (usize, &Record)| {
        format!("line {}: skipped {}, which is no row", record.line, excerpt(record.text))
    };
    let mut notes = Vec::from_iter(doubtful.by_ref().take(MAX_NOTES).map(note));
    let unnamed = doubtful.count();
    notes.extend((unnamed > 0).then(|| format!("skipped {unnamed} more lines that are no rows")));
    notes
}

/// A table that is copied from Markdown may bring its fences along.
fn is_blank(record: &Record) -> bool {
    record.cells.is_empty()
        || (record.text.starts_with("```") && !record.text.contains(char::is_numeric))
}

/// Both read as a row with a name, such as `Exercise 3` and `Total 58`.
fn drop_title_and_total(entries: &mut Vec<Entry>, shape: Shape, notes: &mut Vec<String>) {
    let note = |entry: &Entry, kind: &str| {
        format!(
            "line {}: skipped {} as {kind}",
            entry.line,
            excerpt(&format!("{} {}", entry.name, entry.typed))
        )
    };
    let is_total = |entry: &mut Entry| {
        TOTAL_NAMES.contains(&entry.name.trim_end_matches(':').to_lowercase().as_str())
    };
    if entries.len() > 1
        && let Some(total) = entries.pop_if(is_total)
    {
        notes.push(note(&total, "a row of totals"));
    }
    let is_named = |entry: &Entry| entry.symbol.is_none();
    if let [first, others @ ..] = &entries[..]
        && !others.is_empty()
        && !others.iter().any(is_named)
        && !could_be_symbol(&first.name)
        // A number is no title, though release 1.1 took it for one in a key.
        && (shape.values == Values::Counts || Weight::parse(&first.name).is_none())
        && (first.weight.denominator == 1 || first.weight.numerator > first.weight.denominator)
    {
        notes.push(note(&entries.remove(0), "a title; if it is the space, write `space`"));
    }
    if let [others @ .., last] = &entries[..]
        && others.len() > 1
        && is_named(last)
        && entries.iter().all(|entry| entry.weight.denominator == 1)
        && !others.iter().any(is_named)
        && others.iter().try_fold(0_u128, |sum, entry| sum.checked_add(entry.weight.numerator))
            == Some(last.weight.numerator)
    {
        notes.push(format!(
            "line {}: {} is taken as a symbol, though its count is the total of the others",
            last.line,
            excerpt(&last.name)
        ));
    }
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
