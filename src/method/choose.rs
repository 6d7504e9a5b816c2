//! The chooser: it has a span cut into blocks, tries the methods that have a chance on each, and
//! keeps the smallest body.

use std::ops::Range;

use super::cut::{Cut, Cutter};
use super::plan::Plan;
use super::table::{self, BLOCK_SORT, KEYED, NUMBERS, PLAIN, REPEATS};
use crate::chunk::{ChunkWriter, LONG_CHUNK};
use crate::filter::{Direction, Filter};
use crate::key::Key;
use crate::level::{Effort, Level};
use crate::lz::{Finder, Search};
use crate::options::Options;
use crate::transform::{Block, Chunking, Parts, Sample, block_sort, repeats, surely_below_plain};

/// A key's code is slow, and saves no more than a table, which only a short block notices.
const KEYED_UP_TO: usize = 64 << 10;

/// Long enough for its counts to be estimated from a sample.
const HURRIED_CHUNK: usize = 100 << 10;

/// A gain of one part in so many of a block is not worth another pass over it.
const NEGLIGIBLE_ONE_IN: usize = 2048;

/// Up to this length, a thorough search gains little over a quick one.
const SHORT_SORTED_BLOCK: usize = 512 << 10;

/// Where sorting leaves more than this of a quick search's size, a thorough one is always tried.
const CLOSE_CALL_PERCENT: usize = 80;

/// The piece on which sorting and the thorough search are set against each other.
const TRIAL_LEN: usize = 64 << 10;

/// One of the blocks that a span becomes.
pub struct Choice {
    cut: Cut,
    /// Its method and body, if they had to be made to choose it.
    done: Option<(u8, Vec<u8>)>,
}

impl Choice {
    pub fn range(&self) -> Range<usize> {
        self.cut.range.clone()
    }
}

/// The smallest body so far, at the end of the output.
struct Best<'a> {
    output: &'a mut Vec<u8>,
    start: usize,
    method: Option<u8>,
}

impl<'a> Best<'a> {
    fn new(output: &'a mut Vec<u8>) -> Self {
        Self { start: output.len(), output, method: None }
    }

    fn len(&self) -> usize {
        self.method.map_or(usize::MAX, |_| self.output.len() - self.start)
    }

    /// Has `write` append another body, unless it gives up, and keeps the smaller.
    fn offer(&mut self, method: u8, write: impl FnOnce(&mut Vec<u8>) -> Option<()>) {
        let (to_beat, second) = (self.len(), self.output.len());
        if write(self.output).is_some() && self.output.len() - second < to_beat {
            self.output.drain(self.start..second);
            self.method = Some(method);
        } else {
            self.output.truncate(second);
        }
    }
}

pub struct Chooser {
    effort: &'static Effort,
    key: Option<Key>,
    chunks: ChunkWriter,
    parts: Parts,
    finder: Finder,
    filtered: Vec<u8>,
}

impl Chooser {
    pub fn new(options: &Options) -> Self {
        Self {
            effort: options.level.effort(),
            key: options.key.clone(),
            chunks: ChunkWriter::new(options.kernel),
            parts: Parts::new(options.kernel),
            finder: Finder::new(options.kernel),
            filtered: Vec::new(),
        }
    }

    /// The blocks that the span becomes. There is only one, if it has at most [`WHOLE_UP_TO`](super::WHOLE_UP_TO) bytes.
    pub fn cut(&mut self, span: Block) -> Vec<Choice> {
        let cuts = Cutter::cut(span, self.effort, &mut self.finder, &mut self.parts);
        let Some(quick) = self.effort.sorts_against else {
            return cuts.into_iter().map(|cut| Choice { cut, done: None }).collect();
        };
        // Sorting gains from length. Only pictures and sound, which it hardly ever wins, stay apart.
        let may_join = |cut: &Cut| cut.plan.as_ref().is_none_or(|plan| plan.method == NUMBERS);
        let groups = cuts.chunk_by(|left, right| may_join(left) && may_join(right));
        groups.flat_map(|group| self.sorted_or_not(span, group, quick)).collect()
    }

    /// Appends the body of one of those blocks, and returns its method.
    pub fn encode(&mut self, span: Block, choice: Choice, output: &mut Vec<u8>) -> u8 {
        match choice.done {
            Some((method, body)) => {
                output.extend(body);
                method
            }
            None => self.smallest(span, choice.cut, self.effort, output),
        }
    }

    /// The blocks as they are, or all of them as one sorted block.
    fn sorted_or_not(&mut self, span: Block, cuts: &[Cut], quick: Level) -> Vec<Choice> {
        let size = |choices: &[Choice]| {
            choices.iter().flat_map(|it| &it.done).map(|(_, body)| body.len()).sum::<usize>()
        };
        let encode_all = |this: &mut Self, effort: &Effort| {
            Vec::from_iter(cuts.iter().map(|cut| {
                let mut body = Vec::new();
                let method = this.smallest(span, cut.clone(), effort, &mut body);
                Choice { cut: cut.clone(), done: Some((method, body)) }
            }))
        };
        let range = cuts[0].range.start..cuts[cuts.len() - 1].range.end;
        let mut candidates = vec![encode_all(self, quick.effort())];
        let mut body = Vec::new();
        let mut best = Best::new(&mut body);
        self.offer_sorted(span.part(range.clone()), &mut best);
        let (sorted_len, method) = (best.len(), best.method);
        candidates.extend(method.map(|method| {
            vec![Choice { cut: Cut::unplanned(range.clone()), done: Some((method, body)) }]
        }));
        let block = span.part(range);
        // Where neither a quick search nor sorting beats plain coding, the bytes have no order to find.
        let is_plain = |choice: &Choice| matches!(choice.done, Some((PLAIN, _)));
        let is_random = block.bytes.len() > SHORT_SORTED_BLOCK
            && candidates[0].iter().all(is_plain)
            && sorted_len >= size(&candidates[0]);
        if !is_random
            && cuts.iter().any(|cut| cut.may_repeat)
            && self.may_beat_sorting(block, size(&candidates[0]), sorted_len)
        {
            candidates.push(encode_all(self, self.effort));
        }
        candidates.into_iter().min_by_key(|choices| size(choices)).unwrap_or_default()
    }

