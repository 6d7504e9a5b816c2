//! Linear prediction: a sample is close to a weighted sum of those before it.
//!
//! Predicting is in integers, so that a decoder gets the same result. Fitting the weights is in
//! floats, but with nothing beyond the four basic operations in a fixed order, which every CPU
//! rounds alike.

use crate::base::varint::{ByteReader, put_varint};
use crate::base::zigzag::Zigzag;
use crate::error::{Fault, check};

/// The samples that a prediction looks back at.
pub const ORDER: usize = 12;

/// The samples that share a predictor: about a tenth of a second, in which a sound changes little.
pub const STRETCH: usize = 4096;

const MAX_SCALE: usize = 15;

/// Weights are fitted to this many bits, beside their sign. More would cost more than they gain.
const WEIGHT_BITS: u32 = 13;

/// Sums are kept in this many parts, for the sake of vectors.
const LANES: usize = 8;

pub struct Predictor {
    /// The weights are in units of 2 to the power of minus this.
    scale: usize,
    /// The nearest sample's first.
    weights: [i32; ORDER],
}

impl Predictor {
    #[inline(always)]
    pub fn fit(values: &[i32]) -> Self {
        let exact = solve(&correlations(values));
        let largest = exact.iter().fold(0.0, |largest: f64, weight| largest.max(weight.abs()));
        let whole_bits = (largest as u32).checked_ilog2().map_or(0, |log| log + 1);
        let scale = WEIGHT_BITS.saturating_sub(whole_bits) as usize;
        // Each weight makes up for the rounding of the one before.
        let mut error = 0.0;
        let weights = exact.map(|weight| {
            error += weight * f64::from(1 << scale);
            let rounded = (error + 0.5_f64.copysign(error)) as i16;
            error -= f64::from(rounded);
            rounded.into()
        });
        Self { scale, weights }
    }

    pub fn write(&self, stream: &mut Vec<u8>) {
        stream.push(self.scale as u8);
        self.weights.iter().for_each(|&weight| put_varint(stream, (weight as u16).zigzag().into()));
    }

    pub fn read(stream: &mut ByteReader) -> Result<Self, Fault> {
        const INVALID: &str = "a predictor is missing or out of range";
        let scale = usize::from(stream.byte().map_err(|_| Fault(INVALID))?);
        check(scale <= MAX_SCALE, INVALID)?;
        let mut weights = [0; ORDER];
        for weight in &mut weights {
            let folded = stream.size(u16::MAX.into()).map_err(|_| Fault(INVALID))?;
            *weight = ((folded as u16).unzigzag() as i16).into();
        }
        Ok(Self { scale, weights })
    }

    /// The misses of the values that follow the first [`ORDER`].
    #[inline(always)]
    pub fn subtract(&self, values: &[i32], misses: &mut [i32]) {
        for (miss, window) in misses.iter_mut().zip(values.windows(ORDER + 1)) {
            let mut sum = 0;
            for (age, &weight) in self.weights.iter().enumerate() {
                sum += i64::from(weight) * i64::from(window[ORDER - 1 - age]);
            }
            // The bits that a signed shift would bring in are cut off anyway.
            *miss = window[ORDER].wrapping_sub((sum as u64 >> self.scale) as i32);
        }
    }

    /// Turns the misses that follow the first [`ORDER`] values into values.
    #[inline(always)]
    pub fn add(&self, values: &mut [i32]) {
        /// The newest values stay in registers, since the next prediction must wait for them.
        const HELD: usize = 4;
        let weights = self.weights.map(i64::from);
        let mut newest: [i64; HELD] = std::array::from_fn(|age| values[ORDER - 1 - age].into());
        for at in ORDER..values.len() {
            let window = &mut values[at - ORDER..=at];
            let mut sum = 0;
            for age in (0..ORDER).rev() {
                sum += weights[age]
                    * if age < HELD { newest[age] } else { window[ORDER - 1 - age].into() };
                sum = crate::kernel::opaque(sum as u64) as i64;
            }
            window[ORDER] = window[ORDER].wrapping_add((sum >> self.scale) as i32);
            newest = [window[ORDER].into(), newest[0], newest[1], newest[2]];
        }
    }
}

/// How alike the values are to themselves at each distance. They are faded in and out, since a cut
/// would look like a click.
#[inline(always)]
fn correlations(values: &[i32]) -> [f64; ORDER + 1] {
    let mut faded = [0.0; STRETCH + ORDER + LANES];
    let step = 4.0 / values.len() as f64;
    for (index, (faded, &value)) in faded.iter_mut().zip(values).enumerate() {
        let from_edge = (index as i32).min(values.len() as i32 - 1 - index as i32);
        let ramp = ((f64::from(from_edge) + 0.5) * step).min(1.0);
        *faded = f64::from(value) * (ramp * ramp * (3.0 - 2.0 * ramp));
    }
    let mut sums = [0.0; ORDER + 1];
    let groups = values.len().div_ceil(LANES);
    for (lag, sum) in sums.iter_mut().enumerate() {
        let mut parts = [0.0; LANES];
        for (here, later) in
            faded.as_chunks::<LANES>().0[..groups].iter().zip(faded[lag..].as_chunks::<LANES>().0)
        {
            for lane in 0..LANES {
                parts[lane] += here[lane] * later[lane];
            }
        }
        *sum = parts.iter().sum();
    }
    sums
}

/// The weights with the least squared misses, one more at a time (Levinson and Durbin).
fn solve(correlations: &[f64; ORDER + 1]) -> [f64; ORDER] {
    let (mut weights, mut error) = ([0.0; ORDER], correlations[0]);
    for order in 0..ORDER {
        let explained: f64 = (0..order).map(|age| weights[age] * correlations[order - age]).sum();
        let reflection = (correlations[order + 1] - explained) / error;
        // Silence, or a signal that is already predicted exactly.
        if !(-1.0..=1.0).contains(&reflection) {
            break;
        }
        let before = weights;
        (0..order).for_each(|age| weights[age] -= reflection * before[order - 1 - age]);
        weights[order] = reflection;
        error *= 1.0 - reflection * reflection;
    }
    weights
}
