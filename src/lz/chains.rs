//! Hash chains search a short block, where every match counts and all tables stay in the cache.
//!
//! A first pass, without a branch, links every position into its chain. A second pass follows the
//! links and picks the matches.
//!
//! Invariant: `links[pos]` is the nearest earlier position with the same hash, or else 0. So a chain
//! leads only backward, and stays at position 0 once it gets there.

use super::compare::{STRIDE, bytes_at, match_len, match_len_before, short_match_len};
use super::hash::{MULTIPLIER_32, table_bits};
use super::matches::{MIN_MATCH, Match, Start};
use crate::base::buffer::grow_to;
use crate::kernel::opaque;

/// A position fits 16 bits.
const MAX_BLOCK_LEN: usize = 1 << u16::BITS;
/// The zeros after the block, which comparisons may read.
const PADDING: usize = 2 * STRIDE;
const PADDED_LEN: usize = MAX_BLOCK_LEN + PADDING;

const HASHED_LEN: usize = 4;
const MAX_HASH_BITS: u32 = 14;

/// The links that are followed from a position, from the next, and to improve on a long match.
const DEPTH: usize = 2;
const NEXT_DEPTH: usize = 1;
const LONG_DEPTH: usize = 3;

/// Rough prices in bits: what a matched byte saves, and what starting at the next position costs.
const BYTE_BITS: i32 = 5;
const DELAY_BITS: i32 = 2;

/// The match finder for short blocks. It is kept from block to block only to reuse its memory.
#[derive(Default)]
pub struct HashChains {
    bytes: Vec<u8>,
    /// The last position for each hash.
    heads: Vec<u16>,
    links: Vec<u16>,
    matches: Vec<Match>,
}

/// A possible match, packed so that the larger number is the better one.
///
/// | Bits | 31 to 24 | 23 | 22 to 16 | 15 to 0 |
/// |---|---|---|---|---|
/// | Field | The bits that it saves, plus `GAIN_BIAS` | [`Start`] | Length | Offset |
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate(u32);

impl Candidate {
    /// Keeps the gain from being negative.
    const GAIN_BIAS: i32 = 32;

    #[inline(always)]
    fn new(gain: i32, start: Start, len: u32, offset: u16) -> Self {
        let fields = ((gain + Self::GAIN_BIAS) as u32) << 24 | (start as u32) << 23 | len << 16;
        Self(opaque((fields | u32::from(offset)).into()) as u32)
    }

    /// 1 if the match starts at the next position, and otherwise 0.
    #[inline(always)]
    fn delay(self) -> usize {
        self.0 as usize >> 23 & 1
    }

    #[inline(always)]
    fn len(self) -> usize {
        self.0 as usize >> 16 & 0x7F
    }

    #[inline(always)]
    fn offset(self) -> usize {
        self.0 as usize & 0xFFFF
    }
}

/// The padded block and its links. No `u16` is beyond either array, which saves bounds checks.
#[derive(Clone, Copy)]
struct LinkedBlock<'a> {
    bytes: &'a [u8; PADDED_LEN],
    links: &'a [u16; MAX_BLOCK_LEN],
}

