//! Uncompressed pictures: binary PGM and PPM, and BMP.
//!
//! Each colour becomes a plane, with green taken out of red and blue. Each sample is predicted
//! from its neighbours to the left and above, and only the miss is coded. The header only suggests
//! the layout: every byte that is not a pixel of a whole row is kept as it is.

use super::parts::{Guess, MISFIT, Parts, Transform};
use super::sample::{Block, Sample, coded_bits};
use crate::error::{Fault, check};
use crate::huffman::count_bytes;
use crate::kernel::accelerated;

pub const TRANSFORM: Transform = Transform { method: 3, name: "picture", guess, split, join };

/// Where the rows are, in a file or in a block.
#[derive(Clone, Copy)]
struct Layout {
    /// The bytes before the first row.
    lead: usize,
    rows: usize,
    /// The bytes from one row to the next.
    stride: usize,
    /// The pixels in a row.
    width: usize,
    channels: usize,
    /// The bytes in a sample, high one first.
    depth: usize,
}

impl Layout {
    fn of_netpbm(head: &[u8]) -> Option<Self> {
        let (channels, mut rest) = match head {
            [b'P', b'5', rest @ ..] => (1, rest),
            [b'P', b'6', rest @ ..] => (3, rest),
            _ => return None,
        };
        let mut number = || {
            while let [b'#', comment @ ..] = rest.trim_ascii_start() {
                rest = &comment[memchr::memchr2(b'\n', b'\r', comment)?..];
            }
            rest = rest.trim_ascii_start();
            let digits = rest.split_off(..rest.iter().position(|byte| !byte.is_ascii_digit())?)?;
            str::from_utf8(digits).ok()?.parse::<usize>().ok()
        };
        let (width, rows, depth) = (number()?, number()?, if number()? < 256 { 1 } else { 2 });
        let stride = width.checked_mul(channels * depth)?;
        Some(Self { lead: head.len() - rest.len() + 1, rows, stride, width, channels, depth })
    }

    fn of_bmp(head: &[u8]) -> Option<Self> {
        let head = head.first_chunk::<34>().filter(|head| head.starts_with(b"BM"))?;
        let short = |at: usize| usize::from(u16::from_le_bytes([head[at], head[at + 1]]));
        // A negative height puts the top row first, which makes no difference here.
        let long = |at: usize| ((short(at) | short(at + 2) << 16) as i32).unsigned_abs() as usize;
        let (width, rows, bits) = match (long(14), long(30)) {
            (12, _) => (short(18), short(20), short(24)),
            // Plain pixels, or pixels with bit masks.
            (_, 0 | 3 | 6) => (long(18), long(22), short(28)),
            _ => return None,
        };
        let channels = [8, 24, 32].contains(&bits).then_some(bits / 8)?;
        let stride = width.checked_mul(channels)?.checked_next_multiple_of(4)?;
        Some(Self { lead: long(10), rows, stride, width, channels, depth: 1 })
    }

    /// The rows that lie wholly in the block.
    fn in_block(block: Block) -> Option<Self> {
        let file = Self::of_netpbm(block.head).or_else(|| Self::of_bmp(block.head))?;
        let (lead, stride) = (file.lead as u64, file.stride as u64);
        if !(1..=block.bytes.len() / 2).contains(&file.stride) {
            return None;
        }
        let first = block.offset.saturating_sub(lead).div_ceil(stride);
        let lead = usize::try_from(lead + first * stride - block.offset).ok()?;
        let rows = (file.rows as u64)
            .checked_sub(first)?
            .min(block.bytes.len().checked_sub(lead)? as u64 / stride);
        (rows >= 2).then_some(Self { lead, rows: rows as usize, ..file })
    }

    fn settings(self) -> Vec<usize> {
        vec![self.lead, self.rows, self.stride, self.width, self.channels, self.depth]
    }

    fn checked(parts: &Parts, block_len: usize) -> Result<Self, Fault> {
        let [lead, rows, stride, width, channels, depth] = parts.settings()?;
        check([1, 3, 4].contains(&channels) && [1, 2].contains(&depth), MISFIT.0)?;
        check(width > 0 && rows > 0 && width * channels * depth <= stride, MISFIT.0)?;
        check(lead as u64 + rows as u64 * stride as u64 <= block_len as u64, MISFIT.0)?;
        Ok(Self { lead, rows, stride, width, channels, depth })
    }

    /// The bytes of a row without its padding.
    fn row_len(self) -> usize {
        self.width * self.channels * self.depth
    }

    /// Where the bytes that are no pixels are: before the rows, between them and after them.
    fn gaps(self, block_len: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
        let row_start = move |row: usize| {
            if row < self.rows { self.lead + row * self.stride } else { block_len }
        };
        std::iter::once(0..self.lead).chain(
            (0..self.rows).map(move |row| row_start(row) + self.row_len()..row_start(row + 1)),
        )
    }
}

