//! Readers and writers that misbehave, or that keep count.

use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};

use fastrand::Rng;

/// Moves a few bytes at a time, and often fails with an error that passes.
pub struct Fitful<T>(pub T, Rng, &'static [ErrorKind]);

impl<T> Fitful<T> {
    pub fn new(inner: T) -> Self {
        Self(inner, Rng::with_seed(1), &[ErrorKind::Interrupted])
    }

    pub fn unready(inner: T) -> Self {
        Self(inner, Rng::with_seed(1), &[ErrorKind::WouldBlock, ErrorKind::TimedOut])
    }

    fn portion(&mut self, len: usize) -> io::Result<usize> {
        match self.1.u32(..20) {
            0..3 => Err(self.2[self.1.usize(..self.2.len())].into()),
            shift => Ok(len.min(self.1.usize(1..=1 << (shift - 3)))),
        }
    }
}

impl<T: Read> Read for Fitful<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.portion(buffer.len())?;
        self.0.read(&mut buffer[..len])
    }
}

impl<T: Write> Write for Fitful<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.portion(bytes.len())?;
        self.0.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}

/// Counts the bytes that are read.
pub struct Metered<'a>(pub Cursor<&'a [u8]>, pub usize);

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).inspect(|len| self.1 += len)
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.0.seek(target)
    }
}
