//! Reads a frequency table as people type it, or as a spreadsheet saves it.
//!
//! Separators and quotes can be symbols too. So a line is read from its end, where the count is,
//! and whatever stands before the last separator is the symbol.

use std::collections::BTreeMap;

use super::Symbol;
use crate::error::{Error, Result};

const SEPARATORS: [char; 6] = ['\t', ',', ';', ':', '=', '|'];
const QUOTES: [(char, char); 4] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];

/// What the column of counts may be called, in a header row that otherwise looks like an entry.
const COUNT_NAMES: [&str; 8] =
    ["count", "freq", "frequency", "weight", "occurrences", "f", "n", "w"];

/// More unreadable lines than this at the top are no title, but a table in the wrong form.
const MAX_HEADINGS: usize = 4;

pub fn parse(bytes: &[u8]) -> Result<Vec<(Symbol, u64)>> {
    let mut entries = BTreeMap::new();
    let mut headings = Vec::new();
    for (line, text) in (1..).zip(lines(&decode(bytes)?)) {
        if text.chars().all(|c| is_gap(c) || c == '"') {
            continue;
        }
        let malformed = |reason: String| Error::MalformedKey { line, reason };
        let (symbol_cell, count_cell) = cells(text);
        // A table need not start in a spreadsheet's first column.
        let symbol = symbol_in(symbol_cell)
            .or_else(|| symbol_in(symbol_cell.trim_start_matches(SEPARATORS)));
        let count = unquote(count_cell).unwrap_or(count_cell.to_owned());
        let names_column = COUNT_NAMES.contains(&count.to_ascii_lowercase().as_str());
        match (symbol, count_in(&count)) {
            (Some(symbol), Some(count)) => {
                if let Some((first, _)) = entries.insert(symbol, (line, count)) {
                    return Err(malformed(format!(
                        "the symbol {symbol} is already on line {first}"
                    )));
                }
            }
            (Some(_), None) if !(entries.is_empty() && (names_column || text.starts_with('#'))) => {
                return Err(malformed(format!("{count:?} is not a count: use a whole number")));
            }
            _ => {
                let error = malformed(format!("expected one symbol and its count, not {text:?}"));
                if !entries.is_empty() || resembles_entry(text) {
                    return Err(error);
                }
                headings.push(error);
                if headings.len() > MAX_HEADINGS {
                    return Err(headings.swap_remove(0));
                }
            }
        }
    }
    if entries.is_empty() {
        let reason = "there is no symbol with a count".to_owned();
        return Err(headings.pop().unwrap_or(Error::MalformedKey { line: 1, reason }));
    }
    Ok(entries.into_iter().map(|(symbol, (_, count))| (symbol, count)).collect())
}

fn symbol_in(cell: &str) -> Option<Symbol> {
    Symbol::parse(cell).or_else(|| Symbol::parse(&unquote(cell)?))
}

/// Spreadsheets add decimals. Three zeros could also be thousands, and so are refused.
fn count_in(cell: &str) -> Option<u64> {
    let cell = cell.trim();
    cell.strip_suffix(".0").or(cell.strip_suffix(".00")).unwrap_or(cell).parse().ok()
}

/// Whether a line is an entry gone wrong, such as `a,1,000`, which must not pass for a title.
fn resembles_entry(line: &str) -> bool {
    let line = line.trim();
    let gap = line.char_indices().skip(1).find(|&(_, character)| is_gap(character));
    let (first, rest) = line.split_at(gap.map_or(0, |(index, _)| index));
    let is_sentence = rest.starts_with(' ') && rest.split_whitespace().count() > 3;
    let has_number = rest.contains(|character: char| character.is_ascii_digit());
    first != "#" && symbol_in(first).is_some() && has_number && !is_sentence
}

fn is_gap(character: char) -> bool {
    character.is_whitespace() || SEPARATORS.contains(&character)
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'))
}

/// Splits a line into the symbol and the count. Empty columns after them are dropped.
fn cells(line: &str) -> (&str, &str) {
    let mut line = line.trim_end_matches(is_gap);
    while let Some(rest) = line.strip_suffix("\"\"").filter(|rest| rest.ends_with(is_gap)) {
        line = rest.trim_end_matches(is_gap);
    }
    let count_start = match line.strip_suffix('"').and_then(|rest| rest.rfind('"')) {
        Some(quote) => quote,
        None => line.trim_end_matches(|c| !is_gap(c)).len(),
    };
    let (before, count) = line.split_at(count_start);
    if before.is_empty() {
        return (count, "");
    }
    // Of what looks like a separator, the first character may be the symbol.
    let symbol = match (before.trim_end().strip_suffix(SEPARATORS), before.trim()) {
        (Some(cell), _) if !cell.is_empty() => cell,
        (_, "") => before.get(..1).filter(|_| before.len() > 1).unwrap_or(""),
        (_, trimmed) => trimmed,
    };
    (if symbol.trim().is_empty() { symbol } else { symbol.trim() }, count)
}

fn unquote(cell: &str) -> Option<String> {
    let inner =
        QUOTES.iter().find_map(|&(open, close)| cell.strip_prefix(open)?.strip_suffix(close))?;
    Some(inner.replace("\"\"", "\""))
}

/// UTF-16 is known by its byte-order mark, or else by the zero bytes in its digits.
fn decode(bytes: &[u8]) -> Result<String> {
    let (units, odd_byte) = bytes.as_chunks::<2>();
    let digits = |to_unit: fn([u8; 2]) -> u16| {
        units.iter().filter(|&&unit| (0x30..0x3A).contains(&to_unit(unit))).count()
    };
    let (little, big) = (digits(u16::from_le_bytes), digits(u16::from_be_bytes));
    let to_unit = match bytes {
        [0xFF, 0xFE, ..] => Some(u16::from_le_bytes as fn([u8; 2]) -> u16),
        [0xFE, 0xFF, ..] => Some(u16::from_be_bytes as _),
        _ if little + big == 0 => None,
        _ if little > big => Some(u16::from_le_bytes as _),
        _ => Some(u16::from_be_bytes as _),
    };
    let (text, whole) = match to_unit {
        Some(to_unit) => {
            let characters = char::decode_utf16(units.iter().copied().map(to_unit));
            let text: String = characters.map_while(Result::ok).collect();
            let whole = odd_byte.is_empty() && text.encode_utf16().count() == units.len();
            (text, whole)
        }
        None => {
            let text = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
            (text.to_owned(), text.len() == bytes.len())
        }
    };
    if !whole {
        let reason = "this is neither UTF-8 nor UTF-16: save the table as UTF-8".to_owned();
        return Err(Error::MalformedKey { line: lines(&text).count(), reason });
    }
    Ok(text.trim_start_matches('\u{FEFF}').to_owned())
}
