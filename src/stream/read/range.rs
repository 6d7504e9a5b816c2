//! Decodes only the blocks that a range of the original bytes needs.

use std::io::{Read, Seek, Write};
use std::ops::Range;

use super::index::BlockIndex;
use super::job::BlockJob;
use super::one_shot::Decompressor;
use crate::error::{Error, Result};
use crate::frame::FrameReader;
use crate::method;
use crate::reference::far::History;
use crate::stream::input::remaining_range;
use crate::stream::options::Options;
use crate::stream::sizes::Sizes;

impl Decompressor {
    /// Writes this range of the original bytes, or as much of it as there is.
    pub fn range(
        &mut self,
        mut input: impl Read + Seek + Send,
        output: impl Write + Send,
        range: Range<u64>,
    ) -> Result<Sizes> {
        let Ok(input_range) = remaining_range(&mut input) else {
            return self.range_of_pipe(input, output, range);
        };
        let mut index = BlockIndex::new(input, input_range, self.options.stop_at());
        // The blocks before a damaged header still go out, so the error waits until after them.
        let mut deferred_error = match index.extend_to(range.end) {
            Ok(()) => check_start(&range, index.indexed_len()).err(),
            Err(error) => Some(error),
        };
        let wanted = if range.is_empty() { 0..0 } else { index.blocks_in(range.clone()) };
        let mut needed = index.with_sources(wanted, &mut self.decoder, &History::default());

        let mut tally = DecodedBlocks::new(range.clone());
        let load_next = |job: &mut BlockJob, options: &Options| {
            if let Some(block) = needed.pop_first() {
                index.load(block, job)?;
                tally.add(options, job)?;
                return Ok(true);
            }
            match deferred_error.take() {
                Some(error) => Err(error),
                None => Ok(false),
            }
        };
        let original = self.decode_blocks(load_next, range, output, None)?;
        Ok(Sizes { original, compressed: tally.bodies_len })
    }

    /// A pipe cannot go back, so every block that a later one may need is decoded.
    fn range_of_pipe(
        &mut self,
        input: impl Read + Seek + Send,
        output: impl Write + Send,
        range: Range<u64>,
    ) -> Result<Sizes> {
        let mut frames = FrameReader::for_skipping(input, self.options.stop_at());
        let mut tally = DecodedBlocks::new(range.clone());
        let load_next = |job: &mut BlockJob, options: &Options| {
            // Even for an empty range, the first header must show that the input is ours.
            while frames.parser.frames == 0 || frames.parser.next.start < range.end {
                let Some((header, place)) = frames.next_block()? else { break };
                let block_end = frames.parser.next.start;
                if block_end > range.start || method::has_window(header.method) {
                    job.load(&mut frames, header, place)?;
                    tally.add(options, job)?;
                    return Ok(true);
                }
                frames.skip_body(&header, place, 0)?;
            }
            check_start(&range, frames.parser.next.start)?;
            Ok(false)
        };
        let original = self.decode_blocks(load_next, range.clone(), output, None)?;
        Ok(Sizes { original, compressed: tally.bodies_len })
    }
}

fn check_start(range: &Range<u64>, original_len: u64) -> Result<()> {
    if range.start <= original_len { Ok(()) } else { Err(Error::RangeBeyondEnd(original_len)) }
}

/// Counts the blocks that are decoded for a range, and holds them to [`Options::max_size`].
struct DecodedBlocks {
    range: Range<u64>,
    /// The compressed bytes of all those blocks.
    bodies_len: u64,
    /// The original bytes of those that end before the range, and are decoded only to be copied from.
    sources_len: u64,
}

impl DecodedBlocks {
    fn new(range: Range<u64>) -> Self {
        Self { range, bodies_len: 0, sources_len: 0 }
    }

    /// Counts a block that is about to be decoded.
    fn add(&mut self, options: &Options, job: &BlockJob) -> Result<()> {
        self.bodies_len += job.header.body_len as u64;
        if job.end() <= self.range.start {
            self.sources_len += job.header.len as u64;
            // What has left the window is no longer held.
            let window = job.window()?.unwrap_or(0);
            options.check_sources_size(self.sources_len.min(window))?;
        }
        let output_len = self.range.end.min(job.end()).saturating_sub(self.range.start);
        options.check_size(output_len)
    }
}
