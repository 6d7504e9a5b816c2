//! Symbols with their weights, whether counted or typed. The tree knows them by their numbers.

use std::path::Path;

use anyhow::Result;
use huff::huffman::{Frequencies, Node, Tree};
use huff::{Row, Symbol, Table};

use crate::cli::commands::key;
use crate::cli::terminal::shown;

pub struct Weights {
    pub frequencies: Frequencies<usize>,
    symbols: Symbols,
}

enum Symbols {
    Counted(Vec<Symbol>),
    /// The index of each one's row.
    Typed(Table, Vec<usize>),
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

    /// The same symbols with other counts. Those with 0 are left out.
    pub fn with_counts(&self, counts: &[u64]) -> Result<Self> {
        let used = || (0..counts.len()).filter(|&number| counts[number] > 0);
        let symbols = match &self.symbols {
            Symbols::Counted(symbols) => Symbols::Counted(used().map(|it| symbols[it]).collect()),
            Symbols::Typed(table, order) => {
                Symbols::Typed(table.clone(), used().map(|it| order[it]).collect())
            }
        };
        Ok(Self {
            frequencies: Frequencies::from_counts(used().map(|it| counts[it]).enumerate())?,
            symbols,
        })
    }

    pub fn len(&self) -> usize {
        self.frequencies.iter().len()
    }

    fn symbol_or_row(&self, number: usize) -> Result<Symbol, &Row> {
        match &self.symbols {
            Symbols::Counted(symbols) => Ok(symbols[number]),
            Symbols::Typed(table, order) => {
                table.rows()[order[number]].symbol.ok_or(&table.rows()[order[number]])
            }
        }
    }

    pub fn has_names(&self) -> bool {
        (0..self.len()).any(|number| self.symbol_or_row(number).is_err())
    }

    /// The table, if it has probabilities in place of counts.
    fn shares(&self) -> Option<&Table> {
        match &self.symbols {
            Symbols::Typed(table, _) if !table.has_counts() => Some(table),
            _ => None,
        }
    }

    pub fn has_counts(&self) -> bool {
        self.shares().is_none()
    }

    /// How a symbol is shown.
    pub fn label(&self, number: usize) -> String {
        self.symbol_or_row(number).map_or_else(|row| shown(&row.name), |symbol| symbol.to_string())
    }

    /// What a symbol stands for in a message.
    pub fn bytes(&self, number: usize) -> Vec<u8> {
        self.symbol_or_row(number).map_or_else(
            |row| row.name.clone().into_bytes(),
            |symbol| symbol.encode(&mut [0; 4]).to_vec(),
        )
    }

    /// What stood beside a symbol in its table.
    pub fn typed(&self, number: usize) -> Option<&str> {
        match &self.symbols {
            Symbols::Counted(_) => None,
            Symbols::Typed(table, order) => Some(&table.rows()[order[number]].typed),
        }
    }

    /// A symbol's weight: a count, or a probability as it was typed.
    pub fn shown_weight(&self, number: usize, weight: u64) -> String {
        self.typed(number).filter(|_| !self.has_counts()).map_or_else(|| weight.to_string(), shown)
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
        match (&tree.nodes()[node], self.shares(), tree.weights()[node]) {
            (Node::Branch(_), Some(table), weight) => table.show(weight),
            (Node::Branch(_), None, weight) => weight.to_string(),
            (&Node::Leaf(symbol), _, weight) => self.shown_weight(symbol, weight),
        }
    }
}
