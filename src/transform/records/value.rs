//! A value of a column, and looking at many of its bytes at once.

use crate::kernel::equal_bytes;

/// The bytes that are looked at or moved at a time. So many follow every value.
pub const WINDOW: usize = 32;

pub type Window = [u8; WINDOW];

/// A longer one is part of an edge's text.
pub const MAX_VALUE_LEN: usize = u8::MAX as usize;

/// Where a value starts, and below that a byte for its length. So values sort by their places.
pub type Value = u32;

#[inline(always)]
pub fn value(start: usize, len: usize) -> Value {
    debug_assert!(start < 1 << 24 && len <= MAX_VALUE_LEN);
    (start << 8 | len) as Value
}

#[inline(always)]
pub fn start_of(value: Value) -> usize {
    (value >> 8) as usize
}

#[inline(always)]
pub fn len_of(value: Value) -> usize {
    usize::from(value as u8)
}

#[inline(always)]
pub fn text_of(bytes: &[u8], value: Value) -> &[u8] {
    &bytes[start_of(value)..][..len_of(value)]
}

#[inline(always)]
pub fn window_at(bytes: &[u8], at: usize) -> Option<&Window> {
    // Known to be short, the place cannot overflow, which saves a check.
    let at = at as u32 as usize;
    bytes.get(at..at.wrapping_add(WINDOW))?.first_chunk()
}

/// A bit for each byte that passes the test, lowest first. The test should have no branches.
#[inline(always)]
pub fn mask_of(window: &Window, test: impl Fn(u8) -> bool) -> u32 {
    let mut flags = [0; WINDOW];
    for (flag, &byte) in flags.iter_mut().zip(window) {
        *flag = u8::from(test(byte)).wrapping_neg();
    }
    equal_bytes(&flags, &[u8::MAX; WINDOW])
}

/// Where the first byte from `at` on that passes the test is. `None` near the end of the bytes.
#[inline(always)]
pub fn find_from(bytes: &[u8], mut at: usize, test: impl Fn(u8) -> bool) -> Option<usize> {
    loop {
        match mask_of(window_at(bytes, at)?, &test) {
            0 => at += WINDOW,
            found => return Some(at + found.trailing_zeros() as usize),
        }
    }
}

/// Whether so many bytes are the same in both places. Near the end of the bytes it says no.
#[inline(always)]
pub fn is_same(bytes: &[u8], left: usize, right: usize, len: usize) -> bool {
    let mut done = 0;
    while let Some((left, right)) =
        window_at(bytes, left + done).zip(window_at(bytes, right + done))
    {
        let equal = equal_bytes(left, right).trailing_ones() as usize;
        if done + equal >= len || equal < WINDOW {
            return done + equal >= len;
        }
        done += WINDOW;
    }
    false
}

#[inline(always)]
pub fn are_equal(bytes: &[u8], left: Value, right: Value) -> bool {
    len_of(left) == len_of(right) && is_same(bytes, start_of(left), start_of(right), len_of(left))
}

/// A hash of so many bytes, best in its top bits. Eight more must follow them.
#[inline(always)]
pub fn hash_of(bytes: &[u8], start: usize, len: usize) -> u64 {
    const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
    let word =
        |at: usize| bytes[start + at..].first_chunk().map_or(0, |&word| u64::from_le_bytes(word));
    // Most values have up to two words, and take the same steps whatever their length.
    let first = word(0) & u64::MAX.unbounded_shr(64 - 8 * len.min(8) as u32);
    let last = word(len.saturating_sub(8)) * u64::from(len > 8);
    let mut hash = (first ^ len as u64).wrapping_mul(MIXER).rotate_left(29) ^ last;
    let mut at = 8;
    while at + 8 < len {
        hash = hash.wrapping_mul(MIXER).rotate_left(29) ^ word(at);
        at += 8;
    }
    hash.wrapping_mul(MIXER)
}
