//! A value of a column, as a reference to its text that is packed into 32 bits.

use super::window::ranges_equal;
use crate::kernel::prefetch_l1;

/// Longer text is broken into several values.
pub const MAX_VALUE_LEN: usize = u8::MAX as usize;

/// A column's values lie a record apart, which the CPU does not foresee. So their text is
/// prefetched this many values ahead.
const PREFETCH_DISTANCE: usize = 12;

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
    values.iter().map(|&value| len_of(value)).sum()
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
