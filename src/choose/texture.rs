//! A first, very cheap look at a span: where might it hold measurements, such as numbers, sound
//! or pixels? Those show as bytes that are close to the bytes a fixed distance before.

use std::ops::Range;

use crate::kernel::{Kernel, accelerated, sum_bytes};
use crate::method::is_text_byte;

/// The span is judged in cells of this length, each by one piece from its middle.
const CELL: usize = 32 << 10;
const PIECE: usize = 512;

/// So few bytes of a piece are exceptions.
const RARELY: u16 = PIECE as u16 / 32;

/// Neighbouring pixels mostly differ by less than this, and neighbouring letters do not.
const SMALL_STEP: u8 = 12;

/// The sizes that samples and pixels come in.
const LAGS: [usize; 6] = [1, 2, 3, 4, 6, 8];
const MAX_LAG: usize = 8;

/// The mean distance between random bytes, in the measure used here.
const NOISE: u32 = 64;

/// So many cells in a row make a change of content. Fewer are chance, or not worth a block.
const STEADY_CELLS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Texture {
    /// Text, code or noise.
    Other,
    /// One value over and over, which goes with anything.
    Flat,
    Bytes,
    /// Samples of two, four or eight bytes.
    Words,
    Triples,
    /// Words whose top bit, a sign, flips at random.
    Floats,
}

/// No lag stands out if the smoothest is within one part in so many of the roughest.
const ALIKE_WITHIN_ONE_IN: u32 = 7;

/// A lag comes close to the smoothest if it is rougher by at most one part in so many.
const CLOSE_WITHIN_ONE_IN: u32 = 8;

/// The roughness of a piece that is half as rough as noise, and of one that is nearly noise.
const ROUGH_PIECE: u32 = NOISE / 2 * PIECE as u32;
const NOISY_PIECE: u32 = NOISE * 7 / 8 * PIECE as u32;

/// What a sign adds to a piece if it flips in every fifth number of two bytes.
const SIGN_ROUGHNESS: u32 = NOISE / 5 * PIECE as u32;

type Piece = [u8; MAX_LAG + PIECE];

impl Texture {
    #[inline(always)]
    fn of(piece: &Piece) -> Self {
        if is_text(piece) {
            return Self::Other;
        }
        // Doubling drops the top bit, which in a float is the sign.
        let mut by_lag = [0; LAGS.len()];
        for (sum, lag) in by_lag.iter_mut().zip(LAGS) {
            *sum = roughness(piece, lag, 1);
        }
        let least = by_lag.into_iter().min().unwrap_or(0);
        let most = by_lag.into_iter().max().unwrap_or(0);
        if most == 0 {
            return Self::Flat;
        }
        let is_alike_at_every_lag = most - least < most.div_ceil(ALIKE_WITHIN_ONE_IN);
        if is_alike_at_every_lag && least > ROUGH_PIECE {
            return Self::Other;
        }
        // A multiple of the true lag does about as well, so the shortest that comes close is taken.
        let best =
            by_lag.iter().position(|&sum| sum <= least + least / CLOSE_WITHIN_ONE_IN).unwrap_or(0);
        match LAGS[best] {
            1 => Self::Bytes,
            3 | 6 => Self::Triples,
            lag if has_random_signs(roughness(piece, lag, 0), by_lag[best]) => Self::Floats,
            _ => Self::Words,
        }
    }
}

/// In samples and pixels, dropping the top bit doubles the other bits' steps, and so adds roughness.
#[inline(always)]
fn has_random_signs(with_top_bit: u32, without_top_bit: u32) -> bool {
    with_top_bit > NOISY_PIECE.min(without_top_bit + SIGN_ROUGHNESS)
}

/// A dark picture can keep to the values of letters too, but moves in small steps.
#[inline(always)]
fn is_text(piece: &Piece) -> bool {
    let others = piece[MAX_LAG..].iter().map(|&byte| u16::from(!is_text_byte(byte))).sum::<u16>();
    others <= RARELY && jumps(piece, 1).min(jumps(piece, 3)).min(jumps(piece, 4)) > RARELY
}

/// The number of bytes that are more than a small step from the one `lag` before.
#[inline(always)]
fn jumps(piece: &Piece, lag: usize) -> u16 {
    let pairs = piece[MAX_LAG..].iter().zip(&piece[MAX_LAG - lag..][..PIECE]);
    pairs.map(|(byte, &earlier)| u16::from(byte.abs_diff(earlier) > SMALL_STEP)).sum()
}

/// The sum of the steps from the bytes `lag` before, each shifted left and wrapped around.
#[inline(always)]
fn roughness(piece: &Piece, lag: usize, shift: u32) -> u32 {
    let earlier = &piece[MAX_LAG - lag..][..PIECE];
    let mut steps = [0; PIECE];
    for (index, step) in steps.iter_mut().enumerate() {
        *step =
            ((piece[MAX_LAG + index].wrapping_sub(earlier[index]) << shift) as i8).unsigned_abs();
    }
    sum_bytes(&steps)
}

/// The texture of each cell of a span.
pub struct Textures {
    cells: Vec<Texture>,
    cell_len: usize,
    len: usize,
}

impl Textures {
    pub fn of(kernel: Kernel, bytes: &[u8]) -> Self {
        // A short span gets a few short cells.
        let cell_len = CELL.min(bytes.len() / (2 * STEADY_CELLS)).max(MAX_LAG + PIECE);
        let mut cells = Vec::with_capacity(bytes.len() / cell_len);
        accelerated!(
            kernel,
            for cell in bytes.chunks_exact(cell_len) {
                if let Some(piece) = cell[(cell_len - MAX_LAG - PIECE) / 2..].first_chunk() {
                    cells.push(Texture::of(piece));
                }
            }
        );
        Self { cells, cell_len, len: bytes.len() }
    }

    /// The next range from `start` on that may be measurements of one kind, and that kind.
    pub fn next_range(&self, start: usize) -> Option<(Range<usize>, Texture)> {
        let nearest_cell = (start + self.cell_len / 2) / self.cell_len;
        let are_measurements =
            |cells: &[Texture]| cells[0] != Texture::Flat && !cells.contains(&Texture::Other);
        let first_cell = self.find_steady(nearest_cell, are_measurements)?;
        let texture = self.cells[first_cell];
        let are_of_another_kind = |cells: &[Texture]| {
            cells.iter().all(|&cell| cell == cells[0])
                && ![texture, Texture::Flat].contains(&cells[0])
        };
        let end_cell = self.find_steady(first_cell + 1, are_of_another_kind);

        let cell_start = first_cell * self.cell_len;
        let is_near_start = cell_start < start + STEADY_CELLS * self.cell_len / 2;
        let range_start = if is_near_start { start } else { cell_start };
        let range_end = end_cell.map_or(self.len, |cell| cell * self.cell_len);
        Some((range_start..range_end, texture))
    }

    /// The first cell from this one on at which [`STEADY_CELLS`] in a row pass the test.
    fn find_steady(&self, from: usize, test: impl Fn(&[Texture]) -> bool) -> Option<usize> {
        let count = self.cells.len().clamp(1, STEADY_CELLS);
        let index = self.cells.get(from..)?.windows(count).position(test)?;
        Some(from + index)
    }
}
