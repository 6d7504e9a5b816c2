//! The blocks of a reader that waits for its input.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek};

use super::header::BlockHeader;
use super::parser::Parser;
use crate::base::buffer::try_grow_to;
use crate::error::{Error, Place, Result};

pub struct FrameReader<R> {
    pub input: R,
    pub parser: Parser,
}

impl<R: BufRead> FrameReader<R> {
    pub fn new(input: R, stops_after_frame: bool) -> Self {
        Self { input, parser: Parser::new(stops_after_frame) }
    }

    /// Reads up to the next block's body, which the caller must then read or skip. It waits for no
    /// more input than the records have, so that a flushed block is never held up.
    pub fn next_block(&mut self) -> Result<Option<(BlockHeader, Place)>> {
        while !self.parser.has_stopped() {
            let available @ [_, ..] = peek(&mut self.input)? else { break };
            let mut rest = available;
            let block = self.parser.feed(&mut rest)?;
            let taken = available.len() - rest.len();
            self.input.consume(taken);
            if block.is_some() {
                return Ok(block);
            }
        }
        self.parser.end().map(|()| None)
    }

    pub fn read_body(&mut self, len: usize, place: Place, buffer: &mut Vec<u8>) -> Result<()> {
        self.input.read_exact(try_grow_to(buffer, len)?).map_err(|error| match error.kind() {
            ErrorKind::UnexpectedEof => Error::Truncated(place),
            _ => Error::Read(error),
        })
    }
}

impl<R: Read + Seek> FrameReader<BufReader<R>> {
    /// For hopping from header to header: the buffer takes in little else.
    pub fn hopping(input: R, stops_after_frame: bool) -> Self {
        Self::new(BufReader::with_capacity(256, input), stops_after_frame)
    }

    /// Passes over a body, of which so many bytes have been read.
    pub fn skip_body(&mut self, header: &BlockHeader, place: Place, read: usize) -> Result<()> {
        let mut left = (header.body_len - read) as u64;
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
#[cfg(feature = "gzip")]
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