    /// Whether the thorough search, which takes several times as long as sorting, has a chance.
    fn may_beat_sorting(&mut self, block: Block, quick_len: usize, sorted_len: usize) -> bool {
        let len = block.bytes.len();
        // The least that it leaves of the quick search's size, in percent. It gains more the longer
        // and the more repetitive a block is.
        let least_percent = match quick_len * 100 / len.max(1) {
            ..3 => return true,
            3..20 => 58,
            _ if len > SHORT_SORTED_BLOCK => 68,
            _ => 80,
        };
        let sorted_percent = sorted_len.saturating_mul(100) / quick_len.max(1);
        let Some(search) = self.effort.search.filter(|_| sorted_percent >= least_percent) else {
            return false;
        };
        if sorted_percent > CLOSE_CALL_PERCENT || len <= SHORT_SORTED_BLOCK {
            return true;
        }
        // Sorting gains more from length than a search does, so what it wins on a piece it wins on the whole.
        let piece = block.part(len / 2..len / 2 + TRIAL_LEN);
        let (mut searched, mut sorted) = (Vec::new(), Vec::new());
        self.offer_repeats(piece, search, false, &mut Best::new(&mut searched));
        self.offer_sorted(piece, &mut Best::new(&mut sorted));
        sorted.is_empty() || sorted.len() > searched.len() - searched.len() / 32
    }

    fn offer_sorted(&mut self, block: Block, best: &mut Best) {
        self.offer_filtered(BLOCK_SORT, block, true, best, |bytes, _, parts| {
            block_sort::split(bytes, parts)
        });
    }

    fn smallest(&mut self, span: Block, cut: Cut, effort: &Effort, output: &mut Vec<u8>) -> u8 {
        let (block, plan) = (span.part(cut.range), cut.plan);
        let (bytes, mut best) = (block.bytes, Best::new(output));
        let sample = (effort.transforms && cut.may_repeat).then(|| Sample::of(block)).flatten();
        if let Some(search) = effort.search_for(bytes.len()).filter(|_| cut.may_repeat) {
            let may_be_code = sample.as_ref().is_some_and(|sample| !sample.is_ascii_text);
            self.offer_repeats(block, search, may_be_code, &mut best);
        }
        let plan = plan.or_else(|| Plan::for_sample(&sample?, effort.sound, &mut self.parts));
        // An estimate may be a little too high.
        if let Some(plan) = plan
            .filter(|plan| plan.len - plan.len / 8 + bytes.len() / NEGLIGIBLE_ONE_IN < best.len())
        {
            self.parts.settings = plan.settings;
            best.offer(plan.method, |output| {
                (plan.split)(bytes, &mut self.parts)?;
                self.parts.write(bytes.len(), &mut self.chunks, output)
            });
        }
        // Unless something beat plain coding by a wide margin, try that too.
        if best.method.is_none() || best.len() >= surely_below_plain(bytes) {
            best.offer(PLAIN, |output| {
                self.chunks.write(bytes, LONG_CHUNK, output);
                Some(())
            });
        }
        if let Some(key) = self.key.as_ref().filter(|_| bytes.len() <= KEYED_UP_TO) {
            best.offer(KEYED, |output| {
                key.encode(bytes, output);
                Some(())
            });
        }
        best.method.unwrap_or(PLAIN)
    }

    fn offer_repeats(&mut self, block: Block, search: Search, may_be_code: bool, best: &mut Best) {
        let chunking =
            if self.effort.hurries { Chunking::Even(HURRIED_CHUNK) } else { Chunking::Fitted };
        self.offer_filtered(REPEATS, block, may_be_code, best, |bytes, finder, parts| {
            repeats::split(bytes, finder, search, chunking, parts)
        });
    }

    /// Offers a transform, behind the filter that suits the block if there is one.
    fn offer_filtered(
        &mut self,
        method: u8,
        block: Block,
        may_be_code: bool,
        best: &mut Best,
        split: impl FnOnce(&[u8], &mut Finder, &mut Parts) -> Option<()>,
    ) {
        let filter = may_be_code.then(|| Filter::suiting(block.bytes, block.offset)).flatten();
        let mut bytes = block.bytes;
        if let Some(filter) = filter {
            bytes.clone_into(&mut self.filtered);
            filter.apply(
                self.parts.kernel,
                Direction::ToPositions,
                &mut self.filtered,
                block.offset,
            );
            bytes = &self.filtered;
        }
        best.offer(table::behind(filter, method), |output| {
            split(bytes, &mut self.finder, &mut self.parts)?;
            self.parts.write(bytes.len(), &mut self.chunks, output)
        });
    }
}
