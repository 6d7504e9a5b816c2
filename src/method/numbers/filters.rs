//! A filter rewrites each number, so that what can be predicted moves into the high bytes.
//!
//! The filters' numbers are part of the format. Every function here takes `numbers` as bytes that
//! start with the [`HISTORY`].

use super::number::Number;

pub const UNCHANGED: usize = 0;
/// Moves a float's sign to the bottom, so that its exponent fills the top byte.
pub const ROTATE: usize = 1;
/// The difference from the number before.
pub const DELTA: usize = 2;
/// The same for two interleaved channels.
const STEREO_DELTA: usize = 3;
/// The difference from the line through the two numbers before.
pub const DOUBLE_DELTA: usize = 4;
/// The same for two interleaved channels.
const STEREO_DOUBLE_DELTA: usize = 5;

pub const FILTER_COUNT: usize = STEREO_DOUBLE_DELTA + 1;

/// The numbers that a filter may look back at. The first so many are kept as they are.
pub const HISTORY: usize = 4;

/// Fills `output` with the filtered values of the numbers that follow the history.
#[inline(always)]
pub fn apply<T: Number>(filter: usize, numbers: &[u8], output: &mut [T]) {
    match filter {
        UNCHANGED => apply_with(numbers, output, |value, _| value),
        ROTATE => apply_with(numbers, output, |value, _| value.rotate_left(1)),
        DELTA => apply_with(numbers, output, |value, [.., last]| subtract(value, last)),
        STEREO_DELTA => apply_with(numbers, output, |value, [.., last, _]| subtract(value, last)),
        DOUBLE_DELTA => apply_with(numbers, output, |value, [.., older, last]| {
            subtract(value, extrapolate(older, last))
        }),
        _ => apply_with(numbers, output, |value, [older, _, last, _]| {
            subtract(value, extrapolate(older, last))
        }),
    }
}

/// Turns filtered values back into the numbers that follow the history.
#[inline(always)]
pub fn undo<T: Number>(filter: usize, filtered: &[T], numbers: &mut [u8]) {
    match filter {
        UNCHANGED => undo_with(filtered, numbers, |value, _| value),
        ROTATE => {
            undo_with(filtered, numbers, |value, _| value.rotate_left(8 * T::WIDTH as u32 - 1))
        }
        DELTA => undo_with(filtered, numbers, |residual, [.., last]| add(residual, last)),
        STEREO_DELTA => undo_with(filtered, numbers, |residual, [.., last, _]| add(residual, last)),
        DOUBLE_DELTA => undo_with(filtered, numbers, |residual, [.., older, last]| {
            add(residual, extrapolate(older, last))
        }),
        _ => undo_with(filtered, numbers, |residual, [older, _, last, _]| {
            add(residual, extrapolate(older, last))
        }),
    }
}

/// The residual, as zigzag.
#[inline(always)]
fn subtract<T: Number>(value: T, prediction: T) -> T {
    value.wrapping_sub(prediction).zigzag()
}

#[inline(always)]
fn add<T: Number>(residual: T, prediction: T) -> T {
    residual.unzigzag().wrapping_add(prediction)
}

/// The next point on the line through two numbers.
#[inline(always)]
fn extrapolate<T: Number>(older: T, last: T) -> T {
    last.wrapping_add(last.wrapping_sub(older))
}

#[inline(always)]
fn apply_with<T: Number>(numbers: &[u8], output: &mut [T], filter: impl Fn(T, [T; HISTORY]) -> T) {
    let numbers = &T::view(numbers)[..output.len() + HISTORY];
    for (output, window) in output.iter_mut().zip(numbers.windows(HISTORY + 1)) {
        let load = |index: usize| T::from_le_bytes(window[index]);
        *output = filter(load(HISTORY), [load(0), load(1), load(2), load(3)]);
    }
}

#[inline(always)]
fn undo_with<T: Number>(
    filtered: &[T],
    numbers: &mut [u8],
    inverse: impl Fn(T, [T; HISTORY]) -> T,
) {
    let (known, unknown) = T::view_mut(numbers).split_at_mut(HISTORY);
    let mut history = std::array::from_fn(|index| T::from_le_bytes(known[index]));
    for (output, &value) in unknown.iter_mut().zip(filtered) {
        let number = inverse(value, history);
        *output = number.to_le_bytes();
        history = [history[1], history[2], history[3], number];
    }
}
