//! A table of where each landmark was last seen.

use std::ops::Range;

use crate::base::buffer::HugePageBuffer;
use crate::error::Result;
use crate::kernel::{Kernel, accelerated, prefetch};
use crate::lz::landmarks::{self, HASHED, STRETCH};

/// The quick test of every place picks no fewer. Text of few letters would often have none.
const QUICK_ONE_IN: u64 = 64;

/// An entry has so many bits of the hash below its place, which spares reading most false sources.
const TAG_BITS: u32 = 16;

/// The entries that are on their way from memory at a time.
const LOOKAHEAD: usize = 16;

#[derive(Clone, Copy)]
pub struct Landmark {
    pub at: usize,
    hash: u64,
}

/// One place in so many is a landmark. Those of a greater rarity are among those of a lesser.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rarity(u64);

impl Rarity {
    /// At least `one_in`, and so rare that the landmarks of so many bytes fit so many slots.
    pub fn fitting(one_in: u64, len: u64, slots: usize) -> Self {
        Self(len.div_ceil(slots as u64).max(one_in).next_power_of_two())
    }

    /// Of the places that pass the quick test, whether this is a landmark.
    #[inline(always)]
    pub fn admits(self, landmark: &Landmark) -> bool {
        (landmark.hash >> TAG_BITS) & (self.0.div_ceil(QUICK_ONE_IN) - 1) == 0
    }

    /// Appends the landmarks of the stretches that start in the range.
    pub fn scan(
        self,
        kernel: Kernel,
        bytes: &[u8],
        range: Range<usize>,
        found: &mut Vec<Landmark>,
    ) {
        accelerated!(kernel, {
            for start in range.step_by(STRETCH) {
                let Some(stretch) = bytes[start..].first_chunk::<{ STRETCH + HASHED }>() else {
                    break;
                };
                landmarks::for_each(
                    stretch,
                    self.0.min(QUICK_ONE_IN) as usize,
                    #[inline(always)]
                    |index| {
                        let hash = landmarks::hash_at(stretch, index);
                        let landmark = Landmark { at: start + index, hash: hash ^ hash >> 32 };
                        // In a run of one short pattern, the first stands for all.
                        let is_new = found.last().is_none_or(|last| last.hash != landmark.hash);
                        if is_new && self.admits(&landmark) {
                            found.push(landmark);
                        }
                    },
                );
            }
        });
    }
}

pub struct Index {
    entries: HugePageBuffer,
    shift: u32,
}

impl Index {
    /// The number of slots is a power of two.
    pub fn new(slots: usize) -> Result<Self> {
        Ok(Self {
            entries: HugePageBuffer::zeros(Self::memory(slots))?,
            shift: u64::BITS - slots.ilog2(),
        })
    }

    pub fn memory(slots: usize) -> usize {
        slots * size_of::<u64>()
    }

    fn slot(&self, landmark: &Landmark) -> usize {
        (landmark.hash >> self.shift) as usize
    }

    pub fn prefetch(&self, landmark: &Landmark) {
        prefetch(self.entries.as_ptr().cast::<u64>(), self.slot(landmark));
    }

    /// Notes the landmarks of bytes that start at this place.
    pub fn insert(&mut self, landmarks: &[Landmark], start: u64) {
        for (index, landmark) in landmarks.iter().enumerate() {
            landmarks.get(index + LOOKAHEAD).inspect(|coming| self.prefetch(coming));
            let (slot, place) = (self.slot(landmark), start + landmark.at as u64);
            let entries: &mut [u64] = bytemuck::cast_slice_mut(&mut self.entries);
            entries[slot] = place << TAG_BITS | u64::from(landmark.hash as u16);
        }
    }

    /// A place that probably has the same bytes.
    pub fn get(&self, landmark: &Landmark) -> Option<u64> {
        let entry: u64 = bytemuck::cast_slice(&self.entries)[self.slot(landmark)];
        (entry as u16 == landmark.hash as u16).then_some(entry >> TAG_BITS)
    }
}
