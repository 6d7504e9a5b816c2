//! Earlier bytes of a stream, held in memory. There may be gaps between them.

use std::collections::BTreeMap;
use std::ops::Range;

use super::FarCopy;
use crate::base::buffer::HugePageBuffer;
use crate::error::{Error, Result};

/// Memory is taken and given back in segments of up to this length.
const SEGMENT_LEN: usize = 4 << 20;

struct Segment {
    memory: HugePageBuffer,
    len: usize,
}

#[derive(Default)]
pub struct History {
    /// By the place of their first byte.
    segments: BTreeMap<u64, Segment>,
}

impl History {
    /// The most that it takes to hold so many bytes in a row: the first and last segment are not full.
    pub fn memory(len: u64) -> u64 {
        len + len.min(2 * SEGMENT_LEN as u64)
    }

    /// Holds on to the bytes that start at this place, and lets go of those beyond the window that ends with them.
    pub fn keep(&mut self, mut start: u64, mut bytes: &[u8], window: u64) -> Result<()> {
        let end = start + bytes.len() as u64;
        let oldest = end.saturating_sub(window);
        let mut spare = None;
        while let Some(first) = self.segments.first_entry()
            && first.key() + first.get().len as u64 <= oldest
        {
            spare = Some(first.remove().memory);
        }
        while !bytes.is_empty() {
            // A block can be decoded twice.
            if let Some((held, index)) = self.holding(start) {
                let len = bytes.len().min(held.len() - index);
                (start, bytes) = (start + len as u64, &bytes[len..]);
                continue;
            }
            let free_len =
                self.segments.range(start + 1..end).next().map_or(end, |(&at, _)| at) - start;
            let before = self.segments.range_mut(..=start).next_back();
            let before = before.filter(|(at, it)| *at + it.len as u64 == start).map(|(_, it)| it);
            match before {
                Some(Segment { memory, len }) if *len < memory.len() => {
                    let (taken, rest) =
                        bytes.split_at((free_len as usize).min(memory.len() - *len));
                    memory[*len..][..taken.len()].copy_from_slice(taken);
                    *len += taken.len();
                    (start, bytes) = (start + taken.len() as u64, rest);
                }
                _ => {
                    // Segments grow while the bytes go on, so that short blocks with gaps take little.
                    let len = before.map_or(0, |it| 2 * it.len).max(bytes.len());
                    let len = len.next_power_of_two().min(SEGMENT_LEN);
                    let memory = spare.take().filter(|spare| spare.len() == len);
                    let memory = memory.map_or_else(|| HugePageBuffer::zeros(len), Ok);
                    let memory = memory.map_err(|_| Error::OutOfMemory(Self::memory(window)))?;
                    self.segments.insert(start, Segment { memory, len: 0 });
                }
            }
        }
        Ok(())
    }

    /// Lets go of the segments that start at this place or later.
    pub fn forget_beyond(&mut self, place: u64) {
        drop(self.segments.split_off(&place));
    }

    /// The stretch that holds this place, and the place's index in it.
    pub fn holding(&self, place: u64) -> Option<(&[u8], usize)> {
        let (start, segment) = self.segments.range(..=place).next_back()?;
        let index = usize::try_from(place - start).ok().filter(|&index| index < segment.len)?;
        Some((&segment.memory[..segment.len], index))
    }

    pub fn has(&self, mut places: Range<u64>) -> bool {
        while let Some((stretch, index)) = self.holding(places.start).filter(|_| !places.is_empty())
        {
            places.start += (stretch.len() - index) as u64;
        }
        places.is_empty()
    }

    /// Makes the copies in a block, unless a source is missing. The sources count from `origin`.
    pub fn fetch(&self, copies: &[FarCopy], origin: u64, block: &mut [u8]) -> Option<()> {
        for copy in copies {
            let (mut place, mut room) = (origin + copy.source, &mut block[copy.range()]);
            while !room.is_empty() {
                let (stretch, index) = self.holding(place)?;
                let len = room.len().min(stretch.len() - index);
                room.split_off_mut(..len)?.copy_from_slice(&stretch[index..][..len]);
                place += len as u64;
            }
        }
        Some(())
    }
}
