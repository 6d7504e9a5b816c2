//! The kernel for any CPU.

use super::ByteSet;

/// Runs `work` as a function of its own, so that its loops have all the registers.
#[inline(never)]
pub fn run<T>(work: impl FnOnce() -> T) -> T {
    work()
}

pub fn find_bytes(input: &[u8], set: &mut ByteSet) {
    for &byte in input {
        set[usize::from(byte)] = true;
    }
}
