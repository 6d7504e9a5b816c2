//! Symbols with their weights, whether counted or typed. The tree knows them by their numbers.

use anyhow::Result;
use huff::huffman::{Frequencies, Node, Tree};
use huff::{Row, Symbol, Table};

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
    fn shares(&self) -> Option<(&Table, &[usize])> {
        match &self.symbols {
            Symbols::Typed(table, order) if !table.has_counts() => Some((table, order)),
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

    /// A symbol's weight: a count, or a probability as it was typed.
    pub fn shown_weight(&self, number: usize, weight: u64) -> String {
        self.shares().map_or_else(
            || weight.to_string(),
            |(table, order)| shown(&table.rows()[order[number]].typed),
        )
    }

    /// The same for any node of their tree.
    pub fn node_weight(&self, tree: &Tree<usize>, node: usize) -> String {
        match (&tree.nodes()[node], self.shares(), tree.weights()[node]) {
            (Node::Branch(_), Some((table, _)), weight) => table.show(weight),
            (_, _, weight) => self.shown_weight(node, weight),
        }
    }
}
