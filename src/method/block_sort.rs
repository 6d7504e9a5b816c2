//! Block sorting (Burrows and Wheeler), for the best level.
//!
//! 1. Sorting the block's suffixes brings together the bytes that precede the same text.
//! 2. Each byte becomes its rank among those seen lately, which is mostly 0 or small.
//! 3. Streaks of zeros become their length, in two digits.
//! 4. Each symbol goes to one of several streams by how large the ones before it were, so that calm
//!    and lively stretches get different codes.
//!
//! Only the sorting is done by a C library, and decoding never calls it.

use super::descriptor::{Body, Method, Transform};
use super::filter::Filter;
use super::parts::{Chunking, Parts, WRONG_STREAM_COUNT};
use crate::base::buffer::Workspace;
use crate::error::{Fault, check};
use crate::kernel::{accelerated, prefetch};

/// Unsorting jumps about in memory. With this many segments under way at once, their waits overlap.
const MAX_SEGMENTS: usize = 64;

const STREAMS: usize = 12;

/// Ranks change along the sorted block, so their codes must follow closely.
const CHUNK_LEN: usize = 16 << 10;

/// Unless sorting makes one pair of neighbours in so many equal, which is twice what chance does,
/// there is nothing to gain.
const EQUAL_ONE_IN: usize = 128;

/// Symbols 0 and 1 are the digits of a streak. A rank is one less than its symbol, except that this
/// symbol is followed by a second, to add to it.
const ESCAPE: u8 = 255;

fn segment_len(block_len: usize) -> usize {
    block_len.div_ceil(MAX_SEGMENTS).next_power_of_two().max(4096)
}

/// Unsorting adds its links to the usual memory.
const METHOD: Method =
    Method { memory_per_byte: 7, ..Method::new(6, "block-sort", Body::Streams(join)) };

pub static METHODS: [Method; 3] = [
    METHOD,
    METHOD.behind(Filter::X86, 8, "x86+block-sort"),
    METHOD.behind(Filter::Arm64, 10, "arm64+block-sort"),
];

/// There is nothing to set.
pub struct Sorting;

impl Transform for Sorting {
    fn methods(&self) -> &'static [Method] {
        &METHODS
    }

    fn split(&self, bytes: &[u8], parts: &mut Parts) -> Option<()> {
        split(bytes, parts)
    }
}

fn split(bytes: &[u8], parts: &mut Parts) -> Option<()> {
    let mut sorted = vec![0; bytes.len()];
    parts.settings = sort(bytes, &mut sorted)?;
    let equal = sorted.iter().zip(&sorted[1..]).filter(|(left, right)| left == right).count();
    if equal < bytes.len() / EQUAL_ONE_IN {
        return None;
    }
    let kernel = parts.kernel;
    let streams = parts.start(STREAMS, Chunking::Even(CHUNK_LEN));
    // Fresh ones, so that no stream holds on to the memory of an earlier block.
    streams.fill(Vec::new());
    accelerated!(kernel, rank(&sorted, streams));
    Some(())
}

fn join(parts: &mut Parts, bytes: &mut [u8]) -> Result<(), Fault> {
    let starts = &parts.settings;
    check(
        starts.len() == bytes.len().div_ceil(segment_len(bytes.len())),
        "it has another number of segments than its length makes",
    )?;
    check(
        !starts.is_empty() && starts.iter().all(|row| (1..=bytes.len()).contains(row)),
        "a segment's row is out of range",
    )?;
    let streams: &[Vec<u8>; STREAMS] =
        parts.streams[..].try_into().map_err(|_| WRONG_STREAM_COUNT)?;
    accelerated!(parts.kernel, unrank(streams, bytes))?;
    let _links = parts.budget.charge(bytes.len() * size_of::<u32>())?;
    unsort(starts, bytes);
    Ok(())
}

/// Without the suffix sorter, no block is sorted.
#[cfg(not(feature = "suffix-sort"))]
fn sort(_: &[u8], _: &mut [u8]) -> Option<Vec<usize>> {
    None
}

/// Writes the byte before each suffix, and returns the row at which each segment's suffix came to be.
#[cfg(feature = "suffix-sort")]
fn sort(bytes: &[u8], sorted: &mut [u8]) -> Option<Vec<usize>> {
    use libsais::BwtConstruction;
    use libsais::bwt::AuxIndicesSamplingRate;

    if bytes.len() < 2 {
        return None;
    }
    let mut memory = Workspace::default();
    let suffixes: &mut [i32] = bytemuck::cast_slice_mut(memory.zeros(bytes.len()));
    let result = BwtConstruction::for_text(bytes)
        .in_borrowed_buffer(sorted)
        .with_borrowed_temporary_array_buffer(suffixes)
        .single_threaded()
        .with_aux_indices(AuxIndicesSamplingRate::from(segment_len(bytes.len()) as i32))
        .run();
    Some(result.ok()?.aux_indices().iter().map(|&row| row as usize).collect())
}

