//! Wraps the state machine for decompression in `Read`.

use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read};
use std::ops::Range;

use super::state_machine::Decompression;
use crate::base::buffer::try_grow_to;
use crate::stream::options::Options;

/// Room for a few blocks, so that one read can bring work for several threads.
const READ_AHEAD_PER_THREAD: usize = 4 << 20;

/// No more further threads than this get such room.
const MAX_READ_AHEAD_THREADS: usize = 16;

/// What is read ahead takes at most one part in so many of the memory.
const READ_AHEAD_MEMORY_DIVISOR: u64 = 16;

/// The first read asks for this much, and each that gets all it asks for doubles that.
const FIRST_READ_LEN: usize = 8 << 10;

/// With one thread, that doubling stops here.
const SINGLE_THREAD_READ_LEN: usize = 128 << 10;

fn max_read_len(options: &Options) -> usize {
    let further_threads = (options.thread_count() - 1).min(MAX_READ_AHEAD_THREADS);
    let wanted = (further_threads * READ_AHEAD_PER_THREAD) as u64;
    let allowed = options.max_memory / READ_AHEAD_MEMORY_DIVISOR;
    (wanted.min(allowed) as usize).max(SINGLE_THREAD_READ_LEN)
}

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
    decompression: Decompression,
    /// What was read last. The state machine has yet to take the `unread` part.
    buffer: Vec<u8>,
    unread: Range<usize>,
    max_read_len: usize,
    /// The message of the inner reader's error, unless that was one to try again after.
    failure: Option<String>,
}

impl<R: Read> Decoder<R> {
    /// Decompresses from `reader` with the default options.
    pub fn new(reader: R) -> Self {
        Self::with_options(reader, Options::new())
    }

    /// Decompresses from `reader`.
    pub fn with_options(reader: R, options: Options) -> Self {
        Self {
            reader,
            max_read_len: max_read_len(&options),
            decompression: Decompression::new(options),
            buffer: Vec::new(),
            unread: 0..0,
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

    /// Lets the threads end until they are needed again, as [`Decompression::release_threads`] does.
    pub fn release_threads(&mut self) {
        self.decompression.release_threads();
    }

    fn next_read_len(&self) -> usize {
        let last_read_was_short = self.unread.end < self.buffer.len();
        let len = if self.decompression.options().single_frame {
            self.decompression.min_input_len()
        } else if last_read_was_short {
            self.buffer.len()
        } else {
            FIRST_READ_LEN.max(2 * self.buffer.len())
        };
        len.min(self.max_read_len)
    }

    fn read_more(&mut self) -> io::Result<()> {
        if let Some(text) = &self.failure {
            return Err(io::Error::new(ErrorKind::InvalidData, text.clone()));
        }
        let len = self.next_read_len();
        let buffer = try_grow_to(&mut self.buffer, len)?;
        match self.reader.read(buffer) {
            Ok(0) => self.decompression.finish(),
            Ok(len) => self.unread = 0..len,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => {
                if !matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) {
                    self.failure = Some(error.to_string());
                }
                return Err(error);
            }
        }
        Ok(())
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.decompression.pending_output().is_empty() {
            self.unread.start += self.decompression.put(&self.buffer[self.unread.clone()]);
            if !self.decompression.output()?.is_empty() || self.decompression.is_done() {
                break;
            }
            // Input is awaited only when there is no output, so a flushed block is never held up.
            if self.unread.is_empty() {
                self.read_more()?;
            }
        }
        Ok(self.decompression.pending_output())
    }

    fn consume(&mut self, len: usize) {
        self.decompression.consume(len);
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
        f.debug_tuple("Decoder").field(self.decompression.options()).finish()
    }
}
