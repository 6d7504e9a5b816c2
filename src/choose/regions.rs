//! Finds the regions of a span that hold measurements: numbers, sound or pixels.
//!
//! A cut loses the repeats across it. So a region becomes a block only if its transform's estimate
//! holds its own against one for repeats, and all that lies between such regions stays together.

use std::cell::OnceCell;
use std::ops::Range;

use super::cost::percent_of;
use super::estimate::probe::near_repeats_len;
use super::estimate::sample::{TransformEstimate, beats_plain, estimate_transforms};
use super::level::{Detection, LevelParams};
use super::texture::{Texture, Textures};
use crate::base::block::Block;
use crate::lz::RepeatProbe;
use crate::method::{Kind, Method, Parts, Sample, picture};

/// A span of up to this length stays whole.
pub const WHOLE_UP_TO: usize = 64 << 10;

/// What a cut is taken to cost, for the repeats that are lost across it.
pub const CUT_COST: usize = 8 << 10;

/// Numbers and sound are estimated anew after this many bytes, for their kind may change unseen.
const MAX_SAMPLED_LEN: usize = 1 << 20;

/// The start of a region that is searched for a picture's rows.
const PICTURE_WINDOW: usize = 384 << 10;

/// After a search for a picture in vain, a region must be this long to get another. Each miss doubles that.
const PICTURE_BACKOFF_LEN: usize = 128 << 10;

/// Less than this between blocks, such as a file's header, joins a neighbour.
const MIN_BLOCK_LEN: usize = 8 << 10;

/// Programs have many short tables. A quick level looks for rows only in half a span, or in this much.
const LEAST_LEN_FOR_ROWS: usize = 400 << 10;

/// Fewer hits of the repeat probe are the edges of a flat background, which a transform does well on too.
const LEAST_FAR_PERCENT: usize = 50;

/// A whole region has more repeats to find than short pieces of it do.
const LOW_PROBED_PERCENT: usize = 88;

/// Pages of a database pass for rows, but have repeats that short pieces do not show. So a search of
/// rows is taken to leave only this of what the probes say.
const PROBED_ROWS_PERCENT: usize = 50;

/// A transform that misses its estimate by a third has misjudged the region, so a search is then tried
/// whatever the probes said.
const MISJUDGED_PERCENT: usize = 133;

/// Most of a span is cut out unless repeats promise less than this of its transform's estimate.
const CLEARLY_BEATEN_PERCENT: usize = 75;

/// A part of a span that is to become a block, and what is known of it.
#[derive(Clone)]
pub struct Region {
    pub range: Range<usize>,
    /// The transforms that were detected in it, the cheapest first.
    pub estimates: Vec<TransformEstimate>,
    /// The least that a search for repeats is likely to leave of it, or 0 if that is not known.
    pub low_search_len: usize,
    /// Whether the caller sorts it together with its neighbours, so that it is not sorted alone.
    pub is_sorted_with_neighbours: bool,
    /// Whether the caller has written it as plain chunks already.
    pub has_plain_body: bool,
}

impl Region {
    pub fn undetected(range: Range<usize>) -> Self {
        Self {
            range,
            estimates: Vec::new(),
            low_search_len: 0,
            is_sorted_with_neighbours: false,
            has_plain_body: false,
        }
    }
}

/// The regions that make up the span. `probe` is the span's, and is made if it is needed.
pub fn find_regions<'s>(
    span: Block<'s>,
    params: &LevelParams,
    probe: &OnceCell<RepeatProbe<'s>>,
    scratch: &mut Parts,
) -> Vec<Region> {
    let span_len = span.bytes.len();
    let mut finder =
        RegionFinder { span, params, scratch, probe, picture_misses: 0, regions: Vec::new() };
    if !params.kinds.is_empty() {
        let textures = Textures::of(finder.scratch.kernel, span.bytes);
        let mut position = 0;
        while position < span_len
            && let Some((range, texture)) = textures.next_range(position)
        {
            position = finder.examine(range, texture).max(finder.end());
        }
    }
    if finder.end() < span_len || finder.regions.is_empty() {
        finder.regions.push(Region::undetected(finder.end()..span_len));
    }
    finder.regions
}

