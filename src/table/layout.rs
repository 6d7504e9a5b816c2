//! Settling a table's shape, once for all its rows.

use std::collections::HashSet;

use super::columns::WideHeader;
use super::dialect::{Entry, Shape, Values};
use super::header::{Certainty, Header};
use super::lines::{BLANKS, Record, records};
use super::rows::{Top, has_title_name};
use super::text::{SEPARATORS, lines};
use super::weight::Weight;
use crate::error::Result;

/// The start of the text that the shape is settled on.
const SETTLED_ON_BYTES: usize = 64 << 10;

pub struct Layout {
    pub shape: Shape,
    pub header_names: Option<Values>,
    pub top: Top,
    /// They say which column was taken, where another could have been.
    pub doubts: Vec<String>,
}

fn start_of(text: &str) -> &str {
    &text[..text.floor_char_boundary(SETTLED_ON_BYTES)]
}

fn filled_records(text: &str, separator: char) -> Vec<Record<'_>> {
    records(start_of(text), separator).filter(|record| !record.cells.is_empty()).collect()
}

/// Each separator, with the symbols first and then with the values first.
pub fn all_shapes(text: &str, values: Values) -> impl Iterator<Item = Shape> {
    SEPARATORS.into_iter().chain([BLANKS]).flat_map(move |separator| {
        let has_value = |record: &&Record| {
            record.cells.len() > 1 && record.cells.iter().any(|cell| values.parse(cell).is_ok())
        };
        let indent_of = |record: &Record| {
            record
                .cells
                .iter()
                .take_while(|cell| cell.is_empty())
                .count()
                .min(record.cells.len() - 2)
        };
        let indent = filled_records(text, separator).iter().filter(has_value).map(indent_of).min();
        [false, true].map(|has_values_first| Shape {
            separator,
            indent: indent.unwrap_or(0),
            has_values_first,
            values,
            named: None,
        })
    })
}

pub fn settle(text: &str, values: Values) -> Result<Layout> {
    let narrow = settle_two_columns(text, values);
    let Some(header) = WideHeader::find(start_of(text), values) else { return Ok(narrow) };
    if let Top::Header(line, certainty) = narrow.top
        && narrow.header_names.is_some()
    {
        // Of two headers the upper one holds, unless it reads as a title.
        let has_same_separator = narrow.shape.separator == header.shape.separator;
        let is_narrow = if line > header.line() {
            let lower = lines(text).nth(line - 1).unwrap_or_default();
            !header.has_row_on(line, start_of(text))
                && (!has_same_separator || header.is_title_above(lower))
        } else {
            line < header.line() && has_same_separator && certainty == Certainty::Certain
        };
        if is_narrow {
            return Ok(narrow);
        }
    }
    header.check()?;
    Ok(Layout {
        shape: header.shape,
        header_names: Some(if values == Values::Counts { Values::Weights } else { values }),
        top: Top::Header(header.line(), Certainty::Certain),
        doubts: header.doubts().into_iter().chain(header.note_of_split_weights(text)).collect(),
    })
}

