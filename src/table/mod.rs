//! Reads a table of symbols and weights as people type it, or as a spreadsheet saves it.

mod aligned;
mod checks;
mod columns;
mod dialect;
mod header;
mod layout;
mod lines;
mod rows;
mod symbol;
mod text;
mod weight;

use dialect::{Entry, Shape, Values};
use rows::Top;
use text::{decode, excerpt, malformed};
use weight::{Notation, gcd};

use crate::error::{Error, Result};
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

impl Table {
    /// Reads UTF-8 or UTF-16. No row is lost or changed in silence: what is not clear is an error,
    /// or is in the [`notes`](Self::notes). There may be more than two columns if a header names them.
    ///
    /// # Errors
    /// [`Error::MalformedKey`] with the line at fault, or [`Error::CountOverflow`].
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let text = decode(bytes)?;
        Self::of_weights(&text, layout::settle(&text, Values::Weights)?)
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
        let layout = layout::settle(&text, Values::Codewords)?;
        let table = Self::read(&text, layout.shape, layout.top)?;
        checks::check_prefix_code(&table.rows)?;
        Ok(table.noting(layout.doubts))
    }

    /// A key's counts, and the notes.
    pub(crate) fn parse_key(bytes: &[u8]) -> Result<(Counts, Vec<String>)> {
        let text = decode(bytes)?;
        let layout = layout::settle(&text, Values::Counts)?;
        let table = Self::of_weights(&text, layout)?;
        Ok((table.counts()?, table.notes))
    }

    /// The keys that the text gives with any separator and either order of columns, whatever its header
    /// says. Releases 1.1 and 1.2 chose among the same ones, and not always the right one.
    pub(crate) fn every_reading(bytes: &[u8]) -> Vec<Counts> {
        let text = decode(bytes).unwrap_or_default();
        let shapes = layout::all_shapes(&text, Values::Counts);
        shapes
            .filter_map(|shape| Self::read(&text, shape, Top::AsInOldKeys).ok()?.counts().ok())
            .collect()
    }

    fn of_weights(text: &str, layout: layout::Layout) -> Result<Self> {
        let table = Self::read(text, layout.shape, layout.top)?;
        let like_codes = checks::check_no_codewords(&table.rows, layout.header_names)?;
        // A key that huff wrote may look so, and any counts serve to compress with.
        let like_codes = like_codes.filter(|_| layout.shape.values == Values::Weights);
        let zeros = checks::note_of_zeros(&table.rows);
        Ok(table.noting(layout.doubts).noting(like_codes).noting(zeros))
    }

    fn noting(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        self.notes.extend(notes);
        self
    }

    fn counts(&self) -> Result<Counts> {
        let unfit = |row: &Row, cell: &str, fault: &str| {
            malformed(row.line, format!("{} is {fault}: {NO_KEY}", excerpt(cell)))
        };
        let counts = self.rows.iter().map(|row| match row.symbol {
            None => Err(unfit(row, &row.name, "a name and not one symbol")),
            Some(_) if !self.has_counts() && self.show(row.weight).parse::<u64>().is_err() => {
                Err(unfit(row, &row.typed, "not a count, which is a whole number"))
            }
            Some(symbol) => Ok((symbol, row.weight)),
        });
        counts.collect()
    }

    /// Files need their old keys, so with [`Top::AsInOldKeys`] and two columns this must go on taking
    /// all that it takes today, with the same rows. A new refusal belongs in [`checks`], behind it.
    fn read(text: &str, shape: Shape, top: Top) -> Result<Self> {
        let (entries, notes) = rows::read(text, shape, top)?;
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
