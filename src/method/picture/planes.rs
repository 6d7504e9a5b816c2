//! Turns pixels into planes of residuals, and back.
//!
//! A sample less its [`base`] is a signed value, and a value less its [`median`] prediction is a
//! residual. Each byte of each channel's residuals, as zigzag, has a plane of its own.

use super::layout::Layout;
use crate::base::zigzag::Zigzag;
use crate::error::{Fault, check};
use crate::kernel::{Kernel, accelerated};
use crate::method::parts::{Chunking, Parts, WRONG_STREAM_COUNT};

/// A kernel holds a band of rows, which takes at most so much for each pixel of a row.
const BAND_BYTES_PER_COLUMN: usize = 66;

/// The band of a wider picture could be many times its block, so such a picture is decoded in place.
const MAX_KERNEL_WIDTH: usize = 64 << 10;

pub fn split(layout: Layout, bytes: &[u8], parts: &mut Parts) -> Option<()> {
    let kernel = parts.kernel;
    let (other_bytes, planes) =
        parts.start(1 + layout.channels * layout.depth, Chunking::Fitted).split_first_mut()?;
    other_bytes.clear();
    for gap in layout.gaps(bytes.len()) {
        other_bytes.extend_from_slice(&bytes[gap]);
    }
    accelerated!(kernel, split_rows(bytes, layout, planes));
    Some(())
}

pub fn join<const LOW_FIRST: bool>(parts: &mut Parts, bytes: &mut [u8]) -> Result<(), Fault> {
    let layout = Layout::checked(parts, bytes.len(), LOW_FIRST)?;
    let kernel = parts.kernel;
    let (other_bytes, planes) = parts.streams.split_first_mut().ok_or(WRONG_STREAM_COUNT)?;
    check(planes.len() == layout.channels * layout.depth, WRONG_STREAM_COUNT.0)?;
    check(
        planes.iter().all(|plane| plane.len() == layout.rows * layout.width),
        "a plane does not fit its rows",
    )?;
    check(
        other_bytes.len() + layout.rows * layout.row_len() == bytes.len(),
        "its pixels and other bytes do not make its length",
    )?;
    let mut taken = 0;
    for gap in layout.gaps(bytes.len()) {
        let len = gap.len();
        bytes[gap].copy_from_slice(&other_bytes[taken..taken + len]);
        taken += len;
    }
    let _band_charge =
        parts.budget.charge(layout.width.min(MAX_KERNEL_WIDTH) * BAND_BYTES_PER_COLUMN)?;
    by_format!(layout, join_channels(kernel, planes, layout, bytes));
    Ok(())
}

