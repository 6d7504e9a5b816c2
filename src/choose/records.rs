//! Tries the `records` method on the regions of a span that look like logs, tables or JSON.
//!
//! No sample tells what columns will come to, so they are written first. The other methods are then
//! considered as for any block, unless a trial on a piece shows that a search has no chance.

use std::ops::Range;

use super::Chooser;
use super::body::Filtering;
use super::choice::{WrittenBlock, total_price};
use super::cost::{Cost, percent_of, scaled};
use super::estimate::search::middle_piece;
use super::level::Detection;
use super::regions::{CUT_COST, Region, WHOLE_UP_TO};
use crate::base::block::Block;
use crate::lz::RepeatProbe;
use crate::method::records::{self, Dialect, MAX_LEN, Records};
use crate::method::{Effort, Kind};

/// A whole span must be this long to pay for its columns. A quick level asks for more, to save time.
const LEAST_SPAN_LEN: usize = 2 << 10;
const LEAST_SPAN_LEN_IF_QUICK: usize = (32 << 10) + 1;

/// A trial takes this much or one part in so many of a region, and the region has at least four such pieces.
const LEAST_TRIAL_LEN: usize = 48 << 10;
const TRIAL_ONE_IN: usize = 32;
const LEAST_LEN_FOR_TRIAL: usize = 4 * LEAST_TRIAL_LEN;

/// Where a search leaves no more than one part in so many, records could only take longer.
const NEXT_TO_NOTHING_ONE_IN: usize = 400;

/// Text with many digits may be no records at all, and must save one part in so many of a search's size
/// in a trial. That is less than their read cost asks for, as records gain more from length.
const DOUBTFUL_SAVING_ONE_IN: usize = 6;

/// A search has more to find in the whole region than in a piece, by a fifth or so.
const LOW_SEARCH_PERCENT: usize = 80;

/// Alone, a part of a span lacks the repeats across its ends. If its rival is within this share of its
/// records, a thorough level writes the span both ways.
const CLOSE_CALL_PERCENT: usize = 128;

/// The blocks for one region that looked like records.
#[derive(Clone)]
pub struct SettledRegion {
    pub blocks: Vec<WrittenBlock>,
    /// They are cheaper than their rival, but perhaps not by enough to pay for their cuts.
    pub is_close_call: bool,
}

impl SettledRegion {
    fn clear(blocks: Vec<WrittenBlock>) -> Self {
        Self { blocks, is_close_call: false }
    }
}

/// A piece that stands in for a region, and what the quick search leaves of it.
#[derive(Clone, Copy)]
struct Trial<'a> {
    piece: Block<'a>,
    searched_len: usize,
}

impl Trial<'_> {
    fn scaled_up(self, region_len: usize) -> usize {
        scaled(self.searched_len, region_len, self.piece.bytes.len())
    }
}

/// Whether only their digits speak for these bytes being records.
fn is_doubtful(dialect: Dialect, bytes: &[u8]) -> bool {
    dialect == Dialect::Log && !records::has_timestamps(bytes)
}

impl Chooser {
    /// The regions that are settled by trying records, in order.
    pub(super) fn try_records(&mut self, span: Block) -> Vec<SettledRegion> {
        let effort = match self.params.detection {
            Detection::Quick => Effort::QUICK,
            Detection::Thorough => Effort::THOROUGH,
        };
        let regions = self.find_records(span);
        let mut settled = Vec::new();
        for (range, dialect) in &regions {
            // Where the span ends, or other records start, there is a cut anyway.
            let cuts_start =
                range.start > 0 && regions.iter().all(|(other, _)| other.end != range.start);
            let cuts_end = range.end < span.bytes.len()
                && regions.iter().all(|(other, _)| other.start != range.end);
            let cuts_cost = CUT_COST * (usize::from(cuts_start) + usize::from(cuts_end));
            let transform = Records { dialect: *dialect, effort };
            settled.extend(self.records_or_rival(span, range.clone(), transform, cuts_cost));
        }
        settled
    }

    fn find_records(&self, span: Block) -> Vec<(Range<usize>, Dialect)> {
        let span_len = span.bytes.len();
        let is_quick = self.params.detection == Detection::Quick;
        let least_len = if is_quick { LEAST_SPAN_LEN_IF_QUICK } else { LEAST_SPAN_LEN };
        if !self.params.kinds.contains(&Kind::Records) || span_len < least_len {
            return Vec::new();
        }
        let mut regions = records::find_regions(self.parts[0].kernel, span.bytes);
        regions.retain(|(range, dialect)| {
            let is_long_enough = range.len() == span_len || range.len() >= WHOLE_UP_TO;
            // Source and markup have short stretches with many digits.
            let is_likely = !is_quick
                || 2 * range.len() > span_len
                || !is_doubtful(*dialect, &span.bytes[range.clone()]);
            is_long_enough && is_likely
        });
        regions
    }

