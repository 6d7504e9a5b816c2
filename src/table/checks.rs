//! This module looks for the faults that show only when all rows are seen together.

use std::collections::{HashMap, HashSet};

use super::row::{ParsedRow, Row};
use super::symbol::Symbol;
use super::text::{excerpt, malformed};
use super::value::{ValueKind, is_codeword};
use super::weight::{self, Notation};
use crate::error::Result;

/// What makes two rows the same: `space` and `U+20` are one symbol.
#[derive(PartialEq, Eq, Hash)]
enum Identity<'a> {
    Symbol(Symbol),
    Name(&'a str),
}

pub fn check_distinct(rows: &[ParsedRow]) -> Result<()> {
    let mut first_lines = HashMap::with_capacity(rows.len());
    for row in rows {
        let identity = row.symbol.map_or(Identity::Name(&row.name), Identity::Symbol);
        if let Some(first_line) = first_lines.insert(identity, row.line) {
            let symbol = row.symbol.map_or_else(|| excerpt(&row.name), |symbol| symbol.to_string());
            let reason = format!("the symbol {symbol} is already on line {first_line}");
            return Err(malformed(row.line, reason));
        }
    }
    Ok(())
}

/// `1,700` is a decimal number only if another row shows that its mark is the decimal one.
pub fn check_decimal_marks(rows: &[ParsedRow]) -> Result<()> {
    for mark in ['.', ','] {
        let has_mark = |row: &&ParsedRow| row.weight.notation == Notation::Decimal(Some(mark));
        if let Some(first) = rows.iter().find(has_mark)
            && rows.iter().filter(has_mark).all(|row| row.weight.is_ambiguous)
        {
            return Err(malformed(first.line, weight::explain_refusal(&first.typed)));
        }
    }
    Ok(())
}

pub fn check_prefix_code(rows: &[Row]) -> Result<()> {
    let Some([short, long]) = find_prefix_pair(rows) else { return Ok(()) };
    let describe = |row: &Row| format!("{} for {}", row.typed, excerpt(&row.name));
    let relation = if short.typed == long.typed { "is the same as" } else { "is the start of" };
    let reason =
        format!("this is no prefix code: {} {relation} {}", describe(short), describe(long));
    Err(malformed(short.line.max(long.line), reason))
}

/// Refuses weights that are plainly codewords, and returns a note for those that may be.
pub fn check_no_codewords(
    rows: &[Row],
    kind_in_header: Option<ValueKind>,
) -> Result<Option<String>> {
    const ADVICE: &str = "a table of codewords is for --code";
    let are_binary = rows.len() > 1 && rows.iter().all(|row| is_codeword(&row.typed));
    if !are_binary || kind_in_header == Some(ValueKind::Weights) {
        return Ok(None);
    }
    // No count has a leading zero, and a count of 0 is unlikely where the rest is a prefix code.
    let is_prefix_code = find_prefix_pair(rows).is_none();
    let is_no_count =
        |row: &Row| row.typed.starts_with('0') && (is_prefix_code || row.typed.len() > 1);
    if kind_in_header == Some(ValueKind::Codewords) || rows.iter().any(is_no_count) {
        let reason = format!("these look like codes, and not like counts: {ADVICE}");
        return Err(malformed(rows[0].line, reason));
    }
    let distinct = HashSet::<&str>::from_iter(rows.iter().map(|row| &*row.typed));
    if distinct.len() < rows.len() {
        return Ok(None);
    }
    Ok(Some(format!("the 0s and 1s are taken as counts, but look like codes: {ADVICE}")))
}

/// A row whose codeword is the start of another's, and that other.
fn find_prefix_pair(rows: &[Row]) -> Option<[&Row; 2]> {
    let mut sorted = Vec::from_iter(rows);
    // In this order, a codeword comes just before the first one that starts with it.
    sorted.sort_by_key(|row| &row.typed);
    sorted.array_windows().find(|[short, long]| long.typed.starts_with(&short.typed)).copied()
}
