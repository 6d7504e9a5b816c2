//! Follows the records of one frame after another, and checks that they fit together.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek};

use super::record::{BlockHeader, End, MAGIC, MAX_RECORD_LEN, Record, VERSION};
use crate::buffer::try_grown;
use crate::error::{Error, Fault, Place, Result, check};
use crate::wire::RAN_OUT;

pub struct FrameReader<R> {
    pub input: R,
    /// The compressed bytes so far, including the body of the latest block.
    pub consumed: u64,
    pub frames: u64,
    /// The place of the next block, counted over all frames.
    pub next: Place,
    /// What the blocks of the current frame add up to. `None` between frames.
    open: Option<End>,
    record: Vec<u8>,
}

impl<R: BufRead> FrameReader<R> {
    pub fn new(input: R) -> Self {
        let next = Place::default();
        Self { input, consumed: 0, frames: 0, next, open: None, record: Vec::new() }
    }

    /// Reads up to the next block's body, which the caller must then read or skip.
    pub fn next_block(&mut self) -> Result<Option<(BlockHeader, Place)>> {
        loop {
            if self.open.is_none() && !self.start_frame()? {
                return Ok(None);
            }
            let mut sums = self.open.take().unwrap_or_default();
            let header = match self.read_record()? {
                Record::Block(header) => header,
                Record::End(end) => {
                    let reason = if end.len == sums.len {
                        "the end marker shows that a block before it is from another file"
                    } else {
                        "it is missing or out of order"
                    };
                    check(end == sums, reason).map_err(|fault| fault.at(self.next))?;
                    continue;
                }
            };
            let place = Place { len: Some(header.len as u64), ..self.next };
            if header.offset != sums.len {
                return Err(Fault("it is missing or out of order").at(place));
            }
            sums.add(header.len, header.checksum);
            self.open = (!header.sole).then_some(sums);
            self.consumed += header.body_len as u64;
            self.next.block += 1;
            self.next.start += header.len as u64;
            return Ok(Some((header, place)));
        }
    }

    pub fn read_body(&mut self, len: usize, place: Place, buffer: &mut Vec<u8>) -> Result<()> {
        self.input.read_exact(try_grown(buffer, len)?).map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => Error::Truncated(place),
            _ => Error::Read(error),
        })
    }

    /// Reads a magic number, unless the input ends here or only zeros are left.
    fn start_frame(&mut self) -> Result<bool> {
        if self.frames > 0 && peek(&mut self.input)?.first().is_none_or(|&byte| byte == 0) {
            self.consumed += skip_zeros(&mut self.input)?;
            return Ok(false);
        }
        for (index, expected) in MAGIC.into_iter().enumerate() {
            match peek(&mut self.input)?.first() {
                None => return Err(Error::Truncated(self.next)),
                Some(&byte) if byte == expected => self.consume(1),
                Some(&version) if index == 3 && version > VERSION => {
                    return Err(Error::UnknownVersion(version));
                }
                _ if self.frames == 0 => return Err(Error::NotHuff),
                _ => return Err(Error::TrailingBytes),
            }
        }
        self.frames += 1;
        Ok(true)
    }

    /// Waits for no more input than the record has, so that a flushed block is never held up.
    fn read_record(&mut self) -> Result<Record> {
        self.record.clear();
        loop {
            let known = self.record.len();
            let available = peek(&mut self.input)?;
            self.record.extend(&available[..available.len().min(MAX_RECORD_LEN)]);
            match Record::read(&self.record) {
                Ok((record, len)) => {
                    self.consume(len - known);
                    return Ok(record);
                }
                Err(RAN_OUT) if self.record.len() > known => {
                    self.consume(self.record.len() - known)
                }
                Err(RAN_OUT) => return Err(Error::Truncated(self.next)),
                Err(fault) => return Err(fault.at(self.next)),
            }
        }
    }

    fn consume(&mut self, len: usize) {
        self.input.consume(len);
        self.consumed += len as u64;
    }
}

impl<R> FrameReader<BufReader<R>> {
    /// Whether the next block can be had without reading.
    pub fn has_buffered_block(&self) -> bool {
        let buffer = self.input.buffer();
        self.open.is_some()
            && matches!(Record::read(buffer), Ok((Record::Block(header), len)) if len + header.body_len <= buffer.len())
    }
}

impl<R: Read + Seek> FrameReader<BufReader<R>> {
    /// For hopping from header to header: the buffer takes in little else.
    pub fn hopping(input: R) -> Self {
        Self::new(BufReader::with_capacity(256, input))
    }

    pub fn skip_body(&mut self, header: &BlockHeader, place: Place) -> Result<()> {
        let mut left = header.body_len as u64;
        // A seek does not notice the end of a file, so only the next read can. And a pipe cannot seek.
        if !header.sole && self.input.seek_relative(left as i64).is_ok() {
            return Ok(());
        }
        let mut buffer = vec![0; header.body_len.min(64 << 10)];
        while left > 0 {
            let len = buffer.len().min(left as usize);
            self.read_body(len, place, &mut buffer)?;
            left -= len as u64;
        }
        Ok(())
    }
}

/// Reads to the end of the input, which must be all zeros, and returns how many.
pub fn skip_zeros(input: &mut impl BufRead) -> Result<u64> {
    let mut count = 0;
    loop {
        let len = match peek(input)? {
            [] => return Ok(count),
            bytes if bytes.iter().any(|&byte| byte != 0) => return Err(Error::TrailingBytes),
            zeros => zeros.len(),
        };
        input.consume(len);
        count += len as u64;
    }
}

fn peek(input: &mut impl BufRead) -> Result<&[u8]> {
    let interrupted = |error: &io::Error| error.kind() == ErrorKind::Interrupted;
    loop {
        match input.fill_buf() {
            // A second call at the end would make a terminal wait for a second Ctrl-D.
            Ok([]) => return Ok(&[]),
            Ok(_) => return input.fill_buf().map_err(Error::Read),
            Err(error) if interrupted(&error) => {}
            Err(error) => return Err(Error::Read(error)),
        }
    }
}
