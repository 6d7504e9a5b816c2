//! Reading an input as symbols, a piece at a time, so that its size does not matter.

use std::io::Read;

use anyhow::{Result, bail};
use huff::Symbol;
use huff::huffman::Frequencies;

const PIECE_LEN: usize = 64 << 10;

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
        let (mut piece, mut offset) = (Vec::new(), 0_u64);
        loop {
            // A terminal that has ended its input would wait for more if it were asked again.
            let is_end = input.by_ref().take(PIECE_LEN as u64).read_to_end(&mut piece)? < PIECE_LEN;
            let mut whole = piece.len();
            if self == Self::Bytes {
                piece.iter().try_for_each(|&byte| visit(byte.into()))?;
            } else if let Some(chunk) = piece.utf8_chunks().next() {
                chunk.valid().chars().try_for_each(|character| visit(character.into()))?;
                whole = chunk.valid().len();
                // A few bytes may be a character that the next piece completes.
                if piece.len() - whole > if is_end { 0 } else { 3 } {
                    let (offset, byte) = (offset + whole as u64, piece[whole]);
                    bail!("not UTF-8 at byte offset {offset} (0x{byte:02X})");
                }
            }
            if is_end {
                return Ok(());
            }
            piece.drain(..whole);
            offset += whole as u64;
        }
    }

    /// The symbol that these bytes of a message start with.
    pub fn first_symbol(self, bytes: &[u8]) -> Symbol {
        let character = bytes.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next());
        character.filter(|_| self == Self::Characters).map_or(bytes[0].into(), Symbol::from)
    }

    /// The symbol for a number from [`Self::scan`].
    pub fn symbol(self, number: u32) -> Symbol {
        match char::from_u32(number) {
            Some(character) if self == Self::Characters => character.into(),
            _ => (number as u8).into(),
        }
    }
}

pub struct Counter {
    alphabet: Alphabet,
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
        let counts = (0..).zip(&self.counts).map(|(n, &count)| (self.alphabet.symbol(n), count));
        Ok(Frequencies::from_counts(counts)?)
    }
}
