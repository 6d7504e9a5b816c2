//! Filters for machine code rewrite a block in place, before a transform sees it (BCJ, in xz's terms).
//!
//! A call names its target by a relative address, so calls to one function all differ. With the
//! call's own position added they are all the same, and become matches. Positions count from the
//! start of the block, so that a block comes out the same wherever it stands.
//!
//! [`x86`] and [`arm64`] each find and rewrite their addresses. This module picks one for a block.

mod arm64;
mod x86;

use crate::kernel::{Kernel, accelerated};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Filter {
    X86,
    Arm64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// Encoding: relative addresses become absolute.
    ToAbsolute,
    /// Decoding: absolute addresses become relative again.
    ToRelative,
}

impl Direction {
    fn apply(self, address: u32, position: u32) -> u32 {
        match self {
            Self::ToAbsolute => address.wrapping_add(position),
            Self::ToRelative => address.wrapping_sub(position),
        }
    }
}

/// A block is sampled in pieces of this length, about one byte in [`SAMPLE_ONE_IN`].
const PIECE_LEN: usize = 2048;
const SAMPLE_ONE_IN: usize = 32;
const MIN_PIECES: usize = 32;

/// A gain of so few repeated addresses may be chance.
const CHANCE_GAIN: usize = 2;

/// Beyond that, the sample must gain a repeated address for every so many of its bytes.
const BYTES_PER_GAIN: usize = 4096;

impl Filter {
    /// Rewrites the addresses in a block that stands at this offset of its frame.
    pub fn apply(self, kernel: Kernel, direction: Direction, bytes: &mut [u8], offset: u64) {
        match self {
            Self::X86 => accelerated!(kernel, x86::apply(direction, bytes)),
            Self::Arm64 => accelerated!(kernel, arm64::apply(direction, bytes, offset)),
        }
    }

    /// The filter after which a sample's calls repeat each other most, if that is clearly more than
    /// before. Code that is not yet linked has zeros for addresses, and is best left as it is.
    pub fn detect(bytes: &[u8], offset: u64) -> Option<Self> {
        let piece_len = PIECE_LEN.min(bytes.len());
        let wanted_pieces = (bytes.len() / PIECE_LEN / SAMPLE_ONE_IN).max(MIN_PIECES);
        let pieces = wanted_pieces.min(bytes.len() / piece_len.max(1));
        let (filter, gain) = [Self::X86, Self::Arm64]
            .into_iter()
            .map(|filter| (filter, filter.gain(bytes, offset, pieces, piece_len)))
            .max_by_key(|&(_, gain)| gain)?;
        let threshold = CHANCE_GAIN + pieces * piece_len / BYTES_PER_GAIN;
        (gain > threshold).then_some(filter)
    }

    /// How many fewer distinct addresses this filter leaves in evenly spaced pieces of the block.
    fn gain(self, bytes: &[u8], offset: u64, pieces: usize, piece_len: usize) -> usize {
        let mut relative = Vec::new();
        let mut absolute = Vec::new();
        for index in 0..pieces {
            let start = index * (bytes.len() / pieces);
            let piece = &bytes[start..][..piece_len];
            let piece_position = (offset + start as u64) as u32;
            let visit = |address: u32, position: u32| {
                relative.push(address);
                absolute.push(address.wrapping_add(position));
            };
            match self {
                Self::X86 => x86::for_each_address(piece, piece_position, visit),
                Self::Arm64 => arm64::for_each_call(piece, piece_position, visit),
            }
        }
        count_distinct(relative).saturating_sub(count_distinct(absolute))
    }
}

fn count_distinct(mut numbers: Vec<u32>) -> usize {
    numbers.sort_unstable();
    numbers.dedup();
    numbers.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn filters_are_undone_even_where_instructions_overlap() {
        let mut rng = fastrand::Rng::with_seed(13);
        for (filter, kernel) in Kernel::available()
            .flat_map(|kernel| [(Filter::X86, kernel), (Filter::Arm64, kernel)].repeat(300))
        {
            let opcode_bytes = [0, 0xFF, 0xE8, 0xE9, 0x48, 0x8B, 0x05, 0x94, 0x90, 0xF0];
            let original =
                Vec::from_iter((0..rng.usize(..2000)).map(|_| rng.choice(opcode_bytes).unwrap()));
            let mut bytes = original.clone();
            let offset = rng.u64(..1 << 40);
            filter.apply(kernel, Direction::ToAbsolute, &mut bytes, offset);
            assert!(bytes != original || bytes.len() < 500);
            filter.apply(kernel, Direction::ToRelative, &mut bytes, offset);
            assert!(bytes == original);
        }
    }
}
