//! A code is a set of symbols with their codewords, whether built from weights or typed. This module
//! also splits a message into a code's symbols.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, bail};
use huff::Table;
use huff::huffman::{BitStr, CodeTable, Habits, Tree};

use super::weights::Weights;
use crate::cli::commands::key;
use crate::cli::commands::symbols::Alphabet;

pub struct Code {
    pub symbols: Weights,
    /// Each symbol's 0s and 1s, by its number. None is the start of another.
    pub codewords: Vec<String>,
    /// What an error message calls the table that the code came from.
    table_noun: &'static str,
}

/// A node of a code's tree. In a code that is not complete, some branches lack a child.
#[derive(Default)]
pub struct CodeNode {
    pub symbol: Option<usize>,
    pub children: [Option<usize>; 2],
}

impl Code {
    /// The index of the root in [`Self::tree`].
    pub const ROOT: usize = 0;

    pub fn huffman(symbols: Weights, habits: Habits) -> Self {
        let table = CodeTable::new(&Tree::with_habits(&symbols.frequencies, habits));
        let codewords = table.iter().map(|(_, codeword)| as_digits(codeword)).collect();
        Self { symbols, codewords, table_noun: "key" }
    }

    /// Reads a table of codewords.
    pub fn read(path: &Path) -> Result<Self> {
        let symbols = Weights::from_table(key::read_table(path, Table::parse_codewords)?)?;
        let typed = (0..symbols.len()).filter_map(|symbol| symbols.typed(symbol));
        let codewords = typed.map(str::to_owned).collect();
        Ok(Self { symbols, codewords, table_noun: "code" })
    }

    /// The bytes that each symbol stands for in a message, in the order of the symbols' numbers.
    pub fn symbol_bytes(&self) -> impl Iterator<Item = Vec<u8>> {
        (0..self.symbols.len()).map(|symbol| self.symbols.bytes(symbol))
    }

    /// Shows `visit` the number of each symbol of a message. Each time, the longest symbol that the
    /// rest starts with is taken. Between names, white space that is no symbol is passed over.
    pub fn tokenize(
        &self,
        input: impl Read,
        alphabet: Alphabet,
        mut visit: impl FnMut(usize) -> Result<()>,
    ) -> Result<()> {
        let mut tokenizer = Tokenizer::new(self, alphabet);
        let alphabet = tokenizer.alphabet;
        alphabet.scan(input, |number| {
            tokenizer.pending.extend(alphabet.symbol(number).encode(&mut [0; 4]));
            while tokenizer.pending.len() >= tokenizer.max_symbol_len {
                tokenizer.take_symbol(&mut visit)?;
            }
            Ok(())
        })?;
        while !tokenizer.pending.is_empty() {
            tokenizer.take_symbol(&mut visit)?;
        }
        Ok(())
    }

    /// The nodes of the code's tree.
    pub fn tree(&self) -> Vec<CodeNode> {
        let mut nodes = vec![CodeNode::default()];
        for (symbol, codeword) in self.codewords.iter().enumerate() {
            let mut node = Self::ROOT;
            for digit in codeword.bytes() {
                let bit = usize::from(digit == b'1');
                node = match nodes[node].children[bit] {
                    Some(child) => child,
                    None => {
                        let child = nodes.len();
                        nodes.push(CodeNode::default());
                        nodes[node].children[bit] = Some(child);
                        child
                    }
                };
            }
            nodes[node].symbol = Some(symbol);
        }
        nodes
    }
}

/// A codeword as a text of 0s and 1s.
pub fn as_digits(codeword: &BitStr) -> String {
    codeword.iter().by_vals().map(|bit| if bit { '1' } else { '0' }).collect()
}

struct Tokenizer {
    /// Each symbol's number, by its bytes.
    symbols: HashMap<Vec<u8>, usize>,
    max_symbol_len: usize,
    alphabet: Alphabet,
    skips_white_space: bool,
    table_noun: &'static str,
    /// The bytes that have been read, but not yet taken as a symbol.
    pending: Vec<u8>,
    /// Where `pending` starts, in the alphabet's units and counted from 1.
    position: u64,
}

impl Tokenizer {
    fn new(code: &Code, alphabet: Alphabet) -> Self {
        let symbols: HashMap<_, _> = code.symbol_bytes().zip(0..).collect();
        let has_characters = symbols.keys().any(|bytes| !bytes.is_ascii() && bytes.len() > 1);
        Self {
            max_symbol_len: symbols.keys().map(Vec::len).max().unwrap_or(1),
            symbols,
            alphabet: if has_characters { Alphabet::Characters } else { alphabet },
            skips_white_space: code.symbols.has_names(),
            table_noun: code.table_noun,
            pending: Vec::new(),
            position: 1,
        }
    }

    /// Takes one symbol, or one byte of white space, off the pending bytes.
    fn take_symbol(&mut self, visit: &mut impl FnMut(usize) -> Result<()>) -> Result<()> {
        let len = match self.longest_match() {
            Some((symbol, len)) => {
                visit(symbol)?;
                len
            }
            None if self.skips_white_space && self.pending[0].is_ascii_whitespace() => 1,
            None => bail!(
                "the symbol {} at position {} is not in the {}",
                self.alphabet.first_symbol(&self.pending),
                self.position,
                self.table_noun
            ),
        };
        self.position += self.alphabet.count_symbols(&self.pending[..len]) as u64;
        self.pending.drain(..len);
        Ok(())
    }

    /// The longest symbol that the pending bytes start with, and its length.
    fn longest_match(&self) -> Option<(usize, usize)> {
        let max_len = self.pending.len().min(self.max_symbol_len);
        (1..=max_len).rev().find_map(|len| {
            let &symbol = self.symbols.get(&self.pending[..len])?;
            Some((symbol, len))
        })
    }
}
