//! Decompression behind `Read`.

use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read};
use std::ops::Range;

use super::decompression::Decompression;
use super::options::Options;
use crate::base::buffer::try_grow_to;

/// Room for a few blocks, so that one read can bring work for several threads.
const READ_AHEAD_PER_THREAD: usize = 4 << 20;

/// The first read asks for this much, and each that gets all it asks for doubles that.
const FIRST_READ: usize = 8 << 10;
const LONGEST_READ_FOR_ONE_THREAD: usize = 128 << 10;

/// What is read ahead takes at most one part in so many of the memory.
const READ_AHEAD_ONE_IN: u64 = 16;

/// A reader that decompresses what it reads: every frame, up to the end of the input.
///
/// It gives out only verified bytes. After [`ErrorKind::WouldBlock`] or [`ErrorKind::TimedOut`] from
/// the inner reader, a read can be tried again and nothing is lost. After any other error it keeps
/// failing. The first [`io::Error`] holds a [`huff::Error`](crate::Error), unless it came from the
/// inner reader.
///
/// ```
/// use std::io::Read;
///
/// let compressed = huff::compress(b"hello, world");
/// let mut text = String::new();
/// huff::Decoder::new(&compressed[..]).read_to_string(&mut text)?;
/// assert_eq!(text, "hello, world");
///
/// let error = huff::Decoder::new(&compressed[..9]).read_to_string(&mut text).unwrap_err();
/// assert!(matches!(error.downcast(), Ok(huff::Error::Truncated(_))));
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Decoder<R> {
    reader: R,
    machine: Decompression,
    /// What was read last. The machine has yet to take the `unread` part.
    buffer: Vec<u8>,
    unread: Range<usize>,
    longest_read: usize,
    /// The lasting error of the inner reader.
    failure: Option<String>,
}

impl<R: Read> Decoder<R> {
    /// Decompresses from `reader` with the default options.
    pub fn new(reader: R) -> Self {
        Self::with_options(reader, Options::new())
    }

    /// Decompresses from `reader`.
    pub fn with_options(reader: R, options: Options) -> Self {
        let for_threads = (options.thread_count() - 1).min(16) * READ_AHEAD_PER_THREAD;
        let for_threads = (for_threads as u64).min(options.max_memory / READ_AHEAD_ONE_IN) as usize;
        Self {
            reader,
            machine: Decompression::new(options),
            buffer: Vec::new(),
            unread: 0..0,
            longest_read: for_threads.max(LONGEST_READ_FOR_ONE_THREAD),
            failure: None,
        }
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.reader
    }

    /// The inner reader. Reading from it damages the frame.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.reader
    }

    /// Returns the inner reader. What was read ahead from it is lost, but with
    /// [`Options::single_frame`] nothing beyond the frame was.
    pub fn into_inner(self) -> R {
        self.reader
    }

    fn read_more(&mut self) -> io::Result<()> {
        if let Some(text) = &self.failure {
            return Err(io::Error::new(ErrorKind::InvalidData, text.clone()));
        }
        let len = match self.machine.options().single_frame {
            true => self.machine.needed(),
            false if self.unread.end < self.buffer.len() => self.buffer.len(),
            false => FIRST_READ.max(2 * self.buffer.len()),
        };
        let buffer = try_grow_to(&mut self.buffer, len.min(self.longest_read))?;
        match self.reader.read(buffer) {
            Ok(0) => self.machine.finish(),
            Ok(len) => self.unread = 0..len,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => {
                let may_pass = matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut);
                self.failure = (!may_pass).then(|| error.to_string());
                return Err(error);
            }
        }
        Ok(())
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.machine.ready().is_empty() {
            self.unread.start += self.machine.put(&self.buffer[self.unread.clone()]);
            if !self.machine.output()?.is_empty() || self.machine.is_done() {
                break;
            }
            // It waits for input only when it has nothing to give, so a flushed block is never held up.
            if self.unread.is_empty() {
                self.read_more()?;
            }
        }
        Ok(self.machine.ready())
    }

    fn consume(&mut self, len: usize) {
        self.machine.consume(len);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.fill_buf()?.read(buffer)?;
        self.consume(len);
        Ok(len)
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Decoder").field(self.machine.options()).finish()
    }
}
