//! `huff stats` says what a code saves, and how near it comes to the entropy.

use std::collections::HashMap;
use std::io::Write;
use std::num::NonZeroU32;

use anyhow::{Result, bail};
use huff::huffman::{CodeTable, Tree};
use serde_json::{Number, Value, json};

use super::code::Code;
use super::measures::{LengthStatistics, entropy, fixed_width, kraft_sum};
use super::weights::Weights;
use crate::cli::arguments as args;
use crate::cli::terminal::print_json;

pub fn stats(args: &args::Stats, out: &mut dyn Write) -> Result<()> {
    let source = &args.report.source;
    let statistics = match &args.code {
        Some(path) => measure_typed_code(&Code::read(path)?, source)?,
        None => measure_huffman_code(source, args.extension.block)?,
    };
    if args.report.json {
        let fields =
            statistics.into_iter().map(|statistic| (statistic.field.to_owned(), statistic.value));
        return Ok(print_json(&Value::Object(fields.collect()), out)?);
    }
    for (label, text) in statistics.into_iter().filter_map(|statistic| statistic.line) {
        writeln!(out, "{label:<20}{text}")?;
    }
    Ok(())
}

/// One figure of the report, as a field of the JSON and as a line of the text.
struct Statistic {
    field: &'static str,
    value: Value,
    /// The label and the text, unless only the JSON has the figure.
    line: Option<(&'static str, String)>,
}

impl Statistic {
    fn new(
        field: &'static str,
        value: impl Into<Value>,
        label: &'static str,
        text: String,
    ) -> Self {
        Self { field, value: value.into(), line: Some((label, text)) }
    }

    fn json_only(field: &'static str, value: impl Into<Value>) -> Self {
        Self { field, value: value.into(), line: None }
    }
}

fn measure_huffman_code(
    source: &args::Source,
    block_len: Option<NonZeroU32>,
) -> Result<Vec<Statistic>> {
    let weights = source.weights()?.in_blocks(block_len)?;
    let codes = CodeTable::new(&Tree::with_habits(&weights.frequencies, source.habits.habits()));
    let lengths = Vec::from_iter(codes.iter().map(|(_, codeword)| codeword.len()));
    Ok(Coding::new(&weights, &lengths).statistics(block_len))
}

fn measure_typed_code(code: &Code, source: &args::Source) -> Result<Vec<Statistic>> {
    let weights = if source.key.is_some() {
        source.weights()?
    } else if source.message.is_given() {
        count_in_code(code, &source.message)?
    } else {
        let count = code.codewords.len();
        return Ok(vec![
            distinct(count, "distinct symbols"),
            fixed_length(count, "symbol"),
            kraft(code),
        ]);
    };
    let lengths = codeword_lengths(code, &weights)?;
    let mut statistics = Coding::new(&weights, &lengths).statistics(None);
    statistics.push(kraft(code));
    Ok(statistics)
}

/// Counts a message in the code's own symbols, which may be names.
fn count_in_code(code: &Code, message: &args::Message) -> Result<Weights> {
    let mut counts = vec![0; code.codewords.len()];
    let count = |symbol: usize| {
        counts[symbol] += 1;
        Ok(())
    };
    message.read(|input| code.tokenize(input, message.alphabet(), count))?;
    code.symbols.with_counts(&counts)
}

/// The length of the codeword for each symbol of `weights`.
fn codeword_lengths(code: &Code, weights: &Weights) -> Result<Vec<usize>> {
    let codewords: HashMap<_, _> = code.symbol_bytes().zip(&code.codewords).collect();
    let mut lengths = Vec::new();
    for symbol in 0..weights.len() {
        let Some(codeword) = codewords.get(&weights.bytes(symbol)) else {
            bail!("the symbol {} is not in the code", weights.label(symbol));
        };
        lengths.push(codeword.len());
    }
    Ok(lengths)
}

fn distinct(count: usize, label: &'static str) -> Statistic {
    Statistic::new("distinct_symbols", count, label, count.to_string())
}

fn fixed_length(symbol_count: usize, unit: &str) -> Statistic {
    let width = fixed_width(symbol_count);
    Statistic::new("fixed_length", width, "fixed-length code", format!("{width} bits per {unit}"))
}

fn kraft(code: &Code) -> Statistic {
    let sum = kraft_sum(code.codewords.iter().map(String::len));
    // The sum is rounded, and the tree is exact.
    let is_complete = code.tree().len() == 2 * code.codewords.len() - 1;
    let verdict = if is_complete { "complete" } else { "not complete" };
    Statistic::new("kraft_sum", sum, "Kraft sum", format!("{sum} (the code is {verdict})"))
}

/// What the saving is measured against.
struct Baseline {
    bits: u128,
    json_name: &'static str,
    description: &'static str,
}

impl Baseline {
    fn new(weights: &Weights) -> Self {
        if weights.describes_text() {
            let length = |&symbol: &usize| 8 * weights.bytes(symbol).len();
            let bits = LengthStatistics::new(&weights.frequencies, length).total_bits;
            return Self { bits, json_name: "bytes", description: "8 bits for each byte" };
        }
        // How a name is spelt must not matter, and probabilities tell nothing of a message's bytes.
        let bits = fixed_width(weights.len()) as u128 * u128::from(weights.frequencies.total());
        Self { bits, json_name: "fixed_length", description: "the fixed-length code" }
    }
}

/// What comes of coding symbols of some weights with codewords of some lengths.
struct Coding<'a> {
    weights: &'a Weights,
    lengths: LengthStatistics,
    entropy: f64,
    baseline: Baseline,
}

