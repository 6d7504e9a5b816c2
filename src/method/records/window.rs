//! Searches, compares and hashes text 32 bytes at a time, in a way that compiles to vector code.
//!
//! There are no scalar loops for the last bytes. The scan leaves a margin at the end of the block
//! instead, so that a whole window can be read anywhere in a value.

use crate::kernel::{ByteWindows, equal_bytes};
use crate::lz::hash::MULTIPLIER_64;

pub const WINDOW: usize = 32;

pub type Window = [u8; WINDOW];
pub type WideWindow = [u8; 2 * WINDOW];

/// A window from somewhere in these bytes starts with any wanted number of ones.
static ONES_THEN_ZEROS: [Window; 2] = [[u8::MAX; WINDOW], [0; WINDOW]];

#[inline(always)]
pub fn window_at(bytes: &[u8], position: usize) -> Option<&Window> {
    ByteWindows::new(bytes).get(position)
}

/// A mask with all ones in the first `count` bytes, and zeros in the rest.
#[inline(always)]
pub fn first_lanes(count: usize) -> &'static Window {
    window_at(ONES_THEN_ZEROS.as_flattened(), WINDOW - count.min(WINDOW))
        .expect("both halves are a window long")
}

/// A mask with a bit for each of the first `count` bytes of a window.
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

/// The same for two windows in a row.
#[inline(always)]
pub fn wide_mask_of(window: &WideWindow, test: impl Fn(u8) -> bool) -> u64 {
    let [low, high] = bytemuck::must_cast_ref::<_, [Window; 2]>(window);
    u64::from(mask_of(low, &test)) | u64::from(mask_of(high, &test)) << WINDOW
}

/// The same for a test on the bytes at one index of two windows.
#[inline(always)]
pub fn mask_of_pairs(left: &Window, right: &Window, test: impl Fn(u8, u8) -> bool) -> u32 {
    let mut flags = [0; WINDOW];
    for index in 0..WINDOW {
        flags[index] = u8::from(test(left[index], right[index])).wrapping_neg();
    }
    equal_bytes(&flags, &[u8::MAX; WINDOW])
}

/// The first byte from `position` on that passes the test. Returns `None` near the end of the bytes.
#[inline(always)]
pub fn find_from(bytes: &[u8], mut position: usize, test: impl Fn(u8) -> bool) -> Option<usize> {
    loop {
        match mask_of(window_at(bytes, position)?, &test) {
            0 => position += WINDOW,
            found => return Some(position + found.trailing_zeros() as usize),
        }
    }
}

/// Whether `len` bytes are the same at both positions. Returns false near the end of the bytes.
#[inline(always)]
pub fn ranges_equal(bytes: &[u8], mut left: usize, mut right: usize, mut len: usize) -> bool {
    while let Some(left_window) = window_at(bytes, left)
        && let Some(right_window) = window_at(bytes, right)
    {
        let unequal = !equal_bytes(left_window, right_window);
        if len <= WINDOW {
            return unequal & first_bits(len) == 0;
        } else if unequal != 0 {
            break;
        }
        left += WINDOW;
        right += WINDOW;
        len -= WINDOW;
    }
    false
}

/// A hash of the first `len` bytes of a window. Its top bits are the best.
#[inline(always)]
pub fn hash_window(window: &Window, len: usize) -> u64 {
    let words = window.as_chunks().0;
    let masks = first_lanes(len).as_chunks().0;
    let word = |index: usize| u64::from_le_bytes(words[index]) & u64::from_le_bytes(masks[index]);
    let even = word(0) ^ word(2).rotate_left(29);
    let odd = word(1) ^ word(3).rotate_left(29);
    let mixed = even.wrapping_mul(MULTIPLIER_64).rotate_left(32) ^ odd;
    mixed.wrapping_mul(0xBF58_476D_1CE4_E5B9)
}

/// A hash of `len` bytes, which a window must follow.
#[inline(always)]
pub fn hash_range(bytes: &[u8], mut start: usize, mut len: usize) -> u64 {
    let mut hash = 0_u64;
    while len > WINDOW
        && let Some(window) = window_at(bytes, start)
    {
        hash = (hash ^ hash_window(window, WINDOW)).rotate_left(23);
        start += WINDOW;
        len -= WINDOW;
    }
    hash ^ window_at(bytes, start).map_or(0, |window| hash_window(window, len))
}

/// Whether each number is from `min` to `max`, which are below 2^63. A `max` of -1 admits none.
#[inline(always)]
pub fn are_all_within(numbers: &[u64], min: u64, max: u64) -> bool {
    // SSE2 cannot compare 64-bit numbers. But for a number in range, neither of its distances from
    // the bounds has the top bit set.
    let distances = |number: &u64| number.wrapping_sub(min) | max.wrapping_sub(*number);
    numbers.iter().map(distances).fold(0, |all, bits| all | bits) >> 63 == 0
}
