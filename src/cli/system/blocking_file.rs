//! A file that waits where a non-blocking one would fail, and widens a pipe that turns out busy.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};

use super::native::{wait_until_ready, widen_pipe};

/// A user's pipes share a budget, so only one through which this much has flowed takes more of it.
const BUSY_FROM: u64 = 8 << 20;

pub struct BlockingFile {
    pub file: File,
    /// The bytes that have been read or written.
    pub flowed: u64,
}

impl BlockingFile {
    pub fn new(file: File) -> Self {
        Self { file, flowed: 0 }
    }

    fn transfer(
        &mut self,
        to_write: bool,
        mut attempt: impl FnMut(&File) -> io::Result<usize>,
    ) -> io::Result<usize> {
        let len = loop {
            match attempt(&self.file) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    wait_until_ready(&self.file, to_write)?
                }
                outcome => break outcome?,
            }
        };
        let before = self.flowed;
        self.flowed += len as u64;
        if (before..self.flowed).contains(&BUSY_FROM) {
            widen_pipe(&self.file);
        }
        Ok(len)
    }
}

impl Read for BlockingFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.transfer(false, |mut file| file.read(buffer))
    }
}

impl Write for BlockingFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.transfer(true, |mut file| file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
