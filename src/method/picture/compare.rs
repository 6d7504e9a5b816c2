//! Measures how alike pixels are, before anything is known of their format.

use crate::kernel::capped_abs_diff_sum;
use crate::method::sample::sample_positions;

/// A byte's difference counts up to this, so that a few edges do not outweigh the rest.
pub const MAX_DIFFERENCE: u8 = 31;

/// The bytes that are compared at a time.
pub const PROBE_LEN: usize = 32;

/// A shift that keeps every kind of pixel in phase, and is far enough for a picture to change.
pub const SIDE_SHIFT: usize = 24;

/// The sum of the capped differences between the first [`PROBE_LEN`] bytes, or 0 if there are fewer.
#[inline(always)]
pub fn difference(left: &[u8], right: &[u8]) -> u32 {
    match (left.first_chunk::<PROBE_LEN>(), right.first_chunk()) {
        (Some(left), Some(right)) => capped_abs_diff_sum(left, right, MAX_DIFFERENCE),
        _ => 0,
    }
}

/// Whether the pixels straight above differ less than those a [`SIDE_SHIFT`] away from them, by
/// more than chance would have it.
#[inline(always)]
pub fn is_clearly_closer(above: u32, shifted: u32) -> bool {
    const MARGIN_ONE_IN: u32 = 8;
    (MARGIN_ONE_IN + 1) * above < MARGIN_ONE_IN * shifted
}

/// The low bytes of 16-bit samples are noise. Returns their positions modulo 2, if there are such.
#[inline(always)]
pub fn noisy_parity(bytes: &[u8]) -> Option<usize> {
    const PROBES: usize = 16;
    /// The low bytes are more than so many times as rough as the high ones.
    const MIN_RATIO: u32 = 2;

    let mut roughness = [0_u32; 2];
    for start in sample_positions(SIDE_SHIFT..bytes.len() - PROBE_LEN, PROBES) {
        for position in start..start + PROBE_LEN {
            let step = bytes[position].abs_diff(bytes[position - SIDE_SHIFT]);
            roughness[position % 2] += u32::from(step);
        }
    }
    (0..2).find(|&parity| roughness[parity] > MIN_RATIO * roughness[1 - parity])
}

/// For each column of bytes, the horizontal gradient summed over some rows.
///
/// With the true stride, one row ends and the next starts in the same column all the way down,
/// which shows as a peak.
pub struct ColumnGradients(Vec<u16>);

impl ColumnGradients {
    /// The byte so far back is in the same channel for nearly every kind of pixel.
    const LAG: usize = 12;
    const ROWS: usize = 24;
    const MAX_STEP: u8 = 63;

    /// The most that a column can have.
    pub const MAX: u32 = Self::ROWS as u32 * Self::MAX_STEP as u32;

    #[inline(always)]
    pub fn of(bytes: &[u8], stride: usize) -> Self {
        let mut sums = vec![0; stride];
        for row in sample_positions(1..bytes.len() / stride, Self::ROWS) {
            let here = &bytes[row * stride..];
            let before = &bytes[row * stride - Self::LAG..];
            for ((sum, byte), &earlier) in sums.iter_mut().zip(here).zip(before) {
                *sum += u16::from(byte.abs_diff(earlier).min(Self::MAX_STEP));
            }
        }
        Self(sums)
    }

    #[inline(always)]
    pub fn peak(&self) -> u32 {
        self.0.iter().fold(0, |max, &sum| max.max(sum)).into()
    }

    /// The column in which rows start, if a pixel has `pixel_len` bytes.
    ///
    /// The columns that look back into the padding or the row before stand out, side by side. So
    /// this slides a window of that many columns around the row, and takes the largest sum.
    pub fn row_start(&self, pixel_len: usize) -> usize {
        let stride = self.0.len();
        let padding = stride % pixel_len;
        let window_len = Self::LAG + padding;
        let wrapped: Vec<u32> =
            self.0.iter().chain(&self.0[..window_len]).map(|&sum| u32::from(sum)).collect();
        let mut sum: u32 = wrapped[..window_len].iter().sum();
        let mut best_sum = 0;
        let mut best_start = 0;
        for start in 0..stride {
            if sum >= best_sum {
                best_sum = sum;
                best_start = start;
            }
            sum = sum + wrapped[start + window_len] - wrapped[start];
        }
        best_start + padding
    }
}
