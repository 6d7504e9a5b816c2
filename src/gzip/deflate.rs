//! [`Deflater`] compresses a span with each search that its level names, and keeps the smallest result.

use super::block::{BlockSplitter, Finality};
use crate::base::block::Block;
use crate::choose::level::{GZIP_RIVALS, HIGHLY_REPETITIVE_ONE_IN, LevelParams};
use crate::kernel::Kernel;
use crate::lz::{MatchFinder, Search};
use crate::method::Sample;
use crate::stream::options::Options;

pub struct Deflater {
    kernel: Kernel,
    /// `None` for Huffman coding alone.
    level: Option<&'static LevelParams>,
    finder: MatchFinder,
}

impl Deflater {
    pub fn new(options: &Options) -> Self {
        let level = (!options.huffman_only).then(|| options.level.params());
        Self { kernel: options.kernel, level, finder: MatchFinder::new(options.kernel) }
    }

    /// Appends deflate blocks for the span from `start` on, whose matches may copy from the bytes
    /// before it. The blocks end on a byte boundary, so that spans can be concatenated.
    pub fn deflate(&mut self, bytes: &[u8], start: usize, is_last: bool, output: &mut Vec<u8>) {
        let span = &bytes[start..];
        let finality = if is_last { Finality::Final } else { Finality::NotFinal };
        let mut searches = self.searches_for(span);
        let best_start = output.len();
        self.deflate_with(searches.first().copied(), bytes, start, finality, output);

        let is_highly_repetitive =
            output.len() - best_start < span.len() / HIGHLY_REPETITIVE_ONE_IN;
        if is_highly_repetitive && !searches.is_empty() {
            for rival in GZIP_RIVALS {
                if !searches.contains(&rival) {
                    searches.push(rival);
                }
            }
        }
        // Each further result is appended to the best so far, and the larger of the two is removed.
        for &search in searches.iter().skip(1) {
            let trial_start = output.len();
            self.deflate_with(Some(search), bytes, start, finality, output);
            if output.len() - trial_start < trial_start - best_start {
                output.drain(best_start..trial_start);
            } else {
                output.truncate(trial_start);
            }
        }
    }

    fn searches_for(&self, span: &[u8]) -> Vec<Search> {
        let Some(level) = self.level else { return Vec::new() };
        let sample = Sample::of(Block { bytes: span, offset: 0 });
        let is_text = sample.is_some_and(|sample| sample.is_ascii_text);
        level.gzip_searches_for(is_text).collect()
    }

    /// Without a search, all bytes are literals.
    fn deflate_with(
        &mut self,
        search: Option<Search>,
        bytes: &[u8],
        start: usize,
        finality: Finality,
        output: &mut Vec<u8>,
    ) {
        let mut splitter = BlockSplitter::new(self.kernel, &bytes[start..], output);
        if let Some(search) = search {
            self.finder.parse(search, bytes, start, &mut splitter);
        }
        splitter.finish(finality);
    }
}
