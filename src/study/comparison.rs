//! Runs every coder on one message.

use std::time::{Duration, Instant};

use huff::huffman::Frequencies;
use huff::{Codec, Level, Options, Symbol};

use super::prefix_codes::{self, Codes};
use super::statistics::Lengths;
use super::{repeated, run_length};

pub struct Outcome {
    pub method: &'static str,
    pub bits: usize,
    pub time: Duration,
    /// Only a code for single symbols has them.
    pub lengths: Option<Lengths>,
    /// `None` if the method needs no table.
    pub includes_table: Option<bool>,
    pub passes: Option<u8>,
}

/// The prefix codes work on the message's symbols, and the other methods on its bytes.
pub fn compare(symbols: &[Symbol], bytes: &[u8]) -> huff::Result<Vec<Outcome>> {
    let mut passes = None;
    let repeated = of_bytes("repeated Huffman", Some(true), || {
        repeated::encode(bytes).inspect(|coded| passes = Some(coded[0]))
    })?;
    let mut outcomes = vec![
        of_symbols("fixed-length", symbols, prefix_codes::fixed_length),
        of_symbols("Shannon-Fano", symbols, prefix_codes::shannon_fano),
        of_symbols("Huffman", symbols, prefix_codes::huffman),
        Outcome { passes, ..repeated },
        of_bytes("run-length", None, || Ok(run_length::plain(bytes)))?,
        of_bytes("modified run-length", None, || Ok(run_length::modified(bytes)))?,
    ];
    let levels = [
        ("huff --fast", Level::Fast),
        ("huff default", Level::Default),
        ("huff --best", Level::Best),
    ];
    for (method, level) in levels {
        outcomes.push(of_bytes(method, Some(true), || {
            let mut coded = Vec::new();
            Codec::new(Options::new().level(level)).compress(bytes, &mut coded);
            Ok(coded)
        })?);
    }
    Ok(outcomes)
}

fn of_symbols(
    method: &'static str,
    symbols: &[Symbol],
    make_codes: fn(&Frequencies<Symbol>) -> Codes<Symbol>,
) -> Outcome {
    let start = Instant::now();
    let frequencies = Frequencies::count(symbols.iter().copied());
    let codes = make_codes(&frequencies);
    let bits = prefix_codes::encode(&codes, symbols).len();
    let time = start.elapsed();
    let lengths = Some(Lengths::of(&frequencies, |symbol| codes[symbol].len()));
    Outcome { method, bits, time, lengths, includes_table: Some(false), passes: None }
}

fn of_bytes(
    method: &'static str,
    includes_table: Option<bool>,
    encode: impl FnOnce() -> huff::Result<Vec<u8>>,
) -> huff::Result<Outcome> {
    let start = Instant::now();
    let bits = 8 * encode()?.len();
    Ok(Outcome { method, bits, time: start.elapsed(), lengths: None, includes_table, passes: None })
}
