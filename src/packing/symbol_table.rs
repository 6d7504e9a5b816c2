//! The symbol table: the length of each byte's code, from byte 0 up, in half a byte each.
//!
//! It has no end mark. It ends when the lengths make a complete code.

use crate::base::varint::{ByteReader, RAN_OUT};
use crate::error::{Fault, check};
use crate::huffman::MAX_CODE_BITS;
use crate::huffman::bytes::code::ByteCode;

/// Followed by one digit: the previous length again, `MIN_REPEAT` times more than it says.
const REPEAT: u8 = 12;
const MIN_REPEAT: usize = 3;
const MAX_REPEAT: usize = MIN_REPEAT + 15;

/// Followed by two digits: that many bytes have no code.
const SKIP: u8 = 13;
const MIN_SKIP: usize = 4;

const INVALID: &str = "a chunk's symbol table is invalid";

pub fn write(code: &ByteCode, output: &mut Vec<u8>) {
    let end = code.symbols().iter().copied().max().map_or(0, |byte| usize::from(byte) + 1);
    let mut rest = &code.lengths()[..end];
    // No form takes more digits than it stands for bytes.
    let (mut digits, mut len) = ([0; 256 + 3], 0);
    while let Some(&length) = rest.first() {
        if rest.first_chunk() != Some(&[length; MIN_SKIP]) {
            (digits[len], len, rest) = (length, len + 1, &rest[1..]);
            continue;
        }
        let limit = if length == 0 { 255 } else { 1 + MAX_REPEAT };
        let count = rest.iter().take(limit).take_while(|&&next| next == length).count();
        digits[len..len + 3].copy_from_slice(&match length {
            0 => [SKIP, count as u8 >> 4, count as u8 & 15],
            _ => [length, REPEAT, (count - 1 - MIN_REPEAT) as u8],
        });
        (len, rest) = (len + 3, &rest[count..]);
    }
    output.extend(digits[..=len].as_chunks().0.iter().map(|[high, low]| high << 4 | low));
}

#[inline(always)]
pub fn read(input: &mut ByteReader) -> Result<ByteCode, Fault> {
    const FULL: usize = 1 << MAX_CODE_BITS;
    let mut position = 0;
    let mut digit = || {
        let byte = input.0.get(position / 2).ok_or(RAN_OUT)?;
        position += 1;
        Ok(byte >> (4 * (position % 2)) & 15)
    };
    let mut lengths = [0; 256];
    let (mut next, mut length, mut kraft_sum) = (0, 0, 0);
    while kraft_sum < FULL {
        let count = match digit()? {
            plain @ ..REPEAT => {
                length = plain;
                *lengths.get_mut(next).ok_or(Fault(INVALID))? = length;
                1
            }
            REPEAT => {
                let count = MIN_REPEAT + usize::from(digit()?);
                lengths.get_mut(next..next + count).ok_or(Fault(INVALID))?.fill(length);
                count
            }
            SKIP => {
                length = 0;
                let count = usize::from(digit()? << 4 | digit()?);
                check(count > 0 && next + count < lengths.len(), INVALID)?;
                count
            }
            _ => return Err(Fault(INVALID)),
        };
        next += count;
        // A length of 0 takes no share.
        kraft_sum += count * ((FULL >> length) % FULL);
    }
    let table = input.bytes(position.div_ceil(2))?;
    check(position % 2 == 0 || table[position / 2] & 15 == 0, INVALID)?;
    ByteCode::from_lengths(lengths).ok_or(Fault(INVALID))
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
                counts[start..].iter_mut().take(rng.usize(2..60)).for_each(|count| *count += 1);
            }
            let code = ByteCode::for_counts(&counts).unwrap();
            let mut bytes = Vec::new();
            write(&code, &mut bytes);
            let mut input = ByteReader(&bytes);
            assert_eq!(read(&mut input).unwrap().lengths(), code.lengths());
            assert!(input.0.is_empty());
        }
    }

    #[test]
    fn overfull_and_incomplete_codes_are_refused() {
        assert!(read(&mut ByteReader(&[0x11])).is_ok());
        assert!(read(&mut ByteReader(&[0x21, 0x10])).is_err());
        assert!(read(&mut ByteReader(&[0xBB; 200])).is_err());
        assert!(read(&mut ByteReader(&[0xD0, 0x0D, 0x00, 0x11])).is_err());
    }
}
