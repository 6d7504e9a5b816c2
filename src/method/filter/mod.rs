//! Filters for machine code: bytes to bytes, in place, in front of a transform.
//!
//! A call names its target by the distance to it, so calls to one function all differ. With the
//! call's own position added they are all the same, and become repeats. Positions count from the
//! start of the block, so that a block comes out the same wherever it stands.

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
    ToPositions,
    ToDistances,
}

impl Direction {
    fn apply(self, number: u32, position: u32) -> u32 {
        match self {
            Self::ToPositions => number.wrapping_add(position),
            Self::ToDistances => number.wrapping_sub(position),
        }
    }
}

/// A block is judged by pieces of this length, about one byte in [`SAMPLE_ONE_IN`].
const PIECE_LEN: usize = 2048;
const SAMPLE_ONE_IN: usize = 32;
const MIN_PIECES: usize = 32;

/// The sample must gain a repeated target for every so many of its bytes.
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
    /// before. Code that is not yet linked has zeros for distances, and is best left as it is.
    pub fn suiting(bytes: &[u8], offset: u64) -> Option<Self> {
        let (len, count) =
            (PIECE_LEN.min(bytes.len()), (bytes.len() / PIECE_LEN / SAMPLE_ONE_IN).max(MIN_PIECES));
        let count = count.min(bytes.len() / len.max(1));
        let gain = |filter: Self| {
            let (mut distances, mut positions) = (Vec::new(), Vec::new());
            for index in 0..count {
                let start = index * (bytes.len() / count);
                let visit = |distance: u32, position: u32| {
                    distances.push(distance);
                    positions.push(distance.wrapping_add(position));
                };
                let (piece, position) = (&bytes[start..][..len], (offset + start as u64) as u32);
                match filter {
                    Self::X86 => x86::for_each_address(piece, position, visit),
                    Self::Arm64 => arm64::for_each_call(piece, position, visit),
                }
            }
            distinct(distances).saturating_sub(distinct(positions))
        };
        let (filter, gain) =
            [Self::X86, Self::Arm64].map(|it| (it, gain(it))).into_iter().max_by_key(|it| it.1)?;
        (gain > 2 + count * len / BYTES_PER_GAIN).then_some(filter)
    }
}

fn distinct(mut numbers: Vec<u32>) -> usize {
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
            let telling = [0, 0xFF, 0xE8, 0xE9, 0x48, 0x8B, 0x05, 0x94, 0x90, 0xF0];
            let original =
                Vec::from_iter((0..rng.usize(..2000)).map(|_| rng.choice(telling).unwrap()));
            let (mut bytes, offset) = (original.clone(), rng.u64(..1 << 40));
            filter.apply(kernel, Direction::ToPositions, &mut bytes, offset);
            assert!(bytes != original || bytes.len() < 500);
            filter.apply(kernel, Direction::ToDistances, &mut bytes, offset);
            assert!(bytes == original);
        }
    }
}
