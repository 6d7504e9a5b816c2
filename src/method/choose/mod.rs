//! The chooser: it has a span cut into blocks, tries the methods that have a chance on each, and
//! keeps the smallest body.

mod sorting;

use std::ops::Range;

use super::cut::{Cut, Cutter};
use super::plan::Plan;
use super::table::{self, KEYED, PLAIN, REPEATS};
use crate::chunk::{ChunkWriter, LONG_CHUNK};
use crate::filter::{Direction, Filter};
use crate::key::Key;
use crate::level::Effort;
use crate::lz::{Finder, Search};
use crate::options::Options;
use crate::transform::{Block, Chunking, Parts, Sample, repeats, surely_below_plain};

/// A key's code is slow, and saves no more than a table, which only a short block notices.
const KEYED_UP_TO: usize = 64 << 10;

/// Long enough for its counts to be estimated from a sample.
const HURRIED_CHUNK: usize = 100 << 10;

/// A gain of one part in so many of a block is not worth another pass over it.
const NEGLIGIBLE_ONE_IN: usize = 2048;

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

    /// The blocks that the span becomes. There is only one, if it has at most
    /// [`WHOLE_UP_TO`](super::WHOLE_UP_TO) bytes.
    pub fn cut(&mut self, span: Block) -> Vec<Choice> {
        let cuts = Cutter::cut(span, self.effort, &mut self.finder, &mut self.parts);
        match self.effort.sorts_against {
            Some(quick) => self.sort_where_it_wins(span, &cuts, quick),
            None => cuts.into_iter().map(|cut| Choice { cut, done: None }).collect(),
        }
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

    /// Appends the smallest body that the effort finds for a block, and returns its method.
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
