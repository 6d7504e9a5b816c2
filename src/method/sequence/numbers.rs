//! Chooses the form for numbers whose size means something, such as amounts, counters and times.
//!
//! Each [`Predictor`] is tried on a sample. The best is subtracted from the whole sequence, and the
//! residuals are written.

use std::ops::Range;

use super::cost::estimate_bits;
use super::id_predictor::count_for;
use super::key_predictor::KeyPredictor;
use super::links::{SequenceKind, magnitude};
use super::writer::Writer;
use super::{Edition, Form};
use crate::base::zigzag::Zigzag;
use crate::kernel::accelerated;

/// Delta of delta predicts nothing for the first two numbers, so no predictor is judged on those.
const WARM_UP: usize = 2;

/// A second delta is another pass for the reader, so its estimate is raised by one part in this many.
const SECOND_DELTA_PENALTY_ONE_IN: u64 = 8;

/// A link has steps to store and is slow to read. Its estimate is raised by one part in the first,
/// and by a bit for as many numbers as the second.
const LINK_PENALTY_ONE_IN: u64 = 16;
const NUMBERS_PER_LINK_PENALTY_BIT: u64 = 4;

/// Numbers whose widths differ by this many bits are unlikely to measure the same thing.
const UNRELATED_MAGNITUDE_BITS: u32 = 12;

/// Numbers that take fewer bits each than this have too little to gain from keys.
const MIN_BITS_FOR_KEYS: u64 = 4;

/// What is subtracted from each number, to leave a small residual.
#[derive(Clone, Copy)]
enum Predictor {
    /// The minimum of all.
    FrameOfReference,
    /// The previous number.
    Delta,
    /// The line through the previous two.
    DeltaOfDelta,
    /// Its partner in the source with this index in the history.
    Link(usize),
    /// The last number whose partner in that source was the same.
    Keyed(usize),
}

/// A predictor, and the estimated size of its residuals.
#[derive(Clone, Copy)]
struct Candidate {
    predictor: Predictor,
    bits: u64,
}

