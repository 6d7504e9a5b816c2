//! `huff stats`: what a code saves, and how near it comes to the entropy.

use std::collections::HashMap;
use std::io::Write;
use std::num::NonZeroU32;

use anyhow::{Context, Result};
use huff::huffman::{CodeTable, Tree};
use serde_json::{Number, Value, json};

use super::code::Code;
use super::measures::{Lengths, entropy, fixed_width, kraft_sum};
use super::weights::Weights;
use crate::cli::arguments as args;
use crate::cli::terminal::print_json;

/// One thing that is said, in both forms. Where it has no text, the JSON has null.
struct Fact {
    field: &'static str,
    value: Value,
    line: Option<(&'static str, String)>,
}

fn fact(field: &'static str, value: impl Into<Value>, label: &'static str, text: String) -> Fact {
    Fact { field, value: value.into(), line: Some((label, text)) }
}

pub fn stats(args: &args::Stats, out: &mut dyn Write) -> Result<()> {
    let source = &args.report.source;
    let facts = match args.code.as_deref().map(Code::read).transpose()? {
        Some(code) if source.key.is_none() && !source.message.is_named() => {
            let words = code.words.len();
            let distinct = fact("distinct_symbols", words, "distinct symbols", words.to_string());
            vec![distinct, fixed_code(words, "symbol"), kraft(&code)]
        }
        Some(code) => {
            let weights = match source.key {
                Some(_) => source.weights()?,
                None => counted_in(&code, &source.message)?,
            };
            let mut facts = of_use(&weights, &lengths_in(&code, &weights)?, None);
            facts.push(kraft(&code));
            facts
        }
        None => {
            let weights = source.weights()?.in_blocks(args.extension.block)?;
            let codes =
                CodeTable::new(&Tree::with_habits(&weights.frequencies, source.habits.habits()));
            let lengths = Vec::from_iter(codes.iter().map(|(_, code)| code.len()));
            of_use(&weights, &lengths, args.extension.block)
        }
    };
    if args.report.json {
        let fields = facts.into_iter().map(|fact| (fact.field.to_owned(), fact.value));
        return Ok(print_json(&Value::Object(fields.collect()), out)?);
    }
    for (label, text) in facts.into_iter().filter_map(|fact| fact.line) {
        writeln!(out, "{label:<20}{text}")?;
    }
    Ok(())
}

/// A message is counted in the code's own symbols, which may be names.
fn counted_in(code: &Code, message: &args::Message) -> Result<Weights> {
    let mut counts = vec![0; code.words.len()];
    let count = |symbol: usize| {
        counts[symbol] += 1;
        Ok(())
    };
    message.read(|input| code.split(input, message.chars, count))?;
    code.symbols.with_counts(&counts)
}

/// The length of each weighted symbol's word.
fn lengths_in(code: &Code, weights: &Weights) -> Result<Vec<usize>> {
    let words: HashMap<_, _> = code.by_bytes().collect();
    let length = |number: usize| {
        let word = words.get(&weights.bytes(number));
        word.map(|word| word.len())
            .with_context(|| format!("the symbol {} is not in the code", weights.label(number)))
    };
    (0..weights.len()).map(length).collect()
}

fn fixed_code(symbols: usize, unit: &str) -> Fact {
    let width = fixed_width(symbols);
    fact("fixed_length", width, "fixed-length code", format!("{width} bits per {unit}"))
}

fn kraft(code: &Code) -> Fact {
    let sum = kraft_sum(code.words.iter().map(String::len));
    // The sum is rounded, and the tree is exact.
    let is_complete = code.paths().len() == 2 * code.words.len() - 1;
    let verdict = if is_complete { "complete" } else { "not complete" };
    fact("kraft_sum", sum, "Kraft sum", format!("{sum} (the code is {verdict})"))
}

/// What comes of coding symbols of these weights with words of these lengths.
fn of_use(weights: &Weights, lengths: &[usize], block_len: Option<NonZeroU32>) -> Vec<Fact> {
    let (frequencies, distinct, is_of_text) =
        (&weights.frequencies, weights.len(), weights.is_of_text());
    // How a name is spelt must not matter, and probabilities tell nothing of a message's bytes.
    let (baseline, baseline_text) = match is_of_text {
        true => ("bytes", "8 bits for each byte"),
        false => ("fixed_length", "the fixed-length code"),
    };
    let plain_length = |&symbol: &usize| match is_of_text {
        true => 8 * weights.bytes(symbol).len(),
        false => fixed_width(distinct),
    };
    let before = Lengths::of(frequencies, plain_length).bits;
    let Lengths { bits: after, mean, deviation } =
        Lengths::of(frequencies, |&symbol| lengths[symbol]);
    let saved = 100.0 * (before as f64 - after as f64) / before.max(1) as f64;
    let (symbols, entropy) = (frequencies.total(), entropy(frequencies));
    // Rounding must not take the entropy beyond the mean.
    let (efficiency, redundancy) = match mean > entropy {
        true => (entropy / mean, mean - entropy),
        false => (1.0, 0.0),
    };

    // Only a key's counts can be too large for a whole JSON number.
    let number = |bits: u128| Number::from_u128(bits).map_or(json!(bits as f64), Value::Number);
    let counted = |fact: Fact| match weights.has_counts() {
        true => fact,
        false => Fact { value: Value::Null, line: None, ..fact },
    };
    let (unit, distinct_label) = match weights.blocks() {
        Some(_) => ("block", "distinct blocks"),
        None => ("symbol", "distinct symbols"),
    };
    let per_symbol = |bits: f64| format!("{bits:.3} bits per {unit}");
    let mut facts = vec![
        counted(fact("symbols", symbols, "symbols", symbols.to_string())),
        fact("distinct_symbols", distinct, distinct_label, distinct.to_string()),
        counted(fact("bits_before", number(before), "bits before", before.to_string())),
        counted(fact(
            "bits_after",
            number(after),
            "bits after",
            format!("{after} (without the table)"),
        )),
        fact("percent_saved", saved, "saved", format!("{saved:.2}% (against {baseline_text})")),
        fact("entropy", entropy, "entropy", per_symbol(entropy)),
        fact("mean_length", mean, "mean code length", per_symbol(mean)),
        fact("length_deviation", deviation, "standard deviation", format!("{deviation:.3} bits")),
        fact(
            "efficiency",
            efficiency,
            "efficiency",
            format!("{:.2}% (entropy / mean length)", 100.0 * efficiency),
        ),
        fact(
            "redundancy",
            redundancy,
            "redundancy",
            per_symbol(redundancy) + " (mean length - entropy)",
        ),
        fixed_code(distinct, unit),
        Fact { field: "saved_against", value: baseline.into(), line: None },
    ];
    facts.extend(per_original_symbol(block_len, entropy, mean));
    facts
}

/// The figures by which blocks of different lengths compare. Without `--block`, only JSON has them.
fn per_original_symbol(block_len: Option<NonZeroU32>, entropy: f64, mean: f64) -> [Fact; 3] {
    let len = block_len.map_or(1, NonZeroU32::get);
    let divided = |field, label, bits: f64| {
        let bits = bits / f64::from(len);
        fact(field, bits, label, format!("{bits:.3} bits per original symbol"))
    };
    let facts = [
        fact("block_length", len, "symbols in a block", len.to_string()),
        divided("entropy_per_original_symbol", "source entropy", entropy),
        divided("bits_per_original_symbol", "rate", mean),
    ];
    facts.map(|fact| Fact { line: fact.line.filter(|_| block_len.is_some()), ..fact })
}
