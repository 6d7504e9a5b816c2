//! This module reads back what has been written to standard output, if that is a regular file.
//!
//! Far copies can then come from the file, and need no window in memory.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};

use crate::cli::system::{self, BlockingFile};

/// A reader that never moves the stream's own position, which other programs may share.
pub struct ReadBack {
    /// The same file, with a position of its own.
    file: File,
    /// Where in the file the stream's first byte went.
    start: u64,
    /// Where the next read starts, counted from the end of what has been written.
    offset_from_end: i64,
    /// Whether anything has been read.
    pub is_used: bool,
}

impl ReadBack {
    /// Returns `None` if the stream cannot be read back. Nothing may have been written to it yet.
    pub fn open(stream: &BlockingFile) -> Option<Self> {
        let file = system::reopen_to_read(&stream.file)?;
        let start = (&stream.file).stream_position().ok()?;
        Some(Self { file, start, offset_from_end: 0, is_used: false })
    }

    pub fn seek(&mut self, stream: &BlockingFile, target: SeekFrom) -> io::Result<u64> {
        let SeekFrom::Current(step) = target else { return Err(ErrorKind::NotSeekable.into()) };
        self.offset_from_end += step;
        Ok(stream.bytes_transferred.saturating_add_signed(self.offset_from_end))
    }

    pub fn read(&mut self, stream: &BlockingFile, buffer: &mut [u8]) -> io::Result<usize> {
        self.is_used = true;
        let end = self.start + stream.bytes_transferred;
        if (&stream.file).stream_position()? != end {
            return Err(io::Error::other(
                "another program writes to it too, so far copies cannot be read back from it; use >> or a pipe",
            ));
        }
        self.file.seek(SeekFrom::Start(end.saturating_add_signed(self.offset_from_end)))?;
        let len = self.file.read(buffer)?;
        self.offset_from_end += len as i64;
        Ok(len)
    }
}