impl Writer<'_> {
    /// Writes an outermost sequence. It can have links only if each value has a position.
    pub fn write_numbers(&mut self, values: Vec<u64>, positions: &[u32]) {
        self.write_outermost(values, positions, SequenceKind::Numbers, |writer, values| {
            let best = writer.choose_predictor(values, positions);
            writer.write_predicted(values, positions, best.predictor);
        });
    }

    /// Like [`Self::write_numbers`], but also tries dictionary encoding.
    pub fn write_numbers_or_lookup(&mut self, values: Vec<u64>, positions: &[u32]) {
        self.write_outermost(values, positions, SequenceKind::Numbers, |writer, values| {
            let best = writer.choose_predictor(values, positions);
            if !writer.write_lookup_if_smaller(values, positions, best.bits) {
                writer.write_predicted(values, positions, best.predictor);
            }
        });
    }

    /// Writes an outermost sequence of numbers that are mostly 0 or small, with no prediction.
    pub fn write_unpredicted(&mut self, values: Vec<u64>) {
        self.write_outermost(values, &[], SequenceKind::Numbers, |writer, values| {
            writer.write_residuals(values);
        });
    }

    /// The best predictor, with its estimate scaled to the whole sequence.
    fn choose_predictor(&self, values: &[u64], positions: &[u32]) -> Candidate {
        let range = self.effort.sample_range(values.len());
        let sample = &values[range.clone()];
        let best = accelerated!(self.kernel, {
            let unlinked = best_unlinked_predictor(sample);
            let linked = self.try_number_links(values, positions, range.clone(), unlinked);
            self.try_keys(values, positions, range, linked)
        });
        Candidate { bits: best.bits * values.len() as u64 / sample.len() as u64, ..best }
    }

    /// The best link for this range of the values, or `best` if none beats that.
    #[inline(always)]
    fn try_number_links(
        &self,
        values: &[u64],
        positions: &[u32],
        range: Range<usize>,
        mut best: Candidate,
    ) -> Candidate {
        let sample = &values[range.clone()];
        let sample_len = sample.len() as u64;
        let magnitude = magnitude(values);
        let candidates = self.link_candidates(positions.len(), |source| {
            source.kind == SequenceKind::Numbers
                && source.magnitude.abs_diff(magnitude) < UNRELATED_MAGNITUDE_BITS
        });
        for index in candidates {
            // Below a bit for each number, there is too little left to gain.
            if best.bits < sample_len {
                break;
            }
            let partners = self.history.sources[index].partners(positions, range.clone());
            let pairs = sample.iter().zip(partners).skip(WARM_UP);
            let residuals = pairs.map(|(value, partner)| value.wrapping_sub(partner).zigzag());
            let bits = estimate_bits(residuals);
            if bits + link_penalty(bits, sample_len) < best.bits {
                best = Candidate { predictor: Predictor::Link(index), bits };
            }
        }
        best
    }

    /// The best source of keys for this range of the values, or `best` if none beats that.
    #[inline(always)]
    fn try_keys(
        &self,
        values: &[u64],
        positions: &[u32],
        range: Range<usize>,
        mut best: Candidate,
    ) -> Candidate {
        let sample_len = range.len() as u64;
        if self.allowed == Edition::Basic || best.bits < MIN_BITS_FOR_KEYS * sample_len {
            return best;
        }
        // As many numbers again let the predictor see the keys, and are not counted.
        let warm_up = range.start.min(range.len());
        let range = range.start - warm_up..range.end;
        for index in
            self.link_candidates(positions.len(), |source| source.kind == SequenceKind::Ids)
        {
            let keys = self.history.sources[index].partners(positions, range.clone());
            let mut predictor = KeyPredictor::new(range.len());
            let mut residuals = keys.zip(&values[range.clone()]).map(
                #[inline(always)]
                |(key, &value)| predictor.encode(key, value),
            );
            for _ in 0..warm_up + WARM_UP {
                residuals.next();
            }
            let bits = estimate_bits(residuals);
            if bits + link_penalty(bits, sample_len) < best.bits {
                best = Candidate { predictor: Predictor::Keyed(index), bits };
            }
        }
        best
    }

    fn write_predicted(&mut self, values: &[u64], positions: &[u32], predictor: Predictor) {
        let residuals = match predictor {
            Predictor::FrameOfReference => self.begin_scaled(values),
            Predictor::Delta => self.begin_scaled_delta(values),
            Predictor::DeltaOfDelta => {
                let mut deltas = self.begin_scaled_delta(values);
                self.begin_delta(&mut deltas);
                deltas
            }
            Predictor::Link(index) => self.begin_relative(values, positions, index),
            Predictor::Keyed(index) => self.begin_keyed(values, positions, index),
        };
        self.write_residuals(&residuals);
        self.pool.recycle(residuals);
    }

    /// Begins the relative form, and returns its inner sequence.
    fn begin_relative(&mut self, values: &[u64], positions: &[u32], source: usize) -> Vec<u64> {
        self.begin(Form::Relative, values.len());
        let mut partners = self.write_link(source, positions);
        for (partner, value) in partners.iter_mut().zip(values) {
            *partner = value.wrapping_sub(*partner).zigzag();
        }
        partners
    }

    /// Begins the keyed form, and returns its inner sequence.
    fn begin_keyed(&mut self, values: &[u64], positions: &[u32], source: usize) -> Vec<u64> {
        self.begin(Form::Keyed, values.len());
        let mut keys = self.write_link(source, positions);
        let mut predictor = KeyPredictor::new(count_for(&keys));
        for (key, &value) in keys.iter_mut().zip(values) {
            *key = predictor.encode(*key, value);
        }
        keys
    }

    /// Begins the scaled form, unless it would change nothing, and returns its inner sequence.
    fn begin_scaled(&mut self, values: &[u64]) -> Vec<u64> {
        let base = accelerated!(self.kernel, minimum(values));
        let factor = common_factor(values.iter().map(|value| value - base));
        if base > 0 || factor > 1 {
            self.begin(Form::Scaled, values.len());
            self.put_wide(base);
            self.put_wide(factor);
        }
        match factor {
            1 => self.pool.collect(values.iter().map(|value| value - base)),
            _ => self.pool.collect(values.iter().map(|value| (value - base) / factor)),
        }
    }

    /// Begins the delta form, within the scaled one if the deltas have a common factor, and returns
    /// its inner sequence.
    fn begin_scaled_delta(&mut self, values: &[u64]) -> Vec<u64> {
        let factor = common_factor(deltas(values).map(|delta| (delta as i64).unsigned_abs()));
        let mut inner = if factor > 1 {
            self.begin_scaled(values)
        } else {
            self.pool.collect(values.iter().copied())
        };
        self.begin_delta(&mut inner);
        inner
    }

    /// Begins the delta form, and replaces the values with its inner sequence.
    pub(super) fn begin_delta(&mut self, values: &mut [u64]) {
        let mut previous = values[0];
        self.begin(Form::Delta, values.len());
        self.put_wide(previous);
        accelerated!(self.kernel, {
            for value in values {
                let delta = value.wrapping_sub(previous);
                previous = *value;
                *value = delta.zigzag();
            }
        });
    }
}

