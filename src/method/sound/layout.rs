//! A layout says how PCM samples stand in a block, and turns them into the values that are predicted.
//!
//! A sample frame is one sample for each channel.

use std::ops::Range;

use super::Channels;
use super::predictor::ORDER;
use crate::error::{Fault, check};
use crate::method::Parts;

/// The top bits of a sample that are never taken for wasted.
const MIN_BITS: usize = 8;

#[derive(Clone, Copy)]
pub struct Layout {
    /// The bytes before the first sample.
    pub prefix_len: usize,
    /// The bytes in a sample, lowest first.
    pub depth: usize,
    pub channels: usize,
    /// Whether two channels are encoded as their mean and their difference.
    pub is_mid_side: bool,
    /// The low bits that are zero in every sample, as in FLAC.
    pub wasted_bits: usize,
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

/// Reads a signed, little-endian sample.
#[inline(always)]
pub fn read_sample<const DEPTH: usize>(bytes: &[u8; DEPTH]) -> i32 {
    let mut word = [0; 4];
    word[4 - DEPTH..].copy_from_slice(bytes);
    i32::from_le_bytes(word) >> (32 - 8 * DEPTH)
}

impl Layout {
    pub fn settings(self) -> Vec<usize> {
        vec![self.prefix_len, self.depth, self.channels, self.is_mid_side.into(), self.wasted_bits]
    }

    /// Reads the settings, which are untrusted.
    pub fn checked(parts: &Parts, block_len: usize) -> Result<Self, Fault> {
        let [prefix_len, depth @ (2 | 3), channels @ (1 | 2), mid_side, wasted_bits] =
            parts.settings()?
        else {
            return Err(Fault("its samples are of no known kind"));
        };
        check(mid_side < channels, "it joins channels that it does not have")?;
        check(wasted_bits + MIN_BITS <= 8 * depth, "its samples have too many spare bits")?;
        check(prefix_len <= block_len, "its samples start beyond the block")?;
        Ok(Self { prefix_len, depth, channels, is_mid_side: mid_side == 1, wasted_bits })
    }

    pub fn sample_frame_len(self) -> usize {
        self.depth * self.channels
    }

    /// The bytes of all whole sample frames.
    pub fn range(self, block_len: usize) -> Range<usize> {
        self.prefix_len..block_len - (block_len - self.prefix_len) % self.sample_frame_len()
    }

    #[inline(always)]
    pub fn wasted_bits_in(self, samples: &[u8]) -> usize {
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

    /// The values that are encoded for a left and a right sample.
    #[inline(always)]
    pub fn values(self, [left, right]: [i32; 2]) -> [i32; 2] {
        let left = left >> self.wasted_bits;
        let right = right >> self.wasted_bits;
        if self.is_mid_side { [(left + right) >> 1, left - right] } else { [left, right] }
    }

    /// Turns a segment's bytes into values, which go after the history of each channel.
    #[inline(always)]
    pub fn load(self, segment: &[u8], channels: &mut Channels) {
        by_format!(self.load_as(segment, channels));
    }

    /// The inverse of [`Self::load`].
    #[inline(always)]
    pub fn store(self, channels: &Channels, segment: &mut [u8]) {
        by_format!(self.store_as(channels, segment));
    }

    #[inline(always)]
    fn load_as<const DEPTH: usize, const CHANNELS: usize>(
        self,
        segment: &[u8],
        [firsts, seconds]: &mut Channels,
    ) {
        let sample_frames = segment.as_chunks::<DEPTH>().0.as_chunks::<CHANNELS>().0;
        for ((sample_frame, first), second) in
            sample_frames.iter().zip(&mut firsts[ORDER..]).zip(&mut seconds[ORDER..])
        {
            [*first, *second] = self
                .values([read_sample(&sample_frame[0]), read_sample(&sample_frame[CHANNELS - 1])]);
        }
    }

    #[inline(always)]
    fn store_as<const DEPTH: usize, const CHANNELS: usize>(
        self,
        [firsts, seconds]: &Channels,
        segment: &mut [u8],
    ) {
        let sample_frames = segment.as_chunks_mut::<DEPTH>().0.as_chunks_mut::<CHANNELS>().0;
        for ((sample_frame, &first), &second) in
            sample_frames.iter_mut().zip(&firsts[ORDER..]).zip(&seconds[ORDER..])
        {
            let right = first.wrapping_sub(second >> 1);
            let values = if self.is_mid_side {
                [right.wrapping_add(second), right]
            } else {
                [first, second]
            };
            for (sample, value) in sample_frame.iter_mut().zip(values) {
                sample.copy_from_slice(&(value << self.wasted_bits).to_le_bytes()[..DEPTH]);
            }
        }
    }
}
