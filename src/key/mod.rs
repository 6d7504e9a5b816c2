//! Keys: frequency lists that are kept apart from the data, so that short messages shrink.

mod symbol;
mod text;

use std::fmt;
use std::sync::Arc;

use bitvec::field::BitField;
use bitvec::view::BitView;

pub use symbol::Symbol;

use crate::error::{Error, Fault, Result, check};
use crate::huffman::{BitStr, Bits, CodeTable, Frequencies, Tree};
use crate::wire::{Cursor, RAN_OUT};

/// Tells a wrong key from damage.
pub(crate) type KeyId = [u8; 3];

/// A list of symbols and counts that both sides know, so that a file need not carry its table.
/// It is no secret and no encryption. It prints as the text that [`Key::parse`] reads.
///
/// ```
/// let key = huff::Key::parse(b"a 45\nb 13\nc 12\nd 16\ne 9\nf 5\n")?;
/// let mut codec = huff::Codec::new(huff::Options::new().key(key));
/// let (mut compressed, mut copy) = (Vec::new(), Vec::new());
/// codec.compress(b"a faded facade", &mut compressed);
/// codec.decompress(&compressed, &mut copy)?;
/// assert_eq!(copy, b"a faded facade");
/// assert!(matches!(huff::decompress(&compressed), Err(huff::Error::MissingKey)));
/// # Ok::<(), huff::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Key(Arc<Tables>);

#[derive(Debug, PartialEq, Eq)]
struct Tables {
    frequencies: Frequencies<Symbol>,
    id: KeyId,
    /// `None` is the escape: eight bits follow, for a byte that the key does not list.
    tree: Tree<Option<Symbol>>,
    codes: CodeTable<Option<Symbol>>,
}

impl Key {
    /// Makes a key from counts.
    ///
    /// # Errors
    /// [`Error::CountOverflow`] if they leave no room in a `u64` for the symbols not listed.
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
        Ok(Self(Arc::new(Tables { frequencies, id, codes: CodeTable::new(&tree), tree })))
    }

    /// Reads a table with a symbol and its count on each line, as people type it or a spreadsheet
    /// saves it: UTF-8 or UTF-16, any line ending, tabs, commas, semicolons or spaces between the
    /// two, quoted cells, blank lines, and a title or header row.
    ///
    /// # Errors
    /// [`Error::MalformedKey`] with the line at fault, or [`Error::CountOverflow`].
    pub fn parse(text: &[u8]) -> Result<Self> {
        Self::new(Frequencies::from_counts(text::parse(text)?)?)
    }

    /// The symbols and their counts.
    pub fn frequencies(&self) -> &Frequencies<Symbol> {
        &self.0.frequencies
    }

    pub(crate) fn id(&self) -> KeyId {
        self.0.id
    }

    pub(crate) fn encode(&self, mut input: &[u8], output: &mut Vec<u8>) {
        let mut bits = Bits::new();
        while let [byte, ..] = *input {
            let start = input[..input.len().min(4)].utf8_chunks().next();
            let character = start.and_then(|start| start.valid().chars().next());
            let choices = [character.map(Symbol::from), Some(Symbol::from(byte))];
            let symbol = choices
                .into_iter()
                .flatten()
                .find(|&symbol| self.0.codes.get(&Some(symbol)).is_some());
            bits.extend_from_bitslice(self.0.codes.get(&symbol).unwrap_or_default());
            if symbol.is_none() {
                bits.extend_from_raw_slice(&[byte]);
            }
            input = &input[symbol.map_or(1, |symbol| symbol.encode(&mut [0; 4]).len())..];
        }
        bits.set_uninitialized(false);
        output.extend(bits.as_raw_slice());
    }

    pub(crate) fn decode(&self, input: &mut Cursor, mut output: &mut [u8]) -> Result<(), Fault> {
        let all: &BitStr = input.0.view_bits();
        let mut bits = all.iter().by_vals();
        while !output.is_empty() {
            let symbol = match *self.0.tree.walk(&mut bits).ok_or(RAN_OUT)? {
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

impl std::str::FromStr for Key {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text.as_bytes())
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.frequencies().iter().try_for_each(|(symbol, count)| writeln!(f, "{symbol}\t{count}"))
    }
}