#[inline(always)]
fn link_penalty(bits: u64, sample_len: u64) -> u64 {
    bits / LINK_PENALTY_ONE_IN + sample_len / NUMBERS_PER_LINK_PENALTY_BIT
}

/// Estimates the size of a few numbers by their best predictor that needs no link.
pub fn estimate_number_bits(sample: &[u64]) -> u64 {
    let base = minimum(sample);
    let factor = common_factor(sample.iter().map(|value| value - base));
    let bits = best_unlinked_predictor(sample).bits;
    bits.saturating_sub(u64::from(factor.ilog2()) * sample.len() as u64)
}

#[inline(always)]
fn best_unlinked_predictor(sample: &[u64]) -> Candidate {
    let base = minimum(sample);
    let judged = &sample[sample.len().min(WARM_UP)..];
    let offset_bits = estimate_bits(judged.iter().map(|value| value - base));
    let delta_bits = estimate_bits(deltas(sample).skip(WARM_UP - 1).map(Zigzag::zigzag));
    if offset_bits < delta_bits {
        return Candidate { predictor: Predictor::FrameOfReference, bits: offset_bits };
    }
    let second_deltas = sample.windows(3).map(|three| {
        let earlier = three[1].wrapping_sub(three[0]);
        let later = three[2].wrapping_sub(three[1]);
        later.wrapping_sub(earlier)
    });
    let second_bits = estimate_bits(second_deltas.map(Zigzag::zigzag));
    if second_bits + second_bits / SECOND_DELTA_PENALTY_ONE_IN < delta_bits {
        Candidate { predictor: Predictor::DeltaOfDelta, bits: second_bits }
    } else {
        Candidate { predictor: Predictor::Delta, bits: delta_bits }
    }
}

#[inline(always)]
fn minimum(values: &[u64]) -> u64 {
    values.iter().fold(u64::MAX, |min, &value| min.min(value))
}

#[inline(always)]
fn deltas(values: &[u64]) -> impl ExactSizeIterator<Item = u64> {
    let successors = values.get(1..).unwrap_or_default();
    values.iter().zip(successors).map(|(previous, next)| next.wrapping_sub(*previous))
}

fn gcd(mut left: u64, mut right: u64) -> u64 {
    while right != 0 {
        let remainder = left % right;
        left = right;
        right = remainder;
    }
    left
}

/// The greatest common divisor of the numbers, or 1 if all are 0.
pub fn common_factor(numbers: impl Iterator<Item = u64>) -> u64 {
    let mut factor = 0;
    for number in numbers {
        factor = gcd(number, factor);
        // Most sequences get here within a few numbers.
        if factor == 1 {
            break;
        }
    }
    factor.max(1)
}
