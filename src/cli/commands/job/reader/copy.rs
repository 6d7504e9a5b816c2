//! This module applies `--range` and `--max-size` to data that can only be read from its start.

use std::io::{self, Read, Write};
use std::ops::Range;

use huff::{Error, Result};

/// A piece of this length is still in the cache when it is written or searched.
const BUFFER_LEN: usize = 128 << 10;

/// A writer that refuses to take more than `--max-size` bytes in all.
pub struct LimitedWriter<'a> {
    output: &'a mut dyn Write,
    max_size: u64,
    len: u64,
    buffer: Vec<u8>,
}

impl<'a> LimitedWriter<'a> {
    pub fn new(output: &'a mut dyn Write, max_size: u64) -> Self {
        Self { output, max_size, len: 0, buffer: vec![0; BUFFER_LEN] }
    }

    /// Copies all of the input, and returns its length.
    pub fn copy_from(&mut self, mut input: impl Read) -> Result<u64> {
        let len_before = self.len;
        loop {
            // The old layout's decoder wraps the library's errors in I/O errors.
            let read = input.read(&mut self.buffer);
            let len = read.map_err(|error| error.downcast().unwrap_or_else(Error::Read))?;
            if len == 0 {
                return Ok(self.len - len_before);
            }
            self.len += len as u64;
            if self.len > self.max_size {
                return Err(Error::TooLarge(self.max_size));
            }
            self.output.write_all(&self.buffer[..len]).map_err(Error::Write)?;
        }
    }
}

/// A writer that passes on only the bytes at some positions.
pub struct RangeWriter<'a> {
    output: &'a mut (dyn Write + Send),
    range: Range<u64>,
    position: u64,
}

impl<'a> RangeWriter<'a> {
    pub fn new(output: &'a mut (dyn Write + Send), range: Range<u64>) -> Self {
        Self { output, range, position: 0 }
    }

    /// Fails if the data has ended before the range began.
    pub fn finish(self) -> Result<()> {
        if self.position < self.range.start {
            return Err(Error::RangeBeyondEnd(self.position));
        }
        Ok(())
    }
}

impl Write for RangeWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let index_of =
            |position: u64| position.saturating_sub(self.position).min(bytes.len() as u64) as usize;
        self.output.write_all(&bytes[index_of(self.range.start)..index_of(self.range.end)])?;
        self.position += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}
