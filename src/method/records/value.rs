//! A value of a column, as a reference to its text that is packed into 32 bits.

use super::window::{WINDOW, first_bits, ranges_equal};
use crate::kernel::{ByteWindows, equal_bytes, prefetch_l1};

/// Longer text is broken into several values.
pub const MAX_VALUE_LEN: usize = u8::MAX as usize;

/// A column's values lie a record apart, which the CPU does not foresee. So their text is
/// prefetched this many values ahead.
const PREFETCH_DISTANCE: usize = 16;

/// The position in the top 24 bits, and the length in the low 8. So values sort by position.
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
pub fn total_len(values: &[Value]) -> usize {
    // Values lie within a block, so their sum fits 32 bits, and vectors can add twice as many at once.
    values.iter().map(|&value| len_of(value) as u32).sum::<u32>() as usize
}

/// Whether both values have the same text.
#[inline(always)]
pub fn are_equal(bytes: &[u8], left: Value, right: Value) -> bool {
    len_of(left) == len_of(right)
        && ranges_equal(bytes, start_of(left), start_of(right), len_of(left))
}

/// Prefetches the text of a value that a loop which is at `index` will soon come to.
#[inline(always)]
pub fn prefetch_ahead(bytes: &[u8], values: &[Value], index: usize) {
    if let Some(&upcoming) = values.get(index + PREFETCH_DISTANCE) {
        prefetch_l1(bytes.as_ptr(), start_of(upcoming));
    }
}

/// All values but the last [`PREFETCH_DISTANCE`], which the caller must take care of. Their text is prefetched.
#[inline(always)]
pub fn prefetched_but_last<'a>(
    bytes: &'a [u8],
    values: &'a [Value],
) -> impl Iterator<Item = Value> + 'a {
    let upcoming = values.get(PREFETCH_DISTANCE..).unwrap_or_default();
    values.iter().zip(upcoming).map(
        #[inline(always)]
        |(&value, &upcoming)| {
            prefetch_l1(bytes.as_ptr(), start_of(upcoming));
            value
        },
    )
}

/// How many of the first `limit` values have the text of `model`, counting up to the first that has not.
#[inline(always)]
pub fn count_equal(bytes: &[u8], model: Value, values: &[Value], limit: usize) -> usize {
    let windows = ByteWindows::<WINDOW>::new(bytes);
    let mut count = 0;
    if len_of(model) <= WINDOW
        && let Some(&text) = windows.get(start_of(model))
    {
        let in_text = first_bits(len_of(model));
        for value in prefetched_but_last(bytes, values).take(limit) {
            let Some(window) = windows.get(start_of(value)) else { return count };
            if len_of(value) != len_of(model) || !equal_bytes(window, &text) & in_text != 0 {
                return count;
            }
            count += 1;
        }
    }
    while count < limit && are_equal(bytes, model, values[count]) {
        prefetch_ahead(bytes, values, count);
        count += 1;
    }
    count
}
