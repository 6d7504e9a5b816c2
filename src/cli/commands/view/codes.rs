//! `huff codes`: the code table.

use std::io::Write;

use anyhow::Result;
use huff::huffman::{CodeTable, Tree};
use serde_json::json;

use super::source::digits;
use crate::cli::arguments as args;
use crate::cli::terminal::{TextTable, print_json_array};

pub fn codes(args: &args::Codes, out: &mut dyn Write) -> Result<()> {
    let weights = args.report.source.weights()?.in_blocks(args.extension.block)?;
    let make_codes = if args.canonical { CodeTable::canonical } else { CodeTable::new };
    let codes =
        make_codes(&Tree::with_habits(&weights.frequencies, args.report.source.habits.habits()));
    let total = weights.frequencies.total() as f64;
    let entries = || {
        let entries = weights.frequencies.iter().zip(codes.iter());
        entries.map(|((&symbol, weight), (_, code))| {
            (symbol, weight, weight as f64 / total, digits(code))
        })
    };

    if args.report.json {
        let entries = entries().map(|(symbol, weight, share, code)| {
            let mut entry = json!({
                "symbol": weights.label(symbol),
                "bytes": weights.bytes(symbol),
                "count": weights.has_counts().then_some(weight),
                "share": share,
                "code": code,
                "length": code.len(),
            });
            if !weights.has_counts() {
                entry["weight"] = weights.shown_weight(symbol, weight).into();
            }
            if let Some(blocks) = weights.blocks() {
                entry["symbols"] = blocks.labels(symbol).into();
            }
            entry
        });
        return Ok(print_json_array(entries, out)?);
    }
    let table = TextTable(["symbol", weights.heading(), "share>", "code", "length>"]);
    let rows = || {
        entries().map(|(symbol, weight, share, code)| {
            let (share, length) = (format!("{:.2}%", 100.0 * share), code.len().to_string());
            [weights.cell(symbol), weights.shown_weight(symbol, weight), share, code, length]
        })
    };
    Ok(table.print(rows, out)?)
}
