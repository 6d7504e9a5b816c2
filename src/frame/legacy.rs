//! Reads the older `.huf` layout of a small C++ Huffman zipper. Nothing here writes it.
//!
//! | Bytes | Meaning |
//! |---|---|
//! | 1 | N, the number of symbols |
//! | N × 17 | A symbol, then 128 bits: zeros, a single 1, then the symbol's code |
//! | any | The codes, most significant bit first, padded with zeros to a whole byte |
//! | 1 | The number of padding bits |
//!
//! The layout has no magic number and **no checksum**, so damage to the codes can go unnoticed.

use std::io::{self, ErrorKind, Read};

use bitvec::view::BitView;

use super::is_compressed;
use crate::error::{Error, Result};
use crate::huffman::{BitStr, Tree};

const ENTRY_LEN: usize = 17;

/// The most bytes that [`recognise`] looks at.
pub const MAX_TABLE_LEN: usize = 1 + 255 * ENTRY_LEN;

/// Whether a file that starts with these bytes is in the older layout: whether its table is a
/// complete prefix code, which no other kind of file is by chance.
pub fn recognise(start: &[u8]) -> bool {
    let table =
        start.split_first().and_then(|(&count, rest)| rest.get(..usize::from(count) * ENTRY_LEN));
    !is_compressed(start) && table.is_some_and(|table| build_tree(table).is_ok())
}

fn build_tree(table: &[u8]) -> Result<Tree<u8>> {
    const NO_PREFIX_CODE: Error = Error::MalformedLegacy("its table is not a complete prefix code");
    let (mut codes, mut seen) = (Vec::new(), [false; 256]);
    for [symbol, field @ ..] in table.as_chunks::<ENTRY_LEN>().0 {
        if std::mem::replace(&mut seen[usize::from(*symbol)], true) {
            return Err(Error::MalformedLegacy("its table has a symbol twice"));
        }
        let field: &BitStr = field.view_bits();
        codes.push((&field[field.first_one().ok_or(NO_PREFIX_CODE)? + 1..], *symbol));
    }
    Tree::of_codes(codes).filter(|tree| tree.nodes().len() > 1).ok_or(NO_PREFIX_CODE)
}

/// A reader that decodes a file in the older layout, in bounded memory.
///
/// ```
/// use std::io::Read;
///
/// let entry = |symbol: u8, code: u8| [&[symbol][..], &[0; 15], &[0b10 | code]].concat();
/// let file = [&[2][..], &entry(b'a', 0), &entry(b'b', 1), &[0b0110_0000, 4]].concat();
/// let mut text = String::new();
/// huff::legacy::Decoder::new(&file[..])?.read_to_string(&mut text)?;
/// assert_eq!(text, "abba");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Decoder<R> {
    reader: R,
    tree: Tree<u8>,
    /// The bits of the input's first byte that are already decoded.
    used_bits: usize,
    /// Bytes not yet decoded. The last two wait, for they may be the padding and its count.
    input: Vec<u8>,
    output: io::Cursor<Vec<u8>>,
    ended: bool,
}

impl<R: Read> Decoder<R> {
    /// Reads the table.
    ///
    /// # Errors
    /// [`Error::Read`], or [`Error::MalformedLegacy`] if it is no complete prefix code.
    pub fn new(mut reader: R) -> Result<Self> {
        let mut read = |len: usize| {
            let mut bytes = vec![0; len];
            reader.read_exact(&mut bytes).map(|()| bytes).map_err(|error| match error.kind() {
                ErrorKind::UnexpectedEof => Error::MalformedLegacy("its table is cut short"),
                _ => Error::Read(error),
            })
        };
        let count = usize::from(read(1)?[0]);
        let tree = build_tree(&read(count * ENTRY_LEN)?)?;
        Ok(Self {
            reader,
            tree,
            used_bits: 0,
            input: Vec::new(),
            output: io::Cursor::default(),
            ended: false,
        })
    }

    fn decode_more(&mut self) -> Result<()> {
        let more = self.reader.by_ref().take(64 << 10).read_to_end(&mut self.input);
        let is_end = more.map_err(Error::Read)? == 0;
        let bit_count = match self.input[..] {
            _ if !is_end => 8 * self.input.len().saturating_sub(2),
            [0] => 0,
            [.., last, pad_count @ ..8] if last.trailing_zeros() >= pad_count.into() => {
                8 * (self.input.len() - 1) - usize::from(pad_count)
            }
            _ => return Err(Error::MalformedLegacy("it does not end in padding and a pad count")),
        };
        let bits: &BitStr = self.input.view_bits();
        let (mut rest, mut symbols) =
            (bits[self.used_bits..bit_count.max(self.used_bits)].iter().by_vals(), Vec::new());
        let mut used = self.used_bits;
        while let Some(&symbol) = self.tree.walk(&mut rest) {
            symbols.push(symbol);
            used = bit_count - rest.len();
        }
        if is_end && used != bit_count {
            return Err(Error::MalformedLegacy("it ends in the middle of a code"));
        }
        self.input.drain(..used / 8);
        (self.used_bits, self.output, self.ended) = (used % 8, io::Cursor::new(symbols), is_end);
        Ok(())
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.ended && self.output.position() == self.output.get_ref().len() as u64 {
            self.decode_more()?;
        }
        self.output.read(buffer)
    }
}
