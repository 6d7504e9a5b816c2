//! Writes numbers that have nothing left to predict, in the constant, sparse or coded form.

use std::ops::Range;

use super::codes::{highest_precision, split};
use super::writer::Writer;
use super::{Edition, Form, RAW_BITS};
use crate::kernel::{accelerated, true_indices};
use crate::method::Chunking;

/// A Huffman code takes a bit for each zero. From this share of zeros on, their run lengths take less.
const MIN_SPARSE_PERCENT: usize = 60;

/// How many numbers are sampled to see how large they are, or whether they recur.
const SAMPLE_LEN: usize = 32;

/// A smaller residual is its own code in any but a short sequence, and gains nothing from a dictionary.
const MIN_LARGE_RESIDUAL: u64 = 16;

/// Fewer residuals do not pay for a dictionary, and nor do fewer large ones in the sample.
const MIN_LOOKUP_LEN: usize = 2 * SAMPLE_LEN;
const MIN_LARGE_SAMPLES: usize = SAMPLE_LEN / 8;

/// Short sequences share a stream, and so a Huffman code, with others of their *size class*. That
/// is the mean width of their numbers, in half bits.
pub const SIZE_CLASSES: usize = 128;

/// From this class on, numbers are mostly raw bits. Their codes matter less, so classes are merged.
const FIRST_MERGED_CLASS: usize = 12;
const CLASSES_MERGED: usize = 4;

/// At this precision the code of any number fits a byte. Shared streams all use it.
const MIN_PRECISION: u32 = 2;

/// Each bit of precision doubles the Huffman table. A sequence needs 2^(precision + this) numbers
/// to pay for that.
const PRECISION_COST_LOG: u32 = 5;

/// The signed form needs this many samples with raw bits, and at most one in so many of the rarer sign.
const MIN_SIGNED_SAMPLES: u64 = SAMPLE_LEN as u64 / 3;
const MINORITY_SIGN_ONE_IN: u64 = 8;

impl Writer<'_> {
    /// Writes the constant form if all values are the same. Returns whether nothing is left to write.
    pub(super) fn write_if_constant(&mut self, values: &[u64]) -> bool {
        let Some((&first, rest)) = values.split_first() else { return true };
        let is_constant = *rest == values[..rest.len()];
        if is_constant {
            self.write_constant(values.len(), first);
        }
        is_constant
    }

    pub(super) fn write_constant(&mut self, count: usize, value: u64) {
        self.begin(Form::Constant, count);
        self.put_wide(value);
    }

    /// Like [`Self::write_sparse_or_coded`], but takes a dictionary if a few large values recur, as
    /// the deltas of a clock do.
    pub(super) fn write_residuals(&mut self, residuals: &[u64]) {
        self.write_sparse_or(residuals, |writer, residuals| {
            let is_written = large_values_recur(residuals) && writer.write_lookup_if_few(residuals);
            if !is_written {
                writer.write_coded(residuals);
            }
        });
    }

    pub(super) fn write_sparse_or_coded(&mut self, values: &[u64]) {
        self.write_sparse_or(values, Self::write_coded);
    }

    /// If most values are zero, writes the sparse form, with `write_dense` for the rest. Otherwise
    /// `write_dense` gets them all.
    fn write_sparse_or(&mut self, values: &[u64], write_dense: fn(&mut Self, &[u64])) {
        let count = accelerated!(self.kernel, values.iter().filter(|&&value| value != 0).count());
        if !is_sparse(count, values.len()) {
            return write_dense(self, values);
        }
        let mut indexes = self.pool.with_capacity(count);
        accelerated!(
            self.kernel,
            push_indexes_where(
                values.len(),
                |range| values[range].iter().map(|&value| value != 0),
                &mut indexes
            )
        );
        let nonzeros = self.pool.collect(indexes.iter().map(|&index| values[index as usize]));
        self.begin_sparse(values.len(), indexes);
        write_dense(self, &nonzeros);
        self.pool.recycle(nonzeros);
    }

    /// Begins the sparse form for `len` numbers, of which those with these indexes are not zero.
    pub(super) fn begin_sparse(&mut self, len: usize, mut indexes: Vec<u64>) {
        self.begin(Form::Sparse, len);
        self.put(indexes.len());
        let mut next = 0;
        for index in &mut indexes {
            let gap = *index - next;
            next = *index + 1;
            *index = gap;
        }
        self.write_coded(&indexes);
        self.pool.recycle(indexes);
    }

    /// Writes the coded form, or the constant one if that will do.
    pub(super) fn write_coded(&mut self, values: &[u64]) {
        if self.write_if_constant(values) {
            return;
        }
        let all_bits = accelerated!(self.kernel, values.iter().fold(0, |all, value| all | value));
        if self.gains_from_signs(values, all_bits) {
            self.begin(Form::Signed, values.len());
            self.write_codes::<1>(values, all_bits);
        } else {
            self.begin(Form::Coded, values.len());
            self.write_codes::<0>(values, all_bits);
        }
    }

    /// Whether the lowest bit is mostly raw, and mostly the same, as in the deltas of rising numbers.
    fn gains_from_signs(&self, values: &[u64], all_bits: u64) -> bool {
        if self.allowed == Edition::Basic || values.len() < self.effort.min_own_code_len {
            return false;
        }
        let precision = own_precision(values.len(), all_bits, 0);
        let with_raw_bits = sample(values).filter(|&&value| split(value, precision).1 > 0);
        let (count, odd) =
            with_raw_bits.fold((0, 0), |(count, odd), value| (count + 1, odd + value % 2));
        count >= MIN_SIGNED_SAMPLES && odd.min(count - odd) * MINORITY_SIGN_ONE_IN <= count
    }

    /// Writes the fields, codes and raw bits of the coded or the signed form.
    fn write_codes<const SIGN_BITS: u32>(&mut self, values: &[u64], all_bits: u64) {
        let (precision, stream) = self.choose_precision_and_stream(values, all_bits, SIGN_BITS);
        self.put(precision as usize);
        self.put(stream);
        let streams = &mut *self.streams;
        let raw = &mut self.raw;
        accelerated!(self.kernel, {
            let (_, max_raw_width) = split(all_bits >> SIGN_BITS, precision);
            if max_raw_width == 0 {
                return streams[stream].extend(values.iter().map(|&value| value as u8));
            }
            let start = streams[stream].len();
            streams[stream].resize(start + values.len(), 0);
            let Ok([raw_bits, codes]) = streams.get_disjoint_mut([RAW_BITS, stream]) else {
                return;
            };
            // The codes are stored as the bit writer pulls its fields, so that one pass does both.
            let fields = values.iter().zip(&mut codes[start..]).map(
                #[inline(always)]
                |(&value, code_byte)| {
                    let (code, width) = split(value >> SIGN_BITS, precision);
                    *code_byte = (code << SIGN_BITS | value as u32 & SIGN_BITS) as u8;
                    (width, value >> SIGN_BITS)
                },
            );
            raw.put(fields, raw_bits);
        });
    }

    /// `all_bits` is the OR of the values.
    fn choose_precision_and_stream(
        &mut self,
        values: &[u64],
        all_bits: u64,
        sign_bits: u32,
    ) -> (u32, usize) {
        if values.len() >= self.effort.min_own_code_len {
            let precision = own_precision(values.len(), all_bits, sign_bits);
            return (precision, self.add_stream(Chunking::Fitted));
        }
        let class = size_class(values);
        let stream = match self.shared_streams[class] {
            Some(stream) => stream,
            None => self.add_stream(Chunking::Fitted),
        };
        self.shared_streams[class] = Some(stream);
        (MIN_PRECISION, stream)
    }
}