impl LinkedBlock<'_> {
    #[inline(always)]
    fn measure(self, pos: u16, start: Start, source: u16, offset_bits: u32) -> Candidate {
        // Without `opaque`, the compiler would price the candidates on vectors, which takes longer.
        let len = opaque(short_match_len(self.bytes, source.into(), pos.into()) as u64);
        let gain = BYTE_BITS * len as i32 - offset_bits as i32 - DELAY_BITS * start as i32;
        Candidate::new(gain, start, len as u32, pos - source)
    }

    /// Whether a position starts with the same bytes as the one that it is linked to.
    #[inline(always)]
    fn has_match(self, pos: u16) -> bool {
        let prefix = |pos: u16| bytes_at::<HASHED_LEN>(self.bytes, pos.into());
        prefix(self.links[usize::from(pos)]) == prefix(pos)
    }

    /// The best match at `pos`, from the last offset and from `DEPTH` links of the chain.
    #[inline(always)]
    fn best<const DEPTH: usize>(self, pos: u16, start: Start, last_offset: usize) -> Candidate {
        let mut best = self.measure(pos, start, pos - last_offset as u16, 0);
        let mut source = pos;
        for _ in 0..DEPTH {
            source = self.links[usize::from(source)];
            let offset_bits = ((pos - source) | 1).ilog2() + 1;
            best = best.max(self.measure(pos, start, source, offset_bits));
        }
        best
    }

    /// The length and offset of the longest match, given the offset of one that fills a stride.
    #[inline(always)]
    fn longest(self, pos: usize, offset: usize, end: usize) -> (usize, usize) {
        let bytes = &self.bytes[..end + STRIDE];
        let mut longest = (match_len(bytes, pos - offset, pos), offset);
        let mut source = pos;
        for _ in 0..LONG_DEPTH {
            source = self.links[source].into();
            let (len, _) = longest;
            // Only a source that matches where the longest so far ends can be longer.
            if pos + len < end
                && bytes_at::<4>(bytes, source + len - 1) == bytes_at(bytes, pos + len - 1)
            {
                longest = longest.max((match_len(bytes, source, pos), pos - source));
            }
        }
        longest
    }

    /// Appends the matches of a block of this length.
    #[inline(always)]
    fn find_matches(self, block_len: usize, matches: &mut Vec<Match>) {
        let mut pos = 1;
        let mut anchor = 0;
        let mut last_offset = 1;
        while pos + HASHED_LEN <= block_len {
            if !self.has_match(pos as u16) {
                pos += 1;
                continue;
            }
            let here = self.best::<DEPTH>(pos as u16, Start::Here, last_offset);
            let next = self.best::<NEXT_DEPTH>(pos as u16 + 1, Start::Next, last_offset);
            let best = here.max(next);
            pos += best.delay();
            let mut len = best.len();
            let mut offset = best.offset();
            if len == STRIDE {
                (len, offset) = self.longest(pos, offset, block_len);
            }
            let end = block_len.min(pos + len);
            if end - pos < MIN_MATCH {
                pos += 1;
                continue;
            }
            let begin = pos - match_len_before(self.bytes, pos - offset, pos);
            if let Some(last) = matches.pop_if(|last| last.is_covered(anchor, begin)) {
                anchor -= last.input_len();
            }
            matches.push(Match::new(anchor, begin.max(anchor)..end, offset));
            pos = end;
            anchor = end;
            last_offset = offset;
        }
    }
}

impl HashChains {
    #[inline(always)]
    pub fn parse(&mut self, block: &[u8]) -> &[Match] {
        let bytes = as_array::<_, PADDED_LEN>(&mut self.bytes);
        let links = as_array::<_, MAX_BLOCK_LEN>(&mut self.links);
        bytes[..block.len()].copy_from_slice(block);
        bytes[block.len()..][..PADDING].fill(0);
        // With one byte of padding, the position after the last that is searched gets a link too.
        link_positions(&bytes[..block.len() + 1], as_array(&mut self.heads), links);
        self.matches.clear();
        LinkedBlock { bytes, links }.find_matches(block.len(), &mut self.matches);
        &self.matches
    }
}

/// Grows the buffer to an array, whose items are left over from its last use.
#[inline(always)]
fn as_array<T: Copy + Default, const N: usize>(buffer: &mut Vec<T>) -> &mut [T; N] {
    grow_to(buffer, N).try_into().expect("it was grown to this length")
}

#[inline(always)]
fn link_positions(
    bytes: &[u8],
    heads: &mut [u16; 1 << MAX_HASH_BITS],
    links: &mut [u16; MAX_BLOCK_LEN],
) {
    let bits = table_bits(MAX_HASH_BITS, bytes.len());
    heads[..1 << bits].fill(0);
    let prefixes = bytes.array_windows::<HASHED_LEN>();
    for (pos, (link, &prefix)) in links.iter_mut().zip(prefixes).enumerate() {
        let slot = u32::from_le_bytes(prefix).wrapping_mul(MULTIPLIER_32) >> (u32::BITS - bits);
        *link = std::mem::replace(&mut heads[slot as usize], pos as u16);
    }
}
