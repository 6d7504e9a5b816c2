//! A dictionary's four codes, and the symbols that a block comes to.

use super::{Dictionary, MAX_BLOCK_LEN};
use crate::byte_code::ByteCode;
use crate::chunk::symbol_table;
use crate::counts::ByteCounts;
use crate::error::{Fault, check};
use crate::huffman::MAX_CODE_BITS;
use crate::low_bits::{Split, reversed, split};
use crate::lz::{MIN_MATCH, Match};
use crate::wire::Cursor;

/// What a code is for.
#[derive(Clone, Copy)]
pub enum Field {
    /// The number of literals before a match, or before the end.
    Count,
    Literal,
    /// A match's length, less [`MIN_MATCH`].
    Length,
    /// 0 is that of the match before.
    Offset,
}

use Field::*;

impl Field {
    const ALL: [Self; 4] = [Count, Literal, Length, Offset];

    /// Messages of one kind share exact lengths, so those have finer symbols. A literal is its own.
    pub const fn precision(self) -> u32 {
        match self {
            Count | Offset => 3,
            Literal => 7,
            Length => 4,
        }
    }

    /// The symbols from 0 up to this one must have a code.
    fn last_symbol(self) -> usize {
        let most = match self {
            Literal => u8::MAX.into(),
            Count | Length => MAX_BLOCK_LEN,
            Offset => Dictionary::MAX_TEXT_LEN + MAX_BLOCK_LEN,
        };
        split(most as u32, self.precision()).symbol
    }
}

/// Shows `visit` each field of a block in turn.
#[inline(always)]
pub fn for_each_field(mut bytes: &[u8], matches: &[Match], mut visit: impl FnMut(Field, Split)) {
    let mut put = |field: Field, number: u32| visit(field, split(number, field.precision()));
    let (mut matches, mut last_offset) = (matches.iter(), 0);
    while !bytes.is_empty() {
        let found = matches.next();
        let (literals, rest) = bytes.split_at(found.map_or(bytes.len(), |it| it.literals as usize));
        put(Count, literals.len() as u32);
        literals.iter().for_each(|&byte| put(Literal, byte.into()));
        let Some(&Match { len, offset, .. }) = found else { return };
        put(Length, len - MIN_MATCH as u32);
        put(Offset, if offset == last_offset { 0 } else { offset });
        (bytes, last_offset) = (&rest[len as usize..], offset);
    }
}

pub struct Code {
    code: ByteCode,
    /// Each symbol's code, with its first bit lowest.
    bits: [u16; 256],
    /// For the next bits of a stream: the symbol that they start with, and the length of its code.
    symbols: [(u8, u8); 1 << MAX_CODE_BITS],
}

impl Code {
    fn new(code: ByteCode) -> Self {
        let (codes, lengths) = (code.codes(), code.lengths());
        let bits = std::array::from_fn(|symbol| reversed(codes[symbol], lengths[symbol]));
        let mut symbols = [(0, 0); _];
        for &symbol in code.symbols() {
            let (first, length) = (bits[usize::from(symbol)], lengths[usize::from(symbol)]);
            symbols[first.into()..]
                .iter_mut()
                .step_by(1 << length)
                .for_each(|it| *it = (symbol, length));
        }
        Self { code, bits, symbols }
    }

    /// A symbol's code, and its length.
    #[inline(always)]
    pub fn of_symbol(&self, symbol: u8) -> (u32, u32) {
        (self.bits[usize::from(symbol)].into(), self.code.lengths()[usize::from(symbol)].into())
    }

    /// The symbol that the bits start with, and the length of its code.
    #[inline(always)]
    pub fn first_symbol(&self, bits: u64) -> (u8, u8) {
        self.symbols[bits as usize % self.symbols.len()]
    }
}

/// The counts of each field's symbols.
pub type Counts = [ByteCounts; Field::ALL.len()];

pub struct Codes([Code; Field::ALL.len()]);

impl Codes {
    /// Symbols that were never seen get a code too.
    pub fn for_counts(counts: &Counts) -> Self {
        Self(Field::ALL.map(|field| {
            let mut counts = counts[field as usize];
            counts[..=field.last_symbol()].iter_mut().for_each(|count| *count += 1);
            Code::new(ByteCode::for_counts(&counts).expect("every field has two symbols or more"))
        }))
    }

    #[inline(always)]
    pub fn of(&self, field: Field) -> &Code {
        &self.0[field as usize]
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        self.0.iter().for_each(|it| symbol_table::write(&it.code, output));
    }

    pub fn read(input: &mut Cursor) -> Result<Self, Fault> {
        let mut read = |field: Field| {
            let code = symbol_table::read(input)?;
            let is_due = |symbol: usize| symbol <= field.last_symbol();
            let has_all = code.lengths().iter().enumerate().all(|(at, &it)| (it > 0) == is_due(at));
            check(has_all, "one of its codes has other symbols than it must")
                .map(|()| Code::new(code))
        };
        Ok(Self([read(Count)?, read(Literal)?, read(Length)?, read(Offset)?]))
    }
}
