//! Writes varints, and reads them and the other fields of a header from untrusted bytes.

use crate::error::{Fault, check};

/// The input ended early. A caller that has only a part of it can try again with more.
pub const RAN_OUT: Fault = Fault("a field runs past the end");
const OUT_OF_RANGE: &str = "a number is out of range";

/// Appends a number in groups of seven bits, lowest first. A set top bit says that more follow.
pub fn put_varint(output: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        output.push(value as u8 | 0x80);
        value >>= 7;
    }
    output.push(value as u8);
}

/// The bytes that [`put_varint`] appends for this number.
pub fn varint_len(value: u64) -> usize {
    (value | 1).ilog2() as usize / 7 + 1
}

/// Appends a varint for [`ByteReader::size`] to read.
pub fn put_size(output: &mut Vec<u8>, size: usize) {
    put_varint(output, size as u64);
}

/// Untrusted bytes, consumed from the front.
pub struct ByteReader<'a>(pub &'a [u8]);

impl<'a> ByteReader<'a> {
    pub fn bytes(&mut self, len: usize) -> Result<&'a [u8], Fault> {
        self.0.split_off(..len).ok_or(RAN_OUT)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        let (array, rest) = self.0.split_first_chunk().ok_or(RAN_OUT)?;
        self.0 = rest;
        Ok(*array)
    }

    pub fn byte(&mut self) -> Result<u8, Fault> {
        self.array().map(|[byte]| byte)
    }

    /// Reads a number of up to 63 bits, in its shortest form.
    pub fn varint(&mut self) -> Result<u64, Fault> {
        let mut value = 0;
        for shift in (0..63).step_by(7) {
            let byte = self.byte()?;
            value |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                check(byte != 0 || shift == 0, OUT_OF_RANGE)?;
                return Ok(value);
            }
        }
        Err(Fault(OUT_OF_RANGE))
    }

    /// Reads a number and checks it against its limit, so that no size escapes unchecked.
    pub fn size(&mut self, limit: usize) -> Result<usize, Fault> {
        let value = self.varint()?;
        check(value <= limit as u64, OUT_OF_RANGE)?;
        Ok(value as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn varints_round_trip() {
        for value in [0, 127, 128, 1 << 20, (1 << 32) + 5, (1 << 63) - 1] {
            let mut bytes = Vec::new();
            put_varint(&mut bytes, value);
            assert_eq!(ByteReader(&bytes).varint(), Ok(value));
            assert_eq!(varint_len(value), bytes.len());
        }
    }

    #[test]
    fn padded_endless_and_oversized_numbers_are_refused() {
        assert!(ByteReader(&[0x85, 0x00]).varint().is_err());
        assert!(ByteReader(&[0xFF; 12]).varint().is_err());
        assert_eq!(ByteReader(&[0x80]).varint(), Err(RAN_OUT));
        assert!(ByteReader(&[11]).size(10).is_err());
    }
}
