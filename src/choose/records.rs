//! Tries the `records` method on the regions of a span that look like logs, tables or JSON.
//!
//! The splitters are first assessed on a piece, which is all that most other text costs. If columns
//! promise enough, they are written. The other methods are then considered as for any block, unless the
//! piece or a trial shows that a search has no chance.

use std::cell::OnceCell;
use std::ops::{Range, RangeInclusive};

use super::Chooser;
use super::body::Filtering;
use super::choice::{WrittenBlock, total_price};
use super::cost::{Cost, percent_of, scaled};
use super::estimate::search::{is_highly_repetitive, low_len_by_level};
use super::level::Detection;
use super::regions::{CUT_COST, Region, WHOLE_UP_TO};
use crate::base::block::Block;
use crate::lz::{RecordProbe, RepeatProbe};
use crate::method::records::{self, Assessment, Layout, MAX_LEN, Records};
use crate::method::{Effort, Kind};

/// A whole span must be this long to pay for its columns. A quick level asks for more, to save time.
const LEAST_SPAN_LEN: usize = 2 << 10;
const LEAST_SPAN_LEN_IF_QUICK: usize = (32 << 10) + 1;

/// A trial takes this much or one part in so many of a region, and the region has at least four such pieces.
const LEAST_TRIAL_LEN: usize = 48 << 10;
const TRIAL_ONE_IN: usize = 32;
const LEAST_LEN_FOR_TRIAL: usize = 4 * LEAST_TRIAL_LEN;

/// Where the pieces start, in sixths of the way from the first possible start to the last.
/// Each is searched only if those before leave a search a chance.
const TRIAL_SIXTHS: [usize; 3] = [3, 1, 5];

/// Where a search leaves no more than one part in so many, records could only take longer.
const NEXT_TO_NOTHING_ONE_IN: usize = 400;

/// The splitters are assessed on one part in so many of a region, within these bounds.
const ASSESSED_ONE_IN: usize = 32;
const ASSESSED_LEN: RangeInclusive<usize> = 8 << 10..=32 << 10;
const ASSESSED_LEN_IF_THOROUGH: usize = 128 << 10;

/// Columns are written if they promise at most this much of a search's size. They gain more from length
/// than a piece shows, so the surer it is that a region has records, the less it need promise.
const PROMISING_PERCENT: usize = 100;
const PROMISING_PERCENT_IF_SURE: usize = 125;
const PROMISING_PERCENT_IF_TABLE: usize = 150;
const PROMISING_PERCENT_IF_THOROUGH: usize = 200;

/// Free text gains no more from length in a table's columns than in its rows. If it alone takes this
/// much of a search's size, as names and addresses do, columns seldom earn their read cost.
/// A short table is soon written, and gets its chance.
const MAX_TABLE_TEXT_PERCENT: usize = 90;
const SHORT_TABLE_LEN: usize = 256 << 10;

/// Where records are likely, a piece of this length comes first. If that promises clearly enough, it decides.
const FIRST_LOOK_LEN: usize = 12 << 10;
const CLEARLY_PROMISING_PERCENT: usize = 85;

/// A piece that shrinks to one part in so many is a dull stretch, which says little about its region.
const DULL_ONE_IN: usize = 100;

/// A search of the whole region seldom leaves less than this of what a piece promised.
const LOW_ASSESSED_PERCENT: usize = 75;

/// Rows of few kinds of values have long matches far back by chance, in up to this share of the probes.
const CHANCE_FAR_PERCENT: usize = 40;

/// A region is all copies if the repeat probe finds long ones in this much of it.
const ALL_COPIES_PERCENT: usize = 95;

/// A search has more to find in the whole region than in a piece, by a fifth or so.
const LOW_SEARCH_PERCENT: usize = 80;

/// Alone, a part of a span lacks the repeats across its ends. If its rival is within this share of its
/// records, a thorough level writes the span both ways.
const CLOSE_CALL_PERCENT: usize = 128;

/// In a shorter region, a quick effort sometimes beats a thorough one by far.
const LEAST_LEN_WITHOUT_LUCK: usize = 1 << 20;

