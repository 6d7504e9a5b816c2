//! The symbol table tells the reader the code. Codes are canonical, so their lengths are enough.
//!
//! The table lists the length of each byte's code, from byte 0 up, in one nibble (four bits) each, with
//! 0 for no code. Two more values of a nibble shorten runs. There is no end mark: the table ends when
//! the lengths make a complete code.
//!
//! ```text
//! lengths   97 bytes without a code   a   b c d e
//! nibbles   SKIP 6 1                  1   3 REPEAT 0   and a 0 that fills the last byte
//! ```

use crate::base::varint::{ByteReader, RAN_OUT};
use crate::error::{Fault, check};
use crate::huffman::MAX_CODE_BITS;
use crate::huffman::bytes::code::ByteCode;

/// Followed by a nibble `n`: the next `MIN_REPEAT + n` bytes have the previous length.
const REPEAT: u8 = 12;
const MIN_REPEAT: usize = 3;
const MAX_REPEAT: usize = MIN_REPEAT + 15;

/// Followed by a number in two nibbles: that many bytes have no code.
const SKIP: u8 = 13;
const MAX_SKIP: usize = 255;

/// A run of equal lengths takes three nibbles in either form, which pays from this many on.
const MIN_RUN: usize = 4;
const RUN_NIBBLES: usize = 3;

/// A Kraft sum of 1, in units of the share that a code of the greatest length takes.
const COMPLETE_KRAFT_SUM: usize = 1 << MAX_CODE_BITS;

const INVALID: &str = "a chunk's symbol table is invalid";

/// Appends the code's table.
pub fn write(code: &ByteCode, output: &mut Vec<u8>) {
    let end = code.symbols().iter().copied().max().map_or(0, |byte| usize::from(byte) + 1);
    let mut rest = &code.lengths()[..end];
    // No form takes more nibbles than it stands for bytes.
    let mut nibbles = [0; 256 + RUN_NIBBLES];
    let mut len = 0;
    while let Some(&length) = rest.first() {
        if rest.first_chunk() != Some(&[length; MIN_RUN]) {
            nibbles[len] = length;
            len += 1;
            rest = &rest[1..];
            continue;
        }
        let max_run = if length == 0 { MAX_SKIP } else { 1 + MAX_REPEAT };
        let run = rest.iter().take(max_run).take_while(|&&next| next == length).count();
        let run_nibbles = match length {
            0 => [SKIP, run as u8 >> 4, run as u8 & 15],
            _ => [length, REPEAT, (run - 1 - MIN_REPEAT) as u8],
        };
        nibbles[len..len + RUN_NIBBLES].copy_from_slice(&run_nibbles);
        len += RUN_NIBBLES;
        rest = &rest[run..];
    }
    // The 0 at `len` completes the last pair if the number of nibbles is odd.
    let pairs = nibbles[..=len].as_chunks().0;
    output.extend(pairs.iter().map(|[high, low]| high << 4 | low));
}

/// Reads a table, and returns its code.
#[inline(always)]
pub fn read(input: &mut ByteReader) -> Result<ByteCode, Fault> {
    let mut nibbles = NibbleReader { bytes: input.0, position: 0 };
    let mut lengths = [0; 256];
    let mut symbol = 0;
    let mut length = 0;
    let mut kraft_sum = 0;
    while kraft_sum < COMPLETE_KRAFT_SUM {
        let run = match nibbles.read()? {
            nibble @ ..REPEAT => {
                length = nibble;
                *lengths.get_mut(symbol).ok_or(Fault(INVALID))? = length;
                1
            }
            REPEAT => {
                let run = MIN_REPEAT + usize::from(nibbles.read()?);
                lengths.get_mut(symbol..symbol + run).ok_or(Fault(INVALID))?.fill(length);
                run
            }
            SKIP => {
                length = 0;
                let run = usize::from(nibbles.read()? << 4 | nibbles.read()?);
                check(run > 0 && symbol + run < lengths.len(), INVALID)?;
                run
            }
            _ => return Err(Fault(INVALID)),
        };
        symbol += run;
        // The remainder makes the share 0 for a length of 0.
        let share = (COMPLETE_KRAFT_SUM >> length) % COMPLETE_KRAFT_SUM;
        kraft_sum += run * share;
    }
    let nibble_count = nibbles.position;
    let table = input.bytes(nibble_count.div_ceil(2))?;
    let is_padding_zero = nibble_count.is_multiple_of(2) || table[nibble_count / 2] & 15 == 0;
    check(is_padding_zero, INVALID)?;
    ByteCode::from_lengths(lengths).ok_or(Fault(INVALID))
}