/// Whether a sequence of this length, with so many numbers that are not zero, takes the sparse form.
pub(super) fn is_sparse(nonzeros: usize, len: usize) -> bool {
    nonzeros > 0 && 100 * (len - nonzeros) >= MIN_SPARSE_PERCENT * len
}

/// Appends each index below `len` whose flag is set. The flags come in batches, so that vectors compute them.
#[inline(always)]
pub(super) fn push_indexes_where<F: Iterator<Item = bool>>(
    len: usize,
    flags_of: impl Fn(Range<usize>) -> F,
    indexes: &mut Vec<u64>,
) {
    const BATCH_LEN: usize = 512;
    for start in (0..len).step_by(BATCH_LEN) {
        let mut flags = [false; BATCH_LEN];
        for (slot, flag) in flags.iter_mut().zip(flags_of(start..len.min(start + BATCH_LEN))) {
            *slot = flag;
        }
        for index in true_indices(&flags) {
            indexes.push((start + index) as u64);
        }
    }
}

/// The precision for a sequence that has a Huffman code of its own.
fn own_precision(count: usize, all_bits: u64, sign_bits: u32) -> u32 {
    let affordable = count.ilog2().saturating_sub(PRECISION_COST_LOG);
    highest_precision(all_bits, sign_bits).min(affordable.max(MIN_PRECISION))
}

fn sample(values: &[u64]) -> impl ExactSizeIterator<Item = &u64> {
    values.iter().step_by(values.len().div_ceil(SAMPLE_LEN))
}

fn size_class(values: &[u64]) -> usize {
    let sample = sample(values);
    let count = sample.len();
    let total_width: u32 = sample.map(|value| u64::BITS - value.leading_zeros()).sum();
    let class = (2 * total_width as usize / count).min(SIZE_CLASSES - 1);
    if class < FIRST_MERGED_CLASS { class } else { class / CLASSES_MERGED * CLASSES_MERGED }
}

/// Whether at least a third of the large residuals in a sample are duplicates.
fn large_values_recur(residuals: &[u64]) -> bool {
    if residuals.len() < MIN_LOOKUP_LEN {
        return false;
    }
    let mut large = Vec::with_capacity(SAMPLE_LEN);
    large.extend(sample(residuals).copied().filter(|&value| value >= MIN_LARGE_RESIDUAL));
    let count = large.len();
    large.sort_unstable();
    large.dedup();
    count >= MIN_LARGE_SAMPLES && 3 * large.len() <= 2 * count
}
