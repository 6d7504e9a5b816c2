//! [`Weights`] are symbols with their weights, whether counted in a message or typed in a table. The
//! symbols are numbered from 0, and trees and codes know them only by those numbers.

mod blocks;

use std::num::NonZeroU32;
use std::path::Path;

use anyhow::{Result, bail};
use huff::huffman::Frequencies;
use huff::{Symbol, Table};

use self::blocks::Blocks;
use super::quoting::as_cell;
use crate::cli::commands::key;
use crate::cli::terminal::escaped;

pub struct Weights {
    pub frequencies: Frequencies<usize>,
    symbols: Symbols,
}

enum Symbols {
    Counted(Vec<Symbol>),
    Typed {
        table: Table,
        /// The index of each symbol's row.
        row_indices: Vec<usize>,
    },
    Blocks(Box<Blocks>),
}

/// What a symbol's number stands for.
enum Spelling<'a> {
    Symbol(Symbol),
    Name(&'a str),
}

impl Weights {
    pub fn from_counts(counts: &Frequencies<Symbol>) -> Result<Self> {
        let symbols = Symbols::Counted(counts.iter().map(|(&symbol, _)| symbol).collect());
        Self::new(symbols, counts.iter().map(|(_, count)| count))
    }

    pub fn read(path: &Path) -> Result<Self> {
        Self::from_table(key::read_table(path, Table::parse)?)
    }

    /// Single symbols are numbered in their own order. With names among them, the order is the table's.
    pub fn from_table(table: Table) -> Result<Self> {
        let rows = table.rows();
        let mut row_indices =
            Vec::from_iter((0..rows.len()).filter(|&index| rows[index].weight > 0));
        if rows.iter().all(|row| row.symbol.is_some()) {
            row_indices.sort_by_key(|&index| rows[index].symbol);
        }
        let weights = Vec::from_iter(row_indices.iter().map(|&index| rows[index].weight));
        Self::new(Symbols::Typed { table, row_indices }, weights)
    }

    fn new(symbols: Symbols, weights: impl IntoIterator<Item = u64>) -> Result<Self> {
        let frequencies = Frequencies::from_counts(weights.into_iter().enumerate())?;
        Ok(Self { frequencies, symbols })
    }

    /// The blocks of so many of these symbols, if that is more than one.
    pub fn in_blocks(self, block_len: Option<NonZeroU32>) -> Result<Self> {
        let Some(block_len) = block_len.filter(|len| len.get() > 1) else { return Ok(self) };
        let (blocks, frequencies) = Blocks::new(self, block_len.get())?;
        Ok(Self { frequencies, symbols: Symbols::Blocks(Box::new(blocks)) })
    }

    pub fn blocks(&self) -> Option<&Blocks> {
        match &self.symbols {
            Symbols::Blocks(blocks) => Some(blocks),
            _ => None,
        }
    }

    /// The same symbols with other counts. Those with 0 are left out.
    pub fn with_counts(&self, counts: &[u64]) -> Result<Self> {
        let used = || (0..counts.len()).filter(|&number| counts[number] > 0);
        let symbols = match &self.symbols {
            Symbols::Counted(symbols) => {
                Symbols::Counted(used().map(|number| symbols[number]).collect())
            }
            Symbols::Typed { table, row_indices } => Symbols::Typed {
                table: table.clone(),
                row_indices: used().map(|number| row_indices[number]).collect(),
            },
            Symbols::Blocks(_) => bail!("blocks have probabilities, and cannot be counted"),
        };
        Self::new(symbols, used().map(|number| counts[number]))
    }

    pub fn len(&self) -> usize {
        self.frequencies.iter().len()
    }

    fn spelling(&self, number: usize) -> Spelling<'_> {
        match &self.symbols {
            Symbols::Counted(symbols) => Spelling::Symbol(symbols[number]),
            Symbols::Typed { table, row_indices } => {
                let row = &table.rows()[row_indices[number]];
                row.symbol.map_or(Spelling::Name(&row.name), Spelling::Symbol)
            }
            Symbols::Blocks(blocks) => Spelling::Name(blocks.name(number)),
        }
    }

    pub fn has_names(&self) -> bool {
        (0..self.len()).any(|number| matches!(self.spelling(number), Spelling::Name(_)))
    }

    /// The table, if it has probabilities in place of counts.
    fn table_of_probabilities(&self) -> Option<&Table> {
        match &self.symbols {
            Symbols::Typed { table, .. } if !table.has_counts() => Some(table),
            _ => None,
        }
    }

    pub fn has_counts(&self) -> bool {
        self.table_of_probabilities().is_none() && self.blocks().is_none()
    }

    /// Whether the probabilities were typed as fractions, such as `1/3`.
    pub fn has_fractions(&self) -> bool {
        self.table_of_probabilities()
            .is_some_and(|table| table.rows().iter().any(|row| row.typed.contains('/')))
    }

    /// How a symbol is shown.
    pub fn label(&self, number: usize) -> String {
        match self.spelling(number) {
            Spelling::Symbol(symbol) => symbol.to_string(),
            Spelling::Name(name) => escaped(name),
        }
    }

    /// How a symbol is shown in a table that huff may have to read again.
    pub fn cell(&self, number: usize) -> String {
        match self.spelling(number) {
            Spelling::Symbol(symbol) => symbol.to_string(),
            Spelling::Name(name) => as_cell(name),
        }
    }

    /// What a symbol stands for in a message.
    pub fn bytes(&self, number: usize) -> Vec<u8> {
        if let Some(blocks) = self.blocks() {
            return blocks.bytes(number);
        }
        match self.spelling(number) {
            Spelling::Symbol(symbol) => symbol.encode(&mut [0; 4]).to_vec(),
            Spelling::Name(name) => name.into(),
        }
    }

    /// What stood beside a symbol in its table.
    pub fn typed(&self, number: usize) -> Option<&str> {
        match &self.symbols {
            Symbols::Counted(_) | Symbols::Blocks(_) => None,
            Symbols::Typed { table, row_indices } => Some(&table.rows()[row_indices[number]].typed),
        }
    }

    /// A symbol's weight: a count, or a probability as it was typed.
    pub fn show_symbol_weight(&self, number: usize, weight: u64) -> String {
        match self.typed(number) {
            // With a wider gap in it, `12  %` would look like two columns.
            Some(typed) if !self.has_counts() => Vec::from_iter(typed.split_whitespace()).join(" "),
            _ => self.show_weight(weight),
        }
    }

    /// Any weight or sum of weights, exactly.
    pub fn show_weight(&self, weight: u64) -> String {
        match (self.blocks(), self.table_of_probabilities()) {
            (Some(blocks), _) => blocks.show(weight),
            (None, Some(table)) => table.show(weight),
            (None, None) => weight.to_string(),
        }
    }

    /// The heading of a right-aligned column of the weights.
    pub fn heading(&self) -> &'static str {
        if self.has_counts() { "count>" } else { "weight>" }
    }

    /// Whether the symbols and counts are those of some message's bytes or characters.
    pub fn describes_text(&self) -> bool {
        self.has_counts() && !self.has_names()
    }
}