/// Reads the high half of each byte, and then the low half.
struct NibbleReader<'a> {
    bytes: &'a [u8],
    /// The number of nibbles that have been read.
    position: usize,
}

impl NibbleReader<'_> {
    #[inline(always)]
    fn read(&mut self) -> Result<u8, Fault> {
        let byte = self.bytes.get(self.position / 2).ok_or(RAN_OUT)?;
        self.position += 1;
        Ok(byte >> (4 * (self.position % 2)) & 15)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_come_back() {
        let mut rng = fastrand::Rng::with_seed(6);
        for _ in 0..1000 {
            let mut counts = [0; 256];
            for _ in 0..rng.usize(1..20) {
                let start = rng.usize(..255);
                for count in counts[start..].iter_mut().take(rng.usize(2..60)) {
                    *count += 1;
                }
            }
            let code = ByteCode::for_counts(&counts).unwrap();
            let mut bytes = Vec::new();
            write(&code, &mut bytes);
            let mut input = ByteReader(&bytes);
            assert_eq!(read(&mut input).unwrap().lengths(), code.lengths());
            assert!(input.0.is_empty());
        }
    }

    /// The fault that reading the table gives, if any.
    fn fault_of(table: &[u8]) -> Option<Fault> {
        read(&mut ByteReader(table)).err()
    }

    #[test]
    fn runs_take_their_short_form_from_four_lengths_on() {
        let cases: [(usize, &[u8], &[u8]); 7] = [
            (3, &[1, 1], &[0x00, 0x01, 0x10]),
            (4, &[1, 1], &[0xD0, 0x41, 0x10]),
            (254, &[1, 1], &[0xDF, 0xE1, 0x10]),
            (0, &[2, 2, 2, 3, 3], &[0x22, 0x23, 0x30]),
            (0, &[2, 2, 2, 2], &[0x2C, 0x00]),
            (0, &[5; 32], &[0x5C, 0xF5, 0xC9]),
            (97, &[1, 3, 3, 3, 3], &[0xD6, 0x11, 0x3C, 0x00]),
        ];
        for (first_symbol, used_lengths, expected) in cases {
            let mut lengths = [0; 256];
            lengths[first_symbol..][..used_lengths.len()].copy_from_slice(used_lengths);
            let mut table = Vec::new();
            write(&ByteCode::from_lengths(lengths).unwrap(), &mut table);
            assert_eq!(table, expected);
            assert_eq!(read(&mut ByteReader(expected)).unwrap().lengths(), &lengths);
        }
    }

    #[test]
    fn overfull_and_incomplete_codes_are_refused() {
        assert_eq!(fault_of(&[0x11]), None);
        assert_eq!(fault_of(&[0x21, 0x10]), Some(Fault(INVALID)));
        assert_eq!(fault_of(&[0xBB; 200]), Some(Fault(INVALID)));
        assert_eq!(fault_of(&[0x12]), Some(RAN_OUT));
    }

    #[test]
    fn a_table_may_reach_byte_255_but_not_pass_it() {
        assert_eq!(fault_of(&[0xDF, 0xC2, 0xC0]), None);
        assert_eq!(fault_of(&[0xDF, 0xD2, 0xC0]), Some(Fault(INVALID)), "by a repeat");
        assert_eq!(fault_of(&[0xDF, 0xF1, 0x10]), Some(Fault(INVALID)), "by a length");
        assert_eq!(fault_of(&[0x1D, 0xFE, 0x10]), None);
        assert_eq!(fault_of(&[0x1D, 0xFF]), Some(Fault(INVALID)), "by a skip");
    }

    #[test]
    fn empty_skips_unknown_nibbles_and_padding_other_than_zero_are_refused() {
        for table in [&[0xD0, 0x0D, 0x00, 0x11][..], &[0xE1, 0x10], &[0xF1, 0x10], &[0x12, 0x21]] {
            assert_eq!(fault_of(table), Some(Fault(INVALID)), "{table:x?}");
        }
    }

    #[test]
    fn a_repeat_at_the_start_or_after_a_skip_repeats_no_code() {
        assert_eq!(read(&mut ByteReader(&[0xC0, 0x11])).unwrap().symbols(), [3, 4]);
        assert_eq!(read(&mut ByteReader(&[0x1D, 0x01, 0xC0, 0x10])).unwrap().symbols(), [0, 5]);
    }
}
