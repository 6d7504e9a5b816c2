//! This module applies `--range` and `--max-size` to data that can only be read from its start:
//! the old `.huf` layout, and input that is passed through.

use std::io::{Read, Write};
use std::ops::Range;

use huff::{Error, Result};

/// The range that covers any input.
pub const EVERYTHING: Range<u64> = 0..u64::MAX;

const BUFFER_LEN: usize = 64 << 10;

/// Decodes a file in the old layout, writes what it has of the range, and returns that length.
pub fn decompress(
    input: impl Read,
    output: impl Write,
    range: Range<u64>,
    max_size: Option<u64>,
) -> Result<u64> {
    copy_range(huff::legacy::Decoder::new(input)?, output, range, max_size)
}

/// Writes what the input has of the range, and returns that length.
pub fn copy_range(
    input: impl Read,
    mut output: impl Write,
    range: Range<u64>,
    max_size: Option<u64>,
) -> Result<u64> {
    let mut input = input.take(range.end);
    let mut buffer = vec![0; BUFFER_LEN];
    let mut position: u64 = 0;
    loop {
        // The decoder wraps the library's errors in I/O errors.
        let read = input.read(&mut buffer);
        let len = read.map_err(|error| error.downcast().unwrap_or_else(Error::Read))?;
        if len == 0 {
            return position.checked_sub(range.start).ok_or(Error::RangeBeyondEnd(position));
        }
        let skipped = range.start.saturating_sub(position).min(len as u64) as usize;
        position += len as u64;
        if let Some(limit) = max_size
            && position.saturating_sub(range.start) > limit
        {
            return Err(Error::TooLarge(limit));
        }
        output.write_all(&buffer[skipped..len]).map_err(Error::Write)?;
    }
}
