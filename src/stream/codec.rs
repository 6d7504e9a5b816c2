//! The public type for one-shot operations. It picks a driver from `write/` or `read/` for each.

use std::fmt;
use std::io::{self, Cursor, Read, Seek, Write};
use std::ops::{ControlFlow, Range};

use super::input::keeping_position;
use super::options::Options;
use super::read::{Decompressor, Loss, read_back_by_seeking};
use super::sizes::Sizes;
use super::write::Compressor;
use crate::error::{Error, Result};
use crate::method::Column;

/// Compresses and decompresses whole inputs. Keep one to reuse its tables and scratch space.
///
/// ```
/// let mut codec = huff::Codec::new(huff::Options::new().level(huff::Level::Fast));
/// let mut compressed = Vec::new();
/// let mut copy = Vec::new();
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
    /// the program if memory runs out. If an old file cannot be read or a window does not fit, it does
    /// without far copies. [`Self::compress_slice`] returns an error for all of these.
    pub fn compress(&mut self, input: &[u8], output: &mut Vec<u8>) {
        output.clear();
        if self.compressor.is_worth_threads(input.len()) {
            if self.compressor.stream(input, &mut *output).is_ok() {
                return;
            }
            output.clear();
        }
        if self.compressor.slice_to_vec(input, output).is_err() {
            let mut without_far_copies = self.compressor.options.clone();
            without_far_copies.old = None;
            without_far_copies.window = None;
            Self::new(without_far_copies).compress(input, output);
        }
    }

    /// Compresses into the start of a slice, and returns the length that it took.
    /// [`compress_bound`](crate::compress_bound) is always enough.
    ///
    /// ```
    /// let mut codec = huff::Codec::default();
    /// let text = b"to and fro, to and fro";
    /// let mut compressed = vec![0; huff::compress_bound(text.len())];
    /// let mut copy = [0; 22];
    /// let len = codec.compress_slice(text, &mut compressed)?;
    /// assert_eq!(codec.decompress_slice(&compressed[..len], &mut copy)?.original, 22);
    /// assert_eq!(&copy, text);
    /// # Ok::<(), huff::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Error::OutputTooShort`], [`Error::OutOfMemory`] or [`Error::ReadOldFile`].
    pub fn compress_slice(&mut self, input: &[u8], output: &mut [u8]) -> Result<usize> {
        let capacity = output.len();
        let mut unused = output;
        if self.compressor.is_worth_threads(input.len()) {
            self.compressor.stream(input, &mut unused).map_err(as_slice_error)?;
        } else {
            self.compressor.slice_to_slice(input, &mut unused).map_err(as_slice_error)?;
        }
        Ok(capacity - unused.len())
    }

    /// Replaces the contents of `output` with the decompressed input.
    ///
    /// # Errors
    /// If the input is not ours, is truncated or damaged, needs another key, dictionary or old file,
    /// needs more memory than there is, or exceeds [`Options::max_size`]. The output is then empty.
    pub fn decompress(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<()> {
        let outcome = if self.decompressor.is_worth_threads(input.len()) {
            output.clear();
            let outcome =
                self.decompressor.stream(input, VecWriter(output), Some(VecWriter::read_back));
            outcome.map_err(|error| match error {
                Error::Write(_) => Error::OutOfMemory(output.len() as u64),
                error => error,
            })
        } else {
            self.decompressor.slice(input, output)
        };
        match outcome {
            Ok(sizes) => {
                output.truncate(sizes.original as usize);
                Ok(())
            }
            Err(error) => {
                output.clear();
                Err(error)
            }
        }
    }

    /// Decompresses into the start of a slice. [`info`](crate::info) tells how long that must be.
    ///
    /// # Errors
    /// As [`Self::decompress`], and [`Error::OutputTooShort`]. The slice then holds nothing of use.
    pub fn decompress_slice(&mut self, input: &[u8], output: &mut [u8]) -> Result<Sizes> {
        if self.decompressor.is_worth_threads(input.len()) {
            self.decompress_to_file(input, Cursor::new(output)).map_err(as_slice_error)
        } else {
            self.decompressor.slice(input, output)
        }
    }

    /// Compresses from a reader to a writer, in bounded memory. With several threads, reading,
    /// coding and writing overlap, which makes this quicker than an [`Encoder`](crate::Encoder).
    ///
    /// # Errors
    /// [`Error::Read`], [`Error::Write`], [`Error::OutOfMemory`] or [`Error::ReadOldFile`].
    pub fn compress_stream(
        &mut self,
        input: impl Read + Send,
        output: impl Write + Send,
    ) -> Result<Sizes> {
        self.compressor.stream(input, output)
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
        self.decompressor.stream(input, output, None)
    }

    /// The same into an output that can be read back, from its position on. Then what was compressed
    /// with [`Options::long`] needs no window in memory.
    ///
    /// # Errors
    /// As [`Self::decompress_stream`].
    pub fn decompress_to_file(
        &mut self,
        input: impl Read + Send,
        output: impl Read + Write + Seek + Send,
    ) -> Result<Sizes> {
        self.decompressor.stream(input, output, Some(read_back_by_seeking))
    }

    /// Decompresses from a reader, and hands over each verified block in place of writing it.
    ///
    /// `map` runs on several threads at once, each on the block that it has just decoded. A block that
    /// copies from earlier ones is mapped in its turn instead. `consume` then gets the blocks in order,
    /// with what `map` made of them. If it breaks, decoding stops, and that is no error.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let compressed = huff::compress(b"one\ntwo\nthree\n");
    /// let count_lines = |block: &[u8]| block.iter().filter(|&&byte| byte == b'\n').count();
    /// let mut lines = 0;
    /// huff::Codec::default().map_blocks(&compressed[..], count_lines, |_, count| {
    ///     lines += count;
    ///     ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(lines, 3);
    /// # Ok::<(), huff::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::decompress`], and [`Error::Read`]. By then `consume` has got the blocks before the fault.
    pub fn map_blocks<T: Send>(
        &mut self,
        input: impl Read + Send,
        map: impl Fn(&[u8]) -> T + Sync,
        consume: impl FnMut(&[u8], T) -> ControlFlow<()> + Send,
    ) -> Result<()> {
        self.decompressor.map_blocks(input, map, consume)
    }

    /// Describes the columns into which logs, tables and other records were split, the largest first.
    /// There are none if no block has the method `records`. It decodes every block on this thread, but
    /// does not verify those that copy from earlier ones.
    ///
    /// ```
    /// let log = String::from_iter((0..9000).map(|line| format!("sent={} ok\n", line * line)));
    /// let compressed = huff::compress(log.as_bytes());
    /// let columns = huff::Codec::default().columns(&compressed[..])?;
    /// assert_eq!(columns[0].label, b"sent=");
    /// # Ok::<(), huff::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::decompress`], and [`Error::Read`].
    pub fn columns(&mut self, input: impl Read) -> Result<Vec<Column>> {
        super::read::columns(input, &self.decompressor.options)
    }

    /// Decompresses a range of the original bytes, or as much of it as there is. It reads and verifies
    /// only the blocks that the range needs, except that an input which fails to seek is read past the
    /// others. The input is left at the position that it had. For many ranges, a
    /// [`SeekableDecoder`](crate::SeekableDecoder) is quicker.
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
    /// As [`Self::decompress_stream`], [`Error::RangeBeyondEnd`] and [`Error::SourcesTooLarge`].
    pub fn decompress_range(
        &mut self,
        input: impl Read + Seek + Send,
        output: impl Write + Send,
        range: Range<u64>,
    ) -> Result<Sizes> {
        let range = range.start..range.end.max(range.start);
        keeping_position(input, |input| self.decompressor.range(input, output, range))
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
        self.decompressor.salvage(&mut input, &mut output, &mut on_loss)
    }
}

/// A write into a slice fails only when the slice is full.
fn as_slice_error(error: Error) -> Error {
    match error {
        Error::Write(_) => Error::OutputTooShort,
        error => error,
    }
}

/// A vector as a writer that fails when it cannot grow.
struct VecWriter<'a>(&'a mut Vec<u8>);

impl VecWriter<'_> {
    fn read_back(&mut self, distance: u64, buffer: &mut [u8]) -> io::Result<()> {
        let mut source = &self.0[self.0.len() - distance as usize..];
        source.read_exact(buffer)
    }
}

impl Write for VecWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.try_reserve(bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
