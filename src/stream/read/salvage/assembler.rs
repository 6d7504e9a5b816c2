//! Writes verified blocks at their offsets, and zeros between them.

use std::io::{self, Read, Write};

use super::frame::{BlockOrder, EarlyBlock, FrameState};
use crate::error::{Error, Result};
use crate::frame::{BlockHeader, EndMarker};
use crate::stream::options::Options;

/// Damage that [`Codec::salvage`](crate::Codec::salvage) got past.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loss {
    /// Where it is in the output.
    pub start: u64,
    /// How many zeros stand in for lost bytes, which is 0 if the damage cost no data. `None` if
    /// the input does not tell how much is missing, so that later offsets may not hold.
    pub len: Option<u64>,
}

/// Zeros are written so many at a time.
const ZEROS_BUFFER_LEN: u64 = 1 << 20;

/// The most zeros for so much input. A few forged bytes could otherwise ask for exabytes.
fn max_zeros(read: u64) -> u64 {
    const INITIAL: u64 = 8 << 30;
    const PER_BYTE_READ: u64 = 1024;
    INITIAL + PER_BYTE_READ * read
}

pub struct Assembler<'a> {
    output: &'a mut dyn Write,
    on_loss: &'a mut dyn FnMut(Loss),
    options: &'a Options,
    /// The number of input bytes that the scan has passed.
    pub read: u64,
    /// The number of bytes written, including zeros.
    pub written: u64,
    zeros_written: u64,
    pub frame: FrameState,
}

impl<'a> Assembler<'a> {
    pub fn new(
        output: &'a mut dyn Write,
        on_loss: &'a mut dyn FnMut(Loss),
        options: &'a Options,
    ) -> Self {
        let frame = FrameState::default();
        Self { output, on_loss, options, read: 0, written: 0, zeros_written: 0, frame }
    }

    /// Returns the number of bytes written.
    pub fn finish(mut self) -> Result<u64> {
        if self.frame.has_begun {
            self.abandon_frame()?;
        }
        self.output.flush().map_err(Error::Write)?;
        Ok(self.written)
    }

    pub fn note_duplicate(&mut self) {
        self.report_loss(0);
    }

    /// Takes a verified block that is no [duplicate](FrameState::is_duplicate).
    pub fn add_block(
        &mut self,
        header: &BlockHeader,
        bytes: &[u8],
        window: Option<u64>,
    ) -> Result<()> {
        match self.frame.order_of(header) {
            BlockOrder::InOrder | BlockOrder::Early => {}
            BlockOrder::InOrderAfterDamage => self.report_loss(0),
            BlockOrder::OfNextFrame => self.abandon_frame()?,
        }
        self.frame.note_verified();
        if let Some(window) = window {
            self.frame.history.keep(header.offset, bytes, window)?;
        }

        self.write_early_block_if(|early| early.offset < header.offset)?;
        if header.offset > self.frame.totals.len && self.frame.early.is_none() {
            self.frame.early = Some(EarlyBlock { header: *header, bytes: bytes.to_vec() });
            return Ok(());
        }
        self.write_block(header, bytes)?;
        self.write_early_block_if(|early| early.offset <= header.end_offset())?;
        if header.is_sole {
            self.frame = FrameState::default();
        }
        Ok(())
    }

    pub fn end_frame(&mut self, marker: EndMarker) -> Result<()> {
        self.write_early_block_if(|_| true)?;
        // A marker for fewer bytes than have been written belongs to a later frame.
        if marker.len < self.frame.totals.len {
            self.abandon_frame()?;
        }
        if marker.len > self.frame.totals.len {
            self.write_zeros_to(marker.len)?;
        } else if marker != self.frame.totals && !self.frame.has_gaps {
            self.report_unknown_loss();
        } else if !self.frame.is_in_sync() {
            self.report_loss(0);
        }
        self.frame = FrameState::default();
        Ok(())
    }

    /// Closes a frame whose end marker is lost.
    fn abandon_frame(&mut self) -> Result<()> {
        self.write_early_block_if(|_| true)?;
        let claimed = self.frame.claimed;
        self.write_zeros_to(claimed.len)?;
        if !claimed.is_final || claimed.len == 0 {
            self.report_unknown_loss();
        }
        self.frame = FrameState::default();
        Ok(())
    }

    fn write_early_block_if(&mut self, is_due: impl Fn(&BlockHeader) -> bool) -> Result<()> {
        match self.frame.early.take_if(|early| is_due(&early.header)) {
            Some(early) => self.write_block(&early.header, &early.bytes),
            None => Ok(()),
        }
    }

    fn write_block(&mut self, header: &BlockHeader, bytes: &[u8]) -> Result<()> {
        self.write_zeros_to(header.offset)?;
        self.options.check_size(self.written + bytes.len() as u64)?;
        self.output.write_all(bytes).map_err(Error::Write)?;
        self.written += bytes.len() as u64;
        self.frame.totals.add(bytes.len(), header.checksum);
        Ok(())
    }

    /// Fills the gap up to this offset in the frame, if there is one.
    fn write_zeros_to(&mut self, offset: u64) -> Result<()> {
        if offset <= self.frame.totals.len {
            return Ok(());
        }
        let gap = offset - self.frame.totals.len;
        self.frame.totals.len = offset;
        self.frame.has_gaps = true;
        if self.zeros_written + gap > max_zeros(self.read) {
            self.report_unknown_loss();
            return Ok(());
        }
        self.options.check_size(self.written + gap)?;
        self.report_loss(gap);

        let buffer_len = gap.min(ZEROS_BUFFER_LEN) as usize;
        let mut zeros = io::BufReader::with_capacity(buffer_len, io::repeat(0).take(gap));
        io::copy(&mut zeros, self.output).map_err(Error::Write)?;
        self.written += gap;
        self.zeros_written += gap;
        Ok(())
    }

    fn report_loss(&mut self, len: u64) {
        (self.on_loss)(Loss { start: self.written, len: Some(len) });
    }

    fn report_unknown_loss(&mut self) {
        (self.on_loss)(Loss { start: self.written, len: None });
    }
}
