//! Knows where the blocks of a seekable input are, and which earlier blocks each one needs.

use std::collections::BTreeSet;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use super::job::BlockJob;
use crate::error::{Error, Place, Result};
use crate::frame::{BlockDecoder, BlockHeader, FrameReader, StopAt};
use crate::method;
use crate::reference::far::History;

#[derive(Clone, Copy)]
struct Entry {
    header: BlockHeader,
    place: Place,
    /// Where the block's body is in the input.
    body_position: u64,
}

impl Entry {
    /// The block's part of the original bytes of all frames.
    fn original_range(&self) -> Range<u64> {
        self.place.start..self.place.start + self.header.len as u64
    }
}

/// An index that is built from the headers, only as far as it is needed.
pub struct BlockIndex<R> {
    frames: FrameReader<BufReader<R>>,
    /// The positions of the input from its first frame to its end.
    input_range: Range<u64>,
    /// The first blocks of the input, in order. Their original ranges start at 0 and leave no gaps.
    entries: Vec<Entry>,
    is_complete: bool,
}

impl<R> BlockIndex<R> {
    pub fn input(&self) -> &R {
        self.frames.input.get_ref()
    }

    pub fn into_input(self) -> R {
        self.frames.input.into_inner()
    }

    /// The number of original bytes in the indexed blocks.
    pub fn indexed_len(&self) -> u64 {
        self.entries.last().map_or(0, |last| last.original_range().end)
    }

    /// The numbers of the indexed blocks that have some of these original bytes.
    pub fn blocks_in(&self, range: Range<u64>) -> Range<usize> {
        let start = self.entries.partition_point(|entry| entry.original_range().end <= range.start);
        let end = self.entries.partition_point(|entry| entry.place.start < range.end);
        start.min(end)..end
    }
}

impl<R: Read + Seek> BlockIndex<R> {
    pub fn new(input: R, input_range: Range<u64>, stop_at: StopAt) -> Self {
        let frames = FrameReader::for_skipping(input, stop_at);
        Self { frames, input_range, entries: Vec::new(), is_complete: false }
    }

    /// Reads headers until the index covers so many original bytes, or all that there are.
    /// After an error it can be called again.
    pub fn extend_to(&mut self, len: u64) -> Result<()> {
        while !self.is_complete && (self.entries.is_empty() || self.indexed_len() < len) {
            let header_position = self.parsed_position();
            // A seek does not notice the end of a file.
            if header_position > self.input_range.end
                && let Some(last) = self.entries.last()
            {
                return Err(Error::Truncated(last.place));
            }
            self.seek(header_position)?;
            match self.frames.next_block()? {
                Some((header, place)) => {
                    let body_position = self.parsed_position() - header.body_len as u64;
                    self.entries.push(Entry { header, place, body_position });
                }
                None => self.is_complete = true,
            }
        }
        Ok(())
    }

    /// Reads the block with this number into the job.
    pub fn load(&mut self, block: usize, job: &mut BlockJob) -> Result<()> {
        let Entry { header, place, body_position } = self.entries[block];
        self.seek(body_position)?;
        job.load(&mut self.frames, header, place)
    }

    /// These blocks, and all that they copy from directly or indirectly, unless the history has those.
    pub fn with_sources(
        &mut self,
        wanted: Range<usize>,
        decoder: &mut BlockDecoder,
        history: &History,
    ) -> BTreeSet<usize> {
        let mut needed = BTreeSet::from_iter(wanted);
        let mut job = BlockJob::default();
        // Sources come before their copies, so one pass from the last block to the first finds all.
        let mut visited_from = usize::MAX;
        while let Some(&block) = needed.range(..visited_from).next_back() {
            visited_from = block;
            if !method::has_window(self.entries[block].header.method) {
                continue;
            }
            // A block whose copies cannot be read is left to fail in its turn.
            if self.load(block, &mut job).is_err() || job.decode_references(decoder).is_err() {
                continue;
            }
            for copy in &job.references.copies {
                let start = job.frame_start() + copy.source;
                for source in self.blocks_in(start..start + copy.len as u64) {
                    if !history.has(self.entries[source].original_range()) {
                        needed.insert(source);
                    }
                }
            }
        }
        needed
    }

    /// The position in the input after the body of the last indexed block.
    fn parsed_position(&self) -> u64 {
        self.input_range.start + self.frames.parser.consumed
    }

    fn seek(&mut self, position: u64) -> Result<()> {
        self.frames.input.seek(SeekFrom::Start(position)).map_err(Error::Read)?;
        Ok(())
    }
}
