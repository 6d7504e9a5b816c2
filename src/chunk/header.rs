//! What stands ahead of a chunk's payload.

use bitvec::field::BitField;
use bitvec::view::BitView;

use super::symbol_table;
use crate::error::{Fault, check};
use crate::huffman::{BitStr, ByteCode, MAX_CODE_BITS};
use crate::wire::{Cursor, put_size};

const MAX_CHUNK_LEN: usize = 1 << 20;

/// Stored bytes are kept with this added, so that a `.huf` file inside another never shows its
/// headers to a reader that is searching for the next block after damage.
pub const STORED_OFFSET: u8 = 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Stored = 0,
    Repeated = 1,
    Huffman = 2,
}

/// Writes the field that every chunk starts with.
pub fn write_start(kind: Kind, len: usize, output: &mut Vec<u8>) {
    put_size(output, len << 2 | kind as usize);
}

pub fn read_start(input: &mut Cursor) -> Result<(Kind, usize), Fault> {
    let field = input.size(MAX_CHUNK_LEN << 2 | 3)?;
    check(field >> 2 > 0, "a chunk is empty")?;
    let kind = [Kind::Stored, Kind::Repeated, Kind::Huffman].get(field & 3).copied();
    Ok((kind.ok_or(Fault("a chunk is of no known kind"))?, field >> 2))
}

/// The rest of a Huffman chunk's header.
pub struct Header {
    pub code: ByteCode,
    /// The bit at which each run ends. All but the last are entry points into the payload.
    pub run_ends: Vec<usize>,
}

impl Header {
    pub fn payload_bits(&self) -> usize {
        self.run_ends.last().copied().unwrap_or(0)
    }

    pub fn write(&self, output: &mut Vec<u8>) {
        symbol_table::write(&self.code, output);
        let payload_len = self.payload_bits().div_ceil(8);
        put_size(output, payload_len);
        let pad_count = 8 * payload_len - self.payload_bits();
        let entry_points = &self.run_ends[..self.run_ends.len() - 1];
        output.extend([pad_count as u8, entry_points.len() as u8]);

        // Runs are much alike in length, so only their excess over the shortest is kept.
        let starts = std::iter::once(&0).chain(entry_points);
        let run_bits = entry_points.iter().zip(starts).map(|(end, start)| end - start);
        let (Some(shortest), Some(longest)) = (run_bits.clone().min(), run_bits.clone().max())
        else {
            return;
        };
        let width = (longest - shortest).max(1).ilog2() as usize + 1;
        put_size(output, shortest);
        output.push(width as u8);
        let start = output.len();
        output.resize(start + (entry_points.len() * width).div_ceil(8), 0);
        let fields: &mut BitStr = output[start..].view_bits_mut();
        for (index, bits) in run_bits.enumerate() {
            fields[index * width..][..width].store_be((bits - shortest) as u32);
        }
    }

    /// Reads the header of a chunk of `len` symbols.
    pub fn read(input: &mut Cursor, len: usize) -> Result<Self, Fault> {
        const BAD_ENTRY_POINTS: &str = "a chunk's entry points are invalid";
        let code = symbol_table::read(input)?;
        let payload_len = input.size((len * MAX_CODE_BITS).div_ceil(8))?;
        let [pad_count, entry_points] = input.array()?.map(usize::from);
        check(pad_count < 8 && payload_len > 0, "a chunk's pad count is invalid")?;
        let payload_bits = 8 * payload_len - pad_count;

        let mut run_ends = Vec::with_capacity(entry_points + 1);
        if entry_points > 0 {
            let shortest = input.size(payload_bits)?;
            let width = usize::from(input.byte()?);
            check(entry_points < len && (1..=24).contains(&width), BAD_ENTRY_POINTS)?;
            let bits: &BitStr = input.bytes((entry_points * width).div_ceil(8))?.view_bits();
            let (fields, padding) = bits.split_at(entry_points * width);
            check(padding.not_any(), BAD_ENTRY_POINTS)?;
            let mut end = 0;
            for field in fields.chunks_exact(width) {
                end += shortest + field.load_be::<u32>() as usize;
                check(end < payload_bits, BAD_ENTRY_POINTS)?;
                run_ends.push(end);
            }
        }
        run_ends.push(payload_bits);
        Ok(Self { code, run_ends })
    }
}