fn settle_two_columns(text: &str, values: Values) -> Layout {
    let fits = all_shapes(text, values).map(|shape| {
        let records = filled_records(text, shape.separator);
        (records.iter().map(|record| fit(shape, record)).sum::<usize>(), shape)
    });
    // Of equal ones the first is taken.
    let best = fits.reduce(|best, next| if next.0 > best.0 { next } else { best });
    let (_, best) = best.expect("there are shapes for any text");

    let records = filled_records(text, best.separator);
    let is_row = |record: &Record| best.read(record).is_ok_and(|entry| !has_title_name(&entry));
    let above_rows = records.iter().take_while(|record| !is_row(record));
    let first_row = records.iter().find(|record| is_row(record)).map_or("", |record| record.text);
    let found = Header::find(above_rows, best, first_row);
    let two_headers =
        found.and_then(|(line, _)| note_of_two_headers(&records, line, best, first_row));
    let top = match found {
        // Two words such as `Pixel histogram` are as likely a title.
        Some((line, header)) if header.names().is_some() || best.separator != BLANKS => {
            let record =
                records.iter().find(|record| record.line == line).expect("it was found there");
            Top::Header(line, header.certainty(record, best, first_row))
        }
        _ => Top::Open,
    };
    let header = found.map(|(_, header)| header);
    let [usual, swapped] = [false, true].map(|has_values_first| {
        let shape = Shape { has_values_first, ..best };
        Vec::from_iter(records.iter().filter_map(|record| shape.read(record).ok()))
    });
    let is_uniq = best.separator == BLANKS && lines(start_of(text)).all(is_from_uniq);
    // An order is possible if it reads at least half as many rows as the other.
    let is_possible = |values_first: bool| {
        let (own, other) = if values_first { (&swapped, &usual) } else { (&usual, &swapped) };
        !own.is_empty() && 2 * own.len() >= other.len()
    };
    let only_order = match (is_possible(false), is_possible(true)) {
        (true, true) => None,
        (false, false) => Some(best.has_values_first),
        (_, values_first) => Some(values_first),
    };
    let settled = only_order
        .or(header.and_then(Header::has_values_first))
        .or(is_uniq.then_some(true))
        .or((usual.len() > swapped.len()).then_some(false))
        .or(order_by_numbers(&usual, &swapped))
        .or((values == Values::Counts && is_from_huff(text)).then_some(false));
    // The symbols come first, unless only the other column could be symbols.
    let is_forced = || {
        usual.len() < swapped.len() || (best.has_values_first && !could_be_symbols(&usual, values))
    };
    let has_values_first = settled.unwrap_or_else(is_forced);
    let doubt = settled.is_none().then(|| {
        let [symbols, others] = if has_values_first { ["second", "first"] } else { ["first", "second"] };
        let noun = values.noun();
        format!("the {symbols} column is taken as the symbols, and the {others} as the {noun}s; a header such as `{noun},symbol` would settle it")
    });
    Layout {
        shape: Shape { has_values_first, ..best },
        header_names: header.and_then(Header::names),
        top,
        doubts: two_headers.into_iter().chain(doubt).collect(),
    }
}

/// If a line above the header could be the header too, the lower one could be a faulty row.
fn note_of_two_headers(
    records: &[Record],
    line: usize,
    shape: Shape,
    first_row: &str,
) -> Option<String> {
    let rival = records.iter().take_while(|record| record.line < line).find(|record| {
        Header::of(record, shape.indent)
            .is_some_and(|header| header.certainty(record, shape, first_row) != Certainty::Doubtful)
    })?;
    Some(format!("line {line} is taken as the header, and line {} as a title", rival.line))
}

/// A row counts for more the plainer its symbol is. A faulty one still speaks for its separator.
fn fit(shape: Shape, record: &Record) -> usize {
    let is_gap = |c: char| c.is_whitespace() || SEPARATORS.contains(&c);
    match shape.read(record) {
        Ok(Entry { symbol: Some(_), .. }) => 8,
        // A title has its space whatever the rows have.
        Ok(entry) if shape.separator == BLANKS && has_title_name(&entry) => 1,
        // With a space in a name, the row is no worse than one that is cut at that space and fails.
        Ok(entry) if entry.name.contains(is_gap) => 2 + usize::from(is_phrase(&entry.name)),
        Ok(entry) if Weight::parse(&entry.name).is_some() => 4,
        Ok(_) => 6,
        Err(_) => 3 * usize::from(shape.resembles_row(record)),
    }
}

/// Whether a name is words, and not the first part of a line with several rows on it.
fn is_phrase(name: &str) -> bool {
    !name.contains(['\t', '=', ':', '|'])
}

/// Of two columns of numbers, one with fractions has the weights if the other has none.
fn order_by_numbers(usual: &[Entry], swapped: &[Entry]) -> Option<bool> {
    let has_fractions =
        |entries: &[Entry]| entries.iter().any(|entry| entry.weight.denominator > 1);
    (has_fractions(usual) != has_fractions(swapped)).then(|| has_fractions(swapped))
}

fn could_be_symbols(entries: &[Entry], values: Values) -> bool {
    let names = HashSet::<&str>::from_iter(entries.iter().map(|entry| &*entry.name));
    let suits = |entry: &Entry| values != Values::Counts || entry.symbol.is_some();
    names.len() == entries.len() && entries.iter().all(suits)
}

/// `uniq -c` puts a count at the right of seven places, and then a space.
fn is_from_uniq(line: &str) -> bool {
    let count = line.get(..8).filter(|start| start.starts_with("  "));
    let count = count.and_then(|start| start.trim_start().strip_suffix(' '));
    line.is_empty() || count.is_some_and(|count| count.parse::<u32>().is_ok())
}

/// `huff key` writes the digits in their order, each before a tab.
fn is_from_huff(text: &str) -> bool {
    text.lines().is_sorted() && text.lines().all(|line| line.find('\t') == Some(1))
}
