//! The LZ77 method stores the literals and matches that `lz/` finds, with a stream for each field.
//!
//! Each stream gets its own Huffman code and is decoded whole, which leaves a bare copy loop.
//! [`fields`] defines the streams, [`writer`] fills them and [`reader`] decodes them. [`prices`]
//! tells the optimal parser what a literal or a match would take in them.

mod fields;
mod prices;
mod reader;
mod writer;

use super::descriptor::{Body, Method, Transform};
use super::filter::Filter;
use super::parts::{Chunking, Parts};
use super::sample::coded_bits;
use crate::huffman::bytes::counts::count_bytes;
use crate::lz::{Greedy, Search};

const METHOD: Method = Method::new(7, "repeats", Body::Streams(reader::join));

pub static METHODS: [Method; 3] = [
    METHOD,
    METHOD.behind(Filter::X86, 9, "x86+repeats"),
    METHOD.behind(Filter::Arm64, 11, "arm64+repeats"),
];

/// The transform, with how it searches for matches and how its streams are cut into chunks.
#[derive(Clone, Copy)]
pub struct Repeats {
    pub search: Search,
    pub chunking: Chunking,
}

impl Transform for Repeats {
    fn methods(&self) -> &'static [Method] {
        &METHODS
    }

    fn split(&self, bytes: &[u8], parts: &mut Parts) -> Option<()> {
        writer::split(bytes, self.search, self.chunking, parts)
    }
}

/// The bits that a sample takes after a quick search, or `None` if that finds next to nothing.
pub fn quick_search_bits(sample: &[u8], scratch: &mut Parts) -> Option<u64> {
    /// A small table is quick to clear, and enough for a sample.
    const SEARCH: Search = Search::Greedy(Greedy {
        short_bytes: 5,
        short_bits: 12,
        long_bits: 0,
        skip_after: Greedy::MAX_SKIP_AFTER,
    });
    writer::split(sample, SEARCH, Chunking::Fitted, scratch)?;
    Some(scratch.streams.iter().map(|stream| coded_bits(&count_bytes([&stream[..]]))).sum())
}

/// A low estimate for the streams that a search has made of `len` bytes, which would take `coded_len`
/// with Huffman codes alone.
pub fn low_len(parts: &Parts, len: usize, coded_len: usize) -> usize {
    /// A match has a token and an offset's code, and mostly a length too.
    const BITS_PER_MATCH: u64 = 12;
    let [literals, tokens, .., offset_bits] = &parts.streams[..] else { return 0 };
    let literals_len = literals.len() as u64 * coded_len as u64 / len as u64;
    (literals_len + tokens.len() as u64 * BITS_PER_MATCH / 8) as usize + offset_bits.len()
}
