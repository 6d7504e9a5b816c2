//! Cuts a span into blocks where its content changes.
//!
//! A cut loses the repeats across it. So only measurements that a transform clearly suits are cut
//! out, and all that lies between them stays together.

use std::cell::OnceCell;
use std::ops::Range;

use super::decide::{self, Cutting, Stretch, WHOLE_UP_TO};
use super::estimate::near_repeats_permille;
use super::level::LevelParams;
use super::plan::Plan;
use super::texture::{Texture, Textures};
use crate::base::block::Block;
use crate::lz::RepeatProbe;
use crate::method::{Kind, Parts, Sample, picture};

/// Numbers and sound are planned anew after this many bytes, for their kind may change unseen.
const PLAN_LEN: usize = 1 << 20;

/// The start of a stretch that is searched for a picture's rows.
const PICTURE_WINDOW: usize = 384 << 10;

const SEARCH_AGAIN_FROM: usize = 128 << 10;

/// Less than this between blocks, such as a file's header, joins a neighbour.
const MIN_BLOCK_LEN: usize = 8 << 10;

/// A block, by its place in the span.
#[derive(Clone)]
pub struct Cut {
    pub range: Range<usize>,
    /// The transform that it was cut out for.
    pub plan: Option<Plan>,
    /// Whether repeats could still do better.
    pub may_repeat: bool,
}

impl Cut {
    pub fn unplanned(range: Range<usize>) -> Self {
        Self { range, plan: None, may_repeat: true }
    }
}

pub struct Cutter<'a, 's> {
    span: Block<'s>,
    effort: &'a LevelParams,
    scratch: &'a mut Parts,
    anchors: &'a OnceCell<RepeatProbe<'s>>,
    /// The searches for a picture that led to no block.
    misses: u32,
    cuts: Vec<Cut>,
}

impl<'a, 's> Cutter<'a, 's> {
    /// The anchors are the span's, and are made if they are needed.
    pub fn cut(
        span: Block<'s>,
        effort: &'a LevelParams,
        anchors: &'a OnceCell<RepeatProbe<'s>>,
        scratch: &'a mut Parts,
    ) -> Vec<Cut> {
        let mut cutter = Self { span, effort, scratch, anchors, misses: 0, cuts: Vec::new() };
        if !effort.kinds.is_empty() {
            let (textures, mut at) = (Textures::of(cutter.scratch.kernel, span.bytes), 0);
            while let Some((stretch, texture)) =
                textures.next_stretch(at).filter(|_| at < span.bytes.len())
            {
                at = cutter.cut_stretch(stretch, texture).max(cutter.end());
            }
        }
        if cutter.end() < span.bytes.len() || cutter.cuts.is_empty() {
            cutter.cuts.push(Cut::unplanned(cutter.end()..span.bytes.len()));
        }
        cutter.cuts
    }

    fn end(&self) -> usize {
        self.cuts.last().map_or(0, |cut| cut.range.end)
    }

    /// Deals with the stretch, or with a picture at its start. Returns how far that reaches.
    fn cut_stretch(&mut self, stretch: Range<usize>, texture: Texture) -> usize {
        // After each search in vain, it takes twice as long a stretch to be worth another.
        if texture != Texture::Floats
            && stretch.len() >= (SEARCH_AGAIN_FROM << self.misses) - SEARCH_AGAIN_FROM
        {
            let (cuts, end) = (
                self.cuts.len(),
                self.cut_picture(stretch.start..stretch.end.min(stretch.start + PICTURE_WINDOW)),
            );
            self.misses += u32::from(self.cuts.len() == cuts);
            if let Some(end) = end {
                return end;
            }
        }
        let step = stretch.len().div_ceil(stretch.len().div_ceil(PLAN_LEN));
        for start in stretch.clone().step_by(step.next_multiple_of(8)) {
            let range = self
                .widened(start.max(self.end())..stretch.end.min(start + step.next_multiple_of(8)));
            let Some(sample) = Sample::of(self.span.part(range.clone())) else { continue };
            if let Some(plan) = self.best_plan(&sample, texture) {
                self.cut_if_it_wins(range, plan);
            }
        }
        stretch.end
    }