/// It may also win where free text is more than this of the size: a thorough effort splits more columns
/// again, which cuts up the text's repeats.
const MAX_TEXT_PERCENT_WITHOUT_LUCK: usize = 50;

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

/// A span and its probes, each of which is made when the first region needs it.
struct ProbedSpan<'a> {
    span: Block<'a>,
    repeat_probe: OnceCell<RepeatProbe<'a>>,
    record_probe: OnceCell<RecordProbe<'a>>,
}

impl<'a> ProbedSpan<'a> {
    fn new(span: Block<'a>) -> Self {
        Self { span, repeat_probe: OnceCell::new(), record_probe: OnceCell::new() }
    }

    /// How much of the range, in percent, is in long copies.
    fn copied_percent(&self, range: Range<usize>) -> usize {
        self.repeat_probe.get_or_init(|| RepeatProbe::new(self.span.bytes)).repeated(range).long
    }

    /// Whether the range has repeats that a piece of this length is too short to show.
    fn repeats_beyond(&self, range: Range<usize>, piece_len: usize) -> bool {
        let probe = self.record_probe.get_or_init(|| RecordProbe::new(self.span.bytes));
        probe.far_percent(range, piece_len) > CHANCE_FAR_PERCENT
    }
}

impl Chooser {
    /// The regions that are settled by trying records, in order.
    pub(super) fn try_records(&mut self, span: Block) -> Vec<SettledRegion> {
        let regions = self.find_records(span);
        let probed = ProbedSpan::new(span);
        let mut settled = Vec::new();
        for (range, layout) in &regions {
            // Where the span ends, or other records start, there is a cut anyway.
            let cuts_start =
                range.start > 0 && regions.iter().all(|(other, _)| other.end != range.start);
            let cuts_end = range.end < span.bytes.len()
                && regions.iter().all(|(other, _)| other.start != range.end);
            let cuts_cost = CUT_COST * (usize::from(cuts_start) + usize::from(cuts_end));
            let assessments = self.promising_splitters(span.part(range.clone()), *layout);
            settled.extend(self.records_or_rival(&probed, range.clone(), &assessments, cuts_cost));
        }
        // The memory of records and that of the other methods must not add up.
        if settled.is_empty() {
            Records::free_block_memory(&mut self.parts[0]);
        }
        settled
    }

    pub(super) fn has_promising_records(&mut self, span: Block) -> bool {
        let mut regions = self.find_records(span).into_iter();
        regions
            .any(|(range, layout)| !self.promising_splitters(span.part(range), layout).is_empty())
    }

    fn find_records(&self, span: Block) -> Vec<(Range<usize>, Layout)> {
        let span_len = span.bytes.len();
        let is_quick = self.params.detection == Detection::Quick;
        let least_len = if is_quick { LEAST_SPAN_LEN_IF_QUICK } else { LEAST_SPAN_LEN };
        if !self.params.kinds.contains(&Kind::Records) || span_len < least_len {
            return Vec::new();
        }
        let mut regions = records::find_regions(self.parts[0].kernel, span.bytes);
        regions.retain(|(range, layout)| {
            let is_long_enough = range.len() == span_len || range.len() >= WHOLE_UP_TO;
            // Source and markup have short stretches with many digits.
            let is_likely = !is_quick
                || 2 * range.len() > span_len
                || records::is_surely_records(&span.bytes[range.clone()], *layout);
            is_long_enough && is_likely
        });
        regions
    }

