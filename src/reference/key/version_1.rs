//! This module reads a table as version 1 of huff did. That version guessed each line on its own, and
//! misread some tables.
//!
//! The files that were compressed with those need the same reading to open, and that is all this is
//! for. **What it returns must never change**, so it shares no helper with today's reader.

use std::collections::BTreeMap;

use crate::table::Symbol;

const SEPARATORS: [char; 6] = ['\t', ',', ';', ':', '=', '|'];
const QUOTES: [(char, char); 4] = [('"', '"'), ('\'', '\''), ('“', '”'), ('‘', '’')];

/// What the column of counts may be called, in a header row that otherwise looks like an entry.
const COUNT_NAMES: [&str; 8] =
    ["count", "freq", "frequency", "weight", "occurrences", "f", "n", "w"];

/// More unreadable lines than this at the top are no title, but a table in the wrong form.
const MAX_HEADINGS: usize = 4;

/// Each symbol's count, or `None` for a table that version 1 refused.
pub fn parse(bytes: &[u8]) -> Option<BTreeMap<Symbol, u64>> {
    let (text, mut entries, mut headings) = (decode(bytes)?, BTreeMap::new(), 0);
    for text in text
        .trim_start_matches('\u{FEFF}')
        .split(['\n', '\r'])
        .filter(|text| !text.chars().all(|c| is_gap(c) || c == '"'))
    {
        let (symbol_cell, count_cell) = cells(text);
        let symbol = symbol_in(symbol_cell)
            .or_else(|| symbol_in(symbol_cell.trim_start_matches(SEPARATORS)));
        let count = unquote(count_cell).unwrap_or(count_cell.to_owned());
        let names_column = COUNT_NAMES.contains(&count.to_ascii_lowercase().as_str());
        let is_refused = match (symbol, count_in(&count)) {
            (Some(symbol), Some(count)) => entries.insert(symbol, count).is_some(),
            (Some(_), None) if !(names_column || text.starts_with('#')) => true,
            _ => {
                headings += 1;
                !entries.is_empty() || resembles_entry(text) || headings > MAX_HEADINGS
            }
        };
        if is_refused {
            return None;
        }
    }
    (!entries.is_empty()).then_some(entries)
}

/// UTF-16 has a byte-order mark, or zero bytes in its digits.
fn decode(bytes: &[u8]) -> Option<String> {
    let (pairs, odd_byte) = bytes.as_chunks::<2>();
    let [little, big] = [u16::from_le_bytes, u16::from_be_bytes]
        .map(|to_unit| Vec::from_iter(pairs.iter().copied().map(to_unit)));
    let digits = |units: &[u16]| units.iter().filter(|unit| matches!(unit, 0x30..=0x39)).count();
    let units = match (little.first(), digits(&little), digits(&big)) {
        (Some(0xFEFF), ..) => little,
        (Some(0xFFFE), ..) => big,
        (_, 0, 0) => return String::from_utf8(bytes.to_vec()).ok(),
        (_, in_little, in_big) if in_little > in_big => little,
        _ => big,
    };
    String::from_utf16(&units).ok().filter(|_| odd_byte.is_empty())
}

fn symbol_in(cell: &str) -> Option<Symbol> {
    spelled(cell).or_else(|| spelled(&unquote(cell)?))
}

fn spelled(cell: &str) -> Option<Symbol> {
    let lower = cell.to_ascii_lowercase();
    let within = |open: &str, close: &str| lower.strip_prefix(open)?.strip_suffix(close);
    let word = within("(", ")").or(within("<", ">")).or(within("[", "]")).unwrap_or(&lower);
    let hex =
        |digits: &str| u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'));
    let character = match word {
        _ if cell.chars().count() == 1 => cell.chars().next()?,
        "space" | "sp" | "blank" | r"\s" => ' ',
        r"\n" | "newline" | "lf" => '\n',
        r"\r" | "return" | "cr" => '\r',
        r"\t" | "tab" => '\t',
        r"\" | r"\\" => '\\',
        "\"" | "\\\"" => '"',
        "'" | r"\'" => '\'',
        _ => match within(r"\x", "").or(within("0x", "")) {
            Some(digits) => return u8::try_from(hex(digits)?).ok().map(Symbol::from),
            None => char::from_u32(hex(within(r"\u{", "}").or(within("u+", ""))?)?)?,
        },
    };
    Some(character.into())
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
