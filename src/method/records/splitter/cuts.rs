//! A list of positions that is filled from bit masks.

use crate::kernel::opaque;

/// Positions are stored in groups of this many, whether or not a mask has so many bits. That takes
/// less time than a loop whose end the CPU cannot predict.
const GROUP_LEN: usize = 8;

const MASK_BITS: usize = u64::BITS as usize;

/// The places at which rows are cut into fields.
#[derive(Default)]
pub struct Cuts {
    /// Only the first `len` are in use.
    positions: Vec<u32>,
    len: usize,
}

impl Cuts {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn as_slice(&self) -> &[u32] {
        &self.positions[..self.len]
    }

    #[inline(always)]
    pub fn truncate(&mut self, len: usize) {
        self.len = len;
    }

    #[inline(always)]
    pub fn push(&mut self, position: usize) {
        self.room()[0] = position as u32;
        self.len += 1;
    }

    /// Adds `base + i` for each bit `i` of the mask.
    #[inline(always)]
    pub fn push_bits(&mut self, base: usize, mut mask: u64) {
        let count = mask.count_ones() as usize;
        for group in self.room().as_chunks_mut::<GROUP_LEN>().0 {
            for position in group {
                *position = base as u32 + opaque(mask.trailing_zeros().into()) as u32;
                mask &= mask.wrapping_sub(1);
            }
            if mask == 0 {
                break;
            }
        }
        self.len += count;
    }

    #[inline(always)]
    fn room(&mut self) -> &mut [u32] {
        if self.positions.len() < self.len + MASK_BITS {
            std::hint::cold_path();
            self.positions.resize(2 * self.len + MASK_BITS, 0);
        }
        &mut self.positions[self.len..][..MASK_BITS]
    }
}
