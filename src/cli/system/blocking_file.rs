//! This module wraps a file so that reads and writes block even if it is non-blocking, as an
//! inherited stream may be. The wrapper also counts bytes, and enlarges a pipe that turns out busy.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};

use super::Direction;
use super::native::{enlarge_pipe, wait_until_ready};

/// A user's pipes share a memory budget, so a pipe is enlarged only after this many bytes.
const BUSY_PIPE_THRESHOLD: u64 = 8 << 20;

pub struct BlockingFile {
    pub file: File,
    /// The bytes that have been read or written.
    pub bytes_transferred: u64,
}

impl BlockingFile {
    pub fn new(file: File) -> Self {
        Self { file, bytes_transferred: 0 }
    }

    fn transfer(
        &mut self,
        direction: Direction,
        mut attempt: impl FnMut(&File) -> io::Result<usize>,
    ) -> io::Result<usize> {
        let len = loop {
            match attempt(&self.file) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    wait_until_ready(&self.file, direction)?
                }
                result => break result?,
            }
        };
        let before = self.bytes_transferred;
        self.bytes_transferred += len as u64;
        if (before..self.bytes_transferred).contains(&BUSY_PIPE_THRESHOLD) {
            enlarge_pipe(&self.file);
        }
        Ok(len)
    }
}

impl Read for BlockingFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.transfer(Direction::Read, |mut file| file.read(buffer))
    }
}

impl Write for BlockingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.transfer(Direction::Write, |mut file| file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
