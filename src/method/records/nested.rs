//! Splits the values of a column again, where they have a structure of their own, as a log's line
//! within JSON does. The new columns join the same graph, so a reader sees no nesting.

use std::cmp::Reverse;
use std::ops::Range;

use super::column::{Column, Edge};
use super::estimate::{Estimator, Parsed};
use super::graph::Graph;
use super::notation::hex_bytes::Mask;
use super::scan::{split_column, unquoted};
use super::splitter::{Fixed, Splitter, candidates};
use super::value::{len_of, start_of, text_of};
use super::window::{WINDOW, hash_range};
use super::{borrow, statistics};
use crate::kernel::Kernel;

/// The parts of a value may be split once more.
const MAX_DEPTH: usize = 2;

/// A column is worth a look if its distinct values are over one part in so many of the block.
const MIN_DISTINCT_ONE_IN: usize = 100;

/// The share of distinct values is taken from so many.
const DISTINCT_SAMPLE_LEN: usize = 128;

/// A column of numbers has at most so many shapes in a sample of this length.
const MAX_SHAPES_OF_NUMBER: usize = 3;
const SHAPE_SAMPLE_LEN: usize = 16;

/// Shorter values have no parts that would pay for their edges.
const MIN_MEAN_LEN: usize = 12;

/// At each depth, only so many columns are considered.
const MAX_TRIED_COLUMNS: usize = 16;

/// A trial takes consecutive values, within these bounds on their bytes and on their number.
const TRIAL_LEN: usize = 16 << 10;
const MIN_TRIAL_LEN: usize = TRIAL_LEN / 4;
const MIN_TRIAL_VALUES: usize = 4;
const MAX_TRIAL_VALUES: usize = 128;

/// The splitters are fitted to so many of those values.
const FITTED_VALUES: usize = 16;

/// Splitting costs a reader time, so in a trial it must leave less than this of the whole values' size.
const MAX_SPLIT_PERCENT: u64 = 88;

/// Long values that nearly all differ, such as messages, have more kinds of parts than a trial can warm
/// up. They are split unless that is clearly worse.
const MIN_MESSAGE_LEN: usize = 32;
const MIN_MESSAGE_DISTINCT_PERCENT: usize = 80;
const MAX_SPLIT_MESSAGE_PERCENT: u64 = 110;

/// The scratch space for trials on columns, and their budget.
pub struct Trials<'a> {
    pub kernel: Kernel,
    pub estimator: &'a mut Estimator,
    pub graph: &'a mut Graph,
    /// The bytes that further trials may split.
    pub budget: usize,
}

/// Splits the columns that gain from it, as far as the trials' budget lasts, and then all whose values
/// are too long for the format. Returns `None` if that makes too many edges.
pub fn split_columns(bytes: &[u8], graph: &mut Graph, mut trials: Trials) -> Option<()> {
    let mut examined = 0;
    for _ in 0..MAX_DEPTH {
        let new_columns = examined..graph.columns.len();
        examined = new_columns.end;
        let promising = most_promising(bytes, graph, new_columns);
        for &index in &promising {
            let is_related = |&other: &usize| {
                other != index && are_related(bytes, &graph.columns[index], &graph.columns[other])
            };
            if trials.has_budget()
                && !promising.iter().any(is_related)
                && let Some(splitter) = trials.choose_splitter(bytes, &graph.columns[index])
            {
                split_column(trials.kernel, splitter, bytes, graph, index)?;
            }
        }
    }
    break_long_values(trials.kernel, bytes, graph)
}

fn break_long_values(kernel: Kernel, bytes: &[u8], graph: &mut Graph) -> Option<()> {
    for index in 0..graph.columns.len() {
        if graph.columns[index].has_long_values() {
            split_column(kernel, Splitter::Fixed(Fixed::UNCUT), bytes, graph, index)?;
        }
    }
    Some(())
}

/// The columns that are worth a trial, by falling length of their distinct values.
fn most_promising(bytes: &[u8], graph: &Graph, indexes: Range<usize>) -> Vec<usize> {
    let least_len = bytes.len() / MIN_DISTINCT_ONE_IN;
    let mut columns = Vec::new();
    for index in indexes {
        let column = &graph.columns[index];
        let count = column.values.len();
        let text_len = column.text_len();
        if count >= MIN_TRIAL_VALUES
            && text_len > least_len.max(MIN_MEAN_LEN * count)
            && !is_one_number(bytes, column)
        {
            columns.push((text_len * distinct_percent(bytes, column) / 100, index));
        }
    }
    columns.retain(|&(distinct_len, _)| distinct_len > least_len);
    columns.sort_by_key(|&(distinct_len, _)| Reverse(distinct_len));
    columns.into_iter().map(|(_, index)| index).take(MAX_TRIED_COLUMNS).collect()
}

/// Whether one of the columns can borrow its values from the other, which saves more than splitting does.
fn are_related(bytes: &[u8], left: &Column, right: &Column) -> bool {
    let can_borrow = |target: &Column, source: &Column| {
        source.values.len() >= target.values.len() / 2
            && borrow::estimate_saving(bytes, &target.values, &source.values).is_some()
    };
    !left.has_long_values()
        && !right.has_long_values()
        && (can_borrow(left, right) || can_borrow(right, left))
}

