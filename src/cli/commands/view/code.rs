//! Symbols with their codewords, whether built from weights or typed.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, bail};
use huff::Table;
use huff::huffman::{CodeTable, Habits, Tree};

use super::source::digits;
use super::weights::Weights;
use crate::cli::commands::key;
use crate::cli::commands::symbols::Alphabet;

pub struct Code {
    pub symbols: Weights,
    /// Each symbol's 0s and 1s, by its number. None is the start of another.
    pub words: Vec<String>,
    /// What a message calls its table.
    noun: &'static str,
}

impl Code {
    pub fn huffman(symbols: Weights, habits: Habits) -> Self {
        let table = CodeTable::new(&Tree::with_habits(&symbols.frequencies, habits));
        Self { words: table.iter().map(|(_, code)| digits(code)).collect(), symbols, noun: "key" }
    }

    pub fn read(path: &Path) -> Result<Self> {
        let symbols = Weights::of_table(key::read_table(path, Table::parse_codewords)?)?;
        let words = (0..symbols.len()).filter_map(|number| symbols.typed(number));
        Ok(Self { words: words.map(str::to_owned).collect(), symbols, noun: "code" })
    }

    /// What each symbol stands for in a message, with its word.
    pub fn by_bytes(&self) -> impl Iterator<Item = (Vec<u8>, &str)> {
        self.words.iter().enumerate().map(|(number, word)| (self.symbols.bytes(number), &**word))
    }

    /// Shows `visit` the number of each symbol of a message. Each time, the longest symbol that the
    /// rest starts with is taken. Between names, white space that is no symbol is passed over.
    pub fn split(
        &self,
        input: impl Read,
        chars: bool,
        mut visit: impl FnMut(usize) -> Result<()>,
    ) -> Result<()> {
        let numbers: HashMap<Vec<u8>, usize> =
            self.by_bytes().map(|(bytes, _)| bytes).zip(0..).collect();
        let longest = numbers.keys().map(Vec::len).max().unwrap_or(1);
        let has_characters = numbers.keys().any(|bytes| !bytes.is_ascii() && bytes.len() > 1);
        let (alphabet, has_names) =
            (Alphabet::new(chars || has_characters), self.symbols.has_names());
        let (mut pending, mut position) = (Vec::new(), 1_u64);
        let mut take_symbol = |pending: &mut Vec<u8>| {
            let mut lens = (1..=pending.len().min(longest)).rev();
            let len = match lens.find_map(|len| Some((len, *numbers.get(&pending[..len])?))) {
                Some((len, symbol)) => visit(symbol).map(|()| len)?,
                None if has_names && pending[0].is_ascii_whitespace() => 1,
                None => {
                    let symbol = alphabet.first_symbol(pending);
                    bail!("the symbol {symbol} at position {position} is not in the {}", self.noun)
                }
            };
            let starts_symbol = |byte: &u8| alphabet == Alphabet::Bytes || byte & 0xC0 != 0x80;
            position += pending.drain(..len).filter(starts_symbol).count() as u64;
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
        Ok(())
    }

    /// The nodes of its tree, with the root first.
    pub fn paths(&self) -> Vec<Step> {
        let mut steps = vec![Step::default()];
        for (symbol, word) in self.words.iter().enumerate() {
            let mut node = 0;
            for digit in word.bytes() {
                let unused = steps.len();
                node = *steps[node].children[usize::from(digit == b'1')].get_or_insert(unused);
                steps.resize_with(unused.max(node + 1), Step::default);
            }
            steps[node].symbol = Some(symbol);
        }
        steps
    }
}

/// A node of a code's tree. In a code that is not complete, some branches lack a child.
#[derive(Default)]
pub struct Step {
    pub symbol: Option<usize>,
    pub children: [Option<usize>; 2],
}
