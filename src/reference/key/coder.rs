//! Coding with a key: the textbook's code, and an escape for the bytes that the key lacks.

use bitvec::field::BitField;
use bitvec::view::BitView;

use super::KeyId;
use crate::base::varint::{ByteReader, RAN_OUT};
use crate::error::{Fault, Result, check};
use crate::huffman::{BitStr, Bits, CodeTable, Frequencies, Tree};
use crate::table::Symbol;

#[derive(Debug)]
pub struct Coder {
    pub(super) frequencies: Frequencies<Symbol>,
    pub(super) id: KeyId,
    /// `None` is the escape: eight bits follow, for a byte that the key does not list.
    tree: Tree<Option<Symbol>>,
    codes: CodeTable<Option<Symbol>>,
}

impl Coder {
    pub fn new(frequencies: Frequencies<Symbol>) -> Result<Self> {
        let listed = frequencies.iter().map(|(&symbol, count)| (Some(symbol), count));
        let escape = (None, 1 + frequencies.total() / 4096);
        let tree = Tree::new(&Frequencies::from_counts(listed.chain([escape]))?);
        let mut hasher = crc32fast::Hasher::new();
        for (symbol, count) in frequencies.iter() {
            hasher.update(&symbol.number().to_le_bytes());
            hasher.update(&count.to_le_bytes());
        }
        let [id @ .., _] = hasher.finalize().to_le_bytes();
        Ok(Self { frequencies, id, codes: CodeTable::new(&tree), tree })
    }

    pub fn encode(&self, mut input: &[u8], output: &mut Vec<u8>) {
        let mut bits = Bits::new();
        while let [byte, ..] = *input {
            let start = input[..input.len().min(4)].utf8_chunks().next();
            let character = start.and_then(|start| start.valid().chars().next());
            let choices = [character.map(Symbol::from), Some(Symbol::from(byte))];
            let symbol = choices
                .into_iter()
                .flatten()
                .find(|&symbol| self.codes.get(&Some(symbol)).is_some());
            bits.extend_from_bitslice(self.codes.get(&symbol).unwrap_or_default());
            if symbol.is_none() {
                bits.extend_from_raw_slice(&[byte]);
            }
            input = &input[symbol.map_or(1, |symbol| symbol.encode(&mut [0; 4]).len())..];
        }
        bits.set_uninitialized(false);
        output.extend(bits.as_raw_slice());
    }

    pub fn decode(&self, input: &mut ByteReader, mut output: &mut [u8]) -> Result<(), Fault> {
        let all: &BitStr = input.0.view_bits();
        let mut bits = all.iter().by_vals();
        while !output.is_empty() {
            let symbol = match *self.tree.walk(&mut bits).ok_or(RAN_OUT)? {
                Some(symbol) => symbol,
                None => {
                    let start = all.len() - bits.len();
                    bits.nth(7).ok_or(RAN_OUT)?;
                    Symbol::from(all[start..][..8].load_be::<u8>())
                }
            };
            let mut buffer = [0; 4];
            let bytes = symbol.encode(&mut buffer);
            output
                .split_off_mut(..bytes.len())
                .ok_or(Fault("a symbol is too long"))?
                .copy_from_slice(bytes);
        }
        input.bytes((all.len() - bits.len()).div_ceil(8))?;
        let pad_count = bits.len() % 8;
        check(bits.take(pad_count).all(|bit| !bit), "its padding is not zero")
    }
}
