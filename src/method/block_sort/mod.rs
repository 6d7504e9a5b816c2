//! Block sorting is the method of the best level, and works much like bzip2.
//!
//! 1. [`bwt`] sorts the block's suffixes, which brings together the bytes that precede the same text.
//! 2. [`ranks`] replaces each byte by its rank among those seen lately, which is mostly 0 or small,
//!    and each run of zeros by its length.
//! 3. Each of those symbols goes to one of several streams by how large the ones before it were,
//!    so that predictable and noisy regions get different Huffman codes.
//!
//! Only the suffix sorting is done by a C library, and decoding never calls it.

mod bwt;
mod ranks;

use ranks::STREAMS;

use super::descriptor::{Body, Method, Transform};
use super::filter::Filter;
use super::parts::{Chunking, Parts, WRONG_STREAM_COUNT};
use crate::error::{Fault, check};
use crate::kernel::accelerated;

/// Ranks change along the sorted block, so their codes must follow closely.
const CHUNK_LEN: usize = 16 << 10;

/// Unless sorting makes one pair of neighbours in so many equal, which is twice what chance does,
/// there is nothing to gain.
const EQUAL_ONE_IN: usize = 128;

/// Unsorting adds its links to the usual memory.
const METHOD: Method =
    Method { memory_per_byte: 7, ..Method::new(6, "block-sort", Body::Streams(join)) };

pub static METHODS: [Method; 3] = [
    METHOD,
    METHOD.behind(Filter::X86, 8, "x86+block-sort"),
    METHOD.behind(Filter::Arm64, 10, "arm64+block-sort"),
];

/// The transform, which has no parameters.
pub struct BlockSort;

impl Transform for BlockSort {
    fn methods(&self) -> &'static [Method] {
        &METHODS
    }

    fn split(&self, bytes: &[u8], parts: &mut Parts) -> Option<()> {
        split(bytes, parts)
    }
}

fn split(bytes: &[u8], parts: &mut Parts) -> Option<()> {
    let mut sorted = vec![0; bytes.len()];
    parts.settings = bwt::forward(bytes, &mut sorted)?;
    let equal_pairs = sorted.iter().zip(&sorted[1..]).filter(|(left, right)| left == right).count();
    if equal_pairs < bytes.len() / EQUAL_ONE_IN {
        return None;
    }
    let kernel = parts.kernel;
    let streams = parts.start(STREAMS, Chunking::Even(CHUNK_LEN));
    // New vectors, so that no stream holds on to the memory of an earlier block.
    streams.fill(Vec::new());
    accelerated!(kernel, ranks::encode(&sorted, streams));
    Some(())
}

fn join(parts: &mut Parts, bytes: &mut [u8]) -> Result<(), Fault> {
    let start_rows = &parts.settings;
    check(
        start_rows.len() == bytes.len().div_ceil(bwt::segment_len(bytes.len())),
        "it has another number of segments than its length makes",
    )?;
    check(
        !start_rows.is_empty() && start_rows.iter().all(|row| (1..=bytes.len()).contains(row)),
        "a segment's row is out of range",
    )?;
    let streams: &[Vec<u8>; STREAMS] =
        parts.streams[..].try_into().map_err(|_| WRONG_STREAM_COUNT)?;
    accelerated!(parts.kernel, ranks::decode(streams, bytes))?;
    let _links_charge = parts.budget.charge(bytes.len() * size_of::<u32>())?;
    bwt::inverse(start_rows, bytes);
    Ok(())
}