impl<'a> Coding<'a> {
    fn new(weights: &'a Weights, lengths: &[usize]) -> Self {
        Self {
            weights,
            lengths: LengthStatistics::new(&weights.frequencies, |&symbol| lengths[symbol]),
            entropy: entropy(&weights.frequencies),
            baseline: Baseline::new(weights),
        }
    }

    fn statistics(&self, block_len: Option<NonZeroU32>) -> Vec<Statistic> {
        let has_blocks = self.weights.blocks().is_some();
        let unit = if has_blocks { "block" } else { "symbol" };
        let distinct_label = if has_blocks { "distinct blocks" } else { "distinct symbols" };
        let mut statistics = vec![
            self.total("symbols", "symbols", self.weights.frequencies.total().into(), ""),
            distinct(self.weights.len(), distinct_label),
            self.total("bits_before", "bits before", self.baseline.bits, ""),
            self.total("bits_after", "bits after", self.lengths.total_bits, " (without the table)"),
            self.saving(),
        ];
        statistics.extend(self.averages(unit));
        statistics.push(fixed_length(self.weights.len(), unit));
        statistics.push(Statistic::json_only("saved_against", self.baseline.json_name));
        statistics.extend(self.per_original_symbol(block_len));
        statistics
    }

    /// A figure for the whole message, which is null if there are only probabilities.
    fn total(
        &self,
        field: &'static str,
        label: &'static str,
        total: u128,
        suffix: &str,
    ) -> Statistic {
        if !self.weights.has_counts() {
            return Statistic::json_only(field, Value::Null);
        }
        // Only a key's counts can be too large for a whole JSON number.
        let value = Number::from_u128(total).map_or(json!(total as f64), Value::Number);
        Statistic::new(field, value, label, format!("{total}{suffix}"))
    }

    fn saving(&self) -> Statistic {
        let before = self.baseline.bits as f64;
        let after = self.lengths.total_bits as f64;
        let percent = 100.0 * (before - after) / before.max(1.0);
        let text = format!("{percent:.2}% (against {})", self.baseline.description);
        Statistic::new("percent_saved", percent, "saved", text)
    }

    /// The entropy, the mean length, and how the two compare.
    fn averages(&self, unit: &str) -> [Statistic; 5] {
        let LengthStatistics { mean, deviation, .. } = self.lengths;
        let entropy = self.entropy;
        // Rounding must not take the entropy beyond the mean.
        let efficiency = if mean > entropy { entropy / mean } else { 1.0 };
        let redundancy = if mean > entropy { mean - entropy } else { 0.0 };

        let per_unit = |bits: f64| format!("{bits:.3} bits per {unit}");
        let deviation_text = format!("{deviation:.3} bits");
        let efficiency_text = format!("{:.2}% (entropy / mean length)", 100.0 * efficiency);
        let redundancy_text = per_unit(redundancy) + " (mean length - entropy)";
        [
            Statistic::new("entropy", entropy, "entropy", per_unit(entropy)),
            Statistic::new("mean_length", mean, "mean code length", per_unit(mean)),
            Statistic::new("length_deviation", deviation, "standard deviation", deviation_text),
            Statistic::new("efficiency", efficiency, "efficiency", efficiency_text),
            Statistic::new("redundancy", redundancy, "redundancy", redundancy_text),
        ]
    }

    /// The figures by which blocks of different lengths compare. Without `--block`, only JSON has them.
    fn per_original_symbol(&self, block_len: Option<NonZeroU32>) -> [Statistic; 3] {
        let len = block_len.map_or(1, NonZeroU32::get);
        let divided = |field, label, bits_per_block: f64| {
            let bits = bits_per_block / f64::from(len);
            Statistic::new(field, bits, label, format!("{bits:.3} bits per original symbol"))
        };
        let statistics = [
            Statistic::new("block_length", len, "symbols in a block", len.to_string()),
            divided("entropy_per_original_symbol", "source entropy", self.entropy),
            divided("bits_per_original_symbol", "rate", self.lengths.mean),
        ];
        if block_len.is_some() {
            return statistics;
        }
        statistics.map(|statistic| Statistic::json_only(statistic.field, statistic.value))
    }
}
