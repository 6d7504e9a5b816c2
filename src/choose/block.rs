//! Trying the methods on one block, or on a stream that is treated as one.

use super::best::Best;
use super::body::Writer;
use super::cut::Cut;
use super::decide::{self, Chance, Standing};
use super::level::Pace;
use super::plan::Plan;
use crate::base::block::Block;
use crate::lz::Search;
use crate::method::block_sort::BlockSort;
use crate::method::list::{NESTED, PLAIN};
use crate::method::repeats::Repeats;
use crate::method::{Chunking, Kind, Sample, plain_len_lower_bound};
use crate::packing::LONG_CHUNK_LEN;

/// Long enough for its counts to be estimated from a sample.
const HURRIED_CHUNK: usize = 100 << 10;

/// The piece on which sorting and the thorough search are set against each other.
const TRIAL_LEN: usize = 64 << 10;

impl Writer<'_> {
    /// Offers every method that has a chance.
    pub fn offer_all(&mut self, block: Block, cut: Cut, sorts: bool, best: &mut Best) {
        let trusted = cut.plan.as_ref().filter(|_| !cut.may_repeat).map(|plan| plan.len);
        self.offer_transforms(block, cut, sorts, best);
        if trusted
            .is_some_and(|promised| decide::has_misled(block.bytes.len(), promised, best.len()))
        {
            self.offer_transforms(block, Cut::unplanned(0..block.bytes.len()), false, best);
        }
        // Unless something beat plain coding by a wide margin, try that too.
        if best.len() == usize::MAX || best.len() >= plain_len_lower_bound(block.bytes) {
            self.offer_plain(block, best);
        }
    }

    /// Offers the transforms that could beat a search which has been made already.
    pub fn offer_without_search(&mut self, block: Block, planned: Option<Plan>, best: &mut Best) {
        let plans = self.plans(planned, Sample::of(block).as_ref());
        self.offer_plans(block, &plans, best);
    }

    pub fn offer_plain(&mut self, block: Block, best: &mut Best) {
        best.offer(|output| {
            self.chunks.write(block.bytes, LONG_CHUNK_LEN, output);
            Some(PLAIN.number)
        });
    }

    fn offer_plans(&mut self, block: Block, plans: &[Plan], best: &mut Best) {
        let (pace, block_len) = (self.effort.pace, block.bytes.len());
        for (rank, plan) in plans.iter().enumerate() {
            if decide::tries_plan(pace, plan.kind(), rank, block_len, plan.len, best.len()) {
                best.offer(|output| self.write(&*plan.settings, block, false, output));
            }
        }
    }

    pub fn offer_transforms(&mut self, block: Block, cut: Cut, sorts: bool, best: &mut Best) {
        let block_len = block.bytes.len();
        let sample =
            (!self.effort.kinds.is_empty() && cut.may_repeat).then(|| Sample::of(block)).flatten();
        let may_be_code = sample.as_ref().is_some_and(|sample| !sample.is_ascii_text);
        let is_text = sample.is_some() && !may_be_code && !self.is_hasty();
        let searches =
            self.effort.searches_for(if self.is_hasty() { usize::MAX } else { block_len }, is_text);
        let searches = searches.filter(|_| cut.may_repeat);
        let mut searched_len = searches
            .and_then(|(first, _)| self.offer_quick_searches(block, first, may_be_code, best));

        let plans = self.plans(cut.plan, sample.as_ref());
        self.offer_plans(block, &plans, best);
        let unsorted_len = best.len();
        if sorts {
            best.offer(|output| self.write(&BlockSort, block, true, output));
        }

        let (plain_len, is_sorted) =
            (plans.first().map(|it| it.plain_len), best.len() < unsorted_len);
        let quick_len = searched_len;
        for &search in searches.map_or(&[][..], |(_, deeper)| deeper) {
            // The chances are known as shares of the quick search's size, if that found anything.
            let is_found = |len: &usize| plain_len.is_none_or(|it| decide::is_worthwhile(*len, it));
            let measure = quick_len.filter(is_found).or(searched_len);
            let standing = Standing {
                block_len,
                searched_len: measure,
                best_len: best.len(),
                plain_len,
                is_sorted,
                is_planned: !is_sorted
                    && searched_len.is_some_and(|len| best.len() < len - len / 8),
            };
            let has_chance = match decide::chance_of(search, standing) {
                Chance::None => false,
                Chance::Slight => self.rivals_sorting(block, search),
                Chance::Fair if decide::needs_trial(search, standing) => {
                    decide::passes_trial(standing, self.trial(block, search))
                }
                Chance::Fair => true,
            };
            if has_chance {
                let written = best
                    .offer(|output| self.write(&self.repeats(search), block, may_be_code, output));
                searched_len = written.map(|(_, len)| len).or(searched_len);
            }
        }
    }

    /// Returns the size that the first search left, if it found anything.
    fn offer_quick_searches(
        &mut self,
        block: Block,
        first: Search,
        may_be_code: bool,
        best: &mut Best,
    ) -> Option<usize> {
        let (method, len) =
            best.offer(|output| self.write(&self.repeats(first), block, may_be_code, output))?;
        if !self.is_hasty() && decide::is_erratic(block.bytes.len(), len, method & NESTED != 0) {
            for search in self.effort.lower_searches() {
                best.offer(|output| self.write(&self.repeats(search), block, may_be_code, output));
            }
        }
        Some(len)
    }

    /// The plan that the block was cut out for, and those that a sample shows.
    fn plans(&mut self, planned: Option<Plan>, sample: Option<&Sample>) -> Vec<Plan> {
        let (effort, is_hasty) = (self.effort, self.is_hasty());
        let mut plans = Vec::from_iter(planned);
        // The estimate for rows is the roughest, so the plans that it beat keep their chance.
        let has_time =
            plans.iter().all(|plan| plan.kind() == Kind::Rows) || effort.pace == Pace::Careful;
        if let (Some(sample), Some(scratch), true) = (sample, self.nest.scratch(), has_time) {
            let taken = plans.first().map(Plan::kind);
            // The cutter has looked for measurements in a stream that may have them.
            let is_wanted = |kind| {
                effort.kinds.contains(&kind)
                    && Some(kind) != taken
                    && (kind == Kind::Symbols || !is_hasty)
            };
            let sampled = Plan::for_sample(sample, is_wanted, scratch).into_iter();
            plans.extend(sampled.filter(|plan| decide::is_worthwhile(plan.len, plan.plain_len)));
        }
        plans
    }

    /// A stream is a small part of its block, and below the careful levels gets only the quickest tries.
    fn is_hasty(&self) -> bool {
        self.nest.is_stream() && self.effort.pace != Pace::Careful
    }

    pub fn repeats(&self, search: Search) -> Repeats {
        let is_hurried = self.effort.pace == Pace::Hurried;
        Repeats {
            search,
            chunking: if is_hurried { Chunking::Hurried(HURRIED_CHUNK) } else { Chunking::Fitted },
        }
    }

    /// What the quick search and a deeper one leave of a piece.
    fn trial(&mut self, block: Block, deeper: Search) -> [usize; 2] {
        let middle = block.bytes.len() / 2;
        let piece = block.part(middle..middle + 2 * TRIAL_LEN);
        [self.effort.searches[0], deeper].map(|search| {
            let mut body = Vec::new();
            self.write(&self.repeats(search), piece, false, &mut body)
                .map_or(piece.bytes.len(), |_| body.len())
        })
    }

    /// Sorting gains more from length than a search does, so what it clearly wins on a piece it
    /// wins on the whole.
    fn rivals_sorting(&mut self, block: Block, search: Search) -> bool {
        let middle = block.bytes.len() / 2;
        let (piece, mut searched, mut sorted) =
            (block.part(middle..middle + TRIAL_LEN), Vec::new(), Vec::new());
        self.write(&self.repeats(search), piece, false, &mut searched);
        self.write(&BlockSort, piece, true, &mut sorted).is_none()
            || sorted.len() > searched.len() - searched.len() / 32
    }
}
