//! A body stores its list of copies as six streams of bytes.
//!
//! A copy is three varints: the gap before it, its length, and a code for its displacement. The
//! first byte of a varint and its further bytes have different statistics, so each of the three has
//! two streams: one of first bytes, and then one of further bytes.

use super::copy::{FarCopy, MIN_COPY_LEN, RecentDisplacements};
use super::header::FarHeader;
use crate::base::varint::{ByteReader, put_varint};
use crate::base::zigzag::Zigzag;
use crate::error::{Fault, check};

pub const STREAMS: usize = 6;

pub type Streams = [Vec<u8>; STREAMS];

/// A first byte has so many bits of its number, and above them a flag for further bytes.
const LOW_BITS: u32 = 7;
const CONTINUES: u8 = 1 << LOW_BITS;

/// Whether a body gives this stream's length. A stream of first bytes has one byte for each copy.
pub fn has_own_len(stream: usize) -> bool {
    stream % 2 == 1
}

/// Codes 0 and 1 are the two recent displacements. Any other is 1 plus the difference from the last,
/// as zigzag.
fn encode_displacement(displacement: u64, recent: &RecentDisplacements) -> u64 {
    match recent.0.iter().position(|&known| known == displacement) {
        Some(age) => age as u64,
        None => displacement.wrapping_sub(recent.last()).zigzag() + 1,
    }
}

fn decode_displacement(code: u64, recent: &RecentDisplacements) -> u64 {
    match code {
        0 | 1 => recent.0[code as usize],
        _ => recent.last().wrapping_add((code - 1).unzigzag()),
    }
}

/// Encodes the copies of the block at this offset of its frame.
pub fn encode(copies: &[FarCopy], offset: u64) -> Streams {
    let mut streams = Streams::default();
    let mut recent = RecentDisplacements::filled_with(offset);
    let mut end = 0;
    for copy in copies {
        let gap = (copy.start - end) as u64;
        let extra_len = (copy.len - MIN_COPY_LEN) as u64;
        let code = encode_displacement(copy.displacement(), &recent);
        let (pairs, _) = streams.as_chunks_mut();
        for ([firsts, further], number) in pairs.iter_mut().zip([gap, extra_len, code]) {
            put_number(number, firsts, further);
        }
        recent.push(copy.displacement());
        end = copy.end();
    }
    streams
}

/// Decodes the copies, and checks that they lie in the block and copy only what the header allows.
pub fn decode(
    streams: &Streams,
    header: FarHeader,
    offset: u64,
    block_len: usize,
    copies: &mut Vec<FarCopy>,
) -> Result<(), Fault> {
    let [gaps, further_gaps, lens, further_lens, codes, further_codes] = streams;
    let mut further_gaps = ByteReader(further_gaps);
    let mut further_lens = ByteReader(further_lens);
    let mut further_codes = ByteReader(further_codes);
    let mut recent = RecentDisplacements::filled_with(offset);
    let mut end = 0_u64;
    copies.clear();
    for ((&gap, &len), &code) in gaps.iter().zip(lens).zip(codes) {
        let start = end.saturating_add(read_number(gap, &mut further_gaps)?);
        let len = read_number(len, &mut further_lens)? + MIN_COPY_LEN as u64;
        let displacement = decode_displacement(read_number(code, &mut further_codes)?, &recent);
        end = start.saturating_add(len);
        check(end <= block_len as u64, "a far copy goes beyond the block")?;
        let source = displacement.wrapping_add(start);
        check(is_in_reach(header, offset, source, len), "a far copy's source is out of reach")?;
        recent.push(displacement);
        copies.push(FarCopy { start: start as usize, len: len as usize, source });
    }
    let rests = [further_gaps, further_lens, further_codes];
    check(rests.iter().all(|rest| rest.0.is_empty()), "its far copies have bytes left over")
}

fn put_number(number: u64, firsts: &mut Vec<u8>, further: &mut Vec<u8>) {
    let high = number >> LOW_BITS;
    firsts.push(number as u8 & !CONTINUES | u8::from(high > 0) << LOW_BITS);
    if high > 0 {
        put_varint(further, high);
    }
}

/// The number is below 2^63, so adding a length to it cannot overflow.
fn read_number(first: u8, further: &mut ByteReader) -> Result<u64, Fault> {
    let high = if first >= CONTINUES { further.varint()? } else { 0 };
    check(high < 1 << (63 - LOW_BITS), "a far copy's number is out of range")?;
    Ok(high << LOW_BITS | u64::from(first & !CONTINUES))
}

/// Whether a source lies wholly in the old file, or wholly in the window before the block at `offset`.
fn is_in_reach(header: FarHeader, offset: u64, source: u64, len: u64) -> bool {
    let Some(source_offset) = source.checked_sub(header.origin()) else {
        return source + len <= header.origin();
    };
    let Some(distance) = offset.checked_sub(source_offset) else { return false };
    (len..=header.window.unwrap_or(0)).contains(&distance)
}
