//! This module lists three prefix codes for one table, symbol by symbol.

use std::io::{self, Write};

use huff::huffman::Habits;
use serde_json::{Value, json};

use super::classic_coders::{fixed_length, huffman, shannon_fano};
use super::code::as_digits;
use super::measures::{LengthStatistics, entropy};
use super::weights::Weights;
use crate::cli::terminal::TextTable;

const CODE_NAMES: [&str; 3] = ["fixed-length", "Shannon-Fano", "Huffman"];

pub struct SideBySide<'a> {
    weights: &'a Weights,
    /// For each of the [`CODE_NAMES`], each symbol's codeword.
    codes: [Vec<String>; 3],
}

impl<'a> SideBySide<'a> {
    pub fn new(weights: &'a Weights, habits: Habits) -> Self {
        let frequencies = &weights.frequencies;
        let codes =
            [fixed_length(frequencies), shannon_fano(frequencies), huffman(frequencies, habits)];
        let codes = codes.map(|code| code.values().map(|codeword| as_digits(codeword)).collect());
        Self { weights, codes }
    }

    fn codewords(&self, symbol: usize) -> [String; 3] {
        self.codes.each_ref().map(|codewords| codewords[symbol].clone())
    }

    fn lengths(&self) -> [LengthStatistics; 3] {
        self.codes.each_ref().map(|codewords| {
            LengthStatistics::new(&self.weights.frequencies, |&symbol| codewords[symbol].len())
        })
    }

    pub fn codes_json(&self) -> Value {
        let entry = |symbol: usize| {
            let [fixed, fano, huffman] = self.codewords(symbol);
            let label = self.weights.label(symbol);
            json!({"symbol": label, "fixed_length": fixed, "shannon_fano": fano, "huffman": huffman})
        };
        (0..self.weights.len()).map(entry).collect()
    }

    /// The three codes, with the fields that a comparison on a message has.
    pub fn methods_json(&self) -> Value {
        let entry = |(method, lengths): (&str, LengthStatistics)| {
            let bits = if self.weights.has_counts() {
                u64::try_from(lengths.total_bits).ok()
            } else {
                None
            };
            json!({
                "method": method,
                "bits": bits,
                "bytes": bits.map(|bits| bits.div_ceil(8)),
                "ratio": null,
                "seconds": null,
                "mean_length": lengths.mean,
                "length_deviation": lengths.deviation,
                "includes_table": false,
                "passes": null,
            })
        };
        CODE_NAMES.into_iter().zip(self.lengths()).map(entry).collect()
    }

    pub fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        let weights = self.weights;
        let symbol_row = |(&symbol, weight): (&usize, u64)| {
            row(
                weights.label(symbol),
                weights.show_symbol_weight(symbol, weight),
                self.codewords(symbol),
            )
        };
        let means = self.lengths().map(|lengths| format!("{:.3}", lengths.mean));
        let last_row = row("mean length".to_owned(), String::new(), means);
        let rows = || weights.frequencies.iter().map(symbol_row).chain([last_row.clone()]);
        TextTable(row("symbol", weights.heading(), CODE_NAMES)).print(rows, out)?;
        writeln!(out, "The entropy is {:.3} bits per symbol.", entropy(&weights.frequencies))
    }
}

fn row<T>(label: T, weight: T, [fixed, fano, huffman]: [T; 3]) -> [T; 5] {
    [label, weight, fixed, fano, huffman]
}