/// Whether nearly all values fit a few shapes, as dates and addresses do, or are hexadecimal ids.
/// Those are stored well whole.
fn is_one_number(bytes: &[u8], column: &Column) -> bool {
    let sample = statistics::sample(&column.values, SHAPE_SAMPLE_LEN);
    let texts = Vec::from_iter(sample.map(|value| text_of(bytes, value)));
    let shapes = texts.iter().map(|text| Parsed::of(text, 10).shape);
    let are_short = texts.iter().all(|text| text.len() <= WINDOW);
    are_short && count_distinct(shapes) <= MAX_SHAPES_OF_NUMBER || Mask::fitted_to(&texts).is_some()
}

fn count_distinct<T: Ord>(items: impl Iterator<Item = T>) -> usize {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.dedup();
    items.len()
}

fn distinct_percent(bytes: &[u8], column: &Column) -> usize {
    let sample = statistics::sample(&column.values, DISTINCT_SAMPLE_LEN);
    let sample_len = sample.len();
    100 * count_distinct(sample.map(|value| hash_range(bytes, start_of(value), len_of(value))))
        / sample_len
}

/// A trial is too short to see values come again from far back. If most do, this is what its second half
/// would take unsplit: an id for each value, and the text of those that are new.
fn bits_with_dictionary(
    bytes: &[u8],
    column: &Column,
    trial: &[Range<usize>],
    whole_bits: u64,
) -> Option<u64> {
    let hash = |range: Range<usize>| hash_range(bytes, range.start, range.len());
    let count = column.values.len();
    let distinct = estimate_distinct(column.ranges().map(hash), count);
    let distinct_in_trial = count_distinct(trial.iter().cloned().map(hash));
    let expected_distinct = (distinct_in_trial * count / trial.len()) as u64;
    if 2 * distinct > expected_distinct {
        return None;
    }
    let text_bits = whole_bits * distinct / expected_distinct;
    let id_bits = u64::from(distinct.ilog2()) * trial.len() as u64 / 2;
    Some(text_bits + id_bits)
}

/// Counts the hashes by their top bits, of which there are enough for few to collide.
fn estimate_distinct(hashes: impl Iterator<Item = u64>, count: usize) -> u64 {
    const SPARE_BITS: u32 = 3;
    let bits = count.ilog2() + SPARE_BITS;
    let mut seen = vec![false; 1 << bits];
    let mut distinct = 0;
    for hash in hashes {
        let is_seen = &mut seen[(hash >> (u64::BITS - bits)) as usize];
        distinct += u64::from(!*is_seen);
        *is_seen = true;
    }
    distinct
}

impl Trials<'_> {
    fn has_budget(&self) -> bool {
        self.budget >= MIN_TRIAL_LEN
    }

    fn choose_splitter(&mut self, bytes: &[u8], column: &Column) -> Option<Splitter> {
        let count = column.values.len();
        let trial_len = TRIAL_LEN.min(self.budget);
        let sample_count = (trial_len * count / column.text_len()).min(count).min(MAX_TRIAL_VALUES);
        if sample_count < MIN_TRIAL_VALUES {
            return None;
        }
        let sample =
            Vec::from_iter(column.ranges().skip((count - sample_count) / 2).take(sample_count));
        let rows = Vec::from_iter(
            sample.iter().take(FITTED_VALUES).map(|range| &bytes[unquoted(bytes, range.clone())]),
        );
        let whole_bits = self.estimate(bytes, &sample, None)?;
        let splitters = candidates(&rows).into_iter();
        let estimates = splitters.filter_map(|splitter| {
            Some((self.estimate(bytes, &sample, Some(splitter))?, splitter))
        });
        let (bits, splitter) = estimates.min_by_key(|&(bits, _)| bits)?;
        let is_message = column.text_len() >= MIN_MESSAGE_LEN * count
            && distinct_percent(bytes, column) >= MIN_MESSAGE_DISTINCT_PERCENT;
        let max_percent = if is_message { MAX_SPLIT_MESSAGE_PERCENT } else { MAX_SPLIT_PERCENT };
        let beats = |rival_bits| 100 * bits < max_percent * rival_bits;
        let is_better = beats(whole_bits)
            && bits_with_dictionary(bytes, column, &sample, whole_bits).is_none_or(beats);
        is_better.then_some(splitter)
    }

    /// The bits that the second half of these values take, whole or split.
    fn estimate(
        &mut self,
        bytes: &[u8],
        values: &[Range<usize>],
        splitter: Option<Splitter>,
    ) -> Option<u64> {
        let text_len = values.iter().map(Range::len).sum();
        self.graph.reset(text_len);
        let index = self.graph.add_column();
        let column = &mut self.graph.columns[index];
        for value in values {
            column.push(value.clone());
        }
        column.edges.push(Edge::default());
        if let Some(splitter) = splitter {
            self.budget = self.budget.saturating_sub(text_len);
            split_column(self.kernel, splitter, bytes, self.graph, index)?;
        }
        break_long_values(self.kernel, bytes, self.graph)?;
        let counted_from = values[values.len() / 2].start;
        Some(self.estimator.column_bits(bytes, &self.graph.columns, counted_from).total)
    }
}
