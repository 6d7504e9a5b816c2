//! `huff bits`: a message as a text of 0s and 1s.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use anyhow::{Context, Result};

use super::code::Code;
use super::decode_bits;
use super::weights::Weights;
use crate::cli::arguments as args;

pub fn bits(args: &args::Bits, out: &mut dyn Write) -> Result<()> {
    let (message, habits) = (&args.message, args.habits.habits());
    let code = match (&args.code, &args.key) {
        (Some(path), _) => Code::read(path)?,
        (None, Some(path)) => Code::huffman(Weights::read(path)?, habits),
        (None, None) => return message.read(|input| encode_in_own_code(input, args, out)),
    };
    match args.decode {
        true => message.read(|input| decode_bits::decode(input, &code, out)),
        false => message.read(|input| encode(input, args, &code, out)),
    }
}

/// The code is known only after a first pass, and a pipe cannot be read twice.
fn encode_in_own_code(input: &mut dyn Read, args: &args::Bits, out: &mut dyn Write) -> Result<()> {
    let code_of = |input: &mut dyn Read| {
        let weights = Weights::of_counts(&args.message.count(input)?)?;
        anyhow::Ok(Code::huffman(weights, args.habits.habits()))
    };
    if let Some(path) = args.message.file.as_ref().filter(|path| path.is_file() && *path != "-") {
        return encode(File::open(path)?, args, &code_of(input)?, out);
    }
    let mut copy = tempfile::spooled_tempfile(8 << 20);
    io::copy(input, &mut copy)?;
    copy.rewind()?;
    let code = code_of(&mut copy)?;
    copy.rewind()?;
    encode(copy, args, &code, out)
}

fn encode(input: impl Read, args: &args::Bits, code: &Code, out: &mut dyn Write) -> Result<()> {
    let mut gap = "";
    code.split(input, args.message.chars, |symbol| {
        let gap = std::mem::replace(&mut gap, if args.spaces { " " } else { "" });
        write!(out, "{gap}{}", code.words[symbol]).context("cannot write")
    })?;
    Ok(writeln!(out)?)
}
