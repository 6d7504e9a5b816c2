//! Entry points tell where each strip starts in the payload, so that a decoder can work on many at once.
//!
//! A strip is one of the equal parts into which a chunk's symbols are cut. The entry points follow the
//! payload, because their size is known only once it is encoded. What is stored is each strip's length
//! in bits, as its excess over the shortest. The last strip is there too, so that the sum guards the
//! entry points that a decoder does not use.
//!
//! ```text
//! | strips - 1 | bits of the shortest | width | an excess of `width` bits for each strip, padding |
//! ```

use bitvec::field::BitField;
use bitvec::view::BitView;

use crate::base::varint::{ByteReader, put_size};
use crate::error::{Fault, check};
use crate::huffman::BitStr;

/// From this chunk length on, entry points cost little enough for a strip to each lane of the scalar kernels.
const FEW_STRIPS_FROM: usize = 512;
const FEW_STRIPS: usize = 5;

/// From this chunk length on, the same holds for the lanes of the widest kernel.
const MAX_STRIPS_FROM: usize = 64 << 10;
pub const MAX_STRIPS: usize = 64;

/// Strips that are a multiple of this apart would compete for the same sets of the cache.
const CACHE_ALIASING_STRIDE: usize = 256;

/// Enough for the bits of the longest chunk.
const MAX_EXCESS_WIDTH: usize = 24;

const INVALID: &str = "a chunk's entry points are invalid";

/// More strips let a decoder do more at once, and each costs about a byte and a half.
pub fn strip_count(chunk_len: usize) -> usize {
    match chunk_len {
        ..FEW_STRIPS_FROM => 1,
        FEW_STRIPS_FROM..MAX_STRIPS_FROM => FEW_STRIPS,
        _ if (chunk_len / MAX_STRIPS).is_multiple_of(CACHE_ALIASING_STRIDE) => MAX_STRIPS - 1,
        _ => MAX_STRIPS,
    }
}

/// Appends the entry points, given the bit position at which each strip ends.
pub fn write(strip_ends: &[usize], output: &mut Vec<u8>) {
    output.push((strip_ends.len() - 1) as u8);
    if strip_ends.len() == 1 {
        return;
    }
    let strip_starts = std::iter::once(&0).chain(strip_ends);
    let strip_bits = strip_ends.iter().zip(strip_starts).map(|(end, start)| end - start);
    let shortest = strip_bits.clone().min().unwrap_or(0);
    let longest = strip_bits.clone().max().unwrap_or(0);
    let width = (longest - shortest).max(1).ilog2() as usize + 1;
    put_size(output, shortest);
    output.push(width as u8);

    let start = output.len();
    output.resize(start + (strip_ends.len() * width).div_ceil(8), 0);
    let excesses: &mut BitStr = output[start..].view_bits_mut();
    for (index, bits) in strip_bits.enumerate() {
        excesses[index * width..][..width].store_be((bits - shortest) as u32);
    }
}

/// Returns the bit position at which each strip of a chunk of `chunk_len` symbols ends.
pub fn read(
    input: &mut ByteReader,
    chunk_len: usize,
    payload_bits: usize,
) -> Result<Vec<usize>, Fault> {
    let strip_count = 1 + usize::from(input.byte()?);
    if strip_count == 1 {
        return Ok(vec![payload_bits]);
    }
    let shortest = input.size(payload_bits)?;
    let width = usize::from(input.byte()?);
    check(strip_count <= chunk_len && (1..=MAX_EXCESS_WIDTH).contains(&width), INVALID)?;

    let bits: &BitStr = input.bytes((strip_count * width).div_ceil(8))?.view_bits();
    let (excesses, padding) = bits.split_at(strip_count * width);
    let mut strip_ends = Vec::with_capacity(strip_count);
    let mut end = 0;
    for excess in excesses.chunks_exact(width) {
        end += shortest + excess.load_be::<u32>() as usize;
        // Checked at each step, so that the sum cannot overflow 32 bits.
        check(end <= payload_bits, INVALID)?;
        strip_ends.push(end);
    }
    check(end == payload_bits && padding.not_any(), INVALID)?;
    Ok(strip_ends)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Strips of 10, 13 and 11 bits.
    const THREE_STRIPS: [u8; 4] = [2, 10, 2, 0b0011_0100];

    #[test]
    fn strips_are_stored_as_their_excess_over_the_shortest() {
        let cases: [(&[usize], &[u8]); 4] = [
            (&[34], &[0]),
            (&[17, 34], &[1, 17, 1, 0]),
            (&[15, 34], &[1, 15, 3, 0b0001_0000]),
            (&[10, 23, 34], &THREE_STRIPS),
        ];
        for (strip_ends, expected) in cases {
            let mut bytes = Vec::new();
            write(strip_ends, &mut bytes);
            assert_eq!(bytes, expected);
            assert_eq!(read(&mut ByteReader(expected), strip_ends.len(), 34).unwrap(), strip_ends);
        }
    }

    #[test]
    fn strips_must_have_a_symbol_each_and_add_up_to_the_payload() {
        for (chunk_len, payload_bits) in [(2, 34), (3, 33), (3, 35)] {
            let result = read(&mut ByteReader(&THREE_STRIPS), chunk_len, payload_bits);
            assert_eq!(result, Err(Fault(INVALID)), "{chunk_len} symbols, {payload_bits} bits");
        }
    }

    #[test]
    fn the_padding_must_be_zero() {
        assert_eq!(read(&mut ByteReader(&[2, 10, 2, 0b0011_0101]), 3, 34), Err(Fault(INVALID)));
    }

    #[test]
    fn an_excess_has_from_1_to_24_bits() {
        let with_width = |width| read(&mut ByteReader(&[1, 17, width, 0, 0, 0, 0, 0, 0, 0]), 2, 34);
        assert_eq!(with_width(24), Ok(vec![17, 34]));
        assert_eq!(with_width(25), Err(Fault(INVALID)));
        assert_eq!(with_width(0), Err(Fault(INVALID)));
    }

    #[test]
    fn longer_chunks_have_more_strips_but_none_that_alias_in_the_cache() {
        assert_eq!([511, 512, 65_535, 65_536, 65_600].map(strip_count), [1, 5, 5, 63, 64]);
    }
}
