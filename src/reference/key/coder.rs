//! This module encodes and decodes with a key. The code is the textbook's, with one more symbol: an
//! escape for the bytes that the key lacks.

use bitvec::field::BitField;
use bitvec::view::BitView;

use super::KeyId;
use crate::base::varint::{ByteReader, RAN_OUT};
use crate::error::{Fault, Result, check};
use crate::huffman::{BitStr, Bits, CodeTable, Frequencies, Tree};
use crate::table::Symbol;

/// The escape is weighted as if it occurred once in so many symbols. This is part of the format.
const SYMBOLS_PER_ESCAPE: u64 = 4096;

/// The most bytes that a symbol stands for.
const MAX_SYMBOL_LEN: usize = 4;

#[derive(Debug)]
pub struct KeyCoder {
    pub(super) frequencies: Frequencies<Symbol>,
    pub(super) id: KeyId,
    /// `None` is the escape: eight bits follow, for a byte that the key does not list.
    tree: Tree<Option<Symbol>>,
    codes: CodeTable<Option<Symbol>>,
}

impl KeyCoder {
    pub fn new(frequencies: Frequencies<Symbol>) -> Result<Self> {
        let listed = frequencies.iter().map(|(&symbol, count)| (Some(symbol), count));
        let escape = (None, 1 + frequencies.total() / SYMBOLS_PER_ESCAPE);
        let tree = Tree::new(&Frequencies::from_counts(listed.chain([escape]))?);
        let codes = CodeTable::new(&tree);
        let id = key_id(&frequencies);
        Ok(Self { frequencies, id, tree, codes })
    }

    pub fn encode(&self, mut input: &[u8], output: &mut Vec<u8>) {
        let mut bits = Bits::new();
        while let [byte, ..] = *input {
            let symbol = self.listed_symbol_at_start(input);
            bits.extend_from_bitslice(self.codes.get(&symbol).unwrap_or_default());
            let len = match symbol {
                Some(symbol) => symbol.encode(&mut [0; MAX_SYMBOL_LEN]).len(),
                None => {
                    bits.extend_from_raw_slice(&[byte]);
                    1
                }
            };
            input = &input[len..];
        }
        // The padding of the last byte is zero.
        bits.set_uninitialized(false);
        output.extend(bits.as_raw_slice());
    }

    /// The first character of the input if the key lists that, or else its first byte if it lists that.
    fn listed_symbol_at_start(&self, input: &[u8]) -> Option<Symbol> {
        let start = input[..input.len().min(MAX_SYMBOL_LEN)].utf8_chunks().next();
        let character = start.and_then(|start| start.valid().chars().next());
        let choices = [character.map(Symbol::from), Some(Symbol::from(input[0]))];
        choices.into_iter().flatten().find(|&symbol| self.codes.get(&Some(symbol)).is_some())
    }

    pub fn decode(&self, input: &mut ByteReader, mut output: &mut [u8]) -> Result<(), Fault> {
        let all_bits: &BitStr = input.0.view_bits();
        let mut unread = all_bits.iter().by_vals();
        while !output.is_empty() {
            let symbol = match *self.tree.walk(&mut unread).ok_or(RAN_OUT)? {
                Some(symbol) => symbol,
                None => {
                    let position = all_bits.len() - unread.len();
                    // This skips the eight bits of the escaped byte.
                    unread.nth(7).ok_or(RAN_OUT)?;
                    Symbol::from(all_bits[position..][..8].load_be::<u8>())
                }
            };
            let mut buffer = [0; MAX_SYMBOL_LEN];
            let bytes = symbol.encode(&mut buffer);
            let target =
                output.split_off_mut(..bytes.len()).ok_or(Fault("a symbol is too long"))?;
            target.copy_from_slice(bytes);
        }
        let used_bits = all_bits.len() - unread.len();
        input.bytes(used_bits.div_ceil(8))?;
        let pad_count = unread.len() % 8;
        check(unread.take(pad_count).all(|bit| !bit), "its padding is not zero")
    }
}

/// The low three bytes of a CRC-32 of the symbols and their counts.
fn key_id(frequencies: &Frequencies<Symbol>) -> KeyId {
    let mut hasher = crc32fast::Hasher::new();
    for (symbol, count) in frequencies.iter() {
        hasher.update(&symbol.number().to_le_bytes());
        hasher.update(&count.to_le_bytes());
    }
    let [id @ .., _] = hasher.finalize().to_le_bytes();
    id
}
