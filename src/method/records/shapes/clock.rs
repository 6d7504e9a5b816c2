//! Counts the digits of a time of day as a clock does, so that 10:59:59 and 11:00:00 are neighbours.

use super::digits::{MAX_DIGITS, MAX_NUMBER};
use crate::method::records::window::are_all_within;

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
        self.minute_of_digits(number)?.to_ticks(number)
    }

    /// The minute in which a number of digits falls, unless that is no time.
    #[inline(always)]
    pub fn minute_of_digits(self, number: u64) -> Option<Minute> {
        let whole = number / (100 * self.ticks_per_second);
        let minute = whole % 100;
        let hour = whole / 100 % 100;
        let day = whole / 10_000;
        let minutes = (day * self.hours_per_day + hour) * 60 + minute;
        (minute < 60 && hour < self.hours_per_day).then(|| self.minute(whole, minutes))
    }

    /// The minute in which a count of ticks falls, which is at most [`MAX_NUMBER`].
    #[inline(always)]
    fn minute_of_ticks(self, ticks: u64) -> Minute {
        debug_assert!(ticks <= MAX_NUMBER);
        let minutes = ticks / (60 * self.ticks_per_second);
        let hours = minutes / 60;
        // Each wheel of the clock skips the numbers from its last position up to 100.
        // A day of 100 hours skips none, so only the shorter days need counting.
        let days = hours / HOURS_PER_DAY[0];
        let whole = minutes + 40 * hours + 100 * (100 - self.hours_per_day) * days;
        self.minute(whole, minutes)
    }

    /// `whole` has the minute's digits, and `minutes` is its count.
    #[inline(always)]
    fn minute(self, whole: u64, minutes: u64) -> Minute {
        let len = 60 * self.ticks_per_second;
        Minute { first_number: whole * 100 * self.ticks_per_second, first_tick: minutes * len, len }
    }

    /// Turns counts of ticks, each at most [`MAX_NUMBER`], into numbers of digits.
    #[inline(always)]
    pub fn to_digits(self, ticks: &mut [u64]) {
        let Some(&first) = ticks.first() else { return };
        let minute = self.minute_of_ticks(first);
        if are_all_within(ticks, minute.first_tick, minute.first_tick + minute.len - 1) {
            for number in ticks {
                *number += minute.first_number - minute.first_tick;
            }
            return;
        }
        for number in ticks {
            let minute = self.minute_of_ticks(*number);
            *number += minute.first_number - minute.first_tick;
        }
    }
}

/// Within a minute, digits and ticks count alike. Times in a log mostly share one, which saves the divisions.
#[derive(Clone, Copy, Default)]
pub struct Minute {
    first_number: u64,
    first_tick: u64,
    len: u64,
}

impl Minute {
    /// The count of ticks for a number of digits, if that falls in this minute.
    #[inline(always)]
    pub fn to_ticks(self, number: u64) -> Option<u64> {
        let offset = number.wrapping_sub(self.first_number);
        (offset < self.len).then(|| self.first_tick + offset)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_give_their_digits_back_within_a_minute_and_across_many() {
        let clock = Clock::new(3, 24);
        let numbers = [31_235_959_998, 31_235_959_999, 32_000_000_000, 32_000_100_000];
        let ticks = numbers.map(|number| clock.to_ticks(number).unwrap());
        assert_eq!(ticks.map(|tick| tick - ticks[0]), [0, 1, 2, 60_002]);
        for len in 1..=numbers.len() {
            let mut digits = ticks;
            clock.to_digits(&mut digits[..len]);
            assert_eq!(digits[..len], numbers[..len]);
        }
        assert_eq!(
            [60_000, 6_000_000, 240_000_000].map(|number| clock.to_ticks(number)),
            [None; 3]
        );
    }
}
