//! Chooses the form for ids, which are indexes into a dictionary, given out in order of first use.
//!
//! The size of an id means nothing, so ids are predicted from their context. The exception is a
//! dictionary that can be sorted: the ids' *ranks* in that order are close where the entries are.

use std::ops::Range;

use super::Form;
use super::cost::estimate_bits;
use super::id_predictor::{IdPredictor, count_for};
use super::links::SequenceKind;
use super::residuals::{is_sparse, push_indexes_where};
use super::writer::Writer;
use crate::base::zigzag::Zigzag;
use crate::kernel::accelerated;

/// Each pass that a reader must make is priced at one bit for this many ids.
const IDS_PER_PENALTY_BIT: u64 = 32;

/// A link has steps to store and is slow to read. It is priced as this many passes, and its estimate
/// is raised by one part in the second number.
const LINK_PASSES: u64 = 4;
const LINK_PENALTY_ONE_IN: u64 = 16;

/// Once a bit covers more ids than this, there is too little left for another encoding to gain.
const MAX_IDS_PER_BIT: u64 = 2;

/// Fewer ids cannot train a predictor that has several contexts.
const MIN_MODELLED_LEN: usize = 48;

/// With fewer distinct ids than this, distances take more bits than the ids do.
const MIN_RECENT_CARDINALITY: usize = 5;

/// Sorting a dictionary saves about this much on each entry.
const SORTED_ENTRY_SAVING_BITS: u64 = 4;

/// A predictor has to see each id before it can be judged. So the warm-up grows with the
/// cardinality, up to one id in this many.
const MAX_WARM_UP_ONE_IN: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum IdEncoding {
    Plain,
    Recent,
    Repeating,
    Following,
    /// The context is the source with this index in the history.
    Accompanying(usize),
    /// The ids are replaced with their ranks.
    Ranks,
    /// The same, and the ranks are delta-encoded.
    RankDeltas,
}

impl IdEncoding {
    pub(super) fn uses_ranks(self) -> bool {
        matches!(self, Self::Ranks | Self::RankDeltas)
    }
}

/// What is known about a sequence of ids, besides the ids.
#[derive(Clone, Copy)]
pub(super) struct IdInfo<'a> {
    /// All ids are below this.
    pub cardinality: usize,
    /// One for each id, or none if there are to be no links.
    pub positions: &'a [u32],
    /// For each id, its index in the sorted dictionary.
    pub ranks: Option<&'a [u32]>,
}

/// An encoding, and its estimated size with its penalty.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub encoding: IdEncoding,
    pub bits: u64,
}

impl Candidate {
    #[inline(always)]
    fn replace_if_smaller(&mut self, encoding: IdEncoding, bits: u64) {
        if bits < self.bits {
            *self = Self { encoding, bits };
        }
    }
}

/// The start of a sequence, on which encodings are compared.
#[derive(Clone, Copy)]
struct IdSample<'a> {
    ids: &'a [u64],
    /// This many ids only train the predictor, and are not counted.
    warm_up: usize,
}

impl<'a> IdSample<'a> {
    #[inline(always)]
    fn counted(self) -> &'a [u64] {
        &self.ids[self.warm_up..]
    }

    #[inline(always)]
    fn pass_penalty(self) -> u64 {
        self.counted().len() as u64 / IDS_PER_PENALTY_BIT
    }

    /// The size of the counted ids, given a code for each id of the sample.
    #[inline(always)]
    fn estimate_bits(self, mut codes: impl Iterator<Item = u64>) -> u64 {
        for _ in 0..self.warm_up {
            codes.next();
        }
        estimate_bits(codes)
    }

    /// The best of the encodings that need nothing but the ids.
    #[inline(always)]
    fn best_unlinked(self, cardinality: usize) -> Candidate {
        let penalty = self.pass_penalty();
        let cardinality = cardinality.min(self.ids.len());
        let plain_bits = estimate_bits(self.counted().iter().copied());
        let mut best = Candidate { encoding: IdEncoding::Plain, bits: plain_bits };

        let bits = self.estimate_bits(predict(self.ids, 1, |_| 0));
        best.replace_if_smaller(IdEncoding::Repeating, bits + penalty);
        // Where nearly every id is the one before, the others have nothing to add.
        if bits < self.counted().len() as u64 / MAX_IDS_PER_BIT || self.ids.len() < MIN_MODELLED_LEN
        {
            return best;
        }
        let bits = self.estimate_bits(predict(self.ids, cardinality, |previous| previous));
        best.replace_if_smaller(IdEncoding::Following, bits + penalty);
        if cardinality >= MIN_RECENT_CARDINALITY {
            let bits = self.estimate_bits(distances(self.ids, cardinality));
            best.replace_if_smaller(IdEncoding::Recent, bits + penalty);
        }
        best
    }

    /// `saving` is the sample's share of what sorting saves on the dictionary.
    #[inline(always)]
    fn try_ranks(self, ranks: &[u32], saving: u64, best: &mut Candidate) {
        let ranked = self.counted().iter().map(|&id| u64::from(ranks[id as usize]));
        let pairs = ranked.clone().zip(ranked.clone().skip(1));
        let deltas = pairs.map(|(previous, next)| next.wrapping_sub(previous).zigzag());

        let bits = estimate_bits(ranked).saturating_sub(saving);
        best.replace_if_smaller(IdEncoding::Ranks, bits);
        let bits = estimate_bits(deltas).saturating_sub(saving);
        best.replace_if_smaller(IdEncoding::RankDeltas, bits + self.pass_penalty());
    }
}

