//! A block's way to its bytes: one step for any thread, and one that takes the blocks in order.

use std::io::BufRead;
use std::ops::Range;

use super::memory::ThreadPlanner;
use super::options::Options;
use crate::base::buffer::PageAlignedBuffer;
use crate::error::{Fault, Place, Result};
use crate::frame::{BackReferences, BlockDecoder, BlockHeader, Coded, FrameReader};
use crate::reference::far::{self, History};

/// A block of this length is worth starting a thread for.
pub const LARGE_BLOCK: usize = 256 << 10;

/// Every byte that there can be.
pub const ALL: Range<u64> = 0..u64::MAX;

/// A block on its way from the input to the output.
#[derive(Default)]
pub struct Job {
    pub header: BlockHeader,
    pub place: Place,
    /// It may be longer than the body.
    pub body: Vec<u8>,
    pub ties: BackReferences,
    original: PageAlignedBuffer,
}

impl Job {
    /// Takes in the block whose header was just read.
    pub fn load(
        &mut self,
        frames: &mut FrameReader<impl BufRead>,
        header: BlockHeader,
        place: Place,
    ) -> Result<()> {
        (self.header, self.place) = (header, place);
        frames.read_body(header.body_len, place, &mut self.body)
    }

    fn coded(&self) -> Coded<'_> {
        Coded { header: &self.header, place: self.place, body: &self.body[..self.header.body_len] }
    }

    /// The place of its frame's first byte among all the original bytes.
    pub fn frame_start(&self) -> u64 {
        self.place.start - self.header.offset
    }

    /// The window that its body states, if it may copy from earlier blocks.
    pub fn window(&self) -> Result<Option<u64>> {
        Ok(self.coded().reach()?.and_then(|reach| reach.window))
    }

    /// Makes sure that there is memory to decode it, and to hold its window if that is to be done.
    pub fn check_memory(
        &self,
        options: &Options,
        budget: &mut ThreadPlanner,
        holds_window: bool,
    ) -> Result<()> {
        budget.check(options, self.header.memory(), self.header.body_len)?;
        match self.window()? {
            Some(window) if holds_window => {
                let held = window.min(self.header.offset + self.header.len as u64);
                budget.check_shared(options, History::memory(held), History::memory(window))
            }
            _ => Ok(()),
        }
    }

    pub fn decode(&mut self, decoder: &mut BlockDecoder) -> Result<()> {
        let Self { header, place, body, ties, original } = self;
        let block = Coded { header, place: *place, body: &body[..header.body_len] };
        decoder.decode(block, original.room(header.len)?, ties)
    }

    pub fn decode_references(&mut self, decoder: &mut BlockDecoder) -> Result<()> {
        let Self { header, place, body, ties, .. } = self;
        decoder.decode_references(
            Coded { header, place: *place, body: &body[..header.body_len] },
            ties,
        )
    }

    /// Completes it from the earlier blocks in the history, and adds it to them if later ones may need it.
    pub fn settle(&mut self, history: &mut History) -> Result<()> {
        self.complete_from(history)?;
        self.ties
            .window
            .map_or(Ok(()), |window| history.keep(self.place.start, self.bytes(), window))
    }

    pub fn complete_from(&mut self, history: &History) -> Result<()> {
        if self.ties.copies.is_empty() {
            return Ok(());
        }
        let origin = self.frame_start();
        let fetched =
            history.fetch(&self.ties.copies, origin, self.original.room(self.header.len)?);
        fetched.ok_or(Fault("a block that it copies from is missing").at(self.place))?;
        self.coded().verify(self.bytes())
    }

    /// Completes it from the output. `read_back` fills a buffer from so many bytes before this block.
    pub fn complete_by(
        &mut self,
        mut read_back: impl FnMut(u64, &mut [u8]) -> Result<()>,
    ) -> Result<()> {
        if self.ties.copies.is_empty() {
            return Ok(());
        }
        let (offset, block) = (self.header.offset, self.original.room(self.header.len)?);
        far::fetch(&mut self.ties.copies, block, |source, buffer| {
            read_back(offset - source, buffer)
        })?;
        self.coded().verify(self.bytes())
    }

    /// The original bytes, once it is complete.
    pub fn bytes(&self) -> &[u8] {
        self.original.first(self.header.len)
    }

    /// Those of them that are in this range of all the original bytes.
    pub fn bytes_in(&self, range: &Range<u64>) -> &[u8] {
        let index =
            |at: u64| at.saturating_sub(self.place.start).min(self.header.len as u64) as usize;
        &self.bytes()[index(range.start)..index(range.end)]
    }
}