/// Fills the planes with the residuals of all rows.
#[inline(always)]
pub fn split_rows(bytes: &[u8], layout: Layout, planes: &mut [Vec<u8>]) {
    for plane in &mut *planes {
        plane.resize(layout.rows * layout.width, 0);
    }
    by_format!(layout, split_channels(bytes, layout, planes));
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

/// Loads a sample from its planes, which always have the high byte first.
#[inline(always)]
fn load_high_first<const DEPTH: usize>(sample: [u8; DEPTH]) -> i16 {
    load(sample, false)
}

/// What is subtracted from a channel: green from red and blue, and otherwise the middle value.
/// Either way the result is a signed number.
#[inline(always)]
fn base(channels: usize, channel: usize, green: i16) -> i16 {
    if channels > 1 && channel.is_multiple_of(2) { green } else { i16::MIN }
}

/// The median edge detector of JPEG-LS: the neighbour along an edge if there is one, and otherwise
/// `left + above - above_left`.
#[inline(always)]
fn median(left: i16, above: i16, above_left: i16) -> i16 {
    let low = left.min(above);
    let high = left.max(above);
    low.wrapping_add(high).wrapping_sub(above_left.max(low).min(high))
}

#[inline(always)]
fn split_channels<const CHANNELS: usize, const DEPTH: usize>(
    bytes: &[u8],
    layout: Layout,
    planes: &mut [Vec<u8>],
) {
    let width = layout.width;
    // Each row of values has a 0 in front, as the left neighbour of its first.
    let mut row = vec![0; width + 1];
    let mut residuals = vec![0_u16; width];
    let mut rows_above: [_; CHANNELS] = std::array::from_fn(|_| row.clone());
    for y in 0..layout.rows {
        let samples = bytes[layout.prefix_len + y * layout.stride..][..layout.row_len()]
            .as_chunks::<DEPTH>()
            .0;
        for (channel, above) in rows_above.iter_mut().enumerate() {
            for (value, pixel) in row[1..].iter_mut().zip(samples.as_chunks::<CHANNELS>().0) {
                let green = load(pixel[1 % CHANNELS], layout.low_first);
                *value = load(pixel[channel], layout.low_first)
                    .wrapping_sub(base(CHANNELS, channel, green));
            }
            for (residual, (row, above)) in
                residuals.iter_mut().zip(row.windows(2).zip(above.windows(2)))
            {
                let signed = row[1].wrapping_sub(median(row[0], above[1], above[0]));
                *residual = (signed as u16).zigzag();
            }
            for (index, plane) in planes[channel * DEPTH..][..DEPTH].iter_mut().enumerate() {
                for (byte, residual) in plane[y * width..].iter_mut().zip(&residuals) {
                    *byte = (residual >> (8 - 8 * index)) as u8;
                }
            }
            std::mem::swap(&mut row, above);
        }
    }
}

/// Turns one channel's residuals into values, a sample at a time.
fn add_predictions_in_place<const DEPTH: usize>(planes: &mut [Vec<u8>; DEPTH], width: usize) {
    for position in 0..planes[0].len() {
        let sample =
            |position: usize| load_high_first(planes.each_ref().map(|plane| plane[position]));
        let has_left = position % width > 0;
        let has_above = position >= width;
        let left = if has_left { sample(position - 1) } else { 0 };
        let above = if has_above { sample(position - width) } else { 0 };
        let above_left = if has_left && has_above { sample(position - width - 1) } else { 0 };
        let value = sample(position).wrapping_add(median(left, above, above_left));
        for (plane, byte) in planes.iter_mut().zip(value.to_be_bytes()) {
            plane[position] = byte;
        }
    }
}

/// Turns each channel's residuals into values in place, and then interleaves the channels.
fn join_channels<const CHANNELS: usize, const DEPTH: usize>(
    kernel: Kernel,
    planes: &mut [Vec<u8>],
    layout: Layout,
    bytes: &mut [u8],
) {
    let channels = planes.as_chunks_mut::<DEPTH>().0;
    for planes in &mut *channels {
        accelerated!(kernel, unzigzag_planes(planes));
        if layout.width <= MAX_KERNEL_WIDTH {
            kernel.add_predictions(planes, layout.width);
        } else {
            add_predictions_in_place(planes, layout.width);
        }
    }
    accelerated!(kernel, interleave::<CHANNELS, DEPTH>(channels, layout, bytes));
}

#[inline(always)]
fn unzigzag_planes<const DEPTH: usize>(planes: &mut [Vec<u8>; DEPTH]) {
    if let [highs, lows] = &mut planes[..] {
        for (high, low) in highs.iter_mut().zip(lows) {
            [*high, *low] = u16::from_be_bytes([*high, *low]).unzigzag().to_be_bytes();
        }
    } else {
        for residual in &mut planes[0] {
            *residual = residual.unzigzag();
        }
    }
}

/// Adds each value's base, and writes the pixels into their rows.
#[inline(always)]
fn interleave<const CHANNELS: usize, const DEPTH: usize>(
    channels: &[[Vec<u8>; DEPTH]],
    layout: Layout,
    bytes: &mut [u8],
) {
    let width = layout.width;
    for y in 0..layout.rows {
        let rows: [[&[u8]; DEPTH]; CHANNELS] = std::array::from_fn(|channel| {
            std::array::from_fn(|index| &channels[channel][index][y * width..][..width])
        });
        let samples = bytes[layout.prefix_len + y * layout.stride..].as_chunks_mut::<DEPTH>().0;
        for (x, pixel) in samples.as_chunks_mut::<CHANNELS>().0[..width].iter_mut().enumerate() {
            let value = |channel: usize| {
                load_high_first::<DEPTH>(std::array::from_fn(|index| rows[channel][index][x]))
            };
            let green = value(1 % CHANNELS) ^ i16::MIN;
            for (channel, output) in pixel.iter_mut().enumerate() {
                let sample = value(channel).wrapping_add(base(CHANNELS, channel, green));
                let ordered = if DEPTH == 2 && layout.low_first {
                    sample.to_le_bytes()
                } else {
                    sample.to_be_bytes()
                };
                output.copy_from_slice(&ordered[..DEPTH]);
            }
        }
    }
}