    /// Writes the range as records, and by the other methods too unless a trial rules those out.
    ///
    /// | If | The result is |
    /// |---|---|
    /// | records are cheaper | the records, marked if the call is close |
    /// | the rival is cheaper for a whole span without long copies | the rival, so that it is not written twice |
    /// | the rival is cheaper otherwise | `None`: the range is split with the rest of the span |
    fn records_or_rival(
        &mut self,
        span: Block,
        range: Range<usize>,
        transform: Records,
        cuts_cost: usize,
    ) -> Option<SettledRegion> {
        let model = self.params.cost;
        let block = span.part(range.clone());
        let trial = self.search_trial(block);
        if trial.is_some_and(|trial| self.rules_out_records(trial, transform, range.len())) {
            return None;
        }
        let blocks = self.write_records(span, range.clone(), transform)?;
        let price = total_price(&blocks, model) + cuts_cost;

        let probe = RepeatProbe::new(span.bytes);
        if let Some(trial) = trial {
            let near_len = percent_of(trial.scaled_up(range.len()), LOW_SEARCH_PERCENT);
            let could_win = |len| model.is_worth_writing(Cost::of_len(len), price, range.len());
            // The piece cannot show what repeats from further back than it is long.
            let far_percent = || probe.far_percent(range.clone(), trial.piece.bytes.len());
            if !could_win(near_len) && !could_win(percent_of(near_len, 100 - far_percent())) {
                return Some(SettledRegion::clear(blocks));
            }
        }

        let is_whole_span = range.len() == span.bytes.len();
        let minds_close_calls = !is_whole_span && self.params.detection == Detection::Thorough;
        let to_beat = if minds_close_calls { percent_of(price, CLOSE_CALL_PERCENT) } else { price };
        let rival = WrittenBlock::cheaper_than(to_beat, model, range.clone(), |best| {
            self.writer(block).write_best(block, Region::undetected(0..range.len()), best);
        });
        let Some(rival) = rival else { return Some(SettledRegion::clear(blocks)) };
        if is_whole_span {
            // With long copies, the usual way has more to try.
            let has_long_copies = probe.repeated(range).long > 0;
            return if has_long_copies { None } else { Some(SettledRegion::clear(vec![rival])) };
        }
        let is_close_call = minds_close_calls && price < total_price(&[rival], model);
        if is_close_call { Some(SettledRegion { blocks, is_close_call }) } else { None }
    }

    /// A thorough level searches all of the region instead.
    fn search_trial<'a>(&mut self, block: Block<'a>) -> Option<Trial<'a>> {
        let len = block.bytes.len();
        if self.params.detection == Detection::Thorough || len < LEAST_LEN_FOR_TRIAL {
            return None;
        }
        let piece = middle_piece(block, LEAST_TRIAL_LEN.max(len / TRIAL_ONE_IN));
        let repeats = self.params.repeats(*self.params.searches.first()?);
        let searched_len = self.writer(piece).trial_len(&repeats, piece, Filtering::None);
        Some(Trial { piece, searched_len })
    }

    fn rules_out_records(&mut self, trial: Trial, transform: Records, region_len: usize) -> bool {
        if trial.scaled_up(region_len) <= region_len / NEXT_TO_NOTHING_ONE_IN {
            return true;
        }
        if !is_doubtful(transform.dialect, trial.piece.bytes) {
            return false;
        }
        let records_len =
            self.writer(trial.piece).trial_len(&transform, trial.piece, Filtering::None);
        records_len >= trial.searched_len - trial.searched_len / DOUBTFUL_SAVING_ONE_IN
    }

    /// The range as even blocks of the length that the method allows.
    fn write_records(
        &mut self,
        span: Block,
        range: Range<usize>,
        transform: Records,
    ) -> Option<Vec<WrittenBlock>> {
        let block_len = range.len().div_ceil(range.len().div_ceil(MAX_LEN));
        let mut blocks = Vec::new();
        for start in range.clone().step_by(block_len) {
            let part = start..range.end.min(start + block_len);
            let block = span.part(part.clone());
            let write =
                |body: &mut _| self.writer(block).write(&transform, block, Filtering::None, body);
            blocks.push(WrittenBlock::new(part, write)?);
        }
        Some(blocks)
    }
}
