//! Splits a span into blocks.
//!
//! Regions of [records](super::records) come out first, and then those of [measurements](super::regions).
//! Two methods may then take the place of several blocks: sorting, and taking out long copies first.

use std::cell::OnceCell;
use std::ops::Range;

use super::Chooser;
use super::body::Filtering;
use super::choice::{Choice, WrittenBlock, total_price};
use super::cost::{Cost, NEGLIGIBLE_ONE_IN, percent_of};
use super::level::Detection;
use super::records::SettledRegion;
use super::regions::{Region, WHOLE_UP_TO, find_regions};
use crate::base::block::Block;
use crate::lz::{RepeatProbe, Search};
use crate::method::block_sort::BlockSort;
use crate::method::list::NESTED;
use crate::method::repeats::{self, Repeats};
use crate::method::{Chunking, Kind, Transform};

/// A quick level looks for long copies if the repeat probe marks this much of the span. The probe marks
/// both a copy and its source, so the copies are then half of that.
const LEAST_PROBED_PERCENT: usize = 30;

/// A span with fewer long copies gains too little from taking them out.
const LEAST_COPIED_PERCENT: usize = 5;

/// A search forgets or skips only where it finds little. If it has left less than this of the bytes
/// that are no long copies, it has found the copies too.
const LOW_WITHOUT_COPIES_PERCENT: usize = 25;

impl Chooser {
    pub(super) fn split_span(&mut self, span: Block) -> Vec<Choice> {
        let settled = self.try_records(span);
        if !settled.iter().any(|region| region.is_close_call) {
            return self.split_around(span, settled);
        }
        // Only writing the span both ways tells what those cuts cost.
        let clear = settled.iter().filter(|region| !region.is_close_call).cloned().collect();
        let ways = [clear, settled].map(|settled| {
            let choices = self.split_around(span, settled);
            self.write_aside(span, choices)
        });
        let cheaper = ways.into_iter().min_by_key(|blocks| total_price(blocks, self.params.cost));
        cheaper.into_iter().flatten().map(Choice::from).collect()
    }

    fn write_aside(&mut self, span: Block, choices: Vec<Choice>) -> Vec<WrittenBlock> {
        let write = |choice: Choice| {
            WrittenBlock::new(choice.range(), |body| Some(self.write_choice(span, choice, body)))
        };
        choices.into_iter().filter_map(write).collect()
    }

    /// The blocks that trying records has settled, and those that the bytes between them become.
    fn split_around(&mut self, span: Block, settled: Vec<SettledRegion>) -> Vec<Choice> {
        let mut choices = Vec::new();
        let mut end = 0;
        for block in settled.into_iter().flat_map(|region| region.blocks) {
            if end < block.range.start {
                choices.extend(self.split_part(span, end..block.range.start));
            }
            end = block.range.end;
            choices.push(block.into());
        }
        if end < span.bytes.len() || choices.is_empty() {
            choices.extend(self.split_part(span, end..span.bytes.len()));
        }
        choices
    }

    fn split_part(&mut self, span: Block, part: Range<usize>) -> Vec<Choice> {
        let mut choices = self.split_at_measurements(span.part(part.clone()));
        for Choice { range, .. } in &mut choices {
            *range = part.start + range.start..part.start + range.end;
        }
        choices
    }

    fn split_at_measurements(&mut self, span: Block) -> Vec<Choice> {
        let probe = OnceCell::new();
        let regions = find_regions(span, self.params, &probe, &mut self.parts[0]);
        let Some(uncopied_len) = self.uncopied_len(span, &probe) else {
            return regions.into_iter().map(Choice::from).collect();
        };
        // Sorting gains from length. Only pictures and sound, which it hardly ever wins, stay apart.
        let sorts = self.params.sorts;
        let may_join = |region: &Region| {
            sorts && region.estimates.first().is_none_or(|best| best.kind() == Kind::Numbers)
        };
        let mut blocks = Vec::new();
        for group in regions.chunk_by(|left, right| may_join(left) && may_join(right)) {
            blocks.extend(self.write_group(span, group));
        }
        if let Some(whole) = self.write_long_copies_first(span, uncopied_len, &blocks) {
            blocks = vec![whole];
        }
        blocks.into_iter().map(Choice::from).collect()
    }

