//! This module reads a table of symbols and their weights or codewords, as people type it or as a
//! spreadsheet saves it. No row may be lost or changed in silence.
//!
//! A *line* is any line of the text, and a *row* is a line with a symbol and its *value*: a weight
//! or a codeword. A *note* is a warning for the person who typed the table. Reading has four steps:
//!
//! 1. `text` decodes the bytes.
//! 2. `layout` detects the `dialect`, which is the separator and the columns, by trying each one on
//!    the start of the text. It finds the header with `header`, or with `wide_header` if there are
//!    more than two `columns`. Both know the columns' names from `vocabulary`.
//! 3. `rows` goes through the `lines`, and tells each `row` from titles, comments and totals.
//!    `notes` names the lines that it skipped.
//! 4. [`Table`] brings the weights to a common denominator, and `checks` looks at them as a whole.
//!
//! `quotes` and `aligned` cut out single cells, and `symbol`, `value` and `weight` parse them.

mod aligned;
mod checks;
mod columns;
mod dialect;
mod header;
mod layout;
mod lines;
mod notes;
mod quotes;
mod row;
mod rows;
mod symbol;
mod text;
mod value;
mod vocabulary;
mod weight;
mod wide_header;

use dialect::Dialect;
use layout::Layout;
use row::ParsedRow;
use rows::RowsStart;
use text::{decode, excerpt, malformed};
use value::ValueKind;
use weight::Notation;

use crate::error::{Error, Result};
pub use row::Row;
pub use symbol::Symbol;

const NO_KEY: &str = "such a table serves the viewing commands, but is no key to compress with";

type Counts = Vec<(Symbol, u64)>;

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
    /// The common denominator of the rows' weights, which therefore stands for 1.
    denominator: u64,
    notation: Notation,
}

impl Table {
    /// Reads UTF-8 or UTF-16. No row is lost or changed in silence: what is not clear is an error,
    /// or is in the [`notes`](Self::notes). There may be more than two columns if a header names them.
    ///
    /// # Errors
    /// [`Error::MalformedKey`] with the line at fault, or [`Error::CountOverflow`].
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        Self::parse_weights(bytes, ValueKind::Weights)
    }

    /// Reads a table of symbols and the 0s and 1s of their codewords. In each row, [`typed`](Row::typed)
    /// is the codeword, and the weight is 1. The code need not be complete.
    ///
    /// ```
    /// assert_eq!(huff::Table::parse_codewords(b"a 0\nb 10\n")?.rows()[1].typed, "10");
    /// assert!(huff::Table::parse_codewords(b"a 0\nb 01\n").is_err());
    /// # Ok::<(), huff::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::MalformedKey`] with the line at fault, also if one word is the start of another.
    pub fn parse_codewords(bytes: &[u8]) -> Result<Self> {
        let text = decode(bytes)?;
        let layout = Layout::detect(&text, ValueKind::Codewords)?;
        let mut table = Self::read(&text, layout.dialect, layout.start)?;
        checks::check_prefix_code(&table.rows)?;
        table.notes.extend(layout.notes);
        Ok(table)
    }

    /// Reads a key, and returns its counts and the notes.
    pub(crate) fn parse_key(bytes: &[u8]) -> Result<(Counts, Vec<String>)> {
        let table = Self::parse_weights(bytes, ValueKind::Counts)?;
        Ok((table.counts()?, table.notes))
    }

    /// The keys that the text gives with any separator and either order of columns, whatever its header
    /// says. Releases 1.1 and 1.2 chose among the same ones, and not always the right one.
    pub(crate) fn every_reading(bytes: &[u8]) -> Vec<Counts> {
        let text = decode(bytes).unwrap_or_default();
        layout::two_column_dialects(&text, ValueKind::Counts)
            .filter_map(|dialect| Self::read(&text, dialect, RowsStart::AsInOldKeys).ok())
            .filter_map(|table| table.counts().ok())
            .collect()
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
        self.denominator == 1 && !matches!(self.notation, Notation::Percent(_))
    }

    /// A weight or a sum of weights, exactly, in the table's own notation.
    pub fn show(&self, weight: u64) -> String {
        self.notation.show(weight, self.denominator)
    }

    fn parse_weights(bytes: &[u8], kind: ValueKind) -> Result<Self> {
        let text = decode(bytes)?;
        let layout = Layout::detect(&text, kind)?;
        let mut table = Self::read(&text, layout.dialect, layout.start)?;
        let note_of_codewords = checks::check_no_codewords(&table.rows, layout.kind_in_header)?;
        table.notes.extend(layout.notes);
        // A key that huff wrote may look like codewords, and any counts serve to compress with.
        if kind == ValueKind::Weights
            && let Some(note) = note_of_codewords
        {
            table.notes.push(note);
        }
        if let Some(note) = notes::zero_weights(&table.rows) {
            table.notes.push(note);
        }
        Ok(table)
    }

    /// Files need their old keys, so with [`RowsStart::AsInOldKeys`] and two columns this must go on
    /// accepting all that it accepts today, with the same rows. A new refusal belongs in its callers.
    fn read(text: &str, dialect: Dialect, start: RowsStart) -> Result<Self> {
        let (parsed, notes) = rows::read(text, dialect, start)?;
        let mut table = Self::with_common_denominator(parsed, notes)?;
        let mut sum = 0_u64;
        for row in &table.rows {
            sum = sum.checked_add(row.weight).ok_or(Error::CountOverflow)?;
        }
        if table.has_probabilities() && sum != table.denominator {
            let sum = table.show(sum);
            let one = table.show(table.denominator);
            table.notes.push(format!("the probabilities add up to {sum}, not to {one}"));
        }
        Ok(table)
    }

    fn with_common_denominator(parsed: Vec<ParsedRow>, notes: Vec<String>) -> Result<Self> {
        let denominator = row::common_denominator(&parsed)?;
        let notations = parsed.iter().map(|row| row.weight.notation);
        let notation = notations.max_by_key(|notation| notation.precedence());
        let rows = parsed.into_iter().map(|row| row.scaled_to(denominator));
        Ok(Self {
            rows: rows.collect::<Result<_>>()?,
            notes,
            denominator,
            notation: notation.unwrap_or(Notation::Fraction),
        })
    }

    /// Whether the weights are meant to add up to 1 or to 100%.
    fn has_probabilities(&self) -> bool {
        let are_percentages = matches!(self.notation, Notation::Percent(_));
        let are_at_most_one = self.rows.iter().all(|row| row.weight <= self.denominator);
        are_percentages || (!self.has_counts() && are_at_most_one)
    }

    /// The rows as a key needs them: single symbols with whole counts.
    fn counts(&self) -> Result<Counts> {
        let mut counts = Vec::with_capacity(self.rows.len());
        for row in &self.rows {
            let refuse = |cell: &str, fault: &str| {
                Err(malformed(row.line, format!("{} is {fault}: {NO_KEY}", excerpt(cell))))
            };
            let Some(symbol) = row.symbol else {
                return refuse(&row.name, "a name and not one symbol");
            };
            if !self.has_counts() && self.show(row.weight).parse::<u64>().is_err() {
                return refuse(&row.typed, "not a count, which is a whole number");
            }
            counts.push((symbol, row.weight));
        }
        Ok(counts)
    }
}
