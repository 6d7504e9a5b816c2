//! Counts the digits of a time of day as a clock does, so that 10:59:59 and 11:00:00 are neighbours.

use super::digits::{MAX_DIGITS, MAX_NUMBER};

/// The seconds and the minutes must be among a number's digits.
pub const MAX_FRACTION_DIGITS: usize = MAX_DIGITS - 4;

/// A timetable may count its hours on beyond midnight, up to what two digits hold.
pub const HOURS_PER_DAY: [u64; 2] = [24, 100];

/// How a number's digits divide into a day, `hhmmss`, and a fraction.
#[derive(Clone, Copy)]
pub struct Clock {
    /// Ten to the power of the number of digits after the seconds.
    ticks_per_second: u64,
    pub hours_per_day: u64,
}

impl Clock {
    pub fn new(fraction_digits: usize, hours_per_day: u64) -> Self {
        Self { ticks_per_second: 10_u64.pow(fraction_digits as u32), hours_per_day }
    }

    pub fn fraction_digits(self) -> usize {
        self.ticks_per_second.ilog10() as usize
    }

    /// The clock for values like this one, if it has minutes and seconds, or hours and minutes.
    pub fn fitted_to(value: &[u8]) -> Option<Self> {
        let after_sixtieths = |text: &'_ [u8]| match text {
            [b':', b'0'..=b'5', b'0'..=b'9', rest @ ..]
                if !rest.first().is_some_and(u8::is_ascii_digit) =>
            {
                Some(value.len() - rest.len())
            }
            _ => None,
        };
        let ends = (1..value.len()).filter(|&colon| value[colon - 1].is_ascii_digit());
        let mut end = ends.filter_map(|colon| after_sixtieths(&value[colon..])).next()?;
        // In `2024:10:59:59`, the first group may be the hours.
        while let Some(next_end) = after_sixtieths(&value[end..]) {
            end = next_end;
        }
        let fraction_digits = value[end..].iter().filter(|byte| byte.is_ascii_digit()).count();
        (fraction_digits <= MAX_FRACTION_DIGITS)
            .then(|| Self::new(fraction_digits, HOURS_PER_DAY[0]))
    }

    /// The count of ticks for a number of digits, unless that is no time.
    #[inline(always)]
    pub fn to_ticks(self, number: u64) -> Option<u64> {
        // Most clocks have no fraction, and then every division is by a constant.
        let whole =
            if self.ticks_per_second == 1 { number } else { number / self.ticks_per_second };
        let fraction = number - whole * self.ticks_per_second;
        let second = whole % 100;
        let minute = whole / 100 % 100;
        let hour = whole / 10_000 % 100;
        let day = whole / 1_000_000;
        let seconds = ((day * self.hours_per_day + hour) * 60 + minute) * 60 + second;
        (second < 60 && minute < 60 && hour < self.hours_per_day)
            .then_some(seconds * self.ticks_per_second + fraction)
    }

    /// Turns counts of ticks, each at most [`MAX_NUMBER`], into numbers of digits.
    #[inline(always)]
    pub fn to_digits(self, ticks: &mut [u64]) {
        let per_second = self.ticks_per_second;
        // Each wheel of the clock skips the numbers from its last position up to 100.
        let skipped_hours = 100 - self.hours_per_day;
        for number in ticks {
            debug_assert!(*number <= MAX_NUMBER);
            let minutes = if per_second == 1 { *number / 60 } else { *number / (60 * per_second) };
            let hours = minutes / 60;
            // A day of 100 hours skips none, so only the shorter days need counting.
            let days = hours / HOURS_PER_DAY[0];
            let skipped = 40 * minutes + 4000 * hours + 10_000 * skipped_hours * days;
            *number += skipped * per_second;
        }
    }
}
