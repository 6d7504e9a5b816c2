//! Decoding only the blocks that a range of the original bytes needs.

use std::io::{Read, Seek, Write};
use std::ops::Range;

use super::catalog::{Catalog, extent_of};
use super::codec::Sizes;
use super::decoding::Job;
use super::decompress::Decompressor;
use super::options::Options;
use crate::error::{Error, Result};
use crate::frame::FrameReader;
use crate::method;
use crate::reference::far::History;

impl Decompressor {
    pub fn range(
        &mut self,
        mut input: impl Read + Seek + Send,
        output: impl Write + Send,
        range: Range<u64>,
    ) -> Result<Sizes> {
        let Ok(extent) = extent_of(&mut input) else {
            return self.range_of_pipe(input, output, range);
        };
        let mut catalog = Catalog::new(input, extent, self.options.single_frame);
        // The blocks before a damaged header still go out.
        let mut fault =
            catalog.cover(range.end).and_then(|()| check_start(&range, catalog.known_len())).err();
        let wanted = if range.is_empty() { 0..0 } else { catalog.blocks_in(range.clone()) };
        let mut needed = catalog.with_sources(wanted, &mut self.decoder, &History::default());
        let mut compressed = 0;
        let mut limits = Limits::new(range.clone());
        let fill = |job: &mut Job, options: &Options| {
            let Some(block) = needed.pop_first() else {
                return fault.take().map_or(Ok(false), Err);
            };
            catalog.load(block, job)?;
            compressed += job.header.body_len as u64;
            limits.check(options, job).map(|()| true)
        };
        let original = self.pump(fill, range.clone(), output, None)?;
        Ok(Sizes { original, compressed })
    }

    /// There is no way back, so every block that a later one may need is decoded.
    fn range_of_pipe(
        &mut self,
        input: impl Read + Seek + Send,
        output: impl Write + Send,
        range: Range<u64>,
    ) -> Result<Sizes> {
        let (mut frames, mut compressed) =
            (FrameReader::hopping(input, self.options.single_frame), 0);
        let mut limits = Limits::new(range.clone());
        let fill = |job: &mut Job, options: &Options| {
            while frames.parser.frames == 0 || frames.parser.next.start < range.end {
                let Some((header, place)) = frames.next_block()? else { break };
                if frames.parser.next.start > range.start || method::has_window(header.method) {
                    job.load(&mut frames, header, place)?;
                    compressed += header.body_len as u64;
                    return limits.check(options, job).map(|()| true);
                }
                frames.skip_body(&header, place, 0)?;
            }
            check_start(&range, frames.parser.next.start).map(|()| false)
        };
        let original = self.pump(fill, range.clone(), output, None)?;
        Ok(Sizes { original, compressed })
    }
}

fn check_start(range: &Range<u64>, len: u64) -> Result<()> {
    if range.start <= len { Ok(()) } else { Err(Error::RangeBeyondEnd(len)) }
}

/// Holds the blocks of a range to [`Options::max_size`].
struct Limits {
    range: Range<u64>,
    /// The bytes of the blocks so far that end before the range, and are decoded only to be copied from.
    sources_len: u64,
}

impl Limits {
    fn new(range: Range<u64>) -> Self {
        Self { range, sources_len: 0 }
    }

    /// It is asked about each block before that is decoded.
    fn check(&mut self, options: &Options, job: &Job) -> Result<()> {
        let block_len = job.header.len as u64;
        let block_end = job.place.start + block_len;
        if block_end <= self.range.start {
            self.sources_len += block_len;
            // What has left the window is no longer held.
            options.check_sources_size(self.sources_len.min(job.window()?.unwrap_or(0)))?;
        }
        options.check_size(self.range.end.min(block_end).saturating_sub(self.range.start))
    }
}
