//! This module appends numbers and codewords to [`Bits`], with the highest bit first.

use bitvec::field::BitField;
use huff::huffman::{BitStr, Bits};

pub trait PushNumber {
    /// Appends a number in `width` bits, which is from 1 to 64.
    fn push_number(&mut self, number: u64, width: u32);

    fn push_codeword(&mut self, codeword: Codeword) {
        self.push_number(codeword.value, codeword.len);
    }
}

impl PushNumber for Bits {
    fn push_number(&mut self, number: u64, width: u32) {
        let start = self.len();
        self.resize(start + width as usize, false);
        self[start..].store_be(number);
    }
}

/// A codeword as a number, so that a table of them is small. No message that is compared is long
/// enough for a codeword of more than 64 bits.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Codeword {
    pub value: u64,
    pub len: u32,
}

impl From<&BitStr> for Codeword {
    fn from(bits: &BitStr) -> Self {
        Self { value: bits.load_be(), len: bits.len() as u32 }
    }
}
