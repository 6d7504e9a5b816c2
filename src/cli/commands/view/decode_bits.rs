//! `huff bits --decode`: a text of 0s and 1s back into its symbols.

use std::io::{self, BufReader, Read, Write};

use anyhow::{Context, Result, bail, ensure};
use huff::Symbol;

use super::code::Code;
use crate::cli::commands::symbols::Alphabet;

/// UTF-16 is known by its first character: a byte-order mark, or ASCII with a zero byte.
const SNIFFED_LEN: u64 = 2;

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

pub fn decode(input: impl Read, code: &Code, out: &mut dyn Write) -> Result<()> {
    ensure!(!code.words.is_empty(), "every count in the key is 0");
    let (steps, symbols) = (code.paths(), Vec::from_iter(code.by_bytes().map(|(bytes, _)| bytes)));
    // Names are set apart, unless a space would be taken for one of the symbols.
    let between = if code.symbols.has_names() && !symbols.iter().any(|bytes| bytes == b" ") {
        " "
    } else {
        ""
    };
    let mut here = Position { index: 0, line: 1, column: 0 };
    let (mut node, mut word, mut word_start, mut gap) = (0, String::new(), here, "");
    for_each_character(input, |character| {
        here = Position { index: here.index + 1, column: here.column + 1, ..here };
        match character {
            '\n' => here = Position { line: here.line + 1, column: 0, ..here },
            '0' | '1' => {
                if word.is_empty() {
                    word_start = here;
                }
                word.push(character);
                let next = steps[node].children[usize::from(character == '1')];
                node = next
                    .with_context(|| format!("no code starts with the {word} at {word_start}"))?;
                if let Some(symbol) = steps[node].symbol {
                    let gap = std::mem::replace(&mut gap, between).as_bytes();
                    out.write_all(gap)
                        .and_then(|()| out.write_all(&symbols[symbol]))
                        .context("cannot write")?;
                    node = 0;
                    word.clear();
                }
            }
            _ if character.is_whitespace() || character == '\u{FEFF}' => {}
            _ => bail!("stray character {} at {here}: expected 0 or 1", Symbol::from(character)),
        }
        Ok(())
    })?;
    ensure!(word.is_empty(), "unfinished code at the end: it starts at {word_start}");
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
    let to_unit = match start[..] {
        [0xFF, 0xFE] | [_, 0] => u16::from_le_bytes,
        [0xFE, 0xFF] | [0, _] => u16::from_be_bytes,
        _ => return Alphabet::Characters.scan(input, visit),
    };
    let mut bytes = BufReader::new(input).bytes();
    while let Some(first) = bytes.next() {
        let second = bytes.next().context("UTF-16 that ends in half a character")?;
        visit(to_unit([first?, second?]).into())?;
    }
    Ok(())
}