fn guess(sample: &Sample, scratch: &mut Parts) -> Option<Guess> {
    const BANDS: usize = 8;
    let (layout, bytes) = (Layout::in_block(sample.block)?, sample.block.bytes);
    // Short bands of two rows, of which the first serves only to predict the second.
    let width = layout.width.min(256);
    let mut misses = vec![Vec::new(); layout.channels * layout.depth];
    for band in 0..BANDS {
        let skipped = (layout.width - width) * band / BANDS * misses.len();
        let start = layout.lead + (layout.rows - 1) * band / BANDS * layout.stride + skipped;
        let band = Layout { lead: 0, rows: 2, width, ..layout };
        split_rows(&bytes[start..], band, scratch.start(misses.len(), 0));
        for (all, plane) in misses.iter_mut().zip(&scratch.streams) {
            all.extend_from_slice(&plane[width..]);
        }
    }
    let pixel_bits: u64 = misses.iter().map(|plane| coded_bits(&count_bytes([&plane[..]]))).sum();
    let in_pixels = (sample.bytes().len() as u64 * (layout.rows * layout.row_len()) as u64)
        / bytes.len() as u64;
    let other_bits =
        sample.plain_bits() - sample.plain_bits() * in_pixels / sample.bytes().len() as u64;
    let bits = pixel_bits * in_pixels / (BANDS * width * misses.len()) as u64 + other_bits;
    Some(Guess { settings: layout.settings(), bits })
}

fn split(bytes: &[u8], parts: &mut Parts) -> Option<()> {
    let (layout, kernel) = (Layout::checked(parts, bytes.len()).ok()?, parts.kernel);
    let (others, planes) =
        parts.start(1 + layout.channels * layout.depth, 16 << 10).split_first_mut()?;
    others.clear();
    layout.gaps(bytes.len()).for_each(|gap| others.extend_from_slice(&bytes[gap]));
    accelerated!(kernel, split_rows(bytes, layout, planes));
    Some(())
}

fn join(parts: &mut Parts, bytes: &mut [u8]) -> Result<(), Fault> {
    let layout = Layout::checked(parts, bytes.len())?;
    let (others, planes) = parts.streams.split_first().ok_or(MISFIT)?;
    check(others.len() + layout.rows * layout.row_len() == bytes.len(), MISFIT.0)?;
    check(planes.len() == layout.channels * layout.depth, MISFIT.0)?;
    check(planes.iter().all(|plane| plane.len() == layout.rows * layout.width), MISFIT.0)?;
    let mut others = &others[..];
    for gap in layout.gaps(bytes.len()) {
        let kept = others.split_off(..gap.len()).ok_or(MISFIT)?;
        bytes[gap].copy_from_slice(kept);
    }
    accelerated!(parts.kernel, by_format!(layout, restore(planes, layout, bytes)));
    Ok(())
}

#[inline(always)]
fn split_rows(bytes: &[u8], layout: Layout, planes: &mut [Vec<u8>]) {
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
fn load<const DEPTH: usize>(sample: [u8; DEPTH]) -> i16 {
    i16::from_be_bytes([sample[0], if DEPTH == 2 { sample[DEPTH - 1] } else { 0 }])
}

/// What is taken out of a channel: green from red and blue, and otherwise the middle value.
/// Either way the rest is a signed number.
#[inline(always)]
fn base<const DEPTH: usize>(pixel: &[[u8; DEPTH]], channel: usize) -> i16 {
    if pixel.len() > 1 && channel.is_multiple_of(2) { load(pixel[1]) } else { i16::MIN }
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
                *value = load(pixel[channel]).wrapping_sub(base(pixel, channel));
            }
            for (miss, (row, above)) in misses.iter_mut().zip(row.windows(2).zip(above.windows(2)))
            {
                let signed = row[1].wrapping_sub(median(row[0], above[1], above[0]));
                *miss = (signed << 1 ^ signed >> 15) as u16;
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

#[inline(always)]
fn restore<const CHANNELS: usize, const DEPTH: usize>(
    planes: &[Vec<u8>],
    layout: Layout,
    bytes: &mut [u8],
) {
    let width = layout.width;
    let mut row = vec![[0_i16; CHANNELS]; width];
    for y in 0..layout.rows {
        let misses: [[&[u8]; DEPTH]; CHANNELS] = std::array::from_fn(|channel| {
            std::array::from_fn(|index| &planes[channel * DEPTH + index][y * width..][..width])
        });
        let (mut left, mut corner) = ([0; CHANNELS], [0; CHANNELS]);
        for (x, above) in row.iter_mut().enumerate() {
            for channel in 0..CHANNELS {
                let folded = load(misses[channel].map(|plane| plane[x])) as u16 >> (16 - 8 * DEPTH);
                let miss = ((folded >> 1 ^ (folded & 1).wrapping_neg()) << (16 - 8 * DEPTH)) as i16;
                left[channel] =
                    miss.wrapping_add(median(left[channel], above[channel], corner[channel]));
            }
            corner = std::mem::replace(above, left);
        }
        let samples =
            bytes[layout.lead + y * layout.stride..][..layout.row_len()].as_chunks_mut::<DEPTH>().0;
        for (pixel, values) in samples.as_chunks_mut::<CHANNELS>().0.iter_mut().zip(&row) {
            // Green comes first, because the others build on it.
            for channel in (1..CHANNELS).chain([0]) {
                let sample = values[channel].wrapping_add(base(pixel, channel));
                pixel[channel].copy_from_slice(&sample.to_be_bytes()[..DEPTH]);
            }
        }
    }
}