impl Writer<'_> {
    /// Writes an outermost sequence of ids below `cardinality`. Given each id's rank in the sorted
    /// dictionary, it may write the ranks instead, and returns whether it did.
    pub fn write_ids(
        &mut self,
        ids: Vec<u64>,
        cardinality: usize,
        positions: &[u32],
        ranks: Option<&[u32]>,
    ) -> bool {
        let info = IdInfo { cardinality, positions, ranks };
        let mut uses_ranks = false;
        self.write_outermost(ids, positions, SequenceKind::Ids, |writer, ids| {
            let encoding = writer.choose_id_encoding(ids, info).encoding;
            writer.write_ids_as(encoding, ids, info);
            uses_ranks = encoding.uses_ranks();
        });
        uses_ranks
    }

    /// Writes an outermost sequence of zeros and ones. Unlike ids, these may start with 1.
    pub fn write_flags(&mut self, flags: Vec<u64>, positions: &[u32]) {
        let info = IdInfo { cardinality: 2, positions, ranks: None };
        const { assert!(MIN_RECENT_CARDINALITY > 2, "the recent form can only start with 0") };
        self.write_outermost(flags, positions, SequenceKind::Ids, |writer, flags| {
            let encoding = writer.choose_id_encoding(flags, info).encoding;
            writer.write_ids_as(encoding, flags, info);
        });
    }

    /// Estimates the size of ids below `cardinality`, without ranks or links.
    pub fn estimate_id_bits(&self, ids: &[u64], cardinality: usize) -> u64 {
        self.choose_id_encoding(ids, IdInfo { cardinality, positions: &[], ranks: None }).bits
    }

    /// The best encoding, with its estimate scaled to the whole sequence.
    pub(super) fn choose_id_encoding(&self, ids: &[u64], info: IdInfo) -> Candidate {
        let sample = self.sample_ids(ids, info.cardinality);
        let counted = sample.counted().len() as u64;
        let best = accelerated!(self.kernel, {
            let mut best = sample.best_unlinked(info.cardinality);
            if let Some(ranks) = info.ranks {
                let total_saving = SORTED_ENTRY_SAVING_BITS * info.cardinality as u64;
                sample.try_ranks(ranks, total_saving * counted / ids.len() as u64, &mut best);
            }
            self.try_id_links(sample, info.positions, &mut best);
            best
        });
        Candidate { bits: best.bits * ids.len() as u64 / counted, ..best }
    }

    /// The sample's first half is its warm-up, unless it is the whole sequence.
    fn sample_ids<'a>(&self, ids: &'a [u64], cardinality: usize) -> IdSample<'a> {
        let usual_len = self.effort.sample_range(ids.len()).len();
        let half = usual_len.max(cardinality.min(ids.len() / MAX_WARM_UP_ONE_IN));
        if 2 * half < ids.len() {
            IdSample { ids: &ids[..2 * half], warm_up: half }
        } else {
            IdSample { ids, warm_up: 0 }
        }
    }

    #[inline(always)]
    fn try_id_links(&self, sample: IdSample, positions: &[u32], best: &mut Candidate) {
        let len = sample.ids.len();
        let candidates =
            self.link_candidates(positions.len(), |source| source.kind == SequenceKind::Ids);
        for index in candidates {
            if best.bits < sample.counted().len() as u64 / MAX_IDS_PER_BIT {
                break;
            }
            let mut partners = self.history.sources[index].partners(positions, 0..len);
            let codes = predict(
                sample.ids,
                len,
                #[inline(always)]
                |_| partners.next().unwrap_or(0),
            );
            let bits = sample.estimate_bits(codes);
            let penalty = bits / LINK_PENALTY_ONE_IN + LINK_PASSES * sample.pass_penalty();
            best.replace_if_smaller(IdEncoding::Accompanying(index), bits + penalty);
        }
    }

    /// If the encoding uses ranks, they replace the ids, so that links see what a reader will.
    pub(super) fn write_ids_as(&mut self, encoding: IdEncoding, ids: &mut [u64], info: IdInfo) {
        if encoding.uses_ranks()
            && let Some(ranks) = info.ranks
        {
            replace_with_ranks(ids, ranks);
        }
        let count = ids.len();
        let kernel = self.kernel;
        let inner = match encoding {
            IdEncoding::Plain | IdEncoding::Ranks => return self.write_sparse_or_coded(ids),
            IdEncoding::RankDeltas => {
                let mut deltas = self.pool.collect(ids.iter().copied());
                self.begin_delta(&mut deltas);
                deltas
            }
            IdEncoding::Recent => {
                self.begin(Form::Recent, count);
                accelerated!(kernel, self.pool.collect(distances(ids, info.cardinality)))
            }
            IdEncoding::Repeating => {
                self.begin(Form::Repeating, count);
                if self.write_if_long_runs(ids) {
                    return;
                }
                accelerated!(kernel, self.pool.collect(predict(ids, 1, |_| 0)))
            }
            IdEncoding::Following => {
                self.begin(Form::Following, count);
                accelerated!(
                    kernel,
                    self.pool
                        .collect(predict(ids, info.cardinality.min(count), |previous| previous))
                )
            }
            IdEncoding::Accompanying(source) => {
                self.begin_accompanying(ids, info.positions, source)
            }
        };
        self.write_sparse_or_coded(&inner);
        self.pool.recycle(inner);
    }

    /// Writes the inner sequence of the repeating form if that is sparse, from the start of each run alone.
    /// Returns whether it did. There must be an id.
    fn write_if_long_runs(&mut self, ids: &[u64]) -> bool {
        let are_changes = |range: Range<usize>| {
            ids[range.clone()].iter().zip(&ids[1..][range]).map(|(previous, next)| previous != next)
        };
        let changes = accelerated!(
            self.kernel,
            are_changes(0..ids.len() - 1).filter(|&is_change| is_change).count()
        );
        if ids[0] != 0 || !is_sparse(changes, ids.len()) {
            return false;
        }
        let mut starts = self.pool.with_capacity(changes);
        accelerated!(self.kernel, push_indexes_where(ids.len() - 1, are_changes, &mut starts));
        let mut predictor = IdPredictor::new(1);
        predictor.encode(0, ids[0]);
        let mut codes = self.pool.with_capacity(changes);
        codes.extend(starts.iter_mut().map(|start| {
            *start += 1;
            predictor.encode(0, ids[*start as usize])
        }));
        self.begin_sparse(ids.len(), starts);
        self.write_coded(&codes);
        self.pool.recycle(codes);
        true
    }

    /// Begins the accompanying form, and returns its inner sequence.
    fn begin_accompanying(&mut self, ids: &[u64], positions: &[u32], source: usize) -> Vec<u64> {
        self.begin(Form::Accompanying, ids.len());
        let mut partners = self.write_link(source, positions);
        let mut predictor = IdPredictor::new(count_for(&partners));
        for (partner, &id) in partners.iter_mut().zip(ids) {
            *partner = predictor.encode(*partner, id);
        }
        partners
    }
}

