//! Telling sound from its bytes: read in the right way, it is a smooth curve around zero.

use super::layout::{Layout, sample};
use crate::huffman::bytes::counts::{LOG_FRACTION_BITS, log2};
use crate::kernel::accelerated;
use crate::method::sample::{PIECE_LEN, Sample};
use crate::method::{Estimate, Parts};

/// Below this the predictors weigh too much, and a sample is too small to tell what they save.
const MIN_LEN: usize = 8 << 10;

/// Whole moments of every layout, in what any phase leaves of a piece.
const TAKEN: usize = 240;

/// Misses take about this many bits more than the logarithm of their mean size.
const OVERHEAD_BITS: u64 = 2;

pub fn guess(sample: &Sample, scratch: &mut Parts) -> Option<Estimate> {
    if sample.is_ascii_text || sample.block.bytes.len() < MIN_LEN {
        return None;
    }
    let priced = |layout: Layout, one_in: usize| {
        Some((layout, accelerated!(scratch.kernel, bits(layout, sample, one_in))?))
    };
    // The depth and the phase show in a few pieces.
    let phases = [2, 3].into_iter().flat_map(|depth| (0..depth).map(move |lead| (depth, lead)));
    let stereo = phases.map(|(depth, lead)| Layout {
        lead,
        depth,
        channels: 2,
        is_joint: false,
        spare_bits: 0,
    });
    let (stereo, rough) =
        stereo.filter_map(|layout| priced(layout, 6)).min_by_key(|&(_, bits)| bits)?;
    if rough >= 8 * sample.bytes().len() as u64 {
        return None;
    }
    let layouts = [Layout { channels: 1, ..stereo }, stereo, Layout { is_joint: true, ..stereo }];
    let (layout, bits) =
        layouts.into_iter().filter_map(|layout| priced(layout, 2)).min_by_key(|&(_, bits)| bits)?;
    Some(Estimate::new(layout, bits))
}

/// What the sample would take by the better of two fixed predictors, if it is sound in this layout.
#[inline(always)]
fn bits(layout: Layout, sample: &Sample, one_in: usize) -> Option<u64> {
    let (mut bits, mut len, mut negative, mut positive) = (0, 0, 0, 0);
    for (start, piece) in sample.pieces().step_by(one_in) {
        let mut values = [0; TAKEN / 2];
        let values = load(layout, start, piece, &mut values);
        negative += values.iter().map(|&value| u32::from(value < 0)).sum::<u32>();
        positive += values.iter().map(|&value| u32::from(value > 0)).sum::<u32>();
        let spare_bits = values.iter().fold(1 << 15, |used, value| used | value).trailing_zeros();
        let (count, mut channels) = (values.len() / layout.channels, [[0; TAKEN / 2]; 2]);
        for (index, moment) in values.chunks_exact(layout.channels).enumerate() {
            [channels[0][index], channels[1][index]] =
                layout.values([moment[0], moment[moment.len() - 1]]);
        }
        for channel in &channels[..layout.channels] {
            let (mut steps, mut bends) = (0_u32, 0_u32);
            for index in 2..count {
                let [old, last, value] = [channel[index - 2], channel[index - 1], channel[index]];
                steps = steps.wrapping_add((value - last).unsigned_abs());
                bends = bends.wrapping_add((value - 2 * last + old).unsigned_abs());
            }
            let mean = (steps.min(bends) >> spare_bits) / (count as u32 - 2);
            bits += (count as u64
                * (u64::from(log2(mean + 1)) + (OVERHEAD_BITS << LOG_FRACTION_BITS)))
                >> LOG_FRACTION_BITS;
        }
        len += TAKEN as u64;
    }
    // Scans and counters keep to one side of zero, and have quicker transforms.
    (negative.min(positive) > (negative + positive) / 8)
        .then(|| bits * sample.bytes().len() as u64 / len)
}

/// The samples of a piece that stands at `start` in its block.
#[inline(always)]
fn load<'a>(
    layout: Layout,
    start: usize,
    piece: &[u8; PIECE_LEN],
    values: &'a mut [i32; TAKEN / 2],
) -> &'a [i32] {
    let moment_len = layout.moment_len();
    let bytes = &piece[(layout.lead + moment_len - start % moment_len) % moment_len..][..TAKEN];
    match layout.depth {
        2 => values
            .iter_mut()
            .zip(bytes.as_chunks::<2>().0)
            .for_each(|(to, from)| *to = sample(from)),
        _ => values
            .iter_mut()
            .zip(bytes.as_chunks::<3>().0)
            .for_each(|(to, from)| *to = sample(from)),
    }
    &values[..TAKEN / layout.depth]
}
