//! Links let a sequence be predicted from an earlier one, such as the previous field of each record.
//!
//! The two need not be equally long. Each number has a *position*, which rises through the block,
//! and its *partner* is the last number of the earlier sequence at or before that position. The
//! reader knows no positions, so a link stores the partners' indexes, as *steps*.

use std::collections::VecDeque;
use std::ops::Range;

use super::pool::BufferPool;
use crate::base::zigzag::Zigzag;

/// A shorter sequence has too little to gain to pay for a link.
pub const MIN_LINKED_LEN: usize = 48;

/// The history is searched for every sequence, so it is kept short.
const MAX_SOURCES: usize = 64;

/// A sequence is linked only to one of its own kind.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SequenceKind {
    /// Their size means something, so they can be subtracted.
    Numbers,
    /// They can only be the same or not.
    Ids,
}

/// An earlier sequence, which later ones can link to.
pub struct LinkSource {
    /// How many outermost sequences came before this one.
    pub ordinal: usize,
    /// Where its form's byte is in the script.
    pub form_offset: usize,
    pub values: Vec<u64>,
    /// One for each value, in rising order.
    pub positions: Vec<u32>,
    pub kind: SequenceKind,
    /// The [`magnitude`] of its numbers.
    pub magnitude: u32,
}

impl LinkSource {
    /// The partner for each of these positions.
    #[inline(always)]
    pub fn partners<'a>(
        &'a self,
        positions: &'a [u32],
        range: Range<usize>,
    ) -> impl ExactSizeIterator<Item = u64> + 'a {
        align(&positions[range], &self.positions).map(|index| self.values[index])
    }
}

/// Roughly how many bits the numbers have, judged by the middle one.
#[inline(always)]
pub fn magnitude(values: &[u64]) -> u32 {
    (values[values.len() / 2] | 1).ilog2()
}

/// For each position, the index of the last source position at or before it, or 0 if there is none.
/// Both lists must be sorted.
#[inline(always)]
pub fn align<'a, P: Copy + Ord>(
    positions: &'a [P],
    source_positions: &'a [P],
) -> impl ExactSizeIterator<Item = usize> + 'a {
    let mut passed = match positions.first() {
        Some(first) => source_positions.partition_point(|source| source <= first),
        None => 0,
    };
    positions.iter().map(
        #[inline(always)]
        move |&position| {
            while source_positions.get(passed).is_some_and(|&source| source <= position) {
                passed += 1;
            }
            passed.saturating_sub(1)
        },
    )
}

/// Whether each position's partner has the same index, as when every record has both fields.
/// The source must not be empty.
#[inline(always)]
pub fn alternate(source_positions: &[u32], positions: &[u32]) -> bool {
    let are_after = source_positions
        .iter()
        .zip(positions)
        .fold(true, |all, (source, own)| all & (source <= own));
    let are_before_next = source_positions[1..]
        .iter()
        .zip(positions)
        .fold(true, |all, (next, own)| all & (own < next));
    positions.len() <= source_positions.len() && are_after && are_before_next
}

/// Indexes mostly go up by one. This replaces each with how far it is from that, as zigzag.
pub fn indexes_to_steps(indexes: &mut [u64]) {
    let mut expected = 0;
    for index in indexes {
        let step = index.wrapping_sub(expected).zigzag();
        expected = *index + 1;
        *index = step;
    }
}

/// The inverse of [`indexes_to_steps`].
pub fn steps_to_indexes(steps: &mut [u64]) {
    let mut expected = 0_u64;
    for step in steps {
        let index = expected.wrapping_add(step.unzigzag());
        *step = index;
        expected = index.wrapping_add(1);
    }
}

/// The sequences that the writer can still link to.
#[derive(Default)]
pub struct History {
    /// The newest comes first.
    pub sources: VecDeque<LinkSource>,
    /// How many numbers the sources have together.
    total_len: usize,
}

impl History {
    /// The indexes of the wanted sources whose length suits a sequence of `count` numbers.
    pub fn candidates(
        &self,
        count: usize,
        is_wanted: impl Fn(&LinkSource) -> bool,
    ) -> impl Iterator<Item = usize> {
        // A much shorter source lacks partners, and a much longer one makes the steps costly.
        let suitable_lens = count - count / 4..=4 * count;
        let is_candidate = move |source: &LinkSource| {
            count >= MIN_LINKED_LEN
                && suitable_lens.contains(&source.values.len())
                && is_wanted(source)
        };
        let sources = self.sources.iter().enumerate();
        sources.filter(move |(_, source)| is_candidate(source)).map(|(index, _)| index)
    }

    /// Adds a source, and evicts the oldest until at most `max_total_len` numbers are left.
    pub fn add(&mut self, source: LinkSource, max_total_len: usize, pool: &mut BufferPool) {
        self.total_len += source.values.len();
        self.sources.push_front(source);
        while (self.total_len > max_total_len || self.sources.len() > MAX_SOURCES)
            && let Some(oldest) = self.sources.pop_back()
        {
            self.total_len -= oldest.values.len();
            pool.recycle(oldest.values);
        }
    }
}