pub(super) fn replace_with_ranks(ids: &mut [u64], ranks: &[u32]) {
    for id in ids {
        *id = ranks[*id as usize].into();
    }
}

/// For each id, the distance back to its last occurrence, or 0 if it is new.
#[inline(always)]
fn distances(ids: &[u64], cardinality: usize) -> impl ExactSizeIterator<Item = u64> {
    // These count from 1, so that 0 means never.
    let mut last_seen = vec![0_u32; cardinality];
    ids.iter().enumerate().map(
        #[inline(always)]
        move |(index, &id)| {
            let now = index as u32 + 1;
            let last = std::mem::replace(&mut last_seen[id as usize], now);
            u64::from(now - last) * u64::from(last > 0)
        },
    )
}

/// Each id's code from a predictor with slots for `contexts`. `next_context` is given the previous id.
#[inline(always)]
fn predict(
    ids: &[u64],
    contexts: usize,
    mut next_context: impl FnMut(u64) -> u64,
) -> impl ExactSizeIterator<Item = u64> {
    let mut predictor = IdPredictor::new(contexts);
    let mut previous = 0;
    ids.iter().map(
        #[inline(always)]
        move |&id| {
            let context = next_context(previous);
            previous = id;
            predictor.encode(context, id)
        },
    )
}
