//! Finding a picture from its pixels alone.
//!
//! 1. The stride is the distance at which bytes are most alike.
//! 2. The picture reaches as far, both ways, as rows resemble the rows above them.
//! 3. Rows start where the pixels break off, at the same place in each.
//! 4. Of the kinds of pixel, the one that codes a few rows smallest is taken.

use std::ops::Range;

use super::layout::Layout;
use super::planes::split_rows;
use crate::huffman::bytes::counts::count_bytes;
use crate::kernel::{Kernel, accelerated, distance};
use crate::method::sample::{coded_bits, sample_positions};

/// Below this, neighbours in the same row would pass for the row above.
const MIN_STRIDE: usize = 32;
const MAX_STRIDE: usize = 32 << 10;
const MIN_ROWS: usize = 8;

/// A difference counts up to this, so that a few edges do not outweigh the rest.
const CAP: u8 = 31;

/// The bytes that are compared at a time.
const STRETCH: usize = 32;

/// A shift that keeps every kind of pixel in phase, and is far enough for a picture to change.
const ASIDE: usize = 24;

/// The stretches by which a stride is judged: enough that no one part of the picture decides.
const JUDGED_STRETCHES: usize = 96;

/// With more planes, each has fewer samples and looks more orderly than it is. So each channel adds
/// one part in so many to a layout's price.
const CHANNEL_COSTS_ONE_IN: u64 = 64;

/// The picture that `window` shows, as far as it reaches in the bytes, and the bits that a KiB of it takes.
pub fn find(kernel: Kernel, bytes: &[u8], window: Range<usize>) -> Option<(Layout, u64)> {
    let seen = &bytes[window.clone()];
    let stride = accelerated!(kernel, stride(seen))?;
    let rows = accelerated!(kernel, extent(bytes, window, stride))?;
    let pixels = &bytes[rows.clone()];
    let edges = accelerated!(kernel, Edges::of(pixels, stride));
    let noisy = noisy_lane(pixels);
    let depths: &[usize] = if noisy.is_some() { &[1, 2] } else { &[1] };
    let mut layouts = Vec::new();
    for (&depth, channels) in depths.iter().flat_map(|depth| [(depth, 1), (depth, 3), (depth, 4)]) {
        let pixel = channels * depth;
        // Only rows of three bytes a pixel are ever padded.
        if stride.is_multiple_of(pixel) || (pixel == 3 && stride.is_multiple_of(4)) {
            let (start, width) = (edges.row_start(pixel), stride / pixel);
            // The phase decides which channel is taken for green, and which two bytes for a sample.
            layouts.extend((0..pixel).map(|phase| {
                let lead = (start + phase + stride - pixel / 2) % stride;
                let count = (pixels.len() - lead) / stride;
                let low_first = depth == 2 && noisy == Some(lead % 2);
                Layout {
                    lead: rows.start + lead,
                    rows: count,
                    stride,
                    width,
                    channels,
                    depth,
                    low_first,
                }
            }));
        }
    }
    let priced = layouts
        .into_iter()
        .map(|layout| (layout, accelerated!(kernel, bits_per_kib(bytes, layout))));
    priced.min_by_key(|&(layout, bits)| bits + bits * layout.channels as u64 / CHANNEL_COSTS_ONE_IN)
}

/// Whether the pixels above differ less than those beside them, by more than chance would have it.
#[inline(always)]
fn is_clearly_nearer(above: u32, aside: u32) -> bool {
    9 * above < 8 * aside
}

#[inline(always)]
fn difference(left: &[u8], right: &[u8]) -> u32 {
    let pair = left.first_chunk::<STRETCH>().zip(right.first_chunk());
    pair.map_or(0, |(left, right)| distance(left, right, CAP))
}

/// In samples of two bytes the low ones are noise. Tells whether those are at even or odd places.
#[inline(always)]
fn noisy_lane(bytes: &[u8]) -> Option<usize> {
    let mut roughness = [0_u32; 2];
    for at in sample_positions(ASIDE..bytes.len() - STRETCH, 16) {
        for at in at..at + STRETCH {
            roughness[at % 2] += u32::from(bytes[at].abs_diff(bytes[at - ASIDE]));
        }
    }
    (0..2).find(|&lane| roughness[lane] > 2 * roughness[1 - lane])
}

