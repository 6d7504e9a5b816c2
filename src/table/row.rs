//! A row is first a [`ParsedRow`], whose weight is a fraction. Once all rows are known it becomes a
//! [`Row`], whose weight is a whole number.

use super::symbol::Symbol;
use super::text::malformed;
use super::vocabulary::{is_title_name, is_total_name};
use super::weight::{self, Weight, gcd};
use crate::error::{Error, Result};

/// A row of a [`Table`](crate::Table).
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

/// A line that reads as a row. It may yet turn out to be a title, a comment or a total.
pub struct ParsedRow {
    pub line: usize,
    pub name: String,
    pub symbol: Option<Symbol>,
    pub typed: String,
    pub weight: Weight,
    /// Whether a column that is named for codewords has one, which no comment or total does.
    pub has_codeword: bool,
}

impl ParsedRow {
    /// Whether the row has a name such as `s1`, and not a single symbol.
    pub fn is_named(&self) -> bool {
        self.symbol.is_none()
    }

    /// Whether the row is `Exercise 3` or the like.
    pub fn has_title_name(&self) -> bool {
        is_title_name(&self.name)
    }

    pub fn is_total(&self) -> bool {
        is_total_name(&self.name) && !self.has_codeword
    }

    pub fn is_comment(&self) -> bool {
        self.is_named() && self.name.starts_with("# ") && !self.has_codeword
    }

    /// The row with its weight as the numerator over `denominator`, which is a multiple of its own.
    pub fn scaled_to(self, denominator: u64) -> Result<Row> {
        let factor = u128::from(denominator) / self.weight.denominator;
        let Some(weight) = product_as_u64(self.weight.numerator, factor) else {
            return Err(self.too_many_digits());
        };
        Ok(Row { line: self.line, name: self.name, symbol: self.symbol, typed: self.typed, weight })
    }

    fn too_many_digits(&self) -> Error {
        malformed(self.line, weight::explain_refusal(&self.typed))
    }
}

/// The least common multiple of the weights' denominators.
pub fn common_denominator(rows: &[ParsedRow]) -> Result<u64> {
    let mut common = 1_u64;
    for row in rows {
        let factor = row.weight.denominator / gcd(common.into(), row.weight.denominator);
        common = product_as_u64(common.into(), factor).ok_or_else(|| row.too_many_digits())?;
    }
    Ok(common)
}

fn product_as_u64(left: u128, right: u128) -> Option<u64> {
    left.checked_mul(right)?.try_into().ok()
}