    fn cut_picture(&mut self, window: Range<usize>) -> Option<usize> {
        let (base, bytes) = (self.end(), self.span.bytes);
        let (layout, bits) = picture::find(
            self.scratch.kernel,
            &bytes[base..],
            window.start - base..window.end - base,
        )?;
        let pixels = base + layout.range().start..base + layout.range().end;
        if pixels.end <= window.start {
            return None;
        }
        // The window may have shown the second of two pictures.
        if pixels.start > window.start + MIN_BLOCK_LEN
            && let Some(end) = self.cut_picture(window.start..pixels.start)
        {
            return Some(end);
        }
        let range = self.widened(pixels.clone());
        let sample = Sample::of(self.span.part(range.clone()))?;
        // A picture's outermost rows are often a border, which resembles nothing.
        let reach = range.start.max(pixels.start.saturating_sub(MIN_BLOCK_LEN))
            ..range.end.min(pixels.end + MIN_BLOCK_LEN);
        let layout =
            picture::Layout { prefix_len: pixels.start, ..layout }.extended_to(reach, range.start);
        let plan = Plan::for_picture(&sample, layout, bits);
        if !decide::is_worthwhile(plan.len, plan.plain_len)
            || self
                .best_plan(
                    &sample,
                    if layout.channels == 3 { Texture::Triples } else { Texture::Bytes },
                )
                .is_some_and(|rival| rival.len < plan.len)
        {
            return None;
        }
        self.cut_if_it_wins(range.clone(), plan);
        Some(range.end)
    }

    /// The range with what little is left before and behind it.
    fn widened(&self, range: Range<usize>) -> Range<usize> {
        let (start, end) = (self.end(), self.span.bytes.len());
        let least = if end <= WHOLE_UP_TO { usize::MAX } else { MIN_BLOCK_LEN };
        let begin = if range.start - start < least { start } else { range.start };
        begin..if end - range.end < least { end } else { range.end }
    }

    fn best_plan(&mut self, sample: &Sample, texture: Texture) -> Option<Plan> {
        let (effort, len, span_len) =
            (self.effort, sample.block.bytes.len(), self.span.bytes.len());
        let may_be = |kind| match kind {
            Kind::Sound => texture != Texture::Floats,
            Kind::Rows => {
                texture != Texture::Triples && decide::seeks_rows(effort.pace, len, span_len)
            }
            _ => true,
        };
        let is_wanted = |kind| effort.kinds.contains(&kind) && may_be(kind);
        let best = Plan::for_sample(sample, is_wanted, self.scratch).into_iter().next();
        best.filter(|plan| decide::is_worthwhile(plan.len, plan.plain_len))
    }

    fn measure(&mut self, range: Range<usize>, plan: &Plan) -> Stretch {
        let span = self.span.bytes;
        Stretch {
            len: range.len(),
            span_len: span.len(),
            plan_len: plan.len,
            kind: plan.kind(),
            near_permille: near_repeats_permille(&span[range.clone()], self.scratch),
            repeated: self.anchors.get_or_init(|| RepeatProbe::new(span)).repeated(range),
        }
    }

    fn cut_if_it_wins(&mut self, range: Range<usize>, plan: Plan) {
        let cutting =
            match decide::competes_with_repeats(self.effort, self.span.bytes.len(), plan.kind()) {
                None => Cutting::PlanAndRepeats,
                Some(false) => Cutting::None,
                Some(true) => decide::cutting(self.effort.pace, self.measure(range.clone(), &plan)),
            };
        if cutting == Cutting::None {
            return;
        }
        let may_repeat = cutting == Cutting::PlanAndRepeats;
        if self.end() < range.start {
            self.cuts.push(Cut::unplanned(self.end()..range.start));
        }
        self.cuts.push(Cut { range, plan: Some(plan), may_repeat });
    }
}