struct RegionFinder<'a, 's> {
    span: Block<'s>,
    params: &'a LevelParams,
    scratch: &'a mut Parts,
    probe: &'a OnceCell<RepeatProbe<'s>>,
    /// The searches for a picture that led to no region.
    picture_misses: u32,
    /// They follow each other from the start of the span.
    regions: Vec<Region>,
}

impl RegionFinder<'_, '_> {
    fn end(&self) -> usize {
        self.regions.last().map_or(0, |region| region.range.end)
    }

    /// Deals with a range of one texture, or with a picture at its start. Returns how far that reaches.
    fn examine(&mut self, range: Range<usize>, texture: Texture) -> usize {
        let least_len = (PICTURE_BACKOFF_LEN << self.picture_misses) - PICTURE_BACKOFF_LEN;
        if texture != Texture::Floats && range.len() >= least_len {
            let count_before = self.regions.len();
            let window = range.start..range.end.min(range.start + PICTURE_WINDOW);
            let picture_end = self.examine_picture(window);
            if self.regions.len() == count_before {
                self.picture_misses += 1;
            }
            if let Some(end) = picture_end {
                return end;
            }
        }
        let part_count = range.len().div_ceil(MAX_SAMPLED_LEN);
        let part_len = range.len().div_ceil(part_count).next_multiple_of(size_of::<u64>());
        for start in range.clone().step_by(part_len) {
            let part = self.widened(start.max(self.end())..range.end.min(start + part_len));
            if let Some(sample) = Sample::of(self.span.part(part.clone())) {
                let estimates = self.estimates_for(&sample, texture);
                self.add_if_worth_cutting(part, estimates);
            }
        }
        range.end
    }

    /// Returns the end of the picture, if the window has one that no other transform beats.
    fn examine_picture(&mut self, window: Range<usize>) -> Option<usize> {
        let base = self.end();
        let rest = &self.span.bytes[base..];
        let (layout, bits_per_kib) =
            picture::find(self.scratch.kernel, rest, window.start - base..window.end - base)?;
        let pixels = base + layout.range().start..base + layout.range().end;
        if pixels.end <= window.start {
            return None;
        }
        // The window may have shown the second of two pictures.
        if pixels.start > window.start + MIN_BLOCK_LEN
            && let Some(end) = self.examine_picture(window.start..pixels.start)
        {
            return Some(end);
        }
        let range = self.widened(pixels.clone());
        let sample = Sample::of(self.span.part(range.clone()))?;
        // A picture's outermost rows are often a border, which resembles nothing.
        let first = range.start.max(pixels.start.saturating_sub(MIN_BLOCK_LEN));
        let last = range.end.min(pixels.end + MIN_BLOCK_LEN);
        let layout = picture::Layout { prefix_len: pixels.start, ..layout }
            .extended_to(first..last, range.start);
        let picture = TransformEstimate::of_picture(&sample, layout, bits_per_kib);
        if !beats_plain(picture.len, picture.plain_len) {
            return None;
        }
        let texture = if layout.channels == 3 { Texture::Triples } else { Texture::Bytes };
        let mut estimates = self.estimates_for(&sample, texture);
        let price = |estimate: &TransformEstimate| self.params.cost.price(estimate.cost());
        if estimates.first().is_some_and(|rival| price(rival) < price(&picture)) {
            return None;
        }
        estimates.insert(0, picture);
        self.add_if_worth_cutting(range.clone(), estimates);
        Some(range.end)
    }

    /// The range with what little is left before and behind it.
    fn widened(&self, range: Range<usize>) -> Range<usize> {
        let span_len = self.span.bytes.len();
        let least_len = if span_len <= WHOLE_UP_TO { usize::MAX } else { MIN_BLOCK_LEN };
        let start = if range.start - self.end() < least_len { self.end() } else { range.start };
        let end = if span_len - range.end < least_len { span_len } else { range.end };
        start..end
    }

