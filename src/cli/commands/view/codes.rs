//! `huff codes` lists each symbol with its weight and its codeword.

use std::io::Write;

use anyhow::Result;
use huff::huffman::{CodeTable, Tree};
use serde_json::{Value, json};

use super::code::as_digits;
use super::weights::Weights;
use crate::cli::arguments as args;
use crate::cli::terminal::{TextTable, print_json_array};

pub fn codes(args: &args::Codes, out: &mut dyn Write) -> Result<()> {
    let source = &args.report.source;
    let weights = source.weights()?.in_blocks(args.extension.block)?;
    let tree = Tree::with_habits(&weights.frequencies, source.habits.habits());
    let codes = if args.canonical { CodeTable::canonical(&tree) } else { CodeTable::new(&tree) };
    if args.report.json {
        let objects = entries(&weights, &codes).map(|entry| entry.into_json(&weights));
        return Ok(print_json_array(objects, out)?);
    }
    let table = TextTable(["symbol", weights.heading(), "share>", "code", "length>"]);
    let rows = || entries(&weights, &codes).map(|entry| entry.into_row(&weights));
    Ok(table.print(rows, out)?)
}

/// What is listed for one symbol.
struct Entry {
    symbol: usize,
    weight: u64,
    share: f64,
    codeword: String,
}

fn entries(weights: &Weights, codes: &CodeTable<usize>) -> impl Iterator<Item = Entry> {
    let total = weights.frequencies.total() as f64;
    weights.frequencies.iter().zip(codes.iter()).map(move |((&symbol, weight), (_, codeword))| {
        Entry { symbol, weight, share: weight as f64 / total, codeword: as_digits(codeword) }
    })
}

impl Entry {
    fn into_json(self, weights: &Weights) -> Value {
        let mut object = json!({
            "symbol": weights.label(self.symbol),
            "bytes": weights.bytes(self.symbol),
            "count": weights.has_counts().then_some(self.weight),
            "share": self.share,
            "code": self.codeword,
            "length": self.codeword.len(),
        });
        if !weights.has_counts() {
            object["weight"] = weights.show_symbol_weight(self.symbol, self.weight).into();
        }
        if let Some(blocks) = weights.blocks() {
            object["symbols"] = blocks.labels(self.symbol).into();
        }
        object
    }

    fn into_row(self, weights: &Weights) -> [String; 5] {
        let length = self.codeword.len().to_string();
        [
            weights.cell(self.symbol),
            weights.show_symbol_weight(self.symbol, self.weight),
            format!("{:.2}%", 100.0 * self.share),
            self.codeword,
            length,
        ]
    }
}
