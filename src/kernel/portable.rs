//! The kernel for any CPU.

use super::ByteSet;

/// Runs `work` as a function of its own, so that its loops have all the registers.
#[inline(never)]
pub fn run<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// Tests two bytes at a time against the set as it was, and looks closer only when that fails.
pub fn find_bytes(input: &[u8], set: &mut ByteSet) {
    let mut known_pairs = [[false; 256]; 256];
    for (row, _) in known_pairs.iter_mut().zip(&*set).filter(|&(_, &known)| known) {
        *row = *set;
    }
    let is_known =
        |pair: &[u8; 2]| known_pairs.as_flattened()[usize::from(u16::from_le_bytes(*pair))];
    let (groups, rest) = input.as_chunks::<64>();
    for group in groups {
        if !group.as_chunks().0.iter().fold(true, |all, pair| all & is_known(pair)) {
            mark(group, set);
        }
    }
    mark(rest, set);
}

pub fn mark(bytes: &[u8], set: &mut ByteSet) {
    for &byte in bytes {
        set[usize::from(byte)] = true;
    }
}
