//! Readers and writers that misbehave, or that keep count.

use std::collections::HashSet;
use std::io::{self, Cursor, ErrorKind, Read, Seek, SeekFrom, Write};
use std::sync::{Condvar, Mutex};
use std::thread::{self, ThreadId};
use std::time::Duration;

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

/// The threads that have read. Each thread reads the spans or blocks that it works on.
#[derive(Default)]
struct Readers {
    threads: Mutex<HashSet<ThreadId>>,
    has_grown: Condvar,
}

/// Notes the threads that read it.
pub struct WatchedInput<'a>(&'a [u8], &'a Readers);

impl Read for WatchedInput<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.0.is_empty() {
            self.1.threads.lock().unwrap().insert(thread::current().id());
            self.1.has_grown.notify_all();
        }
        self.0.read(buffer)
    }
}

/// Holds up the first thread until a second has read, which on a busy machine could come too late.
pub struct WaitingOutput<'a>(&'a mut Vec<u8>, &'a Readers);

impl Write for WaitingOutput<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // A short block starts no thread, so the wait may be in vain.
        const PATIENCE: Duration = Duration::from_millis(300);
        let threads = self.1.threads.lock().unwrap();
        drop(self.1.has_grown.wait_timeout_while(threads, PATIENCE, |threads| threads.len() == 1));
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// What `code` makes of the input, and the number of threads that took a part of it.
pub fn count_threads(
    input: &[u8],
    code: impl FnOnce(WatchedInput, WaitingOutput) -> huff::Result<huff::Sizes>,
) -> (Vec<u8>, usize) {
    let readers = Readers::default();
    let mut output = Vec::new();
    code(WatchedInput(input, &readers), WaitingOutput(&mut output, &readers)).unwrap();
    (output, readers.threads.into_inner().unwrap().len())
}
