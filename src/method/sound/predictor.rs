//! Linear prediction (LPC) takes a sample to be close to a weighted sum of those before it.
//!
//! Predicting is in integers, so that a decoder gets the same result. Fitting the weights is in
//! floats, but with nothing beyond the four basic operations in a fixed order, which every CPU
//! rounds alike.

use crate::base::varint::{ByteReader, put_varint};
use crate::base::zigzag::Zigzag;
use crate::error::{Fault, check};
use crate::kernel::opaque;

/// The samples that a prediction looks back at.
pub const ORDER: usize = 12;

/// The samples that share a predictor: about a tenth of a second, in which a sound changes little.
pub const SEGMENT_LEN: usize = 4096;

const MAX_SCALE: usize = 15;

/// Weights are fitted to this many bits, beside their sign. More would cost more than they gain.
const WEIGHT_BITS: u32 = 13;

/// Sums are kept in this many parts, for the sake of vectors.
const LANES: usize = 8;

pub struct Predictor {
    /// The weights are in units of 2 to the power of minus this.
    scale: usize,
    /// The weight of the nearest sample comes first.
    weights: [i32; ORDER],
}

impl Predictor {
    #[inline(always)]
    pub fn fit(values: &[i32]) -> Self {
        let exact = levinson_durbin(&autocorrelation(values));
        let largest = exact.iter().fold(0.0, |largest: f64, weight| largest.max(weight.abs()));
        let whole_bits = (largest as u32).checked_ilog2().map_or(0, |log| log + 1);
        let scale = WEIGHT_BITS.saturating_sub(whole_bits) as usize;
        // Each weight makes up for the rounding of the one before.
        let mut error = 0.0;
        let mut weights = [0; ORDER];
        for (weight, exact) in weights.iter_mut().zip(exact) {
            error += exact * f64::from(1 << scale);
            let rounded = (error + 0.5_f64.copysign(error)) as i16;
            error -= f64::from(rounded);
            *weight = rounded.into();
        }
        Self { scale, weights }
    }

    pub fn write(&self, stream: &mut Vec<u8>) {
        stream.push(self.scale as u8);
        for weight in self.weights {
            put_varint(stream, (weight as u16).zigzag().into());
        }
    }

    pub fn read(stream: &mut ByteReader) -> Result<Self, Fault> {
        const INVALID: &str = "a predictor is missing or out of range";
        let scale = usize::from(stream.byte().map_err(|_| Fault(INVALID))?);
        check(scale <= MAX_SCALE, INVALID)?;
        let mut weights = [0; ORDER];
        for weight in &mut weights {
            let zigzag = stream.size(u16::MAX.into()).map_err(|_| Fault(INVALID))?;
            *weight = ((zigzag as u16).unzigzag() as i16).into();
        }
        Ok(Self { scale, weights })
    }

    /// Writes the residuals of the values that follow the first [`ORDER`].
    #[inline(always)]
    pub fn subtract(&self, values: &[i32], residuals: &mut [i32]) {
        for (residual, window) in residuals.iter_mut().zip(values.windows(ORDER + 1)) {
            let mut sum = 0;
            for (age, &weight) in self.weights.iter().enumerate() {
                sum += i64::from(weight) * i64::from(window[ORDER - 1 - age]);
            }
            // The bits that a signed shift would bring in are cut off anyway.
            *residual = window[ORDER].wrapping_sub((sum as u64 >> self.scale) as i32);
        }
    }

    /// Turns the residuals that follow the first [`ORDER`] values into values.
    #[inline(always)]
    pub fn add(&self, values: &mut [i32]) {
        /// The newest values stay in registers, since the next prediction must wait for them.
        const IN_REGISTERS: usize = 4;
        let weights = self.weights.map(i64::from);
        let mut newest: [i64; IN_REGISTERS] =
            std::array::from_fn(|age| values[ORDER - 1 - age].into());
        for position in ORDER..values.len() {
            let window = &mut values[position - ORDER..=position];
            let mut sum = 0;
            for age in (0..ORDER).rev() {
                let value =
                    if age < IN_REGISTERS { newest[age] } else { window[ORDER - 1 - age].into() };
                sum += weights[age] * value;
                // The compiler must keep this order, in which the newest value is needed last.
                sum = opaque(sum as u64) as i64;
            }
            window[ORDER] = window[ORDER].wrapping_add((sum >> self.scale) as i32);
            newest = [window[ORDER].into(), newest[0], newest[1], newest[2]];
        }
    }
}

/// How alike the values are to themselves at each lag. A window fades them in and out over a quarter
/// of their length, since an abrupt end would look like a click.
#[inline(always)]
fn autocorrelation(values: &[i32]) -> [f64; ORDER + 1] {
    let mut windowed = [0.0; SEGMENT_LEN + ORDER + LANES];
    let step = 4.0 / values.len() as f64;
    for (index, (windowed, &value)) in windowed.iter_mut().zip(values).enumerate() {
        let from_edge = (index as i32).min(values.len() as i32 - 1 - index as i32);
        let ramp = ((f64::from(from_edge) + 0.5) * step).min(1.0);
        *windowed = f64::from(value) * (ramp * ramp * (3.0 - 2.0 * ramp));
    }
    let mut sums = [0.0; ORDER + 1];
    let groups = values.len().div_ceil(LANES);
    for (lag, sum) in sums.iter_mut().enumerate() {
        let mut partial_sums = [0.0; LANES];
        for (here, later) in windowed.as_chunks::<LANES>().0[..groups]
            .iter()
            .zip(windowed[lag..].as_chunks::<LANES>().0)
        {
            for lane in 0..LANES {
                partial_sums[lane] += here[lane] * later[lane];
            }
        }
        *sum = partial_sums.iter().sum();
    }
    sums
}

/// The weights with the least squared residuals, found for one order after another.
fn levinson_durbin(autocorrelation: &[f64; ORDER + 1]) -> [f64; ORDER] {
    let mut weights = [0.0; ORDER];
    let mut error = autocorrelation[0];
    for order in 0..ORDER {
        let explained: f64 =
            (0..order).map(|age| weights[age] * autocorrelation[order - age]).sum();
        let reflection = (autocorrelation[order + 1] - explained) / error;
        // Silence, or a signal that is already predicted exactly.
        if !(-1.0..=1.0).contains(&reflection) {
            break;
        }
        let before = weights;
        for age in 0..order {
            weights[age] -= reflection * before[order - 1 - age];
        }
        weights[order] = reflection;
        error *= 1.0 - reflection * reflection;
    }
    weights
}
