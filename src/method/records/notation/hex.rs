//! Hexadecimal numbers of up to 16 digits, such as addresses and counters.

use std::ops::Range;

use super::PrintBuffer;

pub const MAX_HEX_DIGITS: usize = 16;

/// With letters in fewer than one sample in so many, the numbers are decimal.
const MIN_LETTERED_ONE_IN: usize = 3;

/// Shorter hexadecimal text is more likely a word or a code.
const MIN_FOUND_LEN: usize = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Case {
    Lower,
    Upper,
}

impl Case {
    /// The case of the first letter that is a hexadecimal digit.
    pub fn of(text: &[u8]) -> Option<Self> {
        text.iter().find_map(|byte| match byte {
            b'a'..=b'f' => Some(Self::Lower),
            b'A'..=b'F' => Some(Self::Upper),
            _ => None,
        })
    }

    #[inline(always)]
    fn first_letter(self) -> u8 {
        match self {
            Self::Lower => b'a',
            Self::Upper => b'A',
        }
    }

    /// The value of a digit, or 16 or more for any other byte.
    #[inline(always)]
    pub fn value_of(self, byte: u8) -> u8 {
        let decimal = byte.wrapping_sub(b'0');
        let letter = byte.wrapping_sub(self.first_letter()).min(6) + 10;
        if decimal < 10 { decimal } else { letter }
    }

    #[inline(always)]
    pub fn digit(self, value: u8) -> u8 {
        value + if value < 10 { b'0' } else { self.first_letter() - 10 }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Hex {
    pub case: Case,
    /// Zeros in front make up so many digits, from 1 to [`MAX_HEX_DIGITS`].
    pub min_digits: usize,
}

impl Hex {
    pub(super) fn fitted_to(samples: &[&[u8]]) -> Option<Self> {
        let is_number = |sample: &&&[u8]| {
            (1..=MAX_HEX_DIGITS).contains(&sample.len()) && sample.iter().all(u8::is_ascii_hexdigit)
        };
        let numbers = samples.iter().filter(is_number);
        let cases = Vec::from_iter(numbers.clone().filter_map(|number| Case::of(number)));
        if cases.len() * MIN_LETTERED_ONE_IN < samples.len() {
            return None;
        }
        Some(Self { case: *cases.first()?, min_digits: numbers.map(|number| number.len()).min()? })
    }

    #[inline(always)]
    pub(super) fn parse(self, text: &[u8]) -> Option<u64> {
        let has_extra_zero = text.len() > self.min_digits && text[0] == b'0';
        if !(self.min_digits..=MAX_HEX_DIGITS).contains(&text.len()) || has_extra_zero {
            return None;
        }
        let mut number = 0;
        let mut all_bits = 0;
        for &byte in text {
            let value = self.case.value_of(byte);
            number = number << 4 | u64::from(value);
            all_bits |= value;
        }
        (all_bits < 16).then_some(number)
    }

    #[inline(always)]
    pub(super) fn print(self, number: u64, output: &mut PrintBuffer) -> usize {
        let len = (MAX_HEX_DIGITS - number.leading_zeros() as usize / 4).max(self.min_digits);
        let bytes = (number << (4 * (MAX_HEX_DIGITS - len))).to_be_bytes();
        for (pair, byte) in output.as_chunks_mut().0.iter_mut().zip(bytes) {
            *pair = [self.case.digit(byte >> 4), self.case.digit(byte & 0xF)];
        }
        len
    }
}

/// Where the longest run of hexadecimal digits is, unless it is short.
pub(super) fn find(value: &[u8]) -> Option<Range<usize>> {
    let mut longest = 0..0;
    let mut start = 0;
    for run in value.split(|byte| !byte.is_ascii_hexdigit()) {
        if run.len() >= longest.len() {
            longest = start..start + run.len();
        }
        start += run.len() + 1;
    }
    (longest.len() >= MIN_FOUND_LEN).then_some(longest)
}
