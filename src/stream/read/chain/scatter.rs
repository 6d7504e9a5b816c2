//! This module finds the scattered literals: those that are needed while the rest of their block is not.
//!
//! It goes through the requests that are expected, which are the blocks of the patch that will be read,
//! or else the contents in order. What a request takes from a block is scattered if it is little.

use std::ops::Range;

use super::extents::{Extent, ExtentMap};
use super::link::{Link, LinkDecoder};

/// A request that takes this much of a block pays for decoding it.
const MIN_WORTH_DECODING: u32 = 256 << 10;

/// Beyond this, scattered literals are not set aside, and only the cache helps with them.
const MAX_SCATTERED_LEN: usize = 1 << 30;

pub struct Scatter<'a> {
    map: &'a ExtentMap,
    /// For each block, the ranges of its literals that are scattered.
    ranges: Vec<Vec<Range<u32>>>,
    total_len: usize,
    /// The literals of the present request, and for each block how many of them it has.
    request: Vec<(u32, Range<u32>)>,
    taken_len: Vec<u32>,
}

impl<'a> Scatter<'a> {
    pub fn new(map: &'a ExtentMap, block_count: usize) -> Self {
        let ranges = vec![Vec::new(); block_count];
        Self { map, ranges, total_len: 0, request: Vec::new(), taken_len: vec![0; block_count] }
    }

    /// Expects this patch to be read.
    pub fn of_patch(mut self, patch: &Link) -> Vec<Vec<Range<u32>>> {
        let mut decoder = LinkDecoder::new();
        for index in 0..patch.blocks.len() {
            let (header, copies) = decoder.copies(patch, index).unwrap_or_default();
            let from_old_file = copies.iter().filter(|copy| copy.source < header.origin());
            self.add_request(from_old_file.map(|copy| copy.source..copy.source + copy.len as u64));
        }
        self.ranges
    }

    /// Expects the contents of the chain that starts with this link to be read.
    pub fn of_contents(mut self, link: &Link) -> Vec<Vec<Range<u32>>> {
        for entry in &link.blocks {
            self.add_request([entry.range()].into_iter());
        }
        self.ranges
    }

    fn add_request(&mut self, sources: impl Iterator<Item = Range<u64>>) {
        if self.total_len > MAX_SCATTERED_LEN {
            return;
        }
        for extent in sources.flat_map(|source| self.map.extents_in(source)) {
            if let Extent::Literals { len, block, index } = extent {
                self.taken_len[block as usize] += len;
                self.request.push((block, index..index + len));
            }
        }
        for (block, range) in &self.request {
            if self.taken_len[*block as usize] < MIN_WORTH_DECODING {
                self.total_len += range.len() + size_of_val(range);
                self.ranges[*block as usize].push(range.clone());
            }
        }
        for (block, _) in self.request.drain(..) {
            self.taken_len[block as usize] = 0;
        }
    }
}
