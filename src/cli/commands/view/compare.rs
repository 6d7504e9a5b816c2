//! `huff compare`: the classic coders and huff's own levels, on one input.

use std::io::{Read, Write};
use std::sync::atomic::Ordering;

use anyhow::{Result, ensure};
use huff::huffman::{Frequencies, Habits};
use serde_json::{Value, json};

use super::classic_coders::{METHODS, Message, Outcome};
use super::side_by_side::SideBySide;
use super::weights::Weights;
use crate::cli::arguments as args;
use crate::cli::commands::symbols::Alphabet;
use crate::cli::terminal::progress::{self, Progress, Show};
use crate::cli::terminal::{TextTable, print_json};

/// The coders hold the whole input, and are written to be read rather than to be quick.
const MAX_INPUT_LEN: u64 = 64 << 20;
const TOO_LARGE: &str = "compare takes at most 64 MiB; try it on a part, from `head -c`";

const NOTES: &str = "
Run-length writes each run as a count and a byte. Modified run-length writes a marker, a count
and a byte for runs of four or more, and copies the rest; the marker is the rarest byte.
LZ77 has a window of 32 KiB and fields of fixed width. LZW's numbers have 8 to 16 bits.";

type Outcomes = Vec<(&'static str, Outcome)>;

pub fn compare(args: &args::Report, out: &mut dyn Write) -> Result<()> {
    let (message, habits) = (&args.source.message, args.source.habits.habits());
    let table = args.source.key.as_deref().map(Weights::read).transpose()?;
    let codes = table.as_ref().map(|weights| SideBySide::new(weights, habits));
    let input = match &table {
        Some(weights) => as_runs(weights),
        None => Some((read(message)?, Alphabet::new(message.chars))),
    };
    let run = |(bytes, alphabet): (Vec<u8>, _)| {
        anyhow::Ok((bytes.len(), run_all(&bytes, alphabet, habits)?))
    };
    let results = input.map(run).transpose()?;

    if args.json {
        let methods = results.as_ref().map(|(len, outcomes)| methods_json(*len, outcomes));
        let mut report = json!({
            "input_bytes": results.map(|(len, _)| len),
            "methods": methods.or(codes.as_ref().map(SideBySide::methods_json)),
        });
        if let Some(codes) = codes {
            report["codes"] = codes.codes_json();
        }
        return Ok(print_json(&report, out)?);
    }
    if let Some((len, outcomes)) = &results {
        print(*len, outcomes, out)?;
    }
    if let Some(codes) = codes {
        if results.is_some() {
            writeln!(
                out,
                "A key has no order, so each symbol is taken as one run of its count.\n"
            )?;
        }
        codes.print(out)?;
    }
    Ok(())
}

fn ratio(input_len: usize, outcome: &Outcome) -> Option<f64> {
    (outcome.bits > 0).then(|| 8.0 * input_len as f64 / outcome.bits as f64)
}

fn methods_json(input_len: usize, outcomes: &Outcomes) -> Value {
    let methods = outcomes.iter().map(|(method, outcome)| {
        json!({
            "method": method,
            "bits": outcome.bits,
            "bytes": outcome.bits.div_ceil(8),
            "ratio": ratio(input_len, outcome),
            "seconds": outcome.time.as_secs_f64(),
            "mean_length": outcome.lengths.map(|lengths| lengths.mean),
            "length_deviation": outcome.lengths.map(|lengths| lengths.deviation),
            "includes_table": outcome.includes_table,
            "passes": outcome.passes,
        })
    });
    methods.collect()
}

fn print(input_len: usize, outcomes: &Outcomes, out: &mut dyn Write) -> Result<()> {
    let headings = ["method", "bits>", "bytes>", "ratio>", "ms>", "mean>", "deviation>", "table"];
    let decimal = |value: Option<f64>| value.map_or("-".to_owned(), |value| format!("{value:.3}"));
    let row = |(method, outcome): &(&str, Outcome)| {
        [
            (*method).to_owned(),
            outcome.bits.to_string(),
            outcome.bits.div_ceil(8).to_string(),
            decimal(ratio(input_len, outcome)),
            decimal(Some(1e3 * outcome.time.as_secs_f64())),
            decimal(outcome.lengths.map(|lengths| lengths.mean)),
            decimal(outcome.lengths.map(|lengths| lengths.deviation)),
            match (outcome.includes_table, outcome.passes) {
                (_, Some(1)) => "included (1 pass)".to_owned(),
                (_, Some(passes)) => format!("included ({passes} passes)"),
                (Some(true), _) => "included".to_owned(),
                (Some(false), _) => "not included".to_owned(),
                (None, _) => "has none".to_owned(),
            },
        ]
    };
    writeln!(out, "input: {} bits, {input_len} bytes\n", 8 * input_len)?;
    TextTable(headings).print(|| outcomes.iter().map(row), out)?;
    Ok(writeln!(out, "{NOTES}")?)
}

fn run_all(bytes: &[u8], alphabet: Alphabet, habits: Habits) -> Result<Outcomes> {
    let total = (METHODS.len() * bytes.len()) as u64;
    progress::DONE_AFTER_INPUT.store(total, Ordering::Relaxed);
    let _progress = Progress::start(Show::IfLong, move || Some(total));
    let mut symbols = Vec::new();
    alphabet.scan(bytes, |number| {
        symbols.push(number);
        Ok(())
    })?;
    let message = Message {
        bytes,
        frequencies: &Frequencies::count(symbols.iter().copied()),
        symbols: &symbols,
        habits,
    };
    let outcomes = METHODS.iter().map(|(name, method)| {
        let outcome = method.run(&message);
        progress::done().fetch_add(bytes.len() as u64, Ordering::Relaxed);
        (*name, outcome)
    });
    Ok(outcomes.collect())
}

fn read(message: &args::Message) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    message.read(|input| {
        let len = input.take(MAX_INPUT_LEN + 1).read_to_end(&mut bytes)?;
        ensure!(len as u64 <= MAX_INPUT_LEN, TOO_LARGE);
        message.count(&bytes[..])
    })?;
    Ok(bytes)
}

/// A message with the table's counts, if there is one that is not too long.
fn as_runs(weights: &Weights) -> Option<(Vec<u8>, Alphabet)> {
    let runs = || weights.frequencies.iter().map(|(&symbol, count)| (weights.bytes(symbol), count));
    let len: u128 = runs().map(|(bytes, count)| bytes.len() as u128 * u128::from(count)).sum();
    (weights.is_of_text() && len <= MAX_INPUT_LEN.into()).then(|| {
        let alphabet = Alphabet::new(runs().any(|(bytes, _)| bytes.len() > 1));
        (runs().flat_map(|(bytes, count)| bytes.repeat(count as usize)).collect(), alphabet)
    })
}