/// Each sorted byte leads to the one that came before it in the block, so every segment is read
/// backwards from the start of the next.
fn unsort(starts: &[usize], bytes: &mut [u8]) {
    const TILE: usize = 64;
    // The whole block's row has no byte before it, and is left out.
    let index_of = |row: usize| (row - usize::from(row >= starts[0])) as u32;
    let mut next_rows =
        crate::huffman::bytes::counts::count_bytes([&*bytes]).map(|count| count as usize);
    next_rows.iter_mut().fold(1, |row, count| row + std::mem::replace(count, row));
    let mut memory = Workspace::default();
    let links = memory.zeros(bytes.len());
    for (link, &byte) in links.iter_mut().zip(&*bytes) {
        let row = &mut next_rows[usize::from(byte)];
        *link = index_of(*row) << 8 | u32::from(byte);
        *row += 1;
    }

    let mut cursors: Vec<u32> = starts[1..].iter().chain([&0]).map(|&row| index_of(row)).collect();
    let mut segments: Vec<&mut [u8]> = bytes.chunks_mut(segment_len(links.len())).collect();
    // Segments are a power of two apart, so writing to them directly would crowd one cache set.
    let mut tiles = [[0; TILE]; MAX_SEGMENTS];
    while !segments[0].is_empty() {
        for step in (0..TILE).rev() {
            for (cursor, tile) in cursors.iter_mut().zip(&mut tiles) {
                let link = links[*cursor as usize];
                (*cursor, tile[step]) = (link >> 8, link as u8);
                prefetch(links.as_ptr(), *cursor as usize);
            }
        }
        for (segment, tile) in segments.iter_mut().zip(&tiles) {
            let len = segment.len().min(TILE);
            if let Some(end) = segment.split_off_mut(segment.len() - len..) {
                end.copy_from_slice(&tile[TILE - len..]);
            }
        }
    }
}

/// Picks the stream for each symbol, from a running mean of the sizes of those before it.
#[derive(Default)]
struct Router(u32);

impl Router {
    #[inline(always)]
    fn stream(&self) -> usize {
        (self.0 as usize >> 7).min(STREAMS - 1)
    }

    #[inline(always)]
    fn note(&mut self, symbol: u8) {
        self.0 = self.0 - (self.0 >> 3) + 32 * u32::from(symbol).max(1).ilog2();
    }
}

/// Bytes rank by the mean of their last two positions. Unlike moving to the front, that lets a
/// stray byte pass without upsetting the order.
struct Recency([u32; 256]);

impl Recency {
    /// Notes a byte's position, and returns its new priority, with the byte in the low bits.
    #[inline(always)]
    fn note(&mut self, byte: u8, position: usize) -> u32 {
        let before = std::mem::replace(&mut self.0[usize::from(byte)], position as u32);
        ((before + position as u32) / 2) << 8 | u32::from(byte)
    }

    /// The same for a streak from `start` up to `end`.
    #[inline(always)]
    fn note_streak(&mut self, byte: u8, start: usize, end: usize) -> u32 {
        let last = &mut self.0[usize::from(byte)];
        *last =
            std::hint::select_unpredictable(end - start > 1, (end as u32).wrapping_sub(2), *last);
        self.note(byte, end - 1)
    }
}

#[inline(always)]
fn rank(sorted: &[u8], streams: &mut [Vec<u8>]) {
    let (mut recency, mut router) = (Recency([0; 256]), Router::default());
    let mut put = |symbol: u8| {
        streams[router.stream()].push(symbol);
        router.note(symbol);
    };
    let mut priorities: [u32; 256] = std::array::from_fn(|byte| byte as u32);
    let (mut top, mut position) = (255, 0);
    while let Some(&byte) = sorted.get(position) {
        let priority = priorities[usize::from(byte)];
        let start = position;
        position += 1;
        if priority == top {
            position += sorted[position..].iter().take_while(|&&next| next == byte).count();
            // The length plus one in binary, lowest digit first, without its leading 1.
            let mut digits = position - start + 1;
            while digits > 1 {
                put(digits as u8 & 1);
                digits >>= 1;
            }
        } else {
            let symbol =
                1 + priorities.iter().map(|&other| u32::from(other > priority)).sum::<u32>();
            put(symbol.min(ESCAPE.into()) as u8);
            if let Some(rest) = symbol.checked_sub(ESCAPE.into()) {
                put(rest as u8);
            }
        }
        priorities[usize::from(byte)] = recency.note_streak(byte, start, position);
        top = top.max(priorities[usize::from(byte)]);
    }
}

#[inline(always)]
fn unrank(streams: &[Vec<u8>; STREAMS], sorted: &mut [u8]) -> Result<(), Fault> {
    let (mut recency, mut router) = (Recency([0; 256]), Router::default());
    let mut taken = [0; STREAMS];
    let mut take = || {
        let stream = router.stream();
        let symbol = *streams[stream].get(taken[stream]).ok_or(Fault("a symbol is missing"))?;
        taken[stream] += 1;
        router.note(symbol);
        Ok(usize::from(symbol))
    };
    let mut ranking: [u32; 256] = std::array::from_fn(|rank| 255 - rank as u32);
    let (mut position, mut digit_value) = (0, 1);
    while position < sorted.len() {
        let symbol = take()?;
        if symbol < 2 {
            let (byte, len) = (ranking[0] as u8, digit_value << symbol);
            match sorted[position..].first_chunk_mut::<16>() {
                Some(room) if len <= room.len() => room.fill(byte),
                _ => sorted
                    .get_mut(position..position + len)
                    .ok_or(Fault("a streak goes beyond the block"))?
                    .fill(byte),
            }
            ranking[0] = recency.note_streak(byte, position, position + len);
            (position, digit_value) = (position + len, 2 * digit_value);
            continue;
        }
        let mut rank = symbol - 1 + if symbol == usize::from(ESCAPE) { take()? } else { 0 };
        let byte = *ranking.get(rank).ok_or(Fault("a rank is out of range"))? as u8;
        let priority = recency.note(byte, position);
        if rank > 16 {
            let place = ranking[..rank].partition_point(|&other| other > priority);
            ranking.copy_within(place..rank, place + 1);
            rank = place;
        }
        while rank > 0 && ranking[rank - 1] < priority {
            ranking[rank] = ranking[rank - 1];
            rank -= 1;
        }
        ranking[rank] = priority;
        sorted[position] = byte;
        (position, digit_value) = (position + 1, 1);
    }
    check(streams.iter().map(Vec::len).eq(taken), "a symbol is left over")
}
