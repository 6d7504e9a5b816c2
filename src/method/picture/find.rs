//! Finds a picture from its pixels alone.
//!
//! 1. The stride is the lag at which bytes are most alike.
//! 2. The picture reaches as far, both ways, as rows resemble the rows above them.
//! 3. Rows start in the column where the pixels change most abruptly.
//! 4. Of the pixel formats, the one that encodes a few rows smallest is taken.

use std::ops::Range;

use super::compare::{ColumnGradients, noisy_parity};
use super::extent::find_extent;
use super::layout::Layout;
use super::planes::split_rows;
use super::stride::find_stride;
use crate::huffman::bytes::counts::count_bytes;
use crate::kernel::{Kernel, accelerated};
use crate::method::sample::coded_bits;

/// With more planes, each has fewer samples and seems to have less entropy than it has. So each
/// channel adds one part in so many to a layout's cost.
const CHANNEL_PENALTY_ONE_IN: u64 = 64;

/// The picture that `window` shows, as far as it reaches in the bytes, and the bits that a KiB of it takes.
pub fn find(kernel: Kernel, bytes: &[u8], window: Range<usize>) -> Option<(Layout, u64)> {
    let window_bytes = &bytes[window.clone()];
    let stride = accelerated!(kernel, find_stride(window_bytes))?;
    let extent = accelerated!(kernel, find_extent(bytes, window, stride))?;
    candidate_layouts(kernel, bytes, extent, stride)
        .into_iter()
        .map(|layout| (layout, accelerated!(kernel, bits_per_kib(bytes, layout))))
        .min_by_key(|&(layout, bits)| bits + bits * layout.channels as u64 / CHANNEL_PENALTY_ONE_IN)
}

/// Every pixel format that fits the stride, in every phase.
fn candidate_layouts(
    kernel: Kernel,
    bytes: &[u8],
    extent: Range<usize>,
    stride: usize,
) -> Vec<Layout> {
    let pixels = &bytes[extent.clone()];
    let gradients = accelerated!(kernel, ColumnGradients::of(pixels, stride));
    let noisy_parity = noisy_parity(pixels);
    let max_depth = if noisy_parity.is_some() { 2 } else { 1 };
    let mut layouts = Vec::new();
    for depth in 1..=max_depth {
        for channels in [1, 3, 4] {
            let pixel_len = channels * depth;
            // Only rows of three bytes a pixel are ever padded.
            let may_be_padded = pixel_len == 3 && stride.is_multiple_of(4);
            if !stride.is_multiple_of(pixel_len) && !may_be_padded {
                continue;
            }
            let row_start = gradients.row_start(pixel_len);
            // The phase decides which channel is taken for green, and which two bytes for a sample.
            for phase in 0..pixel_len {
                let first_row = (row_start + phase + stride - pixel_len / 2) % stride;
                layouts.push(Layout {
                    prefix_len: extent.start + first_row,
                    rows: (pixels.len() - first_row) / stride,
                    stride,
                    width: stride / pixel_len,
                    channels,
                    depth,
                    low_first: depth == 2 && noisy_parity == Some(first_row % 2),
                });
            }
        }
    }
    layouts
}

/// Estimates from small tiles of two rows, of which the first serves only to predict the second.
#[inline(always)]
fn bits_per_kib(bytes: &[u8], layout: Layout) -> u64 {
    const MIN_TILES: usize = 6;
    const MAX_TILES: usize = 24;
    /// A small picture gets a tile for so many bytes, or choosing would take far longer than encoding.
    const BYTES_PER_TILE: usize = 2 << 10;
    const TILE_ROW_LEN: usize = 192;
    /// Each tile lies so many steps to the right of the last, wrapping around, to avoid a diagonal.
    const COLUMN_STEP: usize = 5;

    let tiles = (layout.range().len() / BYTES_PER_TILE).clamp(MIN_TILES, MAX_TILES);
    let pixel_len = layout.channels * layout.depth;
    let width = layout.width.min(TILE_ROW_LEN / pixel_len);
    let mut residuals = vec![Vec::new(); pixel_len];
    let mut planes = vec![Vec::new(); pixel_len];
    for tile in 0..tiles {
        // An enlarged picture has each row twice, so the tiles start at even and odd rows in turn.
        let even_row = (layout.rows - 1) * tile / tiles / 2 * 2;
        let row = (even_row + tile % 2).min(layout.rows - 2);
        let column = (layout.width - width) * (tile * COLUMN_STEP % tiles) / (tiles - 1);
        let start = layout.prefix_len + row * layout.stride + column * pixel_len;
        split_rows(
            &bytes[start..],
            Layout { prefix_len: 0, rows: 2, width, ..layout },
            &mut planes,
        );
        for (residuals, plane) in residuals.iter_mut().zip(&planes) {
            residuals.extend_from_slice(&plane[width..]);
        }
    }
    let bits: u64 = residuals.iter().map(|plane| coded_bits(&count_bytes([&plane[..]]))).sum();
    1024 * bits / (tiles * width * pixel_len) as u64
}
