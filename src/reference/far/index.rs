//! A source is sampled at its [`landmarks`], and an index says where each was last seen.

use std::ops::Range;

use crate::base::buffer::HugePageBuffer;
use crate::error::Result;
use crate::kernel::{Kernel, accelerated, prefetch};
use crate::lz::landmarks::{self, HASHED_LEN, SCAN_LEN};

/// The vectorised test of every position is never sparser than this, or text of few letters would
/// often have no landmarks. For a longer interval, the full hash thins out those that pass.
const MAX_PREFILTER_INTERVAL: u64 = 64;

/// An entry has so many bits of the hash below its position, which spares reading most false sources.
const TAG_BITS: u32 = u16::BITS;

const MIN_SLOTS: u64 = 1 << 10;

/// An entry is prefetched this many landmarks before it is written.
const PREFETCH_DISTANCE: usize = 16;

#[derive(Clone, Copy)]
pub struct Landmark {
    /// The index in the bytes that were scanned.
    pub pos: usize,
    hash: u64,
}

impl Landmark {
    fn tag(&self) -> u16 {
        self.hash as u16
    }
}

/// About one position in so many is a landmark. It is a power of two.
///
/// Invariant: the landmarks of a longer interval are among those of a shorter one. So one scan of a
/// span serves two indexes with different intervals.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct SamplingInterval(u64);

impl SamplingInterval {
    /// The shortest interval from `min` up at which the landmarks of `len` bytes fit the slots.
    pub fn fitting(min: u64, len: u64, slots: usize) -> Self {
        Self(len.div_ceil(slots as u64).max(min).next_power_of_two())
    }

    /// Whether a position that has passed the prefilter is a landmark at this interval.
    #[inline(always)]
    pub fn selects(self, landmark: &Landmark) -> bool {
        let mask = self.0.div_ceil(MAX_PREFILTER_INTERVAL) - 1;
        (landmark.hash >> TAG_BITS) & mask == 0
    }

    /// Appends the landmarks in the range, which is rounded up to a multiple of [`SCAN_LEN`]. Those
    /// near the end of the bytes are left out.
    pub fn find_landmarks(
        self,
        kernel: Kernel,
        bytes: &[u8],
        range: Range<usize>,
        found: &mut Vec<Landmark>,
    ) {
        accelerated!(kernel, {
            for start in range.step_by(SCAN_LEN) {
                let Some(scanned) = bytes[start..].first_chunk::<{ SCAN_LEN + HASHED_LEN }>()
                else {
                    break;
                };
                landmarks::for_each(
                    scanned,
                    self.0.min(MAX_PREFILTER_INTERVAL) as usize,
                    #[inline(always)]
                    |index| {
                        let hash = landmarks::hash_at(scanned, index);
                        // The tag comes from the low bits, so the better high ones are folded in.
                        let landmark = Landmark { pos: start + index, hash: hash ^ hash >> 32 };
                        // In a run of one short pattern, the first landmark stands for all.
                        let is_new = found.last().is_none_or(|last| last.hash != landmark.hash);
                        if is_new && self.selects(&landmark) {
                            found.push(landmark);
                        }
                    },
                );
            }
        });
    }
}

/// The number of slots for an index of so many landmarks.
pub fn slot_count(landmarks: u64, max_slots: u64) -> usize {
    landmarks.clamp(MIN_SLOTS, max_slots).next_power_of_two() as usize
}

/// Invariant: a slot holds the position and the tag of the last landmark that hashed to it, or else
/// zero. Entries are never removed, so a position may since have left the window.
pub struct LandmarkIndex {
    entries: HugePageBuffer,
    hash_shift: u32,
}

impl LandmarkIndex {
    /// The number of slots is a power of two.
    pub fn new(slots: usize) -> Result<Self> {
        let entries = HugePageBuffer::zeros(Self::memory(slots))?;
        Ok(Self { entries, hash_shift: u64::BITS - slots.ilog2() })
    }

    pub fn memory(slots: usize) -> usize {
        slots * size_of::<u64>()
    }

    fn slot(&self, landmark: &Landmark) -> usize {
        (landmark.hash >> self.hash_shift) as usize
    }

    pub fn prefetch(&self, landmark: &Landmark) {
        prefetch(self.entries.as_ptr().cast::<u64>(), self.slot(landmark));
    }

    /// Inserts the landmarks of bytes that start at this position.
    pub fn insert(&mut self, landmarks: &[Landmark], start: u64) {
        for (index, landmark) in landmarks.iter().enumerate() {
            if let Some(coming) = landmarks.get(index + PREFETCH_DISTANCE) {
                self.prefetch(coming);
            }
            let slot = self.slot(landmark);
            let pos = start + landmark.pos as u64;
            let entries: &mut [u64] = bytemuck::cast_slice_mut(&mut self.entries);
            entries[slot] = pos << TAG_BITS | u64::from(landmark.tag());
        }
    }

    /// A position that probably has the same bytes as the landmark.
    pub fn get(&self, landmark: &Landmark) -> Option<u64> {
        let entry: u64 = bytemuck::cast_slice(&self.entries)[self.slot(landmark)];
        (entry as u16 == landmark.tag()).then_some(entry >> TAG_BITS)
    }
}
