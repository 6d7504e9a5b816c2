//! Floats that were once decimals, such as 12.35, as the whole numbers that were typed.

/// Added to a whole number of up to 51 bits and a sign, it makes that positive.
const BIAS: u64 = 1 << 51;

/// Between 2^52 and 2^53 floats are whole, and their low bits count up. So adding this rounds a
/// float, and leaves it with the bias in those bits.
const ROUNDER: f64 = (3 * BIAS) as f64;
const LOW_BITS: u64 = 2 * BIAS - 1;

#[derive(Clone, Copy)]
pub struct Decimals {
    is_single: bool,
    scale: f64,
}

impl Decimals {
    pub const MOST: usize = 15;

    /// For floats of this width, with so many decimals.
    pub fn new(width: usize, count: usize) -> Self {
        Self { is_single: width == 4, scale: 10_u64.pow(count as u32) as f64 }
    }

    /// The bits of the float that a biased number stands for.
    #[inline(always)]
    fn float(self, number: u64) -> u64 {
        let whole = f64::from_bits(ROUNDER.to_bits() & !LOW_BITS | number & LOW_BITS) - ROUNDER;
        let quotient = whole / self.scale;
        if self.is_single { (quotient as f32).to_bits().into() } else { quotient.to_bits() }
    }

    /// The biased number that gives exactly these bits, if there is one.
    #[inline(always)]
    pub fn number(self, bits: u64) -> Option<u64> {
        let float =
            if self.is_single { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) };
        let number = (float * self.scale + ROUNDER).to_bits() & LOW_BITS;
        (self.float(number) == bits).then_some(number)
    }

    /// Turns floats into numbers. One that is no such decimal is an exception, and its number is the
    /// one before. The others' exceptions are 0, whose bits are always a decimal.
    #[inline(always)]
    pub fn split(self, floats: &mut [u64], exceptions: &mut Vec<u64>) {
        let mut last = floats.iter().find_map(|&bits| self.number(bits)).unwrap_or(BIAS);
        exceptions.extend(floats.iter_mut().map(|place| {
            let (bits, number) = (*place, self.number(*place));
            last = number.unwrap_or(last);
            *place = last;
            if number.is_some() { 0 } else { bits }
        }));
    }

    #[inline(always)]
    pub fn join(self, numbers: &mut [u64], exceptions: &[u64]) {
        for (number, &exception) in numbers.iter_mut().zip(exceptions) {
            let float = self.float(*number);
            *number = if exception == 0 { float } else { exception };
        }
    }
}
