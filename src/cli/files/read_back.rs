//! Reading what has been written to standard output, where that is a regular file.
//!
//! Far copies can then come from the file, and need no window in memory.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};

use crate::cli::system::{self, BlockingFile};

/// It never moves the position of the stream, which other programs may share.
pub struct ReadBack {
    /// The same file, with a position of its own.
    file: File,
    /// Where in the file the stream's first byte went.
    start: u64,
    /// Where the next read starts, counted from the end of what has been written.
    distance: i64,
    pub is_used: bool,
}

impl ReadBack {
    /// `None` unless the stream's bytes can be found again. Nothing has been written to it yet.
    pub fn of(stream: &BlockingFile) -> Option<Self> {
        let file = system::reopen_to_read(&stream.file)?;
        let start = (&stream.file).stream_position().ok()?;
        Some(Self { file, start, distance: 0, is_used: false })
    }

    pub fn seek(&mut self, stream: &BlockingFile, target: SeekFrom) -> io::Result<u64> {
        let SeekFrom::Current(step) = target else { return Err(ErrorKind::NotSeekable.into()) };
        self.distance += step;
        Ok(stream.flowed.saturating_add_signed(self.distance))
    }

    pub fn read(&mut self, stream: &BlockingFile, buffer: &mut [u8]) -> io::Result<usize> {
        self.is_used = true;
        let end = self.start + stream.flowed;
        if (&stream.file).stream_position()? != end {
            return Err(io::Error::other(
                "another program writes to it too, so far copies cannot be read back from it; use >> or a pipe",
            ));
        }
        self.file.seek(SeekFrom::Start(end.saturating_add_signed(self.distance)))?;
        let len = self.file.read(buffer)?;
        self.distance += len as i64;
        Ok(len)
    }
}
