//! Floats of 32 bits that were printed as doubles, such as `0.10000000149011612`.
//!
//! The text has up to 17 digits, of which the float's 32 bits are all the information.

use std::ops::Range;

use super::{Notation, PrintBuffer};

/// Beyond these magnitudes, programs differ on whether to print an exponent.
const MAGNITUDES: Range<f32> = 1.0 / 8192.0..16_777_216.0;

/// A number is this, plus the bits of the magnitude or less them. So numbers sort as their floats do.
const ZERO: u64 = 1 << 31;

/// A shorter value is as cheap in decimal.
const MIN_TELLING_LEN: usize = 12;

/// Returns the notation if most samples are long, and are such floats.
pub fn fitted_to(samples: &[&[u8]]) -> Option<Notation> {
    let half = samples.len() / 2;
    let mut misfits =
        samples.iter().filter(|sample| sample.len() < MIN_TELLING_LEN || parse(sample).is_none());
    misfits.nth(half).is_none().then_some(Notation::Float)
}

pub fn parse(text: &[u8]) -> Option<u64> {
    let double: f64 = str::from_utf8(text).ok()?.parse().ok()?;
    let single = double as f32;
    if f64::from(single) != double {
        return None;
    }
    let magnitude = u64::from(single.abs().to_bits());
    let number = if single < 0.0 { ZERO - magnitude } else { ZERO + magnitude };
    let mut printed = [0; _];
    let len = print(number, &mut printed)?;
    (printed[..len] == *text).then_some(number)
}

pub fn print(number: u64, output: &mut PrintBuffer) -> Option<usize> {
    let magnitude = f32::from_bits(number.abs_diff(ZERO).try_into().ok()?);
    if number != ZERO && !MAGNITUDES.contains(&magnitude) {
        return None;
    }
    let single = if number < ZERO { -magnitude } else { magnitude };
    let mut buffer = ryu::Buffer::new();
    let text = buffer.format_finite(f64::from(single));
    output[..text.len()].copy_from_slice(text.as_bytes());
    Some(text.len())
}
