//! Undoes a picture's prediction on a band of 32 rows at once.
//!
//! A sample needs those to its left and above. So the band is skewed: each row is shifted one position
//! further right than the one above it. The samples of a column then need only the two columns before,
//! and can all be worked out together.
//!
//! The prediction is `left + above - clamped`, where `clamped` is the upper left sample, limited to the
//! range from `left` to `above`. That is the median of `left`, `above` and `left + above - upper_left`.
//!
//! ```text
//! row 0   a b c d e . .      column 2 is   c      left   b      above   top[2]
//! row 1   . f g h i j .                    g             f              b
//! row 2   . . k l m n o                    k             0              f
//! ```

use std::arch::x86_64::*;

use bytemuck::cast;

const ROWS: usize = 32;
const TILE: usize = 16;

/// A square of bytes in each half: rows 0 to 15 in the low halves, and the others in the high ones.
type Tile = [__m256i; TILE];

/// A band of one plane, with each row one position further right than the one above.
struct SkewedBand {
    /// The row above the band.
    top: Vec<[u8; TILE]>,
    rows: Vec<[u8; TILE]>,
}

impl SkewedBand {
    /// The row's samples. The padding before them stays 0, and the padding after them has no effect on them.
    fn row(&mut self, row: usize, width: usize) -> &mut [u8] {
        &mut self.rows[row * self.top.len()..].as_flattened_mut()[row..][..width]
    }

    /// The 16 columns of a tile, each as one vector.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn columns(&self, tile: usize) -> Tile {
        let mut rows = [_mm256_setzero_si256(); TILE];
        let tiles = self.top.len();
        for (row, pair) in rows.iter_mut().enumerate() {
            *pair = cast([self.rows[row * tiles + tile], self.rows[(row + TILE) * tiles + tile]]);
        }
        transpose(&mut rows);
        rows
    }

    #[inline]
    #[target_feature(enable = "avx2")]
    fn set_columns(&mut self, tile: usize, mut columns: Tile) {
        transpose(&mut columns);
        let tiles = self.top.len();
        for (row, &pair) in columns.iter().enumerate() {
            [self.rows[row * tiles + tile], self.rows[(row + TILE) * tiles + tile]] = cast(pair);
        }
    }
}

#[target_feature(enable = "avx2")]
pub fn add_predictions<const DEPTH: usize>(planes: &mut [Vec<u8>; DEPTH], width: usize) {
    let tiles = (width + ROWS).div_ceil(TILE);
    let new_band =
        |_| SkewedBand { top: vec![[0; TILE]; tiles], rows: vec![[0; TILE]; ROWS * tiles] };
    let mut bands: [SkewedBand; DEPTH] = std::array::from_fn(new_band);
    for start in (0..planes[0].len()).step_by(ROWS * width) {
        for (plane, band) in planes.iter().zip(&mut bands) {
            for (row, residuals) in plane[start..].chunks(width).take(ROWS).enumerate() {
                band.row(row, width).copy_from_slice(residuals);
            }
        }
        match &mut bands[..] {
            [bytes] => add_to_bytes(bytes),
            [highs, lows] => add_to_words(highs, lows),
            _ => unreachable!("a sample has one byte or two"),
        }
        for (plane, band) in planes.iter_mut().zip(&mut bands) {
            for (row, samples) in plane[start..].chunks_mut(width).take(ROWS).enumerate() {
                samples.copy_from_slice(band.row(row, width));
                if row == ROWS - 1 {
                    band.top.as_flattened_mut()[..width].copy_from_slice(samples);
                }
            }
        }
    }
}

/// Turns the residuals of 8-bit samples into samples. A column takes one vector.
#[target_feature(enable = "avx2")]
fn add_to_bytes(band: &mut SkewedBand) {
    let mut left = _mm256_setzero_si256();
    let mut upper_left = _mm256_setzero_si256();
    for tile in 0..band.top.len() {
        let mut columns = band.columns(tile);
        for (column, top) in columns.iter_mut().zip(band.top[tile]) {
            // `above` is the previous column moved down by a row, with `top` coming in.
            let carried = _mm256_permute2x128_si256::<0x02>(left, _mm256_set1_epi8(top as i8));
            let above = _mm256_alignr_epi8::<15>(left, carried);
            let low = _mm256_min_epi8(left, above);
            let high = _mm256_max_epi8(left, above);
            let clamped = _mm256_min_epi8(_mm256_max_epi8(upper_left, low), high);
            let sum = _mm256_add_epi8(_mm256_add_epi8(*column, left), above);
            left = _mm256_sub_epi8(sum, clamped);
            *column = left;
            upper_left = above;
        }
        band.set_columns(tile, columns);
    }
}

/// The same for 16-bit samples. A column takes two vectors: rows 0-7 and 16-23 in the first,
/// 8-15 and 24-31 in the second.
#[target_feature(enable = "avx2")]
fn add_to_words(highs: &mut SkewedBand, lows: &mut SkewedBand) {
    let mut left = [_mm256_setzero_si256(); 2];
    let mut upper_left = [_mm256_setzero_si256(); 2];
    for tile in 0..highs.top.len() {
        let mut high_columns = highs.columns(tile);
        let mut low_columns = lows.columns(tile);
        for (x, (high, low)) in high_columns.iter_mut().zip(&mut low_columns).enumerate() {
            let top =
                _mm256_set1_epi16(i16::from_be_bytes([highs.top[tile][x], lows.top[tile][x]]));
            let carried = _mm256_permute2x128_si256::<0x02>(left[1], top);
            let above = [
                _mm256_alignr_epi8::<14>(left[0], carried),
                _mm256_alignr_epi8::<14>(left[1], left[0]),
            ];
            let residuals = [_mm256_unpacklo_epi8(*low, *high), _mm256_unpackhi_epi8(*low, *high)];
            for half in 0..2 {
                let left = &mut left[half];
                let above = above[half];
                let min = _mm256_min_epi16(*left, above);
                let max = _mm256_max_epi16(*left, above);
                let clamped = _mm256_min_epi16(_mm256_max_epi16(upper_left[half], min), max);
                let sum = _mm256_add_epi16(_mm256_add_epi16(residuals[half], *left), above);
                *left = _mm256_sub_epi16(sum, clamped);
            }
            let low_byte = _mm256_set1_epi16(0xFF);
            *low = _mm256_packus_epi16(
                _mm256_and_si256(left[0], low_byte),
                _mm256_and_si256(left[1], low_byte),
            );
            *high = _mm256_packus_epi16(
                _mm256_srli_epi16::<8>(left[0]),
                _mm256_srli_epi16::<8>(left[1]),
            );
            upper_left = above;
        }
        highs.set_columns(tile, high_columns);
        lows.set_columns(tile, low_columns);
    }
}

/// Transposes both squares of 16 × 16 bytes, by interleaving the two halves of the rows four times.
#[inline]
#[target_feature(enable = "avx2")]
fn transpose(rows: &mut Tile) {
    for _ in 0..4 {
        let before = *rows;
        for row in 0..TILE / 2 {
            rows[2 * row] = _mm256_unpacklo_epi8(before[row], before[row + TILE / 2]);
            rows[2 * row + 1] = _mm256_unpackhi_epi8(before[row], before[row + TILE / 2]);
        }
    }
}
