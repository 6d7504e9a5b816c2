//! Buffers a reader, so that the scan can look as far ahead as a block is long.

use std::io::Read;

use crate::error::Result;
use crate::stream::input::read_fully;

/// A refill reads at least so many bytes beyond those that were asked for.
const MIN_READ_AHEAD: usize = 64 << 10;

pub struct Lookahead<'a> {
    input: &'a mut dyn Read,
    has_ended: bool,
    buffer: Vec<u8>,
    /// The index in the buffer of the first byte that has not been consumed.
    start: usize,
    /// The number of bytes consumed.
    pub position: u64,
}

impl<'a> Lookahead<'a> {
    pub fn new(input: &'a mut dyn Read) -> Self {
        Self { input, has_ended: false, buffer: Vec::new(), start: 0, position: 0 }
    }

    /// The coming bytes: at least `len` of them, unless the input ends first.
    pub fn peek(&mut self, len: usize) -> Result<&[u8]> {
        if self.buffer.len() - self.start < len && !self.has_ended {
            self.refill(len)?;
        }
        Ok(&self.buffer[self.start..])
    }

    pub fn consume(&mut self, len: usize) {
        self.start += len;
        self.position += len as u64;
    }

    fn refill(&mut self, len: usize) -> Result<()> {
        self.buffer.drain(..self.start);
        self.start = 0;
        let kept_len = self.buffer.len();
        // Reading half as much again makes up for moving the rest to the front.
        self.buffer.resize(len + len / 2 + MIN_READ_AHEAD, 0);
        let filled_len = kept_len + read_fully(self.input, &mut self.buffer[kept_len..])?;
        self.has_ended = filled_len < self.buffer.len();
        self.buffer.truncate(filled_len);
        Ok(())
    }
}
