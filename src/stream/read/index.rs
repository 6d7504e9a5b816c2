//! Where the blocks of a seekable input are, and which others each one needs.

use std::collections::BTreeSet;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use super::decoding::Job;
use crate::error::{Error, Place, Result};
use crate::frame::{BlockDecoder, BlockHeader, FrameReader};
use crate::method;
use crate::reference::far::History;

#[derive(Clone, Copy)]
struct Entry {
    header: BlockHeader,
    place: Place,
    /// Where its body is in the input.
    position: u64,
}

/// It reads headers only as far as it is asked about.
pub struct Catalog<R> {
    frames: FrameReader<BufReader<R>>,
    /// The part of the input from its first frame on.
    extent: Range<u64>,
    entries: Vec<Entry>,
    is_complete: bool,
}

/// From the input's position to its end. The position stays.
pub fn extent_of(input: &mut impl Seek) -> Result<Range<u64>> {
    let mut measure = || {
        let (start, end) = (input.stream_position()?, input.seek(SeekFrom::End(0))?);
        input.seek(SeekFrom::Start(start)).map(|_| start..end)
    };
    measure().map_err(Error::Read)
}

impl<R> Catalog<R> {
    pub fn input(&self) -> &R {
        self.frames.input.get_ref()
    }

    pub fn into_input(self) -> R {
        self.frames.input.into_inner()
    }

    /// The original bytes in the blocks that are known.
    pub fn known_len(&self) -> u64 {
        self.entries.last().map_or(0, |last| last.place.start + last.header.len as u64)
    }

    /// The known blocks that have some of these original bytes.
    pub fn blocks_in(&self, range: Range<u64>) -> Range<usize> {
        let ends_before = |it: &Entry| it.place.start + it.header.len as u64 <= range.start;
        let end = self.entries.partition_point(|it| it.place.start < range.end);
        self.entries.partition_point(ends_before).min(end)..end
    }
}

impl<R: Read + Seek> Catalog<R> {
    pub fn new(input: R, extent: Range<u64>, stops_after_frame: bool) -> Self {
        let frames = FrameReader::hopping(input, stops_after_frame);
        Self { frames, extent, entries: Vec::new(), is_complete: false }
    }

    /// Reads headers until it knows so many original bytes, or all that there are.
    /// After an error it can be asked again.
    pub fn cover(&mut self, len: u64) -> Result<()> {
        while !self.is_complete && (self.entries.is_empty() || self.known_len() < len) {
            let position = self.extent.start + self.frames.parser.consumed;
            // A seek does not notice the end of a file.
            if let Some(last) = self.entries.last().filter(|_| position > self.extent.end) {
                return Err(Error::Truncated(last.place));
            }
            self.seek(position)?;
            match self.frames.next_block()? {
                Some((header, place)) => {
                    let end = self.extent.start + self.frames.parser.consumed;
                    self.entries.push(Entry {
                        header,
                        place,
                        position: end - header.body_len as u64,
                    });
                }
                None => self.is_complete = true,
            }
        }
        Ok(())
    }

    pub fn load(&mut self, block: usize, job: &mut Job) -> Result<()> {
        let Entry { header, place, position } = self.entries[block];
        self.seek(position)?;
        job.load(&mut self.frames, header, place)
    }

    /// These blocks, and those that they copy from at any remove, unless the history has them.
    /// A block whose copies cannot be read is left to fail in its turn.
    pub fn with_sources(
        &mut self,
        wanted: Range<usize>,
        decoder: &mut BlockDecoder,
        history: &History,
    ) -> BTreeSet<usize> {
        let (mut needed, mut job, mut before) =
            (BTreeSet::from_iter(wanted), Job::default(), usize::MAX);
        while let Some(&block) = needed.range(..before).next_back() {
            before = block;
            if !method::has_window(self.entries[block].header.method)
                || self.load(block, &mut job).and_then(|()| job.decode_references(decoder)).is_err()
            {
                continue;
            }
            for copy in &job.ties.copies {
                let start = job.frame_start() + copy.source;
                let is_missing = |&source: &usize| !history.has(self.range_of(source));
                needed.extend(self.blocks_in(start..start + copy.len as u64).filter(is_missing));
            }
        }
        needed
    }

    fn range_of(&self, block: usize) -> Range<u64> {
        let Entry { header, place, .. } = self.entries[block];
        place.start..place.start + header.len as u64
    }

    fn seek(&mut self, position: u64) -> Result<()> {
        self.frames.input.seek(SeekFrom::Start(position)).map(drop).map_err(Error::Read)
    }
}
