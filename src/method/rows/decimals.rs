//! Converts floats that were once decimals to integers and back, so that 12.35 is stored as 1235.
//!
//! A float that does not come back bit for bit is an *exception*, and is stored as it is.

/// Adding this to a signed integer of up to 51 bits makes it positive.
const BIAS: u64 = 1 << 51;

/// Floats between 2^52 and 2^53 are integers, and their mantissa counts up. So adding this rounds a
/// float, and leaves the biased integer in the mantissa.
const ROUNDER: f64 = (3 * BIAS) as f64;
const MANTISSA_MASK: u64 = 2 * BIAS - 1;

#[derive(Clone, Copy)]
pub struct Decimals {
    is_f32: bool,
    scale: f64,
}

impl Decimals {
    /// The most decimals that the format allows.
    pub const MAX: usize = 15;

    /// Makes a converter for floats of `width` bytes with `count` decimals.
    pub fn new(width: usize, count: usize) -> Self {
        Self { is_f32: width == 4, scale: 10_u64.pow(count as u32) as f64 }
    }

    /// The bits of the float that a biased integer stands for.
    #[inline(always)]
    fn to_float(self, integer: u64) -> u64 {
        let exponent = ROUNDER.to_bits() & !MANTISSA_MASK;
        let unbiased = f64::from_bits(exponent | integer & MANTISSA_MASK) - ROUNDER;
        let quotient = unbiased / self.scale;
        if self.is_f32 { (quotient as f32).to_bits().into() } else { quotient.to_bits() }
    }

    /// The biased integer that stands for exactly these bits, if there is one.
    #[inline(always)]
    pub fn to_integer(self, bits: u64) -> Option<u64> {
        let float =
            if self.is_f32 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) };
        let integer = (float * self.scale + ROUNDER).to_bits() & MANTISSA_MASK;
        (self.to_float(integer) == bits).then_some(integer)
    }

    /// Turns floats into integers in place, and appends an entry for each to `exceptions`: its bits
    /// if it is an exception, and otherwise 0, which never is one. An exception's integer repeats
    /// the previous one, which keeps the deltas small.
    #[inline(always)]
    pub fn encode(self, floats: &mut [u64], exceptions: &mut Vec<u64>) {
        let mut previous = floats.iter().find_map(|&bits| self.to_integer(bits)).unwrap_or(BIAS);
        // Unlike a loop of `push`, `extend` checks the capacity only once.
        exceptions.extend(floats.iter_mut().map(|value| {
            let bits = *value;
            let integer = self.to_integer(bits);
            previous = integer.unwrap_or(previous);
            *value = previous;
            if integer.is_some() { 0 } else { bits }
        }));
    }

    /// The inverse of [`Self::encode`].
    #[inline(always)]
    pub fn decode(self, integers: &mut [u64], exceptions: &[u64]) {
        for (value, &exception) in integers.iter_mut().zip(exceptions) {
            let float = self.to_float(*value);
            *value = if exception == 0 { float } else { exception };
        }
    }
}
