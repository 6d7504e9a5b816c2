//! Where each strip of symbols starts in the payload, so that a decoder can work on many at once.
//!
//! They follow the payload, because their size is known only once it is packed. What is stored is
//! each strip's length in bits, as its excess over the shortest. The last strip is there too, so that
//! the sum guards the entry points that a decoder does not use.

use bitvec::field::BitField;
use bitvec::view::BitView;

use crate::base::varint::{ByteReader, put_size};
use crate::error::{Fault, check};
use crate::huffman::BitStr;

const INVALID: &str = "a chunk's entry points are invalid";

/// Takes the bit at which each strip ends.
pub fn write(strip_ends: &[usize], output: &mut Vec<u8>) {
    output.push((strip_ends.len() - 1) as u8);
    let starts = std::iter::once(&0).chain(strip_ends);
    let strip_bits = strip_ends.iter().zip(starts).map(|(end, start)| end - start);
    let (2.., Some(shortest), Some(longest)) =
        (strip_ends.len(), strip_bits.clone().min(), strip_bits.clone().max())
    else {
        return;
    };
    let width = (longest - shortest).max(1).ilog2() as usize + 1;
    put_size(output, shortest);
    output.push(width as u8);
    let start = output.len();
    output.resize(start + (strip_ends.len() * width).div_ceil(8), 0);
    let fields: &mut BitStr = output[start..].view_bits_mut();
    for (index, bits) in strip_bits.enumerate() {
        fields[index * width..][..width].store_be((bits - shortest) as u32);
    }
}

/// Returns the bit at which each strip of a chunk of `len` symbols ends.
pub fn read(input: &mut ByteReader, len: usize, payload_bits: usize) -> Result<Vec<usize>, Fault> {
    let strips = 1 + usize::from(input.byte()?);
    if strips == 1 {
        return Ok(vec![payload_bits]);
    }
    let (shortest, width) = (input.size(payload_bits)?, usize::from(input.byte()?));
    check(strips <= len && (1..=24).contains(&width), INVALID)?;
    let bits: &BitStr = input.bytes((strips * width).div_ceil(8))?.view_bits();
    let (fields, padding) = bits.split_at(strips * width);
    let (mut strip_ends, mut end) = (Vec::with_capacity(strips), 0);
    for field in fields.chunks_exact(width) {
        end += shortest + field.load_be::<u32>() as usize;
        check(end <= payload_bits, INVALID)?;
        strip_ends.push(end);
    }
    check(end == payload_bits && padding.not_any(), INVALID)?;
    Ok(strip_ends)
}
