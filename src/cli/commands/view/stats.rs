//! `huff stats`: what the textbook code saves, and how near it comes to the entropy.

use std::io::Write;

use anyhow::Result;
use huff::huffman::{CodeTable, Tree};
use serde_json::{Number, Value, json};

use super::study::{Lengths, entropy};
use crate::cli::arguments as args;
use crate::cli::terminal::print_json;

pub fn stats(args: &args::Report, out: &mut dyn Write) -> Result<()> {
    let weights = args.source.weights()?;
    // Probabilities tell nothing of a message's length.
    let (frequencies, has_counts) = (&weights.frequencies, weights.has_counts());
    let codes = CodeTable::new(&Tree::new(frequencies));
    let before = Lengths::of(frequencies, |&symbol| 8 * weights.bytes(symbol).len()).bits;
    let Lengths { bits: after, mean, deviation } =
        Lengths::of(frequencies, |symbol| codes.get(symbol).map_or(0, |code| code.len()));
    let saved = 100.0 * (before as f64 - after as f64) / before.max(1) as f64;
    let (symbols, distinct) = (frequencies.total(), frequencies.iter().len());
    let entropy = entropy(frequencies);

    if args.json {
        // Only a key's counts can be too large for a whole JSON number.
        let number = |bits: u128| Number::from_u128(bits).map_or(json!(bits as f64), Value::Number);
        let stats = json!({
            "symbols": has_counts.then_some(symbols),
            "distinct_symbols": distinct,
            "bits_before": has_counts.then(|| number(before)),
            "bits_after": has_counts.then(|| number(after)),
            "percent_saved": saved,
            "entropy": entropy,
            "mean_length": mean,
            "length_deviation": deviation,
        });
        return Ok(print_json(&stats, out)?);
    }
    if has_counts {
        writeln!(out, "symbols             {symbols}")?;
    }
    writeln!(out, "distinct symbols    {distinct}")?;
    if has_counts {
        writeln!(out, "bits before         {before}")?;
        writeln!(out, "bits after          {after} (without the table)")?;
    }
    writeln!(out, "saved               {saved:.2}%")?;
    writeln!(out, "entropy             {entropy:.3} bits per symbol")?;
    writeln!(out, "mean code length    {mean:.3} bits per symbol")?;
    Ok(writeln!(out, "standard deviation  {deviation:.3} bits")?)
}
