//! `--range` and `--max-size` for the old layout, which can only be read from its start.

use std::io::{Read, Write};
use std::ops::Range;

use huff::{Error, Result};

/// Writes what the file has of the range, and returns how much that was.
pub fn copy(
    input: impl Read,
    output: impl Write,
    range: Range<u64>,
    max_size: Option<u64>,
) -> Result<u64> {
    copy_range(huff::legacy::Decoder::new(input)?, output, range, max_size)
}

/// The same for bytes that are already decoded.
pub fn copy_range(
    decoded: impl Read,
    mut output: impl Write,
    range: Range<u64>,
    max_size: Option<u64>,
) -> Result<u64> {
    let mut decoder = decoded.take(range.end);
    let (mut buffer, mut position) = (vec![0; 64 << 10], 0);
    loop {
        let read = decoder.read(&mut buffer);
        let len = read.map_err(|error| error.downcast().unwrap_or_else(Error::Read))?;
        if len == 0 {
            return u64::checked_sub(position, range.start).ok_or(Error::RangeBeyondEnd(position));
        }
        let skipped = range.start.saturating_sub(position).min(len as u64) as usize;
        position += len as u64;
        if let Some(limit) = max_size.filter(|&limit| position.saturating_sub(range.start) > limit)
        {
            return Err(Error::TooLarge(limit));
        }
        output.write_all(&buffer[skipped..len]).map_err(Error::Write)?;
    }
}
