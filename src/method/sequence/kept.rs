//! Holds the sequences that a reader keeps, because later ones may link to them.
//!
//! A block may keep one number for every two of its bytes, and each in a sequence of its own. So a
//! sequence takes only four bytes here, and its numbers only as many as the largest of them needs.

use crate::base::budget::{ChargedVec, MemoryBudget};
use crate::error::Fault;

pub const BAD_LINK: Fault = Fault("a sequence's link leads nowhere");

/// This many low bits of an entry hold log2 of the bytes in each of its numbers.
const WIDTH_BITS: u32 = 2;

pub struct KeptSequences {
    /// One for each outermost sequence: where its numbers end in `bytes`, and their width.
    /// A sequence that is not kept has no numbers.
    entries: ChargedVec<u32>,
    bytes: ChargedVec<u8>,
}

impl KeptSequences {
    pub fn new(budget: &MemoryBudget) -> Self {
        Self { entries: ChargedVec::new(budget), bytes: ChargedVec::new(budget) }
    }

    /// How many outermost sequences have been read.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    /// Adds the next sequence, with the numbers that are kept of it.
    #[inline(always)]
    pub fn push(&mut self, numbers: &[u64]) -> Result<(), Fault> {
        let all_bits = numbers.iter().fold(1, |bits, number| bits | number);
        let width = (all_bits.ilog2() as usize / 8 + 1).next_power_of_two();
        let start = self.bytes.len();
        self.bytes.resize(start + width * numbers.len(), 0)?;
        let output = &mut self.bytes[start..];
        match width {
            1 => store::<1>(numbers, output),
            2 => store::<2>(numbers, output),
            4 => store::<4>(numbers, output),
            _ => store::<8>(numbers, output),
        }
        self.entries.push((self.bytes.len() as u32) << WIDTH_BITS | width.ilog2())
    }

    /// Replaces each index with that number of the sequence which stands `distance` from the end.
    /// Returns `None` if there is no such sequence or number.
    pub fn look_up(&self, distance: usize, indexes: &mut [u64]) -> Option<()> {
        match self.sequence(distance)? {
            (bytes, 1) => look_up::<1>(bytes, indexes),
            (bytes, 2) => look_up::<2>(bytes, indexes),
            (bytes, 4) => look_up::<4>(bytes, indexes),
            (bytes, _) => look_up::<8>(bytes, indexes),
        }
    }

    /// Appends the first `count` numbers of that sequence.
    #[inline(always)]
    pub fn copy_first(
        &self,
        distance: usize,
        count: usize,
        output: &mut ChargedVec<u64>,
    ) -> Result<(), Fault> {
        let (bytes, width) = self.sequence(distance).ok_or(BAD_LINK)?;
        let bytes = bytes.get(..width * count).ok_or(BAD_LINK)?;
        match width {
            1 => output.extend(bytes.as_chunks().0.iter().map(widen::<1>)),
            2 => output.extend(bytes.as_chunks().0.iter().map(widen::<2>)),
            4 => output.extend(bytes.as_chunks().0.iter().map(widen::<4>)),
            _ => output.extend(bytes.as_chunks().0.iter().map(widen::<8>)),
        }
    }

    /// The bytes of that sequence, and how many each of its numbers has.
    fn sequence(&self, distance: usize) -> Option<(&[u8], usize)> {
        let (earlier, later) = self.entries.split_at(self.count().checked_sub(distance)?);
        let entry = later.first()?;
        let start = earlier.last().map_or(0, |previous| previous >> WIDTH_BITS);
        let bytes = &self.bytes[start as usize..(entry >> WIDTH_BITS) as usize];
        Some((bytes, 1 << (entry % (1 << WIDTH_BITS))))
    }
}

#[inline(always)]
fn widen<const WIDTH: usize>(bytes: &[u8; WIDTH]) -> u64 {
    let mut number = [0; 8];
    number[..WIDTH].copy_from_slice(bytes);
    u64::from_le_bytes(number)
}

#[inline(always)]
fn store<const WIDTH: usize>(numbers: &[u64], output: &mut [u8]) {
    for (bytes, number) in output.as_chunks_mut::<WIDTH>().0.iter_mut().zip(numbers) {
        bytes.copy_from_slice(&number.to_le_bytes()[..WIDTH]);
    }
}

fn look_up<const WIDTH: usize>(bytes: &[u8], indexes: &mut [u64]) -> Option<()> {
    let numbers = bytes.as_chunks::<WIDTH>().0;
    for index in indexes {
        *index = widen(numbers.get(usize::try_from(*index).ok()?)?);
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_of_every_width_come_back_and_no_others() {
        let mut kept = KeptSequences::new(&MemoryBudget::unlimited());
        for bits in 0..64 {
            kept.push(&[7, 1 << bits]).unwrap();
            kept.push(&[]).unwrap();
            let mut indexes = [1, 0, 1];
            assert_eq!(kept.look_up(2, &mut indexes), Some(()));
            assert_eq!(indexes, [1 << bits, 7, 1 << bits]);
            for (distance, index) in [(2, 2), (1, 0), (0, 0), (kept.count() + 1, 0)] {
                assert_eq!(kept.look_up(distance, &mut [index]), None);
            }
        }
    }
}
