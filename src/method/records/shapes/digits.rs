//! Converts between numbers and their decimal digits, without a loop over the digits.

use crate::kernel::equal_bytes;

/// This many digits fill one shuffle. Any before them stay in the shape.
pub const MAX_DIGITS: usize = 16;
const TEN_TO_THE_8: u64 = 100_000_000;
pub const MAX_NUMBER: u64 = TEN_TO_THE_8 * TEN_TO_THE_8 - 1;

/// How many numbers are converted to digits at a time.
pub const BATCH: usize = 32;

/// A number's digits, the most significant first, each a byte from 0 to 9.
pub type Digits = [u8; MAX_DIGITS];

/// The number for these [`Digits`], which were loaded little-endian.
#[inline(always)]
pub fn to_number(digits: u128) -> u64 {
    eight_to_number(digits as u64) * TEN_TO_THE_8 + eight_to_number((digits >> 64) as u64)
}

/// Each multiplication joins neighbours:
///
/// ```text
/// 1 2 3 4 5 6 7 8  ->  12 34 56 78  ->  1234 5678  ->  12345678
/// ```
#[inline(always)]
fn eight_to_number(digits: u64) -> u64 {
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// The [`Digits`] of one number of at most [`MAX_NUMBER`], to be stored little-endian.
#[inline(always)]
pub fn from_number(number: u64) -> u128 {
    u128::from(number_to_eight(number / TEN_TO_THE_8))
        | u128::from(number_to_eight(number % TEN_TO_THE_8)) << 64
}

/// The inverse of [`eight_to_number`]. The multiplications and shifts divide each group by 100 and by 10.
#[inline(always)]
fn number_to_eight(number: u64) -> u64 {
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = ((fours * 5243) >> 19) & 0x0000_007F_0000_007F;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((pairs * 103) >> 10) & 0x000F_000F_000F_000F;
    tens | (pairs - 10 * tens) << 8
}

/// Fills in the digits of up to a batch of numbers, each at most [`MAX_NUMBER`]. Each loop halves
/// the groups of digits, from 16 down to 1, and compiles to vector code.
#[inline(always)]
pub fn from_numbers(numbers: &[u64], digits: &mut [Digits; BATCH]) {
    let mut eights = [[0_u32; 2]; BATCH];
    let mut fours = [[0_u16; 2]; 2 * BATCH];
    let mut pairs = [[0_u16; 2]; 4 * BATCH];
    for (halves, number) in eights.iter_mut().zip(numbers) {
        *halves = [(number / TEN_TO_THE_8) as u32, (number % TEN_TO_THE_8) as u32];
    }
    for (halves, eight) in fours.iter_mut().zip(eights.as_flattened()) {
        *halves = [(eight / 10_000) as u16, (eight % 10_000) as u16];
    }
    for (halves, four) in pairs.iter_mut().zip(fours.as_flattened()) {
        *halves = [four / 100, four % 100];
    }
    let singles = digits.as_flattened_mut().as_chunks_mut().0;
    for (halves, pair) in singles.iter_mut().zip(pairs.as_flattened()) {
        *halves = (pair / 10 + (pair % 10) * 256).to_le_bytes();
    }
}

/// How many digits follow the leading zeros.
#[inline(always)]
pub fn significant_len(digits: &Digits) -> usize {
    MAX_DIGITS - equal_bytes(digits, &[0; MAX_DIGITS]).trailing_ones() as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn digits_agree_with_the_standard_library() {
        let mut rng = fastrand::Rng::with_seed(1);
        let boundaries = (0..16).flat_map(|power| [10_u64.pow(power) - 1, 10_u64.pow(power)]);
        let random = (0..9999).map(|_| rng.u64(..=MAX_NUMBER) >> rng.u32(..50));
        for number in boundaries.chain(random) {
            let mut batch = [[0; _]; _];
            from_numbers(&[number], &mut batch);
            let digits = batch[0];
            assert_eq!(digits.map(|digit| digit + b'0'), format!("{number:016}").as_bytes());
            let len = number.checked_ilog10().map_or(0, |log| log as usize + 1);
            assert_eq!(significant_len(&digits), len);
            assert_eq!(to_number(u128::from_le_bytes(digits)), number);
            assert_eq!(from_number(number).to_le_bytes(), digits);
        }
    }
}
