//! Compression behind `Write`.

use std::fmt;
use std::io::{self, ErrorKind, Write};

use super::compress::Compressor;
use crate::frame::End;
use crate::options::Options;

/// A writer that compresses what it is given.
///
/// Call [`finish`](Self::finish) at the end. Dropping the encoder also finishes the frame, but
/// cannot report a failure. [`flush`](Write::flush) ends the current block, so that a reader can
/// decode everything so far, at some cost in size.
///
/// ```
/// use std::io::Write;
///
/// let mut encoder = huff::Encoder::new(Vec::new());
/// encoder.write_all(b"hello, ")?;
/// encoder.write_all(b"world")?;
/// assert_eq!(encoder.finish()?, huff::compress(b"hello, world"));
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Encoder<W: Write> {
    /// Only `finish` takes it.
    writer: Option<W>,
    compressor: Compressor,
    sums: End,
    /// A span for each thread.
    batch_len: usize,
    input: Vec<u8>,
    /// Compressed bytes. The writer has accepted the first `sent` of them.
    output: Vec<u8>,
    sent: usize,
}

/// How much of the input to compress.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Upto {
    WholeSpans,
    Now,
    End,
}

const HAS_WRITER: &str = "only finishing takes the writer, and that consumes the encoder";

impl<W: Write> Encoder<W> {
    /// Compresses into `writer` with the default options.
    pub fn new(writer: W) -> Self {
        Self::with_options(writer, Options::new())
    }

    /// Compresses into `writer`.
    pub fn with_options(writer: W, options: Options) -> Self {
        let compressor = Compressor::new(&options);
        Self {
            writer: Some(writer),
            sums: End::default(),
            batch_len: compressor.spanning.max_len.saturating_mul(options.thread_count()),
            compressor,
            input: Vec::new(),
            output: Vec::new(),
            sent: 0,
        }
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        self.writer.as_ref().expect(HAS_WRITER)
    }

    /// The inner writer. Writing to it damages the frame.
    pub fn get_mut(&mut self) -> &mut W {
        self.writer.as_mut().expect(HAS_WRITER)
    }

    /// Ends the frame, flushes the inner writer and returns it.
    ///
    /// # Errors
    /// Those of the inner writer, or [`ErrorKind::OutOfMemory`].
    pub fn finish(mut self) -> io::Result<W> {
        let outcome = self.send(Upto::End).and_then(|()| self.get_mut().flush());
        let writer = self.writer.take().expect(HAS_WRITER);
        outcome.map(|()| writer)
    }

    /// Compresses the input so far and writes it. After an error it can be called again.
    fn send(&mut self, upto: Upto) -> io::Result<()> {
        let Self { compressor, sums, input, output, .. } = self;
        compressor.check_memory(input.len())?;
        match upto {
            Upto::End => compressor.finish(sums, &std::mem::take(input), output),
            _ => {
                let taken = compressor.append(sums, input, upto == Upto::Now, output);
                input.drain(..taken);
            }
        }
        let writer = self.writer.as_mut().expect(HAS_WRITER);
        while self.sent < self.output.len() {
            match writer.write(&self.output[self.sent..]) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(len) => self.sent += len,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.output.clear();
        self.sent = 0;
        Ok(())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.input.len() == self.batch_len || !self.output.is_empty() {
            self.send(Upto::WholeSpans)?;
        }
        let taken = bytes.len().min(self.batch_len - self.input.len());
        self.input.try_reserve(taken)?;
        self.input.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.send(Upto::Now)?;
        self.get_mut().flush()
    }
}

impl<W: Write> Drop for Encoder<W> {
    fn drop(&mut self) {
        // After a panic the data is probably incomplete, and should not pass for whole.
        if self.writer.is_some() && !std::thread::panicking() {
            drop(self.send(Upto::End));
        }
    }
}

impl<W: Write> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Encoder").field(&self.compressor.options).finish()
    }
}
