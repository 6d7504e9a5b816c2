//! `huff bits`: a message as a text of 0s and 1s.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, Write};

use anyhow::{Context, Result, bail};
use huff::huffman::{CodeTable, Tree};

use super::source::digits;
use super::unbits;
use super::weights::Weights;
use crate::cli::arguments as args;
use crate::cli::commands::key;
use crate::cli::commands::symbols::Alphabet;

pub fn bits(args: &args::Bits, out: &mut dyn Write) -> Result<()> {
    let message = &args.message;
    match args.key.as_deref().map(|path| Weights::of_table(key::read_table(path)?)).transpose()? {
        Some(weights) if args.decode => message.read(|input| unbits::decode(input, &weights, out)),
        Some(weights) => message.read(|input| encode(input, args, &weights, out)),
        // The code is known only after a first pass, and a pipe cannot be read twice.
        None => message.read(|input| {
            let mut copy = tempfile::spooled_tempfile(8 << 20);
            let file = message.file.as_ref().filter(|path| path.is_file() && *path != "-");
            if let Some(path) = file {
                return encode(
                    File::open(path)?,
                    args,
                    &Weights::of_counts(&message.count(input)?)?,
                    out,
                );
            }
            io::copy(input, &mut copy)?;
            copy.rewind()?;
            let weights = Weights::of_counts(&message.count(&mut copy)?)?;
            copy.rewind()?;
            encode(copy, args, &weights, out)
        }),
    }
}

/// Each time, the longest symbol that the rest of the message starts with is taken. Between names,
/// white space that is no symbol is passed over.
fn encode(
    input: impl Read,
    args: &args::Bits,
    weights: &Weights,
    out: &mut dyn Write,
) -> Result<()> {
    let table = CodeTable::new(&Tree::new(&weights.frequencies));
    let codes: HashMap<_, _> =
        table.iter().map(|(&symbol, code)| (weights.bytes(symbol), digits(code))).collect();
    let (longest, has_names) = (codes.keys().map(Vec::len).max().unwrap_or(1), weights.has_names());
    let alphabet = Alphabet::new(
        args.message.chars || codes.keys().any(|bytes| !bytes.is_ascii() && bytes.len() > 1),
    );
    let (mut pending, mut position, mut gap) = (Vec::new(), 1_u64, "");
    let mut take_symbol = |pending: &mut Vec<u8>| {
        let found = (1..=pending.len().min(longest))
            .rev()
            .find_map(|len| Some((len, codes.get(&pending[..len])?)));
        let len = match found {
            Some((len, code)) => {
                write!(
                    out,
                    "{}{code}",
                    std::mem::replace(&mut gap, if args.spaces { " " } else { "" })
                )
                .context("cannot write")?;
                len
            }
            None if has_names && pending[0].is_ascii_whitespace() => 1,
            None => bail!(
                "the symbol {} at position {position} is not in the key",
                alphabet.first_symbol(pending)
            ),
        };
        position += pending
            .drain(..len)
            .filter(|byte| alphabet == Alphabet::Bytes || byte & 0xC0 != 0x80)
            .count() as u64;
        Ok(())
    };
    alphabet.scan(input, |number| {
        pending.extend(alphabet.symbol(number).encode(&mut [0; 4]));
        while pending.len() >= longest {
            take_symbol(&mut pending)?;
        }
        Ok(())
    })?;
    while !pending.is_empty() {
        take_symbol(&mut pending)?;
    }
    Ok(writeln!(out)?)
}
