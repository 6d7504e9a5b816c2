//! Whole inputs in one call, with tables and scratch space that are kept for the next.

use std::fmt;
use std::io::{self, BufReader, Read, Seek, Write};
use std::ops::Range;

use super::compress::Compressor;
use super::decompress::{ALL, Decompressor, LARGE_BLOCK};
use super::salvage::{self, Loss};
use crate::error::{Error, Result};
use crate::frame::{End, FrameReader};
use crate::options::Options;

/// How many bytes a stream had on each side.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// The bytes before compression, or after decompression.
    pub original: u64,
    /// The bytes after compression, or before decompression.
    pub compressed: u64,
}

/// Compresses and decompresses whole inputs. Keep one to reuse its tables and scratch space.
///
/// ```
/// let mut codec = huff::Codec::new(huff::Options::new().level(huff::Level::Fast));
/// let (mut compressed, mut copy) = (Vec::new(), Vec::new());
/// for message in ["one message", "and another"] {
///     codec.compress(message.as_bytes(), &mut compressed);
///     codec.decompress(&compressed, &mut copy)?;
///     assert_eq!(copy, message.as_bytes());
/// }
/// # Ok::<(), huff::Error>(())
/// ```
pub struct Codec {
    compressor: Compressor,
    decompressor: Decompressor,
}

impl Default for Codec {
    fn default() -> Self {
        Self::new(Options::new())
    }
}

impl fmt::Debug for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Codec").field(&self.compressor.options).finish()
    }
}

impl Codec {
    /// Makes a codec. It reserves memory only when it needs it.
    pub fn new(options: Options) -> Self {
        Self { compressor: Compressor::new(&options), decompressor: Decompressor::new(&options) }
    }

    /// Replaces the contents of `output` with the compressed input. Like any growing vector, it ends
    /// the program if memory runs out; [`Self::compress_stream`] returns an error.
    pub fn compress(&mut self, input: &[u8], output: &mut Vec<u8>) {
        output.clear();
        self.compressor.finish(&mut End::default(), input, output);
    }

    /// Replaces the contents of `output` with the decompressed input.
    ///
    /// # Errors
    /// If the input is not ours, is truncated or damaged, needs another key or more memory than there
    /// is, or exceeds [`Options::max_size`]. The output is then empty.
    pub fn decompress(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<()> {
        let outcome = if input.len() > LARGE_BLOCK / 4
            && self.decompressor.options.thread_count() > 1
        {
            output.clear();
            self.decompress_stream(input, Growing(output)).map(drop).map_err(|error| match error {
                Error::Write(_) => Error::OutOfMemory(output.len() as u64),
                error => error,
            })
        } else {
            self.decompressor.in_place(input, output)
        };
        outcome.inspect_err(|_| output.clear())
    }

    /// Compresses from a reader to a writer, in bounded memory. With several threads, reading,
    /// coding and writing overlap, which makes this quicker than an [`Encoder`](crate::Encoder).
    ///
    /// # Errors
    /// [`Error::Read`], [`Error::Write`] or [`Error::OutOfMemory`].
    pub fn compress_stream(
        &mut self,
        input: impl Read + Send,
        output: impl Write + Send,
    ) -> Result<Sizes> {
        let (original, compressed) = self.compressor.stream(input, output)?;
        Ok(Sizes { original, compressed })
    }

    /// Decompresses from a reader to a writer, in bounded memory.
    ///
    /// # Errors
    /// As [`Self::decompress`], and [`Error::Read`] or [`Error::Write`]. By then the writer has
    /// got the blocks before the fault, and no byte that was not verified.
    pub fn decompress_stream(
        &mut self,
        input: impl Read + Send,
        output: impl Write + Send,
    ) -> Result<Sizes> {
        let mut frames = FrameReader::new(BufReader::new(input));
        let original = self.decompressor.pump(
            |job, options| job.load_next(&mut frames, options),
            ALL,
            output,
        )?;
        Ok(Sizes { original, compressed: frames.consumed })
    }

    /// Decompresses a range of the original bytes, or as much of it as there is. Other blocks are
    /// neither read nor verified, except that an input which fails to seek is read past them.
    ///
    /// ```
    /// let compressed = std::io::Cursor::new(huff::compress(b"haystack needle haystack"));
    /// let mut found = Vec::new();
    /// huff::Codec::default().decompress_range(compressed, &mut found, 9..15)?;
    /// assert_eq!(found, b"needle");
    /// # Ok::<(), huff::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::decompress_stream`], and [`Error::RangeBeyondEnd`].
    pub fn decompress_range(
        &mut self,
        input: impl Read + Seek + Send,
        output: impl Write + Send,
        range: Range<u64>,
    ) -> Result<Sizes> {
        let (start, end) = (range.start, range.end.max(range.start));
        let mut frames = FrameReader::hopping(input);
        let mut compressed = 0;
        let original = self.decompressor.pump(
            |job, options| {
                while frames.frames == 0 || frames.next.start < end {
                    let Some((header, place)) = frames.next_block()? else { break };
                    if frames.next.start > start {
                        options.check_size(frames.next.start.min(end) - start)?;
                        compressed += header.body_len as u64;
                        return job.load(&mut frames, header, place).map(|()| true);
                    }
                    frames.skip_body(&header, place)?;
                }
                match frames.next.start {
                    len if len < start => Err(Error::RangeBeyondEnd(len)),
                    _ => Ok(false),
                }
            },
            start..end,
            output,
        )?;
        Ok(Sizes { original, compressed })
    }

    /// Decompresses every intact block of a damaged input, on this thread. Zeros stand in for
    /// what is lost, so that offsets hold. The input was whole if `on_loss` is never called.
    ///
    /// # Errors
    /// If reading or writing fails, nothing in the input is ours, it needs another key or a newer
    /// huff, or the output would exceed [`Options::max_size`].
    pub fn salvage(
        &mut self,
        mut input: impl Read,
        mut output: impl Write,
        mut on_loss: impl FnMut(Loss),
    ) -> Result<Sizes> {
        let (original, compressed) =
            salvage::run(&mut self.decompressor, &mut input, &mut output, &mut on_loss)?;
        Ok(Sizes { original, compressed })
    }
}

/// A vector as a writer that fails when it cannot grow.
struct Growing<'a>(&'a mut Vec<u8>);

impl Write for Growing<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.try_reserve(bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
