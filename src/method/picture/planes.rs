//! From pixels to planes of misses, and back.

use super::layout::Layout;
use crate::base::zigzag::Zigzag;
use crate::error::{Fault, check};
use crate::kernel::{Kernel, accelerated};
use crate::method::parts::{Chunking, Parts, WRONG_STREAM_COUNT};

/// A kernel holds a band of rows, which takes at most so much for each pixel of a row.
const BAND_BYTES_PER_COLUMN: usize = 66;

/// The band of a wider picture could be many times its block, so that is restored in place.
const WIDEST_FOR_KERNELS: usize = 64 << 10;

pub fn split(layout: Layout, bytes: &[u8], parts: &mut Parts) -> Option<()> {
    let kernel = parts.kernel;
    let (others, planes) =
        parts.start(1 + layout.channels * layout.depth, Chunking::Fitted).split_first_mut()?;
    others.clear();
    layout.gaps(bytes.len()).for_each(|gap| others.extend_from_slice(&bytes[gap]));
    accelerated!(kernel, split_rows(bytes, layout, planes));
    Some(())
}

pub fn join<const LOW_FIRST: bool>(parts: &mut Parts, bytes: &mut [u8]) -> Result<(), Fault> {
    let (layout, kernel) = (Layout::checked(parts, bytes.len(), LOW_FIRST)?, parts.kernel);
    let (others, planes) = parts.streams.split_first_mut().ok_or(WRONG_STREAM_COUNT)?;
    check(planes.len() == layout.channels * layout.depth, WRONG_STREAM_COUNT.0)?;
    check(
        planes.iter().all(|plane| plane.len() == layout.rows * layout.width),
        "a plane does not fit its rows",
    )?;
    check(
        others.len() + layout.rows * layout.row_len() == bytes.len(),
        "its pixels and other bytes do not make its length",
    )?;
    let mut taken = 0;
    for gap in layout.gaps(bytes.len()) {
        taken += gap.len();
        bytes[gap.clone()].copy_from_slice(&others[taken - gap.len()..taken]);
    }
    let _band =
        parts.budget.charge(layout.width.min(WIDEST_FOR_KERNELS) * BAND_BYTES_PER_COLUMN)?;
    by_format!(layout, restore(kernel, planes, layout, bytes));
    Ok(())
}

#[inline(always)]
pub fn split_rows(bytes: &[u8], layout: Layout, planes: &mut [Vec<u8>]) {
    planes.iter_mut().for_each(|plane| plane.resize(layout.rows * layout.width, 0));
    by_format!(layout, predict(bytes, layout, planes));
}

/// Calls a function with the number of channels and the depth as constants.
macro_rules! by_format {
    ($layout:expr, $function:ident $arguments:tt) => {
        match ($layout.channels, $layout.depth) {
            (1, 1) => $function::<1, 1> $arguments,
            (3, 1) => $function::<3, 1> $arguments,
            (4, 1) => $function::<4, 1> $arguments,
            (1, _) => $function::<1, 2> $arguments,
            (3, _) => $function::<3, 2> $arguments,
            _ => $function::<4, 2> $arguments,
        }
    };
}
use by_format;

/// Samples are worked on in the top bits of 16, so that both depths wrap around alike.
#[inline(always)]
fn load<const DEPTH: usize>(sample: [u8; DEPTH], low_first: bool) -> i16 {
    match sample[..] {
        [low, high] if low_first => i16::from_le_bytes([low, high]),
        [high, low] => i16::from_be_bytes([high, low]),
        _ => i16::from_be_bytes([sample[0], 0]),
    }
}

/// What is taken out of a channel: green from red and blue, and otherwise the middle value.
/// Either way the rest is a signed number.
#[inline(always)]
fn base(channels: usize, channel: usize, green: i16) -> i16 {
    if channels > 1 && channel.is_multiple_of(2) { green } else { i16::MIN }
}

/// The median edge detector: the neighbour along an edge if there is one, else the plane through all three.
#[inline(always)]
fn median(left: i16, above: i16, corner: i16) -> i16 {
    let (low, high) = (left.min(above), left.max(above));
    low.wrapping_add(high).wrapping_sub(corner.max(low).min(high))
}

