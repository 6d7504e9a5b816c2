//! `huff bits --decode` turns a text of 0s and 1s back into its symbols.

use std::fmt;
use std::io::{self, BufReader, IsTerminal, Read, Write};

use anyhow::{Context, Result, bail, ensure};
use huff::Symbol;

use super::code::{Code, CodeNode};
use crate::cli::commands::symbols::Alphabet;

/// UTF-16 is known by its first code unit: a byte-order mark, or ASCII with a zero byte.
const UTF_16_UNIT_LEN: usize = 2;

const BYTE_ORDER_MARK: char = '\u{FEFF}';

pub fn decode(input: impl Read, code: &Code, out: &mut dyn Write) -> Result<()> {
    ensure!(!code.codewords.is_empty(), "every count in the key is 0");
    let symbols = Vec::from_iter(code.symbol_bytes());
    // Names are set apart, unless a space would be taken for one of the symbols.
    let needs_spaces = code.symbols.has_names() && !symbols.iter().any(|bytes| bytes == b" ");
    let mut separator = "";
    let mut is_at_line_start = true;
    let mut walk = TreeWalk::new(code);
    let mut position = Position::BEFORE_TEXT;
    for_each_character(input, |character| {
        position.advance(character);
        if character.is_whitespace() || character == BYTE_ORDER_MARK {
            return Ok(());
        }
        if !matches!(character, '0' | '1') {
            bail!("stray character {} at {position}: expected 0 or 1", Symbol::from(character));
        }
        if let Some(symbol) = walk.follow(character, position)? {
            out.write_all(separator.as_bytes()).context("cannot write")?;
            out.write_all(&symbols[symbol]).context("cannot write")?;
            is_at_line_start = symbols[symbol].ends_with(b"\n");
            if needs_spaces {
                separator = " ";
            }
        }
        Ok(())
    })?;
    ensure!(walk.digits.is_empty(), "unfinished code at the end: it starts at {}", walk.start);
    // A file or a pipe gets exactly the symbols, but a prompt needs a line of its own.
    if !is_at_line_start && io::stdout().is_terminal() {
        writeln!(out).context("cannot write")?;
    }
    Ok(())
}

/// The way from the root of a code's tree towards a leaf.
struct TreeWalk {
    tree: Vec<CodeNode>,
    node: usize,
    /// The digits that led to `node`, and the position of the first.
    digits: String,
    start: Position,
}

impl TreeWalk {
    fn new(code: &Code) -> Self {
        Self {
            tree: code.tree(),
            node: Code::ROOT,
            digits: String::new(),
            start: Position::BEFORE_TEXT,
        }
    }

    /// Goes down one edge. At a leaf it returns the symbol, and starts again from the root.
    fn follow(&mut self, digit: char, position: Position) -> Result<Option<usize>> {
        if self.digits.is_empty() {
            self.start = position;
        }
        self.digits.push(digit);
        let Some(child) = self.tree[self.node].children[usize::from(digit == '1')] else {
            bail!("no code starts with the {} at {}", self.digits, self.start);
        };
        self.node = child;
        let symbol = self.tree[child].symbol;
        if symbol.is_some() {
            self.node = Code::ROOT;
            self.digits.clear();
        }
        Ok(symbol)
    }
}

/// Where a character is in a text, with everything counted from 1.
#[derive(Clone, Copy)]
struct Position {
    index: u64,
    line: u64,
    column: u64,
}

impl Position {
    const BEFORE_TEXT: Self = Self { index: 0, line: 1, column: 0 };

    fn advance(&mut self, character: char) {
        self.index += 1;
        self.column += 1;
        if character == '\n' {
            self.line += 1;
            self.column = 0;
        }
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "position {} (line {}, column {})", self.index, self.line, self.column)
    }
}

/// Reads UTF-8, or the UTF-16 that some shells and editors save.
fn for_each_character(
    mut input: impl Read,
    mut visit: impl FnMut(char) -> Result<()>,
) -> Result<()> {
    let mut start = Vec::new();
    input.by_ref().take(UTF_16_UNIT_LEN as u64).read_to_end(&mut start)?;
    // A terminal that has ended its input would wait for more if it were asked again.
    let max_rest_len = if start.len() < UTF_16_UNIT_LEN { 0 } else { u64::MAX };
    let input = start.as_slice().chain(input.take(max_rest_len));

    let mut visit = |number| visit(char::from_u32(number).unwrap_or(char::REPLACEMENT_CHARACTER));
    let read_unit = match start[..] {
        [0xFF, 0xFE] | [_, 0] => u16::from_le_bytes,
        [0xFE, 0xFF] | [0, _] => u16::from_be_bytes,
        _ => return Alphabet::Characters.scan(input, visit),
    };
    let mut bytes = BufReader::new(input).bytes();
    while let Some(first) = bytes.next() {
        let second = bytes.next().context("UTF-16 that ends in half a character")?;
        visit(read_unit([first?, second?]).into())?;
    }
    Ok(())
}
