//! Stores hexadecimal text such as a digest or a UUID as bytes, two digits to each.
//!
//! All values of a list fit one *mask*, which has their common text and a blank for each digit that varies.

use super::Case;

/// This byte of a mask is a blank.
pub const BLANK: u8 = 0;

/// Fewer blanks are better off as numbers or as text.
const MIN_BLANKS: usize = 12;

/// A mask must fit more than half of the samples, and at least so many.
const MIN_FITTING_SAMPLES: usize = 6;

pub struct Mask {
    pub text: Vec<u8>,
    pub case: Case,
    /// The offsets of the blanks.
    blanks: Vec<u8>,
}

impl Mask {
    /// The text must have at most 256 bytes.
    pub fn new(text: Vec<u8>, case: Case) -> Self {
        let offsets = (0..text.len()).filter(|&offset| text[offset] == BLANK);
        let blanks = offsets.map(|offset| offset as u8).collect();
        Self { text, case, blanks }
    }

    /// The mask of the samples that are like the middle one but for their hexadecimal digits.
    pub fn fitted_to(samples: &[&[u8]]) -> Option<Self> {
        let model = *samples.get(samples.len() / 2)?;
        let has_letters = |sample: &&[u8]| sample.iter().any(u8::is_ascii_alphabetic);
        if model.len() < MIN_BLANKS || !samples.iter().take(MIN_FITTING_SAMPLES).any(has_letters) {
            return None;
        }
        let is_alike = |(left, right): (&u8, &u8)| {
            left == right || left.is_ascii_hexdigit() && right.is_ascii_hexdigit()
        };
        let fits =
            |sample: &&&[u8]| sample.len() == model.len() && sample.iter().zip(model).all(is_alike);
        let fitting = Vec::from_iter(samples.iter().filter(fits));
        if fitting.len() < MIN_FITTING_SAMPLES.max(samples.len() / 2 + 1) || model.contains(&BLANK)
        {
            return None;
        }
        let mut text = model.to_vec();
        let mut digits = Vec::new();
        for (offset, byte) in text.iter_mut().enumerate() {
            if fitting.iter().any(|sample| sample[offset] != *byte) {
                *byte = BLANK;
                digits.extend(fitting.iter().map(|sample| sample[offset]));
            }
        }
        // Six of the sixteen digits are letters. Far fewer mean decimal digits, which shapes store better.
        let letters = digits.iter().filter(|digit| digit.is_ascii_alphabetic()).count();
        let mask = Self::new(text, Case::of(&digits)?);
        (mask.blanks.len() >= MIN_BLANKS && 4 * letters >= digits.len()).then_some(mask)
    }

    /// The bytes for one value. With an odd number of blanks, the last byte has one digit.
    pub fn packed_len(&self) -> usize {
        self.blanks.len().div_ceil(2)
    }

    /// Appends the value's digits if it fits the mask, and returns whether it does.
    #[inline(always)]
    pub fn pack(&self, value: &[u8], packed: &mut Vec<u8>) -> bool {
        let fits = |(&wanted, &byte): (&u8, &u8)| {
            if wanted == BLANK { self.case.value_of(byte) < 16 } else { byte == wanted }
        };
        let pairs = self.text.iter().zip(value);
        if value.len() != self.text.len() || !pairs.fold(true, |all, pair| all & fits(pair)) {
            return false;
        }
        let digit = |offset: &u8| self.case.value_of(value[usize::from(*offset)]);
        let byte = |pair: &[u8]| digit(&pair[0]) << 4 | pair.get(1).map_or(0, digit);
        packed.extend(self.blanks.chunks(2).map(byte));
        true
    }

    /// Fills an output of the mask's length from [`Self::packed_len`] bytes.
    #[inline(always)]
    pub fn unpack(&self, packed: &[u8], output: &mut [u8]) {
        output.copy_from_slice(&self.text);
        for (pair, &byte) in self.blanks.chunks(2).zip(packed) {
            for (&offset, value) in pair.iter().zip([byte >> 4, byte & 0xF]) {
                output[usize::from(offset)] = self.case.digit(value);
            }
        }
    }
}
