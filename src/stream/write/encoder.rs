//! Wraps the state machine for compression in `Write`.

use std::fmt;
use std::io::{self, ErrorKind, Write};

use super::state_machine::Compression;
use crate::stream::options::Options;

/// A writer that compresses what it is given.
///
/// Call [`finish`](Self::finish) at the end. Dropping the encoder also finishes the frame, but
/// cannot report a failure. After an error of the inner writer, such as [`ErrorKind::WouldBlock`] or
/// [`ErrorKind::TimedOut`], a call can be made again and nothing is lost.
///
/// [`flush`](Write::flush) ends the current block, so that a reader can decode everything so far.
/// The next block starts with a header of about 14 bytes, and knows nothing of those before it.
/// A web server's log that shrinks to 4% of its size takes 12% if it is flushed every 64 KiB, 23% every
/// 4 KiB, and 85% after each line of some 240 bytes. With a [`Dictionary`](crate::Dictionary) the last is 22%.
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
    /// This is `None` only once `finish` has taken the writer.
    writer: Option<W>,
    compression: Compression,
}

const HAS_WRITER: &str = "only finishing takes the writer, and that consumes the encoder";

impl<W: Write> Encoder<W> {
    /// Compresses into `writer` with the default options.
    pub fn new(writer: W) -> Self {
        Self::with_options(writer, Options::new())
    }

    /// Compresses into `writer`.
    pub fn with_options(writer: W, options: Options) -> Self {
        Self { writer: Some(writer), compression: Compression::new(options) }
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        self.writer.as_ref().expect(HAS_WRITER)
    }

    /// The inner writer. Writing to it damages the frame.
    pub fn get_mut(&mut self) -> &mut W {
        self.writer.as_mut().expect(HAS_WRITER)
    }

    /// Lets the threads end until they are needed again, as [`Compression::release_threads`] does.
    pub fn release_threads(&mut self) {
        self.compression.release_threads();
    }

    /// Ends the frame, flushes the inner writer and returns it.
    ///
    /// # Errors
    /// Those of the inner writer, or [`ErrorKind::OutOfMemory`].
    pub fn finish(mut self) -> io::Result<W> {
        let outcome = self.try_finish();
        let writer = self.writer.take().expect(HAS_WRITER);
        outcome?;
        Ok(writer)
    }

    /// Ends the frame and flushes the inner writer. It can be called again after an error, and
    /// nothing can be written after it.
    ///
    /// # Errors
    /// As [`Self::finish`].
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.compression.finish();
        self.flush()
    }

    /// Writes all the output that there is.
    fn write_output(&mut self) -> io::Result<()> {
        let writer = self.writer.as_mut().expect(HAS_WRITER);
        loop {
            let output = self.compression.output()?;
            if output.is_empty() {
                return Ok(());
            }
            match writer.write(output) {
                Ok(0) => return Err(ErrorKind::WriteZero.into()),
                Ok(len) => self.compression.consume(len),
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.compression.put(bytes)?;
        if len > 0 || bytes.is_empty() {
            return Ok(len);
        }
        self.write_output()?;
        Ok(self.compression.put(bytes)?)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.compression.flush();
        self.write_output()?;
        self.get_mut().flush()
    }
}

impl<W: Write> Drop for Encoder<W> {
    fn drop(&mut self) {
        // After a panic the data is probably incomplete, and should not pass for whole.
        if self.writer.is_some() && !std::thread::panicking() {
            self.compression.finish();
            let _ = self.write_output();
        }
    }
}

impl<W: Write> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Encoder").field(self.compression.options()).finish()
    }
}
