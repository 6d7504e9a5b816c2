//! Chooses the method for one block, or for a stream that is treated as one.
//!
//! The candidates come in [`ROUNDS`], from the quickest to write to the slowest, so that each round can
//! base its estimates on the sizes so far. Plain chunks come last, as they can mostly be skipped.
//! All candidates then go through [`Best::consider`].

use std::rc::Rc;

use super::best::{Best, Written};
use super::body::{BodyWriter, Filtering};
use super::cost::Cost;
use super::estimate::sample::{TransformEstimate, estimate_transforms};
use super::estimate::search::{SizesSoFar, deeper_search_len, is_highly_repetitive};
use super::level::Detection;
use super::regions::Region;
use crate::base::block::Block;
use crate::lz::Search;
use crate::method::block_sort::BlockSort;
use crate::method::list::NESTED;
use crate::method::{Kind, Method, Sample, Transform, plain_len_lower_bound};

type Round = fn(&mut BodyWriter, &mut Context, &Best) -> Vec<Candidate>;

const ROUNDS: [Round; 7] = [
    detected_and_quick_search,
    searches_of_lower_levels,
    sampled_transforms,
    block_sorting,
    |writer, context, best| deeper_search(0, writer, context, best),
    |writer, context, best| deeper_search(1, writer, context, best),
    plain_chunks,
];

/// Once one estimate from a sample has been put to the test, another from the same sample must promise
/// so much less, as a share of its length.
const RUNNER_UP_MARGIN_ONE_IN: usize = 16;

struct Candidate {
    coding: Coding,
    /// The least that it is likely to come to.
    low: Cost,
}

enum Coding {
    Plain,
    QuickSearch(Search),
    LowerSearch(Search),
    DeeperSearch(Search),
    Sorting,
    Transform(Rc<dyn Transform>),
}

/// What is known of the block.
struct Context<'a> {
    block: Block<'a>,
    region: Region,
    sample: Option<Sample<'a>>,
    filtering: Filtering,
    quick_search: Option<Search>,
    deeper_searches: &'static [Search],
    sizes: SizesSoFar,
}

impl BodyWriter<'_> {
    /// Has `best` consider every method that the level has for this block.
    pub fn write_best(&mut self, block: Block, region: Region, best: &mut Best) {
        let mut context = Context::new(self, block, region);
        for round in ROUNDS {
            let mut candidates = round(self, &mut context, best);
            candidates.sort_by_key(|candidate| self.params.cost.price(candidate.low));
            for Candidate { coding, mut low } in candidates {
                // A sample can be far off where nearly all is runs, and there every transform is soon written.
                if matches!(coding, Coding::Transform(_))
                    && self.params.detection == Detection::Thorough
                    && is_highly_repetitive(best.price(), block.bytes.len())
                {
                    low = Cost::UNKNOWN;
                }
                let price_before = best.price();
                let written = best.consider(low, |output| self.write_by(&coding, &context, output));
                context.note(&coding, written, best.price() < price_before);
            }
        }
    }

    fn write_by(&mut self, coding: &Coding, context: &Context, output: &mut Vec<u8>) -> Option<u8> {
        let block = context.block;
        match coding {
            Coding::Plain => Some(self.write_plain(block.bytes, output)),
            Coding::QuickSearch(search)
            | Coding::LowerSearch(search)
            | Coding::DeeperSearch(search) => {
                self.write(&self.params.repeats(*search), block, context.filtering, output)
            }
            Coding::Sorting => self.write(&BlockSort, block, Filtering::IfCode, output),
            Coding::Transform(transform) => {
                self.write(&**transform, block, Filtering::None, output)
            }
        }
    }

    /// Candidates for estimates that come with the smallest first.
    fn candidates_for(&self, estimates: &[TransformEstimate]) -> Vec<Candidate> {
        let trusts_estimates = self.params.detection == Detection::Quick;
        let candidates = estimates.iter().enumerate().map(|(rank, estimate)| {
            let len = if rank > 0 && trusts_estimates {
                estimate.len + estimate.len / RUNNER_UP_MARGIN_ONE_IN
            } else {
                self.params.cost.low_estimate(estimate.len)
            };
            let low = Cost { len, ..estimate.cost() };
            Candidate { coding: Coding::Transform(estimate.transform.clone()), low }
        });
        candidates.collect()
    }
}

/// What the block was cut out for, if anything, and the level's first search for repeats.
fn detected_and_quick_search(
    writer: &mut BodyWriter,
    context: &mut Context,
    _: &Best,
) -> Vec<Candidate> {
    let mut candidates = Vec::new();
    if let Some(search) = context.quick_search {
        let low = Cost::of_len(context.region.low_search_len);
        candidates.push(Candidate { coding: Coding::QuickSearch(search), low });
    }
    let mut estimates = &context.region.estimates[..];
    // A thorough level estimates the others again, in a round of their own.
    if writer.params.detection == Detection::Thorough {
        estimates = estimates.get(..1).unwrap_or_default();
    }
    candidates.extend(writer.candidates_for(estimates));
    candidates
}

