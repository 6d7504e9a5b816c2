//! The least that a deeper search for repeats is likely to leave of a block.
//!
//! The first estimate is free: it is a share of what the quick search has left. If that does not rule
//! out the search of a long block, a trial on a piece gives a closer one.

use super::sample::beats_plain;
use crate::base::block::Block;
use crate::choose::best::Best;
use crate::choose::body::{BodyWriter, Filtering};
use crate::choose::cost::{Cost, NEGLIGIBLE_ONE_IN, percent_of, scaled};
use crate::choose::level::{HIGHLY_REPETITIVE_ONE_IN, LevelParams};
use crate::lz::Search;
use crate::method::block_sort::BlockSort;
use crate::method::middle;

/// Up to this length, an optimal parse gains little over a quick search, and is too soon done for a trial.
const NO_TRIAL_UP_TO: usize = 512 << 10;

/// The pieces for a trial against sorting, and against the quick search.
const SORTING_TRIAL_LEN: usize = 64 << 10;
const SEARCH_TRIAL_LEN: usize = 128 << 10;

/// Sorting is clearly ahead if it leaves at most this of the quick search's size. No lazy search does.
const SORTING_AHEAD_PERCENT: usize = 80;

/// A transform is clearly ahead if it leaves less than this of the last search's size.
const TRANSFORM_AHEAD_PERCENT: usize = 88;

/// Sorting gains more from length than a search does, so a trial against it is seldom too high.
const LOW_AGAINST_SORTING_PERCENT: usize = 97;

/// A deeper search gains more from length than the quick one does.
const LOW_AGAINST_SEARCH_PERCENT: usize = 87;

/// A block is nearly all repeats, or has many, if the quick search leaves less than this of it.
const ALL_REPEATS_BELOW_PERCENT: usize = 3;
const MANY_REPEATS_BELOW_PERCENT: usize = 20;

/// The least that an optimal parse has been seen to leave of a quick search's size. If a block is
/// nearly all repeats, there is no such bound.
const LEAST_OF_MANY_REPEATS_PERCENT: usize = 58;
const LEAST_OF_LONG_BLOCK_PERCENT: usize = 68;
const LEAST_OF_SHORT_BLOCK_PERCENT: usize = 80;

/// The same for the lazy search, in a block that has few repeats.
const LEAST_LAZY_PERCENT: usize = 85;

/// With nested streams, luck matters from this much shrinking on.
const NESTED_REPETITIVE_ONE_IN: usize = 6;

/// What the candidates for a block have come to.
#[derive(Debug, Clone, Copy, Default)]
pub struct SizesSoFar {
    block_len: usize,
    /// What the quick search has left, unless it found nothing.
    pub quick_len: Option<usize>,
    /// The same for the deepest search so far.
    pub searched_len: Option<usize>,
    /// Whether some of the quick search's streams had repeats of their own.
    pub has_nested_streams: bool,
    /// What plain coding promises, if a transform suits the block.
    pub plain_len: Option<usize>,
    pub has_sorting_won: bool,
}

pub fn is_highly_repetitive(coded_len: usize, block_len: usize) -> bool {
    coded_len < block_len / HIGHLY_REPETITIVE_ONE_IN
}

/// The least that a level's methods may leave of a block, of which its quick search leaves `quick_len`.
pub fn low_len_by_level(params: &LevelParams, quick_len: usize, block_len: usize) -> usize {
    let has_many_repeats = quick_len < percent_of(block_len, MANY_REPEATS_BELOW_PERCENT);
    let percent = match params.searches.last() {
        Some(Search::Greedy(_)) => 100,
        Some(Search::Lazy(_)) if has_many_repeats => LEAST_OF_MANY_REPEATS_PERCENT,
        Some(Search::Lazy(_)) => LEAST_LAZY_PERCENT,
        _ => 0,
    };
    percent_of(quick_len, percent)
}

impl SizesSoFar {
    pub fn new(block_len: usize) -> Self {
        Self { block_len, ..Self::default() }
    }

    /// Whether the block is so regular that another search could leave far less than the quick one.
    pub fn depends_on_luck(&self) -> bool {
        let Some(len) = self.quick_len else { return false };
        let has_regular_streams =
            self.has_nested_streams && len < self.block_len / NESTED_REPETITIVE_ONE_IN;
        let is_regular = is_highly_repetitive(len, self.block_len) || has_regular_streams;
        is_regular && len > self.block_len / NEGLIGIBLE_ONE_IN
    }

    /// Whether the quick search leads in a long block, and not by luck. The deepest search is then always
    /// written, and can be expected to beat those before it.
    pub fn is_won_by_depth(&self, best_price: usize) -> bool {
        self.block_len > NO_TRIAL_UP_TO
            && self.baseline() == Some(best_price)
            && !self.depends_on_luck()
    }

    /// The size of the first search that did better than plain coding.
    fn baseline(&self) -> Option<usize> {
        let has_found_repeats =
            |&len: &usize| self.plain_len.is_none_or(|plain| beats_plain(len, plain));
        self.quick_len.filter(has_found_repeats).or(self.searched_len.filter(has_found_repeats))
    }

    /// An optimal parse gains more the longer a block is, and the less of it the quick search leaves.
    fn least_percent(&self, baseline: usize) -> usize {
        match scaled(baseline, 100, self.block_len) {
            ..ALL_REPEATS_BELOW_PERCENT => 0,
            ALL_REPEATS_BELOW_PERCENT..MANY_REPEATS_BELOW_PERCENT => LEAST_OF_MANY_REPEATS_PERCENT,
            _ if self.block_len > NO_TRIAL_UP_TO => LEAST_OF_LONG_BLOCK_PERCENT,
            _ => LEAST_OF_SHORT_BLOCK_PERCENT,
        }
    }

