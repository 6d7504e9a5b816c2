//! The search for a short block, where every match counts and all tables stay in the cache.
//!
//! A first pass links every place to the last one with the same hash, without a branch. The second
//! follows those links.

use super::text::{STRIDE, bytes_at, match_len, match_len_before, short_match_len, table_bits};
use super::{MIN_MATCH, Match};
use crate::base::buffer::grow_to;
use crate::kernel::opaque;

/// A place fits 16 bits.
const MAX_LEN: usize = 1 << u16::BITS;
const ROOM: usize = MAX_LEN + 2 * STRIDE;

const HASHED: usize = 4;
const MOST_BITS: u32 = 14;

/// 2^32 over the golden ratio.
const MIXER: u32 = 0x9E37_79B1;

/// The earlier places that are tried for a match, for one that starts a place later, and for a long one.
const DEPTH: usize = 2;
const LATE_DEPTH: usize = 1;
const LONG_DEPTH: usize = 3;

/// Rough prices in bits: what a matched byte saves, and what it costs to start a place late.
const BYTE_BITS: i32 = 5;
const LATE_BITS: i32 = 2;

/// It is kept from block to block, for its memory alone.
#[derive(Default)]
pub struct Chains {
    bytes: Vec<u8>,
    /// The last place for each hash.
    heads: Vec<u16>,
    /// For each place, the one before it with its hash.
    links: Vec<u16>,
    matches: Vec<Match>,
}

/// From the top: the bits that a match saves, whether it starts a place late, its length and its
/// offset. So the larger is the better.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate(u32);

impl Candidate {
    #[inline(always)]
    fn parts(self) -> (usize, usize, usize) {
        let all = self.0 as usize;
        (all >> 23 & 1, all >> 16 & 0x7F, all & 0xFFFF)
    }
}

/// The block, with zeros behind it, and its links. No place can be beyond either, which saves checks.
#[derive(Clone, Copy)]
struct Linked<'a> {
    bytes: &'a [u8; ROOM],
    links: &'a [u16; MAX_LEN],
}

impl Linked<'_> {
    #[inline(always)]
    fn measure(self, at: u16, late: bool, source: u16, offset_bits: u32) -> Candidate {
        // Left alone, the compiler would price the candidates on vectors, which takes longer.
        let len = opaque(short_match_len(self.bytes, source.into(), at.into()) as u64);
        let gain = BYTE_BITS * len as i32 - offset_bits as i32 - LATE_BITS * i32::from(late);
        let fields = ((gain + 32) as u32) << 24 | u32::from(late) << 23 | (len as u32) << 16;
        Candidate(opaque((fields | u32::from(at - source)).into()) as u32)
    }

    /// Whether a place starts as the one that it is linked to does.
    #[inline(always)]
    fn agrees(self, at: u16) -> bool {
        let start_of = |at: u16| bytes_at::<HASHED>(self.bytes, at.into());
        start_of(self.links[usize::from(at)]) == start_of(at)
    }

    /// Of the last offset, and of so many earlier places with the same hash.
    #[inline(always)]
    fn best<const DEPTH: usize>(self, at: u16, late: bool, last_offset: usize) -> Candidate {
        let (mut best, mut source) = (self.measure(at, late, at - last_offset as u16, 0), at);
        for _ in 0..DEPTH {
            source = self.links[usize::from(source)];
            best = best.max(self.measure(at, late, source, ((at - source) | 1).ilog2() + 1));
        }
        best
    }

    /// The length and offset of the longest match, where one is known that fills a stride.
    #[inline(always)]
    fn longest(self, at: usize, offset: usize, end: usize) -> (usize, usize) {
        let (bytes, mut source) = (&self.bytes[..end + STRIDE], at);
        let (mut len, mut offset) = (match_len(bytes, at - offset, at), offset);
        for _ in 0..LONG_DEPTH {
            source = self.links[source].into();
            // Only one that agrees where the best so far ends can be longer.
            if at + len < end
                && bytes_at::<4>(bytes, source + len - 1) == bytes_at(bytes, at + len - 1)
            {
                (len, offset) = (len, offset).max((match_len(bytes, source, at), at - source));
            }
        }
        (len, offset)
    }
}

impl Chains {
    #[inline(always)]
    pub fn parse(&mut self, block: &[u8]) -> &[Match] {
        let Self { bytes, heads, links, matches } = self;
        let (bytes, links) = (room::<_, ROOM>(bytes), room::<_, MAX_LEN>(links));
        bytes[..block.len()].copy_from_slice(block);
        bytes[block.len()..][..2 * STRIDE].fill(0);
        link(&bytes[..block.len() + 1], room(heads), links);
        matches.clear();

        let text = Linked { bytes, links };
        let (mut at, mut anchor, mut last_offset) = (1, 0, 1);
        while at + HASHED <= block.len() {
            if !text.agrees(at as u16) {
                at += 1;
                continue;
            }
            let here = text.best::<DEPTH>(at as u16, false, last_offset);
            let (late, mut len, mut offset) =
                here.max(text.best::<LATE_DEPTH>(at as u16 + 1, true, last_offset)).parts();
            at += late;
            if len == STRIDE {
                (len, offset) = text.longest(at, offset, block.len());
            }
            let end = block.len().min(at + len);
            if end - at < MIN_MATCH {
                at += 1;
                continue;
            }
            let start = at - match_len_before(text.bytes, at - offset, at);
            if let Some(last) = matches.pop_if(|last| last.is_covered(anchor, start)) {
                anchor -= (last.literals + last.len) as usize;
            }
            matches.push(Match::new(anchor, start.max(anchor)..end, offset));
            (at, anchor, last_offset) = (end, end, offset);
        }
        matches
    }
}

#[inline(always)]
fn room<T: Copy + Default, const N: usize>(buffer: &mut Vec<T>) -> &mut [T; N] {
    grow_to(buffer, N).try_into().expect("it was grown to this length")
}

#[inline(always)]
fn link(bytes: &[u8], heads: &mut [u16; 1 << MOST_BITS], links: &mut [u16; MAX_LEN]) {
    let bits = table_bits(MOST_BITS, bytes.len());
    heads[..1 << bits].fill(0);
    for (at, (link, &start)) in links.iter_mut().zip(bytes.array_windows::<HASHED>()).enumerate() {
        let slot = u32::from_le_bytes(start).wrapping_mul(MIXER) >> (u32::BITS - bits);
        *link = std::mem::replace(&mut heads[slot as usize], at as u16);
    }
}
