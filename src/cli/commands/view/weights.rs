//! Symbols with their weights, whether counted or typed. The tree knows them by their numbers.

use std::num::NonZeroU32;
use std::path::Path;

use anyhow::{Result, bail};
use huff::huffman::{Frequencies, Node, Tree};
use huff::{Symbol, Table};

use super::blocks::Blocks;
use super::quoting::as_cell;
use crate::cli::commands::key;
use crate::cli::terminal::escaped;

pub struct Weights {
    pub frequencies: Frequencies<usize>,
    symbols: Symbols,
}

enum Symbols {
    Counted(Vec<Symbol>),
    /// The index of each one's row.
    Typed(Table, Vec<usize>),
    Blocks(Box<Blocks>),
}

/// What a number stands for.
enum Item<'a> {
    Symbol(Symbol),
    Name(&'a str),
}

impl Weights {
    pub fn of_counts(counts: &Frequencies<Symbol>) -> Result<Self> {
        let frequencies =
            Frequencies::from_counts(counts.iter().map(|(_, count)| count).enumerate())?;
        Ok(Self {
            frequencies,
            symbols: Symbols::Counted(counts.iter().map(|(&symbol, _)| symbol).collect()),
        })
    }

    pub fn read(path: &Path) -> Result<Self> {
        Self::of_table(key::read_table(path, Table::parse)?)
    }

    /// Single symbols are numbered in their own order. With names among them, it is the table's.
    pub fn of_table(table: Table) -> Result<Self> {
        let rows = table.rows();
        let mut order = Vec::from_iter((0..rows.len()).filter(|&row| rows[row].weight > 0));
        if rows.iter().all(|row| row.symbol.is_some()) {
            order.sort_by_key(|&row| rows[row].symbol);
        }
        let frequencies =
            Frequencies::from_counts(order.iter().map(|&row| rows[row].weight).enumerate())?;
        Ok(Self { frequencies, symbols: Symbols::Typed(table, order) })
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
            Symbols::Counted(symbols) => Symbols::Counted(used().map(|it| symbols[it]).collect()),
            Symbols::Typed(table, order) => {
                Symbols::Typed(table.clone(), used().map(|it| order[it]).collect())
            }
            Symbols::Blocks(_) => bail!("blocks have probabilities, and cannot be counted"),
        };
        Ok(Self {
            frequencies: Frequencies::from_counts(used().map(|it| counts[it]).enumerate())?,
            symbols,
        })
    }

    pub fn len(&self) -> usize {
        self.frequencies.iter().len()
    }

    fn item(&self, number: usize) -> Item<'_> {
        match &self.symbols {
            Symbols::Counted(symbols) => Item::Symbol(symbols[number]),
            Symbols::Typed(table, order) => {
                let row = &table.rows()[order[number]];
                row.symbol.map_or(Item::Name(&row.name), Item::Symbol)
            }
            Symbols::Blocks(blocks) => Item::Name(blocks.name(number)),
        }
    }

    pub fn has_names(&self) -> bool {
        (0..self.len()).any(|number| matches!(self.item(number), Item::Name(_)))
    }

    /// The table, if it has probabilities in place of counts.
    fn shares(&self) -> Option<&Table> {
        match &self.symbols {
            Symbols::Typed(table, _) if !table.has_counts() => Some(table),
            _ => None,
        }
    }

    pub fn has_counts(&self) -> bool {
        self.shares().is_none() && self.blocks().is_none()
    }

    /// Whether the probabilities were typed as fractions, such as `1/3`.
    pub fn has_fractions(&self) -> bool {
        self.shares().is_some_and(|table| table.rows().iter().any(|row| row.typed.contains('/')))
    }

    /// How a symbol is shown.
    pub fn label(&self, number: usize) -> String {
        match self.item(number) {
            Item::Symbol(symbol) => symbol.to_string(),
            Item::Name(name) => escaped(name),
        }
    }

    /// How a symbol is shown in a table that huff may have to read again.
    pub fn cell(&self, number: usize) -> String {
        match self.item(number) {
            Item::Symbol(symbol) => symbol.to_string(),
            Item::Name(name) => as_cell(name),
        }
    }

    /// What a symbol stands for in a message.
    pub fn bytes(&self, number: usize) -> Vec<u8> {
        if let Some(blocks) = self.blocks() {
            return blocks.bytes(number);
        }
        match self.item(number) {
            Item::Symbol(symbol) => symbol.encode(&mut [0; 4]).to_vec(),
            Item::Name(name) => name.into(),
        }
    }

    /// What stood beside a symbol in its table.
    pub fn typed(&self, number: usize) -> Option<&str> {
        match &self.symbols {
            Symbols::Counted(_) | Symbols::Blocks(_) => None,
            Symbols::Typed(table, order) => Some(&table.rows()[order[number]].typed),
        }
    }

    /// A symbol's weight: a count, or a probability as it was typed.
    pub fn shown_weight(&self, number: usize, weight: u64) -> String {
        match self.typed(number) {
            // With a wider gap in it, `12  %` would look like two columns.
            Some(typed) if !self.has_counts() => Vec::from_iter(typed.split_whitespace()).join(" "),
            _ => self.show(weight),
        }
    }

    /// Any weight or sum of weights, exactly.
    fn show(&self, weight: u64) -> String {
        match (self.blocks(), self.shares()) {
            (Some(blocks), _) => blocks.show(weight),
            (None, Some(table)) => table.show(weight),
            (None, None) => weight.to_string(),
        }
    }

    pub fn heading(&self) -> &'static str {
        if self.has_counts() { "count>" } else { "weight>" }
    }

    /// Whether the symbols and counts are those of some message's bytes or characters.
    pub fn is_of_text(&self) -> bool {
        self.has_counts() && !self.has_names()
    }

    /// The shown weight of any node of their tree.
    pub fn node_weight(&self, tree: &Tree<usize>, node: usize) -> String {
        let weight = tree.weights()[node];
        match tree.nodes()[node] {
            Node::Branch(_) => self.show(weight),
            Node::Leaf(symbol) => self.shown_weight(symbol, weight),
        }
    }
}
