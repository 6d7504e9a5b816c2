//! `huff bits --decode`: a text of 0s and 1s back into its symbols.

#[path = "../../../key/utf16.rs"]
mod utf16;

use std::io::{self, BufReader, Read, Write};

use anyhow::{Context, Result, bail, ensure};
use huff::Symbol;
use huff::huffman::Tree;

use super::weights::Weights;
use crate::cli::commands::symbols::Alphabet;

/// Enough of the start to have a digit, by which UTF-16 is known.
const SNIFFED_LEN: u64 = 4096;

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

pub fn decode(input: impl Read, weights: &Weights, out: &mut dyn Write) -> Result<()> {
    ensure!(weights.len() > 0, "every count in the key is 0");
    let (tree, symbols) = (
        Tree::new(&weights.frequencies),
        Vec::from_iter((0..weights.len()).map(|symbol| weights.bytes(symbol))),
    );
    // Names are set apart, unless a space would be taken for one of the symbols.
    let between =
        if weights.has_names() && !symbols.iter().any(|bytes| bytes == b" ") { " " } else { "" };
    let mut here = Position { index: 0, line: 1, column: 0 };
    let (mut code, mut code_start, mut gap) = (Vec::new(), here, "");
    for_each_character(input, |character| {
        here = Position { index: here.index + 1, column: here.column + 1, ..here };
        match character {
            '\n' => here = Position { line: here.line + 1, column: 0, ..here },
            '0' | '1' => {
                if code.is_empty() {
                    code_start = here;
                }
                code.push(character == '1');
                match tree.walk(&mut code.iter().copied()) {
                    Some(&symbol) => {
                        let gap = std::mem::replace(&mut gap, between).as_bytes();
                        out.write_all(gap)
                            .and_then(|()| out.write_all(&symbols[symbol]))
                            .context("cannot write")?;
                        code.clear();
                    }
                    None => ensure!(symbols.len() > 1, "no code starts with the 1 at {here}"),
                }
            }
            _ if character.is_whitespace() || character == '\u{FEFF}' => {}
            _ => bail!("stray character {} at {here}: expected 0 or 1", Symbol::from(character)),
        }
        Ok(())
    })?;
    ensure!(code.is_empty(), "unfinished code at the end: it starts at {code_start}");
    Ok(())
}

/// Reads UTF-8, or the UTF-16 that some shells and editors save.
fn for_each_character(
    mut input: impl Read,
    mut visit: impl FnMut(char) -> Result<()>,
) -> Result<()> {
    let mut start = Vec::new();
    let has_more = input.by_ref().take(SNIFFED_LEN).read_to_end(&mut start)? as u64 == SNIFFED_LEN;
    let mut visit = |number| visit(char::from_u32(number).unwrap_or(char::REPLACEMENT_CHARACTER));
    // A terminal that has ended its input would wait for more if it were asked again.
    let input = io::Read::chain(&start[..], input.take(if has_more { u64::MAX } else { 0 }));
    let Some(to_unit) = utf16::byte_order(&start) else {
        return Alphabet::Characters.scan(input, visit);
    };
    let mut bytes = BufReader::new(input).bytes();
    while let Some(first) = bytes.next() {
        let second = bytes.next().context("UTF-16 that ends in half a character")?;
        visit(to_unit([first?, second?]).into())?;
    }
    Ok(())
}
