//! Holds one block with its buffers, so that it can be read, decoded and written by different threads.

use std::io::BufRead;
use std::ops::Range;

use super::resolve::{EarlierBytes, resolve_copies};
use crate::base::buffer::PageAlignedBuffer;
use crate::error::{Place, Result};
use crate::frame::{BlockDecoder, BlockHeader, CodedBlock, FrameReader};
use crate::reference::BackReferences;
use crate::reference::far::History;
use crate::stream::options::Options;
use crate::stream::planner::ThreadPlanner;
use crate::stream::pool::Worker;

/// A block of this length is worth starting a thread for.
pub const LARGE_BLOCK_LEN: usize = 256 << 10;

/// Where the earlier bytes that blocks copy from are kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WindowStorage {
    /// In a [`History`], which takes memory.
    History,
    /// In the output, which is read back.
    Output,
}

/// A block on its way from the input to the output. A job can be used again for a later block.
#[derive(Default)]
pub struct BlockJob {
    pub header: BlockHeader,
    pub place: Place,
    /// The body is at the start of this buffer, which may be longer.
    pub body: Vec<u8>,
    pub references: BackReferences,
    original: PageAlignedBuffer,
}

fn coded_block<'a>(header: &'a BlockHeader, place: Place, buffer: &'a [u8]) -> CodedBlock<'a> {
    CodedBlock { header, place, body: &buffer[..header.body_len] }
}

impl BlockJob {
    /// Reads the body of the block whose header was just read.
    pub fn load(
        &mut self,
        frames: &mut FrameReader<impl BufRead>,
        header: BlockHeader,
        place: Place,
    ) -> Result<()> {
        self.header = header;
        self.place = place;
        frames.read_body(header.body_len, place, &mut self.body)
    }

    pub fn is_large(&self) -> bool {
        self.header.len >= LARGE_BLOCK_LEN
    }

    /// The position of the frame's first byte among the original bytes of all frames.
    pub fn frame_start(&self) -> u64 {
        self.place.start - self.header.offset
    }

    /// The position after the block's last byte, among the same.
    pub fn end(&self) -> u64 {
        self.place.start + self.header.len as u64
    }

    /// The window that the body states, if the block may copy from earlier ones.
    pub fn window(&self) -> Result<Option<u64>> {
        let far_header = coded_block(&self.header, self.place, &self.body).far_header()?;
        Ok(far_header.and_then(|far_header| far_header.window))
    }

    /// Makes sure that there is memory to decode the block, and to keep its window.
    pub fn check_memory(
        &self,
        options: &Options,
        planner: &mut ThreadPlanner,
        storage: WindowStorage,
    ) -> Result<()> {
        planner.check_per_thread(options, self.header.memory(), self.header.body_len)?;
        if let Some(window) = self.window()?
            && storage == WindowStorage::History
        {
            let kept_len = window.min(self.header.end_offset());
            planner.check_shared(options, History::memory(kept_len), History::memory(window))?;
        }
        Ok(())
    }

    /// Decodes all but the block's copies from earlier blocks.
    pub fn decode(&mut self, decoder: &mut BlockDecoder) -> Result<()> {
        let block = coded_block(&self.header, self.place, &self.body);
        let output = self.original.room(self.header.len)?;
        decoder.decode(block, output, &mut self.references)
    }

    /// Decodes only the list of those copies.
    pub fn decode_references(&mut self, decoder: &mut BlockDecoder) -> Result<()> {
        let block = coded_block(&self.header, self.place, &self.body);
        decoder.decode_references(block, &mut self.references)
    }

    /// Completes the decoded block, which is then verified.
    pub fn resolve_copies(&mut self, earlier: EarlierBytes) -> Result<()> {
        let block = coded_block(&self.header, self.place, &self.body);
        let output = self.original.room(self.header.len)?;
        resolve_copies(block, &mut self.references.copies, earlier, output)
    }

    /// Completes the block from the history, and adds it to the history if later blocks may need it.
    pub fn resolve_and_keep(&mut self, history: &mut History) -> Result<()> {
        self.resolve_copies(EarlierBytes::History(history))?;
        if let Some(window) = self.references.window {
            history.keep(self.place.start, self.bytes(), window)?;
        }
        Ok(())
    }

    /// The original bytes, once the block is complete.
    pub fn bytes(&self) -> &[u8] {
        self.original.first(self.header.len)
    }

    /// Those of them that lie in this range of the original bytes of all frames.
    pub fn bytes_in(&self, range: &Range<u64>) -> &[u8] {
        let index_of = |position: u64| {
            position.saturating_sub(self.place.start).min(self.header.len as u64) as usize
        };
        &self.bytes()[index_of(range.start)..index_of(range.end)]
    }
}

/// The step that both the pipeline and the pool give to their threads.
impl Worker for BlockDecoder {
    type Job = BlockJob;

    fn new(options: &Options) -> Self {
        Self::new(options.decoder_config())
    }

    fn work(&mut self, options: &Options, job: &mut BlockJob) -> Result<()> {
        job.decode(self)?;
        options.add_progress(job.header.body_len);
        Ok(())
    }
}