    /// The splitters that are worth writing. A thorough level also keeps what a quick level would choose,
    /// so that the luck of a sample cannot make it the worse of the two.
    fn promising_splitters(&mut self, region: Block, layout: Layout) -> Vec<Assessment> {
        let region_len = region.bytes.len();
        let is_thorough = self.params.detection == Detection::Thorough;
        let percent = if is_thorough {
            PROMISING_PERCENT_IF_THOROUGH
        } else if layout.separator.is_some() {
            PROMISING_PERCENT_IF_TABLE
        } else if records::is_surely_records(region.bytes, layout) {
            PROMISING_PERCENT_IF_SURE
        } else {
            PROMISING_PERCENT
        };
        let piece_len =
            (region_len / ASSESSED_ONE_IN).clamp(*ASSESSED_LEN.start(), *ASSESSED_LEN.end());
        let mut assess = |piece_len| self.assess(region, layout, Effort::QUICK, piece_len, percent);
        let takes_first_look = percent > PROMISING_PERCENT && piece_len >= 2 * FIRST_LOOK_LEN;
        let first_look = if takes_first_look { assess(FIRST_LOOK_LEN) } else { None };
        let is_clear = first_look.is_some_and(|look| {
            look.column_len(region_len)
                <= percent_of(look.search_len(region_len), CLEARLY_PROMISING_PERCENT)
        });
        let chosen = if is_clear {
            first_look
        } else {
            // Either piece may mislead, so the first still counts if it promised a gain.
            let gains =
                |look: &Assessment| look.column_len(region_len) <= look.search_len(region_len);
            assess(piece_len).or(first_look.filter(gains))
        };
        let mut assessments = Vec::from_iter(chosen);
        if is_thorough {
            assessments.extend(self.assess(
                region,
                layout,
                Effort::THOROUGH,
                ASSESSED_LEN_IF_THOROUGH,
                percent,
            ));
        }
        assessments
    }

    /// The best splitter for a piece of the region, if it promises at most this share of a search's size.
    fn assess(
        &mut self,
        region: Block,
        layout: Layout,
        effort: Effort,
        piece_len: usize,
        promising_percent: usize,
    ) -> Option<Assessment> {
        let region_len = region.bytes.len();
        let piece_len = piece_len.min(region_len);
        for quarters in [2, 1, 3] {
            // The start is even, so as not to cut a unit of UTF-16.
            let start = ((region_len - piece_len) * quarters / 4) & !1;
            let piece = &region.bytes[start..][..piece_len];
            let assessment = Records::assess(piece, layout, effort, &mut self.parts[0])?;
            let search_len = assessment.search_len(region_len);
            if search_len <= region_len / NEXT_TO_NOTHING_ONE_IN && effort == Effort::QUICK {
                continue;
            }
            let is_table_of_text = layout.separator.is_some()
                && region_len > SHORT_TABLE_LEN
                && self.params.detection == Detection::Quick
                && assessment.column_text_len(region_len)
                    > percent_of(search_len, MAX_TABLE_TEXT_PERCENT);
            let is_promising =
                assessment.column_len(region_len) <= percent_of(search_len, promising_percent);
            if is_promising && !is_table_of_text {
                return Some(assessment);
            }
            if search_len > region_len / DULL_ONE_IN {
                break;
            }
        }
        None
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
        probed: &ProbedSpan,
        range: Range<usize>,
        assessments: &[Assessment],
        cuts_cost: usize,
    ) -> Option<SettledRegion> {
        let span = probed.span;
        let model = self.params.cost;
        let block = span.part(range.clone());
        let blocks = self.write_cheapest_records(span, range.clone(), assessments)?;
        let price = total_price(&blocks, model) + cuts_cost;

        let is_whole_span = range.len() == span.bytes.len();
        let minds_close_calls = !is_whole_span && self.params.detection == Detection::Thorough;
        let to_beat = if minds_close_calls { percent_of(price, CLOSE_CALL_PERCENT) } else { price };

        // A short region is soon searched. Copies of one text take far less than any piece of them suggests.
        if range.len() >= LEAST_LEN_FOR_TRIAL
            && probed.copied_percent(range.clone()) < ALL_COPIES_PERCENT
            && !self.could_search_win(probed, range.clone(), assessments[0], to_beat)
        {
            return Some(SettledRegion::clear(blocks));
        }

        let rival = WrittenBlock::cheaper_than(to_beat, model, range.clone(), |best| {
            self.writer(block).write_best(block, Region::undetected(0..range.len()), best);
        });
        let Some(rival) = rival else { return Some(SettledRegion::clear(blocks)) };
        if is_whole_span {
            // With long copies, the usual way has more to try.
            let has_long_copies = probed.copied_percent(range) > 0;
            return if has_long_copies { None } else { Some(SettledRegion::clear(vec![rival])) };
        }
        let is_close_call = minds_close_calls && price < total_price(&[rival], model);
        if is_close_call { Some(SettledRegion { blocks, is_close_call }) } else { None }
    }

