//! This module reads an input as symbols and counts them, a piece at a time, so that its size does not matter.

use std::io::Read;

use anyhow::{Result, bail};
use huff::Symbol;
use huff::huffman::Frequencies;

const READ_LEN: usize = 64 << 10;

/// The most bytes that a character takes in UTF-8.
const MAX_CHARACTER_LEN: usize = 4;

/// What the symbols of a message are.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Alphabet {
    Bytes,
    Characters,
}

impl Alphabet {
    pub fn new(chars: bool) -> Self {
        if chars { Self::Characters } else { Self::Bytes }
    }

    /// Hands each symbol of the input to `visit`, as a byte's value or a code point.
    pub fn scan(
        self,
        mut input: impl Read,
        mut visit: impl FnMut(u32) -> Result<()>,
    ) -> Result<()> {
        let mut buffer = Vec::new();
        let mut offset = 0_u64;
        loop {
            let read_len = input.by_ref().take(READ_LEN as u64).read_to_end(&mut buffer)?;
            // A terminal that has ended its input would wait for more if it were asked again.
            let is_end = read_len < READ_LEN;
            let visited_len = self.visit_valid_start(&buffer, &mut visit)?;
            buffer.drain(..visited_len);
            offset += visited_len as u64;
            // A few bytes may be a character that the next read completes.
            let max_left_over = if is_end { 0 } else { MAX_CHARACTER_LEN - 1 };
            if buffer.len() > max_left_over {
                bail!("not UTF-8 at byte offset {offset} (0x{:02X})", buffer[0]);
            }
            if is_end {
                return Ok(());
            }
        }
    }

    /// Visits the symbols up to the first invalid byte, and returns the number of bytes in them.
    fn visit_valid_start(
        self,
        bytes: &[u8],
        visit: &mut impl FnMut(u32) -> Result<()>,
    ) -> Result<usize> {
        if self == Self::Bytes {
            for &byte in bytes {
                visit(byte.into())?;
            }
            return Ok(bytes.len());
        }
        let text = valid_start(bytes);
        for character in text.chars() {
            visit(character.into())?;
        }
        Ok(text.len())
    }

    /// The symbol that these bytes of a message start with.
    pub fn first_symbol(self, bytes: &[u8]) -> Symbol {
        match valid_start(bytes).chars().next() {
            Some(character) if self == Self::Characters => character.into(),
            _ => bytes[0].into(),
        }
    }

    /// The number of symbols that start in these bytes of a message.
    pub fn count_symbols(self, bytes: &[u8]) -> usize {
        let is_continuation = |byte: u8| byte & 0xC0 == 0x80;
        match self {
            Self::Bytes => bytes.len(),
            Self::Characters => bytes.iter().filter(|&&byte| !is_continuation(byte)).count(),
        }
    }

    /// The symbol for a number from [`Self::scan`].
    pub fn symbol(self, number: u32) -> Symbol {
        match char::from_u32(number) {
            Some(character) if self == Self::Characters => character.into(),
            _ => (number as u8).into(),
        }
    }
}

/// The bytes up to the first that is not UTF-8.
fn valid_start(bytes: &[u8]) -> &str {
    bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid())
}

/// Counts the symbols of one or more inputs.
pub struct Counter {
    alphabet: Alphabet,
    /// Indexed by the numbers from [`Alphabet::scan`].
    counts: Vec<u64>,
}

impl Counter {
    pub fn new(alphabet: Alphabet) -> Self {
        let size = if alphabet == Alphabet::Bytes { 256 } else { char::MAX as usize + 1 };
        Self { alphabet, counts: vec![0; size] }
    }

    pub fn add(&mut self, input: impl Read) -> Result<()> {
        self.alphabet.scan(input, |number| {
            self.counts[number as usize] += 1;
            Ok(())
        })
    }

    pub fn frequencies(&self) -> Result<Frequencies<Symbol>> {
        let counts =
            (0..).zip(&self.counts).map(|(number, &count)| (self.alphabet.symbol(number), count));
        Ok(Frequencies::from_counts(counts)?)
    }
}
