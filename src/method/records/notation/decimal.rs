//! Decimals at one scale for the whole list: at scale 2, `1.5` is 150 and `-0.25` is -25.
//!
//! Unlike shapes, this keeps close values close across a change of sign or of the number of decimals.

use std::ops::Range;

use super::{MAX_PRINTED_LEN, PrintBuffer};
use crate::method::records::shapes::digits::{self, MAX_DIGITS, MAX_NUMBER};

/// This is added to every number, so that none is negative.
const BIAS: u64 = MAX_NUMBER + 1;

/// The scale leaves out one sample in so many. A rare long value is cheaper as an exception.
const UNCOVERED_ONE_IN: usize = 24;

const POWERS_OF_TEN: [u64; MAX_DIGITS] = {
    let mut powers = [1; _];
    let mut exponent = 1;
    while exponent < MAX_DIGITS {
        powers[exponent] = 10 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Decimal {
    /// The number of decimals that a number has, which is below [`MAX_DIGITS`].
    pub scale: usize,
    /// Zeros at the end are left out, down to so many decimals. This is at most the scale.
    pub min_decimals: usize,
    /// Spaces in front make the text this long, which is at most [`MAX_PRINTED_LEN`].
    pub width: usize,
}

/// A decimal number as it is written.
struct Written {
    padding: usize,
    is_negative: bool,
    /// The digits, without the point.
    digits: u64,
    decimals: usize,
}

impl Written {
    #[inline(always)]
    fn parse(text: &[u8]) -> Option<Self> {
        let padding = text.iter().take_while(|&&byte| byte == b' ').count();
        let is_negative = text.get(padding) == Some(&b'-');
        let unsigned = &text[padding + usize::from(is_negative)..];
        if unsigned.len() > MAX_DIGITS + 1 || matches!(unsigned, [b'0', b'0'..=b'9', ..]) {
            return None;
        }
        let mut digits = 0;
        let mut decimals = 0;
        for (index, &byte) in unsigned.iter().enumerate() {
            match byte {
                b'0'..=b'9' => digits = 10 * digits + u64::from(byte - b'0'),
                b'.' if decimals == 0 && (1..unsigned.len() - 1).contains(&index) => {
                    decimals = unsigned.len() - 1 - index;
                }
                _ => return None,
            }
        }
        let is_negative_zero = is_negative && digits == 0;
        (!unsigned.is_empty() && !is_negative_zero).then_some(Self {
            padding,
            is_negative,
            digits,
            decimals,
        })
    }

    /// Whether it has no decimals, or ends in a zero. Then it has exactly its notation's `min_decimals`.
    fn shows_min_decimals(&self) -> bool {
        self.decimals == 0 || self.digits.is_multiple_of(10)
    }
}

impl Decimal {
    /// Returns `None` if all samples have the same sign, padding and decimals, since one shape holds those.
    pub(super) fn fitted_to(samples: &[&[u8]]) -> Option<Self> {
        let parse = |sample: &&[u8]| Some((Written::parse(sample)?, sample.len()));
        let mut numbers = Vec::with_capacity(samples.len());
        numbers.extend(samples.iter().filter_map(parse));
        let layout = |number: &Written| (number.padding, number.is_negative, number.decimals);
        if numbers.windows(2).all(|pair| layout(&pair[0].0) == layout(&pair[1].0)) {
            return None;
        }
        numbers.sort_unstable_by_key(|(number, _)| number.decimals);
        let scale = numbers[numbers.len() - 1 - numbers.len() / UNCOVERED_ONE_IN].0.decimals;
        let at_min_decimals =
            Vec::from_iter(numbers.iter().filter(|(number, _)| number.shows_min_decimals()));
        let typical = at_min_decimals.get(at_min_decimals.len() / 2);
        // Where no number shows it, one decimal is the likeliest, as in `1.0`.
        let min_decimals = typical.map_or(1, |(number, _)| number.decimals);
        let width =
            numbers.iter().find(|(number, _)| number.padding > 0).map_or(0, |&(_, len)| len);
        (width <= MAX_PRINTED_LEN).then_some(Self {
            scale,
            min_decimals: min_decimals.min(scale),
            width,
        })
    }

    #[inline(always)]
    pub(super) fn parse(self, text: &[u8]) -> Option<u64> {
        let number = Written::parse(text)?;
        let is_padded_alike =
            number.padding == self.width.saturating_sub(text.len() - number.padding);
        let is_trimmed_alike = number.decimals == self.min_decimals
            || number.decimals > self.min_decimals && !number.digits.is_multiple_of(10);
        let factor = POWERS_OF_TEN[self.scale.checked_sub(number.decimals)?];
        let magnitude = number.digits.checked_mul(factor)?;
        if !is_padded_alike || !is_trimmed_alike || magnitude > MAX_NUMBER {
            return None;
        }
        Some(if number.is_negative { BIAS - magnitude } else { BIAS + magnitude })
    }

    #[inline(always)]
    pub(super) fn print(self, number: u64, output: &mut PrintBuffer) -> Option<usize> {
        let magnitude = number.abs_diff(BIAS);
        if magnitude > MAX_NUMBER {
            return None;
        }
        // The first digit is in the lowest byte.
        let digits = digits::from_number(magnitude);
        let leading_zeros = digits.trailing_zeros() as usize / 8;
        let trailing_zeros = digits.leading_zeros() as usize / 8;
        let point = MAX_DIGITS - self.scale;
        let first = leading_zeros.min(point - 1);
        let decimals = self.scale.saturating_sub(trailing_zeros).max(self.min_decimals);
        let sign_len = usize::from(number < BIAS);
        let len = sign_len + (point - first) + usize::from(decimals > 0) + decimals;

        // Each part is copied at a fixed length, and the next overwrites what was too much.
        let mut text = [0; 2 * MAX_DIGITS];
        text[..MAX_DIGITS]
            .copy_from_slice(&(digits | u128::from_le_bytes([b'0'; _])).to_le_bytes());
        output[..MAX_PRINTED_LEN].fill(b' ');
        let mut position = self.width.saturating_sub(len);
        output[position] = b'-';
        position += sign_len;
        output[position..][..MAX_DIGITS].copy_from_slice(&text[first..][..MAX_DIGITS]);
        position += point - first;
        output[position] = b'.';
        output[position + 1..][..MAX_DIGITS].copy_from_slice(&text[point..][..MAX_DIGITS]);
        Some(len.max(self.width))
    }
}

/// The part of a value from its first digit to its last, with the sign and the padding before that.
pub(super) fn find(value: &[u8]) -> Option<Range<usize>> {
    let first_digit = value.iter().position(u8::is_ascii_digit)?;
    let last_digit = value.iter().rposition(u8::is_ascii_digit)?;
    let before = &value[..first_digit];
    let start = before.strip_suffix(b"-").unwrap_or(before).trim_ascii_end().len();
    Some(start..last_digit + 1)
}
