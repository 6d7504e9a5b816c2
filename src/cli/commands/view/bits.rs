//! `huff bits` writes a message as a text of 0s and 1s.

use std::fs::File;
use std::io::{self, Read, Seek, Write};

use anyhow::{Context, Result};

use super::code::Code;
use super::decode_bits;
use super::weights::Weights;
use crate::cli::arguments as args;
use crate::cli::files::STANDARD_STREAM;

/// A longer copy of a pipe's input goes to a temporary file.
const MAX_COPY_IN_MEMORY: usize = 8 << 20;

pub fn bits(args: &args::Bits, out: &mut dyn Write) -> Result<()> {
    let message = &args.message;
    let code = if let Some(path) = &args.code {
        Code::read(path)?
    } else if let Some(path) = &args.key {
        Code::huffman(Weights::read(path)?, args.habits.habits())
    } else {
        return message.read(|input| encode_in_own_code(input, args, out));
    };
    if args.decode {
        message.read(|input| decode_bits::decode(input, &code, out))
    } else {
        message.read(|input| encode(input, args, &code, out))
    }
}

/// The code is known only after a first pass, and a pipe cannot be read twice.
fn encode_in_own_code(input: &mut dyn Read, args: &args::Bits, out: &mut dyn Write) -> Result<()> {
    if let Some(path) = &args.message.file
        && path.is_file()
        && path != STANDARD_STREAM
    {
        let second_pass = File::open(path)?;
        let code = own_code(input, args)?;
        return encode(second_pass, args, &code, out);
    }
    let mut copy = tempfile::spooled_tempfile(MAX_COPY_IN_MEMORY);
    io::copy(input, &mut copy)?;
    copy.rewind()?;
    let code = own_code(&mut copy, args)?;
    copy.rewind()?;
    encode(copy, args, &code, out)
}

fn own_code(input: &mut dyn Read, args: &args::Bits) -> Result<Code> {
    let weights = Weights::from_counts(&args.message.count(input)?)?;
    Ok(Code::huffman(weights, args.habits.habits()))
}

fn encode(input: impl Read, args: &args::Bits, code: &Code, out: &mut dyn Write) -> Result<()> {
    let mut separator = "";
    code.tokenize(input, args.message.alphabet(), |symbol| {
        write!(out, "{separator}{}", code.codewords[symbol]).context("cannot write")?;
        if args.spaces {
            separator = " ";
        }
        Ok(())
    })?;
    Ok(writeln!(out)?)
}
