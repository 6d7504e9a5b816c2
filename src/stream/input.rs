//! Reading that does not depend on how the reader splits its input.

use std::io::{ErrorKind, Read, Seek, SeekFrom};

use crate::base::buffer::PageAlignedBuffer;
use crate::error::{Error, Result};

/// Reads into the start of the buffer until it has `limit` bytes or the input ends.
pub fn read_up_to(
    input: &mut impl Read,
    buffer: &mut PageAlignedBuffer,
    limit: usize,
) -> Result<usize> {
    // Most files are small, and need not pay for a large buffer.
    let first = limit.min(buffer.capacity().max(16 << 10));
    let len = read_fully(input, buffer.room(first)?)?;
    if len < first || first == limit {
        return Ok(len);
    }
    let small = std::mem::take(buffer);
    let (known, rest) = buffer.room(limit)?.split_at_mut(len);
    known.copy_from_slice(small.first(len));
    Ok(len + read_fully(input, rest)?)
}

fn read_fully(input: &mut (impl Read + ?Sized), buffer: &mut [u8]) -> Result<usize> {
    let mut len = 0;
    while len < buffer.len() {
        match input.read(&mut buffer[len..]) {
            Ok(0) => break,
            Ok(more) => len += more,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::Read(error)),
        }
    }
    Ok(len)
}

/// Lends the input to `work`, and then puts it back where it was, if it can seek.
pub fn keeping_position<R: Seek, T>(mut input: R, work: impl FnOnce(&mut R) -> T) -> T {
    let start = input.stream_position();
    let result = work(&mut input);
    drop(start.and_then(|start| input.seek(SeekFrom::Start(start))));
    result
}

/// A reader that can be looked into as far ahead as a block is long.
pub struct Lookahead<'a> {
    input: &'a mut dyn Read,
    ended: bool,
    buffer: Vec<u8>,
    start: usize,
    /// The number of bytes passed.
    pub position: u64,
}

impl<'a> Lookahead<'a> {
    pub fn new(input: &'a mut dyn Read) -> Self {
        Self { input, ended: false, buffer: Vec::new(), start: 0, position: 0 }
    }

    /// The coming bytes: at least `len` of them, unless the input ends first.
    pub fn ahead(&mut self, len: usize) -> Result<&[u8]> {
        if self.buffer.len() - self.start < len && !self.ended {
            self.buffer.drain(..std::mem::take(&mut self.start));
            // Reading half as much again makes up for moving the rest to the front.
            let kept = self.buffer.len();
            self.buffer.resize(len + len / 2 + (64 << 10), 0);
            let read = read_fully(self.input, &mut self.buffer[kept..])?;
            self.ended = kept + read < self.buffer.len();
            self.buffer.truncate(kept + read);
        }
        Ok(&self.buffer[self.start..])
    }

    pub fn pass(&mut self, len: usize) {
        self.start += len;
        self.position += len as u64;
    }
}
