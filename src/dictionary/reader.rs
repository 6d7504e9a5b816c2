//! From a bitstream to its block.

use super::codes::{Codes, Field};
use super::{Dictionary, MAX_BLOCK_LEN};
use crate::buffer::grown;
use crate::error::{Fault, check};
use crate::kernel::{Kernel, accelerated};
use crate::key::KeyId;
use crate::lz::MIN_MATCH;

/// Matches are copied in pieces of this length, of which the last may reach beyond them.
const PIECE: usize = 32;

const TOO_LONG: &str = "its literals and matches go beyond the block";

pub struct Reader {
    kernel: Kernel,
    dictionary: Dictionary,
    /// The text, and behind it the block.
    bytes: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Bits<'a> {
    codes: &'a Codes,
    body: &'a [u8],
    position: usize,
}

impl Bits<'_> {
    /// At least 56 bits. Behind the body they are zeros.
    #[inline(always)]
    fn peek(&self) -> u64 {
        let rest = self.body.get(self.position / 8..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(&word) => u64::from_le_bytes(word),
            None => rest.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)),
        };
        word >> (self.position % 8)
    }

    /// Takes a number from the start of what was peeked, which has enough for two.
    #[inline(always)]
    fn number(&mut self, field: Field, peeked: &mut u64) -> usize {
        let (symbol, length) = self.codes.of(field).first_symbol(*peeked);
        let width = usize::from(symbol >> field.precision()).saturating_sub(1);
        let top = usize::from(symbol) - (width << field.precision());
        let raw = (*peeked >> length) as usize & ((1 << width) - 1);
        self.position += usize::from(length) + width;
        *peeked >>= usize::from(length) + width;
        top << width | raw
    }

    #[inline(always)]
    fn literals(&mut self, literals: &mut [u8]) {
        for group in literals.chunks_mut(56 / crate::huffman::MAX_CODE_BITS) {
            let mut bits = self.peek();
            for literal in group {
                let (symbol, length) = self.codes.of(Field::Literal).first_symbol(bits);
                *literal = symbol;
                bits >>= length;
                self.position += usize::from(length);
            }
        }
    }
}

impl Reader {
    pub fn new(kernel: Kernel, dictionary: &Dictionary) -> Self {
        Self { kernel, dictionary: dictionary.clone(), bytes: dictionary.0.text.clone() }
    }

    pub fn id(&self) -> KeyId {
        self.dictionary.header_id()
    }

    /// Fills the output from a 0 bit and its codes.
    pub fn read(&mut self, body: &[u8], output: &mut [u8]) -> Result<(), Fault> {
        check(output.len() <= MAX_BLOCK_LEN, "it is too long for a dictionary's codes")?;
        check(
            body.first().is_some_and(|byte| byte & 1 == 0),
            "it starts with neither codes nor pieces",
        )?;
        let contents = &*self.dictionary.0;
        let (start, end) = (contents.text.len(), contents.text.len() + output.len());
        let bytes = grown(&mut self.bytes, end + PIECE);
        let bits = Bits { codes: &contents.codes, body, position: 1 };
        let bits = accelerated!(self.kernel, fill(bits, bytes, start, end))?;
        let is_used_up = bits.position.div_ceil(8) == body.len() && bits.peek() == 0;
        check(is_used_up, "its codes do not end where its body does")?;
        output.copy_from_slice(&bytes[start..end]);
        Ok(())
    }
}

#[inline(always)]
fn fill<'a>(
    mut bits: Bits<'a>,
    bytes: &mut [u8],
    mut at: usize,
    end: usize,
) -> Result<Bits<'a>, Fault> {
    let mut offset = 0;
    while at < end {
        let count = bits.number(Field::Count, &mut bits.peek());
        check(count <= end - at, TOO_LONG)?;
        bits.literals(&mut bytes[at..at + count]);
        at += count;
        if at == end {
            break;
        }
        let mut peeked = bits.peek();
        let len = MIN_MATCH + bits.number(Field::Length, &mut peeked);
        let new_offset = bits.number(Field::Offset, &mut peeked);
        offset = if new_offset == 0 { offset } else { new_offset };
        check(len <= end - at, TOO_LONG)?;
        check((1..=at).contains(&offset), "a match's offset reaches before the dictionary")?;
        if offset >= PIECE {
            for to in (at..at + len).step_by(PIECE) {
                bytes.copy_within(to - offset..to - offset + PIECE, to);
            }
        } else {
            (at..at + len).for_each(|to| bytes[to] = bytes[to - offset]);
        }
        at += len;
    }
    Ok(bits)
}
