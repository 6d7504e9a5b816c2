//! Writes verified blocks at their offsets, and zeros between them.

use std::io::{self, Read, Write};

use super::frame::{Arrival, Frame};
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

/// The most zeros for so much input. A few forged bytes could otherwise ask for exabytes.
fn most_zeros(read: u64) -> u64 {
    (8 << 30) + 1024 * read
}

pub struct Assembler<'a> {
    output: &'a mut dyn Write,
    on_loss: &'a mut dyn FnMut(Loss),
    options: &'a Options,
    pub written: u64,
    zeros: u64,
    pub read: u64,
    pub frame: Frame,
}

impl<'a> Assembler<'a> {
    pub fn new(
        output: &'a mut dyn Write,
        on_loss: &'a mut dyn FnMut(Loss),
        options: &'a Options,
    ) -> Self {
        Self { output, on_loss, options, written: 0, zeros: 0, read: 0, frame: Frame::default() }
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
        self.report(Some(0));
    }

    /// Takes a verified block that is no [duplicate](Frame::is_duplicate).
    pub fn place(&mut self, header: &BlockHeader, bytes: &[u8], window: Option<u64>) -> Result<()> {
        match self.frame.arrival(header) {
            Arrival::InOrder | Arrival::Early => {}
            Arrival::InOrderAfterDamage => self.report(Some(0)),
            Arrival::OfNextFrame => self.abandon_frame()?,
        }
        self.frame.note_verified();
        if let Some(window) = window {
            self.frame.history.keep(header.offset, bytes, window)?;
        }

        self.release(|held| held.offset < header.offset)?;
        if header.offset > self.frame.sums.len && self.frame.held.is_none() {
            self.frame.held = Some((*header, bytes.to_vec()));
            return Ok(());
        }
        self.write(header, bytes)?;
        self.release(|held| held.offset <= header.offset + header.len as u64)?;
        if header.sole {
            self.frame = Frame::default();
        }
        Ok(())
    }

    pub fn end_frame(&mut self, end: EndMarker) -> Result<()> {
        self.release(|_| true)?;
        if end.len < self.frame.sums.len {
            self.abandon_frame()?;
        }
        if end.len > self.frame.sums.len {
            self.fill_to(end.len)?;
        } else if end != self.frame.sums && !self.frame.has_gaps {
            self.report(None);
        } else if !self.frame.is_in_step() {
            self.report(Some(0));
        }
        self.frame = Frame::default();
        Ok(())
    }

    /// Closes a frame whose end marker is lost.
    fn abandon_frame(&mut self) -> Result<()> {
        self.release(|_| true)?;
        self.fill_to(self.frame.claim.len)?;
        if !self.frame.claim.is_whole || self.frame.claim.len == 0 {
            self.report(None);
        }
        self.frame = Frame::default();
        Ok(())
    }

    fn release(&mut self, is_due: impl Fn(&BlockHeader) -> bool) -> Result<()> {
        match self.frame.held.take_if(|(header, _)| is_due(header)) {
            Some((header, bytes)) => self.write(&header, &bytes),
            None => Ok(()),
        }
    }

    fn write(&mut self, header: &BlockHeader, bytes: &[u8]) -> Result<()> {
        self.fill_to(header.offset)?;
        self.options.check_size(self.written + bytes.len() as u64)?;
        self.output.write_all(bytes).map_err(Error::Write)?;
        self.written += bytes.len() as u64;
        self.frame.sums.add(bytes.len(), header.checksum);
        Ok(())
    }

    fn fill_to(&mut self, offset: u64) -> Result<()> {
        let Some(gap @ 1..) = offset.checked_sub(self.frame.sums.len) else { return Ok(()) };
        (self.frame.sums.len, self.frame.has_gaps) = (offset, true);
        if self.zeros + gap > most_zeros(self.read) {
            self.report(None);
            return Ok(());
        }
        self.options.check_size(self.written + gap)?;
        self.report(Some(gap));
        let mut zeros =
            io::BufReader::with_capacity(gap.min(1 << 20) as usize, io::repeat(0).take(gap));
        io::copy(&mut zeros, self.output).map_err(Error::Write)?;
        self.written += gap;
        self.zeros += gap;
        Ok(())
    }

    fn report(&mut self, len: Option<u64>) {
        (self.on_loss)(Loss { start: self.written, len });
    }
}
