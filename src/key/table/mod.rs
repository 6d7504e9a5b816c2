//! Reads a table of symbols and weights as people type it, or as a spreadsheet saves it.

mod records;
mod shape;
mod weight;

use std::collections::HashMap;

use records::{Record, records};
use shape::{Entry, Shape, could_be_symbol};
use weight::{Notation, gcd};

use super::Symbol;
use super::text::{decode, excerpt};
use crate::error::{Error, Result};

/// More lines than this above the first row are no title, but a table in the wrong form.
const MAX_HEADINGS: usize = 20;

/// Of the lines that are skipped, so many are named one by one.
const MAX_NOTES: usize = 20;

const TOTAL_NAMES: [&str; 10] =
    ["total", "totals", "sum", "summe", "gesamt", "somme", "suma", "итого", "合计", "合計"];

/// The rows of a key file or of a textbook's exercise, in the order in which they were typed.
///
/// ```
/// let table = huff::Table::parse(b"Exercise 3\na 0.5\nb 0.3\nc 0.2\n")?;
/// let weights = Vec::from_iter(table.rows().iter().map(|row| row.weight));
/// assert_eq!((weights, table.show(7)), (vec![5, 3, 2], "0.7".to_owned()));
/// assert!(table.notes()[0].contains("Exercise 3"));
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Table {
    rows: Vec<Row>,
    notes: Vec<String>,
    /// What stands for 1 in the rows' weights.
    unit: u64,
    notation: Notation,
}

/// A row of a [`Table`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Row {
    /// Counted from 1.
    pub line: usize,
    /// The symbol as it was typed, without quotes.
    pub name: String,
    /// The character or byte that it stands for, unless it is a name such as `s1`.
    pub symbol: Option<Symbol>,
    /// The weight as it was typed.
    pub typed: String,
    /// The same as a whole number, on a scale that all rows share. For counts that is the count.
    pub weight: u64,
}

fn malformed(line: usize, reason: String) -> Error {
    Error::MalformedKey { line, reason }
}

impl Table {
    /// Reads UTF-8 or UTF-16. No row is lost or changed in silence: what is not clear is an error,
    /// or is in the [`notes`](Self::notes).
    ///
    /// # Errors
    /// [`Error::MalformedKey`] with the line at fault, or [`Error::CountOverflow`].
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let mut notes = Vec::new();
        let mut entries = entries(&decode(bytes)?, &mut notes)?;
        drop_title_and_total(&mut entries, &mut notes);
        check_distinct(&entries)?;
        check_marks(&entries)?;
        let mut table = Self::scaled(entries, notes)?;
        let sum = table
            .rows
            .iter()
            .try_fold(0_u64, |sum, row| sum.checked_add(row.weight))
            .ok_or(Error::CountOverflow)?;
        let are_shares = matches!(table.notation, Notation::Percent(_))
            || table.rows.iter().all(|row| row.weight <= table.unit);
        if !table.has_counts() && are_shares && sum != table.unit {
            table.notes.push(format!(
                "the probabilities add up to {}, not to {}",
                table.show(sum),
                table.show(table.unit)
            ));
        }
        Ok(table)
    }

    /// Every row, also those of weight 0. Their weights add up to no more than a `u64` holds.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// What the person who typed it should be told, such as a line that was skipped. The wording may change.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Whether the weights are whole numbers, and not probabilities or percentages.
    pub fn has_counts(&self) -> bool {
        self.unit == 1 && !matches!(self.notation, Notation::Percent(_))
    }

    /// A weight or a sum of weights, exactly, in the table's own notation.
    pub fn show(&self, weight: u64) -> String {
        self.notation.show(weight, self.unit)
    }

    /// Brings the weights to a common denominator.
    fn scaled(entries: Vec<Entry>, notes: Vec<String>) -> Result<Self> {
        let too_long = |entry: &Entry| malformed(entry.line, weight::fault(&entry.typed));
        let mut unit = 1_u64;
        for entry in &entries {
            let factor = entry.weight.denominator / gcd(unit.into(), entry.weight.denominator);
            unit = u64::try_from(factor)
                .ok()
                .and_then(|factor| unit.checked_mul(factor))
                .ok_or_else(|| too_long(entry))?;
        }
        let notations = entries.iter().map(|entry| entry.weight.notation);
        let notation = notations.max_by_key(|notation| match notation {
            Notation::Decimal(mark) => u8::from(mark.is_some()),
            Notation::Percent(mark) => 2 + u8::from(mark.is_some()),
            Notation::Fraction => 4,
        });
        let rows = entries.into_iter().map(|entry| {
            let scaled =
                entry.weight.numerator.checked_mul(u128::from(unit) / entry.weight.denominator);
            let weight =
                scaled.and_then(|scaled| scaled.try_into().ok()).ok_or_else(|| too_long(&entry))?;
            Ok(Row {
                line: entry.line,
                name: entry.name,
                symbol: entry.symbol,
                typed: entry.typed,
                weight,
            })
        });
        Ok(Self {
            rows: rows.collect::<Result<_>>()?,
            notes,
            unit,
            notation: notation.unwrap_or(Notation::Fraction),
        })
    }
}

/// The rows. Other lines may stand only above them, or start with `#`.
fn entries(text: &str, notes: &mut Vec<String>) -> Result<Vec<Entry>> {
    let (shape, mut entries, mut headings, mut unnamed) =
        (Shape::of(text), Vec::new(), Vec::new(), 0);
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
            headings.push(malformed(record.line, reason));
            if headings.len() > MAX_HEADINGS {
                return Err(headings.swap_remove(1));
            }
        }
        match shape.could_be_row(&record) {
            true if notes.len() < MAX_NOTES => notes.push(format!(
                "line {}: skipped {}, which is no row",
                record.line,
                excerpt(record.text)
            )),
            could_be_row => unnamed += usize::from(could_be_row),
        }
    }
    notes.extend((unnamed > 0).then(|| format!("skipped {unnamed} more lines that are no rows")));
    if entries.is_empty() {
        return Err(headings
            .pop()
            .unwrap_or(malformed(1, "there is no symbol with a count".to_owned())));
    }
    Ok(entries)
}

/// A table that is copied from Markdown may bring its fences along.
fn is_blank(record: &Record) -> bool {
    record.cells.is_empty()
        || (record.text.starts_with("```") && !record.text.contains(char::is_numeric))
}

/// Both read as a row with a name, such as `Exercise 3` and `Total 58`.
fn drop_title_and_total(entries: &mut Vec<Entry>, notes: &mut Vec<String>) {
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
