//! A row's value is what stands beside its symbol. This module has the kinds of value.

use super::text::excerpt;
use super::weight::{self, Weight};

/// A tree for this many bits can still be drawn.
const MAX_CODEWORD_LEN: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ValueKind {
    /// Counts, probabilities or percentages.
    Weights,
    /// The weights of a key, which has no names.
    Counts,
    Codewords,
}

impl ValueKind {
    /// What a message calls one such value.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Weights | Self::Counts => "count",
            Self::Codewords => "code",
        }
    }

    /// Returns the cell's weight, which is 1 for a codeword, or says why it is no such value.
    pub fn parse(self, cell: &str) -> Result<Weight, String> {
        match self {
            Self::Weights | Self::Counts => {
                Weight::parse(cell).ok_or_else(|| weight::explain_refusal(cell))
            }
            Self::Codewords if is_codeword(cell.trim()) => Ok(Weight::ONE),
            Self::Codewords => Err(format!(
                "{} is no codeword: use up to {MAX_CODEWORD_LEN} 0s and 1s",
                excerpt(cell)
            )),
        }
    }
}

pub fn is_codeword(cell: &str) -> bool {
    (1..=MAX_CODEWORD_LEN).contains(&cell.len()) && cell.bytes().all(|byte| b"01".contains(&byte))
}
