//! [`History`] holds earlier bytes of a stream in memory, for later blocks to copy from.

use std::collections::BTreeMap;
use std::ops::Range;

use super::copy::FarCopy;
use crate::base::buffer::HugePageBuffer;
use crate::error::{Error, Result};

/// Memory is allocated and freed in segments of up to this length.
const MAX_SEGMENT_LEN: usize = 4 << 20;

/// Consecutive bytes of the stream, in the first `len` bytes of `memory`.
struct Segment {
    memory: HugePageBuffer,
    len: usize,
}

impl Segment {
    /// Appends as many of the bytes as fit, and returns how many.
    fn append(&mut self, bytes: &[u8]) -> usize {
        let len = bytes.len().min(self.memory.len() - self.len);
        self.memory[self.len..][..len].copy_from_slice(&bytes[..len]);
        self.len += len;
        len
    }
}

/// Invariant: no two segments overlap. There may be gaps between them, as after a seek or damage.
#[derive(Default)]
pub struct History {
    /// By the position of their first byte.
    segments: BTreeMap<u64, Segment>,
}

impl History {
    /// The most memory for so many consecutive bytes, whose first and last segment are partly used.
    pub fn memory(len: u64) -> u64 {
        len + len.min(2 * MAX_SEGMENT_LEN as u64)
    }

    /// Stores the bytes at the position `start`, and evicts what is outside the window that ends
    /// with them.
    pub fn keep(&mut self, mut start: u64, mut bytes: &[u8], window: u64) -> Result<()> {
        let end = start + bytes.len() as u64;
        let mut spare = self.evict_before(end.saturating_sub(window));
        while !bytes.is_empty() {
            let len = match self.segment_at(start) {
                // A block can be decoded twice.
                Some((stored, index)) => bytes.len().min(stored.len() - index),
                None => self
                    .store_some(start, bytes, &mut spare)
                    .map_err(|_| Error::OutOfMemory(Self::memory(window)))?,
            };
            start += len as u64;
            bytes = &bytes[len..];
        }
        Ok(())
    }

    /// Removes the segments that lie wholly before `pos`, and returns the last one's memory.
    fn evict_before(&mut self, pos: u64) -> Option<HugePageBuffer> {
        let mut spare = None;
        while let Some(first) = self.segments.first_entry()
            && first.key() + first.get().len as u64 <= pos
        {
            spare = Some(first.remove().memory);
        }
        spare
    }

    /// Stores the first of the bytes in one segment, and returns how many. No segment holds `start`.
    fn store_some(
        &mut self,
        start: u64,
        bytes: &[u8],
        spare: &mut Option<HugePageBuffer>,
    ) -> Result<usize> {
        let end = start + bytes.len() as u64;
        let next_segment = self.segments.range(start + 1..end).next();
        let gap_end = next_segment.map_or(end, |(&next_start, _)| next_start);
        let missing = &bytes[..(gap_end - start) as usize];
        let previous_len = match self.segment_ending_at(start) {
            Some(segment) if segment.len < segment.memory.len() => {
                return Ok(segment.append(missing));
            }
            Some(full) => full.len,
            None => 0,
        };
        // Segments double while the bytes are consecutive, so that scattered short blocks take little.
        let capacity = (2 * previous_len).max(bytes.len()).next_power_of_two().min(MAX_SEGMENT_LEN);
        let reusable = spare.take().filter(|memory| memory.len() == capacity);
        let memory = match reusable {
            Some(memory) => memory,
            None => HugePageBuffer::zeros(capacity)?,
        };
        let mut segment = Segment { memory, len: 0 };
        let len = segment.append(missing);
        self.segments.insert(start, segment);
        Ok(len)
    }

    fn segment_ending_at(&mut self, pos: u64) -> Option<&mut Segment> {
        let (start, segment) = self.segments.range_mut(..=pos).next_back()?;
        (start + segment.len as u64 == pos).then_some(segment)
    }

    /// Removes the segments that start at this position or later.
    pub fn evict_from(&mut self, pos: u64) {
        drop(self.segments.split_off(&pos));
    }

    /// The bytes of the segment that holds this position, and the position's index in them.
    pub(super) fn segment_at(&self, pos: u64) -> Option<(&[u8], usize)> {
        let (start, segment) = self.segments.range(..=pos).next_back()?;
        let index = usize::try_from(pos - start).ok().filter(|&index| index < segment.len)?;
        Some((&segment.memory[..segment.len], index))
    }

    /// Whether all of these positions are stored.
    pub fn has(&self, positions: Range<u64>) -> bool {
        let mut pos = positions.start;
        while pos < positions.end {
            let Some((stored, index)) = self.segment_at(pos) else { return false };
            pos += (stored.len() - index) as u64;
        }
        true
    }

    /// Fills in a block's copies, whose sources count from `origin`. `None` if a source is missing.
    pub fn fetch(&self, copies: &[FarCopy], origin: u64, block: &mut [u8]) -> Option<()> {
        for copy in copies {
            let mut pos = origin + copy.source;
            let mut unfilled = &mut block[copy.range()];
            while !unfilled.is_empty() {
                let (stored, index) = self.segment_at(pos)?;
                let len = unfilled.len().min(stored.len() - index);
                unfilled[..len].copy_from_slice(&stored[index..][..len]);
                unfilled = &mut unfilled[len..];
                pos += len as u64;
            }
        }
        Some(())
    }
}
