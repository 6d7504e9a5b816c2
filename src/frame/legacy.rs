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

use super::header::is_compressed;
use crate::error::{Error, Result};
use crate::huffman::{BitStr, Tree};

/// A symbol and the 128 bits that hold its code.
const ENTRY_LEN: usize = 17;

/// The input is decoded so many bytes at a time.
const READ_LEN: u64 = 64 << 10;

/// The last byte of the codes, which may have padding, and the pad count.
const TRAILER_LEN: usize = 2;

/// The most bytes that [`recognise`] looks at.
pub const MAX_TABLE_LEN: usize = 1 + 255 * ENTRY_LEN;

/// Whether a file that starts with these bytes is in the older layout: whether its table is a
/// complete prefix code, which no other kind of file is by chance.
pub fn recognise(start: &[u8]) -> bool {
    let Some((&count, rest)) = start.split_first() else { return false };
    let Some(table) = rest.get(..usize::from(count) * ENTRY_LEN) else { return false };
    !is_compressed(start) && build_tree(table).is_ok()
}

fn build_tree(table: &[u8]) -> Result<Tree<u8>> {
    const NO_PREFIX_CODE: Error = Error::MalformedLegacy("its table is not a complete prefix code");
    let mut codes = Vec::new();
    let mut seen = [false; 256];
    for [symbol, field @ ..] in table.as_chunks::<ENTRY_LEN>().0 {
        if seen[usize::from(*symbol)] {
            return Err(Error::MalformedLegacy("its table has a symbol twice"));
        }
        seen[usize::from(*symbol)] = true;
        let field: &BitStr = field.view_bits();
        let marker = field.first_one().ok_or(NO_PREFIX_CODE)?;
        codes.push((&field[marker + 1..], *symbol));
    }
    match Tree::from_codes(codes) {
        Some(tree) if tree.nodes().len() > 1 => Ok(tree),
        _ => Err(NO_PREFIX_CODE),
    }
}

fn read_table_bytes(reader: &mut impl Read, len: usize) -> Result<Vec<u8>> {
    let mut bytes = vec![0; len];
    reader.read_exact(&mut bytes).map_err(|error| match error.kind() {
        ErrorKind::UnexpectedEof => Error::MalformedLegacy("its table is cut short"),
        _ => Error::Read(error),
    })?;
    Ok(bytes)
}

/// The number of bits before the padding, in the last bytes of a file.
fn bits_before_padding(tail: &[u8]) -> Result<usize> {
    match *tail {
        [0] => Ok(0),
        [.., last, pad_count @ ..8] if last.trailing_zeros() >= pad_count.into() => {
            Ok(8 * (tail.len() - 1) - usize::from(pad_count))
        }
        _ => Err(Error::MalformedLegacy("it does not end in padding and a pad count")),
    }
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
        let count = read_table_bytes(&mut reader, 1)?[0];
        let table = read_table_bytes(&mut reader, usize::from(count) * ENTRY_LEN)?;
        let tree = build_tree(&table)?;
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
        let read_len = self.reader.by_ref().take(READ_LEN).read_to_end(&mut self.input);
        let is_end = read_len.map_err(Error::Read)? == 0;
        let end_bit = if is_end {
            bits_before_padding(&self.input)?
        } else {
            8 * self.input.len().saturating_sub(TRAILER_LEN)
        };

        let bits: &BitStr = self.input.view_bits();
        let mut unread = bits[self.used_bits..end_bit.max(self.used_bits)].iter().by_vals();
        let mut symbols = Vec::new();
        let mut used_bits = self.used_bits;
        while let Some(&symbol) = self.tree.walk(&mut unread) {
            symbols.push(symbol);
            used_bits = end_bit - unread.len();
        }
        if is_end && used_bits != end_bit {
            return Err(Error::MalformedLegacy("it ends in the middle of a code"));
        }

        self.input.drain(..used_bits / 8);
        self.used_bits = used_bits % 8;
        self.output = io::Cursor::new(symbols);
        self.ended = is_end;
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
