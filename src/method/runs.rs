//! Run-length coding gets below Huffman's floor of one bit for each byte.
//!
//! Bytes are copied to a stream of literals until a run starts. The most common byte, the
//! background, starts one whenever it appears, and any other byte when it appears twice. The
//! number of further repeats goes to a stream of counts, one for the background and one for the rest.

use super::boundaries::for_each_boundary;
use super::descriptor::{Body, Estimate, Kind, Method, Transform};
use super::parts::{Chunking, Parts};
use super::sample::{Sample, coded_bits};
use crate::base::buffer::grow_to;
use crate::base::varint::ByteReader;
use crate::error::{Fault, check};
use crate::huffman::bytes::counts::count_bytes;
use crate::kernel::accelerated;

const TOO_LONG: Fault = Fault("its literals or a run go beyond the block");

/// The literals, the background's counts, and the other bytes' counts.
const STREAMS: usize = 3;
const CHUNK_LEN: usize = 64 << 10;

/// A sample is only tried if one word in so many is eight equal bytes.
const UNIFORM_WORD_ONE_IN: usize = 16;

/// Short runs are slow to find, so an estimate adds this for each byte of the counts.
const RUN_PENALTY_BITS: u64 = 4;

pub static METHODS: [Method; 1] = [Method {
    kind: Kind::Symbols,
    estimate: Some(estimate),
    ..Method::new(5, "runs", Body::Streams(join))
}];

/// The transform, with the byte that always starts a run.
#[derive(Clone, Copy)]
pub struct Background(pub u8);

impl Transform for Background {
    fn methods(&self) -> &'static [Method] {
        &METHODS
    }

    fn split(&self, bytes: &[u8], parts: &mut Parts) -> Option<()> {
        split(self.0, bytes, parts)
    }
}

fn estimate(sample: &Sample, scratch: &mut Parts) -> Option<Estimate> {
    let bytes = sample.bytes();
    let words = bytes.as_chunks::<8>().0.iter().map(|&word| u64::from_le_bytes(word));
    let uniform_words = words.filter(|&word| word == word.rotate_left(8)).count();
    if uniform_words < bytes.len() / 8 / UNIFORM_WORD_ONE_IN {
        return None;
    }
    let counts = count_bytes([bytes]);
    let background = (0..=u8::MAX).max_by_key(|&byte| counts[usize::from(byte)])?;
    split(background, bytes, scratch)?;
    let bits: u64 =
        scratch.streams.iter().map(|stream| coded_bits(&count_bytes([&stream[..]]))).sum();
    let penalty = RUN_PENALTY_BITS * (scratch.streams[1].len() + scratch.streams[2].len()) as u64;
    Some(Estimate::new(Background(background), bits + penalty))
}

fn split(background: u8, bytes: &[u8], parts: &mut Parts) -> Option<()> {
    let kernel = parts.kernel;
    parts.settings = vec![background.into()];
    let streams: &mut [_; STREAMS] =
        parts.start(STREAMS, Chunking::Even(CHUNK_LEN)).try_into().ok()?;
    let lens = accelerated!(kernel, write_runs(background, bytes, streams))?;
    for (stream, len) in streams.iter_mut().zip(lens) {
        stream.truncate(len);
    }
    Some(())
}

/// Fills the streams, and returns how much of each is used.
///
/// To avoid branches, every run is written to all streams, and only those that it belongs to advance.
#[inline(always)]
fn write_runs(
    background: u8,
    bytes: &[u8],
    [literals, background_counts, other_counts]: &mut [Vec<u8>; STREAMS],
) -> Option<[usize; STREAMS]> {
    let literals = grow_to(literals, bytes.len() + 8);
    // Two counts in one stream stand for at least two bytes each.
    let background_counts = grow_to(background_counts, bytes.len() / 2 + 8);
    let other_counts = grow_to(other_counts, bytes.len() / 2 + 8);
    let mut start = 0;
    let mut lens = [0; STREAMS];
    let mut put_run = |end: usize, byte: u8| {
        let [literals_len, background_len, other_len] = &mut lens;
        let len = end - start;
        start = end;
        let is_background = byte == background;
        let is_other = (byte != background) & (len > 1);
        literals[*literals_len..*literals_len + 2].fill(byte);
        *literals_len += 1 + usize::from(is_other);
        let mut repeats = len - 1 - usize::from(is_other);
        loop {
            let varint_byte = repeats as u8 | if repeats < 0x80 { 0 } else { 0x80 };
            background_counts[*background_len] = varint_byte;
            other_counts[*other_len] = varint_byte;
            *background_len += usize::from(is_background);
            *other_len += usize::from(is_other);
            repeats >>= 7;
            if repeats == 0 {
                break;
            }
        }
    };
    for_each_boundary(
        bytes,
        |[last, next]| last != next,
        #[inline(always)]
        |end, &[last, _]| put_run(end, last),
    );
    put_run(bytes.len(), *bytes.last()?);
    Some(lens)
}

fn join(parts: &mut Parts, mut bytes: &mut [u8]) -> Result<(), Fault> {
    let [background] = parts.settings()?;
    let background = u8::try_from(background).map_err(|_| Fault("its background is no byte"))?;
    let [literals, background_counts, other_counts] = &*parts.streams_mut()?;
    let mut literals = &literals[..];
    let mut counts = [ByteReader(background_counts), ByteReader(other_counts)];
    while let Some(len) = len_through_run_start(literals, background) {
        let byte = literals[len - 1];
        bytes.split_off_mut(..len).ok_or(TOO_LONG)?.copy_from_slice(&literals[..len]);
        let repeats = counts[usize::from(byte != background)].size(bytes.len())?;
        bytes.split_off_mut(..repeats).ok_or(TOO_LONG)?.fill(byte);
        literals = &literals[len..];
    }
    check(literals.len() == bytes.len(), "its literals and runs do not make its length")?;
    check(counts.iter().all(|rest| rest.0.is_empty()), "a run's count is left over")?;
    bytes.copy_from_slice(literals);
    Ok(())
}

/// A word with 1 in each byte.
const ONES: u64 = u64::from_le_bytes([1; 8]);

/// Sets the top bit of the word's first zero byte, and of no byte before it.
#[inline(always)]
fn mark_zero_byte(word: u64) -> u64 {
    word.wrapping_sub(ONES) & !word & ONES << 7
}

/// The number of literals up to and including the first that starts a run.
#[inline]
fn len_through_run_start(literals: &[u8], background: u8) -> Option<usize> {
    let mut start = 0;
    while let Some(&[word @ .., next]) = literals[start..].first_chunk::<9>() {
        let word = u64::from_le_bytes(word);
        let next_bytes = word >> 8 | u64::from(next) << 56;
        let backgrounds = mark_zero_byte(word ^ (ONES * u64::from(background)));
        let pairs = mark_zero_byte(word ^ next_bytes);
        let marks = backgrounds | pairs;
        if marks != 0 {
            start += marks.trailing_zeros() as usize / 8;
            return Some(start + 1 + usize::from(literals[start] != background));
        }
        start += 8;
    }
    let starts_run = |&position: &usize| {
        literals[position] == background
            || (position > start && literals[position] == literals[position - 1])
    };
    (start..literals.len()).find(starts_run).map(|position| position + 1)
}
