//! The three prefix codes for a table, symbol by symbol.

use std::io::{self, Write};

use huff::huffman::Habits;
use serde_json::{Value, json};

use super::classic_coders::{fixed_length, huffman, shannon_fano};
use super::measures::{Lengths, entropy};
use super::source::digits;
use super::weights::Weights;
use crate::cli::terminal::TextTable;

const NAMES: [&str; 3] = ["fixed-length", "Shannon-Fano", "Huffman"];

pub struct SideBySide<'a> {
    weights: &'a Weights,
    /// For each code, the symbols' words.
    words: [Vec<String>; 3],
}

impl<'a> SideBySide<'a> {
    pub fn new(weights: &'a Weights, habits: Habits) -> Self {
        let frequencies = &weights.frequencies;
        let codes =
            [fixed_length(frequencies), shannon_fano(frequencies), huffman(frequencies, habits)];
        Self { weights, words: codes.map(|code| code.values().map(|word| digits(word)).collect()) }
    }

    fn lengths(&self) -> [Lengths; 3] {
        let of = |words: &Vec<String>| {
            Lengths::of(&self.weights.frequencies, |&symbol| words[symbol].len())
        };
        self.words.each_ref().map(of)
    }

    pub fn codes_json(&self) -> Value {
        let entry = |symbol: usize| {
            let [fixed, fano, huffman] = self.words.each_ref().map(|words| &words[symbol]);
            let label = self.weights.label(symbol);
            json!({"symbol": label, "fixed_length": fixed, "shannon_fano": fano, "huffman": huffman})
        };
        (0..self.weights.len()).map(entry).collect()
    }

    /// With the fields that a comparison on a message has.
    pub fn methods_json(&self) -> Value {
        let entry = |(method, lengths): (&str, Lengths)| {
            let bits = u64::try_from(lengths.bits).ok().filter(|_| self.weights.has_counts());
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
        NAMES.into_iter().zip(self.lengths()).map(entry).collect()
    }

    pub fn print(&self, out: &mut dyn Write) -> io::Result<()> {
        let weights = self.weights;
        let row = |label, weight, [fixed, fano, huffman]: [String; 3]| {
            [label, weight, fixed, fano, huffman]
        };
        let of_symbol = |(&symbol, weight): (&usize, u64)| {
            let words = self.words.each_ref().map(|words| words[symbol].clone());
            row(weights.label(symbol), weights.shown_weight(symbol, weight), words)
        };
        let means = self.lengths().map(|lengths| format!("{:.3}", lengths.mean));
        let last = row("mean length".to_owned(), String::new(), means);
        let rows = || weights.frequencies.iter().map(of_symbol).chain([last.clone()]);
        TextTable(["symbol", weights.heading(), NAMES[0], NAMES[1], NAMES[2]]).print(rows, out)?;
        writeln!(out, "The entropy is {:.3} bits per symbol.", entropy(&weights.frequencies))
    }
}
