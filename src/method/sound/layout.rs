//! How samples stand in a block, and the values that are made of them.

use std::ops::Range;

use super::Channels;
use super::predictor::ORDER;
use crate::error::{Fault, check};
use crate::method::Parts;

/// The bits of a sample that always count.
const MIN_BITS: usize = 8;

#[derive(Clone, Copy)]
pub struct Layout {
    /// The bytes before the first sample.
    pub lead: usize,
    /// The bytes in a sample, lowest first.
    pub depth: usize,
    pub channels: usize,
    /// Whether two channels are coded as their mean and their difference.
    pub is_joint: bool,
    /// The low bits that are zero in every sample.
    pub spare_bits: usize,
}

/// Calls a method with the depth and the number of channels as constants.
macro_rules! by_format {
    ($layout:ident.$method:ident $arguments:tt) => {
        match ($layout.depth, $layout.channels) {
            (2, 1) => $layout.$method::<2, 1> $arguments,
            (2, _) => $layout.$method::<2, 2> $arguments,
            (_, 1) => $layout.$method::<3, 1> $arguments,
            _ => $layout.$method::<3, 2> $arguments,
        }
    };
}

#[inline(always)]
pub fn sample<const DEPTH: usize>(bytes: &[u8; DEPTH]) -> i32 {
    let mut word = [0; 4];
    word[4 - DEPTH..].copy_from_slice(bytes);
    i32::from_le_bytes(word) >> (32 - 8 * DEPTH)
}

impl Layout {
    pub fn settings(self) -> Vec<usize> {
        vec![self.lead, self.depth, self.channels, self.is_joint.into(), self.spare_bits]
    }

    pub fn checked(parts: &Parts, block_len: usize) -> Result<Self, Fault> {
        let [lead, depth @ (2 | 3), channels @ (1 | 2), joint, spare_bits] = parts.settings()?
        else {
            return Err(Fault("its samples are of no known kind"));
        };
        check(joint < channels, "it joins channels that it does not have")?;
        check(spare_bits + MIN_BITS <= 8 * depth, "its samples have too many spare bits")?;
        check(lead <= block_len, "its samples start beyond the block")?;
        Ok(Self { lead, depth, channels, is_joint: joint == 1, spare_bits })
    }

    /// The bytes for one sample of each channel.
    pub fn moment_len(self) -> usize {
        self.depth * self.channels
    }

    pub fn range(self, block_len: usize) -> Range<usize> {
        self.lead..block_len - (block_len - self.lead) % self.moment_len()
    }

    #[inline(always)]
    pub fn spare_bits_in(self, samples: &[u8]) -> usize {
        let mut used = 1 << (8 * self.depth - MIN_BITS);
        // Nearly always the first few samples settle it.
        for sample in samples.chunks_exact(self.depth) {
            used |= u32::from(u16::from_le_bytes([sample[0], sample[1]]));
            if used % 2 == 1 {
                break;
            }
        }
        used.trailing_zeros() as usize
    }

    /// What is coded for a left and a right sample.
    #[inline(always)]
    pub fn values(self, [left, right]: [i32; 2]) -> [i32; 2] {
        let [left, right] = [left >> self.spare_bits, right >> self.spare_bits];
        if self.is_joint { [(left + right) >> 1, left - right] } else { [left, right] }
    }

    #[inline(always)]
    pub fn load(self, stretch: &[u8], channels: &mut Channels) {
        by_format!(self.load_as(stretch, channels));
    }

    #[inline(always)]
    pub fn store(self, channels: &Channels, stretch: &mut [u8]) {
        by_format!(self.store_as(channels, stretch));
    }

    #[inline(always)]
    fn load_as<const DEPTH: usize, const N: usize>(
        self,
        stretch: &[u8],
        [firsts, seconds]: &mut Channels,
    ) {
        let moments = stretch.as_chunks::<DEPTH>().0.as_chunks::<N>().0;
        for ((moment, first), second) in
            moments.iter().zip(&mut firsts[ORDER..]).zip(&mut seconds[ORDER..])
        {
            [*first, *second] = self.values([sample(&moment[0]), sample(&moment[N - 1])]);
        }
    }

    #[inline(always)]
    fn store_as<const DEPTH: usize, const N: usize>(
        self,
        [firsts, seconds]: &Channels,
        stretch: &mut [u8],
    ) {
        let moments = stretch.as_chunks_mut::<DEPTH>().0.as_chunks_mut::<N>().0;
        for ((moment, &first), &second) in
            moments.iter_mut().zip(&firsts[ORDER..]).zip(&seconds[ORDER..])
        {
            let right = first.wrapping_sub(second >> 1);
            let values =
                if self.is_joint { [right.wrapping_add(second), right] } else { [first, second] };
            for (sample, value) in moment.iter_mut().zip(values) {
                sample.copy_from_slice(&(value << self.spare_bits).to_le_bytes()[..DEPTH]);
            }
        }
    }
}
