//! A value of a column, and looking at many of its bytes at once.

use crate::kernel::{ByteWindows, equal_bytes};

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
    ByteWindows::of(bytes).get(at)
}

/// [`WINDOW`] bytes of all ones and as many zeros. A window from the middle has so many ones.
static ONES_THEN_ZEROS: [[u8; WINDOW]; 2] = [[u8::MAX; WINDOW], [0; WINDOW]];

/// All ones in so many bytes, and zeros in the rest.
#[inline(always)]
pub fn first_lanes(count: usize) -> &'static Window {
    window_at(ONES_THEN_ZEROS.as_flattened(), WINDOW - count.min(WINDOW))
        .expect("both halves are a window long")
}

/// A bit for each of so many bytes of a window.
#[inline(always)]
pub fn first_bits(count: usize) -> u32 {
    ((1_u64 << count.min(WINDOW)) - 1) as u32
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
pub fn is_same(bytes: &[u8], mut left: usize, mut right: usize, mut len: usize) -> bool {
    while let Some(one) = window_at(bytes, left)
        && let Some(other) = window_at(bytes, right)
    {
        let unequal = !equal_bytes(one, other);
        if len <= WINDOW {
            return unequal & first_bits(len) == 0;
        } else if unequal != 0 {
            break;
        }
        (left, right, len) = (left + WINDOW, right + WINDOW, len - WINDOW);
    }
    false
}

#[inline(always)]
pub fn are_equal(bytes: &[u8], left: Value, right: Value) -> bool {
    len_of(left) == len_of(right) && is_same(bytes, start_of(left), start_of(right), len_of(left))
}

/// A hash of the first so many bytes of a window, best in its top bits.
#[inline(always)]
pub fn hash_window(window: &Window, len: usize) -> u64 {
    let (words, inside) = (window.as_chunks().0, first_lanes(len).as_chunks().0);
    let word = |index: usize| u64::from_le_bytes(words[index]) & u64::from_le_bytes(inside[index]);
    let (front, back) = (word(0) ^ word(2).rotate_left(29), word(1) ^ word(3).rotate_left(29));
    let mixed = front.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(32) ^ back;
    mixed.wrapping_mul(0xBF58_476D_1CE4_E5B9)
}

/// A hash of so many bytes. A window must follow them.
#[inline(always)]
pub fn hash_of(bytes: &[u8], mut start: usize, mut len: usize) -> u64 {
    let mut hash = 0_u64;
    while len > WINDOW
        && let Some(window) = window_at(bytes, start)
    {
        hash = (hash ^ hash_window(window, WINDOW)).rotate_left(23);
        (start, len) = (start + WINDOW, len - WINDOW);
    }
    hash ^ window_at(bytes, start).map_or(0, |window| hash_window(window, len))
}
