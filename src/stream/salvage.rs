//! Finding the intact blocks of a damaged input, and putting them back in their places.
//!
//! Any byte may be the start of a record. A block is believed once its checksum holds, and since
//! that covers its offset, it also tells how much was lost before it.

use std::io::{self, Read, Write};

use super::decompress::Decompressor;
use super::window::Window;
use crate::buffer::grown;
use crate::error::{Error, Place, Result};
use crate::frame::{BlockHeader, End, MAGIC, MAX_RECORD_LEN, Record};
use crate::options::Options;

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

/// Returns the number of bytes written and read.
pub fn run(
    decompressor: &mut Decompressor,
    input: &mut dyn Read,
    output: &mut dyn Write,
    on_loss: &mut dyn FnMut(Loss),
) -> Result<(u64, u64)> {
    let Decompressor { options, decoder } = decompressor;
    let mut window = Window::new(input);
    let mut writer = Assembler {
        output,
        on_loss,
        options,
        written: 0,
        zeros: 0,
        read: 0,
        frame: Frame::default(),
    };
    let (mut block, mut wasted, mut is_ours) = (Vec::new(), 0, false);
    let cost = |header: &BlockHeader| (header.len + header.body_len) as u64;
    loop {
        writer.read = window.position;
        let ahead = window.ahead(MAX_RECORD_LEN)?;
        if ahead.is_empty() {
            break;
        }
        let in_step = writer.frame.junk == 0;
        if in_step && !writer.frame.begun && ahead.starts_with(&MAGIC) {
            (writer.frame.begun, is_ours) = (true, true);
            window.pass(MAGIC.len());
            continue;
        }
        match Record::read(ahead) {
            Ok((Record::End(end), len)) => {
                is_ours = true;
                writer.end_frame(end)?;
                window.pass(len);
                continue;
            }
            // Failed attempts have a budget, or a flood of false headers would take quadratic time.
            Ok((Record::Block(header), len))
                if wasted + cost(&header)
                    <= (256 << 20) + 256 * writer.read + 16 * writer.written =>
            {
                let block_len = len + header.body_len;
                let outcome = match window.ahead(block_len)?.get(len..block_len) {
                    Some(body) => decoder.decode(
                        &header,
                        Place::default(),
                        body,
                        grown(&mut block, header.len),
                    ),
                    None => Err(Error::Truncated(Place::default())),
                };
                match outcome {
                    Ok(()) => {
                        is_ours = true;
                        writer.place(&header, &block[..header.len])?;
                        window.pass(block_len);
                        continue;
                    }
                    Err(Error::Damaged { .. } | Error::Truncated(_)) => {
                        writer.frame.note_failed(&header)
                    }
                    // Chance matches inside damaged data can claim any key and any method.
                    Err(error) if in_step || !is_ours => return Err(error),
                    Err(_) => {}
                }
                wasted += cost(&header);
            }
            _ => {}
        }
        // Bytes may be missing, so not even a good header tells where the next record is.
        let ahead = window.ahead(1)?;
        let [first, second, third] = Record::TAGS;
        let junk = memchr::memchr3(first, second, third, &ahead[1..])
            .map_or(ahead.len(), |index| index + 1);
        writer.frame.junk += junk as u64;
        writer.frame.begun |= ahead[..junk].iter().any(|&byte| byte != 0);
        window.pass(junk);
    }
    if !is_ours {
        return Err(Error::NotHuff);
    }
    if writer.frame.begun {
        writer.abandon_frame()?;
    }
    writer.output.flush().map_err(Error::Write)?;
    Ok((writer.written, window.position))
}

/// What is known of the current frame.
#[derive(Default)]
struct Frame {
    /// Whether there has been anything but zeros since the frame before.
    begun: bool,
    /// What has been written of it.
    sums: End,
    has_gaps: bool,
    /// The bytes passed over since the last verified record.
    junk: u64,
    /// How far it reaches by the headers of blocks that failed, and whether that is its end.
    claimed_len: u64,
    claimed_whole: bool,
    /// A block that came early. The ones before it may only have been swapped with it.
    held: Option<(BlockHeader, Vec<u8>)>,
}

impl Frame {
    /// A header that carries on from what is known is no chance match.
    fn note_failed(&mut self, header: &BlockHeader) {
        let held_end = self.held.as_ref().map_or(0, |(held, _)| held.offset + held.len as u64);
        let known_len = self.claimed_len.max(self.sums.len).max(held_end);
        if header.offset == known_len && (!header.sole || self.junk == 0) {
            (self.claimed_len, self.claimed_whole) = (known_len + header.len as u64, header.sole);
        }
    }
}

/// Writes verified blocks at their offsets, and zeros between them.
struct Assembler<'a> {
    output: &'a mut dyn Write,
    on_loss: &'a mut dyn FnMut(Loss),
    options: &'a Options,
    written: u64,
    zeros: u64,
    read: u64,
    frame: Frame,
}

impl Assembler<'_> {
    fn place(&mut self, header: &BlockHeader, bytes: &[u8]) -> Result<()> {
        let frame = &self.frame;
        let has_data = frame.sums.len > 0 || frame.held.is_some();
        let repeats = header.offset < frame.sums.len
            || frame.held.as_ref().is_some_and(|(held, _)| held.offset == header.offset);
        let restarts = header.offset == 0
            && (frame.claimed_len > 0 || frame.junk > MAGIC.len() as u64 && !has_data);
        if (repeats && frame.junk > 0) || restarts || (header.sole && has_data) {
            self.abandon_frame()?;
        } else if repeats {
            self.report(Some(0));
            return Ok(());
        } else if header.offset == frame.sums.len
            && (frame.junk > 0 || !frame.begun || frame.held.is_some())
        {
            self.report(Some(0));
        }
        (self.frame.begun, self.frame.junk) = (true, 0);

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

    fn end_frame(&mut self, end: End) -> Result<()> {
        self.release(|_| true)?;
        if end.len < self.frame.sums.len {
            self.abandon_frame()?;
        }
        if end.len > self.frame.sums.len {
            self.fill_to(end.len)?;
        } else if end != self.frame.sums && !self.frame.has_gaps {
            self.report(None);
        } else if self.frame.junk > 0 {
            self.report(Some(0));
        }
        self.frame = Frame::default();
        Ok(())
    }

    /// Closes a frame whose end marker is lost.
    fn abandon_frame(&mut self) -> Result<()> {
        self.release(|_| true)?;
        self.fill_to(self.frame.claimed_len)?;
        if !self.frame.claimed_whole || self.frame.claimed_len == 0 {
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
        // A few forged bytes could otherwise ask for exabytes of zeros.
        if self.zeros + gap > (8 << 30) + 1024 * self.read {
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