/// Each row has a 0 in front, as the neighbour of its first sample.
#[inline(always)]
fn predict<const CHANNELS: usize, const DEPTH: usize>(
    bytes: &[u8],
    layout: Layout,
    planes: &mut [Vec<u8>],
) {
    let width = layout.width;
    let (mut row, mut misses) = (vec![0; width + 1], vec![0_u16; width]);
    let mut rows_above: [_; CHANNELS] = std::array::from_fn(|_| row.clone());
    for y in 0..layout.rows {
        let samples =
            bytes[layout.lead + y * layout.stride..][..layout.row_len()].as_chunks::<DEPTH>().0;
        for (channel, above) in rows_above.iter_mut().enumerate() {
            for (value, pixel) in row[1..].iter_mut().zip(samples.as_chunks::<CHANNELS>().0) {
                let green = load(pixel[1 % CHANNELS], layout.low_first);
                *value = load(pixel[channel], layout.low_first)
                    .wrapping_sub(base(CHANNELS, channel, green));
            }
            for (miss, (row, above)) in misses.iter_mut().zip(row.windows(2).zip(above.windows(2)))
            {
                let signed = row[1].wrapping_sub(median(row[0], above[1], above[0]));
                *miss = (signed as u16).zigzag();
            }
            for (index, plane) in planes[channel * DEPTH..][..DEPTH].iter_mut().enumerate() {
                for (byte, miss) in plane[y * width..].iter_mut().zip(&misses) {
                    *byte = (miss >> (8 - 8 * index)) as u8;
                }
            }
            std::mem::swap(&mut row, above);
        }
    }
}

/// Turns one channel's misses into values, a sample at a time.
fn add_predictions_in_place<const DEPTH: usize>(planes: &mut [Vec<u8>; DEPTH], width: usize) {
    for at in 0..planes[0].len() {
        let sample = |at: usize| load(planes.each_ref().map(|plane| plane[at]), false);
        let has_left = at % width > 0;
        let has_above = at >= width;
        let left = if has_left { sample(at - 1) } else { 0 };
        let above = if has_above { sample(at - width) } else { 0 };
        let corner = if has_left && has_above { sample(at - width - 1) } else { 0 };
        let value = sample(at).wrapping_add(median(left, above, corner));
        for (plane, byte) in planes.iter_mut().zip(value.to_be_bytes()) {
            plane[at] = byte;
        }
    }
}

/// Turns each channel's misses into values where they are, and then puts the pixels together.
fn restore<const CHANNELS: usize, const DEPTH: usize>(
    kernel: Kernel,
    planes: &mut [Vec<u8>],
    layout: Layout,
    bytes: &mut [u8],
) {
    let (width, channels) = (layout.width, planes.as_chunks_mut::<DEPTH>().0);
    for planes in &mut *channels {
        accelerated!(
            kernel,
            match &mut planes[..] {
                [highs, lows] =>
                    for (high, low) in highs.iter_mut().zip(lows) {
                        [*high, *low] = u16::from_be_bytes([*high, *low]).unzigzag().to_be_bytes();
                    },
                planes => planes[0].iter_mut().for_each(|miss| *miss = miss.unzigzag()),
            }
        );
        if width <= WIDEST_FOR_KERNELS {
            kernel.add_predictions(planes, width);
        } else {
            add_predictions_in_place(planes, width);
        }
    }
    accelerated!(
        kernel,
        for y in 0..layout.rows {
            let rows: [[&[u8]; DEPTH]; CHANNELS] = std::array::from_fn(|channel| {
                std::array::from_fn(|index| &channels[channel][index][y * width..][..width])
            });
            let samples = bytes[layout.lead + y * layout.stride..].as_chunks_mut::<DEPTH>().0;
            for (x, pixel) in samples.as_chunks_mut::<CHANNELS>().0[..width].iter_mut().enumerate()
            {
                let value = |channel: usize| {
                    load::<DEPTH>(std::array::from_fn(|index| rows[channel][index][x]), false)
                };
                let green = value(1 % CHANNELS) ^ i16::MIN;
                for (channel, sample) in pixel.iter_mut().enumerate() {
                    let whole = value(channel).wrapping_add(base(CHANNELS, channel, green));
                    let ordered = if DEPTH == 2 && layout.low_first {
                        whole.to_le_bytes()
                    } else {
                        whole.to_be_bytes()
                    };
                    sample.copy_from_slice(&ordered[..DEPTH]);
                }
            }
        }
    );
}