    fn estimate(&self, search: Search, best_price: usize) -> SearchEstimate {
        let is_optimal = matches!(search, Search::Optimal(_));
        let is_long = self.block_len > NO_TRIAL_UP_TO;
        let Some(baseline) = self.baseline() else {
            // The quick search skips through what looks like noise, and the lazy one does not give up so soon.
            let len = if is_optimal && is_long { usize::MAX } else { 0 };
            return SearchEstimate { len, trial: None };
        };
        let least_percent = self.least_percent(baseline);
        let len = percent_of(baseline, least_percent);
        let sorting_bar = percent_of(baseline, SORTING_AHEAD_PERCENT);
        if self.has_sorting_won && is_long && least_percent > 0 && best_price <= sorting_bar {
            return match is_optimal {
                true => SearchEstimate { len, trial: Some(Rival::Sorting) },
                false => SearchEstimate { len: sorting_bar, trial: None },
            };
        }
        let transform_bar =
            percent_of(self.searched_len.unwrap_or(baseline), TRANSFORM_AHEAD_PERCENT);
        let is_transform_ahead = !self.has_sorting_won
            && best_price < transform_bar
            && !is_highly_repetitive(best_price, self.block_len);
        let needs_trial = is_long && is_transform_ahead;
        SearchEstimate { len, trial: needs_trial.then_some(Rival::QuickSearch { len: baseline }) }
    }
}

#[derive(Debug, PartialEq, Eq)]
struct SearchEstimate {
    len: usize,
    /// What to try the search against, if that length would have it written.
    trial: Option<Rival>,
}

/// A method whose length for the whole block is known.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Rival {
    /// It is the best so far.
    Sorting,
    QuickSearch {
        len: usize,
    },
}

/// A low estimate for a search that follows the quick one.
pub fn deeper_search_len(
    search: Search,
    block: Block,
    sizes: &SizesSoFar,
    writer: &mut BodyWriter,
    best: &Best,
) -> usize {
    let estimate = sizes.estimate(search, best.price());
    let Some(rival) = estimate.trial else { return estimate.len };
    if !best.is_worth_writing(Cost::of_len(estimate.len)) {
        return estimate.len;
    }
    let repeats = writer.params.repeats(search);
    match rival {
        Rival::Sorting => {
            let piece = block.part(middle(block.bytes.len(), SORTING_TRIAL_LEN));
            let own_len = writer.trial_len(&repeats, piece, Filtering::None);
            let rival_len = writer.trial_len(&BlockSort, piece, Filtering::IfCode);
            percent_of(scaled(best.price(), own_len, rival_len), LOW_AGAINST_SORTING_PERCENT)
        }
        Rival::QuickSearch { len } => {
            let piece = block.part(middle(block.bytes.len(), SEARCH_TRIAL_LEN));
            let quick = writer.params.repeats(writer.params.searches[0]);
            let own_len = writer.trial_len(&repeats, piece, Filtering::None);
            let rival_len = writer.trial_len(&quick, piece, Filtering::None);
            percent_of(scaled(len, own_len, rival_len), LOW_AGAINST_SEARCH_PERCENT)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::choose::level::Level;

    const MB: usize = 1_000_000;

    #[test]
    fn a_deeper_search_is_written_or_tried_only_where_it_could_win() {
        let &[_, lazy, optimal] = Level::Best.params().searches else { panic!("three searches") };
        let against_search = Some(Rival::QuickSearch { len: 400_000 });
        for (search, quick_len, best, plain_len, has_sorting_won, could_win, trial) in [
            (lazy, None, MB, None, false, true, None),
            (optimal, None, MB, None, false, false, None),
            (optimal, Some(790_000), 660_000, Some(800_000), false, false, None),
            (optimal, Some(300_000), 300_000, None, false, true, None),
            (lazy, Some(400_000), 200_000, None, false, false, against_search),
            (optimal, Some(300_000), 220_000, None, true, true, Some(Rival::Sorting)),
            (lazy, Some(300_000), 220_000, None, true, false, None),
            (optimal, Some(300_000), 260_000, None, true, true, None),
            (optimal, Some(20_000), 5_000, None, true, true, None),
            (lazy, Some(400_000), 280_000, None, false, true, against_search),
            (optimal, Some(400_000), 280_000, None, false, true, against_search),
        ] {
            let sizes = SizesSoFar {
                quick_len,
                searched_len: quick_len,
                plain_len,
                has_sorting_won,
                ..SizesSoFar::new(MB)
            };
            let estimate = sizes.estimate(search, best);
            assert_eq!(
                (estimate.len < best, estimate.trial),
                (could_win, trial),
                "{search:?} {sizes:?}"
            );
        }
    }

    #[test]
    fn only_very_regular_blocks_get_the_searches_of_lower_levels() {
        for (len, has_nested_streams, expected) in [
            (300_000, false, false),
            (100_000, true, true),
            (15_000, false, true),
            (300, true, false),
        ] {
            let sizes =
                SizesSoFar { quick_len: Some(len), has_nested_streams, ..SizesSoFar::new(MB) };
            assert_eq!(sizes.depends_on_luck(), expected, "{len}");
        }
    }
}
