//! Converts numbers to their decimal digits, without a loop over the digits.

use crate::kernel::equal_bytes;

/// This many digits fill one shuffle. Any before them stay in the shape.
pub const MAX_DIGITS: usize = 16;
const TEN_TO_THE_8: u64 = 100_000_000;
pub const MAX_NUMBER: u64 = TEN_TO_THE_8 * TEN_TO_THE_8 - 1;

/// How many numbers are converted to digits at a time.
pub const BATCH: usize = 32;

/// A number's digits, the most significant first, each a byte from 0 to 9.
pub type Digits = [u8; MAX_DIGITS];

/// The [`Digits`] of one number of at most [`MAX_NUMBER`], to be stored little-endian.
#[inline(always)]
pub fn from_number(number: u64) -> u128 {
    u128::from(number_to_eight(number / TEN_TO_THE_8))
        | u128::from(number_to_eight(number % TEN_TO_THE_8)) << 64
}

/// Eight digits, the first in the lowest byte. The multiplications and shifts divide each group by 100 and by 10.
#[inline(always)]
fn number_to_eight(number: u64) -> u64 {
    let fours = (number / 10_000) | (number % 10_000) << 32;
    let hundreds = ((fours * 5243) >> 19) & 0x0000_007F_0000_007F;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = ((pairs * 103) >> 10) & 0x000F_000F_000F_000F;
    tens | (pairs - 10 * tens) << 8
}

/// Fills in the digits of up to a batch of numbers, each at most [`MAX_NUMBER`].
#[inline(always)]
pub fn from_numbers(numbers: &[u64], digits: &mut [Digits; BATCH]) {
    let mut high = [0; BATCH];
    let mut low = [0; BATCH];
    let mut halves = [[0; BATCH]; 2];
    // Most numbers have no more than eight digits, which halves the work.
    if numbers.iter().fold(0, |all, number| all | number) < TEN_TO_THE_8 {
        for (low, &number) in low.iter_mut().zip(numbers) {
            *low = number as u32;
        }
    } else {
        for ((high, low), number) in high.iter_mut().zip(&mut low).zip(numbers) {
            *high = (number / TEN_TO_THE_8) as u32;
            *low = (number % TEN_TO_THE_8) as u32;
        }
        halves[0] = from_eights(&high);
    }
    halves[1] = from_eights(&low);
    for (index, digits) in digits.iter_mut().enumerate() {
        *digits = bytemuck::must_cast([halves[0][index].to_le(), halves[1][index].to_le()]);
    }
}

/// The eight digits of each number, the first in the lowest byte. Each loop halves the groups of digits within
/// the lanes that they have, and so compiles to vector code without shuffles.
#[inline(always)]
fn from_eights(eights: &[u32; BATCH]) -> [u64; BATCH] {
    let mut groups = eights.map(|eight| {
        let eight = u64::from(eight);
        let high = (eight * 109_951_163) >> 40;
        high | (eight - 10_000 * (high & 0xFFFF)) << 32
    });
    for four in bytemuck::must_cast_slice_mut::<u64, u32>(&mut groups) {
        let high = (*four * 5243) >> 19;
        *four = high | (*four - 100 * high) << 16;
    }
    for pair in bytemuck::must_cast_slice_mut::<u64, u16>(&mut groups) {
        let high = (*pair * 103) >> 10;
        *pair = high | (*pair - 10 * high) << 8;
    }
    groups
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
            for kernel in crate::Kernel::available() {
                assert_eq!(kernel.digits_to_number(digits), number);
            }
            assert_eq!(from_number(number).to_le_bytes(), digits);
        }
    }
}
