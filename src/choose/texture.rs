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

impl Texture {
    #[inline(always)]
    fn of(piece: &[u8; MAX_LAG + PIECE]) -> Self {
        let bytes = &piece[MAX_LAG..];
        if bytes.iter().map(|&byte| u16::from(!is_text_byte(byte))).sum::<u16>() <= RARELY {
            // A dark picture can keep to the values of letters, but moves in small steps.
            let jumps = |lag: usize| {
                let pairs = bytes.iter().zip(&piece[MAX_LAG - lag..][..PIECE]);
                pairs
                    .map(|(byte, &earlier)| u16::from(byte.abs_diff(earlier) > SMALL_STEP))
                    .sum::<u16>()
            };
            if jumps(1).min(jumps(3)).min(jumps(4)) > RARELY {
                return Self::Other;
            }
        }
        // Doubling drops the top bit, which in a float is the sign.
        let mut rough = [0; LAGS.len()];
        for (rough, lag) in rough.iter_mut().zip(LAGS) {
            *rough = roughness(piece, lag, 1);
        }
        let (least, most) =
            rough.iter().fold((u32::MAX, 0), |(least, most), &it| (least.min(it), most.max(it)));
        let is_rough_at_every_lag = 7 * least > 6 * most && least > NOISE / 2 * PIECE as u32;
        let has_random_top_bit =
            |lag: usize| roughness(piece, lag, 0) > NOISE * 7 / 8 * PIECE as u32;
        // A multiple of the true lag does about as well, so the shortest that comes close is taken.
        let best = LAGS[rough.iter().position(|&it| it <= least + least / 8).unwrap_or(0)];
        match best {
            _ if most == 0 => Self::Flat,
            _ if is_rough_at_every_lag => Self::Other,
            1 => Self::Bytes,
            3 | 6 => Self::Triples,
            _ if has_random_top_bit(best) => Self::Floats,
            _ => Self::Words,
        }
    }
}

/// The sum of the steps from the bytes `lag` before, each shifted left and wrapped around.
#[inline(always)]
fn roughness(piece: &[u8; MAX_LAG + PIECE], lag: usize, shift: u32) -> u32 {
    let (mut steps, earlier) = ([0; PIECE], &piece[MAX_LAG - lag..][..PIECE]);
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
                cells.extend(
                    cell[(cell_len - MAX_LAG - PIECE) / 2..].first_chunk().map(Texture::of),
                );
            }
        );
        Self { cells, cell_len, len: bytes.len() }
    }

    /// The next stretch from `start` on that may be measurements of one kind, and that kind.
    pub fn next_stretch(&self, start: usize) -> Option<(Range<usize>, Texture)> {
        let steady_from = |from: usize, test: &dyn Fn(&[Texture]) -> bool| {
            let windows =
                self.cells.get(from..)?.windows(STEADY_CELLS.min(self.cells.len().max(1)));
            windows.into_iter().position(test).map(|index| from + index)
        };
        let first = steady_from((start + self.cell_len / 2) / self.cell_len, &|cells| {
            cells[0] != Texture::Flat && !cells.contains(&Texture::Other)
        })?;
        let texture = self.cells[first];
        let end = steady_from(first + 1, &|cells| {
            cells.iter().all(|&cell| cell == cells[0])
                && ![texture, Texture::Flat].contains(&cells[0])
        });
        let begin = if first * self.cell_len < start + STEADY_CELLS * self.cell_len / 2 {
            start
        } else {
            first * self.cell_len
        };
        Some((begin..end.map_or(self.len, |end| end * self.cell_len), texture))
    }
}
