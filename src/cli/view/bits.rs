//! `huff bits`: a message as a text of 0s and 1s, and back.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};

use anyhow::{Context, Result, anyhow, bail, ensure};
use huff::Symbol;
use huff::huffman::{CodeTable, Frequencies, Node, Tree};

use super::source::digits;
use crate::cli::symbols::Alphabet;
use crate::cli::{args, key};

pub fn bits(args: &args::Bits, out: &mut dyn Write) -> Result<()> {
    let message = &args.message;
    let alphabet = Alphabet::new(message.chars);
    match args.key.as_deref().map(key::read).transpose()? {
        Some(key) if args.decode => message.read(|input| decode(input, key.frequencies(), out)),
        Some(key) => {
            let alphabet = if message.chars { alphabet } else { Alphabet::of(key.frequencies()) };
            message.read(|input| encode(input, alphabet, key.frequencies(), out))
        }
        // The code is known only after a first pass, and a pipe cannot be read twice.
        None => message.read(|input| {
            let mut copy = tempfile::spooled_tempfile(8 << 20);
            let file = message.file.as_ref().filter(|path| path.is_file() && *path != "-");
            if let Some(path) = file {
                return encode(File::open(path)?, alphabet, &message.count(input)?, out);
            }
            io::copy(input, &mut copy)?;
            copy.rewind()?;
            let frequencies = message.count(&mut copy)?;
            copy.rewind()?;
            encode(copy, alphabet, &frequencies, out)
        }),
    }
}

fn encode(
    input: impl Read,
    alphabet: Alphabet,
    frequencies: &Frequencies<Symbol>,
    out: &mut dyn Write,
) -> Result<()> {
    let table = CodeTable::new(&Tree::new(frequencies));
    let codes = BTreeMap::from_iter(table.iter().map(|(&symbol, code)| (symbol, digits(code))));
    let mut position = 0_u64;
    alphabet.scan(input, |number| {
        let symbol = alphabet.symbol(number);
        position += 1;
        let missing = || anyhow!("the symbol {symbol} at position {position} is not in the key");
        out.write_all(codes.get(&symbol).ok_or_else(missing)?.as_bytes()).context("cannot write")
    })?;
    Ok(writeln!(out)?)
}

/// A character's place in a text, with everything counted from 1.
#[derive(Clone, Copy)]
struct Position {
    index: u64,
    line: u64,
    column: u64,
}

impl std::fmt::Display for Position {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "position {} (line {}, column {})", self.index, self.line, self.column)
    }
}

/// Walks down the tree with each digit, and starts again at the root after each leaf.
fn decode(input: impl Read, frequencies: &Frequencies<Symbol>, out: &mut dyn Write) -> Result<()> {
    let tree = Tree::new(frequencies);
    let root = tree.nodes().len().checked_sub(1).context("every count in the key is 0")?;
    let mut here = Position { index: 0, line: 1, column: 0 };
    let (mut node, mut code_start) = (root, here);
    for_each_character(input, |character| {
        here = Position { index: here.index + 1, column: here.column + 1, ..here };
        match character {
            '\n' => here = Position { line: here.line + 1, column: 0, ..here },
            '0' | '1' => {
                if node == root {
                    code_start = here;
                }
                match tree.nodes()[node] {
                    Node::Branch(children) => node = children[usize::from(character == '1')],
                    Node::Leaf(_) => {
                        ensure!(character == '0', "no code starts with the 1 at {here}")
                    }
                }
                if let Node::Leaf(symbol) = tree.nodes()[node] {
                    out.write_all(symbol.encode(&mut [0; 4])).context("cannot write")?;
                    node = root;
                }
            }
            _ if character.is_whitespace() || character == '\u{FEFF}' => {}
            _ => bail!("stray character {} at {here}: expected 0 or 1", Symbol::from(character)),
        }
        Ok(())
    })?;
    ensure!(node == root, "unfinished code at the end: it starts at {code_start}");
    Ok(())
}

/// Reads UTF-8, or the UTF-16 that some shells and editors save.
fn for_each_character(
    mut input: impl Read,
    mut visit: impl FnMut(char) -> Result<()>,
) -> Result<()> {
    let mut start = Vec::new();
    input.by_ref().take(2).read_to_end(&mut start)?;
    let to_unit = match start[..] {
        [0xFF, 0xFE] | [_, 0] => Some(u16::from_le_bytes as fn([u8; 2]) -> u16),
        [0xFE, 0xFF] | [0, _] => Some(u16::from_be_bytes as _),
        _ => None,
    };
    let mut visit = |number| visit(char::from_u32(number).unwrap_or(char::REPLACEMENT_CHARACTER));
    let input = start.chain(input);
    let Some(to_unit) = to_unit else { return Alphabet::Characters.scan(input, visit) };
    let mut bytes = BufReader::new(input).bytes();
    while let Some(first) = bytes.next() {
        let second = bytes.next().context("UTF-16 that ends in half a character")?;
        visit(to_unit([first?, second?]).into())?;
    }
    Ok(())
}
