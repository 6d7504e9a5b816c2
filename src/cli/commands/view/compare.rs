//! `huff compare`: the classic coders and huff's own levels, on one input.

use std::io::{Read, Write};
use std::sync::atomic::Ordering;

use anyhow::{Result, ensure};
use huff::huffman::Frequencies;
use serde_json::json;

use super::study::{METHODS, Message, Outcome};
use crate::cli::arguments::{self as args, Source};
use crate::cli::commands::key;
use crate::cli::commands::symbols::Alphabet;
use crate::cli::terminal::progress::{self, Progress, Show};
use crate::cli::terminal::{Table, print_json};

/// The coders hold the whole input, and are written to be read rather than to be quick.
const MAX_INPUT_LEN: u64 = 64 << 20;
const TOO_LARGE: &str = "compare takes at most 64 MiB; try it on a part, from `head -c`";

const NOTES: &str = "
Run-length writes each run as a count and a byte. Modified run-length writes a marker, a count
and a byte for runs of four or more, and copies the rest; the marker is the rarest byte.
LZ77 has a window of 32 KiB and fields of fixed width. LZW's numbers have 8 to 16 bits.";

pub fn compare(args: &args::Report, out: &mut dyn Write) -> Result<()> {
    let (bytes, alphabet) = read(&args.source)?;
    let outcomes = run_all(&bytes, alphabet)?;
    let ratio = |outcome: &Outcome| {
        (outcome.bits > 0).then(|| 8.0 * bytes.len() as f64 / outcome.bits as f64)
    };

    if args.json {
        let methods = outcomes.iter().map(|(method, outcome)| {
            json!({
                "method": method,
                "bits": outcome.bits,
                "bytes": outcome.bits.div_ceil(8),
                "ratio": ratio(outcome),
                "seconds": outcome.time.as_secs_f64(),
                "mean_length": outcome.lengths.map(|lengths| lengths.mean),
                "length_deviation": outcome.lengths.map(|lengths| lengths.deviation),
                "includes_table": outcome.includes_table,
                "passes": outcome.passes,
            })
        });
        let report = json!({ "input_bytes": bytes.len(), "methods": Vec::from_iter(methods) });
        return Ok(print_json(&report, out)?);
    }
    let headings = ["method", "bits>", "bytes>", "ratio>", "ms>", "mean>", "deviation>", "table"];
    let decimal = |value: Option<f64>| value.map_or("-".to_owned(), |value| format!("{value:.3}"));
    let row = |(method, outcome): &(&str, Outcome)| {
        [
            (*method).to_owned(),
            outcome.bits.to_string(),
            outcome.bits.div_ceil(8).to_string(),
            decimal(ratio(outcome)),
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
    writeln!(out, "input: {} bits, {} bytes\n", 8 * bytes.len(), bytes.len())?;
    Table(headings).print(|| outcomes.iter().map(row), out)?;
    writeln!(out, "{NOTES}")?;
    if args.source.key.is_some() {
        writeln!(out, "A key has no order, so each symbol is taken as one run of its count.")?;
    }
    Ok(())
}

fn run_all(bytes: &[u8], alphabet: Alphabet) -> Result<Vec<(&'static str, Outcome)>> {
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
    };
    let outcomes = METHODS.iter().map(|(name, method)| {
        let outcome = method.run(&message);
        progress::done().fetch_add(bytes.len() as u64, Ordering::Relaxed);
        (*name, outcome)
    });
    Ok(outcomes.collect())
}

fn read(source: &Source) -> Result<(Vec<u8>, Alphabet)> {
    let mut bytes = Vec::new();
    let Some(path) = &source.key else {
        source.message.read(|input| {
            ensure!(
                input.take(MAX_INPUT_LEN + 1).read_to_end(&mut bytes)? as u64 <= MAX_INPUT_LEN,
                TOO_LARGE
            );
            source.message.count(&bytes[..])
        })?;
        return Ok((bytes, Alphabet::new(source.message.chars)));
    };
    let key = key::read(path, true, false)?;
    let frequencies = key.frequencies();
    for (symbol, count) in frequencies.iter() {
        let spelling = symbol.encode(&mut [0; 4]).to_vec();
        let room = (MAX_INPUT_LEN - bytes.len() as u64) / spelling.len() as u64;
        ensure!(count <= room, "the key's counts add up to more than compare takes, 64 MiB");
        bytes.extend(spelling.repeat(count as usize));
    }
    Ok((bytes, Alphabet::of(frequencies)))
}
