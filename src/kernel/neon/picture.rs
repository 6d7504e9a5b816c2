//! Undoes a picture's prediction on a band of eight rows at once.
//!
//! As in the portable kernel, each row of a band is shifted one position further right than the one above
//! it, and samples are worked on in the top bits of 16. Here whole squares are transposed into columns,
//! and not single samples.

use std::arch::aarch64::*;

use bytemuck::cast;

const ROWS: usize = 8;

type Square = [int16x8_t; ROWS];

#[target_feature(enable = "neon")]
pub fn add_predictions<const DEPTH: usize>(planes: &mut [Vec<u8>; DEPTH], width: usize) {
    let stride = (width + ROWS).next_multiple_of(ROWS);
    // The padding before a row stays 0, and the padding after it has no effect on the row.
    let mut band = vec![0_i16; ROWS * stride];
    let mut top = vec![0_i16; stride];
    let len = planes[0].len();
    for first in (0..len).step_by(ROWS * width) {
        let rows = (0..ROWS).map(|row| row * (stride + 1)).zip((first..len).step_by(width));
        for (band_start, start) in rows.clone() {
            let [highs, lows] = [0, DEPTH - 1].map(|plane| &planes[plane][start..][..width]);
            for ((sample, &high), &low) in band[band_start..].iter_mut().zip(highs).zip(lows) {
                *sample = i16::from_be_bytes([high, if DEPTH == 2 { low } else { 0 }]);
            }
        }
        add_to_band(band.as_chunks_mut().0, top.as_chunks().0);
        for (band_start, start) in rows {
            for (index, plane) in planes.iter_mut().enumerate() {
                for (byte, sample) in plane[start..][..width].iter_mut().zip(&band[band_start..]) {
                    *byte = sample.to_be_bytes()[index];
                }
            }
        }
        top[..width].copy_from_slice(&band[(ROWS - 1) * (stride + 1)..][..width]);
    }
}

/// Turns a skewed band's residuals into samples. `top` is the row above the band.
#[target_feature(enable = "neon")]
fn add_to_band(band: &mut [[i16; ROWS]], top: &[[i16; ROWS]]) {
    let mut left = vdupq_n_s16(0);
    let mut upper_left = vdupq_n_s16(0);
    for (square, tops) in top.iter().enumerate() {
        let mut columns =
            transposed(std::array::from_fn(|row| cast(band[row * top.len() + square])));
        for (column, &top) in columns.iter_mut().zip(tops) {
            let above = vextq_s16::<7>(vdupq_n_s16(top), left);
            // left + above - clamped is the median of left, above and left + above - upper_left.
            let clamped =
                vminq_s16(vmaxq_s16(upper_left, vminq_s16(left, above)), vmaxq_s16(left, above));
            left = vsubq_s16(vaddq_s16(vaddq_s16(*column, left), above), clamped);
            *column = left;
            upper_left = above;
        }
        for (row, samples) in transposed(columns).into_iter().enumerate() {
            band[row * top.len() + square] = cast(samples);
        }
    }
}

/// Transposes the square, by interleaving the two halves of its rows three times.
#[inline]
#[target_feature(enable = "neon")]
fn transposed(mut rows: Square) -> Square {
    for _ in 0..3 {
        let before = rows;
        for row in 0..ROWS / 2 {
            rows[2 * row] = vzip1q_s16(before[row], before[row + ROWS / 2]);
            rows[2 * row + 1] = vzip2q_s16(before[row], before[row + ROWS / 2]);
        }
    }
    rows
}
