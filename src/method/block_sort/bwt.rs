//! The Burrows-Wheeler transform (BWT) and its inverse.
//!
//! The block's suffixes are sorted into rows, of which the empty suffix is row 0. The sorted bytes
//! are the byte before each row's suffix. The inverse follows a chain of rows with a cache miss at
//! every step, so the block is cut into segments whose chains are followed side by side.

use crate::base::buffer::Workspace;
use crate::huffman::bytes::counts::count_bytes;
use crate::kernel::prefetch;

/// With this many chains under way at once, their cache misses overlap.
const MAX_SEGMENTS: usize = 64;
const MIN_SEGMENT_LEN: usize = 4096;

/// The bytes that each segment gains before they are copied into the block.
const TILE: usize = 64;

pub fn segment_len(block_len: usize) -> usize {
    block_len.div_ceil(MAX_SEGMENTS).next_power_of_two().max(MIN_SEGMENT_LEN)
}

/// Without the suffix sorter, no block is sorted.
#[cfg(not(feature = "suffix-sort"))]
pub fn forward(_: &[u8], _: &mut [u8]) -> Option<Vec<usize>> {
    None
}

/// Writes the sorted bytes, and returns the row of the suffix at which each segment starts.
#[cfg(feature = "suffix-sort")]
pub fn forward(bytes: &[u8], sorted: &mut [u8]) -> Option<Vec<usize>> {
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
        .run()
        .ok()?;
    Some(result.aux_indices().iter().map(|&row| row as usize).collect())
}

/// Turns the sorted bytes back into the block, in place. `start_rows` is what [`forward`] returned.
///
/// Each link leads to the byte before its own in the block, so every segment is read backwards
/// from the start of the next.
pub fn inverse(start_rows: &[usize], bytes: &mut [u8]) {
    let primary_row = start_rows[0];
    let mut memory = Workspace::default();
    let links = memory.zeros(bytes.len());
    fill_links(bytes, primary_row, links);

    // The last segment ends at the empty suffix.
    let end_rows = start_rows[1..].iter().chain([&0]);
    let mut cursors: Vec<u32> = end_rows.map(|&row| index_of(row, primary_row)).collect();
    let mut segments: Vec<&mut [u8]> = bytes.chunks_mut(segment_len(links.len())).collect();
    // Segments are a power of two apart, so writing to them directly would crowd one cache set.
    let mut tiles = [[0; TILE]; MAX_SEGMENTS];
    while !segments[0].is_empty() {
        for step in (0..TILE).rev() {
            for (cursor, tile) in cursors.iter_mut().zip(&mut tiles) {
                let link = links[*cursor as usize];
                *cursor = link >> 8;
                tile[step] = link as u8;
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

/// Builds the LF mapping. A link has its sorted byte in the low eight bits, and above them the
/// index of the link for the suffix that starts with that byte.
#[inline(always)]
fn fill_links(sorted: &[u8], primary_row: usize, links: &mut [u32]) {
    let mut next_rows = [0; 256];
    let mut first_row = 1;
    for (next_row, count) in next_rows.iter_mut().zip(count_bytes([sorted])) {
        *next_row = first_row;
        first_row += count as usize;
    }
    for (link, &byte) in links.iter_mut().zip(sorted) {
        let row = &mut next_rows[usize::from(byte)];
        *link = index_of(*row, primary_row) << 8 | u32::from(byte);
        *row += 1;
    }
}

/// A row's index among the sorted bytes. The primary row, whose suffix is the whole block, has no
/// byte before it and is left out.
#[inline(always)]
fn index_of(row: usize, primary_row: usize) -> u32 {
    (row - usize::from(row >= primary_row)) as u32
}
