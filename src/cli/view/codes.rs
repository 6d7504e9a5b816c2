//! `huff codes`: the code table.

use std::io::Write;

use anyhow::Result;
use huff::huffman::{CodeTable, Tree};
use serde_json::json;

use super::source::digits;
use crate::cli::args;
use crate::cli::table::{Table, print_json};

pub fn codes(args: &args::Codes, out: &mut dyn Write) -> Result<()> {
    let frequencies = args.report.source.frequencies()?;
    let tree = Tree::new(&frequencies);
    let codes = if args.canonical { CodeTable::canonical(&tree) } else { CodeTable::new(&tree) };
    let total = frequencies.total() as f64;
    let entries = frequencies.iter().zip(codes.iter());
    let entries = entries
        .map(|((symbol, count), (_, code))| (symbol, count, count as f64 / total, digits(code)));

    if args.report.json {
        let entries = entries.map(|(symbol, count, share, code)| {
            json!({
                "symbol": symbol.to_string(),
                "bytes": symbol.encode(&mut [0; 4]),
                "count": count,
                "share": share,
                "code": code,
                "length": code.len(),
            })
        });
        return Ok(print_json(&entries.collect(), out)?);
    }
    let mut table = Table::new(["symbol", "count>", "share>", "code", "length>"]);
    for (symbol, count, share, code) in entries {
        let (share, length) = (format!("{:.2}%", 100.0 * share), code.len().to_string());
        table.push([symbol.to_string(), count.to_string(), share, code, length]);
    }
    Ok(table.print(out)?)
}
