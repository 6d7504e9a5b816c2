//! Detects PCM sound in a sample of a block: read in the right layout, it is a smooth curve around zero.

use super::layout::{Layout, read_sample};
use crate::huffman::bytes::counts::{LOG_FRACTION_BITS, log2};
use crate::kernel::accelerated;
use crate::method::sample::{PIECE_LEN, Sample};
use crate::method::{Estimate, Parts};

/// In a shorter block the predictors weigh too much, and a sample is too small to tell what they save.
const MIN_LEN: usize = 8 << 10;

/// The bytes that are used of each piece. They are whole sample frames of every layout, and fit the
/// piece in every phase.
const USED_LEN: usize = 240;
const MAX_VALUES: usize = USED_LEN / 2;

/// The depth and the phase show in one piece of so many. The use of the channels takes more.
const COARSE_ONE_IN: usize = 6;
const FINE_ONE_IN: usize = 2;

/// Residuals take about this many bits more than the logarithm of their mean size.
const OVERHEAD_BITS: u64 = 2;

/// Sound has more than one value in so many on each side of zero. Scans and counters keep to one
/// side, and have quicker transforms.
const RARER_SIGN_ONE_IN: u32 = 8;

pub fn estimate(sample: &Sample, scratch: &mut Parts) -> Option<Estimate> {
    if sample.is_ascii_text || sample.block.bytes.len() < MIN_LEN {
        return None;
    }
    let cheapest = |layouts: &[Layout], one_in: usize| {
        let with_bits = |&layout: &Layout| {
            let bits = accelerated!(scratch.kernel, sample_bits(layout, sample, one_in))?;
            Some((layout, bits))
        };
        layouts.iter().filter_map(with_bits).min_by_key(|&(_, bits)| bits)
    };
    let depths_and_phases = [(2, 0), (2, 1), (3, 0), (3, 1), (3, 2)].map(|(depth, prefix_len)| {
        Layout { prefix_len, depth, channels: 2, is_mid_side: false, wasted_bits: 0 }
    });
    let (stereo, coarse_bits) = cheapest(&depths_and_phases, COARSE_ONE_IN)?;
    if coarse_bits >= 8 * sample.bytes().len() as u64 {
        return None;
    }
    let mono = Layout { channels: 1, ..stereo };
    let mid_side = Layout { is_mid_side: true, ..stereo };
    let (layout, bits) = cheapest(&[mono, stereo, mid_side], FINE_ONE_IN)?;
    Some(Estimate::new(layout, bits))
}

/// The bits that the sample would take, judged by one piece in `one_in`, if it is sound in this layout.
#[inline(always)]
fn sample_bits(layout: Layout, sample: &Sample, one_in: usize) -> Option<u64> {
    let mut bits = 0;
    let mut len = 0;
    let mut negative = 0;
    let mut positive = 0;
    for (start, piece) in sample.pieces().step_by(one_in) {
        let mut values = [0; MAX_VALUES];
        let values = load(layout, start, piece, &mut values);
        negative += values.iter().map(|&value| u32::from(value < 0)).sum::<u32>();
        positive += values.iter().map(|&value| u32::from(value > 0)).sum::<u32>();
        let wasted_bits = values.iter().fold(1 << 15, |used, value| used | value).trailing_zeros();
        let count = values.len() / layout.channels;
        let mut channels = [[0; MAX_VALUES]; 2];
        for (index, samples) in values.chunks_exact(layout.channels).enumerate() {
            let [first, second] = layout.values([samples[0], samples[samples.len() - 1]]);
            channels[0][index] = first;
            channels[1][index] = second;
        }
        for channel in &channels[..layout.channels] {
            bits += channel_bits(channel, count, wasted_bits);
        }
        len += USED_LEN as u64;
    }
    if negative.min(positive) <= (negative + positive) / RARER_SIGN_ONE_IN {
        return None;
    }
    Some(bits * sample.bytes().len() as u64 / len)
}

/// The bits that the first `count` values take with the better of the fixed predictors of order 1 and 2.
#[inline(always)]
fn channel_bits(values: &[i32; MAX_VALUES], count: usize, wasted_bits: u32) -> u64 {
    let mut first_order = 0_u32;
    let mut second_order = 0_u32;
    for index in 2..count {
        let older = values[index - 2];
        let last = values[index - 1];
        let value = values[index];
        first_order = first_order.wrapping_add((value - last).unsigned_abs());
        second_order = second_order.wrapping_add((value - 2 * last + older).unsigned_abs());
    }
    let mean_residual = (first_order.min(second_order) >> wasted_bits) / (count as u32 - 2);
    let bits_each = u64::from(log2(mean_residual + 1)) + (OVERHEAD_BITS << LOG_FRACTION_BITS);
    (count as u64 * bits_each) >> LOG_FRACTION_BITS
}

/// Reads the interleaved channels of a piece that stands at `start` in its block.
#[inline(always)]
fn load<'a>(
    layout: Layout,
    start: usize,
    piece: &[u8; PIECE_LEN],
    values: &'a mut [i32; MAX_VALUES],
) -> &'a [i32] {
    let period = layout.sample_frame_len();
    let skipped = (layout.prefix_len + period - start % period) % period;
    let bytes = &piece[skipped..][..USED_LEN];
    match layout.depth {
        2 => read_samples::<2>(bytes, values),
        _ => read_samples::<3>(bytes, values),
    }
    &values[..USED_LEN / layout.depth]
}

#[inline(always)]
fn read_samples<const DEPTH: usize>(bytes: &[u8], values: &mut [i32; MAX_VALUES]) {
    for (value, sample) in values.iter_mut().zip(bytes.as_chunks::<DEPTH>().0) {
        *value = read_sample(sample);
    }
}
