//! Helpers for inputs: reading that does not depend on how a reader splits its bytes, and seeking.

use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;

use crate::base::buffer::PageAlignedBuffer;
use crate::error::{Error, Result};

/// Most files are no longer than this, and need not pay for a large buffer.
const FIRST_READ_LEN: usize = 16 << 10;

/// Reads into the start of the buffer, which grows, until it has `limit` bytes or the input ends.
pub fn read_up_to(
    input: &mut impl Read,
    buffer: &mut PageAlignedBuffer,
    limit: usize,
) -> Result<usize> {
    let first_limit = limit.min(buffer.capacity().max(FIRST_READ_LEN));
    let len = read_fully(input, buffer.room(first_limit)?)?;
    if len < first_limit || first_limit == limit {
        return Ok(len);
    }
    let small_buffer = std::mem::take(buffer);
    let (start, rest) = buffer.room(limit)?.split_at_mut(len);
    start.copy_from_slice(small_buffer.first(len));
    Ok(len + read_fully(input, rest)?)
}

/// Fills the buffer unless the input ends first, and returns the number of bytes read.
pub fn read_fully(input: &mut (impl Read + ?Sized), buffer: &mut [u8]) -> Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match input.read(&mut buffer[filled..]) {
            Ok(0) => break,
            Ok(len) => filled += len,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(Error::Read(error)),
        }
    }
    Ok(filled)
}

/// Lends the input to `work`, and then seeks back to where the input was, if it can seek.
pub fn keeping_position<R: Seek, T>(mut input: R, work: impl FnOnce(&mut R) -> T) -> T {
    let start = input.stream_position();
    let result = work(&mut input);
    if let Ok(start) = start {
        let _ = input.seek(SeekFrom::Start(start));
    }
    result
}

/// The positions from the input's current one to its end. The input stays where it is.
pub fn remaining_range(input: &mut impl Seek) -> io::Result<Range<u64>> {
    let start = input.stream_position()?;
    let end = input.seek(SeekFrom::End(0))?;
    input.seek(SeekFrom::Start(start))?;
    Ok(start..end)
}