#[inline(always)]
fn stride(bytes: &[u8]) -> Option<usize> {
    const GROUPS: usize = 8;
    /// So many capped differences fit a byte.
    const GROUP: usize = (u8::MAX / CAP) as usize;
    const GROUP_SPREAD: usize = 512;
    let most = MAX_STRIDE.min(bytes.len() / MIN_ROWS);
    if most < 2 * MIN_STRIDE {
        return None;
    }
    // A few single bytes are each compared with all those before them. Index 0 is the furthest.
    let (noisy, spread) = (noisy_lane(bytes), GROUP_SPREAD.min(most));
    let (mut scores, mut part) = (vec![0_u16; most], vec![0_u8; most]);
    for start in sample_positions(most..bytes.len() - spread - 1, GROUPS) {
        part.fill(0);
        for at in sample_positions(start..start + spread, GROUP) {
            let at = at + usize::from(noisy == Some(at % 2));
            let byte = bytes[at];
            for (sum, &earlier) in part.iter_mut().zip(&bytes[at - most..at]) {
                *sum += byte.abs_diff(earlier).min(CAP);
            }
        }
        scores.iter_mut().zip(&part).for_each(|(score, &sum)| *score += u16::from(sum));
    }
    // So few bytes can mislead, so the best of each octave gets a closer look.
    let places =
        Vec::from_iter(sample_positions(most + 2 * ASIDE..bytes.len() - STRETCH, JUDGED_STRETCHES));
    let cost = |lag: usize| {
        places.iter().map(|&at| difference(&bytes[at..], &bytes[at - lag..])).sum::<u32>()
    };
    let (mut rough, mut least) = (None, u32::MAX);
    for octave in MIN_STRIDE.ilog2()..=most.ilog2() {
        let scores = &scores[most.saturating_sub((2 << octave) - 1)..=most - (1 << octave)];
        let lowest = scores.iter().fold(u16::MAX, |lowest, &score| lowest.min(score));
        let lag = (1 << octave) + scores.iter().rev().position(|&score| score == lowest)?;
        // The row above must be nearer than the pixels some way to either side of it.
        let own = cost(lag);
        if own < least && is_clearly_nearer(own, cost(lag + ASIDE).min(cost(lag - ASIDE))) {
            (rough, least) = (Some(lag), own);
        }
    }
    // Slanting edges favour a neighbour of the pixel above. But only the true stride brings the
    // ends of the rows into one column.
    const REACH: usize = 8;
    let rough = rough?;
    let costs: [u32; 2 * REACH + 1] = std::array::from_fn(|step| cost(rough - REACH + step));
    let least = costs.into_iter().min()?;
    let near = (rough - REACH..=most).zip(costs).filter(|&(_, cost)| cost <= least + least / 4);
    match Vec::from_iter(near)[..] {
        [(lag, _)] => Some(lag),
        ref near => near
            .iter()
            .min_by_key(|&&(lag, cost)| 2 * cost - seam(bytes, lag, cost))
            .map(|&(lag, _)| lag),
    }
}

/// Up to all of `cost`, by how clearly the pixels break off in one column.
#[inline(always)]
fn seam(bytes: &[u8], stride: usize, cost: u32) -> u32 {
    let edges = Edges::of(bytes, stride);
    let strongest = edges.0.iter().fold(0, |most, &sum| most.max(sum));
    cost * u32::from(strongest) / (EDGE_ROWS as u32 * u32::from(EDGE_CAP))
}