    /// The last assessment is the most thorough. One before it with the same splitter can win only by luck.
    fn write_cheapest_records(
        &mut self,
        span: Block,
        range: Range<usize>,
        assessments: &[Assessment],
    ) -> Option<Vec<WrittenBlock>> {
        let model = self.params.cost;
        let (last, earlier) = assessments.split_last()?;
        let mut ways = Vec::from_iter(self.write_records(span, range.clone(), last.records));
        let len = range.len();
        let max_text_len = percent_of(last.column_len(len), MAX_TEXT_PERCENT_WITHOUT_LUCK);
        let depends_on_luck = len < LEAST_LEN_WITHOUT_LUCK
            || last.column_text_len(len) > max_text_len
            || ways.iter().all(|blocks| is_highly_repetitive(total_price(blocks, model), len));
        for assessment in earlier {
            if depends_on_luck || !assessment.records.has_splitter_of(last.records) {
                ways.extend(self.write_records(span, range.clone(), assessment.records));
            }
        }
        ways.into_iter().min_by_key(|blocks| total_price(blocks, model))
    }

    /// Whether a search of the range could beat this price, by the assessment and then by trials.
    fn could_search_win(
        &mut self,
        probed: &ProbedSpan,
        range: Range<usize>,
        assessment: Assessment,
        price: usize,
    ) -> bool {
        let model = self.params.cost;
        let block = probed.span.part(range.clone());
        let len = range.len();
        let params = self.params;
        let could_win = |low_len| {
            let low = Cost::of_len(low_len_by_level(params, low_len, len));
            model.is_worth_writing(low, price, len)
        };
        // Optimal parsing may win however little a quick search finds, so no trial could rule it out.
        if could_win(len) {
            return true;
        }
        let has_far_repeats = probed.repeats_beyond(range.clone(), assessment.warm_up_len());
        if !has_far_repeats
            && !could_win(percent_of(assessment.search_len(len), LOW_ASSESSED_PERCENT))
        {
            return false;
        }
        let Some(&search) = self.params.searches.first() else { return true };
        let repeats = self.params.repeats(search);
        let piece_len = LEAST_TRIAL_LEN.max(len / TRIAL_ONE_IN);
        // Text with far repeats is costly only where it first occurs, so half of each piece only warms up.
        let warm_up_len = if has_far_repeats { piece_len / 2 } else { 0 };
        if has_far_repeats && probed.repeats_beyond(range, warm_up_len) {
            return true;
        }
        let mut searched_len = 0;
        for (sixths, pieces) in TRIAL_SIXTHS.into_iter().zip(1..) {
            let start = (len - piece_len) * sixths / 6;
            let mut trial_len = |len| {
                let piece = block.part(start..start + len);
                self.writer(piece).trial_len(&repeats, piece, Filtering::None)
            };
            let warm_up = if has_far_repeats { trial_len(warm_up_len) } else { 0 };
            searched_len += trial_len(piece_len).saturating_sub(warm_up);
            let scaled_up = scaled(searched_len, len, pieces * (piece_len - warm_up_len));
            if !could_win(percent_of(scaled_up, LOW_SEARCH_PERCENT)) {
                return false;
            }
        }
        true
    }

    /// The range as even blocks of the length that the method allows.
    fn write_records(
        &mut self,
        span: Block,
        range: Range<usize>,
        transform: Records,
    ) -> Option<Vec<WrittenBlock>> {
        self.filtered = Vec::new();
        let block_len = range.len().div_ceil(range.len().div_ceil(MAX_LEN)).next_multiple_of(2);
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
