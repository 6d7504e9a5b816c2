//! Reads blocks from a blocking reader, by feeding its bytes to the parser.

use std::io::{BufRead, BufReader, ErrorKind, Read, Seek};

use super::header::BlockHeader;
use super::parser::{Parser, StopAt};
use crate::base::buffer::try_grow_to;
use crate::error::{Error, Place, Result};

/// Enough for a header and the start of its body, and little of a body that will be skipped.
const HEADER_BUFFER_LEN: usize = 256;

/// A body that cannot be passed by seeking is read so many bytes at a time.
const SKIP_BUFFER_LEN: usize = 64 << 10;

pub struct FrameReader<R> {
    pub input: R,
    pub parser: Parser,
}

impl<R: BufRead> FrameReader<R> {
    pub fn new(input: R, stop_at: StopAt) -> Self {
        Self { input, parser: Parser::new(stop_at) }
    }

    /// Reads up to the next block's body, which the caller must then read or skip. The reader waits
    /// for no input beyond the header, so that a flushed block is never held up.
    pub fn next_block(&mut self) -> Result<Option<(BlockHeader, Place)>> {
        while !self.parser.has_stopped() {
            let available = peek(&mut self.input)?;
            if available.is_empty() {
                break;
            }
            let mut rest = available;
            let block = self.parser.feed(&mut rest)?;
            let consumed = available.len() - rest.len();
            self.input.consume(consumed);
            if block.is_some() {
                return Ok(block);
            }
        }
        self.parser.check_end()?;
        Ok(None)
    }

    /// Reads so many bytes of a body into the start of the buffer, which grows if it must.
    pub fn read_body(&mut self, len: usize, place: Place, buffer: &mut Vec<u8>) -> Result<()> {
        let body = try_grow_to(buffer, len)?;
        self.input.read_exact(body).map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => Error::Truncated(place),
            _ => Error::Read(error),
        })
    }
}

impl<R: Read + Seek> FrameReader<BufReader<R>> {
    /// Makes a reader for a caller that skips most bodies.
    pub fn for_skipping(input: R, stop_at: StopAt) -> Self {
        Self::new(BufReader::with_capacity(HEADER_BUFFER_LEN, input), stop_at)
    }

    /// Skips the rest of a body, of which `read_len` bytes have been read.
    pub fn skip_body(&mut self, header: &BlockHeader, place: Place, read_len: usize) -> Result<()> {
        let mut remaining = header.body_len - read_len;
        // A seek does not notice the end of a file, so the last byte is read. A pipe cannot seek.
        if remaining > 1 && self.input.seek_relative(remaining as i64 - 1).is_ok() {
            remaining = 1;
        }
        let mut buffer = vec![0; remaining.min(SKIP_BUFFER_LEN)];
        while remaining > 0 {
            let len = buffer.len().min(remaining);
            self.read_body(len, place, &mut buffer)?;
            remaining -= len;
        }
        Ok(())
    }
}

/// Reads to the end of the input, which must be all zeros, and returns their number.
#[cfg(feature = "gzip")]
pub fn skip_zeros(input: &mut impl BufRead) -> Result<u64> {
    let mut count = 0;
    loop {
        let available = peek(input)?;
        if available.is_empty() {
            return Ok(count);
        }
        super::parser::check_trailing_zeros(available)?;
        let len = available.len();
        input.consume(len);
        count += len as u64;
    }
}

/// `fill_buf`, tried again after an interruption.
fn peek(input: &mut impl BufRead) -> Result<&[u8]> {
    loop {
        match input.fill_buf() {
            // A second call at the end would make a terminal wait for a second Ctrl-D.
            Ok([]) => return Ok(&[]),
            // The borrow checker does not let the loop return the first call's bytes.
            Ok(_) => return input.fill_buf().map_err(Error::Read),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::Read(error)),
        }
    }
}