/// The whole rows around the window that resemble the rows above them.
#[inline(always)]
fn extent(bytes: &[u8], window: Range<usize>, stride: usize) -> Option<Range<usize>> {
    /// The search ends once this many more rows have spoken against than for.
    const PATIENCE: i32 = 48;
    let offsets = Vec::from_iter(sample_positions(0..stride.max(STRETCH + 4) - STRETCH, 4));
    let vote = |start: usize| {
        let places = offsets.iter().map(|offset| start + offset);
        let [mut above, mut aside] = [0, 0];
        for at in places {
            above += difference(&bytes[at..], &bytes[at - stride..]);
            aside += difference(&bytes[at..], &bytes[at - stride + ASIDE..]);
        }
        // A row of one colour says nothing.
        if aside + above == 0 {
            0
        } else if is_clearly_nearer(above, aside) {
            1
        } else {
            -1
        }
    };
    // Each row is named by its start. The best stretch is the one with the largest sum of votes.
    let (first, last) = (stride, bytes.len() - stride);
    let (mut best, mut best_sum, mut start, mut sum) = (0..0, 0, window.start + stride, 0);
    for row in (start..=last).step_by(stride) {
        sum += vote(row);
        if sum >= best_sum && sum > 0 {
            (best, best_sum) = (start..row + stride, sum);
        } else if (row > window.end || best_sum > PATIENCE) && sum <= (best_sum - PATIENCE).max(0) {
            break;
        } else if sum < 0 {
            (start, sum) = (row + stride, 0);
        }
    }
    let (mut gain, mut best_gain) = (0, 0);
    for row in (first..=best.start.checked_sub(stride)?).rev().step_by(stride) {
        gain += vote(row);
        if gain >= best_gain {
            (best.start, best_gain) = (row, gain);
        } else if gain <= best_gain - PATIENCE {
            break;
        }
    }
    // The first row has none above it, and part of a row may lie beyond either end.
    let reach = best.start.saturating_sub(2 * stride)..bytes.len().min(best.end + stride);
    (best_sum + best_gain >= MIN_ROWS as i32 / 2 && reach.len() >= MIN_ROWS * stride)
        .then_some(reach)
}

const EDGE_ROWS: usize = 24;
const EDGE_CAP: u8 = 63;

/// For each column, how much some rows change there from the byte 12 before, which is in the same
/// channel for nearly every kind of pixel.
struct Edges(Vec<u16>);

impl Edges {
    const LAG: usize = 12;

    #[inline(always)]
    fn of(bytes: &[u8], stride: usize) -> Self {
        let mut sums = vec![0; stride];
        for row in sample_positions(1..bytes.len() / stride, EDGE_ROWS) {
            let (here, before) = (&bytes[row * stride..], &bytes[row * stride - Self::LAG..]);
            for ((sum, byte), &earlier) in sums.iter_mut().zip(here).zip(before) {
                *sum += u16::from(byte.abs_diff(earlier).min(EDGE_CAP));
            }
        }
        Self(sums)
    }

    /// The columns that look back into the padding or the row before stand out, side by side.
    fn row_start(&self, pixel: usize) -> usize {
        let (stride, padding) = (self.0.len(), self.0.len() % pixel);
        let width = Self::LAG + padding;
        let wrapped =
            Vec::from_iter(self.0.iter().chain(&self.0[..width]).map(|&sum| u32::from(sum)));
        let mut sum: u32 = wrapped[..width].iter().sum();
        let sums = (0..stride).map(|start| {
            let next = sum + wrapped[start + width] - wrapped[start];
            (std::mem::replace(&mut sum, next), start)
        });
        sums.max().map_or(0, |(_, start)| start + padding)
    }
}

/// Codes short bands of two rows, of which the first serves only to predict the second.
#[inline(always)]
fn bits_per_kib(bytes: &[u8], layout: Layout) -> u64 {
    const MOST_BANDS: usize = 24;
    const FEWEST_BANDS: usize = 6;
    /// A small picture gets a band for so many bytes, or choosing would take far longer than coding.
    const BYTES_PER_BAND: usize = 2 << 10;
    const BAND_BYTES: usize = 192;
    let bands = (layout.range().len() / BYTES_PER_BAND).clamp(FEWEST_BANDS, MOST_BANDS);
    let pixel = layout.channels * layout.depth;
    let width = layout.width.min(BAND_BYTES / pixel);
    let (mut misses, mut planes) = (vec![Vec::new(); pixel], vec![Vec::new(); pixel]);
    for band in 0..bands {
        // An enlarged picture has each row twice, so the bands start at even and odd rows in turn.
        let row = ((layout.rows - 1) * band / bands / 2 * 2 + band % 2).min(layout.rows - 2);
        let skipped = (layout.width - width) * (band * 5 % bands) / (bands - 1) * pixel;
        let start = layout.lead + row * layout.stride + skipped;
        split_rows(&bytes[start..], Layout { lead: 0, rows: 2, width, ..layout }, &mut planes);
        for (all, plane) in misses.iter_mut().zip(&planes) {
            all.extend_from_slice(&plane[width..]);
        }
    }
    let bits: u64 = misses.iter().map(|plane| coded_bits(&count_bytes([&plane[..]]))).sum();
    1024 * bits / (bands * width * pixel) as u64
}
