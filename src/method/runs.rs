//! Run-length coding, which lifts Huffman's floor of one bit for each byte.
//!
//! Bytes are copied to a stream of literals until a run starts. The most common byte, the
//! background, starts one whenever it appears, and any other byte when it appears twice. The
//! number of further repeats goes to a stream of counts, one for the background and one for the rest.

use super::boundaries::for_each_cut;
use super::descriptor::{Body, Estimate, Kind, Method, Transform};
use super::parts::{Chunking, Parts};
use super::sample::{Sample, coded_bits};
use crate::base::buffer::grow_to;
use crate::base::varint::ByteReader;
use crate::error::{Fault, check};
use crate::huffman::bytes::counts::count_bytes;
use crate::kernel::accelerated;

const TOO_LONG: Fault = Fault("its literals or a run go beyond the block");

pub static METHODS: [Method; 1] = [Method {
    kind: Kind::Symbols,
    estimate: Some(guess),
    ..Method::new(5, "runs", Body::Streams(join))
}];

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

fn guess(sample: &Sample, scratch: &mut Parts) -> Option<Estimate> {
    let bytes = sample.bytes();
    let words = bytes.as_chunks::<8>().0.iter().map(|&word| u64::from_le_bytes(word));
    if words.filter(|&word| word == word.rotate_left(8)).count() < bytes.len() / 8 / 16 {
        return None;
    }
    let counts = count_bytes([bytes]);
    let background = (0..=u8::MAX).max_by_key(|&byte| counts[usize::from(byte)])?;
    split(background, bytes, scratch)?;
    let bits: u64 =
        scratch.streams.iter().map(|stream| coded_bits(&count_bytes([&stream[..]]))).sum();
    // Short runs are slow to find, so each must also earn a toll.
    let toll = 4 * (scratch.streams[1].len() + scratch.streams[2].len()) as u64;
    Some(Estimate::new(Background(background), bits + toll))
}

fn split(background: u8, bytes: &[u8], parts: &mut Parts) -> Option<()> {
    let kernel = parts.kernel;
    parts.settings = vec![background.into()];
    let streams: &mut [_; 3] = parts.start(3, Chunking::Even(64 << 10)).try_into().ok()?;
    // Every run is written to all the streams, and only moves on in those that it belongs to.
    let lens = accelerated!(kernel, {
        let [literals, counts @ ..] = streams.each_mut();
        let literals = grow_to(literals, bytes.len() + 8);
        // Two counts in one stream stand for at least two bytes each.
        let [background_counts, other_counts] =
            counts.map(|stream| grow_to(stream, bytes.len() / 2 + 8));
        let (mut start, mut lens) = (0, [0; 3]);
        let mut put_run = |end: usize, byte: u8| {
            let len = end - std::mem::replace(&mut start, end);
            let (is_background, is_other) = (byte == background, (byte != background) & (len > 1));
            literals[lens[0]..lens[0] + 2].fill(byte);
            lens[0] += 1 + usize::from(is_other);
            let mut repeats = len - 1 - usize::from(is_other);
            loop {
                let digit = repeats as u8 | if repeats < 0x80 { 0 } else { 0x80 };
                (background_counts[lens[1]], other_counts[lens[2]]) = (digit, digit);
                lens[1] += usize::from(is_background);
                lens[2] += usize::from(is_other);
                repeats >>= 7;
                if repeats == 0 {
                    break;
                }
            }
        };
        for_each_cut(
            bytes,
            |[last, next]| last != next,
            #[inline(always)]
            |end, &[last, _]| put_run(end, last),
        );
        put_run(bytes.len(), *bytes.last()?);
        Some(lens)
    })?;
    streams.iter_mut().zip(lens).for_each(|(stream, len)| stream.truncate(len));
    Some(())
}

fn join(parts: &mut Parts, mut bytes: &mut [u8]) -> Result<(), Fault> {
    let background =
        u8::try_from(parts.settings::<1>()?[0]).map_err(|_| Fault("its background is no byte"))?;
    let [literals, background_counts, other_counts] = &*parts.streams_mut()?;
    let (mut literals, mut counts) =
        (&literals[..], [ByteReader(background_counts), ByteReader(other_counts)]);
    while let Some(len) = through_run_start(literals, background) {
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

const ONES: u64 = u64::from_le_bytes([1; 8]);

/// The number of bytes up to and including the first that starts a run.
#[inline]
fn through_run_start(bytes: &[u8], background: u8) -> Option<usize> {
    // Sets the top bit of the first zero byte, and of none before it.
    let zeros = |word: u64| word.wrapping_sub(ONES) & !word & ONES << 7;
    let mut start = 0;
    while let Some(&[word @ .., next]) = bytes[start..].first_chunk::<9>() {
        let word = u64::from_le_bytes(word);
        let starts = zeros(word ^ (ONES * u64::from(background)))
            | zeros(word ^ (word >> 8 | u64::from(next) << 56));
        if starts != 0 {
            start += starts.trailing_zeros() as usize / 8;
            return Some(start + 1 + usize::from(bytes[start] != background));
        }
        start += 8;
    }
    let is_start =
        |&at: &usize| bytes[at] == background || (at > start && bytes[at] == bytes[at - 1]);
    (start..bytes.len()).find(is_start).map(|at| at + 1)
}