    fn estimates_for(&mut self, sample: &Sample, texture: Texture) -> Vec<TransformEstimate> {
        let params = self.params;
        let is_long = sample.block.bytes.len() >= LEAST_LEN_FOR_ROWS.min(self.span.bytes.len() / 2);
        let seeks_rows = is_long || params.detection == Detection::Thorough;
        let may_suit = |kind| match kind {
            Kind::Sound => texture != Texture::Floats,
            Kind::Rows => texture != Texture::Triples && seeks_rows,
            _ => true,
        };
        let is_wanted =
            |method: &Method| params.kinds.contains(&method.kind) && may_suit(method.kind);
        estimate_transforms(sample, is_wanted, params.cost, self.scratch)
    }

    fn add_if_worth_cutting(&mut self, range: Range<usize>, estimates: Vec<TransformEstimate>) {
        let Some(best) = estimates.first() else { return };
        let span_len = self.span.bytes.len();
        let mut low_search_len = 0;
        if !self.params.searches.is_empty() && span_len > WHOLE_UP_TO {
            // Repeats mostly do better on such data.
            if best.kind() == Kind::Symbols {
                return;
            }
            let search_len = self.probed_search_len(range.clone(), best.kind());
            if !is_worth_cutting(range.len(), span_len, best.len, search_len) {
                return;
            }
            // A thorough level searches whatever the probes say.
            if self.params.detection == Detection::Quick {
                let low = search_len.map_or(usize::MAX, |len| self.params.cost.low_estimate(len));
                low_search_len = low.min(percent_of(best.len, MISJUDGED_PERCENT));
            }
        }
        if self.end() < range.start {
            self.regions.push(Region::undetected(self.end()..range.start));
        }
        self.regions.push(Region { estimates, low_search_len, ..Region::undetected(range) });
    }

    /// What repeats would leave of the range, by a search of a few short pieces and a sparse look at the
    /// whole span. `None` if neither finds any.
    fn probed_search_len(&mut self, range: Range<usize>, detected: Kind) -> Option<usize> {
        let span = self.span.bytes;
        let mut len = near_repeats_len(&span[range.clone()], self.scratch);
        let far_percent =
            self.probe.get_or_init(|| RepeatProbe::new(span)).repeated(range.clone()).any;
        if far_percent >= LEAST_FAR_PERCENT {
            len = Some(percent_of(len.unwrap_or(range.len()), 100 - far_percent));
        }
        if detected == Kind::Rows {
            len.map(|len| percent_of(len, PROBED_ROWS_PERCENT))
        } else {
            len
        }
    }
}

/// Whether a region of this length gains more from its transform than its cuts lose.
fn is_worth_cutting(
    len: usize,
    span_len: usize,
    transform_len: usize,
    search_len: Option<usize>,
) -> bool {
    if len == span_len {
        return true;
    }
    // Most of a span loses few repeats to its cuts, and can then be written both ways.
    if len > span_len / 2 {
        return search_len.unwrap_or(len) > percent_of(transform_len, CLEARLY_BEATEN_PERCENT);
    }
    let is_close =
        search_len.is_some_and(|len| percent_of(len, LOW_PROBED_PERCENT) < transform_len);
    !is_close && search_len.unwrap_or(len) > transform_len + CUT_COST
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_region_is_cut_out_where_its_transform_holds_its_own_against_repeats() {
        const MB: usize = 1_000_000;
        // The transform promises half of each region, in a span of 4 MB.
        for (len, search_percent, expected) in [
            (4 * MB, Some(10), true),
            (3 * MB, Some(45), true),
            (3 * MB, Some(10), false),
            (MB, None, true),
            (MB, Some(90), true),
            (MB, Some(54), false),
            (10_000, Some(90), false),
        ] {
            let search_len = search_percent.map(|percent| percent_of(len, percent));
            let answer = is_worth_cutting(len, 4 * MB, len / 2, search_len);
            assert_eq!(answer, expected, "{len} {search_percent:?}");
        }
    }
}
