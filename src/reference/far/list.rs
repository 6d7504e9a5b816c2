//! A block's copies as streams of bytes.
//!
//! A copy is three numbers: the gap before it, its length, and its change of shift. Each number's
//! first byte and its further ones are unlike, so they go to different streams.

use super::{FarCopy, FarHeader, MIN_COPY_LEN};
use crate::base::varint::{ByteReader, put_varint};
use crate::base::zigzag::Zigzag;
use crate::error::{Fault, check};

pub const STREAMS: usize = 6;

pub type Streams = [Vec<u8>; STREAMS];

/// Whether a body gives this stream's length. Those of first bytes have one for each copy.
pub fn has_own_len(stream: usize) -> bool {
    stream % 2 == 1
}

/// The last two shifts, which have the codes 0 and 1. After a piece from elsewhere, the next copy
/// mostly goes on where the one before it ended.
struct Recent([u64; 2]);

impl Recent {
    fn code_of(&self, shift: u64) -> u64 {
        let known = self.0.iter().position(|&recent| recent == shift);
        known.map_or_else(|| shift.wrapping_sub(self.0[0]).zigzag() + 1, |age| age as u64)
    }

    fn shift_of(&self, code: u64) -> u64 {
        match code {
            0 | 1 => self.0[code as usize],
            _ => self.0[0].wrapping_add((code - 1).unzigzag()),
        }
    }

    fn note(&mut self, shift: u64) {
        if shift != self.0[0] {
            self.0 = [shift, self.0[0]];
        }
    }
}

/// Takes the copies of a block that stands at this offset of its frame.
pub fn split(copies: &[FarCopy], offset: u64) -> Streams {
    let (mut streams, mut recent, mut end) = (Streams::default(), Recent([offset; 2]), 0);
    for copy in copies {
        let (gap, len) = (copy.at - end, copy.len - MIN_COPY_LEN);
        let numbers = [gap as u64, len as u64, recent.code_of(copy.shift())];
        for ([firsts, further], number) in streams.as_chunks_mut().0.iter_mut().zip(numbers) {
            firsts.push(number as u8 & 0x7F | u8::from(number >= 0x80) << 7);
            if number >= 0x80 {
                put_varint(further, number >> 7);
            }
        }
        recent.note(copy.shift());
        end = copy.end();
    }
    streams
}

/// The copies lie within the block, and their sources within its reach.
pub fn join(
    streams: &Streams,
    reach: FarHeader,
    offset: u64,
    block_len: usize,
    copies: &mut Vec<FarCopy>,
) -> Result<(), Fault> {
    let [gaps, more_gaps, lens, more_lens, codes, more_codes] = streams;
    let mut further = [more_gaps, more_lens, more_codes].map(|stream| ByteReader(stream));
    let (mut recent, mut end) = (Recent([offset; 2]), 0_u64);
    copies.clear();
    for ((&gap, &len), &code) in gaps.iter().zip(lens).zip(codes) {
        let at = end.saturating_add(number(gap, &mut further[0])?);
        let len = number(len, &mut further[1])? + MIN_COPY_LEN as u64;
        let shift = recent.shift_of(number(code, &mut further[2])?);
        end = at.saturating_add(len);
        check(end <= block_len as u64, "a far copy goes beyond the block")?;
        let source = shift.wrapping_add(at);
        check(is_in_reach(reach, offset, source, len), "a far copy's source is out of reach")?;
        recent.note(shift);
        copies.push(FarCopy { at: at as usize, len: len as usize, source });
    }
    check(further.iter().all(|rest| rest.0.is_empty()), "its far copies have bytes left over")
}

fn number(first: u8, further: &mut ByteReader) -> Result<u64, Fault> {
    let high = if first >= 0x80 { further.varint()? } else { 0 };
    check(high < 1 << 56, "a far copy's number is out of range")?;
    Ok(high << 7 | u64::from(first & 0x7F))
}

fn is_in_reach(reach: FarHeader, offset: u64, source: u64, len: u64) -> bool {
    match source.checked_sub(reach.origin()) {
        None => source + len <= reach.origin(),
        Some(own) => offset
            .checked_sub(own)
            .is_some_and(|back| (len..=reach.window.unwrap_or(0)).contains(&back)),
    }
}