/// In a highly repetitive block, luck decides the size, and a lower level's search may be the lucky one.
fn searches_of_lower_levels(
    writer: &mut BodyWriter,
    context: &mut Context,
    _: &Best,
) -> Vec<Candidate> {
    if writer.is_quick_stream() || !context.sizes.depends_on_luck() {
        return Vec::new();
    }
    let candidate = |search| Candidate { coding: Coding::LowerSearch(search), low: Cost::UNKNOWN };
    let searches =
        context.quick_search.into_iter().flat_map(|quick| writer.params.lower_searches(quick));
    searches.map(candidate).collect()
}

/// The transforms that a sample of the block shows to suit it.
fn sampled_transforms(writer: &mut BodyWriter, context: &mut Context, _: &Best) -> Vec<Candidate> {
    let params = writer.params;
    let is_thorough = params.detection == Detection::Thorough;
    let detected = context.region.estimates.first();
    if !is_thorough && detected.is_some() {
        return Vec::new();
    }
    let is_quick_stream = writer.is_quick_stream();
    let already_written = detected.map_or(&[][..], |estimate| estimate.transform.methods());
    let is_wanted = |method: &Method| {
        params.kinds.contains(&method.kind)
            && already_written.iter().all(|written| written.number != method.number)
            && (method.kind == Kind::Symbols || !is_quick_stream)
    };
    let mut estimates = Vec::new();
    if let (Some(sample), Some(scratch)) = (&context.sample, writer.scratch()) {
        estimates = estimate_transforms(sample, is_wanted, params.cost, scratch);
    }
    context.sizes.plain_len = detected.or(estimates.first()).map(|estimate| estimate.plain_len);
    writer.candidates_for(&estimates)
}

/// Nothing short of sorting a block tells what that gains.
fn block_sorting(writer: &mut BodyWriter, context: &mut Context, _: &Best) -> Vec<Candidate> {
    if !writer.params.sorts || context.region.is_sorted_with_neighbours {
        return Vec::new();
    }
    vec![Candidate { coding: Coding::Sorting, low: Cost::UNKNOWN }]
}

/// Each of a level's further searches takes several times as long as all that came before it.
fn deeper_search(
    index: usize,
    writer: &mut BodyWriter,
    context: &Context,
    best: &Best,
) -> Vec<Candidate> {
    let Some(&search) = context.deeper_searches.get(index) else { return Vec::new() };
    let is_last = index + 1 == context.deeper_searches.len();
    if !is_last && context.sizes.is_won_by_depth(best.price()) {
        return Vec::new();
    }
    let len = deeper_search_len(search, context.block, &context.sizes, writer, best);
    vec![Candidate { coding: Coding::DeeperSearch(search), low: Cost::of_len(len) }]
}

/// They never give up, so every block gets a body.
fn plain_chunks(_: &mut BodyWriter, context: &mut Context, best: &Best) -> Vec<Candidate> {
    if context.region.has_plain_body {
        return Vec::new();
    }
    // With no rival there is nothing to estimate for.
    let has_rival = best.price() < usize::MAX;
    let len = if has_rival { plain_len_lower_bound(context.block.bytes) } else { 0 };
    vec![Candidate { coding: Coding::Plain, low: Cost::of_len(len) }]
}

impl<'a> Context<'a> {
    fn new(writer: &BodyWriter, block: Block<'a>, region: Region) -> Self {
        let params = writer.params;
        let sample = if params.kinds.is_empty() { None } else { Sample::of(block) };
        let is_text = sample.as_ref().is_some_and(|sample| sample.is_ascii_text);
        let may_be_code = sample.is_some() && !is_text;
        let searches = match writer.is_quick_stream() {
            true => params.searches,
            false => params.searches_for(block.bytes.len(), is_text, !region.estimates.is_empty()),
        };
        Self {
            block,
            region,
            sample,
            filtering: if may_be_code { Filtering::IfCode } else { Filtering::None },
            quick_search: searches.first().copied(),
            deeper_searches: searches.get(1..).unwrap_or_default(),
            sizes: SizesSoFar::new(block.bytes.len()),
        }
    }

    fn note(&mut self, coding: &Coding, written: Option<Written>, is_best: bool) {
        let Some(Written { method, len }) = written else { return };
        let sizes = &mut self.sizes;
        match coding {
            Coding::QuickSearch(_) => {
                sizes.quick_len = Some(len);
                sizes.searched_len = Some(len);
                sizes.has_nested_streams = method & NESTED != 0;
            }
            Coding::DeeperSearch(_) => sizes.searched_len = Some(len),
            Coding::Sorting => sizes.has_sorting_won = is_best,
            Coding::Plain | Coding::LowerSearch(_) | Coding::Transform(_) => {}
        }
    }
}