    /// A low estimate of the bytes that are no long copies, unless copies are not worth looking for.
    fn uncopied_len<'s>(
        &self,
        span: Block<'s>,
        probe: &OnceCell<RepeatProbe<'s>>,
    ) -> Option<usize> {
        let len = span.bytes.len();
        if self.params.searches.is_empty() || len <= WHOLE_UP_TO {
            return None;
        }
        if self.params.detection == Detection::Thorough {
            return Some(0);
        }
        let percent = probe.get_or_init(|| RepeatProbe::new(span.bytes)).repeated(0..len).long;
        (percent >= LEAST_PROBED_PERCENT).then(|| percent_of(len, 100 - percent))
    }

    /// The regions each on their own, or all of them as one sorted block.
    fn write_group(&mut self, span: Block, regions: &[Region]) -> Vec<WrittenBlock> {
        let model = self.params.cost;
        let mut blocks = Vec::new();
        for region in regions {
            let block = span.part(region.range.clone());
            let region = Region { is_sorted_with_neighbours: regions.len() > 1, ..region.clone() };
            blocks.extend(WrittenBlock::cheaper_than(
                usize::MAX,
                model,
                region.range.clone(),
                |best| {
                    self.writer(block).write_best(block, region, best);
                },
            ));
        }
        let [first, .., last] = regions else { return blocks };
        let range = first.range.start..last.range.end;
        let block = span.part(range.clone());
        let sorted =
            WrittenBlock::cheaper_than(total_price(&blocks, model), model, range, |best| {
                let mut writer = self.writer(block);
                best.consider(Cost::UNKNOWN, |body| {
                    writer.write(&BlockSort, block, Filtering::IfCode, body)
                });
            });
        sorted.map_or(blocks, |sorted| vec![sorted])
    }

    /// The span as its long copies, with the rest by the method that suits that, if this is cheaper
    /// than the usual blocks.
    fn write_long_copies_first(
        &mut self,
        span: Block,
        uncopied_len: usize,
        usual: &[WrittenBlock],
    ) -> Option<WrittenBlock> {
        let model = self.params.cost;
        let span_len = span.bytes.len();
        let usual_price = total_price(usual, model);
        let is_search = |method: u8| method & !NESTED == repeats::METHODS[0].number;
        let was_searched = matches!(usual, [only] if is_search(only.method));
        let low = |uncopied_len| long_copies_first_cost(span_len, uncopied_len, was_searched);
        if !model.is_worth_writing(low(uncopied_len), usual_price, span_len) {
            return None;
        }
        // The search for the copies is quick, and tells how many there are.
        let copies = Repeats { search: Search::Far, chunking: Chunking::Fitted };
        copies.split(span.bytes, &mut self.parts[0])?;
        let literals_len = self.parts[0].streams[0].len();
        WrittenBlock::cheaper_than(usual_price, model, 0..span_len, |best| {
            let mut writer = self.writer(span);
            best.consider(low(literals_len), |body| {
                writer.write_parts(&copies.methods()[0], span_len, body)
            });
        })
    }
}

/// A low estimate for taking out the long copies first. `was_searched` says that the usual way was a
/// search of the whole span with no filter, which could find them too.
fn long_copies_first_cost(span_len: usize, uncopied_len: usize, was_searched: bool) -> Cost {
    if span_len - uncopied_len < percent_of(span_len, LEAST_COPIED_PERCENT) {
        return Cost::of_len(usize::MAX);
    }
    let rest_len =
        if was_searched { percent_of(uncopied_len, LOW_WITHOUT_COPIES_PERCENT) } else { 0 };
    Cost::of_len(rest_len.max(span_len / NEGLIGIBLE_ONE_IN))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_copies_go_first_where_the_usual_way_may_have_missed_them() {
        for (uncopied_len, usual_len, was_searched, expected) in [
            (800_000, 830_000, false, true),
            (990_000, 830_000, false, false),
            (250_000, 490_000, true, true),
            (0, 40_000, true, true),
            (500_000, 40_000, true, false),
            (1_000, 300, false, false),
        ] {
            let low = long_copies_first_cost(1_000_000, uncopied_len, was_searched);
            assert_eq!(low.len < usual_len, expected, "{uncopied_len} {usual_len}");
        }
    }
}
