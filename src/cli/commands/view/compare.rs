//! `huff compare` runs the classic coders and huff's own levels on one input, and lists the results.

use std::io::{Read, Write};
use std::sync::atomic::Ordering;

use anyhow::{Result, ensure};
use huff::huffman::{Frequencies, Habits};
use serde_json::{Value, json};

use super::classic_coders::{METHODS, Measurement, Message, TableCost};
use super::side_by_side::SideBySide;
use super::weights::Weights;
use crate::cli::arguments as args;
use crate::cli::commands::symbols::Alphabet;
use crate::cli::terminal::progress::{self, Progress, Show};
use crate::cli::terminal::{TextTable, print_json};

/// The coders hold the whole input, and are written to be read rather than to be quick.
const MAX_INPUT_LEN: u64 = 64 << 20;
const TOO_LARGE: &str = "compare takes at most 64 MiB; try it on a part, from `head -c`";

const FOOTNOTES: &str = "
Run-length writes each run as a count and a byte. Modified run-length writes a marker, a count
and a byte for runs of four or more, and copies the rest; the marker is the rarest byte.
LZ77 has a window of 32 KiB and fields of fixed width. LZW's numbers have 8 to 16 bits.";

pub fn compare(args: &args::Report, out: &mut dyn Write) -> Result<()> {
    let message = &args.source.message;
    let habits = args.source.habits.habits();
    if let Some(path) = &args.source.key {
        return compare_on_table(&Weights::read(path)?, args, out);
    }
    let comparison = Comparison::run(&read_whole(message)?, message.alphabet(), habits)?;
    if args.json { Ok(print_json(&comparison.to_json(), out)?) } else { comparison.print(out) }
}

/// Sets a table's codes side by side, and runs the coders too if the table can stand for a message.
fn compare_on_table(weights: &Weights, args: &args::Report, out: &mut dyn Write) -> Result<()> {
    let habits = args.source.habits.habits();
    let codes = SideBySide::new(weights, habits);
    let comparison = match message_of_runs(weights) {
        Some((bytes, alphabet)) => Some(Comparison::run(&bytes, alphabet, habits)?),
        None => None,
    };
    if args.json {
        let mut report = match comparison {
            Some(comparison) => comparison.to_json(),
            None => json!({"input_bytes": null, "methods": codes.methods_json()}),
        };
        report["codes"] = codes.codes_json();
        return Ok(print_json(&report, out)?);
    }
    if let Some(comparison) = comparison {
        comparison.print(out)?;
        writeln!(out, "A key has no order, so each symbol is taken as one run of its count.\n")?;
    }
    Ok(codes.print(out)?)
}

/// What each method made of one input.
struct Comparison {
    input_len: usize,
    measurements: Vec<(&'static str, Measurement)>,
}

impl Comparison {
    fn run(bytes: &[u8], alphabet: Alphabet, habits: Habits) -> Result<Self> {
        let total_work = (METHODS.len() * bytes.len()) as u64;
        progress::DONE_AFTER_INPUT.store(total_work, Ordering::Relaxed);
        let _progress = Progress::start(Show::IfLong, move || Some(total_work));
        let mut symbols = Vec::new();
        alphabet.scan(bytes, |number| {
            symbols.push(number);
            Ok(())
        })?;
        let frequencies = Frequencies::count(symbols.iter().copied());
        let message = Message { bytes, symbols: &symbols, frequencies: &frequencies, habits };
        let mut measurements = Vec::new();
        for (name, method) in METHODS {
            measurements.push((name, method.measure(&message)));
            progress::done().fetch_add(bytes.len() as u64, Ordering::Relaxed);
        }
        Ok(Self { input_len: bytes.len(), measurements })
    }

    fn ratio(&self, measurement: &Measurement) -> Option<f64> {
        (measurement.bits > 0).then(|| 8.0 * self.input_len as f64 / measurement.bits as f64)
    }

    fn to_json(&self) -> Value {
        let methods = self.measurements.iter().map(|(method, measurement)| {
            let includes_table = match measurement.table {
                TableCost::NoTable => Value::Null,
                TableCost::Included => true.into(),
                TableCost::NotIncluded => false.into(),
            };
            json!({
                "method": method,
                "bits": measurement.bits,
                "bytes": measurement.bits.div_ceil(8),
                "ratio": self.ratio(measurement),
                "seconds": measurement.time.as_secs_f64(),
                "mean_length": measurement.lengths.map(|lengths| lengths.mean),
                "length_deviation": measurement.lengths.map(|lengths| lengths.deviation),
                "includes_table": includes_table,
                "passes": measurement.passes,
            })
        });
        json!({"input_bytes": self.input_len, "methods": Value::from_iter(methods)})
    }

    fn print(&self, out: &mut dyn Write) -> Result<()> {
        let headings =
            ["method", "bits>", "bytes>", "ratio>", "ms>", "mean>", "deviation>", "table"];
        let rows =
            || self.measurements.iter().map(|(method, measurement)| self.row(method, measurement));
        writeln!(out, "input: {} bits, {} bytes\n", 8 * self.input_len, self.input_len)?;
        TextTable(headings).print(rows, out)?;
        Ok(writeln!(out, "{FOOTNOTES}")?)
    }

    fn row(&self, method: &str, measurement: &Measurement) -> [String; 8] {
        let decimal =
            |value: Option<f64>| value.map_or("-".to_owned(), |value| format!("{value:.3}"));
        let table = match (measurement.table, measurement.passes) {
            (_, Some(1)) => "included (1 pass)".to_owned(),
            (_, Some(passes)) => format!("included ({passes} passes)"),
            (TableCost::Included, None) => "included".to_owned(),
            (TableCost::NotIncluded, None) => "not included".to_owned(),
            (TableCost::NoTable, None) => "has none".to_owned(),
        };
        [
            method.to_owned(),
            measurement.bits.to_string(),
            measurement.bits.div_ceil(8).to_string(),
            decimal(self.ratio(measurement)),
            decimal(Some(1e3 * measurement.time.as_secs_f64())),
            decimal(measurement.lengths.map(|lengths| lengths.mean)),
            decimal(measurement.lengths.map(|lengths| lengths.deviation)),
            table,
        ]
    }
}

fn read_whole(message: &args::Message) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    message.read(|input| {
        let len = input.take(MAX_INPUT_LEN + 1).read_to_end(&mut bytes)?;
        ensure!(len as u64 <= MAX_INPUT_LEN, TOO_LARGE);
        // Counting finds invalid UTF-8 here, where the error gets the input's name.
        message.count(&bytes[..])
    })?;
    Ok(bytes)
}

/// A message with the table's counts, in which each symbol is one run, unless that is too long.
fn message_of_runs(weights: &Weights) -> Option<(Vec<u8>, Alphabet)> {
    if !weights.describes_text() {
        return None;
    }
    let runs = || weights.frequencies.iter().map(|(&symbol, count)| (weights.bytes(symbol), count));
    let len: u128 = runs().map(|(bytes, count)| bytes.len() as u128 * u128::from(count)).sum();
    if len > MAX_INPUT_LEN.into() {
        return None;
    }
    let has_characters = runs().any(|(bytes, _)| bytes.len() > 1);
    let message = runs().flat_map(|(bytes, count)| bytes.repeat(count as usize)).collect();
    Some((message, Alphabet::new(has_characters)))
}
