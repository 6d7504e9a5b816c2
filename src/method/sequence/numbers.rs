//! Choosing the form for numbers whose size means something: amounts, counters, times.

use super::Form;
use super::cost::bits_of;
use super::writer::Writer;
use crate::base::zigzag::Zigzag;
use crate::kernel::accelerated;

/// The numbers that are looked at for a common factor, or for a few that recur.
const GLANCE: usize = 32;

/// What is taken from each number, to leave a smaller one.
#[derive(Clone, Copy)]
enum Prediction {
    Least,
    Previous,
    /// The line through the two before.
    Slope,
    /// A sequence of the history.
    Link(usize),
}

#[inline(always)]
fn differences(values: &[u64]) -> impl ExactSizeIterator<Item = u64> {
    values
        .iter()
        .zip(values.get(1..).unwrap_or_default())
        .map(|(last, next)| next.wrapping_sub(*last))
}

fn common_factor(mut left: u64, mut right: u64) -> u64 {
    while right != 0 {
        (left, right) = (right, left % right);
    }
    left
}

/// What all the numbers are multiples of. It stops once that is 1, which is mostly at once.
fn factor_of(mut numbers: impl Iterator<Item = u64>) -> u64 {
    let fold = |factor, number| Some(common_factor(number, factor)).filter(|&factor| factor != 1);
    numbers.try_fold(0, fold).unwrap_or(1).max(1)
}

impl Writer<'_> {
    /// Writes a whole sequence. With places, which rise through the block, it can have links.
    pub fn write_numbers(&mut self, values: Vec<u64>, places: &[u32]) {
        self.outermost(values, places, false, |writer, values| {
            let (prediction, _) = writer.predict(values, places);
            writer.write_predicted(values, places, prediction);
        });
    }

    /// The same for numbers of which a few may come again and again.
    pub fn write_numbers_or_table(&mut self, values: Vec<u64>, places: &[u32]) {
        self.outermost(values, places, false, |writer, values| {
            let (prediction, bits) = writer.predict(values, places);
            if !writer.write_if_table_wins(values, places, bits) {
                writer.write_predicted(values, places, prediction);
            }
        });
    }

    /// Writes a whole sequence of numbers that are mostly 0, or small.
    pub fn write_rare(&mut self, values: Vec<u64>) {
        self.outermost(values, &[], false, |writer, values| writer.write_misses(values));
    }

    /// The best prediction, and the bits that it leaves of the whole sequence.
    fn predict(&self, values: &[u64], places: &[u32]) -> (Prediction, u64) {
        let trial = self.care.trial(values.len());
        let part = &values[trial.clone()];
        let (prediction, bits) = accelerated!(self.kernel, {
            let least = part.iter().fold(u64::MAX, |least, &value| least.min(value));
            let bends = part
                .windows(3)
                .map(|it| it[2].wrapping_sub(it[1]).wrapping_sub(it[1].wrapping_sub(it[0])));
            // Each is given what the shortest leaves out, and a toll for its time.
            let mut best =
                (Prediction::Least, bits_of(part[part.len().min(2)..].iter().map(|it| it - least)));
            let delta_bits = bits_of(differences(part).skip(1).map(Zigzag::zigzag));
            if delta_bits <= best.1 {
                best = (Prediction::Previous, delta_bits);
                let slope_bits = bits_of(bends.map(Zigzag::zigzag));
                if slope_bits + slope_bits / 8 < delta_bits {
                    best = (Prediction::Slope, slope_bits);
                }
            }
            let magnitude = (values[values.len() / 2] | 1).ilog2();
            let candidates = self
                .history
                .candidates(places.len(), |it| !it.is_ids && it.magnitude.abs_diff(magnitude) < 12);
            for index in candidates.filter(|&index| self.may_link(index)).take(self.care.links) {
                if best.1 < part.len() as u64 {
                    break;
                }
                let partners = self.history.sources[index].partners(places, trial.clone());
                let bits = bits_of(
                    part.iter()
                        .zip(partners)
                        .skip(2)
                        .map(|(own, other)| own.wrapping_sub(other).zigzag()),
                );
                if bits + bits / 16 + part.len() as u64 / 4 < best.1 {
                    best = (Prediction::Link(index), bits);
                }
            }
            best
        });
        (prediction, bits * values.len() as u64 / part.len() as u64)
    }

    fn write_predicted(&mut self, values: &[u64], places: &[u32], prediction: Prediction) {
        let misses = match prediction {
            Prediction::Link(index) => {
                self.begin(Form::Relative, values.len());
                let mut misses = self.link(index, places);
                for (miss, value) in misses.iter_mut().zip(values) {
                    *miss = value.wrapping_sub(*miss).zigzag();
                }
                misses
            }
            Prediction::Least => self.scaled(values),
            Prediction::Previous | Prediction::Slope => {
                let is_scaled =
                    factor_of(differences(values).map(|it| (it as i64).unsigned_abs())) > 1;
                let mut misses = if is_scaled {
                    self.scaled(values)
                } else {
                    self.spares.collect(values.iter().copied())
                };
                self.take_differences(&mut misses);
                if let Prediction::Slope = prediction {
                    self.take_differences(&mut misses);
                }
                misses
            }
        };
        self.write_misses(&misses);
        self.spares.give(misses);
    }

    /// Begins the form with the least number and the common factor, unless they gain nothing.
    fn scaled(&mut self, values: &[u64]) -> Vec<u64> {
        let base =
            accelerated!(self.kernel, values.iter().fold(u64::MAX, |least, &it| least.min(it)));
        let factor = factor_of(values.iter().map(|value| value - base));
        if base > 0 || factor > 1 {
            self.begin(Form::Scaled, values.len());
            self.put_wide(base);
            self.put_wide(factor);
        }
        match factor {
            1 => self.spares.collect(values.iter().map(|value| value - base)),
            _ => self.spares.collect(values.iter().map(|value| (value - base) / factor)),
        }
    }

    /// Begins the form, and leaves the numbers that it needs next.
    pub(super) fn take_differences(&mut self, values: &mut [u64]) {
        let mut last = values[0];
        self.begin(Form::Delta, values.len());
        self.put_wide(last);
        accelerated!(
            self.kernel,
            for value in values {
                (*value, last) = (value.wrapping_sub(last).zigzag(), *value);
            }
        );
    }

    /// Writes what a prediction has left. A clock's steps, for one, are large and few.
    fn write_misses(&mut self, misses: &[u64]) {
        self.write_small_with(misses, |writer, misses| {
            /// A smaller number is its own code in any but a short sequence.
            const LARGE: u64 = 32;
            let mut large = Vec::from_iter(
                misses.iter().step_by(misses.len().div_ceil(GLANCE)).filter(|&&it| it >= LARGE),
            );
            let count = large.len();
            large.sort_unstable();
            large.dedup();
            let recurs =
                misses.len() >= 2 * GLANCE && count >= GLANCE / 8 && 3 * large.len() <= 2 * count;
            if !(recurs && writer.write_if_few(misses)) {
                writer.write_coded(misses);
            }
        });
    }

    /// Writes the numbers of a table, which are sorted.
    pub(super) fn write_table(&mut self, table: &mut [u64]) {
        self.take_differences(table);
        self.write_coded(table);
    }
}
